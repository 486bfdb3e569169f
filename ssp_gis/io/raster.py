"""Read rasters of ground heights with rasterio. Their cells are read as they are needed."""

from __future__ import annotations

import contextlib
import os
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..core.common.arrays import Array
from ..core.common.errors import SspError
from ..core.terrain.files import title_of, unreadable, why_unopened
from ..core.terrain.raster import Raster, open_terrain
from ..core.terrain.tile import Given, Header, Window
from ..geo.notes import require, warn
from ..geo.toolkit import GeoToolkit
from .formats.gdal import existing_file


def open_raster(paths: Any, unit: str | None = None) -> Raster:
    """Open a raster, a folder or a ZIP of them, or a list of these, as one terrain."""
    paths = list(paths) if isinstance(paths, list | tuple) else [paths]
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise SspError(
            f"The terrain must be the path of a raster, or a list of them, not {paths!r:.60}."
        )
    return open_terrain(_RASTERIO, GeoToolkit(), [Given(_name(path)) for path in paths], unit, warn)


def _name(path: str | os.PathLike[str]) -> str:
    """An absolute path, unless it is one of GDAL's own names, such as GPKG:file:table."""
    text = os.path.expanduser(path)
    if os.path.isdir(text):
        return os.path.abspath(text)
    is_gdals = not os.path.exists(text) and re.match(r"/vsi|[A-Za-z]\w+:(?!//)", text)
    return text if is_gdals else str(existing_file(Path(text)).absolute())


class _Rasterio:
    """Reads rasters for the core. It opens a file anew each time, so any thread may call it."""

    def header(self, name: str) -> Header:
        """Read a raster's size, place and CRS, and the scale and unit of its first band."""
        with _opened(name) as file:
            place = file.transform.to_gdal()
            wkt = file.crs.to_wkt() if file.crs else ""
            colours = [colour.name for colour in file.colorinterp] if file.count else []
            header = Header(file.driver, file.width, file.height, place, wkt, colours)
            if not colours:
                return header
            return header._replace(
                is_bytes=file.dtypes[0] == "uint8",
                scale=file.scales[0],
                offset=file.offsets[0],
                unit=(file.units[0] or "").strip(),
                vrt="".join(file.tags(ns="xml:VRT").values()) if file.driver == "VRT" else "",
            )

    def read(
        self, name: str, band: int, window: Window, shape: tuple[int, int], masked: bool
    ) -> Array:
        """Read a window of a band, resampled to `shape`. Masked cells come back as NaN."""
        column, row, width, height = window
        part = (row, row + height), (column, column + width)
        with _opened(name) as file:
            values = file.read(band, window=part, out_shape=shape, masked=masked)
        with np.errstate(over="ignore"):
            return np.ma.filled(values.astype(np.float32), np.nan)


_RASTERIO = _Rasterio()


@contextlib.contextmanager
def _opened(name: str) -> Iterator[Any]:
    """Open a raster, and turn rasterio's errors into ours."""
    rasterio = require("rasterio", "Terrain")
    errors = rasterio.errors.RasterioError, OSError  # Before 1.4 it raises a plain OSError.
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            file = rasterio.open(name)
    except errors as error:
        raise why_unopened(name, error) from error
    try:
        with file:
            yield file
    except errors as error:
        raise unreadable(title_of(name), error.__cause__ or error) from error
