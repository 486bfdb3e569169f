"""The tiles of an elevation model as one grid of heights in metres."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, Callable

import numpy as np

from ..common.arrays import Array
from ..common.errors import SspError
from ..common.language import option, tr
from ..common.toolkit import Toolkit
from .files import rasters_in, title_of
from .tile import Gdal, Given, NoHeights, Tile, Window, open_tile

_OFF_THE_GRID = 0.02
"""In cells. Tiles of one model agree far better, but for the rounding of their corners."""
_FOOT = 0.3048


def open_terrain(
    gdal: Gdal,
    toolkit: Toolkit,
    given: Sequence[Given],
    unit: str | None,
    warn: Callable[[str], object],
) -> Raster:
    """Open every raster that is given, and lay them on one grid. `unit` replaces their own."""
    tiles: list[Tile] = []
    for one in given:
        names = rasters_in(one.path)
        opened = []
        refusals = []
        for name in names:
            try:
                opened.append(open_tile(gdal, name, one, unit))
            except NoHeights as error:  # A download may have a hillshade beside its heights.
                refusals.append((title_of(name), error))
        if not opened:
            raise refusals[0][1]
        if refusals:
            note = tr("Left out the files of the terrain that are no heights: {0:,}, such as {1}.")
            warn(note.format(len(refusals), refusals[0][0]))
        tiles += opened

    title = given[0].title or title_of(given[0].path)
    title = tr("{0} and {1:,} more").format(title, len(given) - 1) if len(given) > 1 else title
    facts = [tile.crs and toolkit.describe(tile.crs) for tile in tiles]
    planes = {
        re.sub(r" \+(vunits|vto_meter|geoid\w+)=\S+", "", x.proj) if x else None for x in facts
    }
    if len(planes) > 1:
        raise _no_common_grid(title, tr("differ in their CRS"))
    in_feet = facts[0] and abs(facts[0].metres_per_unit - _FOOT) < 1e-3
    tiles = _with_units(tiles, title, in_feet=bool(in_feet))
    return Raster(title, tiles, in_degrees=bool(facts[0] and facts[0].geographic))


def _with_units(tiles: list[Tile], title: str, *, in_feet: bool) -> list[Tile]:
    """Give each tile that states no unit that of the others, or else metres. Raise if in doubt."""
    stated = {tile.unit for tile in tiles} - {""}
    if all(tile.unit for tile in tiles):
        return tiles
    if len(stated) > 1 or (in_feet and not stated):
        text = tr(
            "The terrain {0} does not say whether its heights are in feet or in metres, and its "
            "CRS or some of its tiles are in feet. Give {1}: m, ft or us-ft."
        )
        raise SspError(text.format(title, option("terrain_unit")))
    unit = next(iter(stated), "m")
    return [tile._replace(unit=unit) for tile in tiles]


def _no_common_grid(title: str, fault: str) -> SspError:
    """Make the error for tiles that do not fit on one grid, for the reason in `fault`."""
    text = tr(
        "The tiles of the terrain {0} {1}. Join them into one raster first, as with: gdalwarp "
        "-r bilinear -dstnodata -32768 TILES... joined.tif"
    )
    return SspError(text.format(title, fault))


class Raster:
    """Tiles on one grid. A *cell* is a column plus i times a row, which are whole at its centre."""

    def __init__(self, name: str, tiles: Sequence[Tile], *, in_degrees: bool = False) -> None:
        self.name = name
        self.crs = tiles[0].crs
        self.transform = tiles[0].header.transform
        self.unit = ", ".join(dict.fromkeys(tile.unit for tile in tiles))
        self.stamp: Any = [(tile.name, tile.given, tile.stamp, tile.unit) for tile in tiles]
        """Differs if a file or the way to read it does."""
        placed = self._placed(tiles, in_degrees=in_degrees)
        self._tiles = list(placed.values())
        boxes = np.array(list(placed))
        first = boxes[:, :2].min(axis=0)
        self._boxes = boxes - np.tile(first, 2)
        """For each tile, its first column and row, and those after its last."""
        self.width, self.height = self._boxes[:, 2:].max(axis=0).tolist()
        corner = self.places(np.array([complex(*first) - (0.5 + 0.5j)]))[0]
        _, across_x, down_x, _, across_y, down_y = self.transform
        self.transform = corner.real, across_x, down_x, corner.imag, across_y, down_y

    def _placed(self, tiles: Sequence[Tile], *, in_degrees: bool) -> dict[tuple[int, ...], Tile]:
        """Key each tile by its box of cells on the first one's grid. Raise if one does not fit."""
        placed: dict[tuple[int, ...], Tile] = {}
        for tile in tiles:
            x, across_x, down_x, y, across_y, down_y = tile.header.transform
            x -= 360 * round((x - self.transform[0]) / 360) * in_degrees
            width = tile.header.width
            height = tile.header.height
            sides = np.array(
                [0, width * complex(across_x, across_y), height * complex(down_x, down_y)]
            )
            corners = self.cells(complex(x, y) + sides) + (0.5 + 0.5j)
            first = corners[0].round()
            if abs(corners - first - [0, width, 1j * height]).max() > _OFF_THE_GRID:
                raise _no_common_grid(
                    self.name, tr("differ in their cells, or lie between each other's")
                )
            box = (
                int(first.real),
                int(first.imag),
                int(first.real) + width,
                int(first.imag) + height,
            )
            one, other = (title_of(x.name) for x in (placed.setdefault(box, tile), tile))
            if one.removesuffix(".gz") != other.removesuffix(".gz"):  # Else it is a packed copy.
                text = tr(
                    "The terrain's files {0} and {1} cover the same ground. Give only the heights."
                )
                raise SspError(text.format(one, other))
        return placed

    def metres(self, window: Window, step: int = 1) -> Array:
        """The heights at every so many cells of a window, with NaN where no tile has one."""
        first = np.array(window[:2])
        size = np.array(window[2:])
        heights = np.full(-(-size[::-1] // step), np.nan, np.float32)
        low = np.maximum(self._boxes[:, :2], first)
        high = np.minimum(self._boxes[:, 2:], first + size)
        begin = -((first - low) // step)
        end = -((first - high) // step)
        for k in np.flatnonzero((begin < end).all(axis=1)):
            part = heights[begin[k, 1] : end[k, 1], begin[k, 0] : end[k, 0]]
            column, row = (low[k] - self._boxes[k, :2]).tolist()
            width, height = (high[k] - low[k]).tolist()
            # Where tiles overlap, the lower of two heights may be a fill along an edge.
            np.fmax(part, self._tiles[k].metres((column, row, width, height), part.shape), out=part)
        return heights

    def places(self, cells: Array) -> Array:
        """Convert cells to the raster's own coordinates."""
        x, across_x, down_x, y, across_y, down_y = self.transform
        across = complex(across_x, across_y)
        down = complex(down_x, down_y)
        return complex(x, y) + (cells.real + 0.5) * across + (cells.imag + 0.5) * down

    def cells(self, places: Array) -> Array:
        """Convert the raster's own coordinates to cells: the reverse of `places`."""
        x, across_x, down_x, y, across_y, down_y = self.transform
        east = places.real - x
        north = places.imag - y
        column = east * down_y - north * down_x
        row = north * across_x - east * across_y
        return (column + 1j * row) / (across_x * down_y - down_x * across_y) - (0.5 + 0.5j)

    @property
    def fits_degrees(self) -> bool:
        """Whether its coordinates could be degrees, as those in metres seldom can."""
        corners = self.places(np.array([0, complex(self.width - 1, self.height - 1)]))
        in_range = (abs(corners.real) <= 360).all() and (abs(corners.imag) <= 90.001).all()
        return bool(in_range and abs(complex(*self.transform[1::3])) < 0.5)
