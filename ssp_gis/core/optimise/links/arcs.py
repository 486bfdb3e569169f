"""The arcs of a graph in compressed rows, and Dijkstra's search along them."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...common.arrays import NONE, Array, ranges

Ends = list[tuple[Array, Array]]
"""Several lots of arcs, each as its tails and its heads."""

FINITE = np.finfo(float).max
"""As the limit of a search, this keeps it off the arcs that are barred by an infinite weight."""


class Arcs:
    """Arcs among `size` nodes. A search sets out from one more node, which is numbered `size`."""

    def __init__(self, lots: Ends, size: int) -> None:
        """It empties `lots`, which take much memory among a million candidates."""
        lots.append((np.full(size, size), np.arange(size)))  # Room for the arcs to any sources.
        tail, head = (np.concatenate(ends, dtype=np.int32) for ends in zip(*lots))
        lots.clear()
        # Transposing a matrix with one entry an arc is a counting sort.
        every = np.arange(len(tail) + 1, dtype=np.int32)
        by_tail = csr_matrix((head, tail, every), (len(tail), size + 1)).tocsc()
        self._first = by_tail.indptr
        self._head = by_tail.data
        self.size = size
        self.count = len(tail) - size
        self._barred = NONE
        self._toll = self._weight = np.zeros(0)
        """The tolls of the last search, and what they make each arc cost."""

    def _out_of(self, tails: Array) -> tuple[Array, Array]:
        """Number the arcs that leave some nodes, and give the tail of each."""
        own, arc = ranges(self._first[tails], self._first[tails + 1] - self._first[tails])
        return tails[own], arc

    def listed(self, tails: Array | None = None) -> tuple[Array, Array]:
        """The tail and the head of each arc that is not barred, or of each from `tails`."""
        tail, arc = self._out_of(np.arange(self.size) if tails is None else tails)
        if len(self._barred):
            tail, arc = (column[~np.isin(arc, self._barred)] for column in (tail, arc))
        return tail, self._head[arc]

    def bar(self, one: Array, other: Array) -> None:
        """Bar the arcs between two sets of nodes."""
        for tails, heads in ((one, other), (other, one)):
            arc = self._out_of(tails)[1]
            self._barred = np.append(self._barred, arc[np.isin(self._head[arc], heads)])
        self._toll = np.zeros(0)

    def unbar(self) -> None:
        self._barred = NONE
        self._toll = np.zeros(0)

    def search(
        self, toll: Array, sources: Array, costs: Array | float, limit: float
    ) -> tuple[Array, Array]:
        """The cost of reaching each node from any of the sources, and the node before it."""
        if not np.array_equal(toll, self._toll):
            self._toll = toll.copy()
            self._first[-1] = len(self._head)
            self._weight = np.append(toll, 0.0).repeat(np.diff(self._first))
            self._weight[self._barred] = np.inf
        self._first[-1] = end = self.count + len(sources)
        self._head[self.count : end] = sources
        self._weight[self.count : end] = costs
        arcs = csr_matrix((self._weight[:end], self._head[:end], self._first), (self.size + 1,) * 2)
        cost, before = dijkstra(
            arcs, indices=self.size, return_predecessors=True, limit=min(limit, FINITE)
        )
        return cost[:-1], before
