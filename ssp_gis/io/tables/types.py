"""Decide which columns of a text table are numbers, and which are codes that look like them."""

from __future__ import annotations

import re
from typing import Any

import pandas as pd

from ...core.arrays import Array

_CODE = re.compile(
    r"geoid|fips|zcta|(^|[^a-z])(zip|plz|cp|insee|lsad)([^a-z]|$)|code\d*$|^code|codigo|postleitzahl"
    r"|^(state|county|place|cousub|tract|block|blkgrp)(fp|ce|ns|_numeric)\d*$",
    re.IGNORECASE,
)
_MISSING = ["NA", "N/A", "n/a", "NULL", "null", "None", "NaN", "nan", "-", "#N/A"]


def is_code(header: str) -> bool:
    return bool(_CODE.search(header))


def with_numbers(column: pd.Series, placed: Array, *, decimal_comma: bool) -> pd.Series:
    """Read as numbers a column that blanks, "NA", decimal commas or a footer kept from being so.

    `placed` marks the rows that have a location; the others may hold anything.
    """
    if column.dtype.kind == "f":
        return whole_if_possible(column) if column.hasnans else column
    if column.dtype == object and pd.api.types.infer_dtype(column) == "boolean":
        return column.astype("boolean")
    if column.dtype.kind in "iub" or not pd.api.types.is_string_dtype(column.dropna()):
        return column
    grouped = "" if decimal_comma else r"|[1-9]\d{0,2}(,\d{3})+"
    pattern = rf"-?(0|[1-9]\d{{0,14}}{grouped})([{'.,' if decimal_comma else '.'}]\d+)?"
    values = column[placed & column.notna() & ~column.isin(_MISSING)]
    if not _all_match(values, pattern):
        return _long_integers(column) if _all_match(values, r"-?(0|[1-9]\d{0,18})") else column
    numbers = pd.to_numeric(
        column.str.replace(",", "." * decimal_comma, regex=False), errors="coerce"
    )
    return whole_if_possible(numbers.astype(float))


def _all_match(values: pd.Series, pattern: str) -> bool:
    return bool(len(values)) and all(
        part.str.fullmatch(pattern).all() for part in (values.iloc[:100], values)
    )


def _long_integers(column: pd.Series) -> pd.Series:
    """Whole numbers that floats would round. Beyond 64 bits they stay text."""
    whole = column.str.fullmatch(r"-?[0-9]{1,19}", na=False)
    numbers = [int(text) if fits else None for text, fits in zip(column, whole, strict=True)]
    if any(number and abs(number) >= 2**63 for number in numbers):
        return column
    return pd.Series(numbers, column.index, "Int64")


def exact_column(values: list[Any], kind: type) -> pd.Series:
    """Whole numbers or booleans, which stay so if some are None."""
    plain, nullable = (bool, "boolean") if kind is bool else ("int64", "Int64")
    return pd.Series(values, dtype=nullable if None in values else plain)


def whole_if_possible(column: pd.Series) -> pd.Series:
    known = column.dropna()
    whole = len(known) and (known % 1 == 0).all() and (known.abs() < 2**53).all()
    return column.astype("Int64") if whole else column
