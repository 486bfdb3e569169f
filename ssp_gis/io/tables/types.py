"""Decide which columns of a text table are numbers, and which are codes that look like them."""

from __future__ import annotations

import re
from typing import Any

import pandas as pd

from ...core.common import numerals
from ...core.common.arrays import Array

_CODE = re.compile(
    r"geoid|fips|zcta|(^|[^a-z])(zip|plz|cp|insee|lsad)([^a-z]|$)|code\d*$|^code|codigo|postleitzahl"
    r"|^(state|county|place|cousub|tract|block|blkgrp)(fp|ce|ns|_numeric)\d*$",
    re.IGNORECASE,
)
_LABEL = re.compile(r"(?i:(^|[^a-z])(id|name|ref)|^parent_station)$|[a-z](Id|ID)$")
"""The header of a column that names things, in which 1.10 and 1.1 are not the same."""
_FORM = {
    ".": r"-?(0|[1-9]\d{0,14}|[1-9]\d{0,2}(,\d{3})+)(\.\d+)?",
    ",": r"-?(0|[1-9]\d{0,14}|[1-9]\d{0,2}(\.\d{3})+)(,\d+)?",
}
"""A number with each decimal mark. The other mark may group its thousands."""
_MISSING = ["NA", "N/A", "n/a", "NULL", "null", "None", "NaN", "nan", "-", "#N/A"]


def is_code(header: str) -> bool:
    return bool(_CODE.search(header))


def may_be_misread(column: pd.Series, header: str, mark: str | None) -> bool:
    """Tell whether a column that pandas took for fractions needs a look by `is_misread`."""
    if column.dtype.kind != "f":
        return False
    known = column.dropna().abs()
    three_decimals = mark != "." and ((known < 1000) & (known == known.round(3))).all()
    return bool(len(known) and (three_decimals or _LABEL.search(header)))


def is_misread(values: pd.Series, header: str, mark: str | None) -> bool:
    """Tell whether values are no fractions, but labels such as 1.10 or thousands such as 1.200."""
    return _are_labels(values, header) or _dots_may_group(values, mark)


def _are_labels(values: pd.Series, header: str) -> bool:
    return bool(_LABEL.search(header)) and not _all_match(values, r"-?\d+(\.0)?")


def _dots_may_group(values: pd.Series, mark: str | None) -> bool:
    """Tell whether dots group thousands: beside decimal commas, or in what look like sums."""
    if mark == "." or not _all_match(values, rf"-?\d{{1,3}}|{numerals.DOUBTFUL}"):
        return False
    dotted = values[values.str.contains(".", regex=False)]
    if mark == "," or not len(dotted):
        return bool(len(dotted))
    mostly_round = dotted.str.endswith("0").mean() > 0.5
    return bool(mostly_round) or numerals.dots_look_like_groups(list(values.unique()))


def with_numbers(column: pd.Series, placed: Array, mark: str | None, notes: list[str]) -> pd.Series:
    """Read as numbers a column that blanks, "NA", its marks or a footer kept from being so.

    `placed` marks the rows that have a location; the others may hold anything. `mark` is the
    table's decimal mark, if anything shows it.
    """
    if column.dtype.kind == "f":
        return whole_if_possible(column) if column.hasnans else column
    if column.dtype == object and pd.api.types.infer_dtype(column) == "boolean":
        return column.astype("boolean")
    if column.dtype.kind in "iub" or not pd.api.types.is_string_dtype(column.dropna()):
        return column
    values = column[placed & column.notna() & ~column.isin(_MISSING)]
    if _are_labels(values, str(column.name)):
        return column
    # Beside decimal commas, a column with values such as 3.5 has decimal points of its own.
    own = next((one for one in (mark or ".", ".") if _all_match(values, _FORM[one])), None)
    if own is None:
        return _long_integers(column) if _all_match(values, r"-?(0|[1-9]\d{0,18})") else column
    if mark is None and _dots_may_group(values, mark):
        return column  # Left as text, it is never taken for prices in silence.
    if own == "," and len(dotted := values[values.str.fullmatch(r".*\.\d{3}")]):
        notes.append(
            f"In the column {column.name}, the dots in values such as {dotted.iloc[0]} were read "
            "as grouping thousands."
        )
    digits = column.str.replace(numerals.OTHER_MARK[own], "", regex=False)
    numbers = pd.to_numeric(digits.str.replace(",", ".", regex=False), errors="coerce")
    return whole_if_possible(numbers.astype(float))


def _all_match(values: pd.Series, pattern: str) -> bool:
    return bool(len(values)) and all(
        part.str.fullmatch(pattern).all() for part in (values.iloc[:100], values)
    )


def _long_integers(column: pd.Series) -> pd.Series:
    """Parse whole numbers that floats would round. Beyond 64 bits they stay text."""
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
