"""Excel workbooks: each sheet goes through the text reader, so that both understand the same."""

from __future__ import annotations

import codecs
import contextlib
import csv
import dataclasses
import re
import tempfile
from pathlib import Path
from typing import IO, Any

from ...core.errors import SspError
from ...geo.notes import listing
from .. import limits
from ..records import Options, Records
from ..tables.delimited import read_table, table_text
from ..tables.header import NoHeader
from .gdal import reading


def read_workbook(path: Path, options: Options) -> Records:
    import openpyxl

    with (
        reading("an Excel workbook"),
        path.open("rb") as file,
        contextlib.closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book,
    ):
        names = [sheet.title for sheet in book.worksheets]
        if options.layer not in (None, *names):
            raise SspError(f"It has no sheet '{options.layer}'. Its sheets: {listing(names)}.")
        found, failures = [], []
        for name in names if options.layer is None else [options.layer]:
            with tempfile.TemporaryFile() as out:
                size = _write_text(book[name], out, path.stat().st_size)
                out.seek(0)
                try:
                    utf8 = dataclasses.replace(options, encoding="utf-8")
                    records = read_table(table_text(out, utf8, size), options)
                except NoHeader as error:
                    failures.append((size, error.with_traceback(None)))
                    continue
            records.format, records.layer, records.encoding = "Excel workbook", name, None
            found.append(records)
    if len(found) > 1:
        names = [str(records.layer) for records in found]
        raise SspError(
            f"Several sheets have coordinates: {listing(names)}. Choose one with --layer."
        )
    if not found:
        raise max(
            failures, key=lambda failure: failure[0], default=(0, NoHeader("It has no sheets."))
        )[1]
    return found[0]


def _write_text(sheet: Any, out: IO[bytes], packed: int) -> int:
    """Write a sheet, which shared strings can make far larger than its file. Return the size."""
    writer = csv.writer(codecs.getwriter("utf-8")(out), delimiter="\t", lineterminator="\n")
    sheet.reset_dimensions()  # Some programs record them wrongly.
    for number, row in enumerate(sheet.iter_rows()):
        limits.check_rows(number)
        if (
            sum(len(cell.value) for cell in row if isinstance(cell.value, str))
            > limits.LONGEST_LINE
        ):
            raise limits.line_too_long()
        cells = [_shown(cell) for cell in row]
        writer.writerow(cells if any(cells) else [])
        limits.check_unpacked(size := out.tell())
        limits.check_packing(size, packed)
    return out.tell()


def _shown(cell: Any) -> str:
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))  # A code kept as a padded number.
    return "" if cell.value is None else re.sub(r"\s*[\r\n]\s*", " ", str(cell.value))
