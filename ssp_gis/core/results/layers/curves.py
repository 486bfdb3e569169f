"""Round things as polygons. Vertices lie on the true curve, so a polygon never overstates."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array, Region, ranges
from ...common.toolkit import Toolkit, region_of, shape_of
from ...earth.area import signed_area

SIDES = 72
"""Sides to a full circle: the polygon is within 0.1% of the radius."""


def circles(centre: Array, radius: Array) -> Array:
    """A closed ring in each row."""
    turn = np.exp(2j * np.pi * (np.arange(SIDES + 1) % SIDES) / SIDES)
    return centre[:, None] + radius[:, None] * turn


def arcs(centre: Array, begin: Array, end: Array) -> list[Array]:
    """The anticlockwise arcs from `begin` to `end`, with exactly those ends."""
    if not len(centre):
        return []
    sweep = np.angle((end - centre) / (begin - centre)) % (2 * np.pi)
    sides = np.maximum(np.ceil(sweep * SIDES / (2 * np.pi)), 4).astype(int)
    owner, step = ranges(np.zeros_like(sides), sides + 1)
    points = centre[owner] + (begin - centre)[owner] * np.exp(1j * (sweep / sides)[owner] * step)
    last = np.cumsum(sides + 1) - 1
    points[last - sides] = begin
    points[last] = end
    return np.split(points, last[:-1] + 1)


def caps(centre: Array, begin: Array, end: Array) -> list[Array]:
    """The parts of disks to the right of the chords from `begin` to `end`."""
    return [np.append(arc, arc[0]) for arc in arcs(centre, begin, end)]


def two_arcs(first: Array, second: Array, p: Array, q: Array) -> list[Array]:
    """Rings from `p` to `q` about `first`, and back about `second`."""
    return [np.append(one, other[1:]) for one, other in zip(arcs(first, p, q), arcs(second, q, p))]


def overlaps(a: Array, r: Array, b: Array, s: Array) -> list[Array]:
    """The overlaps of the disks about `a` of radius `r` with those about `b` of radius `s`."""
    apart = abs(b - a)
    nested = apart <= abs(r - s) + 1e-9 * r
    whole = circles(np.where(r < s, a, b)[nested], np.minimum(r, s)[nested])
    a, r, b, s, apart = (column[~nested] for column in (a, r, b, s, apart))
    along = (apart + (r - s) * (r + s) / apart) / 2
    corner = along + 1j * np.sqrt(np.maximum((r - along) * (r + along), 0))
    way = (b - a) / apart
    return [*whole, *two_arcs(a, b, a + way * corner.conj(), a + way * corner)]


def subdivided(ring: Array, longest: float) -> Array:
    count = np.ceil(abs(np.diff(ring)) / longest).astype(int)
    side, step = ranges(np.zeros_like(count), count)
    return np.append(ring[side] + np.diff(ring)[side] * (step / count[side]), ring[-1])


def without_cracks(toolkit: Toolkit, region: Region) -> Region:
    """Drop the hairline holes that rounding leaves in a union."""
    mended = [rings[:1] + [hole for hole in rings[1:] if not _is_crack(hole)] for rings in region]
    if len(region) > 1 and sum(map(len, mended)) < sum(map(len, region)):
        # A crack may have had specks in it, which now lie on the polygon around them.
        return region_of(toolkit, toolkit.union([shape_of(toolkit, [rings]) for rings in mended]))
    return mended


def _is_crack(hole: Array) -> bool:
    return bool(abs(signed_area(hole)) <= 1e-9 * abs(np.diff(hole)).sum() ** 2)
