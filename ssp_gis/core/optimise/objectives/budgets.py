"""The cheapest chain between two ends for every budget of new sites: a search in layers."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array
from ...common.margins import SAME_COST
from ...ground.mesh import End
from ...wave.chain import Chain, Layout, chain_of
from ...wave.solution import Fault
from ..links.graph import Graph
from ..objective import Choice, Relaxation
from ..problem import Problem, fault_in
from .layered import Layered, new_nodes, start_at
from .path import TwoEnds, price_of

_LAYERS_A_SEARCH = 6
"""So many layers take about as long as the rest of a round does."""


class Budgets(TwoEnds):
    """Its goals are the budgets from 0 to `most`, and it holds one of `chains` for each."""

    tries = 12
    branches_on_samples = False

    def __init__(
        self, problem: Problem, start: End, end: End, most: int, wanted: int | None = None
    ) -> None:
        """If only one budget is `wanted`, the search is the same, but ends once that is proved."""
        super().__init__(problem, start, end, most + 1)
        self._wanted = wanted
        self.chains: list[Chain | None] = [None] * (most + 1)
        self.work_a_box = 1 + len(self.costs) / _LAYERS_A_SEARCH
        if start.point == end.point:
            self._keep(chain_of([start]), 0.0)

    @property
    def new_points(self) -> Array:
        points = (chain.points[chain.movable] for chain in self.chains if chain is not None)
        return np.unique(np.concatenate([np.zeros(0, complex), *points]))

    def layout_for(self, goal: int) -> Layout | None:
        chain = self.chains[goal]
        return chain and chain.layout()

    def is_settled(self, bounds: float | Array = 0.0) -> bool:
        has_wanted = self._wanted is not None and self.chains[self._wanted] is not None
        is_proved = has_wanted and self._wanted not in self.open_goals(bounds)
        return is_proved or super().is_settled(bounds)

    def cheapest(self, graph: Graph, toll: Array, goal: int | None = None) -> list[Choice]:
        choices = self._choices(graph, self._layered(graph, toll, self.start, goal))
        return choices if goal is None else choices[-1:]

    def is_worth(self, graph: Graph, choice: Choice) -> bool:
        chain = self.chain_along(graph, choice.nodes)
        return self._is_better(choice.goal, chain, choice.price)

    def offer(self, graph: Graph, choice: Choice) -> Fault | None:
        chain = self.chain_along(graph, choice.nodes)
        if (fault := fault_in(self.problem, chain)) is None:
            self._keep(chain, price_of(graph, choice.nodes))
        return fault

    def relax(self, graph: Graph) -> Relaxation:
        """Search from both ends. A node ranks by the budget whose bound it holds down most."""
        if (toll := self.tolls_in(graph)) is None:
            return Relaxation(np.full(len(self.costs), np.inf))
        from_start, from_end = (self._layered(graph, toll, stop) for stop in self.stops)
        choices = self._choices(graph, from_start)
        bounds = np.maximum(self.bounds, np.minimum(self.bounds_from(choices), self.costs))
        nodes = np.arange(len(graph.points))
        forth = from_start.costs(nodes)
        back = from_end.costs(nodes)
        rank = np.full(len(nodes), np.inf)
        for k in (goals := self.open_goals(bounds))[goals > 0]:  # A spot is one of the budget.
            through = (forth[:k] + back[k - 1 :: -1]).min(axis=0) + graph.price
            is_better = through < self.costs[k] * SAME_COST
            rank[is_better] = np.minimum(rank, through / (bounds[k] + graph.tie))[is_better]
        rank[self.problem.rules.spare.holds(graph.points)] = 0  # A spare counts against none.
        ways = [choice.nodes for choice in choices if choice.goal in goals]
        return Relaxation(bounds, ways, forth[-1] + graph.price, back[-1] + graph.price, rank)

    def _is_better(self, budget: int, chain: Chain, cost: float) -> bool:
        """Tell whether a chain is cheaper than a budget's own, or as cheap with fewer new sites."""
        own = self.chains[budget]
        builds_less = own is not None and own.movable.sum() > chain.movable.sum()
        best = self.costs[budget]
        return bool(cost < best * SAME_COST or (builds_less and cost * SAME_COST <= best))

    def _keep(self, chain: Chain, cost: float) -> None:
        for k in range(int(chain.movable[1:-1].sum()), len(self.costs)):
            if self._is_better(k, chain, cost):
                self.chains[k] = chain
                self.costs[k] = cost

    def _layered(self, graph: Graph, toll: Array, source: End, most: int | None = None) -> Layered:
        """Search from one end, as far as a way could still help a budget of up to `most`."""
        is_new = new_nodes(graph, self.unpaid_in(graph))
        limits = self.costs[: None if most is None else most + 1] + 2 * graph.tie * graph.size
        starts = start_at(graph, graph.node_of(source))
        return Layered(graph, toll, is_new, starts, limits, self.problem.progress)

    def _choices(self, graph: Graph, layers: Layered) -> list[Choice]:
        """List the cheapest way of each budget that has a cheaper one than the budget before."""
        end = graph.node_of(self.end)
        costs = layers.costs(np.array([end]))[:, 0]
        falls = np.flatnonzero(costs < np.append(np.inf, costs[:-1])).tolist()
        ways = (layers.way(end, k)[0] for k in falls)
        return [Choice(k, price_of(graph, way), way) for k, way in zip(falls, ways)]
