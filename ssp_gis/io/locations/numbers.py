"""Coordinates as people write them."""

from __future__ import annotations

import math
import re

import numpy as np
import pandas as pd

from ...core.common import numerals
from ...core.common.arrays import Array
from ...core.common.errors import SspError
from .words import words_of

_PART = r"(\d{1,12}(?:\.\d*)?|\.\d+)"
_ANGLE = re.compile(
    rf"([NSEWO])?\s*([+-])?\s*{_PART}(?:(?:\s*[°:D]\s*|\s+|-){_PART}"
    rf"(?:(?:\s*[':]\s*|\s+|-){_PART}\s*(?:\"|'')?|\s*')?|\s*°)?\s*([NSEWO])?",
    re.ASCII,
)
_PACKED = re.compile(r"(\d{2,3})(\d\d)(\d\d(?:\.\d+)?)([NSEW])", re.ASCII)


def parse_coordinates(
    x: pd.Series, y: pd.Series, *, degrees: bool, on_a_map: bool = False
) -> tuple[Array, Array]:
    """Two columns as numbers, with NaN for each value that is none.

    `on_a_map` says that they are in a projected CRS, where small values are unlikely.
    """
    texts = [
        None
        if pd.api.types.is_numeric_dtype(column)
        else column.astype(object).fillna("").astype(str)
        for column in (x, y)
    ]
    written = [text for text in texts if text is not None]
    if degrees:
        for text in written:
            _check_not_grouped(text)
    thousands = None if degrees or not written else _thousands(pd.concat(written), on_a_map)
    first, second = (
        column.to_numpy(float, na_value=np.nan) if text is None else _column(text, axis, thousands)
        for axis, (column, text) in enumerate(zip((x, y), texts, strict=True))
    )
    return first, second


def as_numbers(column: pd.Series) -> Array:
    """Any column as numbers, with NaN for each value that is none."""
    codes, words = pd.factorize(column.astype(object).fillna("").astype(str))
    angles = [_angle(word.replace(",", ".")) for word in words]
    return np.array([-abs(a) if letter in ("S", "W") else a for a, letter in angles], float)[codes]


def _check_not_grouped(degrees: pd.Series) -> None:
    """Refuse degrees such as 48.127.936, whose decimal point a spreadsheet has lost."""
    sample = degrees.iloc[:: len(degrees) // 5000 + 1]
    grouped = sample[sample.str.fullmatch(r"\s*[+-]?\d{1,3}([.,]\d{3}){2,}\s*")]
    if len(grouped) > (sample != "").sum() / 10:
        raise SspError(
            f"The column {degrees.name} has values such as {grouped.iloc[0].strip()}, whose digits "
            "are grouped in thousands, so the decimal point is lost. Export the table again, or "
            "open it in the spreadsheet with that column as text."
        )


def _thousands(values: pd.Series, on_a_map: bool) -> str | None:
    """The mark that groups digits in projected coordinates, if the values show one."""
    sample = values.iloc[:: len(values) // 5000 + 1]
    for mark, pattern in numerals.GROUPED.items():
        if sample.str.contains(pattern).mean() > 0.1:
            return mark
    commas = sample[sample.str.contains(",", regex=False)]
    doubtful = commas.str.fullmatch(numerals.DOUBTFUL).all()
    if doubtful and commas.str.contains("," if on_a_map else r"(?:[2-9]\d\d|1[89]\d),").any():
        raise SspError(
            f"The comma in coordinates such as {commas.iloc[0].strip()} may mark decimals or "
            "thousands. Save them with a decimal point and no grouping."
        )
    return None


def _column(text: pd.Series, axis: int, thousands: str | None) -> Array:
    """Parse a text column of numbers or angles. Compass letters give the sign."""
    if thousands:
        text = text.str.replace(thousands, "", regex=False)
    text = text.str.replace(",", ".", regex=False)
    plain = pd.to_numeric(text, errors="coerce").notna().to_numpy(bool)
    values = np.full(len(text), np.nan)
    words = text.to_numpy(object)
    try:
        values[plain] = words[plain].astype(float)  # Exact, where pandas may lose the last digit.
    except ValueError:
        plain = np.zeros(len(text), bool)
    rest = [_angle(word) for word in words[~plain]]
    letters = np.array([letter for _, letter in rest], "U1")
    own, foreign = (("E", "W", "O"), ("N", "S"))[:: -1 if axis else 1]
    if np.isin(letters, foreign).sum() > max(len(text) / 2, np.isin(letters, own).sum()):
        raise SspError(
            f"Longitude and latitude look swapped: the column {text.name} holds values such as "
            f"{words[~plain][np.isin(letters, foreign)][0]}. Name the columns with --x and --y."
        )
    negative = [
        "S",
        "W",
        *(["O"] if "O" in letters and o_is_west(str(text.name), letters) else []),
    ]
    angles = np.array([angle for angle, _ in rest], float)
    angles[
        np.isin(letters, foreign) | ((angles < 0) & (letters != "") & ~np.isin(letters, negative))
    ] = np.nan
    values[~plain] = np.where(np.isin(letters, negative), -abs(angles), angles)
    return values


def _angle(word: str) -> tuple[float, str]:
    """A value such as ``37°30'00"N`` or ``4 512 300`` as a number and its compass letter."""
    word = numerals.tidy(word)
    if not math.isnan(plain := numerals.number(word)):
        return plain, ""
    if packed := _PACKED.fullmatch(word):
        word = " ".join(packed.groups())
    match = _ANGLE.fullmatch(word)
    if match is None or (match[1] and match[6]):
        return math.nan, ""
    before, sign, *parts, after = match.groups()
    whole, minutes, seconds = (float(part or 0) for part in parts)
    given = [part for part in parts if part]
    if minutes >= 60 or seconds > 60 or any("." in part for part in given[:-1]):
        return math.nan, ""
    angle = whole + minutes / 60 + seconds / 3600
    return -angle if sign == "-" else angle, before or after or ""


def o_is_west(header: str, letters: Array) -> bool:
    """Tell whether O means west (Ouest, Oeste) or east (Ost). Raise if nothing shows which."""
    words = words_of(header)
    if "W" in letters or any(word.startswith(("lange", "laenge")) for word in words):
        return False
    if "E" in letters or "L" in letters or {"longitud", "grau", "graus", "degres"} & {*words}:
        return True
    raise SspError(
        f"The O in the column {header} may mean east (Ost) or west (Ouest). Write E or W."
    )
