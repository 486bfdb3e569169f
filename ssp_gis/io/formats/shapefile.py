"""Check a shapefile for what GDAL overlooks: missing parts, cut files, undeclared encodings."""

from __future__ import annotations

import shutil
import struct
from pathlib import Path
from typing import NamedTuple

from ...core.common.errors import SspError
from ..tables.text import codec, guess_encoding, guess_notes
from .code_pages import named_in_cpg, named_in_dbf

PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")

_DBF_BLOCK = 32
"""Bytes in the start of a .dbf file, and in the description of each of its fields."""
_MOST_EXAMINED = 2**27
"""Bytes of a .dbf file from which its encoding is guessed."""
_BLANK_CONTROLS = bytes.maketrans(bytes(range(32)), b" " * 32)
"""Zero bytes pad some values, and would make the text pass for binary data."""


class _DbfHeader(NamedTuple):
    rows: int
    first_byte: int
    """Where the first row begins."""
    row_length: int
    language_id: int
    fields: list[tuple[bytes, bytes, int, int]]
    """Each field's name, type, width and decimals."""


def _dbf_header(path: Path) -> _DbfHeader:
    """Read the header of a .dbf file, and check that the file is as long as that says."""
    _check_length(path, _DBF_BLOCK)
    with path.open("rb") as file:
        rows, first, length, language = struct.unpack("<4xIHH17xB2x", file.read(_DBF_BLOCK))
        _check_length(path, first + rows * length)
        fields = file.read(max(first // _DBF_BLOCK - 1, 0) * _DBF_BLOCK)
    return _DbfHeader(rows, first, length, language, [*struct.iter_unpack("11sc4xBB14x", fields)])


def parts_of(path: Path) -> dict[str, Path]:
    """The files of a shapefile by extension, in whatever case they are written."""
    same = [other for other in path.parent.iterdir() if other.stem.lower() == path.stem.lower()]
    shapes = {other.stem for other in same if other.suffix.lower() == ".shp"}
    others = shapes - {path.stem} if path.stem in shapes else set()
    ordered = sorted(same, key=lambda other: (other.stem == path.stem, other == path))
    parts = {
        other.suffix.lower(): other
        for other in ordered
        if other.suffix.lower() in PARTS and other.stem not in others
    }
    if len(parts) <= 1 and path.is_symlink():
        return parts_of(path.resolve())
    return parts


def has_wide_integers(path: Path) -> bool:
    """Tell whether a column of whole numbers is so wide that GDAL would read it as floats."""
    return any(
        kind == b"N" and width > 18 and not decimals
        for dbf in filter(Path.exists, (path.with_suffix(".dbf"), path.with_suffix(".DBF")))
        for _, kind, width, decimals in _dbf_header(dbf).fields
    )


def prepare(path: Path, encoding: str | None, scratch: Path) -> tuple[Path, str | None, list[str]]:
    """Check a shapefile, and return the path for GDAL, the encoding to read with, and notes."""
    parts = parts_of(path)
    notes: list[str] = []
    for needed in (".shp", ".shx"):
        if needed not in parts:
            raise SspError(
                f"The shapefile lacks its {needed} file. Put {path.stem}{needed} beside it."
            )
        with parts[needed].open("rb") as file:
            header = file.read(100)
        _check_length(
            parts[needed], 2 * struct.unpack(">i", header[24:28])[0] if len(header) == 100 else 100
        )
    if ".dbf" in parts:
        dbf = _dbf_header(parts[".dbf"])
        encoding = _encoding(parts, dbf, notes) if encoding is None else codec(encoding)
        _check_counts(parts[".shx"], dbf, notes)
    else:
        notes.append("The shapefile lacks its .dbf file, so the sites have no attributes.")
    if any(part.name != parts[".shp"].stem + suffix for suffix, part in parts.items()):
        for suffix, part in parts.items():
            parts[suffix] = Path(shutil.copyfile(part, scratch / (path.stem + suffix)))
    return parts[".shp"], encoding, notes


def _check_length(path: Path, declared: int) -> None:
    if path.stat().st_size < declared:
        raise SspError(
            f"The shapefile's {path.suffix} file is cut short. Copy or download it again."
        )


def _check_counts(shx: Path, dbf: _DbfHeader, notes: list[str]) -> None:
    """Compare the numbers of shapes and rows, since GDAL stops in silence at the lesser."""
    with shx.open("rb") as index:
        shapes = (2 * int.from_bytes(index.read(28)[24:], "big") - 100) // 8
    problem = f"The shapefile has {shapes:,} shapes, but its .dbf file has {dbf.rows:,} rows"
    if dbf.rows < shapes and dbf.first_byte > 2 * _DBF_BLOCK:
        raise SspError(
            f"{problem}. Get the .dbf that belongs to it, or remove this one to read the shapes "
            "alone."
        )
    if dbf.rows > shapes:
        notes.append(f"{problem}, so sites may be missing, or have the wrong attributes.")


def _encoding(parts: dict[str, Path], dbf: _DbfHeader, notes: list[str]) -> str:
    """Find the attributes' encoding from the .cpg file, the .dbf file's language id, or the text.

    A .cpg file that says UTF-8 is often wrong, and so is a language id above text in UTF-8.
    """
    declared = named_in_cpg(parts[".cpg"].read_bytes()) if ".cpg" in parts else None
    if declared and not declared.startswith(("utf-", "ascii")):
        return declared
    with parts[".dbf"].open("rb") as file:
        file.seek(dbf.first_byte)
        body = file.read(min(dbf.rows, _MOST_EXAMINED // max(dbf.row_length, 1)) * dbf.row_length)
    names = b" ".join(name.partition(b"\0")[0] for name, *_ in dbf.fields)
    guess = guess_encoding(b" ".join([names, body]).translate(_BLANK_CONTROLS))
    if guess != "utf-8" and declared is None and (marked := named_in_dbf(dbf.language_id)):
        return marked
    notes += guess_notes(guess)
    return guess
