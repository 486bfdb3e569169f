"""Delimited text, from its bytes to records."""

from __future__ import annotations

from typing import IO

from ...core.ground.degrees import CENSUS_CRS
from ..records import Options, Records
from .gazetteer import fixed_width_gazetteer
from .header import DELIMITERS, cells_of, find_header, first_lines
from .rows import parse_rows
from .text import Text, read_text

_NAD83_HEADERS = (
    {"INTPTLAT"},
    {"INTPTLAT10"},
    {"INTPTLAT20"},
    {"STATEFP", "POPULATION", "LATITUDE"},
    {"FEATURE_ID", "PRIM_LAT_DEC"},
)


def table_text(stream: IO[bytes], options: Options, packed: int) -> Text:
    """The text of a table. A long one with no header is refused before it is held in memory."""

    def check_start(start: Text) -> None:
        _, head = first_lines(start)
        if options.x is not None or fixed_width_gazetteer(start, head) is None:
            find_header(head, options)

    return read_text(stream, options.encoding, check_start, packed)


def read_table(text: Text, options: Options) -> Records:
    lines, head = first_lines(text)
    if options.x is None and (gazetteer := fixed_width_gazetteer(text, head)) is not None:
        return gazetteer
    header = find_header(head, options)
    start = sum(len(line) + 1 for line in lines[: header.line + 1])
    sample = [cells_of(line, header.delimiter) for line in head[header.line + 1 :]]
    table = parse_rows(text.data, start, header, sample)
    census = any(names <= {name.upper() for name in header.names} for names in _NAD83_HEADERS)
    records = Records(
        table, f"{DELIMITERS[header.delimiter]}-separated text", None, header.location
    )
    records.encoding = text.encoding
    records.crs = CENSUS_CRS if census and header.location.family == "degrees" else None
    if text.note:
        records.notes.append(text.note)
    return records
