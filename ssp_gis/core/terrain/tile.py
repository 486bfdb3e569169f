"""One raster file: whether it holds heights, in which unit, and where it has none."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..common.arrays import Array
from ..common.errors import SspError
from ..common.language import tr
from ..common.lengths import HEIGHT_UNITS, height_unit
from .files import Rectangle, file_behind, sources_of, stamp_of, title_of, unreadable

_SERVICES = ("WMS", "WMTS", "WCS", "STACIT", "STACTA", "OGCAPI", "PostGISRaster")
_TEXT_FORMATS = ("AAIGrid", "USGSDEM", "XYZ")
_MOST_CELLS_HELD = 1 << 24
"""A packed or a text file must be read from its start. Up to this size it is read once, whole."""
_MOST_NESTED = 8
_VERTICAL_UNIT = re.compile(r'(?s)VERT(?:_CS|CRS)\[.*?UNIT\["([^"]*)"')

Window = tuple[int, int, int, int]
"""A first column and row, a width and a height."""


class Header(NamedTuple):
    """What GDAL says of a raster, and of its first band."""

    driver: str
    width: int
    height: int
    transform: tuple[float, ...]
    """GDAL's six numbers, from a column and a row to x and y."""
    wkt: str
    colours: Sequence[str]
    """The meaning of each band, in lower case, such as "gray", "palette" or "alpha"."""
    is_bytes: bool = False
    scale: float = 1.0
    offset: float = 0.0
    unit: str = ""
    vrt: str = ""
    """Its XML, if it is a VRT."""


class Gdal(Protocol):
    """A front end's binding. It raises `why_unopened` or `unreadable`, and works in any thread."""

    def header(self, name: str) -> Header: ...

    def read(
        self, name: str, band: int, window: Window, shape: tuple[int, int], masked: bool
    ) -> Array:
        """The stored values as float32, thinned to a shape. If `masked`, a void is NaN."""


class Given(NamedTuple):
    """A file or a folder of the terrain, with what the user has set for it in QGIS."""

    path: str
    crs: str | None = None
    voids: Sequence[tuple[float, float]] = ()
    """Ranges of values, after the scale and the offset, that are no data."""
    uses_nodata: bool = True
    """Whether the file's own value for no data counts."""
    title: str = ""


class NoHeights(SspError):
    """A raster is a picture, or something else than an elevation model."""


class Tile(NamedTuple):
    """A raster of heights, ready to be read."""

    gdal: Gdal
    name: str
    given: Given
    header: Header
    stamp: Any
    """The size and time of its file, and of the files that it is made of."""
    unit: str
    """A key of `HEIGHT_UNITS`, or nothing if none is stated."""
    covered: Sequence[Rectangle]
    """Where it has a source. Elsewhere a VRT gives 0."""

    @property
    def crs(self) -> str | None:
        return self.given.crs or self.header.wkt or None

    def metres(self, window: Window, shape: tuple[int, int]) -> Array:
        """The heights in a window, thinned to a shape, with NaN where the file has none."""
        header = self.header
        with np.errstate(over="ignore", invalid="ignore"):
            values = self._band(1, window, shape) * np.float32(header.scale) + np.float32(
                header.offset
            )
            known = self._covers(window, shape)
            if len(header.colours) == 2:
                known &= self._band(2, window, shape) > 0
            for low, high in self.given.voids:  # As float32, a typed value is a little off.
                known &= ~((values >= low - 1e-6 * abs(low)) & (values <= high + 1e-6 * abs(high)))
            return np.where(known, values * np.float32(HEIGHT_UNITS[self.unit or "m"]), np.nan)

    def _band(self, band: int, window: Window, shape: tuple[int, int]) -> Array:
        """Read a band's stored values in a window, from a cache if the file is slow to seek in."""
        header = self.header
        masked = self.given.uses_nodata
        if stamp_of(self.name) != self.stamp[0]:
            raise SspError(
                tr("The terrain {0} has changed. Make the rules again.").format(title_of(self.name))
            )
        is_slow = self.name.startswith("/vsi") or header.driver in _TEXT_FORMATS
        if not is_slow or header.width * header.height > _MOST_CELLS_HELD:
            return self.gdal.read(self.name, band, window, shape, masked)
        gdal: Any = self.gdal
        whole = _whole(gdal, self.name, band, (header.height, header.width), masked, self.stamp)
        columns, rows = (centres.astype(int) for centres in _centres(window, shape))
        return whole[np.ix_(rows, columns)]

    def _covers(self, window: Window, shape: tuple[int, int]) -> Array:
        """Mark the cells of a thinned window that lie where the raster has a source."""
        covered = np.zeros(shape, bool)
        (columns, rows) = _centres(window, shape)
        for column, row, width, height in self.covered:
            across = columns.searchsorted([column, column + width])
            down = rows.searchsorted([row, row + height])
            covered[slice(*down), slice(*across)] = True
        return covered


def _centres(window: Window, shape: tuple[int, int]) -> tuple[Array, Array]:
    """The columns and the rows at the middles of a thinned window's cells."""
    column, row, width, height = window
    return (
        column + (np.arange(shape[1]) + 0.5) * width / shape[1],
        row + (np.arange(shape[0]) + 0.5) * height / shape[0],
    )


@functools.lru_cache(maxsize=8)
def _whole(gdal: Any, name: str, band: int, shape: tuple[int, int], masked: bool, _: Any) -> Array:
    return gdal.read(name, band, (0, 0, shape[1], shape[0]), shape, masked)


def open_tile(gdal: Gdal, name: str, given: Given, unit: str | None) -> Tile:
    """Raise unless this can be a grid of heights. `unit` replaces what the raster says."""
    contents = _contents(gdal, name, 0)
    header = contents.header
    title = given.title or title_of(name)
    stated = [header.unit, _vertical_unit(header.wkt), _vertical_unit(given.crs or "")]
    if not (unit or any(stated)) and len({*map(height_unit, contents.units)}) > 1:
        text = tr("The tiles of the terrain {0} differ in their unit. Give the tiles themselves.")
        raise SspError(text.format(title))
    words = unit or next(filter(None, [*stated, *contents.units]), "")

    _, across_x, down_x, _, across_y, down_y = header.transform
    if list(header.colours[1:]) not in ([], ["alpha"]):
        fault = tr("has {0} bands, where heights take one").format(len(header.colours))
    elif header.colours[0] == "palette":
        fault = tr("holds the colours of a picture")
    elif header.is_bytes and not (unit or contents.says_heights):
        fault = tr("holds only bytes with no unit, as a hillshade or another picture does")
    elif words and height_unit(words) is None:
        fault = tr("has the unit '{0}', which is neither metres nor feet").format(words)
    elif tuple(header.transform) == (0, 1, 0, 0, 0, 1) or across_x * down_y == down_x * across_y:
        fault = tr("does not say where on the ground it lies")
    else:
        key = height_unit(words) or ""
        return Tile(gdal, name, given, header, contents.stamps, key, contents.covered)
    text = tr(
        "The terrain {0} {1}. Give an elevation model: one band of heights, such as a GeoTIFF or "
        "an SRTM .hgt file."
    )
    raise NoHeights(text.format(title, fault))


class _Contents(NamedTuple):
    """What a raster comes to, with the sources of a VRT at any depth."""

    header: Header
    stamps: tuple[Any, ...]
    units: list[str]
    """The units that its sources state."""
    says_heights: bool
    """Whether it has a scale or a unit of its own. A hillshade may inherit a vertical CRS."""
    covered: list[Rectangle]


def _contents(gdal: Gdal, name: str, depth: int) -> _Contents:
    """Read a raster's header, and those of a VRT's sources at any depth. Refuse a server."""
    file_behind(name)
    header = gdal.header(name)
    if header.driver in _SERVICES or depth > _MOST_NESTED:
        raise unreadable(title_of(name), tr("it points to a server, or to a file that is missing"))
    if not header.colours:
        raise unreadable(title_of(name), tr("it has no band, or several rasters"))
    whole = (0.0, 0.0, float(header.width), float(header.height))
    says_heights = (header.scale, header.offset) != (1, 0)
    says_heights |= bool(header.unit) and not _vertical_unit(header.wkt)

    stamps = [stamp_of(name)]
    units = []
    covered = []
    for source in sources_of(name, header.vrt):
        own = _contents(gdal, source.name, depth + 1)
        stamps += own.stamps
        if not source.is_rescaled:
            units += [*filter(None, [own.header.unit, _vertical_unit(own.header.wkt)])][
                :1
            ] or own.units
        if _vertical_unit(own.header.wkt):  # Then the VRT's unit is only a copy of that.
            says_heights &= own.says_heights or (header.scale, header.offset) != (1, 0)
        else:
            says_heights |= own.says_heights
        if source.placed is None:
            covered.append(whole)
        else:
            taken = source.taken or (0, 0, own.header.width, own.header.height)
            covered += [_placed(part, taken, source.placed) for part in own.covered]
    return _Contents(header, tuple(stamps), units, says_heights, covered or [whole])


def _placed(part: Rectangle, taken: Rectangle, placed: Rectangle) -> Rectangle:
    """Where a part of a source lies in its VRT, which has the rectangle `taken` at `placed`."""
    start = np.array(taken[:2])
    size = np.array(taken[2:])
    corners = np.array([part[:2], np.add(part[:2], part[2:])])
    low, high = placed[:2] + ((corners - start) / size).clip(0, 1) * placed[2:]
    return low[0], low[1], high[0] - low[0], high[1] - low[1]


def _vertical_unit(wkt: str) -> str:
    found = _VERTICAL_UNIT.search(wkt)
    return found[1] if found else ""
