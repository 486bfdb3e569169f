"""The report's map: a result's file in its default styles, drawn by QGIS with no window."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QBuffer, QIODevice, QRectF, QSize, Qt
from qgis.PyQt.QtGui import QColor, QImage, QPainter

from ..common import since, tr
from ..core.common.phrases import distance
from ..core.results.report.page import Picture
from ..core.terrain.files import rasters_in
from .groups import titles
from .shading import hillshade
from .storage import layer_uri

_WIDTH = 1400
_DPI = 190
_STRIP = 70
"""In pixels. The strip under the map holds the scale bar."""
_MOST_NUMBERED = 70
_LEFT_OUT = (
    "disks",
    "baseline_cells",
    "guards",
    "build_zones",
    "wavefront",
    "sites",
    "reach",
    "coverage",
)


def picture_of(file: Path, context: Any, terrain: Sequence[Any] = ()) -> Picture:
    """Draw a result's file as a PNG map with its legend.

    `terrain` has the `path` and the `crs` of each raster to shade, or of a folder of them.
    """
    names = (name for name in titles() if name not in _LEFT_OUT)
    layers = {x: core.QgsVectorLayer(layer_uri(file, x), titles()[x], "ogr") for x in names}
    layers = {name: x for name, x in layers.items() if x.isValid() and x.featureCount()}
    n_sites = layers["cells"].featureCount()
    framed = [
        "served" if "served" in layers else "cells",
        "path",
        "baseline_path",
        "standing_sites",
    ]
    if "nearby_sites" in layers:  # It is a route.
        framed = ["stretches", "inserted_sites", "secured_sites"]
        del layers["study_area"]
    if "served" in layers or "stretches" in layers:
        del layers["cells"]
    if "inserted_sites" not in layers:  # Then the baseline is the plan itself.
        layers.pop("baseline_path", None)
    if n_sites > _MOST_NUMBERED:
        _name_only_the_places(layers)
    extent, *others = (layers[name].extent() for name in framed if name in layers)
    for other in others:
        extent.combineExtentWith(other)
    shaded = [hillshade(name, one.crs) for one in terrain for name in rasters_in(one.path)]
    settings = _settings([*layers.values(), *shaded], extent, context)
    return Picture(_png(_drawn(settings)), [row for x in layers.values() for row in _legend(x)])


def _name_only_the_places(layers: dict[str, Any]) -> None:
    """Label only the ends and terminals, and shrink the markers, which would hide each other."""
    for name in {"inserted_sites", "secured_sites"} & set(layers):
        for symbol in layers[name].renderer().symbols(core.QgsRenderContext()):
            symbol.setSize(symbol.size() * 0.55)
        labels = layers[name].labeling().settings()
        places = "role IN ('start', 'end', 'terminal')" if name == "secured_sites" else "false"
        labels.fieldName = f"if({places}, {labels.fieldName}, NULL)"
        labels.isExpression = True
        layers[name].setLabeling(core.QgsVectorLayerSimpleLabeling(labels))


def _settings(layers: list[Any], extent: Any, context: Any) -> Any:
    """Set up a map of these layers, of a fixed width, with a margin around the extent."""
    extent = extent.buffered(0.14 * max(extent.width(), extent.height()))
    shape = min(max(extent.height() / extent.width(), 0.5), 1.1)
    settings = core.QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[0].crs())
    settings.setTransformContext(context)
    settings.setOutputSize(QSize(_WIDTH, round(_WIDTH * shape)))
    settings.setOutputDpi(_DPI)
    settings.setExtent(extent)
    labelling = settings.labelingEngineSettings()  # No name may run off the edge.
    flags = core.Qgis.LabelingFlag if since(30) else core.QgsLabelingEngineSettings.Flag
    labelling.setFlag(flags.UsePartialCandidates, False)
    settings.setLabelingEngineSettings(labelling)
    return settings


def _drawn(settings: Any) -> QImage:
    """Render the map, with a frame and a scale bar below it."""
    height = settings.outputSize().height()
    image = QImage(_WIDTH, height + _STRIP, QImage.Format.Format_ARGB32_Premultiplied)
    for set_resolution in (image.setDotsPerMeterX, image.setDotsPerMeterY):
        set_resolution(round(_DPI / 0.0254))
    painter = QPainter(image)
    core.QgsMapRendererCustomPainterJob(settings, painter).renderSynchronously()
    painter.fillRect(0, height, _WIDTH, _STRIP, QColor("white"))
    painter.setPen(QColor("black"))
    painter.drawRect(0, 0, _WIDTH - 1, height)
    metres = _metres_a_pixel(settings)
    power = 10.0 ** math.floor(math.log10(metres * _WIDTH / 5))
    shown = max(k * power for k in (1, 2, 5) if k * power <= metres * _WIDTH / 5 or k == 1)
    painter.fillRect(QRectF(10, height + 30, shown / metres, 8), QColor("black"))
    text = (
        distance(shown) if settings.destinationCrs().isValid() else tr("{0:g} units").format(shown)
    )
    beside = QRectF(25 + shown / metres, height, _WIDTH / 2, _STRIP)
    painter.drawText(beside, Qt.AlignmentFlag.AlignVCenter, text)
    painter.end()
    return image


def _metres_a_pixel(settings: Any) -> float:
    """Measure the metres on the ground that a pixel spans at the middle of the map."""
    step = settings.mapUnitsPerPixel()
    middle = settings.visibleExtent().center()
    if not settings.destinationCrs().isValid():
        return float(step)
    ruler = core.QgsDistanceArea()
    ruler.setSourceCrs(settings.destinationCrs(), settings.transformContext())
    ruler.setEllipsoid("EPSG:7030")
    return float(ruler.measureLine(middle, core.QgsPointXY(middle.x() + step, middle.y())))


def _legend(layer: Any) -> list[tuple[bytes, str]]:
    items = (item for item in layer.renderer().legendSymbolItems() if item.symbol() is not None)
    return [(_png(x.symbol().asImage(QSize(22, 22))), x.label() or layer.name()) for x in items]


def _png(image: QImage) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    image.save(buffer, "PNG")
    return bytes(buffer.data())
