"""What GDAL passes over in a shapefile: missing parts, cut files and undeclared encodings."""

from __future__ import annotations

import re
import shutil
import struct
from pathlib import Path

from ..core.errors import SspError
from ._text import codec, guess_encoding, guess_note

PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")

_VAGUE_LANGUAGE_IDS = (0x00, 0x57)


def parts_of(path: Path) -> dict[str, Path]:
    """The files of a shapefile by extension, in whatever case they are written."""
    same = (other for other in path.parent.iterdir() if other.stem.lower() == path.stem.lower())
    ordered = sorted(same, key=lambda other: other.stem == path.stem)
    return {other.suffix.lower(): other for other in ordered if other.suffix.lower() in PARTS}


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


def _encoding(parts: dict[str, Path], chosen: str | None, notes: list[str]) -> str | None:
    """The name by which GDAL knows the attributes' encoding, or None to leave it to GDAL."""
    _check_length(parts[".dbf"], 32)
    with parts[".dbf"].open("rb") as file:
        header = file.read(32)
        records, first, length = struct.unpack("<IHH", header[4:12])
        _check_length(parts[".dbf"], first + records * length)
        file.seek(first)
        body = file.read(min(records * length, 2**27 // max(length, 1) * length))
    if chosen is not None:
        return _for_gdal(codec(chosen))
    declared = _declared(parts[".cpg"]) if ".cpg" in parts else None
    if declared not in (None, "utf-8"):
        return _for_gdal(str(declared))
    guess = guess_encoding(body)
    if guess == "utf-8":
        return "UTF-8"
    if declared is None and header[29] not in _VAGUE_LANGUAGE_IDS:
        return None
    notes.append(guess_note(guess))
    return _for_gdal(guess)


def _declared(path: Path) -> str | None:
    word = re.sub(
        r"(?i)^(ansi|oem)\s*", "", path.read_bytes()[:40].decode("ascii", "ignore").strip()
    )
    word = re.sub(r"^8859[-_]?(\d+)$", r"iso8859-\1", word)
    try:
        return codec("utf-8" if word == "65001" else f"cp{word}" if word.isdigit() else word)
    except SspError:
        return None


def _for_gdal(name: str) -> str:
    return (
        codec(name)
        .upper()
        .replace("ISO8859", "ISO-8859")
        .replace("MAC-ROMAN", "MACINTOSH")
        .replace("EUC_", "EUC-")
    )
