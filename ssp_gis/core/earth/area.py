"""The study area: which points and segments lie inside it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull

from ..common.arrays import (
    Array,
    Region,
    as_xy,
    bounds,
    cross,
    dot,
    in_box,
    passes_east,
    ranges,
    ulp,
    within_intervals,
)

ON_BOUNDARY = 1e-7
"""A point this close to the boundary, as a fraction of the area's extent, is on it."""


class Stretches(NamedTuple):
    """Segments cut at the boundary: whose piece, from and to which fraction, and on which side."""

    segment: Array
    begin: Array
    end: Array
    inside: Array


class Area:
    """A valid polygon, perhaps with holes or in several parts."""

    def __init__(self, region: Region, *, padding: float = 0.0, exact: bool = False) -> None:
        self.region = [[_wound(ring, i == 0) for i, ring in enumerate(part)] for part in region]
        self.rings = [ring for part in self.region for ring in part]
        """Closed, with the inside on the left."""
        self.padding = padding
        """For a hull or box, its margin around the sites."""
        self._a = np.concatenate([ring[:-1] for ring in self.rings])
        self._b = np.concatenate([ring[1:] for ring in self.rings])
        self.low, self.high = bounds(self._a)
        self.extent = abs(self.high - self.low)
        self.slack = 0.0 if exact else max(ON_BOUNDARY * self.extent, 4 * ulp(self._a))
        side = self._b - self._a
        self.size = float(sum(signed_area(ring) for ring in self.rings))
        self.perimeter = float(abs(side).sum())
        self.convex = padding > 0 or (
            len(self.rings) == 1 and bool((cross(side, np.roll(side, -1)) >= 0).all())
        )
        self._bottom = np.minimum(self._a.imag, self._b.imag)
        self._top = np.maximum(self._a.imag, self._b.imag)

    def covers(self, points: Array) -> Array:
        """Mark the points inside the area or on its boundary."""
        margin = self.slack * (1 + 1j)
        near = np.flatnonzero(in_box(points, self.low - margin, self.high + margin))
        near = near[points.imag[near].argsort()]
        z = points[near]
        crossings = np.zeros(len(z), np.intp)
        touching = np.zeros(len(z), bool)
        for side, k in within_intervals(self._bottom - self.slack, self._top + self.slack, z.imag):
            a = self._a[side] - z[k]
            b = self._b[side] - z[k]
            crossings += np.bincount(k[passes_east(a, b)], minlength=len(z))
            close = np.flatnonzero(abs(cross(a, b)) <= self.slack * abs(b - a))
            touching[k[close[distance_to_segment(0j, a[close], b[close]) <= self.slack]]] = True
        covered = np.zeros(len(points), bool)
        covered[near] = touching | (crossings % 2 == 1)
        return covered

    def parts_at(self, point: complex) -> Area:
        """The part that holds a point of the area, or the parts that touch there."""
        if len(self.region) == 1:
            return self
        here = np.array([point])
        boxed = list(self._boxing(here))
        return Area([part for part in boxed if Area([part]).covers(here)[0]] or boxed)

    def joins(self, points: Array) -> bool:
        """Whether one part holds all these points, which the area must cover."""
        if len(self.region) == 1:
            return True
        return any(Area([part]).covers(points).all() for part in self._boxing(points))

    def _boxing(self, points: Array) -> Iterator[list[Array]]:
        """The parts whose bounding box holds all these points."""
        margin = self.slack * (1 + 1j)
        for part in self.region:
            low, high = bounds(part[0])
            if in_box(points, low - margin, high + margin).all():
                yield part

    def stretches(self, a: Array, b: Array) -> Stretches:
        """Cut the segments from `a` to `b` where they meet the boundary."""
        every = np.arange(len(a))
        owners = [every, every]
        cuts = [np.zeros(len(a)), np.ones(len(a))]
        for segment, side in self._level_with(a, b):
            u = (b - a)[segment]
            v = self._b[side] - self._a[side]
            gap = self._a[side] - a[segment]
            with np.errstate(divide="ignore", invalid="ignore"):
                t = cross(gap, v) / cross(u, v)
                s = cross(gap, u) / cross(u, v)
            meets = (t > 0) & (t < 1) & (s >= -1e-9) & (s <= 1 + 1e-9)
            owners.append(segment[meets])
            cuts.append(t[meets])
        owner = np.concatenate(owners)
        cut = np.concatenate(cuts)
        order = np.lexsort((cut, owner))
        owner = owner[order]
        cut = cut[order]
        piece = np.flatnonzero(cut[1:] > cut[:-1])
        owner = owner[piece]
        begin = cut[piece]
        end = cut[piece + 1]
        middle = a[owner] + (b - a)[owner] * (begin + end) / 2
        return Stretches(owner, begin, end, self.covers(middle))

    def covers_segments(self, a: Array, b: Array) -> Array:
        """Mark the segments that never leave the area."""
        if self.convex:
            return self.covers(a) & self.covers(b)
        pieces = self.stretches(a, b)
        return np.bincount(pieces.segment[~pieces.inside], minlength=len(a)) == 0

    def _level_with(self, a: Array, b: Array) -> Iterator[tuple[Array, Array]]:
        """Pair segments with the sides of the boundary whose range of y overlaps theirs."""
        bottom = np.minimum(a.imag, b.imag)
        top = np.maximum(a.imag, b.imag)
        order = self._bottom.argsort()
        for segment, k in within_intervals(bottom, top, self._bottom[order]):
            yield segment, order[k]
        order = bottom.argsort()
        for side, k in within_intervals(self._bottom, self._top, bottom[order]):
            yield order[k], side


def distance_to_segment(point: Array | complex, a: Array, b: Array) -> Array:
    along = b - a
    offset = point - a
    fraction = dot(offset, along) / np.maximum(dot(along, along), np.finfo(float).tiny)
    return abs(offset - np.clip(fraction, 0, 1) * along)


def signed_area(ring: Array) -> float:
    """The area of a closed ring, positive if it runs anticlockwise."""
    local = ring - ring[0]
    return float(cross(local[:-1], local[1:]).sum() / 2)


def _wound(ring: Array, anticlockwise: bool) -> Array:
    ring = ring[np.append(True, ring[1:] != ring[:-1])]
    return ring if (signed_area(ring) > 0) == anticlockwise else ring[::-1]


def padded_box(sites: Array) -> Area:
    """The bounding box, one mean site spacing wider on every side."""
    low, high = bounds(sites)
    pad = _mean_spacing(sites, (high - low).real * (high - low).imag, low, high)
    low = low - pad * (1 + 1j)
    high = high + pad * (1 + 1j)
    ring = np.array([low, complex(high.real, low.imag), high, complex(low.real, high.imag), low])
    return Area([[ring]], padding=pad)


def padded_hull(sites: Array) -> Area:
    """The convex hull, one mean site spacing wider on every side."""
    hull = _hull(sites)
    one = hull[abs(hull - hull.mean()).argmax()]
    pad = _mean_spacing(
        sites, signed_area(np.append(hull, hull[0])), one, hull[abs(hull - one).argmax()]
    )
    side = np.roll(hull, -1) - hull
    normal = -1j * side / abs(side)
    turn = abs(np.angle(normal / np.roll(normal, 1)))
    steps = np.maximum(np.ceil(turn / (np.pi / 4) - 1e-6), 1).astype(int)
    vertex, step = ranges(np.zeros_like(steps), steps + 1)
    swing = np.exp(1j * turn[vertex] * (step / steps[vertex] - 1))
    ring = hull[vertex] + pad * normal[vertex] * swing
    return Area([[np.append(ring, ring[0])]], padding=pad)


def _mean_spacing(sites: Array, size: float, one: complex, other: complex) -> float:
    """Estimate the sites' spacing from the area `size`, or along `one` to `other` if in a line."""
    length = abs(other - one)
    spacing = float(np.sqrt(abs(size) / len(sites)))
    if spacing >= length / (len(sites) - 1):
        return spacing
    # Sites in a line enclose nothing. Leave room for the disk across their widest gap.
    gaps = np.diff(np.sort(((sites - one) * np.conj(other - one)).real / length))
    return float(max(length / (len(sites) - 1), 0.6 * gaps.max()))


def _hull(sites: Array) -> Array:
    """The corners of the convex hull, anticlockwise; two of them for sites in a line."""
    up = sites.real + sites.imag
    down = sites.real - sites.imag
    sw, ne, nw, se = sites[[up.argmin(), up.argmax(), down.argmin(), down.argmax()]]
    low = complex(max(sw.real, nw.real), max(sw.imag, se.imag))
    high = complex(min(se.real, ne.real), min(nw.imag, ne.imag))
    outer = np.unique(np.append(sites[~in_box(sites, low, high)], [sw, ne, nw, se]))
    try:
        return outer[ConvexHull(as_xy(outer - outer.mean())).vertices]
    except RuntimeError:  # QhullError: the sites are in a line.
        one = outer[abs(outer - outer[0]).argmax()]
        return np.array([one, outer[abs(outer - one).argmax()]])
