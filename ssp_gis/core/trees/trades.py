"""Make a tree cheaper by trades: add a node, and drop those that it makes needless."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

import numpy as np

from ..common.arrays import Array
from ..common.margins import SAME_COST
from ..common.progress import Progress
from ..optimise.links.graph import Graph
from ..optimise.patience import Patience

_WALKS = 1_500_000
"""Nodes walked in all, which comes to a second or two. Even trades are taken, so it never ends."""
_IDLE_WALKS = 200_000
_LEAST_GAIN = 0.002
"""It ends once so many have not lowered the cost by this share."""
_MOST_PASSES = 20


def traded(graph: Graph, terminals: Array, nodes: Array, bound: float, progress: Progress) -> Array:
    """The nodes of a tree that is no dearer. Every link of the graph must be one arc."""
    tree = _Tree(graph, terminals, nodes)
    dice = np.random.default_rng(0)
    patience = Patience(_IDLE_WALKS, _LEAST_GAIN)
    for _ in range(_MOST_PASSES):
        for node in dice.permutation(tree.nearby()).tolist():
            is_spent = tree.walked > _WALKS or patience.has_run_out(tree.walked, tree.cost)
            if is_spent or tree.cost * SAME_COST <= bound:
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
        self._drop_needless(keeping=-1)
        self._take_stock()

    def _price_of(self, nodes: Iterable[int]) -> float:
        return float(sum(self._price[node] for node in nodes if node not in self._terminals))

    def nearby(self) -> Array:
        """The other nodes that have a price, and links to two of its own."""
        links = np.bincount([other for node in self.links for other in self._beside(node)])
        found = np.setdiff1d(np.flatnonzero(links > 1), list(self.links))
        return found[np.take(self._price, found) < np.inf]

    def trade(self, node: int) -> None:
        """Take a node in, if others of at least its price can then go."""
        if node in self.links or self._price_of(self._bypassed_by(node)) < self._price[node]:
            return
        self._add(node)
        dropped = self._drop_needless(keeping=node)
        if not dropped or self._price_of(dropped) < self._price[node]:
            self._remove(node)
            for other in dropped:
                self._add(other)
        else:
            self._take_stock()

    def _take_stock(self) -> None:
        """Sum the cost, and hang the nodes from a root."""
        self.cost = self._price_of(self.links)
        order = [min(self._terminals)]
        self._above = {order[0]: (0, -1)}
        """For each node, its depth and its parent."""
        for node in order:
            for other in self.links[node] - self._above.keys():
                self._above[other] = self._above[node][0] + 1, node
                order.append(other)

    def _bypassed_by(self, node: int) -> list[int]:
        """List the nodes between those that another is linked to. It can make no other needless."""
        climbing = self.links.keys() & self._beside(node)
        passed: list[int] = []  # The two ends of each link on the ways between them.
        while len(climbing) > 1:
            deepest = max(climbing, key=self._above.__getitem__)
            passed += deepest, self._above[deepest][1]
            climbing = climbing - {deepest} | {passed[-1]}
        return [one for one, links in Counter(passed).items() if links > 1]

    def _drop_needless(self, keeping: int) -> list[int]:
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
