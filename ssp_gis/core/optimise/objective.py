"""The best chain so far between two ends, and how a list of spots may better it."""

from __future__ import annotations

import math
from typing import Any, Callable, Optional

import numpy as np

from ..common.arrays import Array
from ..common.margins import SAME_COST
from ..ground.mesh import End
from ..wave.chain import Chain, chain_of
from ..wave.solution import Fault
from .branching import branched
from .graph import Graph
from .problem import Problem
from .region import SearchRegion
from .spots import CostBounds, Spots, spots_at

_TRIES = 40
"""Chains that one graph may offer to the verifier."""
_EXACT_BARS = 8
"""After so many faults in one graph, the neighbours of a faulty link are barred with it."""
_FIRST_BAR = 0.02
_BAR_GROWTH = 1.15
"""How near those neighbours are: from a fiftieth of the link to, at the last try, its length."""
_BEYOND_ANY_LENS = 1e15
"""So many hops are as good as no limit."""

Judge = Callable[[Chain], Optional[Fault]]
"""Finds the fault in a chain, or None if the verifier passes it."""


class Best:
    """Holds the `chain`, which is verified, and its `cost`."""

    def __init__(self, problem: Problem, start: End, end: End, judge: Judge) -> None:
        self.problem = problem
        self.start = start
        self.end = end
        self.judge = judge
        self.chain: Chain | None = None
        self.cost = math.inf
        others = {one.point: one for one in problem.unpaid}
        self.passable = {z: one for z, one in others.items() if z not in (start.point, end.point)}
        """By their points, the unpaid ends that are not this leg's own."""
        new_ends = [one for one in (start, end, *self.passable.values()) if one.site < 0]
        room = problem.room * np.array([one.movable for one in new_ends], float)
        self.ends = spots_at(np.array([one.point for one in new_ends], complex), room)
        """The ends at which no site stands, as spots that cost nothing."""
        self.pairs = self.faults = 0
        """The work of this round: links that were tested, and chains that failed."""

    def settled_by(self, bound: float) -> bool:
        """Whether there is a chain, and this bound proves it or no proof is wanted."""
        return self.chain is not None and (not self.beats(bound) or self.problem.effort < 1)

    def beats(self, cost: float | Array) -> Any:
        """Whether a cost is below that of the best chain, by more than rounding."""
        return cost < self.cost * SAME_COST

    def least_cost(self, hops: float) -> float:
        """What any chain of this many hops must pay."""
        paid = hops - 1 - len(self.passable)
        return self.problem.rules.least * paid if 0 < paid < math.inf else max(paid, 0.0)

    def hops_for(self, cost: float) -> float:
        """The most hops of a chain that is cheaper than this."""
        least = self.problem.rules.least
        sites = cost / least * SAME_COST if least and cost < math.inf else math.inf
        if sites >= _BEYOND_ANY_LENS:
            return math.inf
        return max(math.ceil(sites), 1) + len(self.passable)

    def on_the_land(self, points: Array) -> Spots:
        """Those of some points at which a site may stand, with the room needed."""
        rules = self.problem.rules
        room = self.problem.room
        price = rules.land.price_at(points)
        fit = np.isfinite(price) & self.problem.diagram.area.covers(points)
        fit &= ~rules.spare.holds(points) & ~rules.on_water(points)
        fit[fit] = rules.land.distance(points[fit], rules.snap) >= rules.snap
        if room:
            fit[fit] = rules.land.shore.distance(points[fit], room) >= room
        return spots_at(points[fit], room, price[fit])

    def graph_of(self, region: SearchRegion, spots: Spots, bounds: CostBounds | None) -> Graph:
        graph = Graph(region, spots, self.problem.progress, bounds)
        self.pairs += graph.pairs
        nodes = graph.nodes_of(list(self.passable.values()))
        graph.price[nodes[nodes >= 0]] = 0
        return graph

    def take_cheapest(
        self, region: SearchRegion, spots: Spots, bounds: CostBounds | None = None
    ) -> float:
        """Keep the cheapest chain over these spots that verifies, if it is as good as the best.

        Links that fail are barred, which is quick but may miss a chain. Returns the cost of the
        cheapest of all, which is a bound even if that one failed.
        """
        graph = self.graph_of(region, spots, bounds)
        cheapest = math.inf
        ends = self.ends_in(graph)
        toll = graph.tolls(ends)
        for attempt in range(_TRIES):
            if (way := self._cheapest_way(graph, toll)) is None:
                break
            cheapest = cheapest if attempt else price_of(graph, way)
            if not self._worth(price_of(graph, way), way):
                break
            if (fault := self._offer(graph, way)) is None:
                break
            bar_fault(graph, toll, ends, fault, attempt)
            self.faults += 1
        return cheapest

    def take_exactly(self, graph: Graph) -> float:
        """Keep the cheapest chain of a graph that verifies, and return a bound on all of those."""
        if min(ends := self.ends_in(graph)) < 0:
            return math.inf
        if (way := self._cheapest_way(graph, graph.tolls(ends))) is None:
            return math.inf
        price = price_of(graph, way)
        if not self._worth(price, way) or self._offer(graph, way) is None:
            return price
        if not (graph := graph.paired(self.problem.progress)).direct:
            return self.take_cheapest(graph.region, graph.spots)

        def solve(toll: Array) -> tuple[float, Array] | None:
            way = self._cheapest_way(graph, toll)
            return None if way is None else (price_of(graph, way), way)

        toll = graph.tolls(ends)
        unpaid = self.unpaid_in(graph)
        return branched(
            graph, toll, unpaid, solve, self._worth, lambda way: self._offer(graph, way)
        )

    def ends_in(self, graph: Graph) -> list[int]:
        """The nodes of the start and the end. One that the lens lacks is -1."""
        return [graph.node_of(self.start), graph.node_of(self.end)]

    def unpaid_in(self, graph: Graph) -> Array:
        """The nodes that stand in any chain."""
        return np.append(self.ends_in(graph), graph.nodes_of(list(self.passable.values())))

    def chain_along(self, graph: Graph, way: Array) -> Chain:
        between = (self.passable.get(one.point, one) for one in graph.ends(way[1:-1]))
        return chain_of([self.start, *between, self.end])

    def _cheapest_way(self, graph: Graph, toll: Array) -> Array | None:
        self.problem.progress(0.0)
        if min(ends := self.ends_in(graph)) < 0:
            return None
        cost, before = graph.spread(toll, np.array(ends[:1]))
        return None if cost[ends[1]] == math.inf else graph.way(before, ends[1])

    def _worth(self, price: float, way: Array) -> bool:
        """Whether it is cheaper than the best, or as cheap and shorter."""
        shorter = self.chain is not None and len(way) <= self.chain.hops
        return bool(self.beats(price) or (shorter and price * SAME_COST <= self.cost))

    def _offer(self, graph: Graph, way: Array) -> Fault | None:
        chain = self.chain_along(graph, way)
        if (fault := self.judge(chain)) is None:
            self.chain = chain
            self.cost = price_of(graph, way)
        return fault


def price_of(graph: Graph, way: Array) -> float:
    return float(graph.price[way[1:-1]].sum())


def bar_fault(graph: Graph, toll: Array, ends: list[int], fault: Fault, attempt: int) -> None:
    """Bar a link that failed; after a few, those like it too, as they would fail in turn."""
    a = fault.a
    b = fault.b
    reach = 0.0
    if attempt >= _EXACT_BARS:
        reach = _FIRST_BAR * _BAR_GROWTH ** (attempt - _EXACT_BARS) * abs(b - a)
    spot = np.arange(len(graph.points)) >= graph.first
    spot[ends] = False
    one, other = ((graph.points == p) | (spot & (abs(graph.points - p) <= reach)) for p in (a, b))
    graph.bar(one, other)
    if a == b or not graph.direct:  # A link through a hub has no arc of its own: bar a spot of it.
        options = [marks & spot for marks in (one, other) if (marks & spot).any()]
        if options:
            toll[: len(spot)][options[attempt % len(options)]] = np.inf
