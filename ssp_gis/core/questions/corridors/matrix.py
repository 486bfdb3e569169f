"""Costs from one site to many, by one search, where the graph alone decides."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...common.arrays import NONE, Array
from ...common.progress import silent
from ...ground.diagram import Diagram
from ...optimise.links.graph import Graph
from ...optimise.links.limits import graph_decides
from ...optimise.links.region import SearchRegion
from ...optimise.links.spots import spots_at
from ...rules.planar import PlanarRules
from ..pairs import Pair, pairs_of


class MatrixRows:
    """What the rows of a matrix share under one set of rules."""

    def __init__(self, diagram: Diagram, rules: PlanarRules) -> None:
        self.rules = rules
        self._diagram = diagram
        self.settled: dict[tuple[int, int], Pair] = {}
        """The pairs that are proved, by their rows. The way back costs the same."""

    @cached_property
    def one_search_does(self) -> bool:
        """Whether one search gives a whole row, as it does where the graph alone decides."""
        rules = self.rules
        diagram = self._diagram
        if rules.given.switch_off or rules.given.built or rules.without_plan_rules is not rules:
            return False  # Each pair has a diagram of its own, or is more than one cheapest way.
        if not diagram.area.convex or rules.on_land or not graph_decides(rules.given):
            return False
        # A site in a sharp corner needs guards of its own.
        sites = diagram.sites[diagram.securable & diagram.mesh.walled[: len(diagram.sites)]]
        return not diagram.mesh.shut_in(sites).any()

    @cached_property
    def _graphs(self) -> list[Graph]:
        """One with the candidates, and one of the existing sites alone."""
        rules = self.rules
        region = SearchRegion(self._diagram, rules)
        return [
            Graph(region, spots_at(rules.candidates[chosen], 0, rules.price[chosen]), silent)
            for chosen in (region.candidates, NONE)
        ]

    def row(self, origin: int, sites: Array) -> Array:
        """Find the cheapest corridor and baseline from one site to each of some, as `PAIR`."""
        (hops, cost), (baseline_hops, baseline_cost) = (
            _costs_from(graph, origin, sites) for graph in self._graphs
        )
        return pairs_of(
            hops=hops,
            baseline_hops=baseline_hops,
            cost=cost,
            baseline_cost=baseline_cost,
            cost_lower_bound=cost,
        )


def _costs_from(graph: Graph, origin: int, sites: Array) -> Array:
    """Find the hops and the cost of the cheapest way to each site, or NaN."""
    source = graph.region.node[origin]
    node = graph.region.node[sites]
    found = np.full((2, len(sites)), np.nan)
    if source >= 0:
        reached, before = graph.spread(graph.tolls([source]), np.array([source]))
        for k in np.flatnonzero((node >= 0) & np.isfinite(reached[node])):
            way = graph.way(before, node[k])
            found[:, k] = len(way) - 1, graph.price[way[1:-1]].sum()
    return found
