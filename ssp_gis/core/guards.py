"""Guards: points along the boundary that keep empty disks from swelling outside the area.

They depend on the area's shape alone, so turning or scaling the map turns and scales them too.
"""

from __future__ import annotations

import numpy as np

from .area import Area, distance_to_segment
from .arrays import Array, as_xy, best_of_each, bounds, cross, dot, kd_tree, ranges
from .sites import first_at_location, merge_distance

MOST_GUARDS = 50_000
"""Corners and necks get no further guards once there are this many."""

_TIE = 1e-6


def guard_spacing(area: Area, sites_inside: int) -> float:
    """The mean site spacing, but fine enough to show the area's shape."""
    if area.padding:
        return area.padding
    spacing = min(np.sqrt(area.size / max(sites_inside, 1)), area.perimeter / 12)
    return float(max(spacing, area.perimeter / MOST_GUARDS))


def place_guards(area: Area, spacing: float) -> Array:
    """Guards at the corners, at most `spacing` apart, and face to face across necks."""
    boundary = _Boundary(area, spacing)
    begin, end = boundary.corners()
    count = np.ceil(abs(boundary.at(end) - boundary.at(begin)) / spacing - _TIE).astype(int)
    count = np.maximum(count, 1)
    owner, k = ranges(np.zeros_like(count), count)
    step = ((end - begin) / count)[owner]
    begin, end = begin[owner] + k * step, begin[owner] + (k + 1) * step
    for _ in range(40):
        crowded, fraction = _splits(boundary.at(begin), boundary.at(end), spacing, area)
        if not len(crowded) or len(begin) + len(crowded) > MOST_GUARDS:
            break
        middle = begin[crowded] + fraction * (end - begin)[crowded]
        begin, end = np.append(begin, middle), np.append(end, end[crowded])
        end[crowded] = middle
    return boundary.at(np.sort(begin))


def clear_of(guards: Array, sites: Array) -> Array:
    """Drop repeated guards, and those that have a site all but on top of them."""
    same = merge_distance(guards)
    guards = guards[first_at_location(guards, same) == np.arange(len(guards))]
    tree = kd_tree(guards)
    room = np.maximum(tree.query(as_xy(guards), 2)[0][:, 1] / 100, same)
    gap, nearest = tree.query(as_xy(sites), distance_upper_bound=room.max())
    gap, nearest = gap[np.isfinite(gap)], nearest[np.isfinite(gap)]
    return np.delete(guards, nearest[gap < room[nearest]])


def _splits(a: Array, b: Array, spacing: float, area: Area) -> tuple[Array, Array]:
    """Find the gaps between guards that need one more, and how far along it goes.

    A guard of the opposite wall inside a gap's diametral disk pushes the centres of the disks
    there out of the area, which would shut the neck. Its mirror image brings them back.
    """
    middle, half = (a + b) / 2, abs(b - a) / 2
    fraction = np.where(half > 0.5 * spacing * (1 + _TIE), 0.5, np.nan)
    if not area.padding:
        gap, near = kd_tree(a).query(as_xy(middle), min(6, len(a)))
        intrudes = (gap < half[:, None] * (1 - 1e-3)) & (half[:, None] > 4 * area.slack)
        intrudes &= cross((b - a)[:, None], a[near] - a[:, None]) > 0
        k = np.flatnonzero(intrudes.any(axis=1))
        facing = near[k, intrudes[k].argmax(axis=1)]
        with np.errstate(divide="ignore", invalid="ignore"):
            axis = (b - a)[k] / half[k] - (b - a)[facing] / half[facing]
            mirror = dot(a[facing] - a[k], axis) / dot((b - a)[k], axis)
        fraction[k] = np.where(abs(mirror - 0.5) < 0.5 - 1e-4, mirror, 0.5)
    crowded = np.flatnonzero(np.isfinite(fraction))
    return crowded, fraction[crowded]


class _Boundary:
    """All the rings laid along one axis of arc length."""

    def __init__(self, area: Area, spacing: float) -> None:
        rings = [_from_farthest(ring) for ring in area.rings]
        self.vertices = np.concatenate(rings)
        self.last = np.cumsum([len(ring) for ring in rings]) - 1
        step = abs(np.diff(self.vertices))
        step[self.last[:-1]] = spacing
        self.length = np.append(0, step.cumsum())
        sizes = np.array([abs(high - low) for low, high in map(bounds, rings)])
        self.bend = np.minimum(spacing, sizes) / 8

    def at(self, length: Array) -> Array:
        return np.interp(length, self.length, self.vertices)

    def corners(self) -> tuple[Array, Array]:
        """Cut the rings into nearly straight pieces, as Douglas and Peucker simplify a line."""
        begin, end, bend = np.append(0, self.last[:-1] + 1), self.last.copy(), self.bend
        for _ in range(60):
            piece, vertex = ranges(begin, end - begin)
            z = self.vertices
            off = distance_to_segment(z[vertex], z[begin[piece]], z[end[piece]]) / bend[piece]
            # Of vertices that tie, take the first, whichever way rounding fell.
            tied = off >= off[best_of_each(piece, off)][piece] * (1 - _TIE)
            worst = best_of_each(piece, np.where(tied, -vertex, -np.inf))
            bent = np.flatnonzero(off[worst] > 1 + _TIE)
            if not len(bent) or len(begin) + len(bent) > max(MOST_GUARDS, 4 * len(self.last)):
                break
            cut = vertex[worst[bent]]
            begin, end = np.append(begin, cut), np.append(end, end[bent])
            end[bent], bend = cut, np.append(bend, bend[bent])
        return self.length[begin], self.length[end]


def _from_farthest(ring: Array) -> Array:
    """Start a closed ring at the vertex farthest from its middle."""
    weight = abs(np.diff(ring))
    away = abs(ring[:-1] - np.average((ring[1:] + ring[:-1]) / 2, weights=weight))
    first = int((away >= away.max() * (1 - _TIE)).argmax())
    return np.concatenate([ring[first:-1], ring[: first + 1]])
