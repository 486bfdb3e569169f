"""Costs from one site to many, by one search, where the graph alone decides."""

from __future__ import annotations

import numpy as np

from ...common.arrays import NONE, Array
from ...common.progress import silent
from ...ground.diagram import Diagram
from ...optimise.graph import Graph
from ...optimise.limits import graph_decides
from ...optimise.region import whole_region
from ...optimise.spots import spots_at
from ...rules.planar import PlanarRules


def one_search_does(diagram: Diagram, rules: PlanarRules) -> bool:
    """Land needs a search for each pair, and narrow doors and inlets the verifier."""
    if rules.given.switch_off or rules.given.built or rules.plain is not rules:
        return False  # Each pair has a diagram of its own, or is more than one cheapest way.
    if not diagram.area.convex or rules.on_land or not graph_decides(rules.given):
        return False
    if "open" not in rules.cache:  # A site in a sharp corner needs guards of its own.
        sites = diagram.sites[diagram.securable & diagram.mesh.walled[: len(diagram.sites)]]
        whole_region(diagram, rules)
        rules.cache["open"] = not diagram.mesh.shut_in(sites).any()
    return bool(rules.cache["open"])


def costs_from(
    diagram: Diagram, rules: PlanarRules, origin: int, sites: Array, *, build: bool
) -> tuple[Array, Array]:
    """The hops and the cost of the cheapest corridor to each site, or NaN."""
    region = whole_region(diagram, rules)
    if build not in rules.cache:
        chosen = region.candidates if build else NONE
        rules.cache[build] = Graph(
            region, spots_at(rules.candidates[chosen], 0, rules.price[chosen]), silent
        )
    graph = rules.cache[build]
    source = region.node[origin]
    node = region.node[sites]
    hops, cost = np.full((2, len(sites)), np.nan)
    if source >= 0:
        reached, before = graph.spread(graph.tolls([source]), np.array([source]))
        for k in np.flatnonzero((node >= 0) & np.isfinite(reached[node])):
            way = graph.way(before, node[k])
            hops[k] = len(way) - 1
            cost[k] = graph.price[way[1:-1]].sum()
    return hops, cost
