"""Compare a stored layer with the same layer made afresh."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..core.common.arrays import Array, as_points, as_xy
from ..core.common.errors import VerificationError
from ..core.common.margins import MOST_DRIFT_M
from ..core.earth.projection import directions
from ..core.results.layers.tables import Table
from ..io.stored import numbers


def compare(name: str, stored: Any, fresh: Table, slack: float, unit: float) -> None:
    """Raise at the first value or shape that differs by more than `slack` planar units."""
    size = len(next(iter(fresh.columns.values())))
    if len(stored) != size:
        raise VerificationError(f"The {name} layer has {len(stored):,} rows, and needs {size:,}.")

    def row(wrong: Array) -> str:
        key = next((key for key in ("step", "node", "to_node") if key in fresh.columns), None)
        return name if key is None else f"{key} {fresh.columns[key][wrong.argmax()]} in {name}"

    for column, values in fresh.columns.items():
        if column not in stored:
            raise VerificationError(f"The {name} layer has lost its column {column}.")
        if column in ("lon", "lat"):
            continue
        wrong = _differing(stored[column], values, slack * (unit if column.endswith("_m") else 1))
        if wrong.any():
            claimed = stored[column].iloc[wrong.argmax()]
            found = values[wrong.argmax()]
            raise VerificationError(
                f"The {column} of {row(wrong)} is {_shown(claimed)}, but should be {_shown(found)}."
            )
    if "lon" in fresh.columns and (wrong := _elsewhere(stored, fresh)).any():
        raise VerificationError(f"The lon and lat of {row(wrong)} are not where its site is.")
    if fresh.kind is not None and (wrong := _misshapen(stored, fresh, slack)).any():
        raise VerificationError(f"The shape of {row(wrong)} is not the one that the sites give.")


def _differing(stored: pd.Series, fresh: Array, slack: float) -> Array:
    """Mark the stored values that differ from the fresh ones. Only reals may, by `slack`."""
    if fresh.dtype == object:
        return stored.to_numpy(object, na_value=None) != fresh
    found = np.ma.filled(np.ma.asarray(fresh).astype(float), np.nan)
    margins = (1e-6, slack) if fresh.dtype.kind == "f" else (0, 0)
    same = np.isclose(numbers(stored), found, *margins)
    return ~(same | (np.isnan(found) & stored.isna().to_numpy(bool)))


def _shown(value: Any) -> str:
    if value is np.ma.masked or pd.isna(value):
        return "empty"
    return f"{value:.8g}" if isinstance(value, float) else f"{value!s:.200}"


def _elsewhere(stored: Any, fresh: Table) -> Array:
    """A crew builds from these columns, so they must say what the geometry does."""
    stated = as_points(np.column_stack([numbers(stored["lon"]), numbers(stored["lat"])]))
    actual = fresh.columns["lon"] + 1j * fresh.columns["lat"]
    with np.errstate(invalid="ignore"):
        metres = np.linalg.norm(directions(stated) - directions(actual), axis=1) * 6.4e6
    return np.where(np.isfinite(actual), ~(metres <= MOST_DRIFT_M), np.isfinite(stated))


def _misshapen(stored: Any, fresh: Table, slack: float) -> Array:
    """Mark the stored shapes that are farther than `slack` from the fresh ones."""
    shapes = np.asarray(stored.geometry.array)
    if fresh.kind == "Point":
        return shapely.distance(shapes, shapely.points(as_xy(fresh.geometry))) > slack
    right = shapely.from_wkb(np.array(fresh.geometry, object))
    wrong = ~shapely.equals_exact(shapes, right, slack)
    for k in np.flatnonzero(wrong):
        if "center_x" in fresh.columns:  # Rounding may give a circle one side more.
            centre = complex(fresh.columns["center_x"][k], fresh.columns["center_y"][k])
            both = abs(as_points(shapely.get_coordinates([shapes[k], right[k]])) - centre)
            wrong[k] = np.ptp(both) > slack or abs(shapes[k].area / right[k].area - 1) > 1e-3
        elif fresh.kind != "LineString":
            # About the origin, as GEOS cannot draw a hairline margin far from it.
            corner = shapely.get_coordinates(right[k])[0]
            a, b = shapely.transform([shapes[k], right[k]], corner.__rsub__)
            wrong[k] = not (a.buffer(slack, 2).covers(b) and b.buffer(slack, 2).covers(a))
    return wrong
