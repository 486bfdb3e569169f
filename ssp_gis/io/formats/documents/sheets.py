"""Workbooks: each sheet goes through the text reader, so that both understand the same."""

from __future__ import annotations

import codecs
import contextlib
import csv
import dataclasses
import itertools
import re
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any
from xml.etree.ElementTree import Element

from ....core.common.errors import SspError
from ....geo.notes import listing
from ... import limits
from ...records import NoLocations, Options, Records
from ...tables.delimited import read_table, table_text
from ..gdal import reading
from .markup import parse

Rows = Iterable[list[str]]

_ERROR = re.compile(r"#[A-Z][A-Z/0]+[!?]?|Err:\d+")
_BREAK = re.compile(r"\s*[\r\n]\s*")


def read_workbook(path: Path, options: Options) -> Records:
    """Read the sheet of an Excel workbook that holds the sites."""
    import openpyxl

    with (
        reading("an Excel workbook"),
        path.open("rb") as file,
        contextlib.closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book,
    ):
        sheets = {sheet.title: _excel_rows(sheet) for sheet in book.worksheets}
        return _read_sheets(sheets, "Excel workbook", options, path.stat().st_size)


def read_opendocument(path: Path, options: Options) -> Records:
    """Read the sheet of an OpenDocument spreadsheet that holds the sites."""
    kind = "OpenDocument spreadsheet"
    with reading(f"an {kind}"), zipfile.ZipFile(path) as archive:
        root, _ = parse(archive.read("content.xml"), f"an {kind}")
        tables = root.iter("table:table")
        sheets = {table.get("table:name", ""): _opendocument_rows(table) for table in tables}
        return _read_sheets(sheets, kind, options, path.stat().st_size)


def _read_sheets(sheets: Mapping[str, Rows], kind: str, options: Options, packed: int) -> Records:
    """Read the one sheet with coordinates, or the named one. `packed` is the file's size."""
    if options.layer not in (None, *sheets):
        raise SspError(f"It has no sheet '{options.layer}'. Its sheets: {listing(sheets)}.")
    found = []
    failures = []
    for name in sheets if options.layer is None else [options.layer]:
        with tempfile.TemporaryFile() as out:
            size = _write_text(sheets[name], out, packed)
            out.seek(0)
            try:
                utf8 = dataclasses.replace(options, encoding="utf-8")
                records = read_table(table_text(out, utf8, size), options)
            except NoLocations as error:
                failures.append((size, error.with_traceback(None)))
                continue
        records.format = kind
        records.layer = name
        records.encoding = None
        found.append(records)
    found = [one for one in found if not (one.location and one.location.by_values)] or found
    if len(found) > 1:
        names = [str(records.layer) for records in found]
        raise SspError(
            f"Several sheets have coordinates: {listing(names)}. Choose one with --layer."
        )
    if not found:
        raise max(
            failures, key=lambda failure: failure[0], default=(0, NoLocations("It has no sheets."))
        )[1]
    return found[0]


def _write_text(rows: Rows, out: IO[bytes], packed: int) -> int:
    """Write a sheet, which shared strings can make far larger than its file. Return the size."""
    writer = csv.writer(codecs.getwriter("utf-8")(out), delimiter="\t", lineterminator="\n")
    for number, cells in enumerate(rows):
        limits.check_rows(number)
        if sum(map(len, cells)) > limits.LONGEST_LINE:
            raise limits.line_too_long()
        writer.writerow([_BREAK.sub(" ", cell) for cell in cells] if any(cells) else [])
        limits.check_unpacked(size := out.tell())
        limits.check_packing(size, packed)
    return out.tell()


def _excel_rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Some programs record them wrongly.
    for row in sheet.iter_rows():
        yield [_shown(cell) for cell in row]


def _shown(cell: Any) -> str:
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))  # A code kept as a padded number.
    return "" if cell.value is None else str(cell.value)


def _opendocument_rows(table: Element) -> Iterator[list[str]]:
    """Yield a sheet's rows with repeats expanded, but not the empty ones that pad its end."""
    empty = 0
    for row in table.iter("table:table-row"):
        cells: list[str] = []
        for cell in row:
            times = min(int(cell.get("table:number-columns-repeated", 1)), limits.MOST_COLUMNS + 1)
            if len(cells) <= limits.MOST_COLUMNS:
                cells += [_value(cell)] * times
        while cells and not cells[-1]:
            cells.pop()
        times = int(row.get("table:number-rows-repeated", 1))
        if cells:
            limits.check_rows(empty + times)
            yield from itertools.chain(itertools.repeat([], empty), itertools.repeat(cells, times))
        empty = 0 if cells else empty + times


def _value(cell: Element) -> str:
    """Give a cell's stored value; or its shown text, for errors and codes with leading zeros."""
    for space in cell.iter("text:s"):
        space.text = " "
    shown = " ".join("".join(line.itertext()) for line in cell if line.tag == "text:p")
    stored = next(
        filter(None, (cell.get(f"office:{k}value") for k in ("", "date-", "boolean-"))), ""
    )
    # A formula that failed stores 0, and shows its error.
    failed = cell.get("calcext:value-type") == "error" or _ERROR.fullmatch(shown)
    padded_code = re.fullmatch(r"0\d+", shown) and shown.lstrip("0") == stored.lstrip("0")
    return shown if failed or padded_code or not stored else stored
