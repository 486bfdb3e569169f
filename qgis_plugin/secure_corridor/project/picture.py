"""The report's map: a result's file in its default styles, drawn by QGIS with no window."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from osgeo import ogr, osr
from qgis import core
from qgis.PyQt.QtCore import QBuffer, QIODevice, QRectF, QSize, Qt
from qgis.PyQt.QtGui import QColor, QImage, QPainter

from ..common import since, tr
from ..core.common.errors import SspError
from ..core.common.phrases import distance
from ..core.results.report.page import Picture
from .legend import titles
from .shading import shaded_image
from .storage import layer_uri

_WIDTH = 1400
_DPI = 190
_STRIP = 70
"""In pixels. The strip under the map holds the scale bar."""
_MOST_NUMBERED = 70
_EARTH_CENTRED = 4978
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


def picture_of(file: Path, terrain: Sequence[tuple[str, str]] = ()) -> Picture:
    """Draw a result's file as a PNG map with its legend. Raises rather than leave a layer out.

    `terrain` has the path of each raster to shade, or of a folder of them, and its CRS as WKT.
    QGIS reprojects nothing here: a CRS from its caches may be that of a thread that has ended.
    """
    names = (name for name in titles() if name not in _LEFT_OUT)
    layers = {x: core.QgsVectorLayer(layer_uri(file, x), titles()[x], "ogr") for x in names}
    stored, plane = _contents(file)
    if unread := [name for name in stored if name in layers and not layers[name].isValid()]:
        raise _not_drawn(titles()[unread[0]])
    layers = {name: x for name, x in layers.items() if name in stored and x.featureCount()}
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
    settings = _settings(list(layers.values()), extent)
    hills = (
        shaded_image(terrain, plane, settings.visibleExtent(), settings.outputSize())
        if terrain
        else None
    )
    image = _drawn(settings, hills, plane)
    return Picture(_png(image), [row for x in layers.values() for row in _legend(x)])


def _contents(file: Path) -> tuple[list[str], str]:
    """Read the names of a result's layers, and its plane as WKT."""
    if (source := ogr.Open(str(file))) is None:
        raise _not_drawn(file.name)
    plane = source.GetLayerByName("cells").GetSpatialRef()
    wkt = plane.ExportToWkt() if plane and plane.IsProjected() else ""
    return [layer.GetName() for layer in source], wkt


def _not_drawn(what: str) -> SspError:
    text = tr("The report was not written, as its map would lack '{0}'. Solve again, and retry.")
    return SspError(text.format(what))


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


def _settings(layers: list[Any], extent: Any) -> Any:
    """Set up a map of these layers, of a fixed width, with a margin around the extent."""
    extent = extent.buffered(0.14 * max(extent.width(), extent.height()))
    shape = min(max(extent.height() / extent.width(), 0.5), 1.1)
    settings = core.QgsMapSettings()
    settings.setLayers(layers)
    settings.setBackgroundColor(QColor(0, 0, 0, 0))
    settings.setOutputSize(QSize(_WIDTH, round(_WIDTH * shape)))
    settings.setOutputDpi(_DPI)
    settings.setExtent(extent)
    labelling = settings.labelingEngineSettings()  # No name may run off the edge.
    flags = core.Qgis.LabelingFlag if since(30) else core.QgsLabelingEngineSettings.Flag
    labelling.setFlag(flags.UsePartialCandidates, False)
    settings.setLabelingEngineSettings(labelling)
    return settings


def _drawn(settings: Any, hills: QImage | None, plane: str) -> QImage:
    """Render the map over any hills, with a frame and a scale bar below it."""
    height = settings.outputSize().height()
    image = QImage(_WIDTH, height + _STRIP, QImage.Format.Format_ARGB32_Premultiplied)
    for set_resolution in (image.setDotsPerMeterX, image.setDotsPerMeterY):
        set_resolution(round(_DPI / 0.0254))
    image.fill(Qt.GlobalColor.transparent)
    painter = QPainter(image)
    job = core.QgsMapRendererCustomPainterJob(settings, painter)
    job.renderSynchronously()
    painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_DestinationOver)
    if hills is not None:
        painter.drawImage(0, 0, hills)
    painter.fillRect(0, 0, _WIDTH, height, QColor("white"))
    painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceOver)
    painter.fillRect(0, height, _WIDTH, _STRIP, QColor("white"))
    painter.setPen(QColor("black"))
    painter.drawRect(0, 0, _WIDTH - 1, height)
    metres = _metres_a_pixel(settings, plane)
    power = 10.0 ** math.floor(math.log10(metres * _WIDTH / 5))
    shown = max(k * power for k in (1, 2, 5) if k * power <= metres * _WIDTH / 5 or k == 1)
    painter.fillRect(QRectF(10, height + 30, shown / metres, 8), QColor("black"))
    text = distance(shown) if plane else tr("{0:g} units").format(shown)
    beside = QRectF(25 + shown / metres, height, _WIDTH / 2, _STRIP)
    painter.drawText(beside, Qt.AlignmentFlag.AlignVCenter, text)
    painter.end()
    for error in job.errors():
        raise _not_drawn(next(x.name() for x in settings.layers() if x.id() == error.layerID))
    return image


def _metres_a_pixel(settings: Any, plane: str) -> float:
    """Measure a pixel on the ground, at the middle of the map. With no CRS, it is in map units."""
    step = settings.mapUnitsPerPixel()
    if not plane:
        return float(step)
    middle = settings.visibleExtent().center()
    flat, solid = osr.SpatialReference(plane), osr.SpatialReference()
    flat.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    solid.ImportFromEPSG(_EARTH_CENTRED)
    ends = [(middle.x() + k * step, middle.y(), 0.0) for k in (0, 1)]
    return math.dist(*osr.CoordinateTransformation(flat, solid).TransformPoints(ends))


def _legend(layer: Any) -> list[tuple[bytes, str]]:
    items = (item for item in layer.renderer().legendSymbolItems() if item.symbol() is not None)
    return [(_png(x.symbol().asImage(QSize(22, 22))), x.label() or layer.name()) for x in items]


def _png(image: QImage) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    image.save(buffer, "PNG")
    return bytes(buffer.data())
