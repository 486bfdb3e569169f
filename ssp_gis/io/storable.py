"""A frame's columns, in the number and the types that a GeoPackage takes."""

from __future__ import annotations

import contextlib
import json
import warnings
from typing import Any

import numpy as np
import pandas as pd

from ..core.results.layers.tables import MOST_FIELDS, readable
from ..geo.notes import listing, warn


def attributes_of(kind: str | None, frame: pd.DataFrame) -> list[str]:
    return [column for column in frame.columns if kind is None or column != "geometry"]


def fitted(name: str, kind: str | None, frame: pd.DataFrame) -> pd.DataFrame:
    """Fit a layer's columns to a GeoPackage. `kind` is its geometry type, or None for a table."""
    columns = attributes_of(kind, frame)
    if excess := columns[MOST_FIELDS:]:
        warn(
            f"A GeoPackage layer holds at most 2,000 columns, so {name} was written without "
            f"{listing(excess)}. Join them from the sites by site_id."
        )
    frame = frame.drop(columns=excess) if excess else frame.copy(deep=False)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # That a wide frame is fragmented.
        for column in columns[:MOST_FIELDS]:
            frame[column] = _storable(frame[column])
    return frame


def _storable(column: pd.Series) -> pd.Series:
    """Convert a column to booleans, 64-bit numbers, UTC datetimes or text."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        labels = pd.Series([*column.cat.categories, None], dtype=object).to_numpy()
        column = pd.Series(labels[column.cat.codes], column.index, object)
    if column.dtype == object and column.notna().any():
        inferred = pd.api.types.infer_dtype(column, skipna=True)
        with contextlib.suppress(OverflowError, TypeError, ValueError):  # Then it goes as text.
            if inferred == "integer":
                whole = [None if pd.isna(value) else int(value) for value in column]
                column = pd.Series(whole, column.index, "Int64")
            elif inferred in ("boolean", "floating", "mixed-integer-float"):
                column = column.infer_objects().convert_dtypes()
            elif inferred == "datetime":
                column = pd.to_datetime(column, utc=True)
    kind = column.dtype.kind
    plain = isinstance(column.dtype, np.dtype)
    if kind == "b":
        return column if plain else column.astype("boolean")
    if kind == "i" or (kind == "u" and not (column >= 2**63).any()):
        return column.astype("int64" if plain else "Int64")
    if kind == "f":
        return pd.Series(column.to_numpy(float, na_value=np.nan), column.index)
    if kind == "M" and not str(column.dtype).startswith("date32"):
        return pd.to_datetime(column, utc=True).astype("datetime64[ms, UTC]")
    if isinstance(column.dtype, pd.StringDtype) and column.dtype.storage != "python":
        return column  # Arrow holds nothing but valid UTF-8.
    values = column.astype(object)
    if pd.api.types.infer_dtype(values, skipna=True) == "string":
        texts = values.to_numpy(object, na_value=None)
        with contextlib.suppress(UnicodeEncodeError):  # Then some need spelling out.
            "".join(filter(None, texts)).encode()
            return pd.Series(texts, column.index, object)
    return pd.Series([_text(value) for value in values], column.index, object)


def _text(value: Any) -> str | None:
    """Spell any value as text: JSON for a collection, hexadecimal for bytes, None for a blank."""
    if isinstance(value, list | tuple | dict | set | np.ndarray):
        with contextlib.suppress(TypeError):
            return json.dumps(value, ensure_ascii=False, default=_for_json)
    elif isinstance(value, bytes):
        return value.hex()
    elif pd.isna(value) is True:
        return None
    return readable(str(value))


def _for_json(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return sorted(value, key=str) if isinstance(value, set) else str(value)
