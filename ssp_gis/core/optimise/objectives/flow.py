"""The cheapest two ways between two nodes that share no site: Suurballe's two searches.

The second search may run back along the first way, and so undo a part of it. A site or a point
passes one way. A hub passes any number, and so does a ball, which has room for two sites.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...common.arrays import Array, traced
from ..links.graph import Graph


class Flow(NamedTuple):
    ways: list[Array]
    """Both, as sites and spots; or none."""
    neck: int = -1
    """If there is one way but no second: a node that every way must pass."""


def two_ways(graph: Graph, toll: Array, start: int, end: int) -> Flow:
    """The arcs of both searches, less those that the second undoes, make the two ways."""
    cost, before = graph.spread(toll, np.array([start]))
    if cost[end] == np.inf:
        return Flow([])
    first = traced(before, end)[1:]
    size = graph.size
    # Each node of the first way is entered at its own number, and left at a new one.
    leaving = np.arange(size)
    leaving[first[1:-1]] = size + np.arange(len(first) - 2)
    node = np.append(np.arange(size), first[1:-1])
    again, before = dijkstra(
        _left_over(graph, toll, cost, first, leaving), indices=start, return_predecessors=True
    )
    if again[end] == np.inf:
        return Flow([], int(first[1:-1][np.isinf(again[size:])][0]))
    second = traced(before, end)
    used = Counter(zip(first[:-1].tolist(), first[1:].tolist()))
    for u, v in zip(second[:-1].tolist(), second[1:].tolist()):
        if node[u] != node[v] and u == leaving[node[u]]:
            used[int(node[u]), int(node[v])] += 1
        elif node[u] != node[v]:
            used[int(node[v]), int(node[u])] -= 1
    return Flow([way[way < len(graph.points)] for way in _walks(used, start, end)])


def _left_over(graph: Graph, toll: Array, cost: Array, first: Array, leaving: Array) -> csr_matrix:
    """What the second way may use. Taken against the first search's costs, no arc is negative."""
    tail, head = graph.arcs()
    usable = np.isfinite((cost + toll)[tail]) & (tail != first[-1]) & (head != first[0])
    tail = tail[usable]
    head = head[usable]
    inner = first[1:-1]
    extra = (cost[tail] + toll[tail] - cost[head]).clip(0)
    roomy = np.ones(graph.size, bool)
    roomy[: len(graph.points)] = np.append(np.zeros(graph.first), graph.spots.radius) > 0
    twice = inner[roomy[inner]]
    free = (inner, leaving[first[:-2]]), (leaving[inner], inner), (twice, leaving[twice])
    tail = np.concatenate([leaving[tail], *(arcs[0] for arcs in free)])
    head = np.concatenate([head, *(arcs[1] for arcs in free)])
    # Rows are laid out by hand, as scipy would add up an arc that is listed twice.
    order = tail.argsort(kind="stable")
    size = graph.size + len(inner)
    rows = np.append(0, np.bincount(tail, minlength=size).cumsum())
    weight = np.append(extra, np.zeros(len(tail) - len(extra)))[order]
    return csr_matrix((weight, head[order].astype(np.int32), rows.astype(np.int32)), (size, size))


def _walks(used: Counter[tuple[int, int]], start: int, end: int) -> list[Array]:
    """Follow the arcs from the start to the end, twice."""
    onward: dict[int, list[int]] = {}
    for u, v in used.elements():
        onward.setdefault(u, []).append(v)
    walks = [[start], [start]]
    for walk in walks:
        while walk[-1] != end:
            walk.append(onward[walk[-1]].pop())
    return [np.array(walk) for walk in walks]
