"""The links between spots that must be tested: all of them, or only those that a search needs."""

from __future__ import annotations

from functools import cached_property
from typing import Callable

import numpy as np

from ...common.arrays import NONE, Array, as_xy, best_of_each, in_box, kd_tree
from ...common.arrays import bounds as bounds_of
from ...common.balls import Balls
from ...ground.sites import spatial_order
from .spots import CostBounds
from .tester import Tester

IsOpen = Callable[[Array, Array], Array]
"""Marks those of some links that may be used."""

_NEAREST = (1, 2, 3, 5, 8)
"""The tails that a spot tries first, by their rank in distance."""
_SAMPLE = 64
"""The spots from which the number of pairs is estimated."""
_PAIRS_AT_ONCE = 1 << 18
_TRIES_A_SPOT = 3
"""A search lists about so many pairs at once for each spot that it has yet to reach."""
_MOST_GROWTH = 8
_WORK_A_CALL = 2000
_LEAST_WORK = 30_000
"""What testing any batch takes, and the smallest that is worth it, in pairs on flat ground."""


class Pairs:
    """The pairs among the `wanted` spots that are near enough for a link, by number."""

    def __init__(self, tester: Tester, wanted: Array, bounds: CostBounds | None) -> None:
        self._tester = tester
        self._bounds = bounds
        self._spots = spots = tester.spots
        limits = tester.region.limits
        self._reach = np.minimum(tester.widest, limits.stride / 2) + spots.radius.clip(0)
        self.wanted = wanted[spatial_order(spots.point[wanted])]
        low, high = bounds_of(spots.point[wanted])
        self.links_across = abs(high - low) / limits.stride
        """At least so many links lead from one side of the spots to the other."""
        self.work = 0.0
        """What the tests so far have taken, in pairs on flat ground."""

    def _balls(self, spots: Array) -> Balls:
        return Balls(self._spots.point[spots], self._reach[spots])

    @cached_property
    def _all_balls(self) -> Balls:
        return self._balls(self.wanted)

    @cached_property
    def _sampled(self) -> tuple[float, float]:
        """Estimate how many spots are near each, and how many of those the bounds leave."""
        some = self.wanted[:: len(self.wanted) // _SAMPLE + 1]
        i, j = self._balls(some).meeting(self._all_balls)
        useful = self._are_useful(some[i], self.wanted[j])
        return len(i) / len(some), np.count_nonzero(useful) / len(some)

    @property
    def work_in_all(self) -> float:
        """About what it takes to test every pair."""
        near, useful = self._sampled
        return len(self.wanted) * (useful * self._tester.region.limits.work + near / 4) / 2

    def _are_useful(self, u: Array, v: Array) -> Array:
        """Mark the pairs that could be on a plan below the cost to beat."""
        if self._bounds is None:
            return np.ones(len(u), bool)
        forth, back, limit = self._bounds
        return np.minimum(forth[u] + back[v], forth[v] + back[u]) < limit

    def _linked(self, u: Array, v: Array) -> tuple[Array, Array]:
        """Keep the pairs that are linked. Each gets the same answer either way round."""
        k = np.flatnonzero(self._are_useful(u, v))
        self.work += len(k) * self._tester.region.limits.work + len(u) / 4
        low, high = np.minimum(u[k], v[k]), np.maximum(u[k], v[k])
        k = k[self._tester.linked(low, self._spots.point[high], self._spots.radius[high])]
        return u[k], v[k]

    def all_links(self) -> tuple[Array, Array]:
        """Test every pair, and return each link once."""
        found = [(NONE, NONE)]
        step = int(2 * _PAIRS_AT_ONCE / (self._sampled[0] + 1)) + 1
        for first in range(0, len(self.wanted), step):
            self._tester.progress(0.0)
            batch = self.wanted[first : first + step]
            i, j = self._balls(batch).meeting(self._all_balls)
            once = np.flatnonzero(first + i < j)
            found.append(self._linked(batch[i[once]], self.wanted[j[once]]))
        one, other = map(np.concatenate, zip(*found))
        return one, other

    def cheapest_links(
        self, leaving: Array, to_beat: Array, is_open: IsOpen, *, nearest_only: bool
    ) -> tuple[Array, Array]:
        """Find the cheapest link into each spot, if it is below `to_beat`: the tails and heads.

        A link costs what `leaving` says of its tail. Each spot tries its nearest tails first, and
        then, unless `nearest_only`, any other that would be cheaper.
        """
        tails = self.wanted[leaving[self.wanted] < np.inf]
        if not len(tails):
            return NONE, NONE
        best = to_beat.copy()
        parent = np.full(len(best), -1)

        def try_links(u: Array, v: Array) -> None:
            """Test those that would lower a cost, and keep the cheapest into each spot."""
            k = np.flatnonzero((leaving[u] < best[v]) & (u != v))
            u, v = self._linked(u[k], v[k])
            k = np.flatnonzero(is_open(u, v))
            k = k[best_of_each(v[k], -leaving[u[k]])]
            best[v[k]] = leaving[u[k]]
            parent[v[k]] = u[k]
            self.work += _WORK_A_CALL

        pool, nearest = self._nearest(tails, self.wanted[best[self.wanted] > leaving[tails].min()])
        try_links(nearest[0], pool)
        try_links(nearest[1:].ravel(), np.tile(pool, len(nearest) - 1))
        if len(tails) > len(nearest) and not nearest_only:
            tails = tails[leaving[tails].argsort(kind="stable")]
            step = self._batch_for(pool, self._sampled[0])
            while len(tails) and len(pool := pool[best[pool] > leaving[tails[0]]]):
                batch, tails = tails[:step], tails[step:]
                i, j = self._balls(batch).meeting(self._balls(pool))
                try_links(batch[i], pool[j])
                step = min(self._batch_for(pool, len(i) / step), _MOST_GROWTH * step)
        heads = np.flatnonzero(parent >= 0)
        return parent[heads], heads

    def _batch_for(self, pool: Array, pairs_a_tail: float) -> int:
        """Choose how many tails to try at once: few, as the spots they reach leave the pool."""
        least = _LEAST_WORK / self._tester.region.limits.work
        pairs = min(least + _TRIES_A_SPOT * len(pool), _PAIRS_AT_ONCE)
        return int(pairs / (pairs_a_tail + 1)) + 1

    def _nearest(self, tails: Array, pool: Array) -> tuple[Array, Array]:
        """Keep those of the pool that may be linked to a tail, and give rows of their nearest."""
        points = self._spots.point
        low, high = bounds_of(points[tails])
        farthest = 1.01 * (self._reach[tails].max() + self._reach[pool].max(initial=0))
        pool = pool[in_box(points[pool], low - farthest * (1 + 1j), high + farthest * (1 + 1j))]
        reach = self._reach[tails].max() + self._reach[pool]
        tree = kd_tree(points[tails])
        pool = pool[tree.query(as_xy(points[pool]), distance_upper_bound=farthest)[0] <= reach]
        ranks = [rank for rank in _NEAREST if rank <= len(tails)]
        return pool, tails[tree.query(as_xy(points[pool]), ranks)[1].T]
