"""Vector files: choose the layer, and read it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.common.errors import SspError
from ...geo.notes import listing, require
from .. import limits
from ..locations.readings import best_reading
from ..records import NoLocations, Options, Records, no_shapes
from .gdal import LayerInfo, defined_crs, list_layers, read_layer, reading
from .paths import for_reading


def read_vector(path: Path, kind: str, options: Options, encoding: str | None = None) -> Records:
    """Read the layer that is named, or the only one with points, polygons or coordinates."""
    layers = list_layers(path, options.engine)
    frames: dict[str, Any] = {}

    def frame(layer: LayerInfo) -> Any:
        """Read a layer, once only."""
        limits.check_rows(layer.features)
        if layer.name not in frames:
            frames[layer.name] = read_layer(
                path, layer.name, options.engine, encoding, keyed=kind == "GeoPackage"
            )
        return frames[layer.name]

    def holds(layer: LayerInfo, word: str, dimension: int) -> bool:
        """Tell whether a layer has geometries of a type, reading it if it declares none."""
        if layer.geometry is None or layer.features == 0:
            return False
        if not any(vague in layer.geometry for vague in ("Unknown", "Collection")):
            return word in layer.geometry and (layer.features > 0 or len(frame(layer)) > 0)
        parts = shapely.get_parts(np.asarray(frame(layer).geometry.array))
        return bool((shapely.get_dimensions(parts) == dimension).any())

    def is_table_of_sites(layer: LayerInfo) -> bool:
        if layer.features == 0 or "Line" in (layer.geometry or ""):
            return False
        records = records_of(frame(layer), kind)
        return records.geometry is None and has_locations(records, options)

    names = [layer.name for layer in layers]
    if options.layer is not None:
        found = [layer for layer in layers if layer.name == options.layer]
        found = found or [layer for layer in layers if layer.name.lower() == options.layer.lower()]
        if not found:
            raise SspError(f"It has no layer '{options.layer}'. Its layers: {listing(names, 20)}.")
    else:
        found = [] if options.polygons else [layer for layer in layers if holds(layer, "Point", 0)]
        if kind == "GPX":  # Its other points are only the vertices of routes and tracks.
            found = [layer for layer in found if layer.name == "waypoints"] or found
        what = "points" if found else "lines" if options.lines else "polygons"
        wanted = ("Line", 1) if options.lines else ("Polygon", 2)
        found = found or [layer for layer in layers if holds(layer, *wanted)]
        found = found or (layers if options.x is not None and len(layers) == 1 else [])
        if not (found or options.polygons):
            what, found = "coordinates", [layer for layer in layers if is_table_of_sites(layer)]
        if not found and options.polygons:
            raise no_shapes(options)
        if not found:
            raise NoLocations("It has no points or polygons. Check that it is the right file.")
        if len(found) > 1:
            names = [layer.name for layer in found]
            raise SspError(
                f"Several layers have {what}: {listing(names, 20)}. Choose one with --layer."
            )
    records, keys = records_of(frame(found[0]), kind), frame(found[0]).index
    if keys.name is not None and keys.name not in records.table.columns:
        key = pd.Series(keys.to_numpy(), records.table.index, name=keys.name)
        if keys.name.lower() == "fid":
            records.key = key
        else:
            records.table[keys.name] = key
    records.layer = found[0].name
    records.encoding = encoding and encoding.lower()
    return records


def read_parquet(path: Path) -> Records:
    """Read GeoParquet or plain Parquet, keeping whole numbers and booleans that have blanks."""
    parquet = require("pyarrow.parquet", "Reading GeoParquet")
    with for_reading(path) as plain, reading("GeoParquet"):
        facts = parquet.read_metadata(plain)
        limits.check_rows(facts.num_rows)
        frame = (gpd if b"geo" in (facts.metadata or {}) else pd).read_parquet(plain)
        for field in facts.schema.to_arrow_schema():
            # A blank makes floats of whole numbers, and objects of booleans.
            whole = str(field.type).startswith(("int", "uint", "bool"))
            if whole and field.name in frame.columns and frame[field.name].dtype.kind in "fO":
                values = parquet.read_table(plain, columns=[field.name])[0].to_pylist()
                frame[field.name] = pd.array(
                    values, {"i": "Int64", "u": "UInt64", "b": "boolean"}[str(field.type)[0]]
                )
    named = any(name is not None and name not in frame.columns for name in frame.index.names)
    return records_of(frame.reset_index() if named else frame, "GeoParquet")


def records_of(frame: pd.DataFrame, kind: str) -> Records:
    """Split a frame into attributes and geometry, with its rows numbered from 1."""
    frame = frame.set_axis(pd.RangeIndex(1, len(frame) + 1))
    frame.attrs = {}
    if not isinstance(frame, gpd.GeoDataFrame) or frame.active_geometry_name is None:
        return Records(pd.DataFrame(frame), kind)
    table = pd.DataFrame(frame.drop(columns=frame.active_geometry_name))
    if (
        len(frame)
        and frame.geometry.isna().all()
        and has_locations(Records(table, kind), Options())
    ):
        return Records(table, kind)
    return Records(table, kind, np.asarray(frame.geometry.array), crs=defined_crs(frame))


def has_locations(records: Records, options: Options) -> bool:
    """Tell whether a table has coordinates, even if the user must settle which they are."""
    try:
        return best_reading(records.table, options, []) is not None
    except SspError as error:
        return not isinstance(error, NoLocations)


def note_if_partial(records: Records, reason: str | None) -> None:
    """Add a note that the file is only a part of a server's reply, if there is a `reason`."""
    if reason:
        records.notes.append(
            f"The file is incomplete: it is only a part of a server's reply ({reason}), and has "
            f"{len(records.table):,} features. Download the whole layer, or every page."
        )
