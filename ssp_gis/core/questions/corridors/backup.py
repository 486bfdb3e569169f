"""A corridor with a backup: the cheapest two routes whose sites stand apart. See docs/method.md.

Each route is a corridor, so twice the bound of one is a bound. So is the cheapest flow of two
units, which knows no separation. Plans come from that flow, and from a second corridor beside a
given one.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ...common.errors import NoCorridorError
from ...common.language import tr
from ...common.margins import proved_bound
from ...common.phrases import distance
from ...ground.naming import PlaceNames
from ...optimise.links.region import SearchRegions
from ...optimise.loop import optimise, sampler_for
from ...optimise.objectives.two_routes import TwoRoutes
from ...optimise.problem import Problem
from ...optimise.warm_starts.even_spacing import NEAR_ENOUGH
from ...rules.planar import PlanarRules
from ...wave.chain import Chain
from ...wave.leg import legs_of
from ...wave.solution import Solution, Verified, separation_of, verified
from .beside import plan_beside, with_more_room
from .legs import cheapest_by_legs

_SINGLE_DONE = 0.3
_PATIENCE = 0.04
"""The share of a proof's budget for each search on land."""
_WORTH_MENDING = 0.9
"""A flow whose routes clash is mended if it costs less than this share of the incumbent."""
_USUAL_SEPARATION = 0.25
"""Of the single corridor's median link."""
_EASINGS = 0.7 ** np.arange(9)
"""The shares of the usual separation that are tried in turn."""
_CREW_ROOM_M = 10.0
"""A handheld receiver finds a point within so many metres."""
_LEAST_WORTH_ROOM = 20
"""Routes that are not so many times that room apart are at a scale where it has no meaning."""


def with_backup(problem: Problem, unruled: Solution, names: PlaceNames) -> Solution | None:
    """Find the cheapest two routes. It raises if there is a corridor, but no backup."""
    rules = problem.rules
    problem = problem._replace(rules=rules.without_plan_rules)
    single = cheapest_by_legs(problem.during(0, _SINGLE_DONE), unruled)
    if single is None or single.route.chain.hops < 2:  # Then there is no site to lose.
        return single
    problem = problem.during(_SINGLE_DONE, 1)._replace(
        unpaid=tuple(single.ends), patience=_PATIENCE
    )
    existing_only = problem._replace(build=False, room=0.0)
    separations = _separations(single.route, rules)

    # The searches with no separation give the bound, and routes to stand beside.
    search = _Backup(problem, single, separations[0])
    search.take_beside([single.route.chain])
    free_existing = _Backup(existing_only, single, 0.0)
    free_existing.take_flows()
    free = _Backup(problem, single, 0.0)
    free.keep(free_existing.route)
    free.keep(search.route)
    free.take_beside([] if free.route else [single.route.chain])
    if not free.is_settled(free.bound / NEAR_ENOUGH if rules.on_land else 0.0):
        free.take_flows()
    if free.route is None:
        raise _no_backup(free, single, names)

    at_least = separation_of(rules.ground, free.route.layout)
    if rules.given.separation is None and separations[-1] > at_least:
        separations.append(at_least)
    for metres in separations:
        search = search if metres == search.metres else _Backup(problem, single, metres)
        existing = _Backup(existing_only, single, metres)
        existing.stand_apart(free_existing)
        search.keep(existing.route)
        search.stand_apart(free)
        if search.route is not None:
            route = verified(single.diagram, search.placed(search.route).layout, rules)
            bound = proved_bound(free.bound, route.cost)
            return Solution(
                single.diagram, route, existing.route, legs_of(route.chain, single.legs), bound
            )
    text = tr(
        "No backup was found whose sites stand {0} from those of the other route. One was found "
        "at {1}. Ask for less, or leave the separation out."
    )
    raise NoCorridorError(text.format(distance(separations[0]), distance(at_least, math.floor)))


def _separations(single: Verified, rules: PlanarRules) -> list[float]:
    """List the metres to try: those that were given, or else the usual ones and then ever less."""
    if rules.given.separation is not None:
        return [float(rules.given.separation)]
    median = np.median(rules.ground.metres(*single.layout.link_ends))
    return list(_USUAL_SEPARATION * median * _EASINGS)


class _Backup(TwoRoutes):
    """The search for two routes at one separation, given the cheapest `single` corridor."""

    def __init__(self, problem: Problem, single: Solution, metres: float) -> None:
        super().__init__(problem, single.ends[0], single.ends[1], metres)
        self._single = single
        self._stood: set[bytes] = set()
        """The routes beside which a second was sought."""
        self.raise_bounds(2 * single.bound)

    def take_beside(self, routes: Iterable[Chain]) -> None:
        """Let each route stand in turn, and search for another among the remaining sites."""
        for first in routes:
            if (
                not self.is_settled()
                and first.hops > 1
                and first.points.tobytes() not in self._stood
            ):
                self._stood.add(first.points.tobytes())
                self.keep(plan_beside(self.problem, first, self.metres, self.cost))

    def take_flows(self) -> None:
        """Run the loop, in a region that holds any cheaper plan."""
        problem = self.problem
        region = problem.whole_region()
        # The other route costs at least what a single corridor does.
        if problem.build and (hops := self.hops_for(self.cost - self._single.bound)) < math.inf:
            region = SearchRegions(region, self.start, self.end).within(hops, problem.progress)
        seeds = np.append(self._single.route.chain.new_points, self.new_points)
        optimise(self, sampler_for(self, region, seeds))
        price, routes = self.clashing
        if price < _WORTH_MENDING * self.cost:
            self.take_beside(routes)

    def stand_apart(self, free: _Backup) -> None:
        """Start from what a search with no separation has found."""
        if free.route is None:
            return
        self.raise_bounds(free.bound)
        self.keep(free.route)
        single = self._single.route if self.problem.build else self._single.baseline
        self.take_beside([*([single.chain] if single else []), *free.route.layout.chains()])
        if self.metres and not (self.is_settled() or self.problem.builds_on_land):
            self.take_flows()
            self.bounds[0] = free.bound
        self.take_beside(self.route.layout.chains() if self.route else [])

    def placed(self, plan: Verified) -> Verified:
        """Place a plan for room. If it still takes a surveyor, seek one that a crew can build."""
        problem = self.problem
        plan = with_more_room(problem, plan, self.metres)
        room = _CREW_ROOM_M / problem.rules.ground.unit
        too_tight = plan.room < room and self.metres > _LEAST_WORTH_ROOM * _CREW_ROOM_M
        if too_tight and problem.builds_on_land and not problem.rules.given.terrain:
            for chain in (self._single.route.chain, *plan.layout.chains()):
                if other := plan_beside(problem._replace(room=room), chain, self.metres, math.inf):
                    return with_more_room(problem, other, self.metres)
        return plan


def _no_backup(search: TwoRoutes, single: Solution, names: PlaceNames) -> NoCorridorError:
    """Name the site that every route must pass, or where two routes get in each other's way."""
    none = tr("There is no backup") if search.bound == math.inf else tr("No backup was found")
    if search.clash is None and search.neck is not None:
        text = tr("{0}: every route must pass the site at {1}. Allow another site near it.")
        return NoCorridorError(text.format(none, names.site(search.neck)))
    text = tr("{0}: two routes shut each other's doors near {1}. Allow more sites there.")
    where = single.route.chain.points[1] if search.clash is None else search.clash
    return NoCorridorError(text.format(none, names.near(where)))
