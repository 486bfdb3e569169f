"""The layers of a corridor with a backup. Each site and link has a route, and a step on that."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...common.arrays import Array
from ...questions.plan import Plan
from ...questions.planner import Planner
from ...wave.solution import Verified, separation_of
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

    def _hops(self, route: Verified) -> int:
        return route.chain.hops

    def listed(self, route: Verified) -> Array:
        """The end only once."""
        sites = super().listed(route)
        return sites if len(route.layout.routes()) == 1 else sites[:-1]

    def _numbered(self, route: Verified, sites: Array) -> dict[str, Array]:
        second = sites > route.chain.hops
        return {"step": sites - second * route.chain.hops, "route": 1 + second}

    def _site_columns(self, route: Verified, sites: Array) -> dict[str, Any]:
        columns = self._numbered(route, sites)
        columns["route"][route.layout.terminal[sites]] = 0
        return columns

    def _link_columns(self, route: Verified) -> dict[str, Any]:
        return self._numbered(route, route.layout.head)

    def _path(self, route: Verified | None, ways: list[Array]) -> Table:
        table = super()._path(route, ways)
        return table._replace(
            columns={**table.columns, "route": 1 + np.arange(len(table.geometry))}
        )
