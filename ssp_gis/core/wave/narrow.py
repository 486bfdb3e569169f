"""Build a new site after all, where an existing one at the same cost has a narrow door.

A door is *narrow* if it is less wide than the tolerance. New sites are placed for room, but a door
of an existing site is as wide as it happens to be, and that may be centimetres.
"""

from __future__ import annotations

import contextlib
import copy
import math
from typing import Callable, Optional

import numpy as np

from ..common.arrays import Array
from ..common.errors import VerificationError
from ..common.margins import ENOUGH_ROOM
from ..common.progress import silent
from ..ground.mesh import LeftWindow
from .chain import joined
from .leg import legs_of
from .placement import PRECISION, roomiest_chain
from .solution import Solution, Verified, verified

Swap = Callable[[Verified, int, float], Optional[Verified]]
"""Given a route, a step and some room: a verified route that costs no more, does without that
step's site, and has about that room or more. None if none is found."""

_MOST_SWAPS = 8
"""Each takes about as long as a placement, and few corridors have over two narrow doors."""


def with_wider_doors(route: Verified, stops: Array, swap: Swap) -> Verified:
    """Swap sites with narrow doors for as long as the tightest place gains. The `stops` stay."""
    for _ in range(_MOST_SWAPS):
        if not (narrow := _narrow_doors(route, stops)):
            break
        door, step = narrow[0]
        stops = np.append(stops, route.chain.points[step])  # Each site is tried once.
        other = swap(route, step, door)
        if other is not None and _tight_places(other) > _tight_places(route):
            route = other
    return route


def _narrow_doors(route: Verified, stops: Array) -> list[tuple[float, int]]:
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


def _tight_places(route: Verified) -> list[float]:
    """The narrow doors in order and then the room, in steps that placement can tell apart."""
    room = route.room
    widths = [*np.sort(route.links.door[route.links.door < room]), room]
    return [np.floor(math.log(max(width, 1e-300), PRECISION)) for width in widths]


def widened(solution: Solution, room: float) -> Solution:
    """Apply `with_wider_doors` to a corridor without rules, whose new sites must keep `room`."""
    if solution.detour:  # Its legs are not those that their waves found.
        return solution
    route = solution.route
    stops = np.array([end.point for end in solution.ends])
    swapped: list[complex] = []

    def swap(route: Verified, step: int, door: float) -> Verified | None:
        gone = [point for point in swapped if point not in route.chain.points]
        swapped.append(route.chain.points[step])
        return _without(solution, route, np.array([*gone, swapped[-1]]), max(door, room), room)

    # On a long corridor all can usually go at once, at no loss of room, and that saves placements.
    if len(narrow := _narrow_doors(route, stops)) > 1:
        points = route.chain.points[[step for _, step in narrow]]
        least = max(route.room / PRECISION**2, room)
        other = _without(solution, route, points, least, room)
        if other is not None and _tight_places(other) > _tight_places(route):
            route = other
            swapped = list(points)
    route = with_wider_doors(route, stops, swap)
    if route is solution.route:
        return solution
    return solution._replace(route=route, legs=legs_of(route.chain, solution.legs))


def _without(
    solution: Solution, route: Verified, avoided: Array, least: float, demanded: float
) -> Verified | None:
    """Place again each leg that has one of these sites, seeking room from `least` to the route's.

    Returns None unless that takes no more hops, verifies, and leaves the room that is `demanded`.
    """
    chains = []
    overlaps = (2 * least, 2 * route.room)
    with contextlib.suppress(VerificationError, LeftWindow):
        for leg in legs_of(route.chain, solution.legs):
            if not np.isin(leg.chain.points, avoided).any() or leg.chain.hops != leg.fewest:
                chains.append(leg.chain)
                continue
            mesh = copy.copy(leg.wave.mesh)
            mesh.securable = mesh.securable & ~np.isin(mesh.points, avoided)
            again = roomiest_chain(mesh, leg.wave, leg.goal, leg.chain.hops, *overlaps, silent)
            if again is None:
                return None
            chains.append(leg.window.in_diagram(again))
        other = verified(solution.diagram, joined(chains).layout())
        return other if other.room > ENOUGH_ROOM * demanded else None
    return None
