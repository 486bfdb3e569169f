"""Which of the project's layers to offer as an input: never one of the plugin's own results."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsVectorLayer, QgsWkbTypes

from ..common import SCOPE
from .legend import is_result

_POINT, _POLYGON = (
    QgsWkbTypes.geometryType(QgsWkbTypes.parseType(name)) for name in ("Point", "Polygon")
)


def point_layers(project: Any) -> list[Any]:
    return _inputs(project, _POINT)


def likeliest_sites(project: Any, active: Any) -> Any:
    """The active layer of points, the panel's choice, or the topmost that will do; else None."""
    points = point_layers(project)
    chosen = project.mapLayer(project.readEntry(SCOPE, "sites")[0])
    if active in points:
        return active
    if chosen is not None:
        return chosen
    return next(iter(points + _inputs(project, _POLYGON)), None)


def _inputs(project: Any, kind: Any) -> list[Any]:
    layers = [node.layer() for node in project.layerTreeRoot().findLayers()]
    vectors = [layer for layer in layers if isinstance(layer, QgsVectorLayer)]
    return [layer for layer in vectors if layer.geometryType() == kind and not is_result(layer)]
