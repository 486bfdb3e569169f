"""A lower bound under a range, from the existing sites alone. See docs/method.md.

A new site's link is at most one *stride* long: two ranges, or the longest link. So between two
existing sites, a corridor needs as many new ones as it takes to span that distance: its *relays*.
The cheapest way over the existing sites, with the relays priced into each step, bounds any land.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial.distance import cdist

from ..common.arrays import Array, as_xy, batches, distinct, ranges
from ..common.margins import SAME_COST
from ..common.progress import Progress
from ..ground.mesh import End
from ..rules.planar import PlanarRules
from .links.region import SearchRegion

_MOST_SITES = 12_000
"""The work grows as their square. Those with the least detour are taken."""
_MOST_USEFUL = 3000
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
        self._n_places = len(places)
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
        self.hops_beyond = self._keep_nearest(most_hops)
        """A way over a site that was left out for want of time takes at least so many hops."""
        self._linked = self._links(region)

    def _keep_nearest(self, most_hops: float) -> float:
        """Keep the places, and the sites of least detour within `most_hops`, up to `_MOST_SITES`.

        Returns the fewest hops over a site that was dropped for that cap, or infinity.
        """
        hops = self._hops_to(0) + self._hops_to(1)
        hops[: self._n_places] = -1
        order = hops.argsort(kind="stable")[: np.count_nonzero(hops <= most_hops)]
        kept = order[:_MOST_SITES]
        self.points = self.points[kept]
        self.price = self.price[kept]
        self.site = self.site[kept]
        self._space = self._space[kept]
        return math.ceil(hops[order[_MOST_SITES]]) if len(order) > _MOST_SITES else math.inf

    def _in_strides(self, chord: Array) -> Array:
        """Turn straight distances between nodes into distances on the ground, in strides."""
        return chord * (1 + self._bend * chord * chord) / self._stride

    def _hops_to(self, node: int) -> Array:
        """The fewest links from each node to this one, were each as long as any can be."""
        return self._in_strides(cdist(self._space[[node]], self._space)[0]) / self._longest

    def _links(self, region: SearchRegion) -> Any:
        """Make a matrix of the nodes that are linked now. New sites can only part them."""
        node = np.full(len(region.mesh.points), -1)
        node[self.site[self.site >= 0]] = np.flatnonzero(self.site >= 0)
        p, q = (node[region.sites[side]] for side in region.links)
        p, q = p[(p >= 0) & (q >= 0)], q[(p >= 0) & (q >= 0)]
        marks = np.ones(2 * len(p), bool), (np.append(p, q), np.append(q, p))
        return csr_matrix(marks, (len(self.points),) * 2)

    def _relays(self, u: Array, v: Array, chord: Array) -> Array:
        """The fewest new sites between pairs of nodes, unless they are linked now."""
        strides = self._in_strides(chord)
        are_parted = (self.site[u] >= 0) & (self.site[v] >= 0)
        return np.where(are_parted | (strides >= self._longest), np.floor(strides).clip(1), 0)

    def _fewest_relays(self, alike: Array, others: Array) -> tuple[Array, Array]:
        """For each of `others`, in order: the fewest relays from any of `alike`, and from which.

        The nodes that are `alike` must all be sites of the diagram, or none of them.
        """
        tail = np.empty(len(others), int)
        chord = np.empty(len(others))
        for k in batches(np.arange(len(others)), len(alike), _PAIRS_AT_ONCE):
            squares = cdist(self._space[others[k]], self._space[alike], "sqeuclidean")
            nearest = squares.argmin(axis=1)
            tail[k] = alike[nearest]
            chord[k] = np.sqrt(squares[np.arange(len(k)), nearest])
        relays = self._relays(tail, others, chord)
        first = self._linked.indptr
        own, link = ranges(first[alike], first[alike + 1] - first[alike])
        k = others.searchsorted(self._linked.indices[link]).clip(None, len(others) - 1)
        is_other = others[k] == self._linked.indices[link]
        relays[k[is_other]] = 0
        tail[k[is_other]] = alike[own[is_other]]
        return relays, tail

    def least_to(self, place: int) -> Array:
        """At least what the way from each node to a place costs, with the node's own price."""
        least_price = self.price[self._n_places :].min(initial=self.new_price)
        paid = np.ceil(self._hops_to(place)) + 1 - self._n_places
        return self.price + paid.clip(0) * least_price

    def spread(
        self,
        source: int,
        progress: Progress,
        limit: float = math.inf,
        goal: int = -1,
        avoided: Sequence[tuple[int, int]] = (),
        rest: Array | None = None,
    ) -> Ways:
        """Dijkstra's search over all pairs, up to a cost or a node.

        Each of the `avoided` steps takes one more relay. With any, the costs are no bound. A node
        is given up, at the limit, if the `rest` of a way from it would take that beyond the limit.
        """
        cost = np.full(len(self.points), np.inf)
        before = np.full(len(self.points), -1)
        cost[source] = 0.0
        if rest is None:
            rest = np.zeros(len(cost)) if goal < 0 else self.least_to(goal)
        waiting = np.arange(len(cost))
        while len(waiting):
            progress(0.0)
            # No way through a node that is still waiting can undercut these.
            lowest = (cost + self.price)[waiting].min()
            limit = limit if goal < 0 else min(limit, cost[goal])
            hopeless = (np.minimum(cost, lowest) + rest)[waiting] >= limit
            cost[waiting[hopeless]] = limit
            final = cost[waiting] <= lowest
            settled = waiting[final & ~hopeless]
            waiting = waiting[~final & ~hopeless]
            leaving = cost[settled] + self.price[settled]
            kind = leaving + 1j * (self.site[settled] >= 0)
            for one in np.unique(kind) if len(waiting) else ():
                relays, tail = self._fewest_relays(settled[kind == one], waiting)
                for u, v in avoided:
                    relays[(tail == u) & (waiting == v)] += 1
                offer = one.real + relays * self.new_price
                better = offer < cost[waiting]
                cost[waiting[better]] = offer[better]
                before[waiting[better]] = tail[better]
        return Ways(np.minimum(cost, limit), before)

    def count_along(self, way: Array) -> int:
        """The fewest new sites on a way over these nodes."""
        steps = (
            self._fewest_relays(way[k : k + 1], way[k + 1 : k + 2]) for k in range(len(way) - 1)
        )
        return int(sum(relays[0] for relays, _ in steps))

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
        for cost in distinct(leaving[nodes]):  # Of the nodes of one cost, only the nearest counts.
            squares = np.full(len(centre), np.inf)
            for batch in batches(nodes[leaving[nodes] == cost], len(centre), _PAIRS_AT_ONCE):
                squares = np.minimum(squares, cdist(own[batch], centres, "sqeuclidean").min(axis=0))
            gap = np.maximum(np.sqrt(squares) - radii, 0)
            relays = np.ceil(gap) if paid else np.floor(gap)
            found = np.minimum(found, cost + relays * self.new_price)
        return found


class BoxSieve:
    """Rules out land where the spacing bound from both ends allows no chain under `to_beat`.

    It rules out nothing if there is no chain to beat, if sites were left out, or if so many
    could be on a cheaper chain that sifting would take long and gain little.
    """

    def __init__(self, spacing: SpacingBound, to_beat: float, progress: Progress) -> None:
        self._spacing = spacing
        self._to_beat = to_beat * SAME_COST
        self._ways: list[Ways] = []
        if to_beat < math.inf and spacing.hops_beyond == math.inf:
            forth = spacing.spread(0, progress, to_beat, rest=spacing.least_to(1))
            back = spacing.spread(1, progress, to_beat, rest=forth.cost + spacing.price)
            self._useful = np.flatnonzero(forth.cost + back.cost + spacing.price < to_beat)
            self._ways = [forth, back] if len(self._useful) <= _MOST_USEFUL else []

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
