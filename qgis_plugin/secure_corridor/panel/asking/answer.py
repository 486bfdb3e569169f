"""A corridor or a tree as the panel shows it, in plain data that a project can store."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...core.results.kinds import ResultKind, kind_of
from ...core.results.steps import Step, step_before
from ...core.results.words import tolerance_caveat
from ...core.terrain.sketch import Sketch
from .question import MapPoint, crs_text, plain


class Row(NamedTuple):
    """A step, and where it is on the map."""

    step: Step
    spot: MapPoint
    extent: list[float]
    """Of its cell."""


class Answer(NamedTuple):
    figures: dict[str, Any]
    crs: str
    rows: list[Row]
    digest: str
    """Of the features that it was found on."""
    sketches: Sequence[Sketch] = ()
    """Under terrain, of the link that leads to each row but the first."""

    @classmethod
    def of(cls, outcome: Any, digest: str) -> Answer:
        rows = [
            Row(step, MapPoint.at(point, step.name or ""), list(extent.toRectF().getCoords()))
            for step, (point, extent) in zip(outcome.steps, outcome.places)
        ]
        return cls(plain(outcome.figures), crs_text(outcome.crs), rows, digest, outcome.sketches)

    @property
    def kind(self) -> ResultKind:
        return kind_of(self.figures)

    def to_json(self) -> str:
        return json.dumps(plain(self))

    @classmethod
    def from_json(cls, text: str) -> Answer | None:
        """None if it cannot be read. The question is then solved again."""
        try:
            saved = json.loads(text)
            rows = [
                Row(Step(**row["step"]), MapPoint(**row["spot"]), row["extent"])
                for row in _upgraded_rows(saved)
            ]
            sketches = [Sketch(**sketch) for sketch in saved.get("sketches", ())]
            return cls(saved["figures"], saved["crs"], rows, saved["digest"], sketches)
        except (ValueError, TypeError, LookupError):
            return None


def _upgraded_rows(saved: dict[str, Any]) -> list[dict[str, Any]]:
    """The rows in today's form. Before format 4, each step had only the door on its way."""
    rows = saved["rows"] if "rows" in saved else _rows_of_format_2(saved)
    if "way" in rows[0]["step"]:
        return rows
    doors = [[row["step"].pop(key, None) for key in ("door_lon", "door_lat")] for row in rows]
    steps = [Step(**row["step"]) for row in rows]
    for k, step in enumerate(steps[1:], 1):
        before = step_before(steps, k)
        way = [before.lon, before.lat], doors[k], [step.lon, step.lat]
        rows[k]["step"]["way"] = [vertex for vertex in way if vertex[0] is not None]
    return rows


def _rows_of_format_2(saved: dict[str, Any]) -> list[dict[str, Any]]:
    """Such a project holds each step twice: for the map, and as a row of the crew's file."""
    rows = []
    for number, (row, crew) in enumerate(zip(saved["steps"], saved["crew"])):
        step = {name: value for name, value in crew.items() if name in Step._fields}
        step.update(number=number, pinned=row["pinned"])
        if step["role"] == "inserted":
            step["tolerance_note"] = tolerance_caveat(saved["figures"])
        rows.append({**row, "step": step})
    return rows
