"""What people call the sites, the candidates and the places: a name and an id for each."""

from __future__ import annotations

import math
import numbers
import re
from collections import Counter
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
        if self._key is not None and (twice := _repeated(_texts(layer, self._key))) is not None:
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
        is_usable = key is not None and _repeated(_texts(layer, key)) is None
        return Names(layer, name, key if is_usable else None)

    @cached_property
    def id_column(self) -> Any:
        """The given column, or else the likeliest whose values all differ. There may be none."""
        if self._key is not None:
            return self._key
        layer = self.layer
        # Under a usual header of ids, a blank is only a site that has none yet.
        if (usual := usual_id_column(layer.columns)) is not None:
            cells = _texts(layer, usual)
            if any(cells) and _repeated(cells) is None:
                return usual
        ranks = ((self._rank(column), position) for position, column in enumerate(layer.columns))
        for _, position in sorted(pair for pair in ranks if pair[0]):
            cells = _texts(layer, layer.columns[position])
            if all(cells) and _repeated(cells) is None:
                return layer.columns[position]
        return None

    def _rank(self, column: Any) -> int:
        """Rank a column as an id, from 1 for the likeliest. It is 0 for measures and for prose."""
        header = str(column).lower()
        is_like_an_id = _LIKE_AN_ID.search(header)
        is_name = column == self.name_column
        if header == "fid" or (_A_MEASURE.search(header) and not (is_like_an_id or is_name)):
            return 0
        sample = np.arange(min(len(self.layer.row), _SAMPLE))
        given = self.layer.cells(column, sample)
        cells = [str(cell) if isinstance(cell, (str, numbers.Integral)) else "" for cell in given]
        if any(map(_NO_CODE.fullmatch, cells)):
            return 0
        if is_like_an_id or is_name:
            return 1 if is_like_an_id else 4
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


def _texts(layer: Attributes, column: Any) -> list[str]:
    """Read a column as a text for each row. That of an empty cell is empty."""
    whole = layer.column(str(column))
    cells = map(whole.__getitem__, layer.distinct_rows.tolist())
    return ["" if cell is None or _is_nan(cell) else str(cell) for cell in cells]


def _is_nan(cell: Any) -> bool:
    return isinstance(cell, (float, np.floating)) and math.isnan(cell)


def _repeated(texts: list[str]) -> str | None:
    """Find a text that is there twice, blanks aside."""
    if len(set(texts) - {""}) == len(texts) - texts.count(""):
        return None
    return Counter(filter(None, texts)).most_common(1)[0][0]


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
