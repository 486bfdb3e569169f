"""Carry the user's polygons into the plane."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common import wkb
from ..common.arrays import Array, Region, bounds, computable, ranges
from ..common.errors import SspError
from ..common.language import tr
from ..common.toolkit import region_of, shape_of
from .area import Area
from .projection import LONLAT, Ground, world_width
from .round_trip import check_sample

_STEPS = 2000
"""Long sides are curves in another CRS, so they are cut to this fraction of the extent."""


class Polygons(NamedTuple):
    """Polygons as the user drew them."""

    shapes: Sequence[bytes]
    crs: str | None

    def corners(self) -> Array:
        rings = [part[0] for data in self.shapes for part in wkb.read_polygons(data)]
        return np.concatenate([np.zeros(0, complex), *rings])


def planar_region(ground: Ground, outline: Polygons, crs: str | None) -> Region:
    """The outline's polygons, repaired, dissolved and projected."""
    toolkit = ground.toolkit
    region = region_of(toolkit, toolkit.union(toolkit.shapes(outline.shapes)))
    if region and crs is not None and outline.crs is not None and outline.crs != crs:
        if Area(region).covers(antipodes_of(ground, outline.crs)).any():
            raise SspError(  # It would come out inside out.
                tr(
                    "The study area reaches the opposite side of the globe, which no one "
                    "plane can hold. Clip it to the region of the sites, or use the hull."
                )
            )
        region = _densified(region, toolkit.describe(outline.crs).geographic)
        rings = [ring for part in region for ring in part]
        points = toolkit.transform(np.concatenate(rings), outline.crs, crs)
        if not computable(points).all():
            raise SspError(
                tr("The study area cannot be placed in the sites' plane. Check its CRS.")
            )
        check_sample(ground, np.concatenate(rings), outline.crs, points)
        moved = iter(np.split(points, np.cumsum([len(ring) for ring in rings])))
        parts = [shape_of(toolkit, [[next(moved) for _ in part]]) for part in region]
        region = region_of(toolkit, toolkit.union(parts))
    if not region:
        raise SspError(tr("The study area encloses nothing. Give at least one polygon."))
    return region


def antipodes_of(ground: Ground, source: str) -> Array:
    """Locate, in `source`, the point that a stereographic plane of ours sends to infinity.

    It comes once for each turn of a map that repeats itself, and not at all for another plane.
    """
    if ground.crs is None or "+proj=stere" not in ground.crs:
        return np.zeros(0, complex)
    centre = ground.lonlat(np.zeros(1, complex))
    far = ground.toolkit.transform(centre.real % 360 - 180 - 1j * centre.imag, LONLAT, source)
    width = world_width(ground.toolkit.describe(source))
    return np.unique(far[computable(far), None] + [-width, 0, width])


def _densified(region: Region, geographic: bool) -> Region:
    """Cut a region's sides short, so that it curves as it should when it is projected."""
    vertices = np.concatenate([ring for part in region for ring in part])
    low, high = bounds(vertices)
    # Both edges of a cut along the antimeridian get the same vertices, so that they close again.
    latitudes = np.union1d(
        np.linspace(low.imag, high.imag, _STEPS), vertices.imag[_on_cut(vertices)]
    )

    def dense(ring: Array) -> Array:
        """Subdivide one ring, using the shared latitudes along the antimeridian."""
        side = np.diff(ring)
        cut = _on_cut(ring[:-1]) & (abs(side.real) < 1e-6) & geographic
        first, last = (latitudes.searchsorted(ends.imag) for ends in (ring[:-1], ring[1:]))
        count = np.ceil(abs(side) / (abs(high - low) / _STEPS)).astype(int)
        count = np.where(cut, abs(last - first), count)
        owner, step = ranges(np.zeros_like(count), count)
        points = ring[owner] + side[owner] * (step / count[owner])
        along = first[owner] + step * np.sign(last - first)[owner]
        points.imag[cut[owner]] = latitudes[along[cut[owner]]]
        if geographic:
            points.real[_on_cut(points) | (abs(points.imag) == 90)] = 180
        return np.append(points, points[0])

    return [[dense(ring) for ring in part] for part in region]


def _on_cut(points: Array) -> Array:
    return abs(abs(points.real) - 180) < 1e-6
