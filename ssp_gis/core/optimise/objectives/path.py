"""The cheapest chain between two ends: Dijkstra's search of one graph."""

from __future__ import annotations

import math
from typing import Callable, Optional

import numpy as np

from ...common.arrays import Array, as_xy, kd_tree
from ...common.margins import SAME_COST
from ...ground.mesh import End
from ...wave.chain import Chain, Layout, chain_of
from ...wave.solution import Fault
from ..links.graph import Graph
from ..links.region import SearchRegion
from ..links.spots import CostBounds, Spots
from ..objective import Choice, Objective, Relaxation
from ..problem import Problem

_BEYOND_ANY_REGION = 1e15
"""So many hops are as good as no limit."""
_TIED = 1.001
"""A chain within this factor of the incumbent's cost may lead to a cheaper one nearby."""
_PROMISING = 60
_PROMISING_A_HOP = 4
"""The nodes around which a sampler is told to look closer: at least, and for each hop."""

Judge = Callable[[Chain], Optional[Fault]]
"""Finds the fault in a chain, or None if the verifier passes it."""


class TwoEnds(Objective):
    """What the objectives between a start and an end share."""

    def __init__(self, problem: Problem, start: End, end: End, n_goals: int = 1) -> None:
        super().__init__(problem, [start, end], n_goals)
        self.start = start
        self.end = end

    def least_cost(self, hops: float) -> float:
        """What any chain of this many hops must pay."""
        paid = hops - 1 - len(self.passable)
        return self.least_price * paid if 0 < paid < math.inf else max(paid, 0.0)

    def hops_for(self, cost: float) -> float:
        """The most hops of a chain that is cheaper than this."""
        is_limit = self.least_price and cost < math.inf
        sites = cost / self.least_price * SAME_COST if is_limit else math.inf
        if sites >= _BEYOND_ANY_REGION:
            return math.inf
        return max(math.ceil(sites), 1) + len(self.passable)

    def chain_along(self, graph: Graph, way: Array) -> Chain:
        between = (self.passable.get(one.point, one) for one in graph.ends(way[1:-1]))
        return chain_of([self.start, *between, self.end])


class CheapestPath(TwoEnds):
    """Holds the best `chain` that its `judge` has passed."""

    def __init__(self, problem: Problem, start: End, end: End, judge: Judge) -> None:
        super().__init__(problem, start, end)
        self.judge = judge
        self.chain: Chain | None = None

    def keep(self, chain: Chain | None, cost: float) -> None:
        """Take a verified chain as the incumbent, or with None only a cost to beat."""
        self.chain = chain
        self.costs[0] = cost

    @property
    def has_plan(self) -> bool:
        return self.chain is not None

    @property
    def new_points(self) -> Array:
        return np.zeros(0, complex) if self.chain is None else self.chain.points[self.chain.movable]

    def layout_for(self, goal: int) -> Layout | None:
        return self.chain and self.chain.layout()

    def cheapest(self, graph: Graph, toll: Array, goal: int | None = None) -> list[Choice]:
        """Search from the start to the end."""
        self.problem.progress(0.0)
        end = graph.node_of(self.end)
        cost, before = self._spread(graph, toll, 0, _known_rest(graph), goal=end)
        if cost[end] == math.inf:
            return []
        way = graph.way(before, end)
        return [Choice(0, price_of(graph, way), way)]

    def _spread(
        self, graph: Graph, toll: Array, stop: int, rest: Array, goal: int | None = None
    ) -> tuple[Array, Array]:
        """Search from a stop along the ways that could tie with the incumbent.

        `rest` is at least what the way on from each site and spot costs, with its own price.
        """
        limit = self.cost * _TIED + graph.tie * graph.size
        ceiling = limit - rest if limit < math.inf else None
        source = graph.nodes_of([self.stops[stop]])
        return graph.spread(toll, source, limit=limit, goal=goal, ceiling=ceiling)

    def _from_both_ends(self, graph: Graph, toll: Array) -> tuple[Array, Array, Array]:
        """The cost of reaching each site and spot from either end, and the ways from the start."""
        size = len(graph.points)
        forth, before = self._spread(graph, toll, 0, _known_rest(graph))
        back = self._spread(graph, toll, 1, forth[:size] + graph.price)[0]
        return forth[:size], back[:size], before

    def is_worth(self, graph: Graph, choice: Choice) -> bool:
        """Tell whether a chain is cheaper than the incumbent, or as cheap and shorter."""
        shorter = self.chain is not None and len(choice.nodes) <= self.chain.hops
        return bool(self.beats(choice.price) or (shorter and choice.price * SAME_COST <= self.cost))

    def offer(self, graph: Graph, choice: Choice) -> Fault | None:
        chain = self.chain_along(graph, choice.nodes)
        if (fault := self.judge(chain)) is None:
            self.keep(chain, price_of(graph, choice.nodes))
        return fault

    def relax(self, graph: Graph) -> Relaxation:
        """Search from both ends, to learn what the cheapest chain through each node costs."""
        if (toll := self.tolls_in(graph)) is None:
            return Relaxation(np.full(1, np.inf))
        end = graph.node_of(self.end)
        forth, back, before = self._from_both_ends(graph, toll)
        if not self.beats(forth[end]):
            return Relaxation(self.costs.copy())
        way = graph.way(before, end)
        forth, back = forth + graph.price, back + graph.price
        with np.errstate(invalid="ignore"):
            through = forth + back - graph.price
            rank = np.where(self.beats(through), through, np.inf) / (self.cost if self.chain else 1)
        return Relaxation(np.array([price_of(graph, way)]), [way], forth, back, rank)

    def cost_bounds(self, region: SearchRegion, spots: Spots) -> CostBounds:
        """Bound each spot's cost from either end by the links that its distance takes."""
        costs = []
        for end in self.stops:
            paid = (
                np.ceil(abs(spots.point - end.point) / region.limits.stride)
                - 1
                - len(self.passable)
            )
            costs.append(paid.clip(0) * self.least_price + spots.price)
        return CostBounds(costs[0], costs[1], self.cost * _TIED)

    def promising(self, graph: Graph) -> tuple[Array, Array]:
        """Point to the cheapest chains. With none, point to where the two sides come nearest."""
        toll = graph.tolls(graph.nodes_of(self.stops))
        forth, back, _ = self._from_both_ends(graph, toll)
        score = forth + back + toll[: len(graph.points)]
        useful = score <= self.cost * _TIED
        count = _PROMISING
        if self.chain is None and np.isinf(score).all():
            sides = forth < np.inf, back < np.inf
            score = sum(kd_tree(graph.points[side]).query(as_xy(graph.points))[0] for side in sides)
        elif self.chain is not None:
            count = max(count, _PROMISING_A_HOP * self.chain.hops)
            score = np.round(score / (self.cost or 1), 6)
        # Of equals, those nearest the straight line leave most to spare.
        detour = abs(graph.points - self.start.point) + abs(graph.points - self.end.point)
        return useful[graph.first :], graph.points[np.lexsort((detour, score))[:count]]


def price_of(graph: Graph, way: Array) -> float:
    """What the sites between the two ends of a way cost."""
    return float(graph.price[way[1:-1]].sum())


def _known_rest(graph: Graph) -> Array:
    """What the way from each site and spot to the end is known to cost, with its own price."""
    if graph.bounds is None:
        return graph.price
    return np.append(graph.price[: graph.first], graph.bounds.back)
