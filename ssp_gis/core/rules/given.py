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
from ..language import tr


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
        for name, price in ((tr("build"), self.build_cost), (tr("secure"), self.secure_cost)):
            if not (isinstance(price, str) or (_is_number(price) and price >= 0)):
                raise SspError(
                    tr(
                        "The {0} cost must be a price of 0 or more, or the name of a column, not "
                        "{1!r:.60}."
                    ).format(name, price)
                )
        for name, metres, least in (
            (tr("range"), self.max_range, 1e-300),
            (tr("door width"), self.min_door, 0),
        ):
            if metres is not None and not (_is_number(metres) and least <= metres < math.inf):
                raise SspError(
                    tr("The {0} must be a positive number of metres, not {1!r:.60}.").format(
                        name, metres
                    )
                )
        if (
            isinstance(self.build_cost, str)
            and self.build_within is None
            and self.candidates is None
        ):
            raise SspError(
                tr(
                    "The build cost '{0}' names a column, but there are no candidates and no "
                    "land to build within. Give one of those, or a number."
                ).format(self.build_cost)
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
            tr(
                "The column '{0}' of {1} has a negative price, {2:g}. Use 0 or more, or "
                "leave it empty where the row cannot be used."
            ).format(column, layer, values[values < 0][0])
        )
    return np.where(np.isnan(values), np.inf, values)


def _price(value: Any, column: str, layer: str) -> float:
    try:
        return math.nan if value is None or not str(value).strip() else float(value)
    except (TypeError, ValueError):
        raise SspError(
            tr(
                "The column '{0}' of {1} holds '{2!s:.40}', which is no price. Use plain "
                "numbers, and leave it empty where the row cannot be used."
            ).format(column, layer, value)
        ) from None


def no_column(column: str, layer: str, columns: Sequence[Any]) -> SspError:
    names = ", ".join(map(str, columns[:20])) or "none"
    return SspError(
        tr("There is no column '{0}' of prices in {1}. Its columns: {2}.").format(
            column, layer, names
        )
    )


def wrong_shapes(layer: str, found: str, wanted: str) -> SspError:
    remedy = {
        "polygons": tr("Buffer them, or choose a layer of polygons."),
        "points": tr("Choose a layer of points; polygons go in as the land to build within."),
    }
    kinds = {"points": tr("points"), "lines": tr("lines"), "polygons": tr("polygons")}
    return SspError(
        tr("There are {0} in {1}, where {2} are needed. {3}").format(
            kinds[found], layer, kinds[wanted], remedy[wanted]
        )
    )
