"""Parse the rows under a header with pandas, and tidy them."""

from __future__ import annotations

import csv
import io
import re
from typing import Any

import numpy as np
import pandas as pd

from ...core.common import numerals
from ...core.common.errors import SspError
from ...geo.notes import one_line
from .. import limits
from .header import DELIMITERS, Header, cells_of
from .types import is_code, is_misread, may_be_misread, whole_if_possible, with_numbers

# Before 3.1, pandas may round a number's last digit wrongly unless told not to.
_OLD_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT = {"float_precision": "round_trip"} if _OLD_PANDAS else {}


def parse_rows(
    data: bytes, start: int, header: Header, sample: list[list[str]]
) -> tuple[pd.DataFrame, list[str]]:
    """The table from byte `start` on, and notes on how its numbers were read."""
    mark = header.delimiter
    named = len(header.names)
    (x, y) = header.location[:2]
    width = max([named, *map(len, sample)])
    if width > limits.MOST_COLUMNS:
        raise SspError(f"It has more than the limit of {limits.MOST_COLUMNS:,} columns. Drop some.")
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
        """Parse the rows with pandas, with one spare column to catch the rows that are too wide."""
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
    limits.check_cells(lines, width, len(data))
    quoting: dict[str, int] = {}
    try:
        table = read()
        failure = None
    except (pd.errors.ParserError, ValueError, OverflowError) as error:
        table = pd.DataFrame()
        failure = error
    addresses = x == y and failure is None
    if (
        len(table) != lines
        and width == named
        and not addresses
        and _regular(data, start, mark, named)
    ):
        # A stray quotation mark has swallowed lines that are whole rows on their own.
        quoting = {"quoting": csv.QUOTE_NONE}
        table = read(**quoting)
    elif failure is not None:
        raise _ragged(failure, header) from failure
    if not table.index.equals(pd.RangeIndex(len(table))):  # pandas's way with a wide first row.
        raise _too_wide(header.line + 2, header)
    whole = [k for k in range(named) if k not in located and table[k].dtype.kind in "iuf"]
    rounded = [k for k in whole if table[k].dtype.kind == "f" and table[k].abs().max() >= 2**53]
    if rounded or (whole and _has_leading_zero(data, max(start - 1, 0), mark.encode())):
        again = read(dtype=dict.fromkeys([*whole, *texts], str), **quoting)
        for k in whole:
            if again[k].str.match(r"0\d+\s*$").any():
                table[k] = again[k]
                texts = texts | {k}
            elif k in rounded and again[k].dropna().str.fullmatch(r"[+-]?\d+\s*").all():
                table[k] = again[k]
    decimal = _decimal_mark(values if y not in (None, x) else [], mark, data)
    if unsure := [k for k in whole if may_be_misread(table[k], header.names[k], decimal)]:
        again = read(dtype=dict.fromkeys([*unsure, *texts], str), **quoting)
        for k in unsure:
            if is_misread(again[k].dropna().str.strip(), header.names[k], decimal):
                table[k] = again[k]
    for k in located:  # As a whole number, the -0 of 0°30' west has lost its sign.
        if (
            table[k].dtype.kind == "i"
            and (table[k] == 0).any()
            and re.search(rb"-0+\b(?!\.)", data)
        ):
            table[k] = read(dtype={k: float}, **quoting)[k]
    table.index = pd.RangeIndex(header.line + 2, header.line + 2 + len(table))
    if len(table) != lines:
        _check_no_rows_in_cells(table, header)
    # Semicolons go with decimal commas, but too loosely to doubt what pandas read as fractions.
    return _tidied(table, data, header, texts, decimal or ("," if mark == ";" else None))


def _decimal_mark(coordinates: list[str], delimiter: str, data: bytes) -> str | None:
    """The table's decimal mark, by its coordinates or else its other cells. None if none tells."""
    proved = {numerals.decimal_mark(numerals.tidy(value)) for value in coordinates} - {None}
    if len(proved) == 1:
        return proved.pop()
    written = "".join(coordinates)
    if "," in written or "." in written:
        return "," if "," in written else "."
    cell_with_comma = rb'[;\n][ "]*-?[\d.]+,\d+[ "\r]*(;|\n|$)'
    return "," if delimiter == ";" and re.search(cell_with_comma, data) else None


def _has_leading_zero(data: bytes, start: int, mark: bytes) -> bool:
    """Tell whether any cell starts like 007. A rough search goes first, being much faster."""
    firsts = [first for first in {b"\n", mark, b" ", b'"'} if first in data]
    return any(
        re.compile(re.escape(first) + rb"0\d").search(data, start) for first in firsts
    ) and bool(re.compile(rb'[\n%s][ "]*0\d' % re.escape(mark)).search(data, start))


def _check_no_rows_in_cells(table: pd.DataFrame, header: Header) -> None:
    """Refuse a cell that holds whole rows, since a stray quotation mark must have begun it."""
    mark = re.escape(header.delimiter)
    whole_line = rf"\n(?:[^\n{mark}]*{mark}){{{len(header.names) - 1}}}[^\n]*\d[^\n]*\n"
    row = rf"{whole_line}|{mark}\s*-?\d[\d.]*{mark}\s*-?\d[^\n]*\n"
    for k in table.columns:
        if table[k].dtype.kind not in "iufb" and (
            k != header.location.x or header.location.y not in (None, k)
        ):
            swallowed = table[k].astype(str).str.contains(row, na=False)
            if swallowed.any():
                raise _unclosed(int(swallowed.idxmax()))


def _unclosed(row: int) -> SspError:
    return SspError(f"A quotation mark in row {row:,} is never closed. Close it, or remove it.")


def _regular(data: bytes, start: int, mark: str, width: int) -> bool:
    """Tell whether every line that is not empty has as many cells as the header."""
    lines = data[start:].split(b"\n")
    return width > 1 and all(
        line.count(mark.encode()) == width - 1 for line in lines if line.strip()
    )


def _ragged(error: Exception, header: Header) -> SspError:
    """Turn a parser error of pandas into one that names the row and the remedy."""
    if match := re.search(r"fields in line (\d+)", str(error)):
        return _too_wide(int(match[1]) + header.line + 1, header)
    if match := re.search(r"EOF inside string starting at row (\d+)", str(error)):
        return _unclosed(int(match[1]) + header.line + 2)
    return SspError(f"It cannot be read as a table ({one_line(error)}). Save it again as CSV.")


def _too_wide(row: int, header: Header) -> SspError:
    return SspError(
        f"Row {row:,} has more cells than the header. Put quotes around any value that holds a "
        f"{DELIMITERS[header.delimiter]}, or save the file with another delimiter."
    )


def _tidied(
    table: pd.DataFrame, data: bytes, header: Header, texts: set[int], decimal: str | None
) -> tuple[pd.DataFrame, list[str]]:
    """Trim the cells, drop empty rows and nameless empty columns, and name the columns."""
    named = len(header.names)
    (x, y) = header.location[:2]
    for k in table.columns:
        if not pd.api.types.is_numeric_dtype(table[k]) and pd.api.types.is_string_dtype(
            table[k].dropna()
        ):
            trimmed = table[k].str.strip()
            table[k] = trimmed.where(trimmed != "")
    if (spilled := table.iloc[:, named:].notna().any(axis=1)).any():
        raise _too_wide(int(spilled.idxmax()), header)
    table = table.drop(columns=table.columns[named:])
    unplaced = table[table[x].isna()]
    empty = unplaced.index[unplaced.isna().all(axis=1)]
    gappy = {k for k in range(named) if len(empty) and table[k].dtype.kind == "f"}
    table = table.drop(index=empty) if len(empty) else table
    line = data[data.rfind(b"\n") + 1 :].decode()
    last = [] if x == y and '"' in line else cells_of(line, header.delimiter)
    if 0 < len(last) < named and len(last) - 1 in (x, y) and len(table):
        table.iloc[-1, x] = np.nan  # The file ends within a coordinate, which may have lost digits.
    placed = table[x].notna().to_numpy(bool)
    names: list[str] = []
    notes: list[str] = []
    for k, name in enumerate(header.names):
        if k in gappy - {x, y}:
            table[k] = whole_if_possible(table[k])
        elif k not in texts and k not in (x, y):
            table[k] = with_numbers(table[k].rename(name), placed, decimal, notes)
        name = name or f"field_{k + 1}"
        suffix = 1
        while (unique := name if suffix == 1 else f"{name}_{suffix}") in names:
            suffix += 1
        names.append(unique)
    return table.set_axis(names, axis=1), notes
