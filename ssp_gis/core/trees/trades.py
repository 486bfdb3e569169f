"""Make a tree cheaper by trades: add a node, and drop those that it makes needless."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..common.arrays import Array
from ..common.margins import SAME_COST
from ..common.progress import Progress
from ..optimise.links.graph import Graph

_WALKS = 1_500_000
"""Nodes walked in all, which comes to a second or two. Even trades are taken, so it never ends."""
_MOST_PASSES = 20


def traded(graph: Graph, terminals: Array, nodes: Array, bound: float, progress: Progress) -> Array:
    """The nodes of a tree that is no dearer. Every link of the graph must be one arc."""
    tree = _Tree(graph, terminals, nodes)
    dice = np.random.default_rng(0)
    tree.drop_needless(keeping=-1)
    for _ in range(_MOST_PASSES):
        for node in dice.permutation(tree.nearby()).tolist():
            if tree.walked > _WALKS or tree.cost(tree.links) * SAME_COST <= bound:
                return np.array(sorted(tree.links))
            progress(tree.walked / _WALKS)
            tree.trade(node)
    return np.array(sorted(tree.links))


class _Tree:
    """A set of nodes that joins the terminals, with all the links among them."""

    def __init__(self, graph: Graph, terminals: Array, nodes: Array) -> None:
        self._price = graph.price.tolist()
        self._terminals = set(terminals.tolist())
        tail, self._head = graph.arcs()
        self._first = tail.searchsorted(np.arange(graph.size + 1))
        self.links: dict[int, set[int]] = {}
        """For each of its nodes, the others that it is linked to."""
        self.walked = 0
        for node in {*nodes.tolist(), *self._terminals}:
            self._add(node)

    def cost(self, nodes: Iterable[int]) -> float:
        return float(sum(self._price[node] for node in nodes if node not in self._terminals))

    def nearby(self) -> Array:
        """The other nodes that have a price, and links to two of its own."""
        links = np.bincount([other for node in self.links for other in self._beside(node)])
        found = np.setdiff1d(np.flatnonzero(links > 1), list(self.links))
        return found[np.take(self._price, found) < np.inf]

    def trade(self, node: int) -> None:
        """Take a node in, if others of at least its price can then go."""
        if node in self.links:
            return
        self._add(node)
        linked = self.links[node]
        # If all its neighbours are linked to each other, it opens no new way.
        opens_a_way = any(linked - self.links[other] != {other} for other in linked)
        dropped = self.drop_needless(keeping=node) if opens_a_way else []
        if not dropped or self.cost(dropped) < self._price[node]:
            self._remove(node)
            for other in dropped:
                self._add(other)

    def drop_needless(self, keeping: int) -> list[int]:
        """Take out, dearest first, each node without which the rest stays joined."""
        dropped = []
        while spare := self.links.keys() - self._cut_nodes() - self._terminals - {keeping}:
            dropped.append(max(sorted(spare), key=self._price.__getitem__))
            self._remove(dropped[-1])
        return dropped

    def _beside(self, node: int) -> list[int]:
        others: list[int] = self._head[self._first[node] : self._first[node + 1]].tolist()
        return others

    def _add(self, node: int) -> None:
        self.links[node] = self.links.keys() & self._beside(node)
        for other in self.links[node]:
            self.links[other].add(node)

    def _remove(self, node: int) -> None:
        for other in self.links.pop(node):
            self.links[other].remove(node)

    def _cut_nodes(self) -> set[int]:
        """Those that alone hold the set together, by Hopcroft and Tarjan's search in depth."""
        self.walked += len(self.links)
        root = min(self._terminals)
        number = {root: 0}
        lowest = {root: 0}
        cuts = set()
        stack = [(root, iter(self.links[root]))]
        while stack:
            node, onward = stack[-1]
            for other in onward:
                if other not in number:
                    number[other] = lowest[other] = len(number)
                    stack.append((other, iter(self.links[other])))
                    break
                lowest[node] = min(lowest[node], number[other])
            else:
                stack.pop()
                if stack:
                    parent = stack[-1][0]
                    lowest[parent] = min(lowest[parent], lowest[node])
                    if lowest[node] >= number[parent]:
                        cuts.add(parent)
        return cuts
