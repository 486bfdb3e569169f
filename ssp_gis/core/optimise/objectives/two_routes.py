"""The cheapest two routes whose sites stand apart: a flow of two units through one graph."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array, as_xy, kd_tree
from ...common.margins import SAME_COST
from ...ground.mesh import End
from ...verify.whole import least_metres
from ...wave.chain import Chain, both_routes
from ...wave.solution import Fault, Verified, separation_of
from ..branching import culprits
from ..links.graph import Graph
from ..objective import Choice, Relaxation
from ..problem import Problem, check
from .flow import two_ways
from .path import TwoEnds, price_of

_BRANCHING_WORK = 300_000
_FEWEST_BRANCHES = 12
_MOST_BRANCHES = 1500
"""Branches times the arcs of the graph, and the limits to their number."""


class TwoRoutes(TwoEnds):
    """Holds the best verified `route` of both, whose sites are `metres` apart.

    Its bound holds for any plan only if those metres are 0: two sites that stand too near are
    branched on as if they could not both be on one route.
    """

    tries = 8
    work_a_fault = 0.0  # Its few tries and rounds are limit enough.
    most_rounds = 5

    def __init__(self, problem: Problem, start: End, end: End, metres: float) -> None:
        super().__init__(problem, start, end)
        self.metres = metres
        self.route: Verified | None = None
        self.neck: complex | None = None
        """A site that every route over the last list of spots had to pass."""
        self.clash: complex | None = None
        """Where two routes were first found to shut each other's doors."""
        self.clashing: tuple[float, list[Chain]] = np.inf, []
        """The price and the routes of the cheapest flow that failed so. Either may hold alone."""

    def keep(self, route: Verified | None) -> None:
        """Keep a plan that stands apart, if it is cheaper than the incumbent or has more room."""
        if route is None or route.cost * SAME_COST > self.cost:
            return
        if separation_of(self.problem.rules.ground, route.layout) < self.metres:
            return
        if self.route is None or self.beats(route.cost) or route.room > self.route.room:
            self.route = route
            self.costs[0] = route.cost

    @property
    def new_points(self) -> Array:
        layout = self.route and self.route.layout
        return layout.points[layout.movable] if layout else np.zeros(0, complex)

    def cheapest(self, graph: Graph, toll: Array, goal: int | None = None) -> list[Choice]:
        """Find the cheapest flow. Its nodes are those of one way, and then those of the other."""
        self.problem.progress(0.0)
        ways, neck = two_ways(graph, toll, *graph.nodes_of(self.stops))
        if neck >= 0 and self.clash is None:
            self.neck = graph.points[neck]
        if not ways:
            return []
        nodes = np.concatenate(ways)
        return [Choice(0, _price_of_both(graph, nodes), nodes)]

    def offer(self, graph: Graph, choice: Choice) -> Fault | None:
        """Verify both routes at once, unless they share a site or stand too near."""
        one, other = (self.chain_along(graph, way) for way in _both(choice.nodes))
        p = one.points[1:-1]
        q = other.points[1:-1]
        if len(shared := np.intersect1d(p, q)):
            return Fault(shared[0], shared[0])
        if self.metres and least_metres(self.problem.rules.ground, p, q) < self.metres:
            gap, nearest = kd_tree(q).query(as_xy(p))
            return Fault(p[gap.argmin()], q[nearest[gap.argmin()]], rivals=True)
        if isinstance(outcome := check(self.problem, both_routes(one, other)), Verified):
            self.keep(outcome)
            return None
        if self.clash is None:
            self.clash = (outcome.a + outcome.b) / 2
        if (price := _price_of_both(graph, choice.nodes)) < self.clashing[0]:
            self.clashing = price, [one, other]
        return outcome

    def blame(self, graph: Graph, choice: Choice, fault: Fault) -> Fault:
        """Blame the spot that has shut a link, as it is mostly one of the other route."""
        is_link = fault.a != fault.b and not fault.rivals
        blamed = culprits(graph, np.unique(choice.nodes), fault) if is_link else []
        for node in np.setdiff1d(blamed, graph.nodes_of(self.stops)).astype(int)[:1]:
            return Fault(graph.points[node], graph.points[node])
        return fault

    def most_branches(self, graph: Graph) -> int:
        branches = _BRANCHING_WORK // len(graph.arcs()[0])
        return int(np.clip(branches, _FEWEST_BRANCHES, _MOST_BRANCHES))

    def relax(self, graph: Graph) -> Relaxation:
        """Solve the flow over balls. It rules out none, and ranks them by how near it runs."""
        toll = self.tolls_in(graph)
        choices = [] if toll is None else self.cheapest(graph, toll)
        if not choices:
            return Relaxation(np.full(1, np.inf))
        nodes = choices[0].nodes
        rank = kd_tree(graph.points[nodes]).query(as_xy(graph.points))[0]
        rank[graph.first :] /= np.where(graph.spots.radius > 0, graph.spots.radius, 1)
        unknown = np.zeros(len(rank))
        return Relaxation(self.bounds_from(choices), _both(nodes), unknown, unknown, rank)


def _both(nodes: Array) -> list[Array]:
    """Part the nodes of two ways, which both begin at the start."""
    return np.split(nodes, np.flatnonzero(nodes == nodes[0])[1:2])


def _price_of_both(graph: Graph, nodes: Array) -> float:
    return sum(price_of(graph, way) for way in _both(nodes))
