"""Over a list of spots, with too many terminals for the exact search: a bound and a better tree."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..cheapest.graph import Graph
from ..margins import SAME_COST
from ..progress import Progress, part
from .ascent import Ascent
from .build import tree_in
from .trades import traded

_ROOTS = 3
"""The ascent's bound and its nodes differ a little by the terminal that it starts from."""
_MANY_FOR_ROOTS = 300
"""With more terminals than this, one root must do."""
_MOST_NODES = 1000
"""In a tree that is improved by trades, each of which walks all of it."""


def bounded(
    graph: Graph, terminals: Array, nodes: Array, progress: Progress
) -> tuple[Array, float]:
    """The nodes of a tree no dearer than that of `nodes`, and what no tree can undercut."""
    graph = graph.paired(part(progress, 0, 0))  # Hubs blur which link enters a node.
    cost, bound = _cost(graph, terminals, nodes), 0.0
    roots = _ROOTS if len(terminals) <= _MANY_FOR_ROOTS else 1
    ascents: list[Ascent] = []
    # An ascent from each root, then the best of them improved, and last the trades.
    shares = [part(progress, k / (roots + 2), (k + 1) / (roots + 2)) for k in range(roots + 2)]
    for k, share in enumerate(shares[:-1]):
        if bound >= cost * SAME_COST:
            return nodes, bound
        if k < roots:
            rooted = np.roll(terminals, k * len(terminals) // roots)
            ascents.append(ascent := Ascent(graph, rooted, cost, part(share, 0, 0.5)))
        else:
            ascent = max(ascents, key=lambda one: one.bound)
            ascent.improve(cost, part(share, 0, 0.5))
        bound = max(bound, _rounded_up(ascent.bound, graph.price))
        if bound < cost * SAME_COST:
            other = _tree_among(graph, terminals, ascent.nodes(), part(share, 0.5, 1))
            if other is not None and (cheaper := _cost(graph, terminals, other)) < cost:
                nodes, cost = other, cheaper
    if graph.direct and len(nodes) <= _MOST_NODES:
        nodes = traded(graph, terminals, nodes, bound, shares[-1])
    return nodes, bound


def _rounded_up(bound: float, prices: Array) -> float:
    """Where every price is a multiple of the lowest, so is the cost of any tree."""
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
