"""The layers of a corridor with a backup. Each site and link has a route, and a step on that."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arrays import Array
from ..plan import Plan
from ..planner import Planner
from ..search.solution import Route, separation_of
from .corridor import CorridorLayers
from .tables import Table


def corridor_layers(planner: Planner, plan: Plan, source: Mapping[str, Any]) -> CorridorLayers:
    backed_up = plan.rules is not None and plan.rules.given.backup
    return (BackupLayers if backed_up else CorridorLayers)(planner, plan, source)


class BackupLayers(CorridorLayers):
    def __init__(self, planner: Planner, plan: Plan, source: Mapping[str, Any]) -> None:
        super().__init__(planner, plan, source)
        self.figures["backup_hops"] = self.route.layout.n_links - self.figures["hops"] or None
        metres = separation_of(self.ground, self.route.layout)
        self.figures["separation_m"] = metres if metres < np.inf else None

    def _hops(self, route: Route) -> int:
        return route.chain.hops

    def listed(self, route: Route) -> Array:
        """The end only once."""
        sites = super().listed(route)
        return sites if len(route.layout.routes()) == 1 else sites[:-1]

    def _numbered(self, route: Route, sites: Array) -> dict[str, Array]:
        second = sites > route.chain.hops
        return {"step": sites - second * route.chain.hops, "route": 1 + second}

    def _site_columns(self, route: Route, sites: Array) -> dict[str, Any]:
        columns = self._numbered(route, sites)
        columns["route"][route.layout.terminal[sites]] = 0
        return columns

    def _link_columns(self, route: Route) -> dict[str, Any]:
        return self._numbered(route, route.layout.head)

    def _path(self, route: Route | None, ways: list[Array]) -> Table:
        table = super()._path(route, ways)
        return table._replace(
            columns={**table.columns, "route": 1 + np.arange(len(table.geometry))}
        )
