"""The cheapest ways from one node, for every count of new sites at once.

There is one search for each count, or *layer*. In it a new site can be reached but not left. Those
that it reached for less than before are where the next layer sets out from.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array
from ...common.progress import Progress
from ..links.graph import Graph

_CHEAPER = 1 - 1e-14
"""The same sum in another order differs by less."""


class _Layer(NamedTuple):
    """The nodes that it reached for less than any layer before, in order."""

    nodes: Array
    cost: Array
    before: Array


class Layered:
    """`is_new` marks the nodes that count. `limits` has the highest cost of each layer.

    `starts` has a row for each of the first layers: what it costs to set out from each node in it.
    """

    def __init__(
        self,
        graph: Graph,
        toll: Array,
        is_new: Array,
        starts: Array,
        limits: Array,
        progress: Progress,
    ) -> None:
        self._graph = graph
        self._is_new = is_new
        self._count = len(limits)
        self._layers: list[_Layer] = []
        graph.expect(len(limits))
        closed = np.where(is_new, np.inf, toll)
        least = np.full(graph.size, np.inf)
        offer = least.copy()
        by = np.full(graph.size, -1)
        for layer, limit in enumerate(limits):
            progress(0.0)
            if layer < len(starts):
                by[starts[layer] <= offer] = -1
                offer = np.minimum(offer, starts[layer])
            if not len(sources := np.flatnonzero(offer < least * _CHEAPER)) and layer >= len(
                starts
            ):
                break
            cost, before = graph.spread(closed, sources, offer[sources], limit, ceiling=least)
            better = cost < least * _CHEAPER
            before = np.where(before[:-1] == graph.size, by, before[:-1])
            self._layers.append(_Layer(np.flatnonzero(better), cost[better], before[better]))
            least[better] = cost[better]
            if layer + 1 < len(limits):
                leaving = least + toll
                leaving[~(better & is_new & (leaving <= limits[layer + 1]))] = np.inf
                offer, by = graph.one_step(leaving, least)

    def costs(self, nodes: Array) -> Array:
        """A row for each count: the cost of reaching these nodes by way of at most so many."""
        found = np.empty((self._count, len(nodes)))
        least = np.full(self._graph.size, np.inf)
        for k, layer in enumerate(self._layers):
            least[layer.nodes] = layer.cost
            found[k] = least[nodes]
        found[len(self._layers) :] = least[nodes]
        return found

    def way(self, node: int, count: int) -> tuple[Array, int]:
        """The sites and spots of the cheapest way with at most so many, which must exist.

        Also the layer in which it sets out.
        """
        nodes = [node]
        count = min(count, len(self._layers) - 1)
        while True:
            layer = self._layers[count]
            k = layer.nodes.searchsorted(node)
            if k == len(layer.nodes) or layer.nodes[k] != node:
                count -= 1
            elif (node := int(layer.before[k])) < 0:
                return np.array([k for k in reversed(nodes) if k < len(self._graph.points)]), count
            else:
                nodes.append(node)
                count -= int(self._is_new[node])


def new_nodes(graph: Graph, unpaid: Array) -> Array:
    """Mark the nodes that count against a budget: the spots, but for spares and these."""
    is_new = np.zeros(graph.size, bool)
    spots = graph.spots
    is_spare = graph.region.rules.spare.holds(spots.point) & (spots.radius <= 0)
    is_new[graph.first : len(graph.points)] = ~is_spare
    is_new[unpaid[unpaid >= 0]] = False
    return is_new


def start_at(graph: Graph, node: int) -> Array:
    """The `starts` of a search from one node."""
    starts = np.full((1, graph.size), np.inf)
    starts[0, node] = 0.0
    return starts
