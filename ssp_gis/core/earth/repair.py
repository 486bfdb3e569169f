"""Make a valid polygon of one that is not, without losing ground.

GEOS's own repair counts how often a point is enclosed, and keeps it if that is odd. Ground under
two parts of a multipolygon would become a hole. Here parts add up, and so do holes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common import wkb
from ..common.arrays import Array, Region, bounds, in_box
from ..common.toolkit import Shape, Toolkit, region_of, shape_of
from .area import signed_area


class _Ring(NamedTuple):
    """All the ground that one ring encloses."""

    shape: Shape
    size: float
    low: complex
    high: complex


def with_closed_rings(region: Region) -> Region | None:
    """Close each ring, and drop those of under three corners, which enclose nothing.

    Returns None if that leaves nothing of it, or if a coordinate is no number.
    """
    if not all(np.isfinite(ring).all() for rings in region for ring in rings):
        return None
    parts = ([_closed(ring) for ring in rings if _has_three_corners(ring)] for rings in region)
    return [rings for rings in parts if rings] or None


def _closed(ring: Array) -> Array:
    return ring if ring[0] == ring[-1] else np.append(ring, ring[0])


def _has_three_corners(ring: Array) -> bool:
    others = ring[ring != ring[:1]]
    return bool((others != others[:1]).any())


def valid_shape(toolkit: Toolkit, data: bytes) -> Shape:
    """The ground that the polygons in this WKB cover, whatever is wrong with them."""
    parts = with_closed_rings(wkb.read_polygons(data)) or []
    shapes = [_valid_part(toolkit, rings) for rings in parts]
    return toolkit.union(shapes)


def _valid_part(toolkit: Toolkit, rings: list[Array]) -> Shape:
    """Repair one polygon: its largest ring is the shell, with holes and islands by turns inside."""
    if toolkit.is_valid(wkb.polygons([rings])):
        return shape_of(toolkit, [rings])
    filled = (_filled(toolkit, ring) for ring in rings)
    once_each = {(round(ring.size, 9), ring.low, ring.high): ring for ring in filled if ring}
    if not once_each:
        return toolkit.union([])
    shell, *others = sorted(once_each.values(), key=lambda ring: -ring.size)
    shape = shell.shape
    depths = _depths(toolkit, shell, others)
    for depth in sorted(set(depths)):
        level = toolkit.union([ring.shape for ring, own in zip(others, depths) if own == depth])
        shape = toolkit.difference(shape, level) if depth % 2 else toolkit.union([shape, level])
    return shape


def _filled(toolkit: Toolkit, ring: Array) -> _Ring | None:
    """Fill the ground that a ring winds around, once or more. None if that is nothing."""
    if toolkit.is_valid(wkb.polygons([[ring]])):
        return _Ring(shape_of(toolkit, [[ring]]), abs(signed_area(ring)), *bounds(ring))
    faces = [face for face, inside in toolkit.faces(wkb.line(ring)) if _winds(ring, inside)]
    if not faces:
        return None
    shape = toolkit.union(faces)
    size = sum(abs(signed_area(part[0])) for part in region_of(toolkit, shape))
    return _Ring(shape, size, *bounds(ring))


def _winds(ring: Array, point: complex) -> bool:
    turns = np.angle((ring[1:] - point) * (ring[:-1] - point).conj()).sum()
    return bool(abs(turns) > np.pi)


def _depths(toolkit: Toolkit, shell: _Ring, others: list[_Ring]) -> list[int]:
    """How many rings hold each of the others, which come largest first: 0 outside the shell."""

    def sticks_out(shape: Shape, of: Shape) -> bool:
        return bool(region_of(toolkit, toolkit.difference(shape, of)))

    if not others:
        return []
    all_inside = not sticks_out(toolkit.union([ring.shape for ring in others]), shell.shape)
    low, high = np.array([(ring.low, ring.high) for ring in others]).T
    depths = []
    for k, ring in enumerate(others):
        boxing = in_box(ring.low, low[:k], high[:k]) & in_box(ring.high, low[:k], high[:k])
        holders = sum(not sticks_out(ring.shape, others[j].shape) for j in np.flatnonzero(boxing))
        in_shell = all_inside or region_of(toolkit, toolkit.intersection(ring.shape, shell.shape))
        depths.append(holders + bool(in_shell))
    return depths
