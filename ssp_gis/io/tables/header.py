"""Find the header of delimited text, and its delimiter."""

from __future__ import annotations

import contextlib
import csv
import itertools
import re
import statistics
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from ...core.common.errors import SspError
from ...geo.notes import listing
from .. import limits
from ..locations.columns import by_headers, named_location, names_a_place
from ..locations.readings import best_reading
from ..records import Location, NoLocations, Options, no_shapes
from .text import Text, empty_file

DELIMITERS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "pipe", " ": "space"}
_TITLE_ROWS = 100
_FIRST_ROWS = 300
_MOST_ROWS = 20_000
_VALUE = re.compile(r"\d[.,]\d{3}|\d°|^[-+]?(\d{5,}|\d+[.,]\d+)$")
"""Numbers that mark a row as data, since no header holds them."""


class Header(NamedTuple):
    line: int
    delimiter: str
    names: list[str]
    location: Location
    headless: bool = False


def first_lines(text: Text, count: int = _FIRST_ROWS) -> tuple[list[bytes], list[str]]:
    if not text.data or text.data.isspace():
        raise empty_file()
    lines = text.data[: 2 * limits.LONGEST_LINE].split(b"\n", count)
    return lines, [line.decode("utf-8", "ignore") for line in lines[:count]]


def cells_of(line: str, delimiter: str) -> list[str]:
    """Split one line into its cells, minding quotation marks."""
    try:
        line = line.strip() if delimiter == " " else line
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:  # A field too long for the csv module, such as a large polygon.
        return re.sub(r'"[^"]*"', '""', line).split(delimiter)


def find_header(text: Text, head: list[str], options: Options) -> Header:
    """The header, by the first lines; or by many more, as a column of places may start blank."""
    try:
        return _header_in(head, options)
    except NoLocations:
        if len(head) < _FIRST_ROWS or not any(
            map(names_a_place, re.split("[,;\t|]", head[0][:10_000]))
        ):
            raise
    return _header_in(first_lines(text, _MOST_ROWS)[1], options)


def _header_in(head: list[str], options: Options) -> Header:
    """The first row that names coordinate columns and has values under them.

    Failing that, the values must show the locations. A table with no header has one at line -1.
    """
    found: list[Header] = []
    widest: list[str] = []
    for number, line in _header_rows(head):
        splits = [(cells_of(line[:100_000], mark), mark) for mark in DELIMITERS]
        for cells, mark in sorted(splits, key=lambda split: (split[1] == " ", -len(split[0]))):
            names = _names(cells, number)
            widest = names if mark != " " and len(names) > len(widest) else widest
            choices = _choices(names, options)
            if not choices or (mark == " " and any(other in line for other in ",;\t|")):
                continue
            below = [cells_of(row, mark) for row in head[number + 1 : number + 31]]
            for choice in choices:
                if not choice.in_one_cell and _has_values(below, choice, mark, len(names)):
                    return Header(number, mark, names, choice)
            if mark != " " and choices[0].y not in (None, choices[0].x):
                found.append(Header(number, mark, names, choices[0]))
    if header := found[0] if found else _by_values(head, options):
        return header
    if options.polygons:
        raise no_shapes(options)
    if options.x is not None:
        raise NoLocations(
            f"It has no columns {options.x} and {options.y}. Its columns: {listing(widest, 20)}."
        )
    raise NoLocations(
        f"It has no columns that look like coordinates among: {listing(widest, 20)}. "
        "Name them with --x and --y, and give --crs unless they are degrees. With no header row, "
        "they are field_1, field_2 and so on."
    )


def _names(cells: list[str], line: int) -> list[str]:
    names = [" ".join(cell.split()) for cell in cells[: limits.MOST_COLUMNS + 1]]
    return [name.lstrip("# ") if line or len(name) > 1 else name for name in names[:1]] + names[1:]


def _choices(names: list[str], options: Options) -> list[Location]:
    if options.x is None or options.y is None:
        return [location for _, location in by_headers(names, options.projected)]
    return [named] if (named := named_location(names, options.x, options.y)) else []


def _by_values(head: list[str], options: Options) -> Header | None:
    """Split the text in the way that gives the most even rows, and look for locations in them."""
    splits = {mark: _even_rows(head, mark) for mark in "\t|;, "}
    best = max(splits.items(), key=_evenness)[0]
    # One column of pairs has no delimiter, whatever its cells hold.
    single = all(len(row) == 1 and not _parted(row[0]) for _, _, row in splits["\t"][:1])
    for mark in (best, "\t")[: 1 + single]:
        if not (rows := list(itertools.dropwhile(_is_title, splits[mark]))):
            continue
        start, end, first = rows[0]
        fields = [f"field_{k + 1}" for k in range(len(first))]
        headless = options.x in fields or any(map(_VALUE.search, first))
        above = (cells_of(line, mark) for line in head[:start] if not line.startswith("#"))
        if headless and any(sum(map(bool, cells)) > 1 for cells in above):
            continue
        names = fields if headless else _names(first, end)
        body = [[cell.strip() or None for cell in row] for _, _, row in rows[not headless :]]
        sample = pd.DataFrame(body, columns=names, dtype=object)
        try:
            location = best_reading(sample, options, [], headless=headless)
        except SspError as error:
            raise NoLocations(str(error)) from error
        if location is not None:
            return Header(start - 1 if headless else end, mark, names, location, headless)
    return None


def _is_title(row: tuple[int, int, list[str]]) -> bool:
    return len(row[2]) > 2 and not any(row[2][1:])


def _parted(line: str) -> bool:
    """Tell whether a line has more delimiters than a name or a pair of numbers would."""
    return len(re.findall("[,;|]", line)) > 1


def _even_rows(head: list[str], mark: str) -> list[tuple[int, int, list[str]]]:
    """The rows of the commonest width, each with its first and last line."""
    lines = [line.strip() if mark == " " else line for line in head]
    best: list[tuple[int, int, list[str]]] = []
    for quote in ('"', None)[: 1 + (mark in "\t|")]:  # Dumps leave stray quotes as they are.
        reader = csv.reader(
            (line + "\n" for line in lines), delimiter=mark, skipinitialspace=True, quotechar=quote
        )
        rows = []
        start = 0
        with contextlib.suppress(csv.Error):
            for cells in reader:
                if any(map(str.strip, cells)) and not (cells[0][:1] == "#" and len(cells) == 1):
                    rows.append((start, reader.line_num - 1, cells))
                start = reader.line_num
        width = statistics.mode([len(cells) for _, _, cells in rows] or [0])
        rows = [row for row in rows if len(row[2]) == width <= limits.MOST_COLUMNS]
        best = max(best, rows, key=_lines_in)
    return best


def _lines_in(rows: list[tuple[int, int, list[str]]]) -> int:
    return sum(min(end - start, 5) + 1 for start, end, _ in rows)


def _evenness(split: tuple[str, list[tuple[int, int, list[str]]]]) -> float:
    mark, rows = split
    weight = {",": 0.99, " ": 0.5}.get(mark, 1)
    return weight * _lines_in(rows) if rows and len(rows[0][2]) > 1 else 0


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
    if pairs and by_headers(pairs[0], False):
        return False
    return any(re.search(r"\d", x) and re.search(r"\d", y) for x, y in pairs)
