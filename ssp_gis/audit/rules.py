"""The rules of a stored result, from its layers and its summary."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..api.rules import column_prices
from ..core.ground.polygons import Polygons
from ..core.rules.given import Points, Rules, prices_of
from .stored import Stored, numbers


def stored_rules(stored: Stored, table: pd.DataFrame) -> Rules:
    """`table` holds the attributes of the sites. The layers are in the plane already."""
    layers = stored.layers
    shapes = {
        name: Polygons(list(layers[name].geometry.to_wkb()), None)
        for name in ("build_within", "no_build")
        if name in layers
    }
    build, secure = (
        stored.text(f"{name}_column")
        or np.nan_to_num(stored.number(name), nan=np.inf, posinf=np.inf)
        for name in ("build_cost", "secure_cost")
    )
    limits = (stored.number(name) for name in ("max_range_m", "min_door_m"))
    max_range, min_door = (None if np.isnan(value) else value for value in limits)
    land, listed = (
        prices_of(numbers(layers[name]["cost"]), "cost", name)
        if name in layers and isinstance(build, str)
        else None
        for name in ("build_within", "candidates")
    )
    prices = column_prices(table, secure, "the sites") if isinstance(secure, str) else None
    if prices is None and "secure_cost" in (stored.text("rules") or ""):
        prices = np.full(len(table), secure)
    return Rules(
        shapes.get("build_within"),
        Points(stored.points("candidates"), None) if "candidates" in layers else None,
        [shapes["no_build"]] if "no_build" in shapes else [],
        build,
        secure,
        max_range,
        min_door,
        land,
        listed,
        prices,
    ).checked()
