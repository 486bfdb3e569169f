"""Find the header of delimited text, and its delimiter."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from ...core.errors import SspError
from ...geo.notes import listing
from .. import limits
from ..locations.columns import find_locations, locations, several_locations
from ..records import Location, Options
from .text import Text

DELIMITERS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "pipe", " ": "space"}
_TITLE_ROWS, _SAMPLE_ROWS = 100, 200


class NoHeader(SspError):
    """The text has no row that names coordinate columns."""


class Header(NamedTuple):
    line: int
    delimiter: str
    names: list[str]
    location: Location


def first_lines(text: Text) -> tuple[list[bytes], list[str]]:
    if not text.data or text.data.isspace():
        raise NoHeader("It is empty. Check that it was saved or downloaded in full.")
    lines = text.data[: 2 * limits.LONGEST_LINE].split(b"\n", _TITLE_ROWS + _SAMPLE_ROWS)
    return lines, [line.decode("utf-8", "ignore") for line in lines[: _TITLE_ROWS + _SAMPLE_ROWS]]


def cells_of(line: str, delimiter: str) -> list[str]:
    try:
        line = line.strip() if delimiter == " " else line
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:  # A field too long for the csv module, such as a large polygon.
        return re.sub(r'"[^"]*"', '""', line).split(delimiter)


def find_header(head: list[str], options: Options) -> Header:
    """The first row that names coordinate columns and has values under them."""
    found: list[tuple[Header, list[Location]]] = []
    widest: list[str] = []
    for number, line in _header_rows(head):
        splits = [(cells_of(line[:100_000], mark), mark) for mark in DELIMITERS]
        for cells, mark in sorted(splits, key=lambda split: (split[1] == " ", -len(split[0]))):
            names = [" ".join(cell.split()) for cell in cells[: limits.MOST_COLUMNS + 1]]
            names[:1] = [
                name.lstrip("# ") if number or len(name) > 1 else name for name in names[:1]
            ]
            widest = names if mark != " " and len(names) > len(widest) else widest
            choices = locations(names, options.x, options.y, options.projected)
            if not choices or (mark == " " and any(other in line for other in ",;\t|")):
                continue
            below = [cells_of(row, mark) for row in head[number + 1 : number + 31]]
            filled = [choice for choice in choices if _has_values(below, choice, mark, len(names))]
            if filled:
                if len(filled) > 1:
                    raise several_locations(names, filled)
                return Header(number, mark, names, filled[0])
            if mark != " " and choices[0].y is not None:
                found.append((Header(number, mark, names, choices[0]), choices))
    if found:
        if len(found[0][1]) > 1:
            raise several_locations(found[0][0].names, found[0][1])
        return found[0][0]
    if options.x is not None:
        raise NoHeader(
            f"It has no columns {options.x} and {options.y}. Its columns: {listing(widest, 20)}."
        )
    raise NoHeader(
        f"It has no columns that look like coordinates among: {listing(widest, 20)}. "
        "Name them with --x and --y, after adding a header row if it has none."
    )


def _header_rows(head: list[str]) -> Iterator[tuple[int, str]]:
    """Each row that may be the header, with its last line: a quoted name can span several."""
    for number, line in enumerate(head[:_TITLE_ROWS]):
        yield number, line
        last = number
        while line.count('"') % 2 and last + 1 < min(number + 20, len(head)):
            last += 1
            line += " " + head[last]
        if last > number and not line.count('"') % 2:
            yield last, line


def _has_values(rows: list[list[str]], location: Location, delimiter: str, width: int) -> bool:
    """Tell a header from a title that happens to mention latitude and longitude."""
    rows = [row for row in rows if any(cell.strip() for cell in row)]
    if (
        rows
        and (delimiter == " " or width <= 2)
        and sum(len(row) == width for row in rows) < len(rows) / 2
    ):
        return False
    if location.y is None:
        cells = (row[location.x] for row in rows if len(row) > location.x)
        return any(re.match(r'""$|\s*(SRID=\d+;)?[A-Za-z ]+\(', cell) for cell in cells)
    pairs = [
        (row[location.x], row[location.y]) for row in rows if len(row) > max(location.x, location.y)
    ]
    if pairs and find_locations(pairs[0], False):
        return False
    return any(re.search(r"\d", x) and re.search(r"\d", y) for x, y in pairs)
