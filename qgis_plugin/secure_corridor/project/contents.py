"""Whether a file still holds a result: a later solve or another program may have replaced it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

from osgeo import ogr


def holds(path: str, figures: Mapping[str, Any], sites: Iterable[tuple[float, float]]) -> bool:
    """Check that a file has the numbers of this summary, and its sites at exactly these points."""
    try:
        file = ogr.Open(path) if path else None
        if file is None:
            return False
        layers = [file.GetLayerByName(x) for x in ("summary", "inserted_sites", "secured_sites")]
        if None in layers or (row := layers[0].GetNextFeature()) is None:
            return False
        stored = row.items()
        points = {f.geometry().GetPoint_2D() for x in layers[1:] for f in x if f.geometry()}
    except RuntimeError:  # If anyone has turned GDAL's exceptions on.
        return False
    numbers = {k: v for k, v in figures.items() if isinstance(v, (int, float)) and math.isfinite(v)}
    return points == set(sites) and all(stored.get(k) == v for k, v in numbers.items())
