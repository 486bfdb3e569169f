"""Excel workbooks: each sheet goes through the text reader, so that both understand the same."""

from __future__ import annotations

import contextlib
import csv
import io
import re
from pathlib import Path
from typing import Any

from .._support import listing
from ..core.errors import SspError
from . import _limits
from ._gdal import reading
from ._records import Options, Records
from ._table import NoHeader, read_table
from ._text import Text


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
        sheets = {name: _as_text(book[name]) for name in names if options.layer in (None, name)}
    found, failures = [], []
    for name, text in sheets.items():
        try:
            found.append(read_table(text, options))
        except NoHeader as error:
            failures.append((len(text.data), error))
        else:
            found[-1].format, found[-1].layer, found[-1].encoding = "Excel workbook", name, None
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


def _as_text(sheet: Any) -> Text:
    out = io.StringIO()
    writer = csv.writer(out, delimiter="\t", lineterminator="\n")
    sheet.reset_dimensions()  # Some programs record them wrongly.
    for number, row in enumerate(sheet.iter_rows()):
        _limits.check_rows(number)
        cells = [_shown(cell) for cell in row]
        writer.writerow(cells if any(cells) else [])
    return Text(out.getvalue().encode(), "utf-8")


def _shown(cell: Any) -> str:
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))  # A code kept as a padded number.
    return "" if cell.value is None else re.sub(r"\s*[\r\n]\s*", " ", str(cell.value))
