"""Tell ground from what only looks like it: fills, a sea bed, and masts given above the sea."""

from __future__ import annotations

import re

import numpy as np

from ..common.arrays import Array
from ..common.errors import SspError
from ..common.language import option, tr
from ..common.lengths import header_words

LOWEST_LAND = -500.0
HIGHEST_LAND = 9000.0
_DEEPEST_SEA = -11_000.0
_UNDECLARED = np.outer([-9999, -32767, -32768], [1, 0.3048, 1200 / 3937]).ravel()
"""The usual values for no data, also as they are once read as feet."""
_FILL_GAP_M = 50.0
_FILL_CELLS = 16
"""A fill is a lowest value, in so many cells, that is this far below the next."""
_FEW_LEVELS = 8
"""A raster of no more different heights is a diagram, whose floor is meant as ground."""
_DEEP_M = -10.0
_DEEP_SHARE = 0.01
"""A polder is less deep, and a mine covers less of a study area."""

_ABOVE_SEA = re.compile(
    r"\b(m?a?msl|m?asl|a s l|m s l|above (mean )?sea|sea level|ngvd\d*|navd\d*)\b"
)
_ABOVE_GROUND = re.compile(r"\b(m?agl|a g l|above ground)\b")
_TALLEST_MAST_M = 650.0
_TALL_MAST_M = 150.0
_RASTER_ERROR_M = 30.0


def plausible(heights: Array) -> Array:
    """The heights, with NaN for those that neither land nor a sea bed has."""
    if heights.size and heights.min() >= LOWEST_LAND and heights.max() <= HIGHEST_LAND:
        return heights
    with np.errstate(invalid="ignore"):
        known = (heights >= _DEEPEST_SEA) & (heights <= HIGHEST_LAND)
        low = np.nonzero(known & (heights < LOWEST_LAND))
    known[low] = abs(heights[low][:, None] - _UNDECLARED).min(axis=1) > 0.01
    return np.where(known, heights, np.float32(np.nan))


def fills_among(heights: Array, sea_level: float | None) -> list[float]:
    """The values that stand for no data, though nothing declares them to."""
    rest = heights[~np.isnan(heights)]
    fills: list[float] = []
    while len(rest) and (lowest := float(rest.min())) != sea_level:
        above = rest[rest > lowest]
        count = len(rest) - len(above)
        if not len(above) or above.min() - lowest <= _FILL_GAP_M or count < _FILL_CELLS:
            break
        is_diagram = len(np.unique(above[:: len(above) // 1000 + 1])) <= _FEW_LEVELS
        if is_diagram and (lowest > 0 or count > len(above)):
            break
        rest = above
        fills = [*fills, lowest]
    return fills


def refuse_sea_bed(name: str, heights: Array) -> None:
    """Raise if much of the study area, whose heights these are, lies well below the sea."""
    deep = heights[heights < _DEEP_M]
    if len(deep) > _DEEP_SHARE * np.count_nonzero(~np.isnan(heights)):
        text = tr(
            "In the terrain {0}, {1:.0%} of the study area lies below sea level, down to {2:,.0f} "
            "m. If that is a sea bed, give {3} as 0, or as the water's height. If it is dry "
            "land, give {3} as none (False in Python)."
        )
        share = len(deep) / np.count_nonzero(~np.isnan(heights))
        raise SspError(text.format(name, share, deep.min(), option("sea_level")))


def refuse_heights_above_sea(column: str, masts: Array, ground: Array) -> None:
    """Raise if a column of masts is above the sea, by its header or by the ground under them."""
    header = " ".join(header_words(column))
    if _ABOVE_SEA.search(header):
        cause = tr("its header says so")
    elif not _ABOVE_GROUND.search(header) and _follow_the_ground(masts, ground):
        cause = tr("they are about those of the ground there")
    else:
        return
    text = tr(
        "The heights in the column '{0}' seem to be above sea level, as {1}. Give the masts' "
        "heights above the ground, in a column whose name has agl in it."
    )
    raise SspError(text.format(column, cause))


def _follow_the_ground(masts: Array, ground: Array) -> bool:
    """Tell whether heights make likelier masts once the ground's height is taken off them."""
    masts = masts[~np.isnan(ground)]
    ground = ground[~np.isnan(ground)]
    rest = masts - ground
    fits = (rest >= -_RASTER_ERROR_M) & (rest <= _TALLEST_MAST_M)
    if (fits & (masts > _TALLEST_MAST_M)).any():
        return True
    if not len(masts) or fits.mean() < 0.8:
        return False
    is_high = np.median(ground) > _TALL_MAST_M > np.median(rest)
    rises_with_it = len(masts) > 3 and ground.std() > 10 and rest.std() < masts.std() / 2
    return bool(is_high or rises_with_it)
