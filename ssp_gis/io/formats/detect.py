"""Tell a file's format by its content, unpack it if need be, and hand it to the right reader."""

from __future__ import annotations

import dataclasses
import gzip
import os
import re
import shutil
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import IO

from ...core.errors import SspError
from ...geo.notes import listing
from .. import limits
from ..records import Options, Records
from ..tables.delimited import read_table, table_text
from ..tables.header import NoHeader
from ..tables.text import as_utf8, codec, marked_encoding, not_a_sites_file
from . import shapefile
from .excel import read_workbook
from .gdal import reading
from .kml import ExtendedData
from .vector import NothingUseful, read_parquet, read_vector

_SIGNATURES = {
    b"PK\x03\x04": "ZIP",
    b"PK\x05\x06": "ZIP",
    b"\x1f\x8b": "gzip",
    b"SQLite format 3\0": "GeoPackage",
    b"fgb\x03": "FlatGeobuf",
    b"PAR1": "GeoParquet",
    b"\0\0\x27\x0a": "shapefile",
    b"\xd0\xcf\x11\xe0": "xls",
}
_SUFFIXES = {
    ".zip": "ZIP",
    ".kmz": "ZIP",
    ".xlsx": "ZIP",
    ".gpkg": "GeoPackage",
    ".fgb": "FlatGeobuf",
    ".parquet": "GeoParquet",
    ".geoparquet": "GeoParquet",
    ".geojson": "GeoJSON",
    ".json": "GeoJSON",
    ".kml": "KML",
    ".gpx": "GPX",
    ".shp": "shapefile",
}
_TABLES = (".csv", ".tsv", ".txt", ".tab", ".dat", ".psv", "")
_PADDED = (".dbf", ".gpkg")
"""Sound files of these kinds can be nearly all padding, which stays on the disk."""


def read_records(path: Path, options: Options) -> Records:
    with tempfile.TemporaryDirectory(prefix="ssp-gis-") as scratch:
        return _read(path, options, Path(scratch))


def _kind(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(8192)
    if not head:
        raise NoHeader("It is empty. Check that it was saved or downloaded in full.")
    if path.suffix.lower() in shapefile.PARTS:
        return "shapefile"
    for signature, kind in _SIGNATURES.items():
        if head.startswith(signature):
            return kind
    text = head.decode(marked_encoding(head) or "latin-1", "ignore").lstrip()
    if re.match(r'\x1e?\{\s*"', text):
        return "GeoJSON"
    if re.match(r"<(\?xml|!|html|kml|gpx|\w+:)", text, re.IGNORECASE):
        if root := re.search(r"<(?:\w+:)?(kml|gpx)\b", text):
            return root[1].upper()
        raise not_a_sites_file()
    if kind := _SUFFIXES.get(path.suffix.lower(), ""):
        raise SspError(
            f"Its name ends in {path.suffix}, but it is not a {kind} file. Save or download it "
            "again."
        )
    return "table"


def _read(path: Path, options: Options, scratch: Path, *, nested: bool = False) -> Records:
    kind, scratch = _kind(path), Path(tempfile.mkdtemp(dir=scratch))
    size = path.stat().st_size
    if kind == "table":
        with path.open("rb") as file:
            return read_table(table_text(file, options, size), options)
    if kind == "gzip":
        with reading("a gzip file"), gzip.open(path) as stream:
            text = table_text(stream, options, size)  # type: ignore[arg-type]
        return read_table(text, options)
    if kind == "xls":
        raise SspError("It is an old or locked Office file. Save it as .xlsx or CSV.")
    if kind == "ZIP":
        return _read_zip(path, options, scratch, nested)
    if kind == "GeoParquet":
        return read_parquet(path)
    encoding = None
    notes: list[str] = []
    if kind == "shapefile":
        path, encoding, notes = shapefile.prepare(path, options.encoding, scratch)
    elif kind == "GeoJSON":
        path, notes = _utf8_copy(path, options.encoding, scratch)
    elif _SUFFIXES.get(path.suffix.lower()) != kind:  # GDAL goes by the name as well.
        suffix = next(suffix for suffix, named in _SUFFIXES.items() if named == kind)
        stem = os.fsdecode(os.fsencode(path.stem)[:240])
        path = Path(shutil.copyfile(path, scratch / (stem + suffix)))
    if kind == "KML":
        data = ExtendedData(path, scratch / path.name)
        records = read_vector(data.path, kind, options)
        data.join(records.table)
        return records
    records = read_vector(path, kind, options, encoding)
    if kind == "shapefile" and records.crs is None and path.with_suffix(".prj").exists():
        notes.append("The shapefile's .prj file cannot be understood, and was passed over.")
    records.notes += notes
    return records


def _utf8_copy(path: Path, encoding: str | None, scratch: Path) -> tuple[Path, list[str]]:
    """GeoJSON must be UTF-8, but Windows tools save it otherwise."""
    limits.check_unpacked(path.stat().st_size)
    data = path.read_bytes()
    if known := marked_encoding(data) or (encoding and codec(encoding)):
        with reading(f"{known} text"):
            converted, note = data.decode(known).encode(), None
    else:
        converted, _, note = as_utf8(data)
    if converted != data:
        path = scratch / path.name
        path.write_bytes(converted)
    return path, [note] if note else []


def _read_zip(path: Path, options: Options, scratch: Path, nested: bool) -> Records:
    with reading("a ZIP archive"):
        archive = zipfile.ZipFile(path)
    with archive:
        limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
        members = {
            PurePosixPath(m.filename.replace("\\", "/")): m
            for m in archive.infolist()
            if not m.is_dir()
        }
        workbook = PurePosixPath("xl/workbook.xml") in members
        limits.check_packing(
            sum(m.file_size for name, m in members.items() if name.suffix.lower() not in _PADDED),
            path.stat().st_size,
            allowed=2**22 if workbook else None,  # Its XML takes far more memory than text.
        )
        if workbook:
            return read_workbook(path, options)
        if nested:
            raise NothingUseful("It holds another archive. Unpack that, and pass the file in it.")

        def open_member(name: PurePosixPath) -> IO[bytes]:
            return archive.open(members[name])

        names = [
            n for n in members if "__MACOSX" not in n.parts and not n.name.startswith((".", "~$"))
        ]
        return _read_members(names, open_member, options, scratch)


def _read_members(
    names: list[PurePosixPath],
    open_member: Callable[[PurePosixPath], IO[bytes]],
    options: Options,
    scratch: Path,
) -> Records:
    """Read the one member of an archive that holds sites. Vector files go before tables."""
    vectors = [name for name in names if name.suffix.lower() in _SUFFIXES]
    tables = [name for name in names if name.suffix.lower() in _TABLES]
    chosen = [
        n
        for n in vectors + tables
        if options.layer in (str(n), n.name, n.stem, str(n.with_suffix("")))
    ]
    if chosen:
        options = dataclasses.replace(options, layer=None)
    elif options.layer is not None and not any(n.suffix.lower() != ".shp" for n in vectors):
        raise SspError(
            f"It has no member '{options.layer}'. It holds: {listing(vectors + tables)}."
        )
    failures: list[SspError] = []
    for group in [chosen] if chosen else [vectors, tables]:
        found: dict[str, Records] = {}
        for name in group:
            try:
                found[str(name)] = _read_member(name, names, open_member, options, scratch)
            except SspError as error:
                # Readmes and metadata are passed over, but not a damaged file of sites.
                if not (
                    isinstance(error, NoHeader | NothingUseful)
                    or name.suffix.lower() in (".json", "")
                ):
                    raise SspError(f"In its member {name}: {error}") from error
                failures.append(SspError(f"In its member {name}: {error}"))
        found = {name: r for name, r in found.items() if _has_points(r)} or found
        if len(found) > 1:
            option = "--area-layer" if options.polygons else "--layer"
            raise SspError(
                f"Several of its files could be meant: {listing(found)}. Choose one with {option}."
            )
        for member, records in found.items():
            records.format, records.layer = f"{records.format}, zipped", records.layer or member
            return records
    failures.sort(key=lambda error: "readme" in str(error).lower()[:80])
    raise (
        failures[0]
        if failures
        else SspError(
            f"It holds no file of sites, only: {listing(names) or 'nothing'}. Check that it is the "
            "right archive."
        )
    )


def _has_points(records: Records) -> bool:
    shapes = records.geometry
    return shapes is None or any(s is not None and "Point" in s.geom_type for s in shapes[:1000])


def _read_member(
    name: PurePosixPath,
    names: list[PurePosixPath],
    open_member: Callable[[PurePosixPath], IO[bytes]],
    options: Options,
    scratch: Path,
) -> Records:
    suffix = name.suffix.lower()
    if suffix in _TABLES:
        with reading("a ZIP archive"), open_member(name) as stream:
            text = table_text(stream, options, limits.MOST_UNPACKED)  # Packing is checked above.
        return read_table(text, options)
    # Members are unpacked under names of our own, never under the paths that they bring.
    folder, stem = Path(tempfile.mkdtemp(dir=scratch)), re.sub(r"[^\w -]", "_", name.stem)[:80]
    for part in names:
        beside = str(part.with_suffix("")).lower() == str(name.with_suffix("")).lower()
        if part == name or (suffix == ".shp" and beside and part.suffix.lower() in shapefile.PARTS):
            copy = folder / (stem + part.suffix.lower())
            with reading("a ZIP archive"), open_member(part) as stream, copy.open("wb") as file:
                shutil.copyfileobj(stream, file)
    return _read(folder / (stem + suffix), options, scratch, nested=True)
