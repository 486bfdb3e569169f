"""Over a list of spots, with too many terminals for the exact search: a bound and a better tree."""

from __future__ import annotations

import math

import numpy as np

from ..common.arrays import Array
from ..common.margins import SAME_COST
from ..common.progress import Progress, part
from ..optimise.links.graph import Graph
from .ascent import Ascent
from .build import tree_in
from .trades import traded

_ROOTS = 3
"""The ascent's bound and its nodes differ a little by the terminal that it starts from."""
_MANY_FOR_ROOTS = 300
"""With more terminals than this, one root must do."""
_MOST_NODES = 1000
"""In a tree that is improved by trades, each of which walks all of it."""


def bound_and_improve(
    graph: Graph, terminals: Array, nodes: Array, progress: Progress, *, proving: bool
) -> tuple[Array, float]:
    """The nodes of a tree no dearer than that of `nodes`, and what no tree can undercut.

    The bound gets less work unless it is `proving`.
    """
    graph = graph.paired(part(progress, 0, 0))  # Hubs blur which link enters a node.
    best = _Incumbent(graph, terminals, nodes)
    ascents = []
    roots = _ROOTS if len(terminals) <= _MANY_FOR_ROOTS else 1
    *of_roots, of_improving, of_trades = (
        part(progress, k / (roots + 2), (k + 1) / (roots + 2)) for k in range(roots + 2)
    )
    for k, share in enumerate(of_roots):
        if best.proved:
            break
        rooted = np.roll(terminals, k * len(terminals) // roots)
        ascents.append(Ascent(graph, rooted, best.cost, part(share, 0, 0.5)))
        best.learn_from(ascents[-1], part(share, 0.5, 1))
    if best.proved:
        return best.nodes, best.bound
    if proving:
        highest = max(ascents, key=lambda ascent: ascent.bound)
        highest.improve(best.cost, part(of_improving, 0, 0.5))
        best.learn_from(highest, part(of_improving, 0.5, 1))
    if not graph.direct or len(best.nodes) > _MOST_NODES:
        return best.nodes, best.bound
    return traded(graph, terminals, best.nodes, best.bound, of_trades), best.bound


class _Incumbent:
    """The cheapest tree and the highest bound so far."""

    def __init__(self, graph: Graph, terminals: Array, nodes: Array) -> None:
        self._graph = graph
        self._terminals = terminals
        self.nodes = nodes
        self.bound = 0.0

    @property
    def cost(self) -> float:
        return _cost(self._graph, self._terminals, self.nodes)

    @property
    def proved(self) -> bool:
        return self.bound >= self.cost * SAME_COST

    def learn_from(self, ascent: Ascent, progress: Progress) -> None:
        """Take its bound, and the tree among its nodes, where they are better."""
        self.bound = max(self.bound, rounded_up(ascent.bound, self._graph.price))
        if self.proved:
            return
        other = _tree_among(self._graph, self._terminals, ascent.nodes(), progress)
        if other is not None and _cost(self._graph, self._terminals, other) < self.cost:
            self.nodes = other


def rounded_up(bound: float, prices: Array) -> float:
    """Where every price is a multiple of the lowest, so is the cost of any plan."""
    prices = prices[(prices > 0) & (prices < np.inf)]
    lowest = float(prices.min(initial=np.inf))
    if not bound * (1 - SAME_COST) < lowest < np.inf or (prices % lowest).any():
        return bound
    return math.ceil(bound * SAME_COST / lowest) * lowest


def _tree_among(graph: Graph, terminals: Array, nodes: Array, progress: Progress) -> Array | None:
    toll = graph.tolls(terminals)
    toll[np.setdiff1d(np.arange(len(graph.points)), nodes)] = np.inf
    return tree_in(graph, toll, terminals, progress)[0]


def _cost(graph: Graph, terminals: Array, nodes: Array) -> float:
    return float(graph.price[np.setdiff1d(nodes, terminals)].sum())
