"""An earlier result's file, read as plain values. It needs no numpy."""

from __future__ import annotations

import os
from typing import Any

from osgeo import ogr

from ..common import tr
from ..core.common.errors import SspError
from ..core.common.version import FORMAT_VERSION
from ..core.rules.earlier_result import BUILT_LAYERS, EarlierResult


def from_result(path: str) -> EarlierResult:
    """Read the layers that the rule `built` needs from a result's GeoPackage."""
    name = os.path.basename(path)
    text = tr("{0} is missing, or is not a whole corridor or tree. Choose a result's GeoPackage.")
    try:
        file = ogr.Open(path) if os.path.isfile(path) else None
    except RuntimeError:  # If anyone has turned GDAL's exceptions on.
        file = None
    layers = {layer.GetName(): layer for layer in file or ()}
    summary = next(iter(layers.get("summary", ())), None)
    if summary is None or not {
        "inserted_sites",
        "secured_sites",
        "path" if "stretches" not in layers else "links",
    } <= set(layers):
        raise SspError(text.format(name))
    if (summary.items().get("format_version") or 0) > FORMAT_VERSION:
        raise SspError(tr("{0} was written by a later version. Update the plugin.").format(name))
    rows = {
        key: [(_vertices(feature), feature.items()) for feature in layers[key]]
        for key in BUILT_LAYERS
        if key in layers
    }
    if not all(vertices for layer in rows.values() for vertices, _ in layer):
        raise SspError(text.format(name))
    crs = layers["secured_sites"].GetSpatialRef()
    wkt = crs.ExportToWkt() if crs and crs.IsProjected() else None
    return EarlierResult(name, wkt, summary.items(), rows)


def _vertices(feature: Any) -> list[complex]:
    points = feature.geometry() and feature.geometry().GetPoints()
    return [complex(*point[:2]) for point in points or ()]
