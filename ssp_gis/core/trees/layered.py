"""The cheapest tree between a corridor's stops, for every budget of new sites.

It is Dreyfus and Wagner's recurrence, as in `trees/exact.py`, with each search made in layers. At a
fork the two branches share out the budget.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array
from ..common.progress import Progress
from ..optimise.links.graph import Graph
from ..optimise.objectives.layered import Layered, new_nodes, start_at
from .exact import halves_of

MOST_STOPS = 6
"""Each further stop takes three times as long."""


class LayeredTrees:
    """Solves a graph for the budgets from 0 to `most`. The `terminals` count against none."""

    def __init__(self, graph: Graph, terminals: Array, most: int, progress: Progress) -> None:
        self._root = int(terminals[0])
        others = terminals[1:]
        self._whole = (1 << len(others)) - 1
        self._searches: dict[int, Layered] = {}
        self._costs: dict[int, Array] = {}
        """By subset, budget and node: the cheapest tree that joins them, but for that node."""
        toll = graph.tolls(terminals)
        is_new = new_nodes(graph, terminals)
        nodes = np.arange(len(graph.points))
        limits = np.full(most + 1, np.inf)
        for subset in range(1, self._whole + 1):
            if halves_of(subset):
                starts = np.full((most + 1, graph.size), np.inf)
                starts[:, nodes] = self._forks(subset, most)
            else:
                starts = start_at(graph, others[subset.bit_length() - 1])
            self._searches[subset] = Layered(graph, toll, is_new, starts, limits, progress)
            self._costs[subset] = self._searches[subset].costs(nodes)

    def _forks(self, subset: int, most: int) -> Array:
        """By budget and node, the cheapest two trees that part this subset and meet there."""
        forks = np.full_like(self._costs[1], np.inf)
        for half in halves_of(subset):
            one = self._costs[half]
            other = self._costs[subset ^ half]
            for used in range(most + 1):
                np.minimum(forks[used:], one[used] + other[: most + 1 - used], out=forks[used:])
        return forks

    def nodes_within(self, budget: int) -> Array | None:
        """The nodes of the cheapest tree with at most so many new sites, if there is one."""
        if self._costs[self._whole][budget, self._root] == np.inf:
            return None
        ways = []
        waiting = [(self._whole, self._root, budget)]
        while waiting:
            subset, node, budget = waiting.pop()
            way, budget = self._searches[subset].way(node, budget)
            ways.append(way)
            if halves := halves_of(subset):
                fork = int(way[0])
                costs = [
                    self._costs[half][: budget + 1, fork]
                    + self._costs[subset ^ half][budget::-1, fork]
                    for half in halves
                ]
                k, used = divmod(int(np.argmin(costs)), budget + 1)
                waiting += [(halves[k], fork, used), (subset ^ halves[k], fork, budget - used)]
        return np.unique(np.concatenate(ways))
