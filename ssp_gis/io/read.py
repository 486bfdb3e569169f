"""Read sites and study areas from files."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.common.arrays import Array, as_xy
from ..core.common.errors import SspError
from ..core.common.phrases import count, skipped_note
from ..core.results.layers.tables import readable
from ..core.rules.given import lost_zones
from ..geo.notes import recorded, warn
from ..geo.toolkit import parse_crs
from .formats.detect import read_records
from .formats.gdal import engine_for, existing_file
from .locations.columns import names_of
from .locations.locate import choose_columns, chosen_crs, crs_of_polygons, geometry_from_wkt, locate
from .records import NoCrs, Options, Records
from .report import READ_OPTIONS, ReadReport
from .tables.transit import keep_stops
from .where import matching


def read_sites(
    path: str | os.PathLike[str],
    *,
    layer: str | None = None,
    where: str | None = None,
    x: str | None = None,
    y: str | None = None,
    crs: Any = None,
    encoding: str | None = None,
    engine: str | None = None,
) -> gpd.GeoDataFrame:
    """Read a vector file or a table as a GeoDataFrame of points, in the file's CRS.

    Rows with no usable location are skipped, and each assumption is made known, by an
    `SspWarning`. Sites at the same location are all kept; the solver merges them.

    Parameters
    ----------
    layer : str, optional
        The layer, sheet or ZIP member, where more than one could be meant.
    where : str, optional
        An SQL condition that rows must meet, such as ``USPS = 'IL'``.
    x, y : str, optional
        The coordinate columns, where their names are unusual.
    crs : optional
        The CRS of the coordinates, in place of the file's own; or "planar" for plain units.
    encoding : str, optional
        The text encoding, in place of the detected one.
    engine : "pyogrio" or "fiona", optional

    Raises
    ------
    SspError
        If the file cannot be read, is ambiguous, or leaves no site.
    """
    if (x is None) != (y is None) or (x is not None and x == y):
        raise SspError("Name two different coordinate columns, with both --x and --y.")
    given, planar = _named_crs(crs)
    typed = (layer, where, x, y, "planar" if planar else given and given.to_string(), encoding)
    texts = dict(
        zip(
            READ_OPTIONS,
            (None if value is None else readable(str(value)) for value in typed),
            strict=True,
        )
    )
    projected = planar or (given is not None and not given.is_geographic)
    options = Options(
        texts["layer"], texts["x"], texts["y"], projected, encoding, engine_for(engine), crs=given
    )
    with recorded() as notes, _opened(path) as file:
        records = _rows(file, options, where)
        (row, points, unchanged), found_crs = locate(records, given, planar)
        table = records.table
        usable = np.isfinite(points)
        if not usable.any():
            raise SspError(
                f"None of its {len(table):,} rows has a usable location in {_origin(records)}. "
                "Check them, or name other columns with --x and --y."
            )
    placed = np.zeros(len(table), bool)
    placed[row[usable]] = True
    skipped = table.index[~placed]
    report = ReadReport(
        readable(file.name),
        texts,
        records.format,
        records.layer,
        records.encoding,
        _origin(records),
        planar,
        rows_read=len(table),
        rows_skipped=len(skipped),
        first_skipped=skipped[:5].tolist(),
        n_points=int(usable.sum()),
        reason=records.location.why if records.location else "",
        warnings=notes,
    )
    if len(skipped):
        notes.append(skipped_note(report.first_skipped, len(skipped)))
        warn(notes[-1])
    flat = unchanged and (shapely.get_coordinate_dimension(records.geometry) == 2).all()
    geometry = records.geometry if flat else shapely.points(as_xy(points[usable]))
    sites = _frame(records, row[usable], geometry, found_crs)
    report.attach(sites)
    return sites


def read_shapes(
    path: str | os.PathLike[str],
    *,
    layer: str | None = None,
    where: str | None = None,
    crs: Any = None,
    encoding: str | None = None,
    engine: str | None = None,
    usual_crs: Any = None,
    forbidding: bool = False,
    lines: bool = False,
) -> gpd.GeoDataFrame:
    """Read the polygons of a study area or of a rule, or the `lines` of a route, like `read_sites`.

    `usual_crs` is for a file that states none. A row that cannot be read is skipped with a note,
    unless the layer is `forbidding`: then it is an error.
    """
    given, planar = _named_crs(crs)
    options = Options(
        layer, encoding=encoding, engine=engine_for(engine), polygons=True, lines=lines
    )
    with _opened(path) as file:
        records = _rows(file, options, where)
        rows = _rows_with_shapes(records, forbidding, lines)
        shapes = np.asarray(records.geometry)[rows]
        found_crs = crs_of_polygons(shapes, chosen_crs(records, given, planar), planar, usual_crs)
    polygons = _frame(records, rows, shapes, found_crs)
    ReadReport(readable(file.name), {}).attach(polygons)
    return polygons


def _rows_with_shapes(records: Records, forbidding: bool, lines: bool) -> Array:
    """List the rows to keep: all but the unreadable ones, and the pins that label a map."""
    shapes = np.full(len(records.table), None) if records.geometry is None else records.geometry
    missing = shapely.is_missing(shapes) | shapely.is_empty(shapes)  # GDAL gives either.
    dimension = np.where(missing, -1, shapely.get_dimensions(shapes))
    numbers = records.table.index[missing].tolist()
    cause = records.why_unreadable
    wanted = "lines" if lines else "polygons"
    if not (dimension == (1 if lines else 2)).any():
        raise SspError(f"It has no {wanted}. {cause or 'Check that it is the right file.'}")
    if numbers and forbidding:
        raise lost_zones("the no-build land", numbers, cause)
    if numbers:
        warn(f"{skipped_note(numbers[:5], len(numbers))} {cause}".strip())
    if pins := int((dimension == 0).sum()):
        warn(f"Passed over {count(pins, 'point')} among the {wanted}.")
    return np.flatnonzero(~missing & (dimension != 0))


def _named_crs(crs: Any) -> tuple[Any, bool]:
    """The CRS that the user named, if any; and whether they asked for plain units instead."""
    planar = isinstance(crs, str) and crs.strip().lower() == "planar"
    return None if crs is None or planar else parse_crs(crs), planar


@contextlib.contextmanager
def _opened(path: Any) -> Iterator[Path]:
    """Yield the path of an existing file, and begin each error about it with its name."""
    if not isinstance(path, str | os.PathLike):
        raise SspError(f"Give the path of a file, not {type(path).__name__}.")
    try:
        named = Path(path if os.path.lexists(path) else os.path.expanduser(path))
        file = existing_file(named, or_folder=True)
        try:
            yield file
        except SspError as error:
            kind = NoCrs if isinstance(error, NoCrs) else SspError
            raise kind(f"{file.name}: {error}") from error.__cause__
    except OSError as error:
        raise SspError(
            f"Cannot read {path}: {error.strerror}. Check that you may open it."
        ) from error


def _rows(path: Path, options: Options, where: str | None) -> Records:
    """Read a file's records, choose their location columns, and keep the rows that are wanted."""
    records = read_records(path, options)
    if not len(records.table):
        raise SspError("It has no rows. Check that it is the right file and layer.")
    choose_columns(records, options)
    if where is not None:
        keyed = pd.concat([records.table, records.key], axis=1)
        records.keep(matching(keyed, where, "--where"))
    if "location_type" not in (where or "").lower():
        keep_stops(records)
    geometry_from_wkt(records)
    for note in records.notes:
        warn(note)
    return records


def _origin(records: Records) -> str:
    if records.location is None:
        return "the geometry"
    names = names_of(records.table.columns, records.location)
    return f"the column{'s' * (len(names) > 1)} {' and '.join(names)}"


def _frame(records: Records, rows: Any, geometry: Any, crs: Any) -> gpd.GeoDataFrame:
    """Build a GeoDataFrame from the chosen rows, without a WKT column or empty nameless ones."""
    table = records.table
    location = records.location
    if location is not None:
        unused = [
            name
            for name in table.columns
            if re.fullmatch(r"field_\d+", str(name)) and table[name].isna().all()
        ]
        table = table.drop(
            columns=unused + ([table.columns[location.x]] if location.y is None else [])
        )
    if len(rows) != len(table) or (rows != np.arange(len(table))).any():
        table = table.iloc[rows]
    table = table.rename(columns={"geometry": "geometry_1"}).reset_index(drop=True)
    return gpd.GeoDataFrame(table, geometry=gpd.array.GeometryArray(geometry, crs=crs))
