"""Write layers to a GeoPackage, whole or not at all."""

from __future__ import annotations

import contextlib
import datetime
import os
import sys
import warnings
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely

from ..core.common.arrays import Array
from ..core.common.errors import SspError
from ..core.results.output.files import (
    PRAGMA_OPTION,
    SCRATCH_PRAGMAS,
    cannot_write,
    check_complete,
    check_target,
    replacing,
    sync,
)
from ..geo.toolkit import epsg_code
from .formats.gdal import engine_for
from .formats.paths import for_writing
from .storable import attributes_of, fitted

_FIONA_TYPES = {"b": "bool", "i": "int", "f": "float", "M": "datetime"}
_ARROW_TYPES = {"b": "bool", "i": "int64", "f": "float64", "O": "large_string"}
_UTC = 100
"""GDAL's code for that time zone."""
_GPKG_VERSION = "1.2"
"""The GDAL of older QGIS releases warns of anything later."""
_LARGE = 1 << 24
"""Bytes of geometry, beyond which large pages save time and waste little."""
_MANY_POINTS = 5000
"""With more, Arrow halves the time of a layer. Polygons would gain little, and be copied."""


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
        write = _with_fiona
        plane = crs and crs.to_wkt()
    else:
        tuned = _as_scratch(sum(sizes.values()))
        code = crs and epsg_code(crs)
        write = _with_pyogrio
        plane = f"EPSG:{code}" if code else crs and crs.to_wkt("WKT1_GDAL")
    frames = {name: fitted(name, kind, frame) for name, (kind, frame) in layers.items()}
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
                if syncs:  # And the rest, while the file is checked.
                    syncs.append(disk.submit(sync, plain))
                check_complete(plain, {name: len(frame) for name, frame in frames.items()})
            for one in syncs:
                one.result()
        except Exception as error:  # Each engine has its own errors for a full disk.
            raise cannot_write(path, str(error) or type(error).__name__) from error


@contextlib.contextmanager
def _as_scratch(size: int) -> Iterator[None]:
    """Spare SQLite its journal and syncs: the file is synced once whole, or else thrown away.

    The option is the whole process's, so one that is set already stays as it is.
    """
    import pyogrio

    if pyogrio.get_gdal_config_option(PRAGMA_OPTION) is not None:
        yield
        return
    page = 32768 if size > _LARGE else 4096
    try:
        pyogrio.set_gdal_config_options({PRAGMA_OPTION: f"page_size={page},{SCRATCH_PRAGMAS}"})
        yield
    finally:
        pyogrio.set_gdal_config_options({PRAGMA_OPTION: None})


def _with_pyogrio(path: Path, name: str, kind: str | None, frame: pd.DataFrame, crs: Any) -> None:
    """Add one layer to a GeoPackage by pyogrio; by way of Arrow if it has many points."""
    import pyogrio.raw

    columns = attributes_of(kind, frame)
    dated = [column for column in columns if frame[column].dtype.kind == "M"]
    options = {
        "path": str(path),
        "layer": name,
        "driver": "GPKG",
        "geometry_type": kind,
        "crs": crs,
        "dataset_options": {} if path.exists() else {"VERSION": _GPKG_VERSION},
    }
    # pandas has imported pyarrow if it is there. Its datetimes vary with GDAL's version.
    arrow = sys.modules.get("pyarrow") if pyogrio.__gdal_version__ >= (3, 8) else None
    streams = arrow and hasattr(arrow.Table, "__arrow_c_stream__")  # From pyarrow 14.
    if arrow and streams and kind == "Point" and len(frame) > _MANY_POINTS and not dated:
        types = {column: _ARROW_TYPES[frame[column].dtype.kind] for column in columns}
        schema = arrow.schema([*types.items(), ("geometry", "binary")])
        table = arrow.Table.from_pandas(frame, schema, preserve_index=False, nthreads=1)
        pyogrio.raw.write_arrow(table, geometry_name="geometry", **options)
        return
    fields = [_field(frame[column]) for column in columns]
    pyogrio.raw.write(
        geometry=None if kind is None else frame["geometry"].to_numpy(),
        field_data=[values for values, _ in fields],
        fields=columns,
        field_mask=[nulls for _, nulls in fields],
        gdal_tz_offsets={column: np.full(len(frame), _UTC) for column in dated},
        **options,
    )


def _field(column: pd.Series) -> tuple[Array, Array | None]:
    """A storable column's values, and its nulls where the values cannot show them."""
    if column.dtype.kind == "M":
        return column.dt.tz_localize(None).to_numpy(), None
    if isinstance(column.dtype, np.dtype):
        return column.to_numpy(), None
    if isinstance(column.dtype, pd.StringDtype):
        return column.to_numpy(object, na_value=None), None
    kind = column.dtype.numpy_dtype
    return column.to_numpy(kind, na_value=kind.type(0)), column.isna().to_numpy()


def _with_fiona(path: Path, name: str, kind: str | None, frame: pd.DataFrame, crs: Any) -> None:
    """Add one layer to a GeoPackage by fiona."""
    import fiona

    table = frame[attributes_of(kind, frame)]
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
