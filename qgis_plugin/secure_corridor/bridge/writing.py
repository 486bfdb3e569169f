"""Write the core's tables to a GeoPackage, whole or not at all."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt import QtCore, sip

from ..core.common.progress import Progress, part
from ..core.results.output.files import (
    PRAGMA_OPTION,
    SCRATCH_PRAGMAS,
    cannot_write,
    check_complete,
    replacing,
)
from .sheets import DATETIME, Sheet

_ISO = QtCore.Qt.DateFormat.ISODateWithMs

_Times = dict[int, dict[int, str]]
"""Datetimes as text, by feature id and column."""


def write_geopackage(path: Path, sheets: Mapping[str, Sheet], crs: Any, progress: Progress) -> None:
    """Write each sheet as a layer, and put the file in place only if it is complete."""
    with replacing(path, overwrite=True) as scratch, _without_waits():
        for k, (name, sheet) in enumerate(sheets.items()):
            share = part(progress, k / len(sheets), (k + 1) / len(sheets))
            writer = _writer(scratch, name, sheet, crs)
            try:
                times = _fill(writer, sheet, share)
                if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
                    raise cannot_write(path, writer.errorMessage())
            finally:
                sip.delete(writer)  # Only its destructor closes the file.
            if times:
                _set_times(scratch, name, times)
        check_complete(scratch, {name: sheet.size for name, sheet in sheets.items()})


@contextlib.contextmanager
def _without_waits() -> Iterator[None]:
    """Spare SQLite its many waits for the disk. A scratch file is synced once, when it is whole."""
    gdal.SetThreadLocalConfigOption(PRAGMA_OPTION, SCRATCH_PRAGMAS)
    try:
        yield
    finally:
        gdal.SetThreadLocalConfigOption(PRAGMA_OPTION, None)


def _writer(path: Path, name: str, sheet: Sheet, crs: Any) -> QgsVectorFileWriter:
    """Open a writer for one layer, in a new file or beside the layers that it has."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    options.layerName = name
    options.fileEncoding = "UTF-8"
    if path.exists():
        options.actionOnExistingFile = (
            QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        )
    if sheet.kind == QgsWkbTypes.parseType("NoGeometry"):
        crs = QgsCoordinateReferenceSystem()
    return QgsVectorFileWriter.create(
        str(path), sheet.fields, sheet.kind, crs, QgsCoordinateTransformContext(), options
    )


def _fill(writer: QgsVectorFileWriter, sheet: Sheet, progress: Progress) -> _Times:
    """Write a sheet's features, and return their datetimes for `_set_times` to correct."""
    times: _Times = {}
    dated = [k for k, field in enumerate(sheet.fields) if field.type() == DATETIME]
    for k, feature in enumerate(sheet.features):
        if not k % 500:
            progress(k / sheet.size)
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            break
        for column in dated:
            if isinstance(value := feature[column], QtCore.QDateTime) and value.isValid():
                times.setdefault(k + 1, {})[column] = _in_utc(value)
        writer.addFeature(feature)
    return times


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
