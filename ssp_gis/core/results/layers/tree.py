"""The layers of a tree: a corridor's, with nodes for steps, and a path for each link."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from ...common import wkb
from ...common.arrays import NONE, Array
from ...questions.plan import Plan
from ...questions.planner import Planner
from ...wave.solution import Verified
from .corridor import CorridorLayers
from .tables import Figure, Table
from .ways import Doors

_OF_A_CORRIDOR = (
    "hops",
    "baseline_hops",
    "hops_saved",
    "hops_for_tolerance",
    "n_via",
    "hops_without_rules",
    "backup_hops",
    "separation_m",
)


class TreeLayers(CorridorLayers):
    key = "node"
    optional = ("diagram",)
    figure_kinds: ClassVar[dict[str, Figure]] = {
        "n_terminals": Figure(int, since=2),
        "n_links": Figure(int, since=2),
        **{k: v for k, v in CorridorLayers.figure_kinds.items() if k not in _OF_A_CORRIDOR},
    }

    def __init__(self, planner: Planner, plan: Plan, source: Mapping[str, Any]) -> None:
        super().__init__(planner, plan, source)
        self.figures.update(
            n_terminals=int(self.route.layout.terminal.sum()), n_links=self.route.layout.n_links
        )
        for name in _OF_A_CORRIDOR:
            self.figures.pop(name, None)

    def _roles(self, route: Verified) -> Array:
        return np.where(route.layout.terminal, "terminal", super()._roles(route)).astype(object)

    def _link_columns(self, route: Verified) -> dict[str, Any]:
        return {"from_node": route.layout.tail, "to_node": route.layout.head}

    def _along_links(self, route: Verified) -> list[Array]:
        a, b = route.layout.link_ends
        return list(np.column_stack([a, route.links.gate, b]))

    def _shortened(self, doors: Doors, way: Array) -> Array:
        return doors.shortest(way[0], way[-1], self.route.layout.points)

    def _path(self, route: Verified | None, ways: list[Array]) -> Table:
        columns = self._link_columns(route) if route else {"from_node": NONE, "to_node": NONE}
        columns["length_m"] = self._lengths_of(ways)
        return Table("LineString", [wkb.line(way) for way in ways], columns)
