"""What GDAL passes over in a shapefile: missing parts, cut files and undeclared encodings."""

from __future__ import annotations

import shutil
import struct
from pathlib import Path

from ...core.common.errors import SspError
from ..tables.text import codec, guess_encoding, guess_note
from .code_pages import named_in_cpg, named_in_dbf

PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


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
    """Whether a column of whole numbers is so wide that GDAL would read it as floats."""
    for dbf in filter(Path.exists, (path.with_suffix(".dbf"), path.with_suffix(".DBF"))):
        with dbf.open("rb") as file:
            fields = file.read(max(int.from_bytes(file.read(32)[8:10], "little") - 32, 0))
        kinds = struct.iter_unpack("11xc4xBB14x", fields[: len(fields) // 32 * 32])
        return any(kind == b"N" and width > 18 and not places for kind, width, places in kinds)
    return False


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
        encoding = _encoding(parts, encoding, notes)
        _check_counts(parts, notes)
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


def _check_counts(parts: dict[str, Path], notes: list[str]) -> None:
    """GDAL ends, in silence, with the shorter of the shapes and the attributes."""
    with parts[".shx"].open("rb") as index, parts[".dbf"].open("rb") as table:
        shapes = (2 * int.from_bytes(index.read(28)[24:], "big") - 100) // 8
        rows, first = struct.unpack("<IH", table.read(10)[4:])
    problem = f"The shapefile has {shapes:,} shapes, but its .dbf file has {rows:,} rows"
    if rows < shapes and first > 64:
        raise SspError(
            f"{problem}. Get the .dbf that belongs to it, or remove this one to read the shapes "
            "alone."
        )
    if rows > shapes:
        notes.append(f"{problem}, so sites may be missing, or have the wrong attributes.")


def _encoding(parts: dict[str, Path], chosen: str | None, notes: list[str]) -> str:
    _check_length(parts[".dbf"], 32)
    with parts[".dbf"].open("rb") as file:
        header = file.read(32)
        records, first, length = struct.unpack("<IHH", header[4:12])
        _check_length(parts[".dbf"], first + records * length)
        fields = file.read(max(first - 32, 0))
        names = [fields[k : k + 11].partition(b"\0")[0] for k in range(0, len(fields) - 31, 32)]
        body = file.read(min(records * length, 2**27 // max(length, 1) * length))
    if chosen is not None:
        return codec(chosen)
    declared = named_in_cpg(parts[".cpg"].read_bytes()) if ".cpg" in parts else None
    if declared and not declared.startswith(("utf-", "ascii")):
        return declared
    guess = guess_encoding(b" ".join([*names, body]))
    if guess == "utf-8":
        return guess
    if declared is None and (marked := named_in_dbf(header[29])):
        return marked
    notes.append(guess_note(guess))
    return guess
