"""Check a corridor from its coordinates alone.

Nothing here knows of triangulations or waves. A link's door is the stretch of its bisector on which
no other point is nearer, and that is measured directly.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..ground.area import Area
from ..arrays import Array, as_xy, near_any
from ..errors import VerificationError

_GATES = np.array([0.5, 0.35, 0.65, 0.2, 0.8, 0.08, 0.92, 0.02, 0.98])
"""Where a path may cross a door, as fractions of its width, the best first."""
_SAFETY = 0.999
"""A site moved by the full room would shut a door to a point; report a little less."""


class Links(NamedTuple):
    """What verification measured, in planar units, for each link."""

    gate: Array
    """Where the path crosses the door: the centre of an empty disk through both sites."""
    door: Array
    """The width of the door within the area."""
    witness: Array
    """The centre of the disk that proves the room."""
    room: Array
    """How far all inserted sites may move at once and leave this door open."""


class Strayed(VerificationError):
    """The corridor is sound as a chain of cells, but leaves the study area at `exits`."""

    def __init__(self, message: str, exits: Array) -> None:
        super().__init__(message)
        self.exits = exits


class Shut(VerificationError):
    """A link has no door."""


def verify(
    others: Array, chain: Array, movable: Array, witness: Array, area: Area, drift: float = 0.0
) -> Links:
    """Measure every link of `chain` among all existing sites and guards, or raise.

    `witness` holds hints, which are checked and may be NaN. `drift` is how far `others` may have
    moved since the hints were made, by another datum transformation.
    """
    a, b = chain[:-1], chain[1:]
    if not len(a):
        return Links(a, a.real, a, a.real)
    if (a == b).any():
        raise Shut(f"{link_name(int((a == b).argmax()))} joins a site to itself.")
    if len(np.unique(chain[movable])) < movable.sum():
        raise Shut("Two new sites of the corridor stand at one location.")
    rounding = 16 * float(np.spacing(abs(as_xy(chain)).max()))
    reach = 2 * float(abs(b - a).max())
    while True:
        near = others[near_any(others, chain, reach)] if reach < 2 * area.extent else others
        crowd = np.unique(np.concatenate([near, chain]))
        first, last = _doors(cKDTree(as_xy(crowd)), crowd, a, b, area.extent, rounding)
        pieces = area.stretches(first, last)
        inside = np.flatnonzero(pieces.inside)
        link = pieces.segment[inside]
        span = (last - first)[link]
        begin, end = (
            first[link] + span * pieces.begin[inside],
            first[link] + span * pieces.end[inside],
        )
        # Points farther off than `reach` cannot touch the disks of these doors.
        needed = 2.5 * max(abs(begin - a[link]).max(initial=0), abs(end - a[link]).max(initial=0))
        if needed <= reach or near is others:
            break
        reach = min(needed, 4 * reach)
    gate, door = _gates(area, a, b, link, begin, end, (first + last) / 2)
    tries = np.column_stack([np.where(np.isnan(witness), gate, witness), gate])
    tries = np.column_stack(
        [
            tries,
            gate[:, None] + 1j * np.outer((b - a) / abs(b - a) * door, [-0.3, -0.15, 0.15, 0.3]),
        ]
    )
    needed = 2.5 * float(abs(tries - a[:, None]).max())
    if needed > reach and near is not others:
        near = others[near_any(others, chain, needed)]
    room = _room(near, chain, movable, tries, rounding + 2 * drift)
    best = np.arange(len(a)), room.argmax(axis=1)
    return Links(gate, door, tries[best], _SAFETY * room[best])


def link_name(link: int) -> str:
    return f"Link {link + 1} (step {link} to step {link + 1})"


def _doors(
    tree: Any, crowd: Array, a: Array, b: Array, far: float, rounding: float
) -> tuple[Array, Array]:
    """The two ends of each door, by cutting the bisector until no point is nearer to either."""
    middle, normal = (a + b) / 2, 1j * (b - a) / abs(b - a)
    low, high = np.full(len(a), -far), np.full(len(a), far)
    link, probes = np.arange(len(a)), middle[:, None]
    while len(link):
        found = tree.query(as_xy(probes.ravel()), min(8, len(crowd)))[1]
        point = crowd[found].reshape(len(link), -1)
        to_a, to_b = point - a[link, None], point - b[link, None]
        power = to_a.real * to_b.real + to_a.imag * to_b.imag
        side = ((to_a + to_b) * normal[link, None].conj()).real
        side[(to_a == 0) | (to_b == 0)] = np.nan
        with np.errstate(divide="ignore", invalid="ignore"):
            limit = power / (side + 0.0)
        new_low = np.maximum(low[link], np.where(side < 0, limit, -far).max(axis=1))
        new_high = np.minimum(high[link], np.where(side >= 0, limit, far).min(axis=1))
        shut = ~(new_high - new_low > rounding)
        if shut.any():
            raise Shut(f"{link_name(int(link[shut][0]))} has no door: the two cells share no edge.")
        changed = (new_low > low[link]) | (new_high < high[link]) | (probes.shape[1] == 1)
        low[link], high[link] = new_low, new_high
        link = link[changed]
        probes = middle[link, None] + normal[link, None] * np.column_stack([low[link], high[link]])
    return middle + low * normal, middle + high * normal


def _gates(
    area: Area, a: Array, b: Array, link: Array, begin: Array, end: Array, centre: Array
) -> tuple[Array, Array]:
    """Choose a point in each door that both sites can see within the area."""
    gate, door = centre.copy(), np.zeros(len(a))
    span, width = end - begin, abs(end - begin)
    straight = (((a + b)[link] / 2 - begin) * span.conj()).real / np.maximum(width**2, 1e-300)
    waiting = np.argsort(width)
    for fraction in (np.clip(straight, 0.25, 0.75), *_GATES):
        point = (begin + span * fraction)[waiting]
        own = link[waiting]
        fits = area.covers_segments(a[own], point) & area.covers_segments(point, b[own])
        gate[own[fits]], door[own[fits]] = point[fits], width[waiting[fits]]
        waiting = waiting[door[own] == 0]
        if not len(waiting):
            break
    if (door > 0).all():
        return gate, door
    gate[link[waiting]] = (begin + end)[waiting] / 2
    bad = np.flatnonzero(door == 0)
    tail, head = np.append(a[bad], gate[bad]), np.append(gate[bad], b[bad])
    pieces = area.stretches(tail, head)
    k = pieces.segment
    cuts = (tail[k] + (head - tail)[k] * pieces.begin)[pieces.begin > 0]
    cuts = cuts if len(cuts) else (a[bad] + b[bad]) / 2
    raise Strayed(f"{link_name(int(bad[0]))} leaves the study area.", cuts)


def _room(near: Array, chain: Array, movable: Array, centres: Array, rounding: float) -> Array:
    """How far inserted sites may move while a disk at each centre holds only its own link."""
    if not movable.any():
        return np.full(centres.shape, np.inf)
    fixed = _nearest_other(np.unique(np.append(near, chain[~movable])), chain, centres)
    loose = _nearest_other(np.unique(chain[movable]), chain, centres)
    room = np.full(centres.shape, np.inf)
    for own in (slice(None, -1), slice(1, None)):
        radius, moves = abs(centres - chain[own, None]), movable[own, None]
        holds = np.where(radius <= fixed * (1 + 1e-9) + rounding, loose - radius, 0)
        room = np.minimum(
            room, np.where(moves, np.minimum(fixed - radius, (loose - radius) / 2), holds)
        )
    return np.maximum(room, 0)


def _nearest_other(points: Array, chain: Array, centres: Array) -> Array:
    """The distance from each centre to the nearest point that is not an end of its link."""
    gap, found = cKDTree(as_xy(points)).query(as_xy(centres.ravel()), 3)
    point = np.append(points, np.nan)[found].reshape(*centres.shape, 3)
    own = (point == chain[:-1, None, None]) | (point == chain[1:, None, None])
    return np.where(own, np.inf, gap.reshape(point.shape)).min(axis=2)
