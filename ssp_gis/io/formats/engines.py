"""One layer as a frame with its values unchanged, from pyogrio or from fiona."""

from __future__ import annotations

import contextlib
import os
import sqlite3
from pathlib import Path
from typing import Any
from urllib.parse import quote

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely.geometry

from ...core.common import wkb
from ...core.common.errors import SspError
from ..tables.types import exact_column
from .rings import polygon_of, ring_of


def with_pyogrio(
    path: Path, layer: str, keyed: bool, options: dict[str, Any], columns: list[str] | None = None
) -> Any:
    """Read a layer by pyogrio. If `keyed`, a GeoPackage's key is the index, named if a column."""
    import pyogrio

    frame = pyogrio.read_dataframe(
        path, layer=layer, columns=columns, on_invalid="ignore", fid_as_index=keyed, **options
    )
    if isinstance(frame, gpd.GeoDataFrame) and frame.geometry.isna().any():
        _close_rings(frame, path, layer, options)
    # pyogrio turns whole numbers and booleans into floats if one is blank.
    gappy = [name for name, column in frame.items() if column.dtype.kind == "f" and column.hasnans]
    if not (gappy or keyed):
        return frame
    info = pyogrio.read_info(path, layer=layer, **options)
    frame.index.name = info["fid_column"] or None if keyed else None
    for name, dtype in zip(info["fields"], info["dtypes"], strict=True):
        if name in gappy and dtype == "bool":
            frame[name] = frame[name].astype("boolean")
        elif name in gappy and dtype.startswith("int"):
            exact = not (frame[name].abs() >= 2**53).any()
            frame[name] = (
                frame[name].astype("Int64") if exact else _digits(path, layer, frame[name], options)
            )
    return frame


def _close_rings(frame: Any, path: Path, layer: str, options: dict[str, Any]) -> None:
    """Read again the polygons that shapely refused for a ring that is open or has collapsed."""
    import pyogrio.raw

    if "Point" not in str(pyogrio.read_info(path, layer=layer, **options)["geometry_type"]):
        raw = pyogrio.raw.read(path, layer=layer, columns=[], force_2d=True, **options)[2]
        shapes = frame.geometry.array
        for k in np.flatnonzero(shapes.isna() & pd.notna(raw)):
            shapes[k] = polygon_of(wkb.read_polygons(raw[k]))
        frame.geometry = shapes


def with_dates_as_text(
    path: Path, layer: str, keyed: bool, options: dict[str, Any]
) -> tuple[Any, list[str]]:
    """Read a layer that has an impossible date. Also list the columns that so remain text."""
    import pyogrio

    info = pyogrio.read_info(path, layer=layer, **options)
    kinds = dict(zip(info["fields"], info["dtypes"], strict=True))
    others = [name for name, kind in kinds.items() if not kind.startswith("datetime")]
    frame = with_pyogrio(path, layer, keyed, options, others)
    spoilt = []
    for place, name in enumerate(kinds):
        if name not in others:
            texts = [t.replace("/", "-") if t else None for t in _texts(path, layer, name, options)]
            column = pd.Series(texts, frame.index)
            try:
                column = pd.to_datetime(column, format="ISO8601").dt.as_unit("ms")
            except (ValueError, AttributeError):
                spoilt.append(name)
            frame.insert(min(place, frame.shape[1]), name, column)
    return frame, spoilt


def _texts(path: Path, layer: str, column: Any, options: dict[str, Any]) -> Any:
    """Read one column as text, by a cast in GDAL's SQL."""
    import pyogrio.raw

    field, table = (str(name).replace('"', r"\"") for name in (column, layer))
    query = f'SELECT CAST("{field}" AS character(40)) FROM "{table}"'
    return pyogrio.raw.read(path, sql=query, sql_dialect="OGRSQL", read_geometry=False, **options)[
        3
    ][0]


def _digits(path: Path, layer: str, rounded: pd.Series, options: dict[str, Any]) -> Any:
    """Read again, as text, whole numbers that are too long for a float."""
    with contextlib.suppress(RuntimeError, ValueError):
        texts = _texts(path, layer, rounded.name, options)
        exact = pd.array([int(text) if text else None for text in texts], "Int64")
        if np.array_equal(exact.to_numpy(float, na_value=np.nan), rounded, equal_nan=True):
            return exact
    raise SspError(
        f"The long numbers in its column {rounded.name} cannot be read exactly. Rename the column, "
        "or use --engine fiona."
    )


def with_fiona(path: Path, layer: str, keyed: bool, options: dict[str, Any]) -> Any:
    """Read a layer by fiona, into the same frame that `with_pyogrio` gives."""
    import fiona

    keys = []
    shapes = []
    rows = []
    with fiona.open(path, layer=layer, allow_unsupported_drivers=True, **options) as source:
        schema = source.schema
        crs = source.crs.to_epsg(confidence_threshold=100) or source.crs_wkt or None
        for feature in source:
            record = feature.__geo_interface__
            keys.append(feature.id)
            rows.append(record["properties"])
            shapes.append(_shape(record["geometry"]))
        # fiona ends in silence at a row that it cannot read.
        if source.driver == "OpenFileGDB" and len(rows) < len(source):
            raise EOFError(f"only {len(rows):,} of its {len(source):,} rows are there")
    frame = pd.DataFrame(
        {
            name: _typed([row.get(name) for row in rows], kind.partition(":")[0])
            for name, kind in schema["properties"].items()
        },
        pd.RangeIndex(len(rows)),
    )
    if keyed:
        frame.index = pd.Index(list(map(int, keys)), "int64", name=_key_name(path, layer))
    if schema["geometry"] == "None":
        return frame
    return gpd.GeoDataFrame(frame, geometry=gpd.array.from_shapely(shapes, crs))


def _shape(geometry: dict[str, Any] | None) -> Any:
    """Convert fiona's geometry to shapely's, leaving out any ring that has collapsed."""
    if not geometry:
        return None
    try:
        return shapely.geometry.shape(geometry)
    except (ValueError, IndexError, TypeError, shapely.errors.ShapelyError):
        if "Polygon" not in geometry["type"]:
            raise
    parts = [geometry["coordinates"]] if geometry["type"] == "Polygon" else geometry["coordinates"]
    return polygon_of([[ring_of(ring) for ring in rings] for rings in parts])


def _typed(values: list[Any], kind: str) -> pd.Series:
    """Make a column of fiona's values, with the dtype that pyogrio gives a field of that kind."""
    if kind.startswith(("bool", "int")):
        return exact_column(values, bool if kind == "bool" else int)
    column = pd.Series(values, dtype=float if kind.startswith("float") or not values else None)
    if kind == "datetime":
        for utc in (False, True):  # Only UTC can hold a column with several offsets.
            with contextlib.suppress(ValueError, AttributeError):
                return pd.to_datetime(column, format="ISO8601", utc=utc).dt.as_unit("ms")
    return column


def _key_name(path: Path, layer: str) -> str | None:
    """Ask SQLite for the name of a table's integer primary key, which fiona does not tell."""
    # A read-only connection would leave a -wal file where there was none.
    mode = "mode=ro" if os.path.exists(f"{os.path.realpath(path)}-wal") else "immutable=1"
    address = f"file:{quote(str(path))}?{mode}"
    with contextlib.closing(sqlite3.connect(address, uri=True)) as database:
        query = "SELECT name, upper(type) FROM pragma_table_info(?) WHERE pk"
        keys = database.execute(query, [layer]).fetchall()
    return keys[0][0] if len(keys) == 1 and keys[0][1] == "INTEGER" else None
