"""A hillshade of the terrain, under the result's layers."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsHillshadeRenderer, QgsRasterLayer

from ..common import tr
from .groups import RESULT_PROPERTY

_SOURCE = "secure_corridor/shaded"
_METRES_A_DEGREE = 111_000


def shade(project: Any, terrain: Any) -> None:
    """Add a hillshade just over the terrain's layer, once: if it is removed, it stays away."""
    node = project.layerTreeRoot().findLayer(terrain)
    if node is None or terrain.customProperty(_SOURCE):
        return
    terrain.setCustomProperty(_SOURCE, True)
    layer = hillshade(terrain.source(), terrain.crs())
    layer.setName(tr("Hillshade of {0}").format(terrain.name()))
    layer.setCustomProperty(RESULT_PROPERTY, "hillshade")
    project.addMapLayer(layer, False)
    node.parent().insertLayer(node.parent().children().index(node), layer)


def hillshade(path: str, crs: Any) -> QgsRasterLayer:
    """Make a layer that shows a raster of heights as a smooth hillshade, lit from the northwest."""
    layer = QgsRasterLayer(path)
    layer.setCrs(crs := crs if crs.isValid() else layer.crs())
    renderer = QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 45)
    renderer.setZFactor(1 / _METRES_A_DEGREE if crs.isGeographic() else 1)
    layer.setRenderer(renderer)
    provider = layer.dataProvider()  # Unless the heights are smoothed first, each cell shows.
    provider.enableProviderResampling(True)
    provider.setZoomedInResamplingMethod(provider.ResamplingMethod.Bilinear)
    provider.setZoomedOutResamplingMethod(provider.ResamplingMethod.Bilinear)
    layer.setResamplingStage(Qgis.RasterResamplingStage.Provider)
    layer.brightnessFilter().setBrightness(40)
    return layer
