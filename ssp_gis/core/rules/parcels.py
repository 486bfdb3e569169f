"""Carry many polygons into the plane one by one, keeping only what is near the study area."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common import wkb
from ..common.arrays import Array, Region, as_points, as_xy, bounds, computable, in_box, ranges
from ..common.balls import Balls
from ..common.errors import SspError
from ..common.language import tr
from ..common.progress import Progress, silent
from ..common.toolkit import shape_of
from ..earth.area import signed_area
from ..earth.polygons import Polygons, antipodes_of
from ..earth.projection import world_width
from ..earth.round_trip import check_sample
from ..ground.diagram import Diagram

_METRES_A_DEGREE = 111e3
_STEP_M = 500.0
"""A side this long bends by a few millimetres on its way to another CRS."""
_MOST_VERTICES = 1_000_000

Box = tuple[complex, complex]


class Parcels(NamedTuple):
    """Polygons of one part each, which may overlap."""

    parts: Region
    price: Array
    low: Array
    high: Array

    def near(self, points: Array, reach: float) -> Array:
        """Index the polygons whose bounding box may come within `reach` of a point."""
        boxes = Balls((self.low + self.high) / 2, abs(self.high - self.low) / 2)
        return np.unique(boxes.meeting(Balls(points, reach))[0])

    def meet(self, box: Box) -> bool:
        """Tell whether the bounding box of any polygon overlaps this box."""
        return bool(_overlap(self, *box).any())

    def only(self, index: Array) -> Parcels:
        return Parcels([self.parts[k] for k in index], *(column[index] for column in self[1:]))


def parcels_of(parts: Region, price: Array | float = 0.0) -> Parcels:
    """Make parcels of polygons and their prices, by finding the bounding box of each."""
    xy = as_xy(np.concatenate([np.zeros(0, complex), *(part[0] for part in parts)]))
    size = np.array([len(part[0]) for part in parts], int)
    low, high = (
        as_points(end.reduceat(xy, size.cumsum() - size)) for end in (np.minimum, np.maximum)
    )
    return Parcels(parts, np.broadcast_to(price, len(parts)).astype(float), low, high)


def all_parcels(layers: Sequence[Parcels]) -> Parcels:
    parts = [part for layer in layers for part in layer.parts]
    return parcels_of(parts, np.concatenate([np.zeros(0), *(layer.price for layer in layers)]))


def box_region(low: complex, high: complex) -> Region:
    return [
        [np.array([low, complex(high.real, low.imag), high, complex(low.real, high.imag), low])]
    ]


def planar_parcels(
    diagram: Diagram, polygons: Polygons, prices: Array | float, box: Box, progress: Progress
) -> Parcels:
    """The usable polygons within a box of the plane, repaired and projected."""
    toolkit = diagram.toolkit
    source = polygons.crs
    moving = source is not None and diagram.crs is not None and source != diagram.crs
    windows = _seen_from(diagram, box, str(source)) if moving else [box]
    parts, owner = _parts(polygons.shapes, progress)
    parcels = parcels_of(parts, np.broadcast_to(prices, len(polygons.shapes))[owner])
    touched = np.any([_overlap(parcels, *window) for window in windows], axis=0)
    rows = np.unique(owner[touched & np.isfinite(parcels.price)])
    shapes = toolkit.shapes([polygons.shapes[row] for row in rows])
    progress(0.5)
    within = np.any([in_box(parcels.low, *w) & in_box(parcels.high, *w) for w in windows], axis=0)
    frame = toolkit.union([shape_of(toolkit, box_region(*window)) for window in windows])
    for hole in antipodes_of(diagram.ground, str(source)) if moving else ():
        # Leave out the ground around the point that goes to infinity.
        size = (1 + 1j) * (0.5 if toolkit.describe(str(source)).geographic else 5e4)
        within &= ~_overlap(parcels, hole - size, hole + size)
        frame = toolkit.difference(frame, shape_of(toolkit, box_region(hole - size, hole + size)))
    for k in np.flatnonzero(np.isin(rows, owner[~within])):
        shapes[k] = toolkit.intersection(shapes[k], frame)
    parts, owner = _parts([toolkit.to_wkb(shape) for shape in shapes], lambda _: progress(0.7))
    price = np.broadcast_to(prices, len(polygons.shapes))[rows[owner]]
    if moving and parts:
        parts = _projected(diagram, parts, str(source))
        if any(_inside_out(part) for part in parts):
            shapes = toolkit.shapes([wkb.polygons([part]) for part in parts])
            parts, owner = _parts([toolkit.to_wkb(shape) for shape in shapes], silent)
            price = price[owner]
    return parcels_of(parts, price)


def _parts(shapes: Sequence[bytes], progress: Progress) -> tuple[Region, Array]:
    """Split WKB shapes into single polygons. Also return the row that each came from."""
    parts = []
    owner = []
    for row, data in enumerate(shapes):
        if not row % 5000:
            progress(0.4 * row / len(shapes))
        for part in wkb.read_polygons(data):
            parts.append(part)
            owner.append(row)
    return parts, np.array(owner, int)


def _overlap(parcels: Parcels, low: complex, high: complex) -> Array:
    gaps = np.minimum(as_xy(parcels.high - low), as_xy(high - parcels.low))
    return gaps.min(axis=1) >= 0


def _inside_out(part: list[Array]) -> bool:
    return len(part) > 1 and max(abs(signed_area(ring)) for ring in part[1:]) > abs(
        signed_area(part[0])
    )


def _seen_from(diagram: Diagram, box: Box, source: str) -> list[Box]:
    """Boxes in another CRS that cover one of the plane."""
    steps = np.linspace(0, 1, 41)
    (low, high) = box
    grid = (low + (high - low).real * steps + 1j * (high - low).imag * steps[:, None]).ravel()
    grid = np.append(grid, diagram.sites[:: len(diagram.sites) // 2000 + 1])
    seen = diagram.toolkit.transform(grid, str(diagram.crs), source)
    seen = seen[computable(seen)]
    if not len(seen):
        raise SspError(
            tr("The land of the rules cannot be placed in the sites' plane. Check its CRS.")
        )
    width = world_width(diagram.toolkit.describe(source))
    if width and np.ptp(seen.real) > width / 2:
        seen = seen.real % width + 1j * seen.imag
    low, high = bounds(seen)
    margin = 0.05 * abs(high - low) * (1 + 1j)
    low = low - margin
    high = high + margin
    return [(low + turn, high + turn) for turn in sorted({-width, 0, width})]


def _projected(diagram: Diagram, parts: Region, source: str) -> Region:
    """Project the rings, with long sides cut up first, so that they curve as they should."""
    rings = [ring for part in parts for ring in part]
    points = np.concatenate(rings)
    last = np.cumsum([len(ring) for ring in rings]) - 1
    side = np.append(np.diff(points), 0)
    side[last] = 0
    facts = diagram.toolkit.describe(source)
    step = _STEP_M / (_METRES_A_DEGREE if facts.geographic else facts.metres_per_unit)
    count = np.ceil(abs(side) / max(step, abs(side).sum() / _MOST_VERTICES)).astype(int).clip(1)
    owner, k = ranges(np.zeros_like(count), count)
    # From both ends alike, so that neighbours still share the vertices of a common side.
    given = points[owner] * ((count[owner] - k) / count[owner]) + (points + side)[owner] * (
        k / count[owner]
    )
    planar = diagram.project(given, source)
    if not computable(planar).all():
        raise SspError(
            tr("The land of the rules cannot be placed in the sites' plane. Check its CRS.")
        )
    check_sample(diagram.ground, given, source, planar)
    moved = iter(np.split(planar, count.cumsum()[last[:-1]]))
    return [[next(moved) for _ in part] for part in parts]
