"""The cheapest two routes whose sites stand apart. See docs/method.md.

Each route is a corridor, so twice the bound of one is a bound. So is the cheapest flow of two units
over a list of spots, which knows no separation. Two things give plans:

1. a second corridor beside a given one, which `beside.py` finds;
2. that flow, with branching where its links fail or its sites stand too near.
"""

from __future__ import annotations

import functools
import math

import numpy as np

from ...common.arrays import Array, as_xy, kd_tree
from ...common.errors import NoCorridorError
from ...common.language import tr
from ...common.margins import SAME_COST, proved_bound
from ...common.phrases import distance
from ...common.progress import Progress, part
from ...ground.naming import PlaceNames
from ...optimise.branching import branched, culprits
from ...optimise.graph import Graph
from ...optimise.objective import Best, bar_fault, price_of
from ...optimise.objectives.flow import two_ways
from ...optimise.problem import Problem, check
from ...optimise.region import SearchRegion, SearchRegions, whole_region
from ...optimise.samplers.box_sampler import FIRST_BOXES, seeds_along, share_spent
from ...optimise.samplers.boxes import first_boxes, split
from ...optimise.samplers.hilltops import LEVELS, hilltops_around, with_others
from ...optimise.spots import Spots, all_of, candidates_in, spares_of
from ...optimise.warm_starts.even_spacing import NEAR_ENOUGH
from ...rules.planar import PlanarRules
from ...verify.whole import least_metres
from ...wave.chain import Chain, both_routes
from ...wave.leg import legs_of
from ...wave.solution import Fault, Solution, Verified, separation_of, verified
from .beside import plan_beside, with_more_room
from .legs import cheapest

_SINGLE_DONE = 0.3
_PATIENCE = 0.04
"""The share of a proof's budget for each search on land."""
_ROUNDS = 5
_DIVES = 8
_BRANCHING_WORK = 300_000
_FEWEST_BRANCHES = 12
_MOST_BRANCHES = 1500
"""Branches times the arcs of the graph, and the limits to their number."""
_USUAL_SEPARATION = 0.25
"""Of the single corridor's median link."""
_CREW_ROOM_M = 10.0
_LEAST_WORTH_ROOM = 20
"""A handheld receiver finds a point within so many metres. Routes that are not so many times as far
apart are at a scale where that has no meaning."""
_EASINGS = 0.7 ** np.arange(9)
"""The shares of the usual separation that are tried in turn."""


def with_backup(
    unruled: Solution,
    rules: PlanarRules,
    room: float,
    progress: Progress,
    names: PlaceNames,
) -> Solution | None:
    """As `cheapest`, with a backup. It raises if there is a corridor, but no backup."""
    single = cheapest(unruled, rules.plain, room, part(progress, 0, _SINGLE_DONE))
    if single is None or single.route.chain.hops < 2:  # Then there is no site to lose.
        return single
    ends = single.ends
    later = part(progress, _SINGLE_DONE, 1)
    problem = Problem(single.diagram, rules.plain, room, True, later, 1.0, tuple(ends), _PATIENCE)
    existing_only = problem._replace(build=False, room=0.0)
    separations = _separations(single.route, rules)

    # The searches with no separation give the bound, and routes to stand beside.
    search = _TwoRoutes(problem, single, separations[0])
    search.take_beside(single.route.chain)
    free = _TwoRoutes(problem, single, 0.0)
    free_existing = _TwoRoutes(existing_only, single, 0.0)
    free_existing.take_flows()
    free.keep(free_existing.route)
    free.keep(search.route)
    free.run()
    if free.route is None:
        raise _no_backup(free, names)

    at_least = separation_of(rules.ground, free.route.layout)
    if rules.given.separation is None and separations[-1] > at_least:
        separations.append(at_least)
    for metres in separations:
        search = search if metres == search.metres else _TwoRoutes(problem, single, metres)
        existing = _TwoRoutes(existing_only, single, metres)
        existing.stand_apart(free_existing)
        search.keep(existing.route)
        search.stand_apart(free)
        if search.route is not None:
            route = verified(single.diagram, search.placed(search.route).layout, rules)
            legs = legs_of(route.chain, single.legs)
            bound = proved_bound(free.bound, route.cost)
            return Solution(single.diagram, route, existing.route, legs, bound)
    text = tr(
        "No backup was found whose sites stand {0} from those of the other route. One was found "
        "at {1}. Ask for less, or leave the separation out."
    )
    raise NoCorridorError(text.format(distance(separations[0]), distance(at_least, math.floor)))


def _separations(single: Verified, rules: PlanarRules) -> list[float]:
    """The metres to try: those that were given, or else the usual ones and then ever less."""
    if rules.given.separation is not None:
        return [float(rules.given.separation)]
    median = np.median(rules.ground.metres(*single.layout.link_ends))
    return list(_USUAL_SEPARATION * median * _EASINGS)


class _TwoRoutes(Best):
    """Holds the best verified `route` of both whose sites are `metres` apart, and its `cost`.

    Its `bound` holds for any plan only if those metres are 0.
    """

    def __init__(self, problem: Problem, single: Solution, metres: float) -> None:
        start, end = single.ends
        super().__init__(problem, start, end, lambda _: None)
        self.single = single
        self.bound = 2 * single.bound
        self.metres = metres
        self.route: Verified | None = None
        self._stood: list[bytes] = []
        """The routes beside which a second was sought."""
        self.neck: complex | None = None
        """A site that every route over the last list of spots had to pass."""
        self.clash: complex | None = None
        """Where two routes were first found to shut each other's doors."""

    @property
    def settled(self) -> bool:
        return not self.beats(self.bound)

    def keep(self, route: Verified | None) -> None:
        """Keep a plan that stands apart, if it is cheaper than the best or has more room."""
        if route is None or route.cost * SAME_COST > self.cost:
            return
        if separation_of(self.problem.rules.ground, route.layout) < self.metres:
            return
        if self.route is None or self.beats(route.cost) or route.room > self.route.room:
            self.route = route
            self.cost = route.cost

    def run(self) -> None:
        """Try a route beside the single corridor, and then flows, until the bound is met."""
        on_land = self.problem.rules.on_land
        if self.route is None:
            self.take_beside(self.single.route.chain)
        if not (self.settled or (on_land and self.bound >= self.cost * NEAR_ENOUGH)):
            self.take_flows()

    def stand_apart(self, free: _TwoRoutes) -> None:
        """Start from what a search with no separation found, and let each route stand in turn."""
        if free.route is None:
            return
        self.bound = free.bound
        self.keep(free.route)
        single = self.single.route if self.problem.build else self.single.baseline
        for chain in [*([single.chain] if single else []), *free.route.layout.chains()]:
            self.take_beside(chain)
        if self.metres and not (self.settled or self._builds_on_land):
            self.take_flows()
            self.bound = free.bound
        for chain in self.route.layout.chains() if self.route else ():
            self.take_beside(chain)

    def placed(self, plan: Verified) -> Verified:
        """Place a plan for room. If it still takes a surveyor, seek one that a crew can build."""
        problem = self.problem
        unit = self.problem.rules.ground.unit
        plan = with_more_room(problem, plan, self.metres)
        room = _CREW_ROOM_M / unit
        too_tight = plan.room < room and self.metres > _LEAST_WORTH_ROOM * _CREW_ROOM_M
        if too_tight and self._builds_on_land and not problem.rules.given.terrain:
            for chain in (self.single.route.chain, *plan.layout.chains()):
                if other := plan_beside(problem._replace(room=room), chain, self.metres, math.inf):
                    return with_more_room(problem, other, self.metres)
        return plan

    @property
    def _builds_on_land(self) -> bool:
        return self.problem.build and self.problem.rules.on_land

    def take_flows(self) -> None:
        """Search by flows: exactly over a list of spots, and on land over boxes or hilltops."""
        problem = self.problem
        rules = self.problem.rules
        region = whole_region(problem.diagram, rules)
        # The other route costs at least what a single corridor does.
        if problem.build and (hops := self.hops_for(self.cost - self.single.bound)) < math.inf:
            region = SearchRegions(problem.diagram, rules, self.start, self.end).within(
                hops, problem.progress
            )
        others = candidates_in(region, problem.room) if problem.build else spares_of(region)
        listed = all_of(self.ends, others)
        if self._builds_on_land:
            (self._on_hilltops if rules.given.terrain else self._on_boxes)(region, listed)
        else:
            bound = self.take_exactly(self.graph_of(region, listed, None))
            self.bound = max(self.bound, min(bound, self.cost))

    def take_beside(self, first: Chain) -> None:
        """Let one route stand, and search for the other among the remaining sites."""
        if not self.settled and first.hops > 1 and first.points.tobytes() not in self._stood:
            self._stood.append(first.points.tobytes())
            self.keep(plan_beside(self.problem, first, self.metres, self.cost))

    def _offer_chains(self, one: Chain, other: Chain) -> Fault | None:
        shared = np.intersect1d(one.points[1:-1], other.points[1:-1])
        if len(shared):
            return Fault(shared[0], shared[0])
        if self.metres and min(one.hops, other.hops) > 1:
            p = one.points[1:-1]
            q = other.points[1:-1]
            if least_metres(self.problem.rules.ground, p, q) < self.metres:
                gap, nearest = kd_tree(q).query(as_xy(p))
                return Fault(p[gap.argmin()], q[nearest[gap.argmin()]], rivals=True)
        if isinstance(outcome := check(self.problem, both_routes(one, other)), Verified):
            self.keep(outcome)
            return None
        self.clash = (outcome.a + outcome.b) / 2 if self.clash is None else self.clash
        return outcome

    def _cheapest_flow(self, graph: Graph, toll: Array) -> tuple[float, Array] | None:
        """Its price, and the nodes of one way and then of the other."""
        self.problem.progress(0.0)
        if min(ends := self.ends_in(graph)) < 0:
            return None
        ways, neck = two_ways(graph, toll, *ends)
        if not ways:
            self.neck = graph.points[neck] if neck >= 0 and self.clash is None else self.neck
            return None
        return sum(price_of(graph, way) for way in ways), np.concatenate(ways)

    def _offer(self, graph: Graph, way: Array) -> Fault | None:
        return self._offer_chains(*(self.chain_along(graph, one) for one in _two(way)))

    def take_exactly(self, graph: Graph) -> float:
        """Keep the cheapest two routes of a graph that verify, and return a bound on all."""
        ends = self.ends_in(graph)
        self.clash = None
        if min(ends) < 0 or (flow := self._cheapest_flow(graph, graph.tolls(ends))) is None:
            return math.inf
        if not self.beats(flow[0]) or self._offer(graph, flow[1]) is None:
            return flow[0]
        if not (graph := graph.paired(self.problem.progress)).direct:
            self._dive(graph)
            return flow[0]
        most = np.clip(_BRANCHING_WORK // len(graph.arcs()[0]), _FEWEST_BRANCHES, _MOST_BRANCHES)
        bound = branched(
            graph,
            graph.tolls(ends),
            np.array(ends),
            functools.partial(self._cheapest_flow, graph),
            lambda price, _: bool(self.beats(price)),
            functools.partial(self._offer, graph),
            int(most),
        )
        if self.beats(bound):
            self._dive(graph)
        return bound

    def _dive(self, graph: Graph) -> None:
        """Drop whatever spots shut a link of the cheapest flow, until one holds."""
        ends = self.ends_in(graph)
        toll = graph.tolls(ends)
        for attempt in range(_DIVES):
            flow = self._cheapest_flow(graph, toll)
            if (
                flow is None
                or not self.beats(flow[0])
                or not (fault := self._offer(graph, flow[1]))
            ):
                return
            if fault.rivals:
                toll[: len(graph.points)][graph.points == fault.b] = np.inf
                continue
            blamed = [] if fault.a == fault.b else culprits(graph, np.unique(flow[1]), fault)
            for node in np.setdiff1d(blamed, ends).astype(int)[:1]:
                fault = Fault(graph.points[node], graph.points[node])
            bar_fault(graph, toll, ends, fault, attempt)

    def _tried(self) -> Spots:
        """The new sites of the single corridor and of the best plan."""
        routes = [one for one in (self.single.route, self.route) if one is not None]
        return self.on_the_land(np.concatenate([x.layout.points[x.layout.movable] for x in routes]))

    def _on_hilltops(self, region: SearchRegion, spots: Spots) -> None:
        places = np.array([self.start.point, self.end.point])
        hills = next(hilltops_around(region, places, self.problem.progress))
        for level in range(LEVELS):
            if not self.settled:
                around = np.append(places, self._tried().point) if level else None
                spots = with_others(spots, all_of(self._tried(), hills.of_level(level, around)))
                self.take_exactly(self.graph_of(region, spots, None))

    def _on_boxes(self, region: SearchRegion, listed: Spots) -> None:
        """The flow over balls is a bound. Along its ways, points give plans and boxes are split."""
        problem = self.problem
        spent = 0.0
        seeds = listed
        boxes = first_boxes(
            region, problem.room, int(FIRST_BOXES * problem.budget), problem.progress
        )
        for done in range(_ROUNDS):
            problem.progress(done / _ROUNDS)
            self.pairs = 0
            graph = self.graph_of(region, all_of(listed, boxes.balls(problem.room)), None)
            ends = self.ends_in(graph)
            self.clash = None
            flow = None if min(ends) < 0 else self._cheapest_flow(graph, graph.tolls(ends))
            self.bound = max(self.bound, math.inf if flow is None else flow[0])
            if flow is None or self.settled:
                return
            found = [seeds_along(self, graph, way, boxes) for way in _two(flow[1])]
            seeds = with_others(seeds, all_of(self._tried(), *found))
            self._dive(self.graph_of(region, with_others(seeds, boxes.points(problem.room)), None))
            spent += share_spent(self, len(boxes.centre))
            if self.settled or spent > 1:
                break
            gap = kd_tree(graph.points[flow[1]]).query(as_xy(boxes.centre))[0]
            boxes = split(region, problem.room, boxes, gap <= 4 * boxes.radius)
        if not self.settled:
            self.take_exactly(self.graph_of(region, seeds, None))


def _two(nodes: Array) -> list[Array]:
    """Part the nodes of two ways, which both begin at the start."""
    return np.split(nodes, np.flatnonzero(nodes == nodes[0])[1:2])


def _no_backup(search: _TwoRoutes, names: PlaceNames) -> NoCorridorError:
    none = tr("There is no backup") if search.bound == math.inf else tr("No backup was found")
    if search.clash is None and search.neck is not None:
        text = tr("{0}: every route must pass the site at {1}. Allow another site near it.")
        return NoCorridorError(text.format(none, names.site(search.neck)))
    text = tr("{0}: two routes shut each other's doors near {1}. Allow more sites there.")
    where = search.single.route.chain.points[1] if search.clash is None else search.clash
    return NoCorridorError(text.format(none, names.near(where)))
