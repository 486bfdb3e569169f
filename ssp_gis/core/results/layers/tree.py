"""The layers of a tree: a corridor's, with nodes for steps, and a path for each link."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np

from ...common import wkb
from ...common.arrays import NONE, Array
from ...wave.solution import Verified
from ..summary import TREE_FIGURES
from .corridor import CorridorLayers
from .tables import Table
from .ways import Doors


class TreeLayers(CorridorLayers):
    key = "node"
    optional: ClassVar[tuple[str, ...]] = ("diagram",)
    figure_kinds = TREE_FIGURES

    def _size_figures(self) -> dict[str, Any]:
        layout = self.route.layout
        return {"n_terminals": int(layout.terminal.sum()), "n_links": layout.n_links}

    def _roles(self, route: Verified) -> Array:
        return np.where(route.layout.terminal, "terminal", super()._roles(route)).astype(object)

    def _site_columns(self, route: Verified, sites: Array) -> dict[str, Any]:
        return {"node": sites}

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
