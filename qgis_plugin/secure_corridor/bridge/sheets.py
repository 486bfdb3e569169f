"""The core's tables as QGIS features, for a file or for the map."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsFeature, QgsField, QgsFields, QgsGeometry, QgsPoint, QgsWkbTypes
from qgis.PyQt import QtCore

from ..common import since, tr
from ..core.common.errors import SspError
from ..core.results.layers.tables import MOST_FIELDS, Table, attribute_names
from .reading import Sites
from .toolkit import geometry_of

_TYPES = QtCore.QMetaType.Type if since(38) else QtCore.QVariant
_TEXT = _TYPES.QString if since(38) else _TYPES.String
_BY_KIND = {"b": _TYPES.Bool, "i": _TYPES.LongLong, "f": _TYPES.Double, "O": _TEXT}
DATETIME = _TYPES.QDateTime if since(38) else _TYPES.DateTime
_NATIVE = (*_BY_KIND.values(), _TYPES.Int, _TYPES.QDate if since(38) else _TYPES.Date, DATETIME)


class Sheet(NamedTuple):
    kind: Any
    """Its WKB type."""
    fields: QgsFields
    size: int
    features: Iterable[QgsFeature]
    """Made as they are read, and only once, unless they were put in a list."""


def sheets_of(tables: Mapping[str, Table], sources: Mapping[str, Any]) -> dict[str, Sheet]:
    """Convert each table. `sources` holds the `Sites` that the tables' rows refer to."""
    sites = sources["site"]
    return {
        name: _sheet(table.beside(f.name() for f in sites.fields), sources[table.source] or sites)
        for name, table in tables.items()
    }


def _sheet(table: Table, sites: Sites) -> Sheet:
    """Convert one table, with the fields of its sites after its own."""
    _check_width(table, sites)
    fields = QgsFields()
    for column, values in table.columns.items():
        fields.append(QgsField(column, _BY_KIND[values.dtype.kind]))
    if table.rows is not None:
        fields.append(QgsField(f"{table.source}_id", _TYPES.LongLong))
        names = attribute_names((field.name() for field in sites.fields), table)
        for field, column in zip(sites.fields, names):
            fields.append(QgsField(column, field.type() if field.type() in _NATIVE else _TEXT))
    kind = QgsWkbTypes.parseType(table.kind or "NoGeometry")
    return Sheet(kind, fields, len(next(iter(table.columns.values()))), _features(table, sites))


def _features(table: Table, sites: Sites) -> Iterator[QgsFeature]:
    """Yield a feature for each row of a table."""
    for k, values in enumerate(_rows(table, sites)):
        feature = QgsFeature()
        feature.setAttributes(values)
        if table.kind == "Point":
            feature.setGeometry(
                QgsGeometry(QgsPoint(table.geometry[k].real, table.geometry[k].imag))
            )
        elif table.kind:
            feature.setGeometry(geometry_of(table.geometry[k]))
        yield feature


def _check_width(table: Table, sites: Sites) -> None:
    """Raise if a table and the fields of its sites are too many columns for a GeoPackage."""
    room = MOST_FIELDS - len([*table.columns, "site_id"])
    if table.rows is not None and len(sites.fields) > room:
        raise SspError(
            tr(
                "The layer '{0}' has {1:,} columns, and a GeoPackage has room for {2:,} beside the "
                "result's own. Use a copy with fewer columns."
            ).format(sites.source.name, len(sites.fields), room)
        )


def _rows(table: Table, sites: Sites) -> Iterator[list[Any]]:
    """Yield each row's values, and then the feature id and attributes of its site."""
    columns = [values.tolist() for values in table.columns.values()]
    rows = np.zeros(0, int) if table.rows is None else table.rows
    attributes = sites.attributes(rows[rows >= 0]) if len(rows) else {}
    blank = [None] * len(sites.fields)
    for k, row in enumerate(zip(*columns)):
        values = list(row)
        if table.rows is not None:
            key = None if rows[k] < 0 else int(sites.ids[rows[k]])
            values += [key, *(blank if key is None else attributes.get(key, blank))]
        yield [_storable(value) for value in values]


def _storable(value: Any) -> Any:
    """Convert a value that a GeoPackage cannot hold: NaN to null, and the rest to text."""
    if isinstance(value, float) and math.isnan(value):
        return None
    if isinstance(value, (list, dict)):
        return json.dumps(value, ensure_ascii=False, default=str)
    if isinstance(value, QtCore.QByteArray):
        return bytes(value).hex()
    return value.toString() if isinstance(value, QtCore.QTime) else value
