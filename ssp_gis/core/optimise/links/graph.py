"""One graph for every rule, of a size linear in the spots. See docs/method.md.

Its nodes are a search region's sites, then the spots, then hubs and rungs, which cost nothing. A
way pays for each site or spot as it leaves it. The links between spots in large disks can be too
many to list, so a search tests them as it needs them.
"""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence

import numpy as np

from ...common.arrays import NONE, Array, as_xy, kd_tree
from ...common.progress import Progress, silent
from ...ground.mesh import End
from .arcs import FINITE, Arcs, Ends
from .hubs import Hubs
from .pairs import Pairs
from .region import SearchRegion
from .spots import CostBounds, Spots, held, touched
from .tester import Tester

_TIE = 1e-9
"""What a hop costs, in lowest prices: ties go to fewer hops, and then to fewer new sites."""
_MOST_PAIRS = 3_000_000
"""With more than this, links do not all get an arc of their own."""
_WORK_A_BAND = 4000
_ARCS_A_PAIR = 100
_BANDS_A_SEARCH = 30
_TESTS_A_SPOT = 8
"""What a search takes that tests as it goes, counted in pairs: an overhead for each band of costs,
and some tests for each spot."""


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
    """The nodes, and the links that the rules allow among them."""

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
        self.bounds = bounds
        self.is_sample = False
        """Whether its spots only stand for the land, so that a search need not be exact."""
        self._progress = progress
        is_rough = _far_from_all_points(region, spots)
        crowded = np.flatnonzero(~is_rough)
        spot, triangle, is_deep = touched(region, spots.only(crowded), progress)
        spot = crowded[spot]
        sure = -1 if in_pairs else region.limits.sure_radius(bool((spots.radius > 0).any()))
        small = region.marked & (mesh.radius <= sure)
        self.direct = not small.any()
        """Whether every link is one arc."""
        easy = is_deep & small[triangle]
        hubs = Hubs(region, spots, spot[easy], triangle[easy], small)
        self.size = hubs.size
        progress(0.0)
        p, q = region.links
        arcs = [(p, q), (q, p), *hubs.arcs]
        del hubs
        self._untested: Pairs | None = None
        self.work = 0.0
        """What testing links has taken so far, in pairs on flat ground."""
        is_rough[spot[is_deep & _by_large_disks(region, small)[triangle]]] = True
        if is_rough.any():
            tester = Tester(region, spots, is_rough, spot, triangle, progress)
            spot, site = tester.to_sites()
            arcs += [(self.first + spot, site), (site, self.first + spot)]
            self._untested = Pairs(tester, np.flatnonzero(is_rough), bounds)
        self._arcs = Arcs(arcs, self.size)
        self._bars: Ends = []
        """Sets of nodes between which all links are barred."""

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

    def arcs(self) -> tuple[Array, Array]:
        """The tail and the head of each that is not barred. This tests every link."""
        self._test_all()
        return self._arcs.listed()

    def only_arcs(self, marked: Array) -> Graph:
        """Copy the graph with only the marked ones of its `arcs`."""
        tail, head = self.arcs()
        other = copy.copy(self)
        other._arcs = Arcs([(tail[marked], head[marked])], self.size)
        other._bars = []
        return other

    def _test_all(self) -> None:
        """Give each link that is not tested yet its two arcs, if it passes."""
        if (pairs := self._untested) is None:
            return
        self._untested = None
        u, v = (self.first + spots for spots in pairs.all_links())
        self.work = pairs.work
        self._arcs.unbar()
        self._arcs = Arcs([self._arcs.listed(), (u, v), (v, u)], self.size)
        self._bar_anew(self._bars)

    def expect(self, searches: int) -> None:
        """Test all links, if that is less work than so many searches and those so far would be."""
        if (pairs := self._untested) is None:
            return
        spots = len(pairs.wanted) * self.region.limits.work
        a_search = (
            max(_BANDS_A_SEARCH, pairs.links_across) * self._work_a_band + _TESTS_A_SPOT * spots
        )
        if pairs.work_in_all <= pairs.work + searches * a_search:
            self._test_all()

    @property
    def _work_a_band(self) -> float:
        return _WORK_A_BAND + self._arcs.count / _ARCS_A_PAIR

    def bar(self, one: Array, other: Array) -> None:
        """Drop the links between two sets of nodes."""
        self._bars.append((one, other))
        self._arcs.bar(one, other)

    def bar_only(self, links: Iterable[tuple[int, int]]) -> None:
        """Put back all links but those between each of these pairs of nodes."""
        self._bar_anew([(np.array([p]), np.array([q])) for p, q in links])

    def _bar_anew(self, bars: Ends) -> None:
        self._bars = []
        self._arcs.unbar()
        for one, other in bars:
            self.bar(one, other)

    def _is_open(self, u: Array, v: Array) -> Array:
        """Mark the links between these spots that are not barred."""
        barred = np.zeros(len(u), bool)
        for one, other in self._bars:
            for tails, heads in ((one, other), (other, one)):
                barred |= np.isin(self.first + u, tails) & np.isin(self.first + v, heads)
        return ~barred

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
        self,
        toll: Array,
        sources: Array,
        costs: Array | float = 0.0,
        limit: float = np.inf,
        *,
        goal: int | None = None,
        ceiling: Array | None = None,
    ) -> tuple[Array, Array]:
        """The cost of reaching each node from any source, and the node before it on that way.

        Two hints spare tests. With a `goal`, only its own cost must be right. With a `ceiling` for
        each site and spot, the ways that come to one at that cost or more may be missed.
        """
        self.expect(1)
        found = self._spread_by_bands(toll, sources, costs, limit, goal, ceiling)
        return found or self._arcs.search(toll, sources, costs, limit)

    def _spread_by_bands(
        self,
        toll: Array,
        sources: Array,
        costs: Array | float,
        limit: float,
        goal: int | None,
        ceiling: Array | None,
    ) -> tuple[Array, Array] | None:
        """Leave the nodes a band of costs at a time, and test only the links that would lower one.

        It gives up, with None, as soon as every link is tested.
        """
        if self._untested is None:
            return None
        cost = np.full(self.size, np.inf)
        cost[sources] = costs
        before = np.full(self.size + 1, -1)
        before[sources] = self.size
        left_at = np.full(self.size, np.inf)  # What each node cost when it was last left.
        known = self.price[(self.price > 0) & (self.price < np.inf)]
        band = 0.99 * np.quantile(known, 0.1) if len(known) else 0.0
        while self._untested is not None:
            self._progress(0.0)
            limit = min(limit, FINITE, np.inf if goal is None else cost[goal])
            leaving = np.where(cost < left_at, cost + toll, np.inf)
            if leaving.min() > limit:
                return cost, before
            top = min(leaving.min() + band, limit)
            now = np.flatnonzero(leaving <= top)
            reached, by = self._arcs.search(toll, now, cost[now], top)
            better = np.flatnonzero(reached < cost)
            cost[better] = reached[better]
            before[better] = by[better]
            left = (cost < left_at) & (cost + toll <= top)
            left_at[left] = cost[left]
            leaving = np.where(left, cost + toll, np.inf)
            to_beat = cost if ceiling is None else np.minimum(cost[: len(ceiling)], ceiling)
            tail, head = self._untested_links(leaving, to_beat, nearest_only=self.is_sample)
            cost[head] = leaving[tail]
            before[head] = tail
            self.expect(0)
        return None

    def _untested_links(
        self, leaving: Array, to_beat: Array, *, nearest_only: bool
    ) -> tuple[Array, Array]:
        """Find the cheapest untested link into each node, if it costs less than `to_beat`."""
        if (pairs := self._untested) is None:
            return NONE, NONE
        tail, head = pairs.cheapest_links(
            leaving[self.first :], to_beat[self.first :], self._is_open, nearest_only=nearest_only
        )
        pairs.work += self._work_a_band
        self.work = pairs.work
        return self.first + tail, self.first + head

    def one_step(self, leaving: Array, to_beat: Array) -> tuple[Array, Array]:
        """Leave nodes at these costs: the lowest at which each node is reached next, and by which.

        A cost that is not below `to_beat` may be missed.
        """
        self.expect(1)
        tested = self._arcs.listed(np.flatnonzero(leaving < np.inf))
        untested = self._untested_links(leaving, to_beat, nearest_only=False)
        u, v = map(np.concatenate, zip(tested, untested))
        offer = np.full(self.size, np.inf)
        np.minimum.at(offer, v, leaving[u])
        by = np.full(self.size, -1)
        cheapest = leaving[u] == offer[v]
        by[v[cheapest]] = u[cheapest]
        return offer, by

    def way(self, before: Array, node: int) -> Array:
        """The sites and spots from a source to a node that `spread` reached."""
        nodes = []
        while node != self.size:
            nodes.append(node)
            node = before[node]
        return np.array([k for k in reversed(nodes) if k < len(self.points)])


def _by_large_disks(region: SearchRegion, small: Array) -> Array:
    """Mark the triangles whose spots need tests: those with a large disk, or beside one."""
    marked = region.marked & ~small
    large = np.flatnonzero(marked)
    marked[region.mesh.twin.reshape(-1, 3)[large] // 3] = True
    return marked


def _far_from_all_points(region: SearchRegion, spots: Spots) -> Array:
    """Mark the spots whose links nothing can shut, as where most sites are off.

    They lie in many large disks, which it would take long to list.
    """
    clear = region.limits.clear
    is_far = np.zeros(len(spots.point), bool)
    if clear < region.mesh.radius[region.triangles].max(initial=0):
        reach = clear + 2 * abs(spots.radius).max(initial=0)
        is_far = region.mesh.tree.query(as_xy(spots.point), distance_upper_bound=reach)[0] > reach
    return is_far
