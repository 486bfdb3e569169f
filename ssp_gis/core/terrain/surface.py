"""The ground under one plane. The raster is read a tile at a time, as it is needed."""

from __future__ import annotations

import threading
from collections.abc import Iterator

import numpy as np

from ..arrays import Array
from ..errors import SspError
from ..ground.projection import LONLAT, Ground
from ..language import tr
from .raster import Raster

_TILE = 256
_MOST_TILES = 1024
"""Kept in memory, which comes to a quarter of a GiB."""
_CELLS_AT_ONCE = 1 << 21


class Surface:
    """A *cell* here is a place on the raster: its column plus i times its row, whole at centres."""

    def __init__(self, raster: Raster, ground: Ground) -> None:
        self.raster, self.ground = raster, ground
        facts = None if raster.crs is None else ground.toolkit.describe(raster.crs)
        if (facts is not None and bool(facts.proj)) != (ground.crs is not None):
            lacking = tr("the terrain {0}").format(raster.name) if ground.crs else tr("the sites")
            raise SspError(
                tr(
                    "There is no CRS for {0}, so the sites cannot be placed on the terrain. Set it."
                ).format(lacking)
            )
        self._middle = raster.places(np.array([complex(raster.width, raster.height) / 2]))[0]
        self._in_degrees = facts is not None and facts.geographic
        self._across = -(-raster.width // _TILE)
        self._slot = np.full(self._across * -(-raster.height // _TILE), -1, np.int32)
        # A tile has one more row and column, so that it holds all four cells around any place.
        self._tiles = np.empty((min(len(self._slot), _MOST_TILES), _TILE + 1, _TILE + 1), "f4")
        self._filled, self._lock = 0, threading.Lock()
        self.sights: dict[float | None, dict[tuple[complex, complex, float, float], float]] = {}
        """By frequency, what the search has found of each link that it tested."""

    def __reduce__(self) -> tuple[type[Surface], tuple[Raster, Ground]]:
        """Leave the lock and the tiles out of a pickle. The tiles are read again when needed."""
        return Surface, (self.raster, self.ground)

    def cells_at(self, points: Array) -> Array:
        """From the plane."""
        if self.ground.crs is None:
            return self.raster.cells(points)
        return self._cells(self.ground.lonlat(points))

    def cells_between(self, a: Array, b: Array, share: Array | float) -> Array:
        """At a share of the shortest way over the Earth between planar points."""
        if self.ground.crs is None:
            return self.raster.cells(a + (b - a) * share)
        return self._cells(self.ground.lonlat_between(a, b, share))

    def _cells(self, lonlat: Array) -> Array:
        places = self.ground.toolkit.transform(lonlat, LONLAT, str(self.raster.crs))
        places = np.where(np.isfinite(places), places, complex(np.nan, np.nan))
        if self._in_degrees:  # A raster may run on past 180°.
            places = places - 360 * np.round((places.real - self._middle.real) / 360)
        return self.raster.cells(places)

    def points_at(self, cells: Array) -> Array:
        """Back to the plane."""
        places = self.raster.places(cells)
        if self.ground.crs is None or not len(cells):
            return places
        lonlat = self.ground.toolkit.transform(places, str(self.raster.crs), LONLAT)
        return self.ground.toolkit.transform(lonlat, LONLAT, self.ground.crs)

    def covers(self, cells: Array) -> Array:
        middle = complex(self.raster.width - 1, self.raster.height - 1) / 2
        off = cells - middle
        return (abs(off.real) <= middle.real + 0.5) & (abs(off.imag) <= middle.imag + 0.5)

    def heights(self, cells: Array) -> Array:
        """Bilinear, in metres. NaN outside the raster, and beside a void."""
        inside = self.covers(cells)
        if not inside.all():
            found = np.full(len(cells), np.nan)
            found[inside] = self.heights(cells[inside])
            return found
        x, y = cells.real.clip(0, self.raster.width - 1), cells.imag.clip(0, self.raster.height - 1)
        column, row = x.astype(np.intp), y.astype(np.intp)
        corners = self._corners(column, row)
        x, y = x - column, y - row
        upper, lower = (left + (right - left) * x for left, right in (corners[:2], corners[2:]))
        return upper + (lower - upper) * y

    def _corners(self, column: Array, row: Array) -> Array:
        """The heights of these cells, and of the next ones across, down, and both."""
        tile = row // _TILE * self._across + column // _TILE
        with self._lock:
            if self._load(tile):
                at = (self._slot[tile] * (_TILE + 1) + row % _TILE) * (_TILE + 1) + column % _TILE
                return np.array([self._tiles.take(at + k) for k in (0, 1, _TILE + 1, _TILE + 2)])
        found = np.empty((4, len(tile)), "f4")
        for half in np.array_split(tile.argsort(), 2):
            found[:, half] = self._corners(column[half], row[half])
        return found

    def _load(self, tile: Array) -> bool:
        """Make sure that these tiles are in memory, unless they are too many."""
        missing = np.unique(tile[self._slot[tile] < 0])
        if self._filled + len(missing) > len(self._tiles):
            if len(missing := np.unique(tile)) > len(self._tiles):
                return False
            self._slot[:], self._filled = -1, 0
        for one in missing.tolist():
            row, column = (_TILE * k for k in divmod(one, self._across))
            width = min(_TILE + 1, self.raster.width - column)
            height = min(_TILE + 1, self.raster.height - row)
            spare = (0, _TILE + 1 - height), (0, _TILE + 1 - width)
            heights = self.raster.metres(column, row, width, height)
            self._tiles[self._filled] = np.pad(heights, spare, "edge")
            self._slot[one], self._filled = self._filled, self._filled + 1
        return True

    def summits(self, low: complex, high: complex, size: int) -> Iterator[tuple[Array, Array]]:
        """The highest cell of each square block between two cells, and its height, in batches."""
        side = size * max(int(np.sqrt(_CELLS_AT_ONCE)) // size, 1)
        for row in range(int(low.imag), int(high.imag), side):
            for column in range(int(low.real), int(high.real), side):
                width, height = min(side, int(high.real) - column), min(side, int(high.imag) - row)
                heights = np.nan_to_num(self.raster.metres(column, row, width, height), nan=-1e9)
                spare = (0, -height % size), (0, -width % size)
                heights = np.pad(heights, spare, constant_values=-1e9)
                squares = heights.reshape(len(heights) // size, size, -1, size).swapaxes(1, 2)
                blocks = squares.reshape(*squares.shape[:2], -1)
                down, across = np.nonzero(blocks.max(axis=2) > -1e9)
                inner_row, inner_column = np.divmod(blocks.argmax(axis=2)[down, across], size)
                y, x = down * size + inner_row, across * size + inner_column
                yield column + x + 1j * (row + y), heights[y, x]
