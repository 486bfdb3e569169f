"""Check the rules that limit links, by measuring a finished corridor on the ground.

These checks share no decision with the search's tests in `optimise/limits.py`.
"""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np

from ..common.arrays import Array, dot
from ..common.language import tr
from ..common.margins import REPORTED_ROOM
from ..common.phrases import distance
from ..earth.area import Area
from ..earth.projection import Ground
from ..rules.planar import PlanarRules
from .doors import Shut, Unfit
from .links import Links

_TOWARDS_THE_MIDDLE = (0.5, 0.25, 0.1, 0.03, 0.01, 1e-3, 1e-5, 1e-8)
"""Where to try a gate: these shares of the way from a door's nearest point to its middle."""
_ROUNDING = 1 + 1e-9
_RANGE_STEPS = 3
"""A range is turned into planar units by the scale where it ends. Each step gains three digits."""


class Measured(NamedTuple):
    """The links from the sites `a` to the sites `b`, with their doors."""

    rules: PlanarRules
    area: Area
    a: Array
    b: Array
    n_moving: Array
    """For each link, how many of its two sites are new."""
    links: Links


def within_limits(measured: Measured) -> Links:
    """Raise `Shut` unless every link obeys every limit. A check may change gates and rooms."""
    in_force = measured.rules.given.to_check if len(measured.a) else []
    for check in dict.fromkeys(LINK_CHECKS[name] for name in in_force if name in LINK_CHECKS):
        measured = measured._replace(links=check(measured))
    return measured.links


def _check_range(measured: Measured) -> Links:
    """Move each gate that is out of range towards the nearest point of its door."""
    rules, area, a, b, _, links = measured
    ground = rules.ground
    most = link_ranges(rules, a, b) * _ROUNDING
    gate = links.gate.copy()
    nearest = nearest_gates(a, b, links)
    far = np.flatnonzero(ranges_at(ground, a, b, gate) > most)
    for share in _TOWARDS_THE_MIDDLE:
        if len(far):
            gate[far] = (nearest + (links.middle - nearest) * share)[far]
            fits = ranges_at(ground, a[far], b[far], gate[far]) <= most[far]
            for end in (a, b):
                fits &= area.covers_segments(end[far], gate[far])
            far = far[~fits]
    if len(far):
        raise Shut(int(far[0]), tr("is out of the range of {0}").format(distance(most[far[0]])))
    return links._replace(gate=gate)


def _check_door(measured: Measured) -> Links:
    """Raise `Shut` at the first door that is narrower than `min_door`."""
    rules, _, a, b, _, links = measured
    metres = rules.given.limits["min_door"]
    if (narrow := door_widths(rules.ground, a, b, links, rules) * _ROUNDING < metres).any():
        fault = tr("has a door narrower than {0}").format(distance(metres))
        raise Shut(int(narrow.argmax()), fault)
    return links


def _check_length(measured: Measured) -> Links:
    """Raise `Unfit` at a link over `max_link`. Its new sites share the spare length as room."""
    rules, _, a, b, n_moving, links = measured
    metres = rules.given.limits["max_link"]
    lengths = rules.ground.metres(a, b)
    if (long := lengths > metres * _ROUNDING).any():
        raise Unfit(int(long.argmax()), tr("is longer than {0}").format(distance(metres)))
    scale = np.maximum(*(rules.ground.scales(end)[:, 0] for end in (a, b)))
    share = REPORTED_ROOM * (metres - lengths).clip(0) / scale / n_moving.clip(1)
    return links._replace(room=np.where(n_moving > 0, np.minimum(links.room, share), links.room))


LINK_CHECKS: dict[str, Callable[[Measured], Links]] = {
    "max_range": _check_range,
    "site_range": _check_range,
    "min_door": _check_door,
    "max_link": _check_length,
}
"""By the name of its rule. Terrain has its own, in `sight.py`."""


def link_ranges(rules: PlanarRules, a: Array, b: Array) -> Array:
    """Return each link's range in metres: the lesser of those of its two sites."""
    return np.minimum(rules.ranges.at(a), rules.ranges.at(b))


def door_widths(
    ground: Ground, a: Array, b: Array, links: Links, rules: PlanarRules | None
) -> Array:
    """The metres of each door that are within the range of both of its sites."""
    half = 0.5j * links.door * (b - a) / abs(b - a)
    first = links.middle - half
    last = links.middle + half
    if rules is not None:
        first, last = part_in_range(ground, a, b, first, last, link_ranges(rules, a, b) * _ROUNDING)
    return ground.metres(links.gate - (last - first) / 2, links.gate + (last - first) / 2)


def part_in_range(
    ground: Ground, a: Array, b: Array, first: Array, last: Array, metres: Array
) -> tuple[Array, Array]:
    """Cut each door, from `first` to `last`, to what is within so many metres of its two sites.

    A door that is wholly out of range shrinks to a point.
    """
    if np.isinf(metres).all():
        return first, last
    ends = np.append(first, last)
    a, b, metres = (np.tile(values, 2) for values in (a, b, metres))
    between = (a + b) / 2
    along = 1j * (b - a) / abs(b - a)
    half = abs(b - a) / 2
    offset = dot(ends - between, along)
    low, high = np.tile(np.sort(offset.reshape(2, -1), axis=0), 2)
    needed = ranges_at(ground, a, b, ends)
    k = np.flatnonzero(needed > metres)
    needed = needed[k]
    side = np.sign(offset[k])
    for _ in range(_RANGE_STEPS if len(k) else 0):
        radius = abs(ends[k] - a[k]) * metres[k] / needed
        reach = np.sqrt(np.maximum(radius**2 - half[k] ** 2, 0))
        ends[k] = between[k] + along[k] * np.clip(side * reach, low[k], high[k])
        needed = ranges_at(ground, a[k], b[k], ends[k])
    first, last = np.split(ends, 2)
    return first, last


def ranges_at(ground: Ground, a: Array, b: Array, gate: Array) -> Array:
    """Measure the range that each link needs: the metres from its gate to the farther site.

    Cells are convex, so the path is farthest from its sites where it crosses the door.
    """
    return np.maximum(ground.metres(gate, a), ground.metres(gate, b))


def widest_disks(rules: PlanarRules, area: Area, a: Array, b: Array) -> Array | None:
    """Find for each link a planar radius that is within the range wherever its sites may move."""
    metres = link_ranges(rules, a, b)
    ground = rules.ground
    if np.isinf(metres).all():
        return None
    guess = np.minimum(metres / ground.scales((a + b) / 2)[:, 0], 2 * area.extent)
    # The disk holds the middle of its link, so these points surround all that matters of it.
    around = (a + b)[:, None] / 2 + 1.5 * np.outer(guess, [0, 1, 1j, -1, -1j])
    most = ground.scales(around.ravel())[:, 0].reshape(around.shape).max(axis=1)
    return np.minimum(metres / most, guess)


def nearest_gates(a: Array, b: Array, links: Links) -> Array:
    """The point of each door that needs the least range."""
    along = 1j * (b - a) / abs(b - a)
    offset = dot((a + b) / 2 - links.middle, along)
    return links.middle + along * np.clip(offset, -links.door / 2, links.door / 2)


def usable_doors(
    a: Array, b: Array, links: Links, widest: Array | float, share: float
) -> tuple[Array, Array]:
    """The ends of the middle `share` of each door, as far as its disks are at most `widest`.

    A door with no such disk is taken whole.
    """
    along = 1j * (b - a) / abs(b - a)
    between = (a + b) / 2
    middle = dot(links.middle - between, along)
    whole = np.array([middle - links.door / 2, middle + links.door / 2])
    reach = np.sqrt(np.maximum(np.square(widest) - abs(b - between) ** 2, 0))
    cut = np.clip(whole, -reach, reach)
    low, high = np.where(cut[0] < cut[1], cut, whole)
    inset = (high - low) * (1 - share) / 2
    return between + along * (low + inset), between + along * (high - inset)
