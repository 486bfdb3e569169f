"""Check a corridor from its coordinates alone.

Nothing here knows of triangulations or waves. A link's door is the stretch of its bisector on which
no other point is nearer, and that is measured directly.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Array, as_xy, distinct, kd_tree, near_any
from ..common.language import tr
from ..common.margins import REPORTED_ROOM
from ..earth.area import Area, distance_to_segment
from .doors import Shut, door_ends, gates
from .tolerance import centres_in_range, room_in

_FLOAT_STEPS = 16
"""A length of no more than so many steps of the largest coordinate may be rounding alone."""
_BESIDE_THE_GATE = [-0.3, -0.15, 0.15, 0.3]
"""More centres to try for the disk that proves the room, in door widths from the gate."""


class Links(NamedTuple):
    """What verification measured, in planar units, for each link."""

    gate: Array
    """Where the path crosses the door: the centre of an empty disk through both sites."""
    door: Array
    """The width of the door within the area."""
    witness: Array
    """The centre of the disk that proves the room."""
    room: Array
    """How far all inserted sites may move at once and leave this door open, and in range."""
    middle: Array
    """The middle of the door."""


def verify(
    others: Array,
    points: Array,
    movable: Array,
    witness: Array,
    area: Area,
    drift: float = 0.0,
    pairs: tuple[Array, Array] | None = None,
    widest: Array | None = None,
) -> Links:
    """Measure every link between `points`, among all existing sites and guards, or raise.

    `pairs` gives the two points of each link; by default each is linked to the next. `witness`
    holds hints, which are checked and may be NaN. `drift` is how far `others` may have moved since
    the hints were made, by another datum transformation. Under a range, `widest` gives for each
    link the planar radius that is sure to be within it.
    """
    tail, head = pairs or (np.arange(len(points) - 1), np.arange(1, len(points)))
    a = points[tail]
    b = points[head]
    if not len(a):
        return Links(a, a.real, a, a.real, a)
    rounding = _FLOAT_STEPS * float(np.spacing(abs(as_xy(points)).max()))
    if (same := abs(b - a) <= rounding).any():
        raise Shut(int(same.argmax()), tr("joins a site to itself"))
    crowd, first, last, inside = _doors(others, points, a, b, area, rounding)
    gate, door, middle = gates(area, a, b, *inside, (first + last) / 2)
    beside = gate[:, None] + 1j * np.outer((b - a) / abs(b - a) * door, _BESIDE_THE_GATE)
    tries = np.column_stack([np.where(np.isnan(witness), gate, witness), gate, beside])
    if widest is None:
        widest = np.full(len(a), np.inf)
    elif movable.any():
        moves = np.column_stack([movable[tail], movable[head]])
        # Two sites that stay put may use the very last metre: their range is measured as it is.
        least = np.hypot(abs(b - a) / 2, distance_to_segment((a + b) / 2, first, last))
        widest = np.where(moves.any(axis=1), widest, np.maximum(widest, least))
        ends = np.column_stack([first, last])
        tries = np.hstack([tries, centres_in_range(crowd, a, b, moves, ends, widest)])
    room = room_in(others, points, (tail, head), movable, tries, rounding + 2 * drift, widest)
    best = np.arange(len(a)), room.argmax(axis=1)
    return Links(gate, door, tries[best], REPORTED_ROOM * room[best], middle)


class _Doors(NamedTuple):
    crowd: Any
    """A k-d tree of all the points that could matter to them."""
    first: Array
    last: Array
    """The two ends of each."""
    inside: tuple[Array, Array, Array]
    """Their stretches within the area: each one's link, and its two ends."""


def _doors(others: Array, points: Array, a: Array, b: Array, area: Area, rounding: float) -> _Doors:
    """Find the doors among the points nearby, and look farther until no other could touch them."""
    spacing = np.sqrt(area.size / max(len(others), 1))
    reach = np.maximum(3 * abs(b - a), 7 * spacing)  # Nearly always enough the first time.
    while True:
        near = others[near_any(others, a, reach)] if reach.min() < 2 * area.extent else others
        near = others if 2 * len(near) > len(others) else near
        crowd = np.append(near, distinct(points))
        first, last = door_ends(tree := kd_tree(crowd), crowd, a, b, area.extent, rounding)
        pieces = area.stretches(first, last)
        link = pieces.segment[pieces.inside]
        begin, end = (
            first[link] + (last - first)[link] * share[pieces.inside]
            for share in (pieces.begin, pieces.end)
        )
        # A disk through a site lies within two of its radii from that site.
        needed = np.zeros(len(a))
        np.maximum.at(needed, link, 2.5 * np.maximum(abs(begin - a[link]), abs(end - a[link])))
        if (needed <= reach).all() or near is others:
            return _Doors(tree, first, last, (link, begin, end))
        reach = np.clip(1.5 * needed, reach, 8 * reach)
