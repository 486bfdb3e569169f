"""Write the core's tables to a GeoPackage, whole or not at all."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsPoint,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt import QtCore, sip

from ..common import since, tr
from ..core.errors import SspError
from ..core.layers.tables import MOST_FIELDS, Table, attribute_names
from ..core.output.files import cannot_write, check_complete, replacing
from ..core.progress import Progress, part
from .reading import Sites
from .toolkit import geometry_of

_TYPES = QtCore.QMetaType.Type if since(38) else QtCore.QVariant
_TEXT = _TYPES.QString if since(38) else _TYPES.String
_BY_KIND = {"b": _TYPES.Bool, "i": _TYPES.LongLong, "f": _TYPES.Double, "O": _TEXT}
_DATES = (_TYPES.QDate, _TYPES.QDateTime) if since(38) else (_TYPES.Date, _TYPES.DateTime)
_NATIVE = (*_BY_KIND.values(), _TYPES.Int, *_DATES)
_ISO = QtCore.Qt.DateFormat.ISODateWithMs

_Times = dict[int, dict[int, str]]
"""Datetimes as text, by feature id and column."""


def write_geopackage(
    path: Path,
    tables: Mapping[str, Table],
    crs: Any,
    sources: Mapping[str, Any],
    progress: Progress,
) -> None:
    """`sources` holds the `Sites` that the tables' rows refer to."""
    sites = sources["site"]
    tables = {name: table.beside(f.name() for f in sites.fields) for name, table in tables.items()}
    for table in tables.values():
        _check_width(table, sources[table.source] or sites)
    with replacing(path, overwrite=True) as scratch:
        counts = {}
        for k, (name, table) in enumerate(tables.items()):
            share = part(progress, k / len(tables), (k + 1) / len(tables))
            own = sources[table.source] or sites
            writer = _writer(scratch, name, table, crs, own)
            times: _Times = {}
            try:
                counts[name] = _fill(writer, table, own, times, share)
                if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
                    raise cannot_write(path, writer.errorMessage())
            finally:
                sip.delete(writer)  # Only its destructor closes the file.
            if times:
                _set_times(scratch, name, times)
        check_complete(scratch, counts)


def _check_width(table: Table, sites: Sites) -> None:
    room = MOST_FIELDS - len([*table.columns, "site_id"])
    if table.rows is not None and len(sites.fields) > room:
        raise SspError(
            tr(
                "The layer '{0}' has {1:,} columns, and a GeoPackage has room for {2:,} beside the "
                "result's own. Use a copy with fewer columns."
            ).format(sites.source.name, len(sites.fields), room)
        )


def _writer(path: Path, name: str, table: Table, crs: Any, sites: Sites) -> QgsVectorFileWriter:
    fields = QgsFields()
    for column, values in table.columns.items():
        fields.append(QgsField(column, _BY_KIND[values.dtype.kind]))
    if table.rows is not None:
        fields.append(QgsField(f"{table.source}_id", _TYPES.LongLong))
        names = attribute_names((field.name() for field in sites.fields), table)
        for field, column in zip(sites.fields, names):
            fields.append(QgsField(column, field.type() if field.type() in _NATIVE else _TEXT))
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = "GPKG", name, "UTF-8"
    if path.exists():
        options.actionOnExistingFile = (
            QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        )
    kind = QgsWkbTypes.parseType(table.kind or "NoGeometry")
    crs = crs if table.kind else QgsCoordinateReferenceSystem()
    return QgsVectorFileWriter.create(
        str(path), fields, kind, crs, QgsCoordinateTransformContext(), options
    )


def _fill(
    writer: QgsVectorFileWriter, table: Table, sites: Sites, times: _Times, progress: Progress
) -> int:
    count = len(next(iter(table.columns.values())))
    for k, values in enumerate(_rows(table, sites)):
        if not k % 500:
            progress(k / count)
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            break
        for column, value in enumerate(values):
            if isinstance(value, QtCore.QDateTime) and value.isValid():
                times.setdefault(k + 1, {})[column] = _in_utc(value)
        feature = QgsFeature()
        feature.setAttributes(values)
        if table.kind == "Point":
            feature.setGeometry(
                QgsGeometry(QgsPoint(table.geometry[k].real, table.geometry[k].imag))
            )
        elif table.kind:
            feature.setGeometry(geometry_of(table.geometry[k]))
        writer.addFeature(feature)
    return count


def _in_utc(moment: QtCore.QDateTime) -> str:
    """QGIS calls a time local when it knows no zone, so this machine's zone must not shift it."""
    if moment.timeSpec() != QtCore.Qt.TimeSpec.LocalTime:
        moment = moment.toUTC()
    return f"{moment.date().toString(_ISO)}T{moment.time().toString(_ISO)}Z"


def _set_times(path: Path, name: str, times: _Times) -> None:
    """QGIS's writer drops a datetime's zone and milliseconds, both of which a GeoPackage needs."""
    try:
        file = ogr.Open(str(path), update=1)
        if file is None:
            raise OSError("it could not be opened again")
        layer = file.GetLayerByName(name)
        failed = file.StartTransaction()
        for key, values in times.items():
            feature = layer.GetFeature(key)
            for column, text in values.items():
                feature.SetField(column, text)
            failed |= layer.SetFeature(feature)
        if failed or file.CommitTransaction():
            raise OSError("its datetimes could not be stored")
    except RuntimeError as error:  # If anyone has turned GDAL's exceptions on.
        raise OSError(str(error)) from error
    finally:
        layer = file = None  # This closes it.


def _rows(table: Table, sites: Sites) -> Iterator[list[Any]]:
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
    if isinstance(value, float) and math.isnan(value):
        return None
    if isinstance(value, (list, dict)):
        return json.dumps(value, ensure_ascii=False, default=str)
    if isinstance(value, QtCore.QByteArray):
        return bytes(value).hex()
    return value.toString() if isinstance(value, QtCore.QTime) else value
