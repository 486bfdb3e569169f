"""Guards: points along the boundary that keep empty disks from swelling outside the area.

Nothing here depends on an axis or on the order of the sites, so turning or scaling the map turns
and scales the guards too.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import (
    Array,
    as_xy,
    best_of_each,
    bounds,
    cross,
    dot,
    kd_tree,
    near_any,
    ranges,
    ulp,
)
from ..earth.area import Area, distance_to_segment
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


def place_guards(area: Area, spacing: float, sites: Array, extra: Array) -> Array:
    """Guards at the corners, at most `spacing` apart, and opposite whatever crowds a gap.

    One also goes on the boundary at each of `extra`.
    """
    boundary = _Boundary(area, spacing)
    begin, end = boundary.corners()
    count = np.ceil(abs(boundary.at(end) - boundary.at(begin)) / spacing - _TIE).astype(int)
    count = np.maximum(count, 1)
    owner, k = ranges(np.zeros_like(count), count)
    step = ((end - begin) / count)[owner]
    begin, end = begin[owner] + k * step, begin[owner] + (k + 1) * step
    if area.padding:
        guards = boundary.at(np.sort(begin))
        return _clear_of(guards, extra) if len(extra) else guards
    for point in extra:
        spots = boundary.nearest(np.full(len(begin), point), begin, end)
        k = abs(boundary.at(spots) - point).argmin()
        if begin[k] + boundary.finest < spots[k] < end[k] - boundary.finest:
            begin = np.append(begin, spots[k])
            end = np.append(end, end[k])
            end[k] = spots[k]
    sites = sites[near_any(sites, boundary.at(begin), spacing)]
    for _ in range(40):
        crowded, fraction = _splits(boundary, begin, end, sites, spacing)
        if not len(crowded) or len(begin) + len(crowded) > MOST_GUARDS:
            break
        middle = begin[crowded] + fraction * (end - begin)[crowded]
        begin = np.append(begin, middle)
        end = np.append(end, end[crowded])
        end[crowded] = middle
    return _clear_of(boundary.at(np.sort(begin)), sites)


def _clear_of(guards: Array, sites: Array) -> Array:
    """Drop repeated guards, and those that have a site all but on top of them."""
    same = merge_distance(guards)
    guards = guards[first_at_location(guards, same) == np.arange(len(guards))]
    tree = kd_tree(guards)
    room = np.maximum(tree.query(as_xy(guards), 2)[0][:, 1] * 1e-4, same)
    gap, nearest = tree.query(as_xy(sites), distance_upper_bound=room.max())
    gap, nearest = gap[np.isfinite(gap)], nearest[np.isfinite(gap)]
    return np.delete(guards, nearest[gap < room[nearest]])


def _splits(
    boundary: _Boundary, begin: Array, end: Array, sites: Array, spacing: float
) -> tuple[Array, Array]:
    """Find the gaps between guards that need one more, and how far along it goes.

    A point within a gap's diametral disk pushes the centres of the disks there out of the area,
    which would shut a neck or leave ground unreached. A guard opposite it brings them back.
    """
    a = boundary.at(begin)
    b = boundary.at(end)
    middle = (a + b) / 2
    chord = b - a
    half = abs(b - a) / 2
    fraction = np.where(half > 0.5 * spacing * (1 + _TIE), 0.5, np.nan)
    within = half * (1 - 1e-9) - boundary.rounding
    if len(sites):
        gap, near = kd_tree(sites).query(as_xy(middle))
        k = np.flatnonzero(gap < within)
        fraction[k] = (boundary.nearest(sites[near[k]], begin[k], end[k]) - begin[k]) / (
            end - begin
        )[k]
    tree = kd_tree(a)
    gap, near = tree.query(as_xy(middle), min(6, len(a)))
    intrudes = (gap < within[:, None]) & (cross(chord[:, None], a[near] - a[:, None]) > 0)
    k = np.flatnonzero(intrudes.any(axis=1))
    facing = near[k, intrudes[k].argmax(axis=1)]
    # Mirror the opposite wall's guard in the line midway between the walls.
    with np.errstate(divide="ignore", invalid="ignore"):
        axis = chord[k] / half[k] - chord[facing] / half[facing]
        mirror = dot(a[facing] - a[k], axis) / dot(chord[k], axis)
    fraction[k] = np.where(abs(mirror - 0.5) < 0.5, mirror, 0.5)
    # A gap that cuts a corner by much of a neck's width does not show where its wall is.
    k, bend, where = boundary.bends(begin, end)
    for tip in (a[k], b[k]):
        gap, near = tree.query(as_xy(tip), min(6, len(a)))
        across = (gap > 0) & (dot(chord[near], chord[k, None]) < 0)
        tight = (across & (gap < 4 * bend[:, None])).any(axis=1)
        fraction[k[tight]] = where[tight]
    crowded = np.flatnonzero(np.minimum(fraction, 1 - fraction) * half > boundary.finest)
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
        self.finest = 2 * merge_distance(self.vertices)
        self.rounding = 64 * ulp(self.vertices)
        self.bend = np.minimum(spacing, sizes) / 8

    def at(self, length: Array) -> Array:
        return np.interp(length, self.length, self.vertices)

    def nearest(self, points: Array, begin: Array, end: Array) -> Array:
        """Find, as an arc length, the spot nearest to each point on its own stretch of boundary."""
        first = self.length.searchsorted(begin, "right") - 1
        # Rounding may carry the last stretch a hair past the last vertex.
        owner, side = ranges(first, self.length[:-1].searchsorted(end) - first)
        a = self.vertices[side]
        along = self.vertices[side + 1] - self.vertices[side]
        length = self.length[side] + np.clip(
            dot(points[owner] - a, along) / abs(along), 0, abs(along)
        )
        length = np.clip(length, begin[owner], end[owner])
        return length[best_of_each(owner, -abs(self.at(length) - points[owner]))]

    def bends(self, begin: Array, end: Array) -> tuple[Array, Array, Array]:
        """The gaps that hold vertices: which, how far the worst is off the chord, and where."""
        first = self.length.searchsorted(begin, "right")
        gap, vertex = ranges(first, np.maximum(self.length.searchsorted(end) - first, 0))
        off = distance_to_segment(self.vertices[vertex], self.at(begin)[gap], self.at(end)[gap])
        worst = best_of_each(gap, off)
        gap = gap[worst]
        return gap, off[worst], (self.length[vertex[worst]] - begin[gap]) / (end - begin)[gap]

    def corners(self) -> tuple[Array, Array]:
        """Cut the rings into nearly straight pieces, as Douglas and Peucker simplify a line."""
        begin = np.append(0, self.last[:-1] + 1)
        end = self.last.copy()
        bend = self.bend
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
            begin = np.append(begin, cut)
            end = np.append(end, end[bent])
            end[bent] = cut
            bend = np.append(bend, bend[bent])
        return self.length[begin], self.length[end]


def _from_farthest(ring: Array) -> Array:
    """Start a closed ring at the vertex farthest from its middle."""
    weight = abs(np.diff(ring))
    away = abs(ring[:-1] - np.average((ring[1:] + ring[:-1]) / 2, weights=weight))
    first = int((away >= away.max() * (1 - _TIE)).argmax())
    return np.concatenate([ring[first:-1], ring[: first + 1]])
