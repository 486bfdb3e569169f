"""From the bytes of a text file to UTF-8 with plain line ends."""

from __future__ import annotations

import codecs
import itertools
import re
from collections.abc import Callable
from typing import IO, NamedTuple

import charset_normalizer

from ...core.common.errors import SspError
from .. import limits
from ..locations.words import ROLES, having, words_of
from ..records import NoLocations

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = bytes(set(range(32)) - set(b"\t\n\r\f\x1a"))
_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,40}")
_CELL = re.compile(rb"[ -!#-+\--:<-~]{0,20}[\x80-\xff][^,;\t\r\n\"\0]{0,200}")

_WESTERN = "àáâãäåæçèéêëíîïñóôõöøùúûüßœìòÀÁÂÄÅÆÇÈÉÊÍÎÑÓÔÖØÚÜŒ"
_CENTRAL = "áäąăâćčçďđéěęíîłľĺńňóôöőřśšşťţúůüűýźżžßÁÄĄĆČĎÉĚĘÍŁŃÓÖŐŘŚŠŞŢÚÜŰŹŻŽ"
_SIGNS = "°º’‘“”–—…€£§²«»´·\xa0"  # noqa: RUF001
_LATIN_PAGES = (
    ("cp1252", _WESTERN),
    ("cp850", _WESTERN),
    ("cp437", _WESTERN),
    ("cp1250", _CENTRAL),
    ("cp852", _CENTRAL),
    ("mac_roman", _WESTERN),
)
_OTHER_PAGES = [
    "cp1251",
    "cp866",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "cp1257",
    "cp874",
    "cp932",
    "gb18030",
    "cp949",
    "cp950",
    "euc_jp",
]
_RARE_PAGES = ["cp1258", "koi8_r", "iso8859_2", "iso8859_5"]
_HEADER_WORDS = {w for w in having("lon", "lat", "length", "width", "place") if len(w) > 1}


class Text(NamedTuple):
    data: bytes
    encoding: str
    note: str | None = None
    """What the user should know about the decoding."""


def codec(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
        return codecs.lookup(name).name
    except (LookupError, TypeError, ValueError):
        raise SspError(
            f"'{name}' is not a text encoding. Try utf-8, cp1252, cp850 or utf-16."
        ) from None


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    even = head[:4096:2]
    odd = head[1:4096:2]
    for zeros, others, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 3 and others.count(0) < len(others) / 20:
            return name
    return None


def read_text(
    stream: IO[bytes], encoding: str | None, check_start: Callable[[Text], object], packed: int
) -> Text:
    """Read a whole text file, giving up as soon as it passes a limit or proves not to be text.

    `check_start` may refuse a long text by its first lines. `packed` is its size on the disk.
    """
    chunk = stream.read(limits.LONGEST_LINE // 4)
    name = marked_encoding(chunk)
    if encoding is not None and not (name and codec(encoding).startswith(("utf-8", name[:6]))):
        name = codec(encoding)
    head = chunk[:65536].rstrip(b"\0") or chunk
    if not (name or "").startswith(("utf-16", "utf-32")) and (
        len(head) - len(head.translate(None, _CONTROL)) > len(head) / 100
    ):
        raise not_a_sites_file()
    chunks = []
    size = 0
    lines = 0
    open_line = 0
    while chunk:
        if size <= limits.MOST_HELD:
            chunks.append(chunk)
        elif chunks:
            start = b"".join(chunks[:16])
            chunks.clear()
            start = start.decode(name, "replace").encode() if name else as_utf8(start).data
            check_start(Text(_plain_lines(start), "utf-8"))
        size = size + len(chunk)
        lines = lines + (chunk.count(b"\n") or chunk.count(b"\r"))
        last = max(chunk.rfind(b"\n"), chunk.rfind(b"\r"))
        open_line = open_line + len(chunk) if last < 0 else len(chunk) - last
        if open_line > limits.LONGEST_LINE:
            raise limits.line_too_long()
        limits.check_rows(lines)
        limits.check_unpacked(size)
        limits.check_packing(size, packed)
        chunk = stream.read(limits.LONGEST_LINE // 4)
    if size and not chunks:
        stream.seek(0)
        chunks.append(stream.read(size))
    data = b"".join(chunks)
    chunks.clear()
    note = None
    if name is None:
        data, name, note = as_utf8(data)
    else:
        try:
            data = data.decode(name).encode()
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise SspError(
                f"Line {line:,} is not valid {name} text. Check that the file is whole, "
                "or name its encoding with --encoding."
            ) from error
    data = _plain_lines(data)
    if b"\0" in data:  # pandas would end the field there, and read 41.8 of 41.8\075.
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise SspError(f"Line {line:,} holds a zero byte, so the file is damaged. Save it again.")
    return Text(data, name, note)


def _plain_lines(data: bytes) -> bytes:
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a\0")


def empty_file() -> SspError:
    return NoLocations("It is empty. Check that it was saved or downloaded in full.")


def not_a_sites_file() -> SspError:
    return SspError(
        "It is not a kind of file that holds sites. Use a shapefile, GeoPackage, GeoJSON, "
        "FlatGeobuf, KML, GPX, GML, GeoParquet, File Geodatabase, MapInfo, OSM XML, JSON, CSV, "
        "xlsx or ods file."
    )


def as_utf8(data: bytes) -> Text:
    """Convert text whose encoding nothing declares."""
    if data.isascii():
        return Text(data, "utf-8")
    name = guess_encoding(data)
    converted = data.decode(name, "replace").encode()
    if name != "utf-8":
        return Text(converted, name, guess_note(name))
    note = "A few bytes are not valid UTF-8, and were replaced. Check the names."
    return Text(converted, name, None if converted == data else note)


def guess_note(encoding: str) -> str:
    return (
        f"The text is not UTF-8, and was read as {encoding}. If names look wrong, set --encoding."
    )


def guess_encoding(data: bytes) -> str:
    """UTF-8 if nearly all bytes are valid as that; else the code page with the likeliest words."""
    try:
        data.decode()
        return "utf-8"
    except UnicodeDecodeError as error:
        sample = data[max(error.start - 2**19, 0) :][: 2**20]
    text = sample.decode("utf-8", "replace")
    named = _pages_that_name_coordinates(data)
    if len(re.findall(r"[^\x00-\x7f\ufffd]", text)) > 2 * text.count("\ufffd") and (
        not named or "utf-8" in named
    ):
        return "utf-8"
    words = list(dict.fromkeys(_WORD.findall(sample)))[:2000]
    scores = {page: _likeness(words, page, letters) for page, letters in _LATIN_PAGES}
    pages = sorted(scores, key=lambda page: -scores[page])
    if scores[pages[0]] < 0.6:
        cells = b" ".join(list(dict.fromkeys(_CELL.findall(sample)))[:2000])
        other = charset_normalizer.from_bytes(cells, cp_isolation=_OTHER_PAGES).best()
        pages = pages if other is None else [other.encoding, *pages]
    for page in sorted(pages + named, key=lambda page: page not in named):
        try:
            data.decode(page)
        except UnicodeDecodeError:
            continue
        return page
    return "latin-1"


def _pages_that_name_coordinates(data: bytes) -> list[str]:
    """The code pages in which the most words near the start are headers of coordinates."""
    cells = list(dict.fromkeys(_CELL.findall(data[:4096])))[:60]
    counts = {}
    start = re.split(rb"[\s,;|]", data[:1000])
    for page in ["utf-8", *dict(_LATIN_PAGES), *_OTHER_PAGES, *_RARE_PAGES]:
        texts = [cell.decode(page, "replace") for cell in cells]
        words = {word for text in texts if "\ufffd" not in text for word in words_of(text)}
        counts[page] = len(words & _HEADER_WORDS)
        if page in ROLES:
            counts[page] += any(ROLES[page] & {*words_of(w.decode(page, "replace"))} for w in start)
    most = max(counts.values())
    return [page for page, count in counts.items() if count == most > min(counts.values())]


def _likeness(words: list[bytes], page: str, letters: str) -> float:
    """The share of the words that look like words of a Latin alphabet in this code page."""

    def plausible(word: str) -> bool:
        return (
            all(c.isascii() or c in letters or c in _SIGNS for c in word)
            and not re.search(r"[^\x00-\x7f]{4}|^[^\x00-\x7f]{3}$|[a-z][“”–—…€£§²«»·‘][a-z]", word)  # noqa: RUF001
            and not any(
                a.islower() and b.isupper() and not (a + b).isascii() and a != "º"
                for a, b in itertools.pairwise(word)
            )
        )

    return sum(plausible(word.decode(page, "replace")) for word in words) / max(len(words), 1)
