"""Earlier results, in memory or in their files, as the rule `built` takes them."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import shapely

from ..core.common.arrays import as_points
from ..core.common.errors import VerificationError
from ..core.rules.built import Built, built_of, no_result
from ..core.rules.earlier_result import BUILT_LAYERS, EarlierResult
from ..geo.toolkit import crs_text
from ..io.stored import Stored


def earlier_result(given: Any) -> Built:
    """Read what stands of one result, which is given as an object or as its file's path."""
    if isinstance(given, str | os.PathLike):
        path = Path(os.path.expanduser(given))
        try:
            stored = Stored(path, None, "For built, give the GeoPackage of a corridor or a tree.")
        except VerificationError as error:
            raise no_result(f"{path.name} ({str(error).partition('. ')[0].rstrip('.')})") from error
        return built_from(path.name, stored.layers, crs_text(stored.crs), stored.summary)
    if not hasattr(given, "standing_sites"):
        raise no_result(f"A {type(given).__name__}")
    layers = {name: given._planar(name) for name in BUILT_LAYERS if hasattr(given, name)}
    return built_from("the earlier result", layers, crs_text(given.planar_crs), given.summary)


def built_from(name: str, layers: Mapping[str, Any], crs: str | None, summary: Any) -> Built:
    """Gather the standing sites and links from whichever planar layers of a result are given."""
    figures = {key: value for key, value in dict(summary).items() if isinstance(value, str)}
    rows = {key: _rows(layers[key]) for key in BUILT_LAYERS if key in layers}
    return built_of(EarlierResult(name, crs, figures, rows))


def _rows(layer: Any) -> list[tuple[list[complex], Mapping[str, Any]]]:
    table = pd.DataFrame(layer.drop(columns="geometry")).astype(object)
    cells = table.where(table.notna(), None).to_dict("records")
    vertices = [as_points(shapely.get_coordinates(shape)).tolist() for shape in layer.geometry]
    return list(zip(vertices, cells, strict=True))
