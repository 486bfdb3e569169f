"""A corridor or a tree as the panel shows it, in plain data that a project can store."""

from __future__ import annotations

import json
from typing import Any, NamedTuple

from .question import Spot, crs_text, plain


class Row(NamedTuple):
    role: str
    spot: Spot
    extent: list[float]
    pinned: bool
    lon: float | None
    lat: float | None
    distance_m: float | None
    door_m: float | None
    cost: float | None
    from_node: int | None = None


class Answer(NamedTuple):
    figures: dict[str, Any]
    crs: str
    steps: list[Row]
    crew: list[dict[str, Any]]
    digest: str
    """Of the features that it was found on."""

    @classmethod
    def of(cls, outcome: Any, digest: str) -> Answer:
        steps = [
            Row(
                step.role,
                Spot.at(step.point, step.name or ""),
                list(step.extent.toRectF().getCoords()),
                *(getattr(step, name) for name in Row._fields[3:]),
            )
            for step in outcome.steps
        ]
        return cls(plain(outcome.figures), crs_text(outcome.crs), steps, outcome.crew, digest)

    @property
    def is_tree(self) -> bool:
        return "n_terminals" in self.figures

    def to_json(self) -> str:
        return json.dumps(plain(self))

    @classmethod
    def from_json(cls, text: str) -> Answer | None:
        try:
            saved = json.loads(text)
            steps = [Row(**{**row, "spot": Spot(**row["spot"])}) for row in saved["steps"]]
            return cls(**{**saved, "steps": steps})
        except (ValueError, TypeError, KeyError):
            return None
