"""Parts of a coordinate that stand outside its column: minutes, seconds and the hemisphere."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...geo.notes import warn
from .columns import axis_of, words_of
from .numbers import as_numbers

_FRACTIONS = {
    **dict.fromkeys(("min", "mins", "minute", "minutes", "minuten", "minutos"), 60),
    **dict.fromkeys(("sec", "secs", "second", "seconds", "sek", "sekunden", "segundos"), 3600),
}
_LETTERS = (("E", "W"), ("N", "S"))
_HEMISPHERE = {"ew", "ns", "hem", "hemi", "hemisphere"}


def completed(table: pd.DataFrame, position: int, degrees: Array, axis: int) -> Array:
    """The degrees of one column, with whatever its header and its companion columns add."""
    header, (plus, minus) = str(table.columns[position]), _LETTERS[axis]
    known, used = degrees[np.isfinite(degrees)], []
    size, negative = abs(degrees), np.signbit(degrees)
    for k, name in enumerate(map(str, table.columns)):
        words, (_, own_axis, rest) = words_of(name), axis_of(name) or ("", -1, ())
        if k == position:
            continue
        if own_axis == axis and len(rest) == 1 and rest[0] in _FRACTIONS:
            part = as_numbers(table.iloc[:, k])
            if (known % 1 == 0).all() and not ((part < 0) | (part > 60)).any():
                size = size + np.nan_to_num(part) / _FRACTIONS[rest[0]]
                used.append(name)
        elif own_axis == axis or _HEMISPHERE & {*words, "".join(words)}:
            letters = table.iloc[:, k].dropna().astype(str).str.upper()
            if len(letters) and letters.isin([plus, minus]).all():
                negative = negative | table.index.isin(letters.index[letters == minus])
                used.append(name)
    if used:
        warn(f"The column {header} was completed from {' and '.join(used)}.")
        return np.where(negative, -size, size)
    own = set(words_of(header))
    if (
        own & ({"w", "west"}, {"s", "south"})[axis]
        and plus.lower() not in own
        and (known >= 0).all()
    ):
        warn(f"The column {header} was taken as degrees {('west', 'south')[axis]}.")
        return -degrees
    return degrees
