"""Coordinates as people type them, in place of a site's name."""

from __future__ import annotations

import math
import re
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProject

from ...core.common.numerals import LOOKALIKES, typed_number
from .question import MapPoint, crs_text

_LONLAT = "EPSG:4326"
_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = rf"""({_NUMBER})(?:[°\s]+({_NUMBER})(?:['\s]+({_NUMBER}))?)?[°'"\s]*"""
_SEPARATORS = (r"\s*;\s*", r"\s*,\s+|\s+,\s*", r"\s+", ",")
"""Tried in turn, as a comma may also be a decimal mark."""


def readings(text: str, sites: Any) -> list[MapPoint]:
    """The places that a text may mean. If some of them lie among the `sites`, only those.

    A bare pair may be longitude and latitude in either order, or x and y of the map or the sites.
    """
    text = text.translate(LOOKALIKES).strip()
    if spot := _with_hemispheres(text.upper()):
        return [spot]
    pair, _, named = text.removesuffix("]").partition("[")
    if (xy := _pair(pair.strip())) is None:
        return []
    if named:
        crs = QgsCoordinateReferenceSystem(named.strip())
        return [MapPoint(*xy, crs_text(crs))] if crs.isValid() else []
    spots = [MapPoint(x, y, _LONLAT) for x, y in (xy, xy[::-1]) if abs(x) <= 180 and abs(y) <= 90]
    planes = [crs for crs in (QgsProject.instance().crs(), sites.crs()) if crs.isValid()]
    planar = [MapPoint(*xy, crs_text(crs)) for crs in planes if not crs.isGeographic()]
    box = sites.extent()
    box = box.buffered(max(box.width(), box.height()) / 4)
    near = [x for x in spots + planar if (at := x.seen_in(sites.crs())) and box.contains(at)]
    return list(dict.fromkeys(near or spots or planar))


def _pair(text: str) -> tuple[float, float] | None:
    """Parse two numbers with either decimal mark, or return None."""
    for separator in _SEPARATORS:
        if len(words := re.split(separator, text)) == 2:
            x, y = (typed_number(word.removesuffix("°").replace(",", ".")) for word in words)
            return (x, y) if math.isfinite(x + y) else None
    return None


def _with_hemispheres(text: str) -> MapPoint | None:
    """Parse degrees such as 40.69°N 89.59°W or N 40 41 24, W 89 35 24, or return None."""
    if found := re.fullmatch(rf"{_ANGLE}([NSEW])[,;\s]*{_ANGLE}([NSEW])", text):
        angles = {found[4]: found.group(1, 2, 3), found[8]: found.group(5, 6, 7)}
    elif found := re.fullmatch(rf"([NSEW])\s*{_ANGLE}[,;\s]*([NSEW])\s*{_ANGLE}", text):
        angles = {found[1]: found.group(2, 3, 4), found[5]: found.group(6, 7, 8)}
    else:
        return None
    degrees = {}
    for letter, words in angles.items():
        whole, minutes, seconds = (float((word or "0").replace(",", ".")) for word in words)
        if max(minutes, seconds) >= 60:
            return None
        angle = whole + minutes / 60 + seconds / 3600
        degrees["lat" if letter in "NS" else "lon"] = -angle if letter in "SW" else angle
    if len(degrees) < 2 or abs(degrees["lat"]) > 90 or abs(degrees["lon"]) > 180:
        return None
    return MapPoint(degrees["lon"], degrees["lat"], _LONLAT)
