"""Join a route's masts into one network, by the cheapest relays. Such a link needs no door."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import depth_first_order, minimum_spanning_tree

from ..common.arrays import NONE, Array, as_xy, best_of_each, group_leaders, kd_tree
from ..common.balls import Balls
from ..common.margins import RASTER_ERROR_M
from ..common.progress import Progress
from ..optimise.links.sight import clearances
from ..optimise.links.spots import Spots
from ..rules.planar import PlanarRules
from ..verify.route import longest_links
from ..verify.sight import profiles_of

_AT_ONCE = 48
"""Spots from which the search goes on in one step."""
_DOUBTFUL_M = 1.5
"""A link with less to spare is put to the verifier, whose samples are finer."""
_NEIGHBOURS = 40
"""Of a plan's own masts, so many around each are tried for a link."""


class Joined(NamedTuple):
    nodes: Array
    """The plan's spots, with the relays."""
    apart: Array
    """Those of them that could not be joined to the rest."""


class Relays:
    """Tests links between some spots, and searches over them."""

    def __init__(self, spots: Spots, rules: PlanarRules, progress: Progress) -> None:
        self._spots = spots
        self._rules = rules
        self._progress = progress
        self._known: dict[tuple[int, int], bool] = {}
        self._scale = rules.ground.scales(spots.point)[:, 1]

    def _within_limits(self, p: Array, q: Array) -> Array:
        """Mark the pairs that obey the limits, by the search's own quick test of sight."""
        rules = self._rules
        a = self._spots.point[p]
        b = self._spots.point[q]
        longest = longest_links(rules, a, b)
        fits: Array = (p != q) & (abs(b - a) * self._scale[p] <= 1.05 * longest)
        fits[fits] = rules.ground.metres(a[fits], b[fits]) <= longest[fits]
        if rules.surface is not None and fits.any():
            spare = clearances(rules, rules.surface, a[fits], b[fits], self._progress)
            fits[fits] = spare >= 0
        return fits

    def _verified(self, p: int, q: int) -> bool:
        """Whether the verifier passes a link that is within the limits."""
        if (surface := self._rules.surface) is None:
            return True
        if (key := (min(p, q), max(p, q))) not in self._known:
            a, b = self._spots.point[[p]], self._spots.point[[q]]
            is_clear = clearances(self._rules, surface, a, b, self._progress)[0] > _DOUBTFUL_M
            self._known[key] = bool(is_clear or profiles_of(self._rules, a, b)[0].clearance >= 0)
        return self._known[key]

    def links_among(self, nodes: Array) -> tuple[Array, Array]:
        """Find the links between near nodes, by their places in that list."""
        points = self._spots.point[nodes]
        near = kd_tree(points).query(as_xy(points), [*range(1, min(_NEIGHBOURS, len(nodes)) + 1)])
        pairs = np.column_stack([np.arange(len(nodes)).repeat(near[1].shape[1]), near[1].ravel()])
        found = [
            pair for pair, holds in self._known.items() if holds and np.isin(pair, nodes).all()
        ]
        pairs = np.concatenate([pairs, nodes.searchsorted(np.array(found, int).reshape(-1, 2))])
        i, j = np.unique(np.sort(pairs, axis=1), axis=0).T
        fits = self._within_limits(nodes[i], nodes[j])
        fits[fits] = [self._verified(p, q) for p, q in zip(nodes[i[fits]], nodes[j[fits]])]
        return i[fits], j[fits]

    def join(self, nodes: Array) -> Joined:
        """Join the smallest group to any other, again and again. The `nodes` are sorted."""
        while True:
            group = group_leaders(len(nodes), *self.links_among(nodes))
            if not group.any():
                return Joined(nodes, NONE)
            leaders, sizes = np.unique(group, return_counts=True)
            own = group == leaders[sizes.argmin()]
            if (way := self._way(nodes[own], nodes[~own], group[~own])) is None:
                return Joined(nodes, nodes[own])
            nodes = np.union1d(nodes, way)

    def _way(self, sources: Array, targets: Array, groups: Array) -> Array | None:
        """Find the cheapest relays from any source to any target, by Dijkstra's method.

        A price belongs to a spot and not to a link. So the first link to a spot fixes its cost,
        and no other link to it is tested.
        """
        points = self._spots.point
        cost = np.full(len(points), np.inf)
        cost[sources] = 0
        before = np.full(len(points), -1)
        waiting = np.isfinite(cost)
        to_target = kd_tree(points[targets]).query(as_xy(points))[0]
        while waiting.any():
            self._progress(0.0)
            batch = np.flatnonzero(waiting & (cost <= cost[waiting].min()))
            p, q = self._links(batch, targets)
            # Of equals, the relay that reaches the most groups saves others.
            reached = np.unique([p, groups[targets.searchsorted(q)]], axis=1)[0]
            for k in np.lexsort((abs(points[p] - points[q]), -np.bincount(reached)[p])):
                way = [int(q[k]), int(p[k])]
                while before[way[-1]] >= 0:
                    way.append(int(before[way[-1]]))
                links = [(min(pair), max(pair)) for pair in zip(way, way[1:])]
                if all(self._verified(*link) for link in links):
                    self._known.update(dict.fromkeys(links, True))
                    return np.array(way)
            waiting[batch] = False
            batch = batch[to_target[batch].argsort()]
            for start in range(0, len(batch), _AT_ONCE):
                pool = np.setdiff1d(np.flatnonzero(np.isinf(cost)), targets)
                p, q = self._links(batch[start : start + _AT_ONCE], pool)
                shortest = best_of_each(q, -abs(points[p] - points[q]))
                p = p[shortest]
                q = q[shortest]
                cost[q] = cost[p] + self._spots.price[q]
                before[q] = p
                waiting[q] = True
        return None

    def _links(self, some: Array, others: Array) -> tuple[Array, Array]:
        """Find every link from some spots to others."""
        points = self._spots.point
        longest = self._rules.given.limits.get("max_link", 2 * self._rules.ranges.span[1])
        reach = np.minimum(1.05 * longest / self._scale[some], np.ptp(as_xy(points)) * 2)
        i, j = Balls(points[some], reach).meeting(Balls(points[others]))
        fits = self._within_limits(some[i], others[j])
        return some[i[fits]], others[j[fits]]

    def tree_of(self, nodes: Array) -> tuple[Array, Array]:
        """Order joined nodes so that each hangs from an earlier one, by a clear and short link."""
        i, j = self.links_among(nodes)
        points = self._spots.point[nodes]
        weight = abs(points[i] - points[j])
        if (surface := self._rules.surface) is not None and len(i):
            spare = clearances(self._rules, surface, points[i], points[j], self._progress)
            weight += weight.max() * np.ceil(RASTER_ERROR_M - spare).clip(0)
        links = coo_matrix((weight, (i, j)), (len(nodes),) * 2)
        order, parent = depth_first_order(minimum_spanning_tree(links), 0, directed=False)
        return nodes[order], order.argsort()[parent[order[1:]]]
