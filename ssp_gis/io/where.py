"""SQL conditions on any table, evaluated by SQLite so that they mean the same for every format."""

from __future__ import annotations

import contextlib
import fnmatch
import functools
import glob
import re
import sqlite3
import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..core.common.arrays import Array
from ..core.common.errors import SspError
from ..geo.notes import listing, one_line
from .locations.numbers import as_numbers

_TOKEN = re.compile(r"""'(?:[^']|'')*'|"((?:[^"]|"")*)"|\[([^\]]*)\]|`([^`]*)`|(\w+)""")
# Beside a number, a column of text is compared by value: SQLite would put '9' after 10.
_NUMBER = r"(?<![\w.])(\d+\.?\d*|\.\d+)(E[-+]?\d+)?(?![\w.])"  # Not the digits in a name.
_NUMBER_AFTER = re.compile(
    rf"\s*([<>=!]+|[-+*/]|(NOT\s+)?(BETWEEN|IN\s*\())\s*[-+]?{_NUMBER}", re.I
)
_NUMBER_BEFORE = re.compile(rf"{_NUMBER}\s*[<>=!]+\s*$", re.I)
_ALLOWED = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION)


def matching(table: pd.DataFrame, condition: str, option: str = "--where") -> Array:
    """Mark the rows that meet the condition. Raises if it is faulty, or if none does."""
    if not isinstance(condition, str) or not condition.strip():
        raise SspError(f"The {option} condition is empty. Write one as in \"USPS = 'IL'\".")
    used: dict[tuple[Any, bool], str] = {}

    def rename(token: re.Match[str]) -> str:
        """Replace a column's name by its alias in the query, and check any other word."""
        name = next((part for part in token.groups() if part is not None), None)
        if name is None or (token[4] and condition[token.end() :].lstrip().startswith("(")):
            return token[0]
        name = name.replace('""', '"')
        same = [column for column in table.columns if str(column).lower() == name.lower()]
        if same and not (token[4] and name.isdigit()):
            before = condition[: token.start()]
            after = condition[token.end() :]
            numeric = bool(_NUMBER_AFTER.match(after) or _NUMBER_BEFORE.search(before))
            key = name if name in same else same[0], numeric
            return used.setdefault(key, f"column_{len(used)}")
        if token[4] is None:  # SQLite would quietly take an unknown quoted name for text.
            raise _faulty(table, condition, option, f"no such column: {name}")
        if (
            re.fullmatch(r"\d{19,99}", name)
            and int(name) >= 2**63
            and condition[token.start() - 1] != "."
        ):
            raise _faulty(table, condition, option, f"{name} is too long for a number")
        return "LIKE" if name.upper() == "ILIKE" else name

    rewritten = _TOKEN.sub(rename, condition).rstrip("; \n")
    kept = np.zeros(len(table), bool)
    with contextlib.closing(sqlite3.connect(":memory:")) as database:
        database.create_function("like", -1, _like)
        for change in (str.lower, str.upper):
            database.create_function(change.__name__, 1, functools.partial(_cased, change))
        columns = [_stored(table[name], numeric) for name, numeric in used]
        kinds = [f"{alias} {kind}" for alias, (kind, _) in zip(used.values(), columns, strict=True)]
        database.execute(f"CREATE TABLE sites ({', '.join(['row_position INTEGER', *kinds])})")
        query = f"SELECT row_position FROM sites WHERE {rewritten}"
        try:
            database.execute(f"EXPLAIN {query}")
            rows = zip(range(len(table)), *(values for _, values in columns), strict=True)
            database.executemany(f"INSERT INTO sites VALUES (?{', ?' * len(used)})", rows)
            database.set_authorizer(
                lambda action, *_: 0 if action in _ALLOWED else sqlite3.SQLITE_DENY
            )
            kept[[row for (row,) in database.execute(query)]] = True
        except (sqlite3.Error, sqlite3.Warning, ValueError, IndexError, OverflowError) as error:
            raise _faulty(table, condition, option, one_line(error)) from error
    if not kept.any():
        samples = "".join(
            f" {name} holds {listing(table[name].dropna().astype(str).unique(), 5)}."
            for name in dict.fromkeys(name for name, _ in used)
        )
        raise SspError(f'No row meets {option} "{one_line(condition)}". Check its values.{samples}')
    return kept


def _faulty(table: pd.DataFrame, condition: str, option: str, reason: str) -> SspError:
    return SspError(
        f'Cannot apply {option} "{one_line(condition)}": {reason}. Put text in single quotes, '
        f"and use the columns {listing(table.columns, 20)}."
    )


def _stored(column: pd.Series, by_value: bool) -> tuple[str, list[Any]]:
    """Give a column's SQLite affinity and its values, as numbers if compared `by_value`."""
    known = column.notna()
    numeric = pd.api.types.is_numeric_dtype(column)
    if not numeric or (column.dtype.kind == "u" and (column >= 2**63).any()):
        column = column.astype(object).astype(str)
        numeric = False
    if by_value and not numeric:
        numbers = as_numbers(column)
        values = np.where(known, numbers, np.nan).tolist()
        for row in np.flatnonzero(abs(numbers) >= 2**53):  # SQLite reads long codes exactly.
            if re.fullmatch(r"[+-]?[0-9]+", text := column.iloc[row].strip()):
                values[row] = text
        return "NUMERIC", values
    return "NUMERIC" if numeric else "TEXT", column.astype(object).where(known, None).tolist()


def _cased(change: Callable[[str], str], value: Any) -> str | None:
    return None if value is None else change(str(value))


def _like(pattern: Any, value: Any, escape: Any = "") -> bool | None:
    """Evaluate LIKE without regard to case in any alphabet. SQLite's own knows only ASCII."""
    if pattern is None or value is None or escape is None:
        return None
    return _compiled(pattern, escape).match(unicodedata.normalize("NFC", str(value))) is not None


@functools.lru_cache(maxsize=256, typed=True)
def _compiled(pattern: Any, escape: Any) -> re.Pattern[str]:
    """Translate a LIKE pattern, with its escape character, into a regular expression."""
    if len(escape) > 1:
        raise ValueError("ESCAPE takes one character")
    text = unicodedata.normalize("NFC", str(pattern))
    parts = re.findall(f"{re.escape(escape)}.|.", text, re.DOTALL)
    wild = "".join({"%": "*", "_": "?"}.get(part) or glob.escape(part[-1]) for part in parts)
    return re.compile(fnmatch.translate(wild), re.IGNORECASE)  # It does not backtrack without end.
