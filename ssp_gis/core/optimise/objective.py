"""What is sought, and the best plan for it so far: the incumbent.

An objective says only how to find the cheapest plan in one graph of spots, and how to verify it.
What to do when such a plan fails is written here, once for all of them.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array
from ..common.margins import SAME_COST
from ..ground.mesh import End
from ..wave.chain import Layout
from ..wave.solution import Fault
from .branching import MOST_BRANCHES, bar_fault, branched
from .links.graph import Graph
from .links.region import SearchRegion
from .links.spots import CostBounds, Spots, spots_at, spots_on_land
from .problem import Problem

_NO_PLAN = 1.25


class Choice(NamedTuple):
    """The cheapest plan of a graph for one goal. It is not verified yet."""

    goal: int
    price: float
    nodes: Array


class Relaxation(NamedTuple):
    """What a graph with balls for spots has shown. The arrays have a value for each node."""

    bounds: Array
    """For each goal, what no plan within the balls can undercut."""
    ways: Sequence[Array] = ()
    """The nodes of its cheapest chains, near which a real one is likely."""
    forth: Array = np.zeros(0)
    back: Array = np.zeros(0)
    """At least what it costs to come to a node from either end, with its own price."""
    rank: Array = np.zeros(0)
    """Lowest where a closer look would help most. Infinite where no better plan can pass."""


class Objective:
    """Holds, for each of its goals, the cost of the best verified plan and a lower bound.

    Most objectives have one goal. A budget of new sites has one for each count, and a plan for one
    goal does for the later ones too. A subclass writes `cheapest`, `offer` and `new_points`.
    """

    tries = 40
    """How often one graph is searched again with the failed links barred. With 0 it branches."""
    branches_on_samples = True
    """Whether branching is worth its time among points that are only a sample of the land."""
    work_a_box = 1.0
    work_a_fault = 1.0
    most_rounds = 24
    """These three limit the work of a sampler that refines boxes."""

    def __init__(self, problem: Problem, stops: Sequence[End], n_goals: int = 1) -> None:
        self.problem = problem
        self.stops = list(stops)
        """The places to join."""
        self.costs = np.full(n_goals, np.inf)
        self.bounds = np.zeros(n_goals)
        own = {stop.point for stop in stops}
        self.passable = {end.point: end for end in problem.unpaid if end.point not in own}
        """By their points, the ends of the whole corridor that are not among the stops."""
        new = [end for end in (*stops, *self.passable.values()) if end.site < 0]
        room = problem.room * np.array([end.movable for end in new], float)
        self.ends = spots_at(np.array([end.point for end in new], complex), room)
        """The stops and ends at which no site stands, as spots that cost nothing."""
        self.least_price = problem.rules.least_price(problem.diagram)
        self.faults = 0.0
        """The work of this round on plans that failed."""

    # What a subclass must write.

    def cheapest(self, graph: Graph, toll: Array, goal: int | None = None) -> list[Choice]:
        """Find a graph's cheapest plan for one goal, or for each goal that has one of its own."""
        raise NotImplementedError

    def offer(self, graph: Graph, choice: Choice) -> Fault | None:
        """Verify a plan, and keep it if it holds. Otherwise say where it fails."""
        raise NotImplementedError

    @property
    def new_points(self) -> Array:
        """Where the incumbent builds."""
        raise NotImplementedError

    # What a subclass may write, to guide the samplers.

    def relax(self, graph: Graph) -> Relaxation:
        """Solve a graph whose last spots are balls. An objective that gets boxes needs this."""
        raise NotImplementedError

    def is_worth(self, graph: Graph, choice: Choice) -> bool:
        """Tell whether a plan would be kept if it held."""
        return bool(choice.price < self.costs[choice.goal] * SAME_COST)

    def blame(self, graph: Graph, choice: Choice, fault: Fault) -> Fault:
        """Choose the link or the site to bar, for a plan that has failed."""
        return fault

    def most_branches(self, graph: Graph) -> int:
        return MOST_BRANCHES

    def cost_bounds(self, region: SearchRegion, spots: Spots) -> CostBounds | None:
        """Bound what each spot costs from either end, so that fewer links need testing."""
        return None

    def promising(self, graph: Graph) -> tuple[Array, Array]:
        """Mark the spots that are worth keeping, and give points around which to look closer."""
        points = np.append(self.places, self.new_points)
        return np.ones(len(graph.spots.point), bool), points

    def layout_for(self, goal: int) -> Layout | None:
        """Give a goal's incumbent, if it may be traded for an equal one with clearer links."""
        return None

    def take_tie(self, graph: Graph, choice: Choice) -> bool:
        """Keep a plan that costs what the incumbent does, if it verifies. Tell whether it did."""
        costs = self.costs.copy()
        self.costs[choice.goal :] = costs[choice.goal :] / SAME_COST**3 + graph.tie
        fault = self.offer(graph, choice)
        self.costs = np.minimum(self.costs, costs)
        return fault is None

    # The incumbent and its bounds.

    @property
    def cost(self) -> float:
        return float(self.costs[-1])

    @property
    def bound(self) -> float:
        return float(min(self.bounds[-1], self.cost))

    @property
    def has_plan(self) -> bool:
        return self.cost < math.inf

    @property
    def places(self) -> Array:
        return np.array([stop.point for stop in self.stops])

    def beats(self, cost: float | Array) -> Array:
        """Mark the costs that are below the incumbent's, by more than rounding."""
        return np.less(cost, self.cost * SAME_COST)

    def open_goals(self, bounds: float | Array = 0.0) -> Array:
        """List the goals that neither their own bounds nor these prove."""
        return np.flatnonzero(np.maximum(self.bounds, bounds) < self.costs * SAME_COST)

    def is_settled(self, bounds: float | Array = 0.0) -> bool:
        """Tell whether every goal is proved, with the help of these bounds; or any plan will do."""
        return not len(self.open_goals(bounds)) or (self.has_plan and self.problem.effort < 1)

    def gap(self, bounds: Array) -> float:
        """Sum how far the goals' costs are above these bounds. It is infinite with no plan."""
        goals = self.open_goals(bounds)
        lowest = np.maximum(self.bounds, bounds)[goals]
        # A goal with no plan of its own counts as one that is some way off.
        costs = np.where(self.costs[goals] < math.inf, self.costs[goals], _NO_PLAN * lowest)
        return float((costs - lowest).sum()) if self.has_plan else math.inf

    @property
    def cost_to_beat(self) -> float:
        """The highest cost of a goal that is still open. No dearer plan can help."""
        return float(self.costs[self.open_goals()].max(initial=self.cost))

    def raise_bounds(self, bounds: float | Array) -> None:
        self.bounds = np.maximum(self.bounds, bounds)

    # Solving one list of spots.

    def on_the_land(self, points: Array) -> Spots:
        return spots_on_land(self.problem.diagram, self.problem.rules, points, self.problem.room)

    def graph_of(
        self, region: SearchRegion, spots: Spots, bounds: CostBounds | None = None
    ) -> Graph:
        """Link a region's sites and these spots, among which the `ends` must be."""
        graph = Graph(region, spots, self.problem.progress, bounds)
        nodes = graph.nodes_of(list(self.passable.values()))
        graph.price[nodes[nodes >= 0]] = 0
        return graph

    def unpaid_in(self, graph: Graph) -> Array:
        """List the nodes that stand in any plan. One that the region lacks is -1."""
        return graph.nodes_of([*self.stops, *self.passable.values()])

    def tolls_in(self, graph: Graph) -> Array | None:
        """What it costs to leave each node, or None if the graph lacks a stop."""
        stops = graph.nodes_of(self.stops)
        return graph.tolls(stops) if stops.min() >= 0 else None

    def bounds_from(self, choices: Sequence[Choice]) -> Array:
        """Turn a graph's cheapest plans into a bound on that graph for each goal."""
        prices = np.full(len(self.costs), np.inf)
        prices[[choice.goal for choice in choices]] = [choice.price for choice in choices]
        return np.minimum.accumulate(prices)

    def _try(self, graph: Graph, choices: Sequence[Choice]) -> list[tuple[Choice, Fault]]:
        """Offer the plans that are worth it, and return those that fail."""
        failed = []
        for choice in choices:
            self.problem.progress(0.0)
            if self.is_worth(graph, choice) and (fault := self.offer(graph, choice)) is not None:
                failed.append((choice, fault))
        return failed

    def solve_quickly(self, graph: Graph) -> None:
        """Keep a graph's cheapest plan that verifies. What fails is barred, which may miss one."""
        if (toll := self.tolls_in(graph)) is None:
            return
        stops = graph.nodes_of(self.stops).tolist()
        for attempt in range(self.tries):
            if not (failed := self._try(graph, self.cheapest(graph, toll))):
                break
            self.faults += len(failed) * self.work_a_fault
            for choice, fault in failed:
                bar_fault(
                    graph,
                    toll,
                    stops,
                    self.blame(graph, choice, fault),
                    attempt / self.tries,
                    attempt,
                )

    def solve_exactly(self, graph: Graph) -> Array:
        """Keep a graph's cheapest plan that verifies, and bound all that could, for each goal."""
        toll = self.tolls_in(graph)
        choices = [] if toll is None else self.cheapest(graph, toll)
        bounds = self.bounds_from(choices)
        if not self._try(graph, choices):
            return bounds
        graph = graph.paired(self.problem.progress)
        for goal in range(len(bounds)) if graph.direct else ():
            if bounds[goal] < self.costs[goal] * SAME_COST:
                bounds[goal] = self._branch(graph, goal)
        if (bounds < self.costs * SAME_COST).any():
            self.solve_quickly(graph)
        return bounds

    def _branch(self, graph: Graph, goal: int) -> float:
        """Search one goal by branch and bound over the ways in which its plans fail."""

        def solve(toll: Array) -> tuple[float, Array] | None:
            return next(((one.price, one.nodes) for one in self.cheapest(graph, toll, goal)), None)

        return branched(
            graph,
            graph.tolls(graph.nodes_of(self.stops)),
            self.unpaid_in(graph),
            solve,
            lambda price, nodes: self.is_worth(graph, Choice(goal, price, nodes)),
            lambda nodes: self.offer(graph, Choice(goal, math.nan, nodes)),
            self.most_branches(graph),
        )
