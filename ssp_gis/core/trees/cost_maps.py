"""Cost maps: what the sites between one node and each other cost, as far as a limit."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..common.arrays import Array, ranges
from ..common.progress import Progress
from ..optimise.links.graph import Nodes
from ..optimise.links.spots import held
from ..wave.wave import UNREACHED, Wave

_DENSE = 0.05
"""A map of more than this share of the nodes keeps a cost for all, which is quicker to read."""
_KEPT = 10_000_000
"""Triangles in all the waves that are kept, so that they can grow on."""


class CostMap:
    """The costs of the nodes that a search has reached. All up to `limit` are among them."""

    def __init__(self, cost: Array, limit: float) -> None:
        self.node = np.flatnonzero(cost < np.inf)
        self.limit = limit
        self._is_whole = _DENSE * len(cost) < len(self.node)
        self._cost = cost if self._is_whole else cost[self.node]

    def at(self, nodes: Array) -> Array:
        if self._is_whole:
            return self._cost[nodes]
        k = np.minimum(self.node.searchsorted(nodes), len(self.node) - 1)
        return np.where(self.node[k] == nodes, self._cost[k], np.inf)


class CostMaps:
    """Makes and caches the cost map of each node of a graph. `toll` is a node's cost as a fork."""

    def __init__(self, nodes: Nodes, toll: Array, progress: Progress) -> None:
        self.nodes = nodes
        self.toll = toll
        self.progress = progress
        usual = nodes.price[(nodes.price > 0) & (nodes.price < np.inf)]
        self.unit = float(np.median(usual)) if len(usual) else 1.0
        self.work = 0
        """The nodes in all cost maps so far."""
        self._made: dict[int, CostMap] = {}

    def of(self, node: int, limit: float = 0.0) -> CostMap:
        """Return a node's cost map as far as `limit` at least, growing it if need be."""
        if node not in self._made or self._made[node].limit < limit:
            self.progress(0.0)
            self._made[node] = self._grown(node, limit)
            self.work += len(self._made[node].node)
        return self._made[node]

    def keep(self, nodes: Array) -> None:
        self._made = {node: self._made[node] for node in nodes.tolist() if node in self._made}

    def _grown(self, node: int, limit: float) -> CostMap:
        """Search the graph from a node up to `limit`, and read off each site's and spot's cost."""
        cost = self._spread(node, limit)[0][: len(self.nodes.points)]
        reached = np.flatnonzero(cost < np.inf)
        # Nothing more is to come once the limit has passed all that could be left for.
        onward = cost[reached] + self.toll[reached]
        spent = onward[(onward < np.inf) & (reached != node)].max(initial=0) < limit
        return CostMap(cost, np.inf if spent else limit)

    def _spread(self, node: int, limit: float) -> tuple[Array, Array]:
        """Search the graph from a node, without its own toll. Return costs and predecessors."""
        graph: Any = self.nodes
        own = self.toll[node]
        cost, before = graph.spread(
            self.toll, np.array([node]), limit=own + limit + 1e-6 * self.unit
        )
        return (cost - own).clip(0), before

    def way(self, start: int, end: int, cost: float) -> Array:
        graph: Any = self.nodes
        return graph.way(self._spread(start, 1.001 * cost)[1], end)


class WaveCostMaps(CostMaps):
    """Exact cost maps from the wave, for no rules, as if new sites could stand anywhere."""

    def __init__(self, nodes: Nodes, terminals: Array, progress: Progress) -> None:
        toll = np.ones(len(nodes.points))
        toll[nodes.first :] += 1e-9  # A fork on an existing site builds less.
        toll[terminals] = 0
        super().__init__(nodes, toll, progress)
        self.unit = 1.0
        self._waves: dict[int, Wave] = {}
        spot, triangle = held(nodes.region, nodes.spots, progress)
        order = triangle.argsort()
        self._spot = spot[order]
        self._first = triangle[order].searchsorted(np.arange(nodes.region.mesh.n_triangles + 2))

    def _grown(self, node: int, limit: float) -> CostMap:
        """Grow a node's wave past `limit`, and read off the cost of each site and spot."""
        nodes = self.nodes
        mesh = self.nodes.region.mesh
        wave = self._waves.pop(node, None) or Wave(mesh, nodes.ends(np.array([node]))[0])
        self._waves[node] = wave
        if len(self._waves) * mesh.n_triangles > _KEPT:
            del self._waves[next(iter(self._waves))]
        while wave.round <= limit and not wave.spent:
            wave.advance()
        entered = np.flatnonzero(wave.triangle_rounds())
        fronts = wave.fronts()
        edge, centre, radius = (
            np.concatenate([getattr(f, name) for f in fronts])
            for name in ("edge", "centre", "radius")
        )
        when = np.repeat(np.arange(len(fronts)), [len(front.edge) for front in fronts])
        # A front disk lies within those of the triangles on its two sides.
        triangle = np.append(entered, edge // 3)
        disk, k = ranges(self._first[triangle], self._first[triangle + 1] - self._first[triangle])
        spot = self._spot[k]
        centre = np.append(mesh.centre[entered], centre)
        radius = np.append(mesh.radius[entered], radius)
        depth = radius[disk] - abs(centre[disk] - nodes.spots.point[spot])
        deep = np.flatnonzero(depth > 4 * nodes.region.thinnest[triangle[disk]])
        rounds = np.append(wave.triangle_rounds()[entered], when)[disk[deep]]
        hops = np.full(len(nodes.points), UNREACHED, rounds.dtype)
        hops[: nodes.first] = wave.site_hops()[nodes.region.sites]
        np.minimum.at(hops, nodes.first + spot[deep], rounds)
        cost = np.where(hops < UNREACHED, (hops - 1.0).clip(0), np.inf)
        cost[node] = 0
        return CostMap(cost, np.inf if wave.spent else np.nextafter(wave.round, 0))
