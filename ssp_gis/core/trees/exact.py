"""Dreyfus and Wagner's recurrence: the cheapest tree in a graph, at one search a subset."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array
from ..common.progress import Progress
from ..optimise.links.graph import Graph

MOST_TERMINALS = 8

Pairs = list[tuple[int, int]]


def exact_tree(graph: Graph, toll: Array, terminals: Array, progress: Progress) -> Pairs | None:
    """The links between nodes of the cheapest tree, or None if nothing joins the terminals."""
    root = int(terminals[0])
    others = terminals[1:]
    size = len(graph.points)
    whole = (1 << len(others)) - 1
    graph.expect(whole + 2 * len(others))
    # For a subset and a node: the cheapest tree that joins them, without that node's own toll.
    joined = np.full((whole + 1, size), np.inf)

    def search(subset: int) -> tuple[Array, Array]:
        """Find the cheapest tree from each node to a subset: its costs, and the predecessors."""
        forks = np.full(size, np.inf)
        for half in halves_of(subset):
            np.minimum(forks, joined[half] + joined[subset ^ half], out=forks)
        if not halves_of(subset):
            forks[others[subset.bit_length() - 1]] = 0
        sources = np.flatnonzero(forks < np.inf)
        return graph.spread(toll, sources, forks[sources])

    for subset in range(1, whole + 1):
        progress(subset / (whole + 2 * len(others)))
        joined[subset] = search(subset)[0][:size]
        if joined[subset, root] == np.inf:
            return None
    links: Pairs = []
    waiting = [(whole, root)] if whole else []
    while waiting:
        progress(1.0)
        subset, node = waiting.pop()
        way = graph.way(search(subset)[1], node).tolist()
        links += zip(way, way[1:])
        if options := halves_of(subset):
            costs = [joined[half, way[0]] + joined[subset ^ half, way[0]] for half in options]
            half = options[int(np.argmin(costs))]
            waiting += [(half, way[0]), (subset ^ half, way[0])]
    return links


def halves_of(subset: int) -> list[int]:
    """List each way to split a set of bits in two, by its lower part."""
    return [half for half in range(1, subset) if half & subset == half and half < subset ^ half]
