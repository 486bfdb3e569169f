"""Delimited text, from its bytes to records."""

from __future__ import annotations

from typing import IO

from ...core.earth.degrees import CENSUS_CRS
from ..locations.readings import best_reading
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
            find_header(start, head, options)

    return read_text(stream, options.encoding, check_start, packed)


def read_table(text: Text, options: Options) -> Records:
    """Parse delimited text, or a fixed-width Gazetteer, and choose its location columns."""
    lines, head = first_lines(text)
    if options.x is None and (gazetteer := fixed_width_gazetteer(text, head)) is not None:
        return gazetteer
    header = find_header(text, head, options)
    start = sum(len(line) + 1 for line in lines[: header.line + 1])
    sample = [cells_of(line, header.delimiter) for line in head[header.line + 1 :]]
    table, on_numbers = parse_rows(text.data, start, header, sample)
    notes = list(text.notes)
    location = best_reading(table, options, notes, headless=header.headless) or header.location
    if {*location[:2]} != {*header.location[:2]}:  # Its columns must be read as coordinates.
        table, on_numbers = parse_rows(text.data, start, header._replace(location=location), sample)
    notes += on_numbers
    census = any(names <= {name.upper() for name in header.names} for names in _NAD83_HEADERS)
    kind = f"{DELIMITERS[header.delimiter]}-separated text{' with no header' * header.headless}"
    records = Records(table, kind, None, location, encoding=text.encoding, notes=notes)
    records.crs = CENSUS_CRS if census and location.family == "degrees" else None
    return records
