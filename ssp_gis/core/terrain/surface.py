"""The ground under one plane. The raster is read a tile at a time, as it is needed."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..common.arrays import Array, as_xy, bounds
from ..common.errors import SspError
from ..common.language import tr
from ..earth.area import Area
from ..earth.projection import LONLAT, Ground, arc_over, lonlat_under
from .doubts import LOWEST_LAND, fills_among, plausible, refuse_sea_bed
from .profile import Headroom
from .raster import Raster
from .tile import Window
from .tiles import Tiles

_CELLS_AT_ONCE = 1 << 21
_SURVEYED_CELLS = 1 << 22
_AREA_SAMPLES = 120
_BOX_SAMPLES = 17
"""Along each side of a box: to measure a share of the study area, and to find the box's cells."""
_SHORE_M = 0.001
"""Ground that is no more above the water is water, but for rounding."""


class Surface:
    """The heights of the ground under a plane, read from a raster and cached by tile.

    A *cell* here is a place on the raster: its column plus i times its row, whole at centres.
    """

    def __init__(
        self, raster: Raster, ground: Ground, area: Area, sea_level: float | bool | None = None
    ) -> None:
        """Ground up to `sea_level` is water. With False all is land, and None refuses a doubt."""
        self.raster = raster
        self.ground = ground
        self._made_from = raster, ground, area, sea_level
        self.sea_level = None if sea_level is None or sea_level is False else float(sea_level)
        self.notes: list[str] = []
        """What the user should know of how the raster was read."""
        self._crs = raster.crs
        if self._crs is None and ground.crs is not None and raster.fits_degrees:
            self._crs = LONLAT
            note = tr("The terrain {0} states no CRS. Its degrees were taken as WGS 84.")
            self.notes.append(note.format(raster.name))
        facts = None if self._crs is None else ground.toolkit.describe(self._crs)
        if (facts is not None and bool(facts.proj)) != (ground.crs is not None):
            lacking = tr("the terrain {0}").format(raster.name) if ground.crs else tr("the sites")
            raise SspError(
                tr(
                    "There is no CRS for {0}, so the sites cannot be placed on the terrain. Set it."
                ).format(lacking)
            )
        self._middle = raster.places(np.array([complex(raster.width, raster.height) / 2]))[0]
        self._in_degrees = facts is not None and facts.geographic
        self._tiles = Tiles(raster.width, raster.height)
        self.antennas: dict[tuple[complex, float], int] = defaultdict(itertools.count().__next__)
        self.sights: dict[Headroom, dict[int, float]] = {}
        """A number for each place and height; by headroom, what the search found between two."""
        self._fills: list[float] = []
        self.span = self._survey(area, all_is_land=sea_level is False)
        """The lowest and the highest ground, or NaN."""

    def __reduce__(self) -> tuple[type[Surface], tuple[Any, ...]]:
        """Leave the tiles out of a pickle. They are read again when needed."""
        return Surface, self._made_from

    def is_for(self, raster: Raster, ground: Ground, sea_level: float | bool | None) -> bool:
        """Tell whether this raster, ground and sea level would make the same surface."""
        same_level = repr(sea_level) == repr(self._made_from[3])  # As 0 equals False.
        return ground is self.ground and raster.stamp == self.raster.stamp and same_level

    def _survey(self, area: Area, *, all_is_land: bool) -> tuple[float, float]:
        """Look over the raster once, for fills and a sea bed. Of a large one, a sample will do."""
        window = (0, 0, self.raster.width, self.raster.height)
        if self.raster.width * self.raster.height > _SURVEYED_CELLS:
            window = self.window_over(area.low, area.high)
        step = math.ceil(math.sqrt(window[2] * window[3] / _SURVEYED_CELLS)) or 1
        heights = plausible(self.raster.metres(window, step))
        self._fills = fills_among(heights, self.sea_level)
        for fill in self._fills:
            note = tr(
                "Cells of {0:g} m in the terrain {1} were taken as no data, as all its other "
                "ground is over 50 m higher."
            )
            self.notes.append(note.format(round(fill, 2) + 0, self.raster.name))
            heights[heights == fill] = np.nan
        if self.sea_level is None and not all_is_land and (heights < 0).any():
            points = _lattice(area.low, area.high, _AREA_SAMPLES).ravel()
            cells = self.cells_at(points[area.covers(points)])
            cells = (cells[self.covers(cells)] - complex(*window[:2])) / step
            rows, columns = (
                x.round().astype(int).clip(0, size - 1)
                for x, size in zip((cells.imag, cells.real), heights.shape)
            )
            refuse_sea_bed(self.raster.name, heights[rows, columns])
        heights = self._as_ground(heights)
        known = heights[~np.isnan(heights)]
        return (float(known.min()), float(known.max())) if len(known) else (math.nan, math.nan)

    def _as_ground(self, heights: Array) -> Array:
        """Turn fills and impossible depths into NaN, and raise a sea bed to the water's surface."""
        for fill in self._fills:
            heights[heights == fill] = np.nan
        if self.sea_level is not None:
            heights = np.maximum(heights, np.float32(self.sea_level))
        with np.errstate(invalid="ignore"):
            return np.where(heights < LOWEST_LAND, np.float32(np.nan), heights)

    def _read(self, window: Window) -> Array:
        return self._as_ground(plausible(self.raster.metres(window)))

    def window_over(self, low: complex, high: complex) -> Window:
        """The cells under a planar box, as far as the raster has them."""
        cells = self.cells_at(_lattice(low, high, _BOX_SAMPLES).ravel())
        if not np.isfinite(cells).any():
            return 0, 0, 0, 0
        size = [self.raster.width, self.raster.height]
        first, last = as_xy(np.array(bounds(cells[np.isfinite(cells)])))
        first = first.clip(0, size).astype(int)
        last = (last + 2).clip(0, size).astype(int)
        return int(first[0]), int(first[1]), int(last[0] - first[0]), int(last[1] - first[1])

    def is_water(self, points: Array) -> Array:
        """Mark the planar points that lie on the sea."""
        if self.sea_level is None or not len(points):
            return np.zeros(len(points), bool)
        with np.errstate(invalid="ignore"):
            return self.heights(self.cells_at(points)) <= self.sea_level + _SHORE_M

    def cells_at(self, points: Array) -> Array:
        """Convert planar points to cells of the raster."""
        if self.ground.crs is None:
            return self.raster.cells(points)
        return self._cells(self.ground.lonlat(points))

    def cells_between(self, a: Array, b: Array, share: Array | float) -> Array:
        """Find the cells at a share of the shortest way over the Earth between planar points."""
        if self.ground.crs is None:
            return self.raster.cells(a + (b - a) * share)
        return self._cells(self.ground.lonlat_between(a, b, share))

    def midways(self, points: Array, one: Array, other: Array) -> tuple[Array, Array]:
        """For many pairs among few planar points: the cell half way between, and their metres."""
        if self.ground.crs is None:
            a, b = points[one], points[other]
            return self.raster.cells((a + b) / 2), abs(b - a) * self.ground.unit
        space = self.ground.in_space(points)
        a, b = space[one], space[other]
        return self._cells(lonlat_under(a + b)), arc_over(b - a)

    def _cells(self, lonlat: Array) -> Array:
        """Convert longitudes and latitudes to cells of the raster."""
        places = self.ground.toolkit.transform(lonlat, LONLAT, str(self._crs))
        places = np.where(np.isfinite(places), places, complex(np.nan, np.nan))
        if self._in_degrees:  # A raster may run on past 180°.
            places = places - 360 * np.round((places.real - self._middle.real) / 360)
        return self.raster.cells(places)

    def points_at(self, cells: Array) -> Array:
        """Convert cells of the raster to planar points."""
        places = self.raster.places(cells)
        if self.ground.crs is None or not len(cells):
            return places
        lonlat = self.ground.toolkit.transform(places, str(self._crs), LONLAT)
        return self.ground.toolkit.transform(lonlat, LONLAT, self.ground.crs)

    def covers(self, cells: Array) -> Array:
        middle = complex(self.raster.width - 1, self.raster.height - 1) / 2
        off = cells - middle
        return (abs(off.real) <= middle.real + 0.5) & (abs(off.imag) <= middle.imag + 0.5)

    def heights(self, cells: Array) -> Array:
        """Interpolate heights bilinearly, in metres. NaN outside the raster, and beside a void."""
        x = cells.real.clip(0, self.raster.width - 1)
        y = cells.imag.clip(0, self.raster.height - 1)
        moved = (x != cells.real) | (y != cells.imag)
        if moved.any() and not (inside := self.covers(cells)).all():
            found = np.full(len(cells), np.nan)
            found[inside] = self.heights(cells[inside])
            return found
        column = x.astype(np.intp)
        row = y.astype(np.intp)
        corners = self._tiles.corners(column, row, self._read)
        x -= column
        y -= row
        upper, lower = (left + (right - left) * x for left, right in (corners[:2], corners[2:]))
        return upper + (lower - upper) * y

    def summits(self, low: complex, high: complex, size: int) -> Iterator[tuple[Array, Array]]:
        """The highest cell of each square block between two cells, and its height, in batches."""
        side = size * max(int(np.sqrt(_CELLS_AT_ONCE)) // size, 1)
        for row in range(int(low.imag), int(high.imag), side):
            for column in range(int(low.real), int(high.real), side):
                width = min(side, int(high.real) - column)
                height = min(side, int(high.imag) - row)
                heights = np.nan_to_num(self._read((column, row, width, height)), nan=-1e9)
                spare = (0, -height % size), (0, -width % size)
                heights = np.pad(heights, spare, constant_values=-1e9)
                squares = heights.reshape(len(heights) // size, size, -1, size).swapaxes(1, 2)
                blocks = squares.reshape(*squares.shape[:2], -1)
                down, across = np.nonzero(blocks.max(axis=2) > -1e9)
                inner_row, inner_column = np.divmod(blocks.argmax(axis=2)[down, across], size)
                y = down * size + inner_row
                x = across * size + inner_column
                yield column + x + 1j * (row + y), heights[y, x]


def _lattice(low: complex, high: complex, count: int) -> Array:
    """Make a grid of `count` by `count` points over a box."""
    shares = np.linspace(0, 1, count)
    return low + shares * (high - low).real + 1j * shares[:, None] * (high - low).imag
