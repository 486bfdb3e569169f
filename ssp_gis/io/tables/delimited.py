"""Delimited text: find the header and the dialect, and let pandas parse."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd

from ...geo.notes import listing, one_line
from ...core.ground.degrees import CENSUS_CRS
from ...core.errors import SspError
from .. import limits as _limits
from ..locations.columns import Location, find_locations, locations, several_locations
from .gazetteer import fixed_width_gazetteer
from ..records import Options, Records
from .text import Text, read_text
from .types import is_code, whole_if_possible, with_numbers

_DELIMITERS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "pipe", " ": "space"}
_TITLE_ROWS, _SAMPLE_ROWS = 100, 200
# Before 3.1, pandas may round a number's last digit wrongly unless told not to.
_OLD_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT = {"float_precision": "round_trip"} if _OLD_PANDAS else {}
_NAD83_HEADERS = (
    {"INTPTLAT"},
    {"INTPTLAT10"},
    {"INTPTLAT20"},
    {"STATEFP", "POPULATION", "LATITUDE"},
    {"FEATURE_ID", "PRIM_LAT_DEC"},
)


class NoHeader(SspError):
    """The text has no row that names coordinate columns."""


class _Header(NamedTuple):
    line: int
    delimiter: str
    names: list[str]
    location: Location


def table_text(stream: IO[bytes], options: Options, packed: int) -> Text:
    """The text of a table. A long one with no header is refused before it is held in memory."""

    def check_start(start: Text) -> None:
        _, head = _head(start)
        if options.x is not None or fixed_width_gazetteer(start, head) is None:
            _find_header(head, options)

    return read_text(stream, options.encoding, check_start, packed)


def _head(text: Text) -> tuple[list[bytes], list[str]]:
    if not text.data or text.data.isspace():
        raise NoHeader("It is empty. Check that it was saved or downloaded in full.")
    lines = text.data[: 2 * _limits.LONGEST_LINE].split(b"\n", _TITLE_ROWS + _SAMPLE_ROWS)
    return lines, [line.decode("utf-8", "ignore") for line in lines[: _TITLE_ROWS + _SAMPLE_ROWS]]


def read_table(text: Text, options: Options) -> Records:
    lines, head = _head(text)
    if options.x is None and (gazetteer := fixed_width_gazetteer(text, head)) is not None:
        return gazetteer
    header = _find_header(head, options)
    start = sum(len(line) + 1 for line in lines[: header.line + 1])
    sample = [_cells(line, header.delimiter) for line in head[header.line + 1 :]]
    table = _parse(text.data, start, header, sample)
    census = any(names <= {name.upper() for name in header.names} for names in _NAD83_HEADERS)
    records = Records(
        table, f"{_DELIMITERS[header.delimiter]}-separated text", None, header.location
    )
    records.encoding = text.encoding
    records.crs = CENSUS_CRS if census and header.location.family == "degrees" else None
    if text.note:
        records.notes.append(text.note)
    return records


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        line = line.strip() if delimiter == " " else line
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:  # A field too long for the csv module, such as a large polygon.
        return re.sub(r'"[^"]*"', '""', line).split(delimiter)


def _find_header(head: list[str], options: Options) -> _Header:
    """The first row that names coordinate columns and has values under them."""
    found: list[tuple[_Header, list[Location]]] = []
    widest: list[str] = []
    for number, line in _header_rows(head):
        splits = [(_cells(line[:100_000], mark), mark) for mark in _DELIMITERS]
        for cells, mark in sorted(splits, key=lambda split: (split[1] == " ", -len(split[0]))):
            names = [" ".join(cell.split()) for cell in cells[: _limits.MOST_COLUMNS + 1]]
            names[:1] = [
                name.lstrip("# ") if number or len(name) > 1 else name for name in names[:1]
            ]
            widest = names if mark != " " and len(names) > len(widest) else widest
            choices = locations(names, options.x, options.y, options.projected)
            if not choices or (mark == " " and any(other in line for other in ",;\t|")):
                continue
            below = [_cells(row, mark) for row in head[number + 1 : number + 31]]
            filled = [choice for choice in choices if _has_values(below, choice, mark, len(names))]
            if filled:
                if len(filled) > 1:
                    raise several_locations(names, filled)
                return _Header(number, mark, names, filled[0])
            if mark != " " and choices[0].y is not None:
                found.append((_Header(number, mark, names, choices[0]), choices))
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


def _parse(data: bytes, start: int, header: _Header, sample: list[list[str]]) -> pd.DataFrame:
    mark, named, (x, y, _) = header.delimiter, len(header.names), header.location
    width = max([named, *map(len, sample)])
    if width > _limits.MOST_COLUMNS:
        raise SspError(
            f"It has more than the limit of {_limits.MOST_COLUMNS:,} columns. Drop some."
        )
    if re.compile(rb"\S").search(data, start) is None:
        raise SspError("It has a header but no rows. Check that it was saved in full.")
    located = [x] if y is None else [x, y]
    values = [row[k].strip() for row in sample for k in located if k < len(row)]
    plain = all(
        re.fullmatch(r"([+-]?\d+\.?\d*(e[+-]?\d+)?)?", value, re.IGNORECASE) for value in values
    )
    zeros = {
        k
        for row in sample
        for k, cell in enumerate(row)
        if re.fullmatch(r"0\d+|\+\d+|\d{19,}", cell.strip())
    }
    texts = (zeros | {k for k, name in enumerate(header.names) if is_code(name)}) - set(located)
    texts |= set() if plain else set(located)

    def read(**options: Any) -> pd.DataFrame:
        stream = io.BytesIO(data)
        stream.seek(start)
        options.setdefault("dtype", dict.fromkeys(texts, str))
        return pd.read_csv(
            stream,
            sep=r"\s+" if mark == " " else mark,
            header=None,
            names=range(width + 1),
            skipinitialspace=True,
            skip_blank_lines=False,
            keep_default_na=False,
            na_values=[""],
            low_memory=False,
            **_EXACT,
            **options,
        )

    lines = data.count(b"\n", start) + (not data.endswith(b"\n"))
    _limits.check_cells(lines, width, len(data))
    quoting: dict[str, int] = {}
    try:
        table, failure = read(), None
    except (pd.errors.ParserError, ValueError, OverflowError) as error:
        table, failure = pd.DataFrame(), error
    if len(table) != lines and width == named and _regular(data, start, mark, named):
        # A stray quotation mark has swallowed lines that are whole rows on their own.
        quoting = {"quoting": csv.QUOTE_NONE}
        table = read(**quoting)
    elif failure is not None:
        raise _ragged(failure, header) from failure
    if not table.index.equals(pd.RangeIndex(len(table))):  # pandas's way with a wide first row.
        raise _too_wide(header.line + 2, header)
    whole = [k for k in range(named) if k not in located and table[k].dtype.kind in "iuf"]
    rounded = [k for k in whole if table[k].dtype.kind == "f" and table[k].abs().max() >= 2**53]
    zero = re.compile(rb'[\n%s][ "]*0\d' % re.escape(mark.encode()))
    if rounded or (whole and zero.search(data, start - 1)):
        again = read(dtype=dict.fromkeys([*whole, *texts], str), **quoting)
        for k in whole:
            if again[k].str.match(r"0\d+\s*$").any():
                table[k], texts = again[k], texts | {k}
            elif k in rounded and again[k].dropna().str.fullmatch(r"[+-]?\d+\s*").all():
                table[k] = again[k]
    table.index = pd.RangeIndex(header.line + 2, header.line + 2 + len(table))
    if len(table) != lines:
        _check_no_rows_in_cells(table, header)
    written = "".join(values) if y is not None else ""
    decimal_comma = "," in written or (mark == ";" and "." not in written)
    return _tidied(table, data, header, texts, decimal_comma)


def _check_no_rows_in_cells(table: pd.DataFrame, header: _Header) -> None:
    """A cell may hold line breaks, but one that holds whole rows began with a stray quote."""
    mark = re.escape(header.delimiter)
    whole_line = rf"\n(?:[^\n{mark}]*{mark}){{{len(header.names) - 1}}}[^\n]*\d[^\n]*\n"
    row = rf"{whole_line}|{mark}\s*-?\d[\d.]*{mark}\s*-?\d[^\n]*\n"
    for k in table.columns:
        if table[k].dtype.kind not in "iufb" and (
            k != header.location.x or header.location.y is not None
        ):
            swallowed = table[k].astype(object).str.contains(row, na=False)
            if swallowed.any():
                raise _unclosed(int(swallowed.idxmax()))


def _unclosed(row: int) -> SspError:
    return SspError(f"A quotation mark in row {row:,} is never closed. Close it, or remove it.")


def _regular(data: bytes, start: int, mark: str, width: int) -> bool:
    """Whether every line that is not empty has one delimiter fewer than the header has cells."""
    lines = data[start:].split(b"\n")
    return width > 1 and all(
        line.count(mark.encode()) == width - 1 for line in lines if line.strip()
    )


def _ragged(error: Exception, header: _Header) -> SspError:
    if match := re.search(r"fields in line (\d+)", str(error)):
        return _too_wide(int(match[1]) + header.line + 1, header)
    if match := re.search(r"EOF inside string starting at row (\d+)", str(error)):
        return _unclosed(int(match[1]) + header.line + 2)
    return SspError(f"It cannot be read as a table ({one_line(error)}). Save it again as CSV.")


def _too_wide(row: int, header: _Header) -> SspError:
    return SspError(
        f"Row {row:,} has more cells than the header. Put quotes around any value that holds a "
        f"{_DELIMITERS[header.delimiter]}, or save the file with another delimiter."
    )


def _tidied(
    table: pd.DataFrame, data: bytes, header: _Header, texts: set[int], decimal_comma: bool
) -> pd.DataFrame:
    """Trim the cells, drop empty rows and nameless empty columns, and name the columns."""
    named, (x, y, _) = len(header.names), header.location
    for k in table.columns:
        if not pd.api.types.is_numeric_dtype(table[k]) and pd.api.types.is_string_dtype(
            table[k].dropna()
        ):
            trimmed = table[k].str.strip()
            table[k] = trimmed.where(trimmed != "")
    if (spilled := table.iloc[:, named:].notna().any(axis=1)).any():
        raise _too_wide(int(spilled.idxmax()), header)
    table = table.iloc[:, :named]
    unplaced = table[table[x].isna()]
    empty = unplaced.index[unplaced.isna().all(axis=1)]
    gappy = {k for k in range(named) if len(empty) and table[k].dtype.kind == "f"}
    table = table.drop(index=empty) if len(empty) else table
    last = _cells(data[data.rfind(b"\n") + 1 :].decode(), header.delimiter)
    if 0 < len(last) < named and len(last) - 1 in (x, y) and len(table):
        table.iloc[-1, x] = np.nan  # The file ends within a coordinate, which may have lost digits.
    placed = table[x].notna().to_numpy(bool)
    names: list[str] = []
    for k, name in enumerate(header.names):
        if k in gappy - {x, y}:
            table[k] = whole_if_possible(table[k])
        elif k not in texts and k not in (x, y):
            table[k] = with_numbers(table[k], placed, decimal_comma=decimal_comma)
        name, suffix = name or f"field_{k + 1}", 1
        while (unique := name if suffix == 1 else f"{name}_{suffix}") in names:
            suffix += 1
        names.append(unique)
    return table.set_axis(names, axis=1)
