"""What differs from site to site: read from a column, and then looked up by location."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from ..common import numerals
from ..common.arrays import Array, as_xy, kd_tree
from ..common.errors import SspError
from ..common.language import option, tr
from ..common.lengths import header_unit, typed_length
from .table import Kind, Rule

_YES_OR_NO = {
    **dict.fromkeys(("yes", "y", "true", "t", "1", "1.0"), 1.0),
    **dict.fromkeys(("no", "n", "false", "f", "0", "0.0"), 0.0),
}


class ByPlace:
    """A value for each of some planar points, and the `usual` one everywhere else."""

    def __init__(self, points: Array, values: Array, usual: float, snap: float) -> None:
        self.points = points
        self.values = values
        self.usual = usual
        self._snap = snap
        self._tree = kd_tree(points) if len(points) else None

    def find(self, points: Array) -> Array:
        """Return the index of the stored point at each location, or -1."""
        if self._tree is None or not len(points):
            return np.full(len(points), -1)
        gap, nearest = self._tree.query(as_xy(points), distance_upper_bound=self._snap)
        return np.where(gap < np.inf, nearest, -1)

    def holds(self, points: Array) -> Array:
        return self.find(points) >= 0

    def at(self, points: Array) -> Array:
        return np.append(self.values, self.usual)[self.find(points)]

    @property
    def span(self) -> tuple[float, float]:
        """The least and the greatest value anywhere, the usual one included."""
        return self.values.min(initial=self.usual), self.values.max(initial=self.usual)


def nowhere(usual: float) -> ByPlace:
    return ByPlace(np.zeros(0, complex), np.zeros(0), usual, 0.0)


def own_values(rule: Rule, cells: Iterable[Any], column: str, layer: str) -> Array:
    """Read a rule's column: metres, or 1 and 0 for yes and no. What is empty becomes NaN.

    A number with no unit of its own is in the one that the column's name gives.
    """
    cells = [cell if isinstance(cell, Hashable) else str(cell) for cell in cells]
    texts = {cell for cell in cells if isinstance(cell, str)}
    decimal = (
        ","
        if any(numerals.decimal_mark(re.sub(r"[^\d.,]", "", text)) == "," for text in texts)
        else "."
    )
    unit = 1.0 if rule.kind is Kind.SWITCH else header_unit(column)
    read = {}
    for cell in set(cells):
        if cell is None or cell != cell or not str(cell).strip():
            continue
        if (value := _value(rule, cell, decimal, unit)) is None:
            wanted = tr("0 or more metres") if rule.may_be_zero else tr("more than 0 metres")
            raise SspError(
                tr(
                    "The column '{0}' of {1} holds '{2!s:.40}', where {3} needs {4}. Correct it, "
                    "or leave it empty."
                ).format(
                    column,
                    layer,
                    cell,
                    option(rule.name),
                    tr("yes or no") if rule.kind is Kind.SWITCH else wanted,
                )
            )
        read[cell] = value
    return np.array([read.get(cell, math.nan) for cell in cells], float)


def _value(rule: Rule, cell: Any, decimal: str, unit: float) -> float | None:
    """Parse one cell as metres, or as 1 or 0 for a switch. None if it is not valid."""
    if rule.kind is Kind.SWITCH:
        return _YES_OR_NO.get(str(cell).strip().lower())
    try:
        metres = typed_length(cell, decimal, unit) if isinstance(cell, str) else float(cell) * unit
    except (SspError, TypeError, ValueError, OverflowError):
        return None
    return metres if 0 <= metres < math.inf and (metres or rule.may_be_zero) else None
