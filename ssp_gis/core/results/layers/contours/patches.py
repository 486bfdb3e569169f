"""Add to a reach map what its first wave missed: beyond a shut neck, and at the antipode."""

from __future__ import annotations

import numpy as np

from ....common.arrays import Array, Region
from ....common.toolkit import Shape, Toolkit, region_of, shape_of
from ....earth.area import signed_area
from ....ground.diagram import Diagram
from ..curves import circles, subdivided

_FAR_SIDE = 2.2e7
"""Metres from a stereographic plane's centre, beyond which lies a cap of 60 degrees."""


def beyond(toolkit: Toolkit, regions: list[Region], finer: list[Region]) -> list[Region]:
    """Add to each round's region what finer guards reach, of the ground that no round does."""
    known = shape_of(toolkit, regions[-1] if regions else [])
    extra = [toolkit.difference(shape_of(toolkit, region), known) for region in finer]
    return _joined(toolkit, regions, extra)


def far_side(
    own: Diagram, regions: list[Region], other: Diagram, theirs: list[Region]
) -> list[Region]:
    """Add to each round's region what another plane shows around this one's antipode."""
    toolkit = own.toolkit
    outline = own.area.rings[0]
    rim = circles(np.zeros(1, complex), np.array([_FAR_SIDE]))[0]
    centre = own.project(np.zeros(1, complex), other.crs)[0]
    if abs(centre) < 0.45 * _FAR_SIDE or abs(outline).min() < 1.1 * _FAR_SIDE:
        return regions  # That plane's own spot is in the cap, or this one's takes all of it.

    def moved(ring: Array, source: Diagram, target: Diagram) -> Array:
        return target.project(subdivided(ring, abs(np.diff(ring)).sum() / 1000), source.crs)

    rings = sorted((moved(ring, own, other) for ring in (rim, outline)), key=_size, reverse=True)
    cap = shape_of(toolkit, [rings])
    inside = shape_of(toolkit, own.area.region)
    extra = []
    for region in theirs:
        parts = region_of(toolkit, toolkit.intersection(shape_of(toolkit, region), cap))
        # A ring around the antipode turns inside out, so the largest is the shell.
        parts = [[moved(ring, other, own) for ring in part] for part in parts]
        parts = [sorted(part, key=_size, reverse=True) for part in parts]
        extra.append(toolkit.intersection(shape_of(toolkit, parts), inside))
    return _joined(toolkit, regions, extra)


def _size(ring: Array) -> float:
    return abs(signed_area(ring))


def _joined(toolkit: Toolkit, regions: list[Region], extra: list[Shape]) -> list[Region]:
    """Unite each round's region with its extra shape, and with all the rounds before."""
    found: list[Region] = []
    for k in range(max(len(regions), len(extra))):
        shapes = [shape_of(toolkit, one) for one in regions[: k + 1][-1:] + found[-1:]]
        found.append(region_of(toolkit, toolkit.union(shapes + extra[: k + 1][-1:])))
    return found
