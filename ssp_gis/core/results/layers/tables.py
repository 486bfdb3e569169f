"""A layer as plain columns, for geopandas or QGIS to turn into its own kind."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...common import wkb
from ...common.arrays import Array, Region
from ...common.phrases import Identity
from ..summary import Figure

MOST_FIELDS = 1998
"""SQLite takes 2,000 columns, of which `fid` and `geom` are two."""

_TAKEN = ("fid", "geom", "geometry")


class Table(NamedTuple):
    kind: str | None
    """The geometry type, as GDAL names it."""
    geometry: Any
    """An array of points, or a list of WKB, or None."""
    columns: dict[str, Array]
    """A null is masked in whole numbers, NaN in reals and None in text."""
    rows: Array | None = None
    """Rows of the `source`, or -1, whose id and attributes follow the columns."""
    source: str = "site"
    """Or "candidate"."""
    yielding: tuple[str, ...] = ()
    """Columns that give way to an attribute of the same name."""

    def beside(self, attributes: Iterable[Any]) -> Table:
        lost = {str(name).strip().lower() for name in attributes} & set(self.yielding)
        return self._replace(columns={k: v for k, v in self.columns.items() if k not in lost})


def polygon_table(regions: Sequence[Region], **columns: Any) -> Table:
    """A polygon layer, without the rows whose region is empty."""
    drawn = np.array([bool(region) for region in regions], bool)
    multi = any(len(region) > 1 for region in regions)
    geometry = [wkb.polygons(region, multi=multi) for region in regions if region]
    columns = {name: values[drawn] for name, values in columns.items()}
    return Table("MultiPolygon" if multi else "Polygon", geometry, columns)


def identity_columns(named: Sequence[Identity]) -> dict[str, Array]:
    """The columns `shown_name` and `shown_id`. The ids are whole numbers if they all are."""
    keys = [one.id if one.is_own else None for one in named]
    ids = np.array([None if key is None else readable(str(key)) for key in keys], object)
    known = [key for key in keys if key is not None]
    if known and all(isinstance(key, int) and abs(key) < 2**53 for key in known):
        ids = np.ma.array([key or 0 for key in keys], np.int64, mask=[key is None for key in keys])
    names = [one.name and readable(one.name) for one in named]
    return {"shown_name": np.array(names, object), "shown_id": ids}


def record_table(record: Mapping[str, Any], figures: Mapping[str, Figure]) -> Table:
    """One row without geometry, whose columns keep their kind even when null."""
    columns: dict[str, Array] = {}
    for name, (kind, _) in figures.items():
        value = record.get(name)
        if kind is int:
            columns[name] = np.ma.array([value or 0], np.int64, mask=[value is None])
        elif kind is bool:
            columns[name] = np.array([bool(value)])
        elif kind is float:
            columns[name] = np.array([np.nan if value is None else value], float)
        else:
            columns[name] = np.array([None if value is None else readable(str(value))], object)
    return Table(None, None, columns)


def readable(text: str) -> str:
    r"""Valid Unicode, with each byte of a file's name that is not UTF-8 spelt as in ``\xe9``."""
    try:
        return text.encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace")
    except UnicodeEncodeError:
        return text.encode("utf-8", "backslashreplace").decode()


def attribute_names(names: Iterable[Any], table: Table) -> list[str]:
    """Rename the sites' columns where a GeoPackage would refuse or lose them: `fid` to `fid_1`."""
    wanted = [str(name).strip() or "field" for name in names]
    taken = {name.lower() for name in (*_TAKEN, f"{table.source}_id", *table.columns)}
    avoided = {name.lower() for name in wanted}
    result = []
    for name in wanted:
        chosen = name
        suffix = 0
        while chosen.lower() in taken or (suffix and chosen.lower() in avoided):
            suffix += 1
            chosen = f"{name}_{suffix}"
        taken.add(chosen.lower())
        result.append(chosen)
    return result
