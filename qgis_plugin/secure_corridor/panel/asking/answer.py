"""A corridor or a tree as the panel shows it, in plain data that a project can store."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...core.results.steps import Step, Stretch, step_before
from ...core.results.summary import upgraded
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
    stretches: Sequence[Stretch] = ()

    @classmethod
    def of(cls, outcome: Any, digest: str) -> Answer:
        """Make the answer from a solver's outcome, on the features that have this digest."""
        rows = [
            Row(step, MapPoint.at(point, step.name or ""), list(extent.toRectF().getCoords()))
            for step, (point, extent) in zip(outcome.steps, outcome.places)
        ]
        figures = plain(outcome.figures)
        return cls(
            figures, crs_text(outcome.crs), rows, digest, outcome.sketches, outcome.stretches
        )

    @property
    def steps(self) -> list[Step]:
        return [row.step for row in self.rows]

    def to_json(self) -> str:
        return json.dumps(plain(self))

    @classmethod
    def from_json(cls, text: str) -> Answer | None:
        """Read a stored answer, or return None, so that the question is solved again."""
        try:
            saved = _upgraded_answer(json.loads(text))
            rows = [
                Row(Step(**row["step"]), MapPoint(**row["spot"]), row["extent"])
                for row in saved["rows"]
            ]
            sketches = [Sketch(**sketch) for sketch in saved["sketches"]]
            stretches = [Stretch(**stretch) for stretch in saved["stretches"]]
            return cls(saved["figures"], saved["crs"], rows, saved["digest"], sketches, stretches)
        except (ValueError, TypeError, LookupError):
            return None


class _StoredFigures(dict[str, Any]):
    """A stored summary, in which the figures of later formats can be looked up by name.

    Its items stay those that were stored, since the panel knows the result's file by them.
    """

    def __init__(self, stored: dict[str, Any]) -> None:
        super().__init__(stored)
        self.implied = dict(upgraded(stored))

    def __missing__(self, name: str) -> Any:
        return self.implied[name]


def _upgraded_answer(saved: dict[str, Any]) -> dict[str, Any]:
    """Bring an answer that a project of any format has stored to today's form."""
    figures = _StoredFigures(saved["figures"])
    saved = {"sketches": (), "stretches": (), **saved, "figures": figures}
    rows = saved["rows"] if "rows" in saved else _rows_of_format_2(saved)
    if "way" not in rows[0]["step"]:
        _add_ways(rows)
    lengths = (row["step"]["distance_m"] or 0 for row in rows[1:])
    figures.implied["longest_link_m"] = max(lengths, default=None)
    return {**saved, "rows": rows}


def _add_ways(rows: list[dict[str, Any]]) -> None:
    """Give each step its line of the path. Before format 4, it had only the door on that line."""
    doors = [[row["step"].pop(key, None) for key in ("door_lon", "door_lat")] for row in rows]
    steps = [Step(**row["step"]) for row in rows]
    rows[0]["step"]["way"] = []
    for k, step in enumerate(steps[1:], 1):
        before = step_before(steps, k)
        way = [before.lon, before.lat], doors[k], [step.lon, step.lat]
        rows[k]["step"]["way"] = [vertex for vertex in way if vertex[0] is not None]


def _rows_of_format_2(saved: dict[str, Any]) -> list[dict[str, Any]]:
    """Join the two records that format 2 has of each step: for the map, and for the crew."""
    rows = []
    for number, (row, crew) in enumerate(zip(saved["steps"], saved["crew"])):
        step = {name: value for name, value in crew.items() if name in Step._fields}
        step.update(number=number, pinned=row["pinned"])
        if step["role"] == "inserted":
            step["tolerance_note"] = tolerance_caveat(saved["figures"])
        rows.append({**row, "step": step})
    return rows
