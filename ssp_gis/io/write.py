"""Write layers to a GeoPackage, whole or not at all."""

from __future__ import annotations

import contextlib
import datetime
import json
import os
import warnings
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely

from ..core.arrays import Array
from ..core.errors import SspError
from ..core.layers.tables import MOST_FIELDS, readable
from ..core.output.files import cannot_write, check_complete, check_target, replacing, sync
from ..geo.notes import listing, warn
from .formats.gdal import engine_for
from .formats.paths import for_writing

_FIONA_TYPES = {"b": "bool", "i": "int", "f": "float", "M": "datetime"}
_UTC = 100
"""GDAL's code for that time zone."""
_GPKG_VERSION = "1.2"
"""The GDAL of older QGIS releases warns of anything later."""
_PRAGMA = "OGR_SQLITE_PRAGMA"
_LARGE = 1 << 24
"""Bytes of geometry, beyond which large pages save time and waste little."""


def check_geopackage(path: Path, *, overwrite: bool) -> None:
    if path.suffix.lower() != ".gpkg" and not os.path.isdir(path):
        raise SspError(f"The output is a GeoPackage, so its name must end in .gpkg, unlike {path}.")
    check_target(path, overwrite=overwrite)


def write_geopackage(
    path: Path,
    layers: Mapping[str, tuple[str | None, pd.DataFrame]],
    crs: pyproj.CRS | None,
    *,
    overwrite: bool,
    engine: str | None,
) -> None:
    """Write frames by layer name, each with its geometry type or None. Geometry is in WKB."""
    tuned: contextlib.AbstractContextManager[None] = contextlib.nullcontext()
    sizes = {
        name: sum(map(len, frame["geometry"].to_numpy())) if kind else 0
        for name, (kind, frame) in layers.items()
    }
    if engine_for(engine) == "fiona":
        write, plane = _with_fiona, crs and crs.to_wkt()
    else:
        tuned = _as_scratch(sum(sizes.values()))
        code = crs and crs.to_epsg()
        write, plane = _with_pyogrio, f"EPSG:{code}" if code else crs and crs.to_wkt("WKT1_GDAL")
    frames = {name: _fitted(name, kind, frame) for name, (kind, frame) in layers.items()}
    with (
        replacing(path, overwrite=overwrite) as scratch,
        for_writing(scratch) as plain,
        warnings.catch_warnings(),
        tuned,
    ):
        warnings.simplefilter("ignore")  # That plain planar units have no CRS.
        try:
            with ThreadPoolExecutor(1) as disk:
                syncs = []
                for name, (kind, _) in layers.items():
                    write(plain, name, kind, frames[name], plane if kind else None)
                    if sizes[name] > _LARGE:  # The disk can take it while the rest is written.
                        syncs.append(disk.submit(sync, plain))
                check_complete(plain, {name: len(frame) for name, frame in frames.items()})
            for one in syncs:
                one.result()
        except Exception as error:  # Each engine has its own errors for a full disk.
            raise cannot_write(path, str(error) or type(error).__name__) from error


def _attributes(kind: str | None, frame: pd.DataFrame) -> list[str]:
    return [column for column in frame.columns if kind is None or column != "geometry"]


def _fitted(name: str, kind: str | None, frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with as many columns as a GeoPackage takes, in the types that it takes."""
    columns = _attributes(kind, frame)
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


@contextlib.contextmanager
def _as_scratch(size: int) -> Iterator[None]:
    """Spare SQLite its journal and syncs: the file is synced once whole, or else thrown away.

    The option is the whole process's, so one that is set already stays as it is.
    """
    import pyogrio

    if pyogrio.get_gdal_config_option(_PRAGMA) is not None:
        yield
        return
    page = 32768 if size > _LARGE else 4096
    try:
        pyogrio.set_gdal_config_options(
            {_PRAGMA: f"page_size={page},journal_mode=MEMORY,synchronous=OFF"}
        )
        yield
    finally:
        pyogrio.set_gdal_config_options({_PRAGMA: None})


def _with_pyogrio(path: Path, name: str, kind: str | None, frame: pd.DataFrame, crs: Any) -> None:
    from pyogrio import raw

    fields = {column: _field(frame[column]) for column in _attributes(kind, frame)}
    dated = [column for column, (values, _) in fields.items() if values.dtype.kind == "M"]
    raw.write(
        str(path),
        None if kind is None else frame["geometry"].to_numpy(),
        [values for values, _ in fields.values()],
        list(fields),
        field_mask=[nulls for _, nulls in fields.values()],
        layer=name,
        driver="GPKG",
        geometry_type=kind,
        crs=crs,
        dataset_options={} if path.exists() else {"VERSION": _GPKG_VERSION},
        gdal_tz_offsets={column: np.full(len(frame), _UTC) for column in dated},
    )


def _field(column: pd.Series) -> tuple[Array, Array | None]:
    """A storable column's values, and its nulls where the values cannot show them."""
    if column.dtype.kind == "M":
        return column.dt.tz_localize(None).to_numpy(), None
    if isinstance(column.dtype, np.dtype):
        return column.to_numpy(), None
    kind = column.dtype.numpy_dtype
    return column.to_numpy(kind, na_value=kind.type(0)), column.isna().to_numpy()


def _with_fiona(path: Path, name: str, kind: str | None, frame: pd.DataFrame, crs: Any) -> None:
    import fiona

    table = frame[_attributes(kind, frame)]
    types = {column: _FIONA_TYPES.get(table[column].dtype.kind, "str") for column in table.columns}
    shapes = (
        [None] * len(frame)
        if kind is None
        else [s.__geo_interface__ for s in shapely.from_wkb(frame["geometry"].to_numpy())]
    )
    rows = table.astype(object).where(table.notna(), None).to_dict("records")
    for row in rows:
        row.update({k: v.isoformat() for k, v in row.items() if isinstance(v, datetime.datetime)})
    schema = {"geometry": kind or "None", "properties": types}
    with fiona.open(
        path, "w", driver="GPKG", layer=name, schema=schema, crs_wkt=crs, VERSION=_GPKG_VERSION
    ) as layer:
        layer.writerecords(
            {"geometry": shape, "properties": row} for shape, row in zip(shapes, rows, strict=True)
        )


def _storable(column: pd.Series) -> pd.Series:
    """Booleans, 64-bit numbers, UTC datetimes or text, which both engines store alike."""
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
    kind, plain = column.dtype.kind, isinstance(column.dtype, np.dtype)
    if kind == "b":
        return column if plain else column.astype("boolean")
    if kind == "i" or (kind == "u" and not (column >= 2**63).any()):
        return column.astype("int64" if plain else "Int64")
    if kind == "f":
        return pd.Series(column.to_numpy(float, na_value=np.nan), column.index)
    if kind == "M" and not str(column.dtype).startswith("date32"):
        return pd.to_datetime(column, utc=True).astype("datetime64[ms, UTC]")
    values = column if isinstance(column.dtype, pd.StringDtype) else column.astype(object)
    if pd.api.types.infer_dtype(values, skipna=True) == "string":
        texts = values.to_numpy(object, na_value=None)
        with contextlib.suppress(UnicodeEncodeError):  # Then some need spelling out.
            "".join(filter(None, texts)).encode()
            return pd.Series(texts, column.index, object)
    return pd.Series([_text(value) for value in values], column.index, object)


def _text(value: Any) -> str | None:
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
