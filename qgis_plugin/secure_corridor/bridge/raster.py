"""Raster layers as the core's terrain. GDAL reads them, in whichever thread asks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable

import numpy as np
from osgeo import gdal

from ..core.common.arrays import Array
from ..core.common.language import tr
from ..core.terrain.files import title_of, unreadable, why_unopened
from ..core.terrain.raster import Raster, open_terrain
from ..core.terrain.tile import Given, Header, Window
from .source import RasterSource
from .toolkit import QgisToolkit


def raster_of(
    sources: Sequence[RasterSource],
    unit: str | None,
    toolkit: QgisToolkit,
    warn: Callable[[str], object],
) -> Raster:
    """Open layers as one terrain, with the CRS and the voids that each has in QGIS."""
    given = []
    for one in sources:
        if one.provider != "gdal":
            raise unreadable(one.name, tr("it is not a file on this computer"))
        given.append(Given(one.path, toolkit.name(one.crs), one.voids, one.uses_nodata, one.name))
    return open_terrain(_GDAL, toolkit, given, unit, warn)


class _Gdal:
    """Each reading opens the file anew. GDAL may raise or return None, as others have set it."""

    def header(self, name: str) -> Header:
        """Read a raster's size, position and CRS, and how its first band stores heights."""
        file = _opened(name)
        bands = [file.GetRasterBand(k + 1) for k in range(file.RasterCount)]
        colours = [
            gdal.GetColorInterpretationName(x.GetColorInterpretation()).lower() for x in bands
        ]
        size = (file.RasterXSize, file.RasterYSize)
        driver = file.GetDriver().ShortName
        header = Header(driver, *size, file.GetGeoTransform(), file.GetProjection(), colours)
        if not bands:
            return header
        return header._replace(
            is_bytes=bands[0].DataType == gdal.GDT_Byte,
            scale=bands[0].GetScale() or 1.0,
            offset=bands[0].GetOffset() or 0.0,
            unit=(bands[0].GetUnitType() or "").strip(),
            vrt="".join(file.GetMetadata("xml:VRT") or ()) if driver == "VRT" else "",
        )

    def read(
        self, name: str, band: int, window: Window, shape: tuple[int, int], masked: bool
    ) -> Array:
        """Read a window of one band, resampled to `shape`, with NaN where there is no data."""
        file = _opened(name)
        own = file.GetRasterBand(band)
        try:
            stored = own.ReadRaster(*window, *shape[::-1], buf_type=gdal.GDT_Float32)
            mask = own.GetMaskBand().ReadRaster(*window, *shape[::-1], buf_type=gdal.GDT_Byte)
        except RuntimeError as error:
            raise unreadable(title_of(name), error) from error
        if stored is None or mask is None:
            raise unreadable(title_of(name), gdal.GetLastErrorMsg())
        known = np.frombuffer(mask, np.uint8) > 0
        known |= not masked and own.GetMaskFlags() == gdal.GMF_NODATA
        return np.where(known, np.frombuffer(stored, np.float32), np.float32(np.nan)).reshape(shape)


_GDAL = _Gdal()


def _opened(name: str) -> Any:
    """Open a raster with GDAL, or raise an error that says why it cannot be opened."""
    try:
        file = gdal.Open(name)
    except RuntimeError as error:
        raise why_unopened(name, error) from error
    if file is None:
        raise why_unopened(name, gdal.GetLastErrorMsg())
    return file
