"""The matrix as a CSV that a spreadsheet cannot misread."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..arrays import Array

HEADER = ("origin", "destination", "hops", "baseline_hops", "origin_id", "destination_id")

_NOT_TAKEN_AS_TEXT = re.compile(r"\s*[=+\-@]|[\t\r]|\s*\.?\d[\d\s.,:/%eE+-]*$")

Named = tuple[Any, Any]
"""A site's name, or None, and its id."""


def as_text(name: str) -> str:
    """Put an apostrophe before what would be taken for a formula, a number or a date."""
    return f"'{name}" if _NOT_TAKEN_AS_TEXT.match(name) else name


def _as_id(key: Any) -> Any:
    """Leave a code of digits as it is, so that it still joins."""
    return as_text(key) if isinstance(key, str) and not key.isdigit() else key


def write_matrix(
    path: Path, origins: Sequence[Named], destinations: Sequence[Named], counts: Array
) -> None:
    """Write hops and baseline hops, which are -1 where there is no way, a pair to a row."""
    starts, ends = (
        [(_as_id(key) if name is None else as_text(str(name)), _as_id(key)) for name, key in sites]
        for sites in (origins, destinations)
    )
    # Excel takes a file for UTF-8 only if it has the byte-order mark.
    plain = all(str(name).isascii() for name, _ in starts + ends)
    with path.open("w", newline="", encoding="utf-8" if plain else "utf-8-sig") as file:
        writer = csv.writer(file)
        writer.writerow(HEADER)
        for (origin, origin_id), row in zip(starts, counts.reshape(len(starts), len(ends), 2)):
            for (destination, destination_id), pair in zip(ends, row.tolist()):
                hops = [None if value < 0 else value for value in pair]
                writer.writerow([origin, destination, *hops, origin_id, destination_id])
