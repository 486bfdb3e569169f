"""The terrain as a hillshade: a layer under the result's, and a picture for the report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from osgeo import gdal
from qgis.core import Qgis, QgsHillshadeRenderer, QgsRasterLayer
from qgis.PyQt.QtGui import QImage, qRgba

from ..common import tr
from ..core.common.errors import SspError
from ..core.terrain.files import rasters_in, title_of
from .legend import RESULT_PROPERTY

_WAS_SHADED = "secure_corridor/shaded"
_METRES_A_DEGREE = 111_000
_VOID = -32768
_FLAT = 181
"""The grey that GDAL gives to level ground. Darker ones are drawn as shadow."""


def shade(project: Any, terrain: Any) -> None:
    """Add a hillshade just over the terrain's layer. If the user removes it, it stays away."""
    node = project.layerTreeRoot().findLayer(terrain)
    drop_other_shades(project, terrain)
    if node is None or terrain.customProperty(_WAS_SHADED):
        return
    terrain.setCustomProperty(_WAS_SHADED, True)
    if not _shades(project):  # A copy of the terrain's layer may have brought it.
        layer = _hillshade(terrain)
        project.addMapLayer(layer, False)
        node.parent().insertLayer(node.parent().children().index(node), layer)


def drop_other_shades(project: Any, terrain: Any) -> None:
    """Remove each hillshade that does not show this layer as it is now. It may be None."""
    shown = terrain and (terrain.source(), terrain.crs())
    if stale := [x.id() for x in _shades(project) if (x.source(), x.crs()) != shown]:
        project.removeMapLayers(stale)
        for layer in project.mapLayers().values():
            layer.removeCustomProperty(_WAS_SHADED)


def _shades(project: Any) -> list[Any]:
    layers = project.mapLayers().values()
    return [layer for layer in layers if layer.customProperty(RESULT_PROPERTY) == "hillshade"]


def _hillshade(terrain: Any) -> QgsRasterLayer:
    """Make a layer that shows a raster of heights as a smooth hillshade, lit from the northwest."""
    layer = QgsRasterLayer(terrain.source(), tr("Hillshade of {0}").format(terrain.name()))
    layer.setCustomProperty(RESULT_PROPERTY, "hillshade")
    layer.setCrs(terrain.crs())
    renderer = QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 45)
    renderer.setZFactor(1 / _METRES_A_DEGREE if terrain.crs().isGeographic() else 1)
    layer.setRenderer(renderer)
    provider = layer.dataProvider()  # Unless the heights are smoothed first, each cell shows.
    provider.enableProviderResampling(True)
    provider.setZoomedInResamplingMethod(provider.ResamplingMethod.Bilinear)
    provider.setZoomedOutResamplingMethod(provider.ResamplingMethod.Bilinear)
    layer.setResamplingStage(Qgis.RasterResamplingStage.Provider)
    layer.brightnessFilter().setBrightness(40)
    return layer


def shaded_image(terrain: Sequence[tuple[str, str]], plane: str, box: Any, size: Any) -> QImage:
    """Have GDAL shade the hills within a box of the plane. Raises if it cannot read them.

    `terrain` has the path of each raster or folder, and a CRS as WKT if one overrides its own.
    """
    width, height = size.width(), size.height()
    heights = gdal.GetDriverByName("MEM").Create("", width, height, 1, gdal.GDT_Float32)
    heights.SetProjection(plane)
    heights.SetGeoTransform(
        (box.xMinimum(), box.width() / width, 0, box.yMaximum(), 0, -box.height() / height)
    )
    heights.GetRasterBand(1).SetNoDataValue(_VOID)
    heights.GetRasterBand(1).Fill(_VOID)
    for path, crs in terrain:
        for name in rasters_in(path):
            _warp_into(heights, name, crs)
    shade = gdal.DEMProcessing("", heights, "hillshade", format="MEM", computeEdges=True)
    greys = shade.ReadRaster()
    if not any(greys):
        raise _unreadable(terrain[0][0])
    image = QImage(bytes(greys), width, height, width, QImage.Format.Format_Indexed8).copy()
    shadows = (qRgba(0, 0, 0, max(_FLAT + 15 - grey, 0)) for grey in range(1, 256))
    image.setColorTable([0, *shadows])
    return image


def _warp_into(heights: Any, name: str, crs: str) -> None:
    """Reproject one raster into a grid. One that has no CRS at all is in degrees."""
    try:
        source = gdal.Open(name)
        own = source and (crs or source.GetProjection() or "EPSG:4326")
        done = source and gdal.Warp(heights, source, srcSRS=own, resampleAlg="bilinear")
    except RuntimeError:  # If anyone has turned GDAL's exceptions on.
        done = None
    if not done:
        raise _unreadable(name)


def _unreadable(path: str) -> SspError:
    text = tr("The report was not written, as its map would lack the terrain {0}. Check that file.")
    return SspError(text.format(title_of(path)))
