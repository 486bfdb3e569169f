"""Unpack a file if need be, and hand it to the reader of its format."""

from __future__ import annotations

import bz2
import gzip
import lzma
import os
import shutil
import tempfile
import zipfile
from pathlib import Path, PurePosixPath
from typing import Any

from .. import limits
from ..records import NoLocations, Options, Records
from ..tables.delimited import read_table, table_text
from . import archives, bundles, shapefile
from .documents.json_text import read_json
from .documents.kml import read_kml
from .documents.markup import read_gml
from .documents.osm import read_osm
from .documents.sheets import read_opendocument, read_workbook
from .gdal import reading
from .kinds import HEAD, SUFFIXES, kind_of
from .vector import read_parquet, read_vector

_PACKERS: dict[str, Any] = {"gzip": gzip, "bzip2": bz2, "xz": lzma}
_READERS = {
    "JSON": read_json,
    "KML": read_kml,
    "GML": read_gml,
    "OpenStreetMap": read_osm,
    "MapInfo": bundles.read_mapinfo,
}
_PADDED = (".dbf", ".gpkg")
"""Sound files of these kinds can be nearly all padding, which stays on the disk."""
_NESTED = "It holds another archive. Unpack that, and pass the file in it."


def read_records(path: Path, options: Options) -> Records:
    with tempfile.TemporaryDirectory(prefix="ssp-gis-") as scratch:
        return _read(path, options, Path(scratch))


def _read(path: Path, options: Options, scratch: Path, nested: bool = False) -> Records:
    """Tell a file's format, and call its reader. `nested` says that it came from an archive."""
    scratch = Path(tempfile.mkdtemp(dir=scratch))
    if (database := bundles.geodatabase_at(path)) is not None:
        return bundles.read_geodatabase(database, options, scratch)
    if path.is_dir():
        stops = archives.stops_in_folder(path)
        records = _read(stops, options, scratch, nested)
        records.layer = stops.name
        return records
    path = bundles.main_part(path)
    with path.open("rb") as file:
        kind = kind_of(file.read(HEAD), path.suffix)
    if kind == "table":
        with path.open("rb") as file:
            return read_table(table_text(file, options, path.stat().st_size), options)
    if kind in _PACKERS:
        if nested:
            raise NoLocations(_NESTED)
        return _read_packed(path, kind, options, scratch)
    if kind == "ZIP":
        return _read_zip(path, options, scratch, nested)
    if kind == "GeoParquet":
        return read_parquet(path)
    if kind == "shapefile":
        path, encoding, notes = shapefile.prepare(path, options.encoding, scratch)
        records = read_vector(path, kind, options, encoding)
        if records.crs is None and path.with_suffix(".prj").exists():
            notes.append("The shapefile's .prj file cannot be understood, and was passed over.")
        records.notes += notes
        return records
    # GDAL goes by the name as well, and calls some layers after it.
    suffix = next(suffix for suffix, named in SUFFIXES.items() if named == kind)
    copy = scratch / (_stem(path) + suffix)
    if kind in _READERS:
        return _READERS[kind](path, options, copy)
    if path.suffix.lower() != suffix:
        path = Path(shutil.copyfile(path, copy))
    return read_vector(path, kind, options)


def _stem(path: Path) -> str:
    return os.fsdecode(os.fsencode(path.stem)[:240])


def _read_packed(path: Path, packer: str, options: Options, scratch: Path) -> Records:
    """Read a gzip, bzip2 or xz file: a table as a stream, and all else from a copy."""
    size = path.stat().st_size
    inner = scratch / _stem(path).lstrip(".").rjust(1, "_")
    with reading(f"a {packer} file"), _PACKERS[packer].open(path) as stream:
        kind = kind_of(stream.read(HEAD), inner.suffix)
        stream.seek(0)
        if kind == "table":
            text = table_text(stream, options, size)
        else:
            with inner.open("wb") as file:
                while file.write(stream.read(2**20)):
                    limits.check_unpacked(file.tell())
                    limits.check_packing(0 if kind == "GeoPackage" else file.tell(), size)
    if kind == "table":
        return read_table(text, options)
    records = _read(inner, options, scratch, True)
    records.format += f", packed by {packer}"
    return records


def _read_zip(path: Path, options: Options, scratch: Path, nested: bool) -> Records:
    """Read a ZIP file as a workbook or as an archive, once its size has been checked."""
    with reading("a ZIP archive"):
        archive = zipfile.ZipFile(path)
    with archive:
        limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
        members = {
            PurePosixPath(m.filename.replace("\\", "/")): m
            for m in archive.infolist()
            if not m.is_dir()
        }
        excel = PurePosixPath("xl/workbook.xml") in members
        office = {"content.xml", "META-INF/manifest.xml"} <= set(archive.namelist())
        limits.check_packing(
            sum(m.file_size for name, m in members.items() if name.suffix.lower() not in _PADDED),
            path.stat().st_size,
            allowed=2**22 if excel or office else None,  # Its XML takes far more memory than text.
        )
        if excel or office:
            return (read_workbook if excel else read_opendocument)(path, options)
        if nested:
            raise NoLocations(_NESTED)
        return archives.Archive(archive, members, scratch, _read).read(options)
