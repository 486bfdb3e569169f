"""What people call the sites, the candidates and the places: a name and an id for each."""

from __future__ import annotations

import numbers
import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Array
from ..common.errors import SspError
from ..common.language import tr
from ..common.phrases import Identity, name_column, usual_id_column
from ..questions.plan import Plan
from ..rules.attributes import Attributes

_SAMPLE = 50
"""The cells by which a column is told to hold codes, before all of it is read."""
_LIKE_AN_ID = re.compile(r"id$|(^|[\W_])(id|code|key|ref|no|nr|num|number)($|[\W_\d])")
_A_MEASURE = re.compile(
    r"height|elev|agl|amsl|range|price|cost|rent|pop|area|land|water|length|date|time|year"
    r"|(^|[\W_])(x|y|z|lat|lon|long|m|ft|km)$|itude|easting|northing"
)
_NO_CODE = re.compile(r"[+-]?\d*[.,]\d*(e.*)?|nan|true|false|.{61,}|\s*", re.IGNORECASE | re.DOTALL)
"""A decimal number, a yes or no, a long text or a blank."""


class Names:
    """The names and ids of one layer's points. A column that is not given is chosen."""

    def __init__(self, layer: Attributes, name: str | None = None, key: str | None = None) -> None:
        """Raises if a given column is missing, or if the ids in it repeat."""
        self.layer = layer
        self.name_column = name_column(layer.columns) if name is None else _column(layer, name)
        self._key = None if key is None else _column(layer, key)
        if self._key is not None and (twice := _repeated(layer, self._key)) is not None:
            text = tr(
                "The column '{0}' cannot identify {1}, as several have '{2}'. Choose a column "
                "whose values all differ, or make this one the name column."
            )
            raise SspError(text.format(key, layer.title, twice))

    def alike(self, layer: Attributes) -> Names:
        """Name another layer's points by the same columns, as far as it has them."""
        lower = {str(column).lower() for column in layer.columns}
        name, key = (
            str(x) if str(x).lower() in lower else None for x in (self.name_column, self._key)
        )
        is_usable = key is not None and _repeated(layer, _column(layer, key)) is None
        return Names(layer, name, key if is_usable else None)

    @cached_property
    def id_column(self) -> Any:
        """The given column, or else the likeliest whose values all differ. There may be none."""
        if self._key is not None:
            return self._key
        layer = self.layer
        sample = np.arange(min(len(layer.row), _SAMPLE))
        ranked = []
        for position, column in enumerate(layer.columns):
            rank = self._rank(column, [str(cell) for cell in layer.cells(column, sample)])
            ranked += [] if rank is None else [(rank, position)]
        for rank, position in sorted(ranked):
            # Under a usual header of ids, a blank is only a site that has none yet.
            if _repeated(layer, layer.columns[position], or_blank=rank > 0) is None:
                return layer.columns[position]
        return None

    def _rank(self, column: Any, cells: list[str]) -> int | None:
        """Rank a column as an id, the likeliest lowest. None if it holds measures or prose."""
        header = str(column).lower()
        if usual_id_column([column]) is not None and set(cells) != {"None"}:
            return 0
        if any(map(_NO_CODE.fullmatch, cells)) or header == "fid":
            return None
        if _LIKE_AN_ID.search(header):
            return 1
        if column == self.name_column:
            return 4
        if _A_MEASURE.search(header):
            return None
        return 5 if any(" " in cell for cell in cells) else 2 + all(map(str.isdigit, cells))

    def of(self, points: Array) -> list[Identity]:
        """Identify some points. The point -1 has neither name nor id."""
        known = points[points >= 0]
        names = self._names(known)
        codes = self._cells(self.id_column, known)
        labels = self.layer.labels(known)
        own_labels = self.layer.has_own_labels
        found = (
            Identity(
                None if name is None else str(name),
                _plain(label if code is None else code),
                own_labels or code is not None,
            )
            for name, code, label in zip(names, codes, labels)
        )
        return [Identity() if point < 0 else next(found) for point in points]

    def _names(self, points: Array) -> Sequence[Any]:
        return self._cells(self.name_column, points)

    def _cells(self, column: Any, points: Array) -> Sequence[Any]:
        return [None] * len(points) if column is None else self.layer.cells(column, points)

    def called(self, point: int) -> str | None:
        """What a message calls a point, if it has a name or an id of its own."""
        return self.of(np.array([point]))[0].called


def _plain(key: Any) -> int | str:
    is_whole = isinstance(key, numbers.Integral) or (isinstance(key, float) and key.is_integer())
    return int(key) if is_whole else str(key)


def _column(layer: Attributes, wanted: Any) -> Any:
    """Find a column by its name, which may differ in case."""
    same = [x for x in layer.columns if str(x).lower() == str(wanted).lower()]
    if not same:
        text = tr("There is no column '{0}' in {1}. Choose one of: {2}.")
        listed = ", ".join(map(str, layer.columns[:20])) or tr("none")
        raise SspError(text.format(wanted, layer.title, listed))
    return wanted if wanted in same else same[0]


def _repeated(layer: Attributes, column: Any, *, or_blank: bool = False) -> str | None:
    """Find a value that two rows have. With `or_blank`, an empty cell is as bad."""
    cells = layer.column(str(column))
    seen: set[str] = set()
    for row in layer.distinct_rows.tolist():
        cell = cells[row]
        text = "" if cell is None or cell != cell else str(cell)
        if text in seen or (or_blank and not text):
            return text
        if text:
            seen.add(text)
    return None


class Landmarks(NamedTuple):
    """Towns to draw on a map. The points are in `crs`, or in that of the sites."""

    names: Names
    points: Array
    crs: str | None


class Directory(NamedTuple):
    """The layers that name what one question's plan may use."""

    sites: Names
    candidates: Names | None = None
    landmarks: Landmarks | None = None

    def of_steps(self, plan: Plan) -> list[Identity]:
        """Identify each site of a plan. A place that the user named keeps that name."""
        route = plan.solution.route
        named = self.sites.of(plan.rows)
        if self.candidates is not None:
            listed = self.candidates.of(route.candidate)
            named = [listed[k] if x >= 0 else named[k] for k, x in enumerate(route.candidate)]
        stood = {} if plan.rules is None else plan.rules.standing.names_by_point
        for k, point in enumerate(route.layout.points.tolist()):
            place = plan.places.get(point, Identity())
            own = place if named[k].id is None and place.is_own else named[k]
            named[k] = own._replace(name=place.name or named[k].name or stood.get(point))
        return named
