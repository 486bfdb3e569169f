"""The layers of a route: a tree's, with stretches for a path, and no doors."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ...common.arrays import Array
from ...common.phrases import listed_notes
from ...questions.planner import Planner
from ...questions.route import RoutePlan
from ...routes.stretches import Stretches
from ...wave.solution import Verified
from ..names import Directory
from ..summary import ROUTE_FIGURES
from .tables import Table
from .tree import TreeLayers


class RouteLayers(TreeLayers):
    standard = (
        "inserted_sites",
        "secured_sites",
        "stretches",
        "links",
        "nearby_sites",
        "cells",
        "study_area",
    )
    optional = ("served", "diagram")
    figure_kinds = ROUTE_FIGURES

    def __init__(
        self,
        planner: Planner,
        found: RoutePlan,
        source: Mapping[str, Any],
        directory: Directory | None = None,
    ) -> None:
        self.found = found
        super().__init__(planner, found.plan, source, directory)
        metres = float(found.stretches.metres.sum())
        sources = [f"route: {found.source}"] * bool(found.source)
        self.figures.update(
            length_m=metres,
            route_length_m=metres,
            baseline_share=found.baseline_share,
            baseline_cost=found.baseline_cost,
            source_rules=listed_notes(
                [*sources, *(self.figures["source_rules"] or "").splitlines()]
            ),
            **found.goal._asdict(),
        )

    def _size_figures(self) -> dict[str, Any]:
        return {"n_links": self.route.layout.n_links}

    def _of_the_ground(self) -> Iterable[str]:
        return ()

    def _roles(self, route: Verified) -> Array:
        return self._kinds_of_work(route)

    @cached_property
    def _ways(self) -> list[Array]:
        return []

    @cached_property
    def _stretches(self) -> Stretches:
        return self.found.stretches

    def _door_widths(self) -> Array:
        return np.zeros(0)

    def _own_columns(self) -> dict[str, Array]:
        return {
            **super()._own_columns(),
            "served_m": self._stretches.metres_by_site(len(self.roles)),
        }

    def nearby_sites(self) -> Table:
        """The existing sites that the plan uses, and those whose cells the route crosses."""
        rows = self.found.nearby
        points = self._diagram.project(self._diagram.rows[rows], self._diagram.source)
        return Table("Point", points, {"in_plan": np.isin(rows, self.plan.rows)}, rows)
