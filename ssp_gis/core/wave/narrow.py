"""Build a new site after all, where an existing one at the same cost has a narrow door.

A door is *narrow* if it is less wide than the tolerance. New sites are placed for room, but a door
of an existing site is as wide as it happens to be, and that may be centimetres.
"""

from __future__ import annotations

import contextlib
import copy
import math

import numpy as np

from ..common.arrays import Array
from ..common.errors import VerificationError
from ..common.margins import ENOUGH_ROOM
from ..common.progress import silent
from ..ground.mesh import LeftWindow
from .chain import Chain, joined
from .leg import Leg, legs_of
from .placement import PRECISION, roomiest_chain
from .solution import Solution, Verified, verified


def narrow_doors(route: Verified, stops: Array) -> list[tuple[float, int]]:
    """List the narrow doors, narrowest first: the width, and the step of a site to swap.

    A stop is never swapped.
    """
    if not route.chain.movable.any():  # Then nothing is built, and there is no tolerance.
        return []
    swappable = ~route.chain.movable & ~np.isin(route.chain.points, stops)
    narrow = (route.links.door < route.room) & (swappable[:-1] | swappable[1:])
    return sorted(
        (float(route.links.door[link]), link if swappable[link] else link + 1)
        for link in np.flatnonzero(narrow).tolist()
    )


def tight_places(route: Verified) -> list[float]:
    """The narrow doors in order and then the room, in steps that placement can tell apart."""
    room = route.room
    widths = [*np.sort(route.links.door[route.links.door < room]), room]
    return [np.floor(math.log(max(width, 1e-300), PRECISION)) for width in widths]


def widened(solution: Solution, room: float) -> Solution:
    """Place a corridor without rules once more, if it has narrow doors, without their sites.

    Placement has seen to the doors between existing sites. That leaves those from such a site to a
    new one, and those of a leg that builds nothing. The new sites must keep `room`.
    """
    route = solution.route
    narrow = narrow_doors(route, np.array([end.point for end in solution.ends]))
    if not narrow or solution.detour:  # With a detour, its legs are not those of their waves.
        return solution
    avoided = route.chain.points[[step for _, step in narrow]]
    span = 2 * max(narrow[0][0], room), 2 * route.room
    with contextlib.suppress(VerificationError, LeftWindow):
        chains = [_without(leg, avoided, span) for leg in solution.legs]
        other = verified(solution.diagram, joined(chains).layout())
        if other.room > ENOUGH_ROOM * room and tight_places(other) > tight_places(route):
            return solution._replace(route=other, legs=legs_of(other.chain, solution.legs))
    return solution


def _without(leg: Leg, avoided: Array, span: tuple[float, float]) -> Chain:
    """Place a leg again without some sites, if it has any and an overlap within `span` allows."""
    if not np.isin(leg.chain.points, avoided).any() or leg.chain.hops != leg.fewest:
        return leg.chain
    mesh = copy.copy(leg.wave.mesh)
    mesh.securable = mesh.securable & ~np.isin(mesh.points, avoided)
    again = leg.last_pass and leg.last_pass.chain(mesh)
    if again is None:  # It needs a smaller overlap.
        again = roomiest_chain(mesh, leg.wave, leg.goal, leg.chain.hops, span, np.inf, silent).chain
    return leg.chain if again is None else leg.window.in_diagram(again)
