"""The Census 2000 Gazetteer: fixed-width columns and no header."""

from __future__ import annotations

import io
import re

import pandas as pd

from ...core.earth.degrees import CENSUS_CRS
from ..records import Location, Records
from .text import Text
from .types import whole_if_possible

_AFTER_CODE = {
    "NAME": 64,
    "POP": 9,
    "HU": 9,
    "ALAND": 14,
    "AWATER": 14,
    "ALAND_SQMI": 12,
    "AWATER_SQMI": 12,
    "INTPTLAT": 10,
    "INTPTLONG": 11,
}
_LINE = re.compile(
    r"[A-Z]{2}(\d{7}|\d{5}|\d{10}).{64}[ \d]{46}[ \d.]{24}[ \d+-]{3}\.\d{6}[ \d+-]{4}\.\d{6}\s*"
)


def fixed_width_gazetteer(text: Text, head: list[str]) -> Records | None:
    """Read a file of places, counties or county subdivisions; None if this is not one."""
    first = next((k for k, line in enumerate(head[:10]) if _LINE.fullmatch(line)), None)
    if first is None:
        return None
    length = len(head[first].rstrip())
    widths = {"USPS": 2, "GEOID": length - 2 - sum(_AFTER_CODE.values()), **_AFTER_CODE}
    lines = text.data.decode().split("\n")[first:]
    numbers = [number for number, line in enumerate(lines, first + 1) if line.strip()]
    # A line of another length has its columns elsewhere: keep it as a row with no location.
    lines = [line if len(line.rstrip()) == length else line[:73] for line in lines if line.strip()]
    table = pd.read_fwf(
        io.StringIO("\n".join(line if line.strip() else "?" for line in lines)),
        widths=list(widths.values()),
        names=list(widths),
        dtype={"USPS": str, "GEOID": str, "NAME": str},
        keep_default_na=False,
        na_values=[""],
    ).set_axis(numbers)
    for name in ("POP", "HU", "ALAND", "AWATER"):
        if table[name].dtype.kind == "f":
            table[name] = whole_if_possible(table[name])
    location = Location(len(widths) - 1, len(widths) - 2, "degrees")
    kind = "Census Gazetteer, fixed width"
    return Records(table, kind, None, location, CENSUS_CRS, None, text.encoding, notes=text.notes)
