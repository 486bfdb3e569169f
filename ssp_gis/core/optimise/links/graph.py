"""One graph for every rule, of a size linear in the spots. See docs/method.md.

Its nodes are a search region's sites, then the spots, then hubs and rungs, which cost nothing. A
way pays for each site or spot as it leaves it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...common.arrays import NONE, Array, as_xy, distinct, kd_tree, ranges, run_starts
from ...common.progress import Progress, silent
from ...ground.mesh import End
from ...triangulation.halfedges import edges_of
from ...wave.flood import slide
from .region import SearchRegion
from .spots import CostBounds, Spots, held, tested_pairs

Arcs = list[tuple[Array, Array]]

_TIE = 1e-9
"""What a hop costs, in lowest prices: ties go to fewer hops, and then to fewer new sites."""
_SPOTS_AT_ONCE = 1 << 16
"""Bounds the memory that a million candidates take."""
_MOST_PAIRS = 3_000_000
_FINITE = np.finfo(float).max
"""As the limit of a search, this keeps it off the arcs that are barred by an infinite weight."""


class Nodes:
    """A search region's sites, and then some spots."""

    def __init__(self, region: SearchRegion, spots: Spots) -> None:
        self.region = region
        self.spots = spots
        self.first = len(region.sites)
        """The node of the first spot."""
        self.points = np.append(region.mesh.points[region.sites], spots.point)
        self.price = np.append(region.price, spots.price)
        if (doors := region.rules.kept_open) is not None:
            self.price[self.first :][doors.shut_by(spots.point) & (spots.radius <= 0)] = np.inf

    def node_of(self, end: End) -> int:
        if end.site >= 0:
            return int(self.region.node[end.site])
        return self.first + int((self.spots.point == end.point).argmax())

    def nodes_of(self, ends: Sequence[End]) -> Array:
        return np.array([self.node_of(end) for end in ends], int)

    def ends(self, nodes: Array) -> list[End]:
        return [
            End(self.points[k], int(self.region.sites[k]))
            if k < self.first
            else End(self.points[k], -1, not is_spare)
            for k, is_spare in zip(
                nodes, self.region.rules.spare.holds(self.points[nodes]).tolist()
            )
        ]


class Graph(Nodes):
    def __init__(
        self,
        region: SearchRegion,
        spots: Spots,
        progress: Progress,
        bounds: CostBounds | None = None,
        *,
        in_pairs: bool = False,
    ) -> None:
        """`in_pairs`, every link is an arc of its own, however many that takes."""
        super().__init__(region, spots)
        mesh = region.mesh
        self.size = len(self.points)
        spot, triangle = held(region, spots, progress)
        p, q = region.links
        arcs: Arcs = [(p, q), (q, p)]
        of_balls = bool((spots.radius > 0).any())
        small = region.marked & (
            mesh.radius <= (-1 if in_pairs else region.limits.sure_radius(of_balls))
        )
        self.direct = not small.any()
        """Whether every link is one arc."""
        self.pairs = 0
        """How many had to be tested."""
        easy = small[triangle]
        arcs += self._hubs(spot[easy], triangle[easy])
        progress(0.0)
        arcs += self._ladders(spot[easy], triangle[easy], small)
        if region.limits.tests or in_pairs:
            beside = mesh.across.reshape(-1, 3)[triangle] // 3
            rough = ~easy | (region.marked[beside] & ~small[beside]).any(axis=1)
            p, q, self.pairs = tested_pairs(
                region, spots, spot, triangle, distinct(spot[rough]), bounds, progress
            )
            arcs += [(p, q), (q, p)]
        progress(0.0)
        tail, head = (np.concatenate(ends).astype(np.int32, copy=False) for ends in zip(*arcs))
        del arcs
        self._rows = _by_tail(tail, head, self.size)
        self._barred = NONE

    def paired(self, progress: Progress) -> Graph:
        """The same graph with every link as one arc, unless that would take too many."""
        if self.direct or self._likely_pairs() > _MOST_PAIRS:
            return self
        other = Graph(self.region, self.spots, progress, in_pairs=True)
        other.price = self.price
        return other

    def _likely_pairs(self) -> float:
        """About how many pairs of spots could be linked."""
        in_each_disk = np.bincount(held(self.region, self.spots, silent)[1])
        pairs = float(in_each_disk @ in_each_disk)
        stride = self.region.limits.stride
        if pairs > _MOST_PAIRS and stride < np.inf:
            points = self.spots.point
            sample = as_xy(points[:: len(points) // 1000 + 1])
            near = kd_tree(points).query_ball_point(sample, stride, return_length=True)
            return float(near.mean() * len(points))
        return pairs

    def _nodes(self, count: int) -> int:
        self.size += count
        return self.size - count

    def _hubs(self, spot: Array, triangle: Array) -> Arcs:
        """Two a disk, since corners that it holds need not be linked to each other."""
        used = np.zeros(self.region.mesh.n_triangles, bool)
        used[triangle] = True
        hub = (used.cumsum(dtype=np.int32) - 1)[triangle]
        used = np.flatnonzero(used)
        on = self._nodes(len(used))
        off = self._nodes(len(used))
        corner = self.region.node[self.region.mesh.corner[edges_of(used)]]
        own = np.flatnonzero(corner >= 0) // 3
        corner = corner[corner >= 0]
        every = np.arange(len(used))
        spot = (self.first + spot).astype(np.int32)
        return [
            (spot, on + hub),
            (on + own, corner),
            (on + every, off + every),
            (corner, off + own),
            (off + hub, spot),
        ]

    def _ladders(self, spot: Array, triangle: Array, small: Array) -> Arcs:
        """Join the spots on two sides of an edge whose stretches of its pencil overlap.

        Two overlap if their shares add up to more than 1. So each side's spots are sorted by share,
        as the rungs of a ladder: a spot steps onto the lowest rung of the other side that it meets,
        and may climb on from there. That takes three arcs a spot, not one a pair.
        """
        twin = self.region.mesh.twin
        spot, edge, share = self._stretches(spot, triangle, small)
        order = _by_edge_and_share(edge, share).argsort()
        spot = spot[order]
        edge = edge[order]
        share = share[order]
        top = np.append(run_starts(edge)[1:], True)[: len(edge)]
        longest = np.zeros(3 * self.region.mesh.n_triangles)
        longest[edge[top]] = share[top]
        meets = share + longest[twin[edge]] > 1
        spot, edge, share, top = (column[meets] for column in (self.first + spot, edge, share, top))
        lowest_met = _by_edge_and_share(twin[edge], 1 - share)
        onto = _by_edge_and_share(edge, share).searchsorted(lowest_met, "right")
        found = np.append(edge, -1)[onto] == twin[edge]
        rung = self._nodes(len(edge)) + np.arange(len(edge))
        return [(spot[found], rung[onto[found]]), (rung[~top], rung[~top] + 1), (rung, spot)]

    def _stretches(self, spot: Array, triangle: Array, small: Array) -> tuple[Array, Array, Array]:
        """Follow each spot out of its triangle's disk, along the pencils of the three edges.

        Wherever it drops out: the spot, the edge, and the share of the pencil that holds it.
        """
        mesh = self.region.mesh
        thinnest = self.region.thinnest
        found = [(NONE, NONE, np.zeros(0))]
        for first in range(0, len(spot), _SPOTS_AT_ONCE):
            batch = slice(first, first + _SPOTS_AT_ONCE)
            own = triangle[batch]
            k = spot[batch].repeat(3)
            edge = mesh.across.reshape(-1, 3)[own].ravel().astype(np.intp)
            other = edge // 3
            point = self.spots.point.take(k)
            margin = np.maximum(thinnest[own].repeat(3), thinnest.take(other))
            radius = self.spots.radius.take(k) - margin
            beyond = abs(mesh.centre.take(other) - point) >= mesh.radius.take(other) + radius
            drops_out = small.take(other) & beyond
            pencils = mesh.pencils(edge[drops_out])
            at = slide(pencils, point[drops_out], radius[drops_out])
            share = (at - pencils.low) / np.maximum(pencils.high - pencils.low, 1e-300)
            found.append((k[drops_out], edge[drops_out], share))
        spot, edge, share = map(np.concatenate, zip(*found))
        return spot, edge, share

    def arcs(self) -> tuple[Array, Array]:
        """The tail and the head of each that is not barred."""
        first, head = self._rows
        tail = np.arange(self.size).repeat(np.diff(first))
        if not len(self._barred):
            return tail, head
        return np.delete(tail, self._barred), np.delete(head, self._barred)

    def bar(self, one: Array, other: Array) -> None:
        """Drop the arcs between two sets of nodes, each given by its marks."""
        first, head = self._rows
        one, other = (
            np.append(marks, np.zeros(self.size - len(marks), bool)) for marks in (one, other)
        )
        for tails, heads in ((one, other), (other, one)):
            k = np.flatnonzero(tails)
            arc = ranges(first[k], first[k + 1] - first[k])[1]
            self._barred = np.append(self._barred, arc[heads[head[arc]]])

    def bar_only(self, links: Iterable[tuple[int, int]]) -> None:
        """Put back all arcs but those between each of these pairs of nodes."""
        (first, head) = self._rows
        barred = [NONE]
        for p, q in links:
            for tail, other in ((p, q), (q, p)):
                own = np.arange(first[tail], first[tail + 1])
                barred.append(own[head[own] == other])
        self._barred = np.concatenate(barred)

    @property
    def tie(self) -> float:
        """What each hop adds to a way's cost."""
        known = self.price[(self.price > 0) & (self.price < np.inf)]
        return _TIE * (float(known.min()) if len(known) else 1.0)

    def tolls(self, unpaid: Sequence[int] | Array = ()) -> Array:
        """What it costs to leave each node, with the ties broken."""
        tie = self.tie
        toll = np.zeros(self.size)
        toll[: len(self.price)] = self.price + tie
        toll[self.first : len(self.price)] += 1e-3 * tie
        toll[np.asarray(unpaid, int)] = tie
        return toll

    def spread(
        self, toll: Array, sources: Array, costs: Array | float = 0.0, limit: float = np.inf
    ) -> tuple[Array, Array]:
        """The cost of reaching each node from any source, and the node before it on that way."""
        first, head = self._rows
        weight = toll.repeat(np.diff(first))
        weight[self._barred] = np.inf
        weight = np.append(weight, np.broadcast_to(costs, len(sources)))
        first = np.append(first, [len(weight)]).astype(np.int32)
        arcs = csr_matrix(
            (weight, np.append(head, sources).astype(np.int32), first), (self.size + 1,) * 2
        )
        cost, before = dijkstra(
            arcs, indices=self.size, return_predecessors=True, limit=min(limit, _FINITE)
        )
        return cost[:-1], before

    def way(self, before: Array, node: int) -> Array:
        """The sites and spots from a source to a node that `spread` reached."""
        nodes = []
        while node != self.size:
            nodes.append(node)
            node = before[node]
        return np.array([k for k in reversed(nodes) if k < len(self.points)])


def _by_edge_and_share(edge: Array, share: Array) -> Array:
    """One key to sort by. Halved, a share stays clear of the next edge's."""
    return edge + 0.5 * share


def _by_tail(tail: Array, head: Array, size: int) -> tuple[Array, Array]:
    """Compressed rows. Transposing a matrix with one entry an arc is a counting sort."""
    every = np.arange(len(tail) + 1, dtype=np.int32)
    by_tail = csr_matrix((head, tail, every), (len(tail), size)).tocsc()
    return by_tail.indptr, by_tail.data
