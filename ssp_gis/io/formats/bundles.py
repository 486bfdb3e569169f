"""File Geodatabases and MapInfo tables, each of which is a set of files.

GDAL is shown the known parts alone, so that no other file beside them can steer it.
"""

from __future__ import annotations

import re
import struct
from pathlib import Path

from ...core.common.errors import SspError
from ..records import Options, Records
from ..tables.text import codec, guess_encoding, guess_notes
from .code_pages import recode
from .kinds import points_elsewhere
from .paths import link
from .vector import read_vector

CATALOGUE = "a00000001.gdbtable"
TABLE_FILE = re.compile(r"(?i)a[0-9a-f]{8}\.gdbtabl[ex](\.[cs]d[fc])?")
MAPINFO_PARTS = (".mid", ".map", ".id", ".dat", ".dbf")

_CUT = "is cut short. Copy or download it again."
_CUT_BY_GDAL = {b"windowshebrew": "cp1255", b"windowsvietnamese": "cp1258"}
"""In these character sets GDAL holds back each value's last letter, in case an accent follows."""
_OBJECT = rb"(?im)^\s*(point|p?line|region|arc|text|(round)?rect|ellipse|multipoint|none)\b"


def geodatabase_at(path: Path) -> Path | None:
    """Find the File Geodatabase that this path is, or is a part of."""
    inside = path.name == "gdb" or path.suffix.lower() in (".gdbtable", ".gdbtablx")
    folder = path.parent if inside and path.is_file() else path
    if (folder / CATALOGUE).is_file():
        return folder
    if folder.is_dir() and folder.suffix.lower() == ".gdb":
        raise SspError(f"The File Geodatabase lacks its {CATALOGUE}. Copy the whole folder again.")
    return None


def read_geodatabase(folder: Path, options: Options, scratch: Path) -> Records:
    """Check a File Geodatabase's tables, and read them from links in `scratch`."""
    (staged := scratch / "tables.gdb").mkdir()
    for part in folder.iterdir():
        if known := TABLE_FILE.fullmatch(part.name):
            if known[1]:
                raise SspError("The File Geodatabase is compressed. Uncompress it in ArcGIS.")
            if part.suffix == ".gdbtablx":  # GDAL would pass over the whole layer.
                with part.open("rb") as file:
                    blocks, width = struct.unpack("<4xI4xI", file.read(16).ljust(16, b"\1"))
                if part.stat().st_size < 16 + 1024 * blocks * width:
                    raise SspError(f"The File Geodatabase's {part.name} {_CUT}")
            link(part, staged / part.name)
    return read_vector(staged, "File Geodatabase", options)


def _beside(path: Path) -> dict[str, Path]:
    same = [other for other in path.parent.iterdir() if other.stem.lower() == path.stem.lower()]
    return {o.suffix.lower(): o for o in sorted(same, key=lambda other: other.stem == path.stem)}


def main_part(path: Path) -> Path:
    """Find the .tab or .mif file that this file belongs to, or else return the file itself."""
    suffix = path.suffix.lower()
    if suffix not in (".mid", ".map", ".id", ".dat"):
        return path
    parts = _beside(path)
    return parts.get(".mif" if suffix == ".mid" else ".tab" if ".map" in parts else suffix, path)


def read_mapinfo(path: Path, options: Options, copy: Path) -> Records:
    """Read a MapInfo .tab or .mif file, by way of `copy` and links to its other parts."""
    content = path.read_bytes().lstrip()
    parts = _beside(path.resolve())
    notes = []
    if content[:1] == b"!":
        copy = copy.with_suffix(".tab")
        needed = _tab_parts(content)
        if ".map" in parts or ".id" in parts:
            needed += [".map", ".id"]
    elif ".mid" in parts:
        needed = [".mid"]
    else:
        needed = []
        notes.append("The MapInfo table lacks its .mid file, so the sites have no attributes.")
    for suffix in needed:
        if suffix not in parts:
            raise SspError(
                f"The MapInfo table lacks its {suffix} file. Put {path.stem}{suffix} beside it."
            )
        link(parts[suffix], copy.with_suffix(suffix))
    # Latin-1 hands on the bytes as they are, to be decoded here.
    declared = re.search(rb'(?i)charset\s+"?(\w+)', content[:4096])
    encoding = options.encoding or _CUT_BY_GDAL.get(declared[1].lower() if declared else b"")
    charset = rb"[\w-]+" if encoding else b"Neutral"
    content, raw = re.subn(rb'(?i)(charset\s+"?)' + charset, rb"\1ISO8859_1", content, count=2)
    copy.write_bytes(content)
    records = read_vector(copy, "MapInfo", options)
    if needed:
        _check_rows(len(records.table), content, parts[needed[0]])
    if raw:
        values = [*records.table.columns, *records.table.to_numpy(object).ravel()]
        words = " ".join(value for value in values if isinstance(value, str)).encode("latin-1")
        records.encoding = codec(encoding or guess_encoding(words + b" "))
        recode(records.table, records.encoding)
        notes += [] if encoding else guess_notes(records.encoding)
    records.notes += notes
    return records


def _check_rows(found: int, header: bytes, attributes: Path) -> None:
    """Refuse a table with fewer rows than its files declare, which GDAL lets pass."""
    data = attributes.read_bytes()
    if attributes.suffix.lower() == ".mid":
        rows = sum(map(bool, re.sub(rb'"[^"]*"', b"x", data).splitlines()))
        shapes = len(re.findall(_OBJECT, re.split(rb"(?im)^\s*data\s*$", header, maxsplit=1)[-1]))
        grouped = sum(map(int, re.findall(rb"(?im)^\s*collection\s+(\d)", header)))
        rows = max(rows, shapes - grouped)
    else:
        rows, first, length = struct.unpack("<4xIHH", data[:12].ljust(12, b"\0"))
        rows -= data[first :: length or 1][:rows].count(b"*")  # Those are deleted.
    if found < rows:
        raise SspError(f"Only {found:,} of its {rows:,} rows are whole: a MapInfo file {_CUT}")


def _tab_parts(header: bytes) -> list[str]:
    """List the suffix of a .tab file's attributes. Refuse one that points to other files."""
    kind = re.search(rb'(?im)^\s*type\s+"?(\w+)', header)
    if re.search(rb"(?i)create\s+view|open\s+table|\\IsSeamless", header):
        raise points_elsewhere("a MapInfo view or seamless table")
    if kind is None or kind[1].upper() not in (b"NATIVE", b"LINKED", b"DBF"):
        raise points_elsewhere("a MapInfo table with no native data of its own")
    return [".dbf" if kind[1].upper() == b"DBF" else ".dat"]
