"""The rules as the user gave them, and the checks that every front end shares."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import SspError
from ..ground.polygons import Polygons


class Points(NamedTuple):
    points: Array
    crs: str | None


class Rules(NamedTuple):
    """A price that is text names the column from which the prices by row were read."""

    build_within: Polygons | None = None
    candidates: Points | None = None
    no_build: Sequence[Polygons] = ()
    build_cost: float | str = 1.0
    secure_cost: float | str = 1.0
    max_range: float | None = None
    min_door: float | None = None
    land_prices: Array | None = None
    candidate_prices: Array | None = None
    site_prices: Array | None = None
    """For each of the planner's points. As in the others, infinity marks one that is unusable."""

    def checked(self) -> Rules:
        """Raise if a number is impossible, or a column has no layer."""
        for name, price in (("build", self.build_cost), ("secure", self.secure_cost)):
            if not (isinstance(price, str) or (_is_number(price) and price >= 0)):
                raise SspError(
                    f"The {name} cost must be a price of 0 or more, or the name of a column, not "
                    f"{price!r:.60}."
                )
        for name, metres, least in (
            ("range", self.max_range, 1e-300),
            ("door width", self.min_door, 0),
        ):
            if metres is not None and not (_is_number(metres) and least <= metres < math.inf):
                raise SspError(
                    f"The {name} must be a positive number of metres, not {metres!r:.60}."
                )
        if (
            isinstance(self.build_cost, str)
            and self.build_within is None
            and self.candidates is None
        ):
            raise SspError(
                f"The build cost '{self.build_cost}' names a column, but there are no candidates "
                "and no land to build within. Give one of those, or a number."
            )
        return self

    @property
    def in_force(self) -> list[str]:
        """The names of the rules that differ from the paper's."""
        given = {
            "build_within": self.build_within is not None,
            "candidates": self.candidates is not None,
            "no_build": bool(self.no_build),
            "build_cost": self.build_cost != 1,
            "secure_cost": self.secure_cost != 1 or self.site_prices is not None,
            "max_range": self.max_range is not None,
            "min_door": bool(self.min_door),
        }
        return [name for name, applies in given.items() if applies]

    @property
    def unusable(self) -> dict[str, int]:
        """How many rows of each kind have no price."""
        prices = self.site_prices, self.candidate_prices, self.land_prices
        return {
            noun: int(np.isinf(values).sum())
            for noun, values in zip(("site", "candidate", "polygon"), prices)
            if values is not None and np.isinf(values).any()
        }


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def prices_of(values: Iterable[Any], column: str, layer: str) -> Array:
    """A column as prices. None, NaN and blank text become infinity."""
    if not (isinstance(values, np.ndarray) and values.dtype.kind == "f"):
        values = np.array([_price(value, column, layer) for value in values], float)
    if (values < 0).any():
        raise SspError(
            f"The column '{column}' of {layer} has a negative price, {values[values < 0][0]:g}. "
            "Use 0 or more, or leave it empty where the row cannot be used."
        )
    return np.where(np.isnan(values), np.inf, values)


def _price(value: Any, column: str, layer: str) -> float:
    try:
        return math.nan if value is None or not str(value).strip() else float(value)
    except (TypeError, ValueError):
        raise SspError(
            f"The column '{column}' of {layer} holds '{value!s:.40}', which is no price. Use plain "
            "numbers, and leave it empty where the row cannot be used."
        ) from None


def no_column(column: str, layer: str, columns: Sequence[Any]) -> SspError:
    names = ", ".join(map(str, columns[:20])) or "none"
    return SspError(f"There is no column '{column}' of prices in {layer}. Its columns: {names}.")


def wrong_shapes(layer: str, found: str, wanted: str) -> SspError:
    remedy = {
        "polygons": "Buffer them, or choose a layer of polygons.",
        "points": "Choose a layer of points; polygons go in as the land to build within.",
    }
    return SspError(f"There are {found} in {layer}, where {wanted} are needed. {remedy[wanted]}")
