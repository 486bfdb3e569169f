"""Lengths and frequencies as people type them, and the units that headers and rasters name.

It needs no numpy, as the QGIS panel shows without one.
"""

from __future__ import annotations

import math
import re

from .errors import SspError
from .language import tr
from .numerals import LOOKALIKES, typed_number

_METRES_IN = {
    r"m|met(re|er)s?": 1.0,
    r"km|kms|kilomet(re|er)s?": 1000.0,
    r"ft|foot|feet|'": 0.3048,
    r"mi|miles?": 1609.344,
}
_IN_HEADERS = {
    **_METRES_IN,
    r"m?agl_?m|ma[gs]l": 1.0,
    r"fee": 0.3048,
    r"nmi?": 1852.0,
    r"cm": 0.01,
    r"yd|yards?": 0.9144,
}
"""A shapefile cuts height_feet to height_fee."""
_JOINED_TO_A_UNIT = (
    r"^(\w*(?:height|hgt|ht|agl|amsl|mast|tower|ant|range|radius|reach|dist))(ft|feet|km|mi|miles)$"
)
_ABOVE_GROUND = r"\s*\(?(a\.?g\.?l\.?|above ground( level)?)\)?$"
_MHZ_IN = {"": 1.0, "mhz": 1.0, "ghz": 1e3, "khz": 1e-3, "hz": 1e-6}

HEIGHT_UNITS = {"m": 1.0, "ft": 0.3048, "us-ft": 1200 / 3937, "dm": 0.1, "cm": 0.01}
"""The metres in each unit that a raster's heights may have."""
_HEIGHT_WORDS = {
    "us-ft": r"\b(us (survey )?(ft|f[oe]+t)|(ft|f[oe]+t) ?us|usft|survey f[oe]+t)\b",
    "ft": r"\b(ft|foot|feet)\b",
    "dm": r"\b(dm|decimet(re|er)s?)\b",
    "cm": r"\b(cm|centimet(re|er)s?)\b",
    "m": r"^(height |elevation )?(in )?(m|ma?m?sl|met(re|er)s?)( [a-z].*)?$",
}


def typed_length(text: str, decimal: str = ".", unit: float = 1.0) -> float:
    """The metres in "15 km", "100' AGL" or "800", whose `unit` is so many metres.

    `decimal` is the mark that "1,200" is read with.
    """
    plain = re.sub(_ABOVE_GROUND, "", text.translate(LOOKALIKES).strip().lower())
    digits, typed = re.split(r"\s*([^\W\d]+\.?|'|)$", plain, maxsplit=1)[:2]
    metres = _metres_in(typed.rstrip("."), _METRES_IN) if typed else unit
    if metres and 0 <= (length := typed_number(digits, decimal) * metres) < math.inf:
        return length
    raise SspError(
        tr("'{0}' is not a length. Give a number of metres, or one with km, ft or mi.").format(text)
    )


def typed_level(text: str, decimal: str = ".") -> float | bool:
    """A height of the sea in metres, which may be below 0; or False for "none"."""
    plain = text.translate(LOOKALIKES).strip().lower()
    if plain in ("none", "no", "false"):
        return False
    try:
        return typed_length(plain.removeprefix("-"), decimal) * (-1 if plain[:1] == "-" else 1) + 0
    except SspError:
        message = tr("'{0}' is no sea level. Give its height in metres, or none if all is land.")
        raise SspError(message.format(text)) from None


def typed_frequency(text: str, decimal: str = ".") -> float:
    """The MHz in "915" or "5.8 GHz"."""
    digits, unit = re.split(r"\s*([^\W\d]*)$", text.strip().lower(), maxsplit=1)[:2]
    if 0 <= (mhz := typed_number(digits, decimal) * _MHZ_IN.get(unit, math.nan)) < math.inf:
        return round(mhz, 9)
    raise SspError(tr("'{0}' is not a frequency. Give it in MHz, or as in 5.8GHz.").format(text))


def header_words(header: str) -> list[str]:
    """The words of a column's name in lower case, as in "Height(ft)", "rangeKm" or "AGLFT"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header.translate(LOOKALIKES)).lower()
    words = re.findall(r"[^\W_]+|(?<![^\W_])'(?![^\W_])", spaced)
    return [part for word in words for part in re.sub(_JOINED_TO_A_UNIT, r"\1 \2", word).split()]


def header_unit(header: str) -> float:
    """The metres in the unit that a column's name gives, or else 1."""
    words = header_words(header)
    if len(words) > 1 and words[0] in ("mi", "nm", "cm", "m"):  # A prefix, as for Michigan.
        del words[0]
    units = {_metres_in(word, _IN_HEADERS) for word in words} - {None}
    if len(units) > 1:
        text = tr(
            "The name of the column '{0}' has two units. Rename it for the one that it is in."
        )
        raise SspError(text.format(header))
    return next(iter(units), None) or 1.0


def height_unit(words: str) -> str | None:
    """The key in `HEIGHT_UNITS` for a unit as a raster words it, such as "m a.s.l."."""
    plain = " ".join(re.findall(r"[^\W_]+|/", words.lower()))
    return next(
        (
            key
            for key, known in _HEIGHT_WORDS.items()
            if "/" not in plain and re.search(known, plain)
        ),
        None,
    )


def _metres_in(word: str, units: dict[str, float]) -> float | None:
    return next((metres for names, metres in units.items() if re.fullmatch(names, word)), None)


def typed_share(text: str) -> float:
    """Read a share as in "95%" or "0.95"."""
    number = text.strip().removesuffix("%").replace(",", ".")
    try:
        return float(number) / (100 if text.strip().endswith("%") else 1)
    except ValueError:
        raise SspError(tr("'{0}' is no share. Write it as in 95% or 0.95.").format(text)) from None
