"""A lower bound under a range, from the existing sites alone. See docs/method.md.

A new site's link is at most one *stride* long: two ranges, or the longest link. So between two
existing sites, a corridor needs as many new ones as it takes to span that distance: its *relays*.
The cheapest way over the existing sites, with the relays priced into each step, bounds any land.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ..common.arrays import Array, as_xy, batches
from ..common.margins import SAME_COST
from ..common.progress import Progress
from ..ground.mesh import End
from ..rules.planar import PlanarRules
from .links.region import SearchRegion

_MOST_SITES = 12_000
"""The work grows as their square. Those with the least detour are taken."""
_PAIRS_AT_ONCE = 1 << 16
"""So few stay in the processor's cache."""
_FLATTEST = 6_399_594.0
"""The Earth's largest radius of curvature, in metres. No way over it undercuts such an arc."""
_ROUNDING = 1 + 2e-5
"""By which a link, as the verifier measures it, may exceed a stride on the ground."""


def has_spacing_bound(rules: PlanarRules) -> bool:
    """Tell whether new sites have a longest link, and open land on which to space relays."""
    return rules.on_land and rules.longest_new_link < math.inf


class Ways(NamedTuple):
    """The cheapest ways from one node to every other."""

    cost: Array
    """Without the price of either of the two. It is the search's limit where that was reached."""
    before: Array


class SpacingBound:
    """The graph of the spacing bound, in which a step costs the fewest relays that span it.

    Its nodes are some `places`, which cost nothing, and then the existing sites that may help.
    A site may help if a way from the first place to the second could pass it within `most_hops`.
    """

    def __init__(
        self, region: SearchRegion, places: Sequence[End], most_hops: float = math.inf
    ) -> None:
        rules = region.rules
        diagram = region.diagram
        self.new_price = rules.least_new
        self._planar_stride = region.limits.new_stride
        self._stride = rules.longest_new_link * _ROUNDING
        self._longest = rules.longest_link / rules.longest_new_link
        """In strides. Existing sites may have longer ranges of their own."""
        price = rules.prices(diagram)
        price[[end.site for end in places if end.site >= 0]] = np.inf
        points = np.append(diagram.sites, rules.spare.points)
        site = np.append(np.arange(len(price)), np.full(len(rules.spare.points), -1))
        price = np.append(price, rules.spare.values)
        detour = sum(abs(points - end.point) for end in places[:2])
        near = np.flatnonzero((price < np.inf) & (detour <= most_hops * region.limits.stride))
        self.points = np.append([end.point for end in places], points[near])
        self.price = np.append(np.zeros(len(places)), price[near])
        self.site = np.append([end.site for end in places], site[near]).astype(int)
        self._space = rules.ground.in_space(self.points)
        self._bend = 1 / (24 * _FLATTEST**2)
        if not np.isfinite(self._space).all():
            self._space = as_xy(self.points)
            self._bend = 0.0
            self._stride = self._planar_stride * _ROUNDING
        self.hops_beyond = self._keep_nearest(len(places), most_hops)
        """A way over a site that was left out for want of time takes at least so many hops."""
        self._linked = self._links(region)

    def _keep_nearest(self, n_places: int, most_hops: float) -> float:
        """Keep the places, and the sites of least detour within `most_hops`, up to `_MOST_SITES`.

        Returns the fewest hops over a site that was dropped for that cap, or infinity.
        """
        hops = self._strides(np.arange(2), np.arange(len(self.points))).sum(axis=0)
        hops /= self._longest
        hops[:n_places] = -1
        order = hops.argsort(kind="stable")[: np.count_nonzero(hops <= most_hops)]
        kept = order[:_MOST_SITES]
        self.points = self.points[kept]
        self.price = self.price[kept]
        self.site = self.site[kept]
        self._space = self._space[kept]
        return math.ceil(hops[order[_MOST_SITES]]) if len(order) > _MOST_SITES else math.inf

    def _strides(self, one: Array, other: Array) -> Array:
        """The distance on the ground, in strides, from each of some nodes to each of others."""
        chord = cdist(self._space[one], self._space[other])
        return chord * (1 + self._bend * chord * chord) / self._stride

    def _links(self, region: SearchRegion) -> Array:
        """The pairs of nodes that are linked now, as sorted keys. New sites can only part them."""
        node = np.full(len(region.mesh.points), -1)
        node[self.site[self.site >= 0]] = np.flatnonzero(self.site >= 0)
        p, q = (node[region.sites[side]] for side in region.links)
        p, q = p[(p >= 0) & (q >= 0)], q[(p >= 0) & (q >= 0)]
        size = len(self.points)
        return np.sort(np.concatenate([p * size + q, q * size + p, [size * size]]))

    def _relays(self, one: Array, other: Array) -> Array:
        """The fewest new sites between each of some nodes and each of some others."""
        strides = self._strides(one, other)
        relays = np.floor(strides)
        (i, j) = np.nonzero(strides < self._longest)
        u = one[i]
        v = other[j]
        pair = u * len(self.points) + v
        linked = self._linked[self._linked.searchsorted(pair)] == pair
        parted = ~linked & (self.site[u] >= 0) & (self.site[v] >= 0)
        relays[i, j] = np.where(parted, relays[i, j].clip(1), 0)
        return relays

    def spread(
        self,
        source: int,
        progress: Progress,
        limit: float = math.inf,
        goal: int = -1,
        avoided: Sequence[tuple[int, int]] = (),
    ) -> Ways:
        """Dijkstra's search over all pairs, up to a cost or a node.

        Each of the `avoided` steps takes one more relay. With any, the costs are no bound.
        """
        cost = np.full(len(self.points), np.inf)
        before = np.full(len(self.points), -1)
        cost[source] = 0.0
        waiting = np.arange(len(self.points))
        while len(waiting) and cost[waiting].min() < limit:
            progress(0.0)
            # No way through a node that is still waiting can undercut these.
            final = cost[waiting] <= (cost[waiting] + self.price[waiting]).min()
            settled = waiting[final]
            waiting = waiting[~final]
            if goal in settled:
                limit = cost[goal]
                break
            for batch in batches(settled, len(waiting), _PAIRS_AT_ONCE):
                offers = self._relays(batch, waiting) * self.new_price
                for u, v in avoided:
                    offers[np.ix_(batch == u, waiting == v)] += self.new_price
                offers += (cost[batch] + self.price[batch])[:, None]
                best = offers.argmin(axis=0)
                offer = offers[best, np.arange(len(waiting))]
                better = offer < cost[waiting]
                cost[waiting[better]] = offer[better]
                before[waiting[better]] = batch[best[better]]
        return Ways(np.minimum(cost, limit), before)

    def count_along(self, way: Array) -> int:
        """The fewest new sites on a way over these nodes."""
        return int(
            sum(self._relays(way[k : k + 1], way[k + 1 : k + 2])[0, 0] for k in range(len(way) - 1))
        )

    def cost_to_balls(
        self, ways: Ways, nodes: Array, centre: Array, radius: Array | float, *, paid: bool = False
    ) -> Array:
        """Bound from below the cost of coming to a new site in each ball, by one of `nodes`.

        If `paid`, the site may be one of those nodes too, and its own price is included.
        """
        found = np.full(len(centre), np.inf)
        leaving = ways.cost + self.price
        stride = self._planar_stride * _ROUNDING
        own = as_xy(self.points / stride)
        centres = as_xy(centre / stride)
        radii = radius / stride
        for batch in batches(nodes, len(centre), _PAIRS_AT_ONCE):
            gap = np.maximum(cdist(own[batch], centres) - radii, 0)
            relays = np.ceil(gap) if paid else np.floor(gap)
            offers = leaving[batch, None] + relays * self.new_price
            found = np.minimum(found, offers.min(axis=0, initial=np.inf))
        return found


class BoxSieve:
    """Rules out land where the spacing bound from both ends allows no chain under `to_beat`.

    It rules out nothing if there is no chain to beat, or if sites were left out.
    """

    def __init__(self, spacing: SpacingBound, to_beat: float, progress: Progress) -> None:
        self._spacing = spacing
        self._to_beat = to_beat * SAME_COST
        self._ways: list[Ways] = []
        if to_beat < math.inf and spacing.hops_beyond == math.inf:
            self._ways = [spacing.spread(end, progress, to_beat) for end in (0, 1)]
            through = self._ways[0].cost + self._ways[1].cost + spacing.price
            self._useful = np.flatnonzero(through < to_beat)

    def __call__(self, centre: Array, radius: float) -> Array:
        """Mark the balls in which a cheaper chain could have a site."""
        forth, back = self.costs(centre, radius)
        return forth + back + self._spacing.new_price < self._to_beat

    def holds_a_link(self, centre: Array, radius: float) -> Array:
        """Mark the balls that could hold both sites of a link of a cheaper chain."""
        forth, back = self.costs(centre, radius, paid=True)
        return forth + back < self._to_beat

    @property
    def rules_out(self) -> bool:
        """Whether it knows the costs from both ends, and so can rule out any land."""
        return bool(self._ways)

    def costs(self, centre: Array, radius: Array | float, *, paid: bool = False) -> list[Array]:
        """Bound the costs from the start and from the end to each ball, by `cost_to_balls`."""
        if not self._ways:
            return [np.zeros(len(centre))] * 2
        return [
            self._spacing.cost_to_balls(x, self._useful, centre, radius, paid=paid)
            for x in self._ways
        ]
