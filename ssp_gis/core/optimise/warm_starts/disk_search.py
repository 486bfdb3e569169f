"""Dijkstra's search over sampled disks, with all the disks of one cost at a time.

Unlike boxes, disks need no test of each pair: one is reached if it overlaps the nearest of those
just reached. So the work grows only as their number.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial.distance import cdist

from ...common.arrays import Array, as_xy, batches, bounds, in_box, kd_tree, run_starts, traced
from ...common.balls import Balls
from ..links.region import SearchRegion
from ..links.spots import all_of, spares_of
from ..objectives.path import CheapestPath
from .disk_samples import Disks

_PAIRS_AT_ONCE = 1 << 20


class DiskSearch:
    """A search whose nodes are disks of the given radii, then *stops*: existing sites and ends.

    It runs from the start, or from the end if it is given each disk's cost `to_start`. It goes only
    as far as a chain could be cheaper than the incumbent.
    """

    def __init__(
        self,
        best: CheapestPath,
        region: SearchRegion,
        disks: Disks,
        radius: Array,
        to_start: Array | None = None,
    ) -> None:
        self._best = best
        self._disks = disks
        self._radius = radius
        self._n_disks = n_disks = len(radius)
        unmeshed = all_of(best.ends, spares_of(region))
        self._stops = np.append(region.mesh.points[region.sites], unmeshed.point)
        unpaid = [best.start, best.end, *best.passable.values()]
        nodes = [n_disks + int(abs(self._stops - end.point).argmin()) for end in unpaid]
        start, self._end = nodes[:2]
        self._price = np.concatenate([np.zeros(n_disks), region.price, unmeshed.price])
        self._price[nodes] = 0
        on_rim = np.append(region.node, [-1])[disks.touches].ravel()
        disk, inside = Balls(disks.centre, radius).meeting(Balls(unmeshed.point))
        self._disk = np.append(np.flatnonzero(on_rim >= 0) // 2, disk)
        self._stop = n_disks + np.append(on_rim[on_rim >= 0], len(region.sites) + inside)
        """These two pair each stop with the disks that hold it."""
        self._cost = np.full(len(self._price), np.inf)
        """The cost of reaching a disk, or of leaving a stop."""
        self._before = np.full(len(self._cost), -1)
        if to_start is None:
            self._spread(start, np.zeros(n_disks))
        else:
            self._spread(self._end, to_start)

    @property
    def to_disks(self) -> Array:
        return self._cost[: self._n_disks]

    @property
    def to_the_end(self) -> float:
        return float(self._cost[self._end])

    def way(self) -> tuple[Array, Array]:
        """The sites of the cheapest way to the end, and marks for the new ones among them."""
        nodes = traced(self._before, self._end).tolist()
        sites = []
        for node, following in zip(nodes, [*nodes[1:], self._end]):
            if node >= self._n_disks:
                sites.append((self._stops[node - self._n_disks], False))
            elif following < self._n_disks:
                sites.append((self._middle_of_overlap(node, following), True))
        points, is_new = map(np.array, zip(*sites))
        return points, is_new

    def _middle_of_overlap(self, one: int, other: int) -> complex:
        a, b = self._disks.centre[[one, other]]
        along = (abs(b - a) + self._radius[one] - self._radius[other]) / 2
        return a + np.exp(1j * np.angle(b - a)) * along

    def _spread(self, source: int, rest: Array) -> None:
        """Settle nodes from `source` in order of cost, while they could beat the incumbent.

        `rest` is a lower bound on what a chain must still pay beyond each disk.
        """
        best = self._best
        cost = self._cost
        cost[source], waiting = 0.0, np.ones(len(cost), bool)
        while best.beats(now := cost[waiting].min(initial=math.inf)):
            best.problem.progress(0.0)
            leaving = (waiting & (cost == now))[self._stop]
            self._offer(self._stop[leaving], self._disk[leaving], now)
            settled = waiting & (cost == now)
            waiting &= ~settled
            holding = settled[self._disk]
            stops = self._stop[holding]
            self._offer(self._disk[holding], stops, now + self._price[stops])
            onward = now + best.problem.rules.least_new
            reached = np.flatnonzero(settled[: self._n_disks] & best.beats(now + rest))
            if len(reached):
                others = np.flatnonzero((self.to_disks > onward) & best.beats(onward + rest))
                self._offer_overlaps(reached, others, onward)

    def _offer(self, tail: Array, head: Array, cost: Array | float) -> None:
        better = cost < self._cost[head]
        self._cost[head[better]] = np.broadcast_to(cost, head.shape)[better]
        self._before[head[better]] = tail[better]

    def _offer_overlaps(self, reached: Array, others: Array, cost: float) -> None:
        """Offer this cost to each of the other disks that overlaps one of those just reached."""
        centre = self._disks.centre
        radius = self._radius
        pencil = self._disks.pencil[reached]
        (low, high) = bounds(centre[reached])
        margin = 2 * radius.max() * (1 + 1j)
        others = others[in_box(centre[others], low - margin, high + margin)]
        for size in np.unique(radius[reached[pencil < 0]]):
            full = reached[(pencil < 0) & (radius[reached] == size)]
            gap, nearest = kd_tree(centre[full]).query(
                as_xy(centre[others]), distance_upper_bound=size + radius.max()
            )
            meets = gap < size + radius[others]
            self._offer(full[nearest[meets]], others[meets], cost)
            others = others[~meets]
        # The two outermost disks of one pencil cover all those between them.
        outermost = run_starts(pencil) | run_starts(pencil[::-1])[::-1]
        if len(small := reached[(pencil >= 0) & outermost]):
            for batch in batches(others, len(small), _PAIRS_AT_ONCE):
                gaps = cdist(as_xy(centre[batch]), as_xy(centre[small])) - radius[small]
                meets = gaps.min(axis=1) < radius[batch]
                self._offer(small[gaps.argmin(axis=1)[meets]], batch[meets], cost)
