"""The matrix and the trade-off, as CSV files that a spreadsheet cannot misread."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...common.arrays import Array
from ...common.phrases import Identity
from ...questions.budget import Budget
from ...questions.pairs import Pair

HEADER = ("origin", "destination", "hops", "baseline_hops", "origin_id", "destination_id")
COSTS = ("cost", "baseline_cost", "cost_lower_bound", "optimal")
"""Further columns, where there are rules."""

_NOT_TAKEN_AS_TEXT = re.compile(r"\s*[=+\-@]|[\t\r]|\s*\.?\d[\d\s.,:/%eE+-]*$")
_TOO_LONG_FOR_A_DATE = re.compile(r"(\d+-)*\d{5,}(-\d+)*")


def as_text(name: str) -> str:
    """Put an apostrophe before what would be taken for a formula, a number or a date."""
    return f"'{name}" if _NOT_TAKEN_AS_TEXT.match(name) else name


def as_id(key: Any) -> Any:
    """Leave a code of digits as it is, so that it still joins. So too one like 33-031977."""
    is_safe = not isinstance(key, str) or key.isdigit() or _TOO_LONG_FOR_A_DATE.fullmatch(key)
    return key if is_safe else as_text(key)


def write_matrix(
    path: Path,
    origins: Sequence[Identity],
    destinations: Sequence[Identity],
    pairs: Array,
    *,
    priced: bool,
) -> None:
    """Write a planner's matrix rows, a pair to a line."""
    starts, ends = (
        [(as_id(key) if name is None else as_text(name), as_id(key)) for name, key, _ in sites]
        for sites in (origins, destinations)
    )
    # Excel takes a file for UTF-8 only if it has the byte-order mark.
    ascii_only = all(f"{name}{key}".isascii() for name, key in starts + ends)
    with path.open("w", newline="", encoding="utf-8" if ascii_only else "utf-8-sig") as file:
        writer = csv.writer(file)
        writer.writerow(HEADER + COSTS * priced)
        for (origin, origin_id), row in zip(starts, pairs):
            for (destination, destination_id), figures in zip(ends, row.tolist()):
                pair = Pair(*figures)
                hops = _cell(pair.hops), _cell(pair.baseline_hops)
                costs = _costs(pair) if priced else []
                writer.writerow([origin, destination, *hops, origin_id, destination_id, *costs])


def write_tradeoff(path: Path, budgets: Sequence[Budget]) -> None:
    """Write a CSV with a row for each budget of new sites."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(Budget._fields)
        for *numbers, optimal in budgets:
            cells = (None if number is None else _cell(number) for number in numbers)
            writer.writerow([*cells, None if optimal is None else str(optimal).lower()])


def _costs(pair: Pair) -> list[str | None]:
    optimal = None if math.isnan(pair.cost) else str(pair.cost_lower_bound >= pair.cost).lower()
    return [*map(_cell, (pair.cost, pair.baseline_cost, pair.cost_lower_bound)), optimal]


def _cell(number: float) -> str | None:
    return None if math.isnan(number) else f"{number:.12g}"
