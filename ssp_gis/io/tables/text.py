"""From the bytes of a text file to UTF-8 with plain line ends."""

from __future__ import annotations

import codecs
from collections.abc import Callable
from typing import IO, NamedTuple

import chardet

from ...core.common.errors import SspError
from .. import limits
from ..records import NoLocations


class Text(NamedTuple):
    data: bytes
    encoding: str
    notes: list[str]
    """Warnings about the decoding."""


def codec(name: str) -> str:
    """Give Python's own name for a text encoding, or raise if there is no such encoding."""
    try:
        b"a".decode(name, "ignore")
        return codecs.lookup(name).name
    except (LookupError, TypeError, ValueError):
        raise SspError(
            f"'{name}' is not a text encoding. Try utf-8, cp1252, cp850 or utf-16."
        ) from None


def guess_encoding(data: bytes) -> str:
    """Ask chardet for the encoding of some bytes, at least one. Raises if they are not text."""
    name = chardet.detect(data, max_bytes=len(data))["encoding"]
    if name is None:
        raise not_a_sites_file()
    return "utf-8" if name == "ascii" else codec(name)


def guess_notes(encoding: str) -> list[str]:
    """Announce a guessed encoding, unless it is a usual form of Unicode, which is unmistakable."""
    if encoding.startswith(("utf-8", "utf-16", "utf-32")):
        return []
    return [
        f"The text is not UTF-8, and was read as {encoding}. If names look wrong, set --encoding."
    ]


def as_utf8(data: bytes, encoding: str | None) -> Text:
    """Convert text from the named encoding, or else from a guessed one."""
    name = guess_encoding(data) if encoding is None else codec(encoding)
    try:
        converted = data.decode(name).encode().removeprefix(codecs.BOM_UTF8)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise SspError(
            f"Line {line:,} is not valid {name} text. Check that the file is whole, "
            "or name its encoding with --encoding."
        ) from error
    return Text(converted, name, [] if encoding or converted == data else guess_notes(name))


def read_text(
    stream: IO[bytes], encoding: str | None, check_start: Callable[[Text], object], packed: int
) -> Text:
    """Read a whole text file, giving up as soon as it passes a limit or proves not to be text.

    `check_start` may refuse a long text by its first lines. `packed` is its size on the disk.
    """
    chunks = []
    size = 0
    lines = 0
    open_line = 0
    while chunk := stream.read(limits.LONGEST_LINE // 4):
        if size <= limits.MOST_HELD:
            chunks.append(chunk)
        elif chunks:
            start = b"".join(chunks[:16])
            chunks.clear()
            start = start.decode(codec(encoding or guess_encoding(start)), "replace").encode()
            check_start(Text(_plain_lines(start), "utf-8", []))
        size = size + len(chunk)
        lines = lines + (chunk.count(b"\n") or chunk.count(b"\r"))
        last = max(chunk.rfind(b"\n"), chunk.rfind(b"\r"))
        open_line = open_line + len(chunk) if last < 0 else len(chunk) - last
        if open_line > limits.LONGEST_LINE:
            raise limits.line_too_long()
        limits.check_rows(lines)
        limits.check_unpacked(size)
        limits.check_packing(size, packed)
    if size and not chunks:
        stream.seek(0)
        chunks.append(stream.read(size))
    data = b"".join(chunks)
    chunks.clear()
    # Drop any padding of zero bytes by fours, which keeps the last letter of UTF-16 or UTF-32.
    padding = len(data) - len(data.rstrip(b"\0"))
    data, name, notes = as_utf8(data[: len(data) - (padding - 1) // 4 * 4], encoding)
    data = _plain_lines(data)
    if b"\0" in data:  # pandas would end the field there, and read 41.8 of 41.8\075.
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise SspError(f"Line {line:,} holds a zero byte, so the file is damaged. Save it again.")
    return Text(data, name, notes)


def _plain_lines(data: bytes) -> bytes:
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a\0")


def empty_file() -> SspError:
    return NoLocations("It is empty. Check that it was saved or downloaded in full.")


def not_a_sites_file() -> SspError:
    """Make the error for a file of no known format, which lists the formats that are read."""
    return SspError(
        "It is not a kind of file that holds sites. Use a shapefile, GeoPackage, GeoJSON, "
        "FlatGeobuf, KML, GPX, GML, GeoParquet, File Geodatabase, MapInfo, OSM XML, JSON, CSV, "
        "xlsx or ods file."
    )
