"""The polygons of GeoJSON and Esri JSON, where GDAL would change them in silence.

It drops a part or a hole that it cannot read and keeps the rest, and it makes a hole of an Esri
ring that is a part within another.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.earth.area import signed_area
from ....core.earth.repair import with_closed_rings
from ...records import Records
from ..rings import assembled, ring_of

CURVES = (
    "It has Esri's curves, which are not read. Densify them in ArcGIS, or download the layer "
    "with returnTrueCurves=false."
)


def blank_broken(value: Any) -> bool:
    """Empty, in place, each GeoJSON feature with a malformed polygon. Returns whether any was."""
    if isinstance(value, list):
        return sum(map(blank_broken, value)) > 0
    if not isinstance(value, dict):
        return False
    if "features" in value:
        return blank_broken(value["features"])
    if "geometry" in value and not _is_sound(value["geometry"]):
        value["geometry"] = None
        return True
    if not _is_sound(value):  # A bare geometry.
        value.clear()
        value.update(type="Feature", properties={}, geometry=None)
        return True
    return False


def _is_sound(geometry: Any) -> bool:
    """Tell whether every ring of a GeoJSON geometry is a list of numeric positions."""
    kind = str(geometry.get("type")).lower() if isinstance(geometry, dict) else ""
    try:
        if kind == "geometrycollection":
            return all(map(_is_sound, geometry["geometries"]))
        if kind in ("polygon", "multipolygon"):
            parts = [geometry["coordinates"]] if kind == "polygon" else geometry["coordinates"]
            for ring in (ring for rings in parts for ring in rings):
                ring_of(ring)
    except (KeyError, TypeError, ValueError, OverflowError):
        return False
    return True


def with_esri_rings(records: Records, features: list[Any]) -> None:
    """Put the features' own rings in place of what GDAL made of them."""
    if records.geometry is None or len(features) != len(records.geometry):
        return
    for k, feature in enumerate(features):
        geometry = feature.get("geometry") or {}
        if "curveRings" in geometry:
            records.geometry[k] = None
            records.why_unreadable = CURVES
        elif records.geometry[k] is not None and len(geometry.get("rings") or ()) > 1:
            records.geometry[k] = _esri_polygon(geometry["rings"])


def _esri_polygon(positions: list[Any]) -> Any:
    """Build a polygon from Esri's rings: shells wind as the largest ring does, holes do not."""
    region = with_closed_rings([[ring_of(ring) for ring in positions]])
    if region is None:
        return None
    areas = np.array([signed_area(ring) for ring in region[0]])
    is_shell = (areas > 0) == (areas[abs(areas).argmax()] > 0)
    shells, holes = (
        [ring for ring, kind in zip(region[0], is_shell, strict=True) if kind == wanted]
        for wanted in (True, False)
    )
    return assembled(shells, holes)
