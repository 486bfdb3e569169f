"""A whole corridor under rules, leg by leg: its legs, joined, placed and verified."""

from __future__ import annotations

import numpy as np

from ...common.errors import SspError
from ...common.language import tr
from ...common.margins import proved_bound
from ...ground.diagram import Diagram
from ...ground.mesh import End
from ...optimise.leg import bettered_leg, cheapest_leg
from ...optimise.objectives.path import CheapestPath
from ...optimise.placing import well_placed
from ...optimise.problem import Problem, check, fault_in
from ...rules.planar import PlanarRules
from ...verify.rules import Unlawful, permits
from ...wave.chain import Chain, joined
from ...wave.joining.inserted import Inserted
from ...wave.leg import legs_of
from ...wave.solution import Fault, Solution, Verified

_RETRY_EFFORT = 0.1
"""The share of a proof's budget for a leg that is solved around the others, and proves nothing."""


def cheapest_by_legs(
    problem: Problem, unruled: Solution, *, placed: bool = True
) -> Solution | None:
    """Solve again, under the rules, the question whose answer without them is `unruled`.

    If only its figures are wanted, the sites need not be `placed` for the most room.
    """
    ends = unruled.ends
    _check_via_sites(problem.diagram, problem.rules, ends)
    problem = problem._replace(unpaid=(ends[0], ends[-1]))
    existing_only = problem.during(0, 0)._replace(build=False, room=0.0)
    baseline, baseline_legs = _solve_and_join(existing_only, unruled, [])
    to_beat = baseline_legs if baseline is not None and baseline.room >= problem.room else []
    route, searches = _solve_and_join(problem, unruled, to_beat)
    if route is None:
        return None
    if placed and problem.effort == 1:
        route = well_placed(problem, route, np.array([end.point for end in ends]))
    bound = max(search.bound for search in searches)  # Legs may share their sites.
    legs = legs_of(route.chain, unruled.legs)
    return Solution(problem.diagram, route, baseline, legs, proved_bound(bound, route.cost))


def _check_via_sites(diagram: Diagram, rules: PlanarRules, ends: list[End]) -> None:
    """Raise unless each may be built or secured. One that is also the start or end always may."""
    for k, end in enumerate(ends[1:-1], 1):
        if end.movable:
            try:
                permits(rules, np.array([end.point]), 0.0)
            except Unlawful as error:
                raise SspError(
                    tr("The via site {0} {1}. Move it, or change the rules.").format(k, error)
                ) from None
        elif (
            end.point not in (ends[0].point, ends[-1].point)
            and rules.prices(diagram)[end.site] == np.inf
        ):
            raise SspError(
                tr("The via site {0} has no price, so it cannot be used. Choose another.").format(k)
            )


def _solve_and_join(
    problem: Problem, unruled: Solution, to_beat: list[CheapestPath]
) -> tuple[Verified | None, list[CheapestPath]]:
    """Find the best route, and each leg's search on its own, whose bound holds for any route.

    If the legs get in each other's way, the cheapest of several remedies is taken.
    """
    alone: list[CheapestPath] = []
    for k, leg in enumerate(unruled.legs):
        share = problem.during(k / len(unruled.legs), (k + 1) / len(unruled.legs))
        alone.append(bettered_leg(share, leg.chain, to_beat[k] if to_beat else None))
        if not alone[-1].has_plan:
            return None, alone
    chain = _joined(alone)
    route = check(problem, chain.layout())
    if isinstance(route, Verified) and not any(end.movable for end in unruled.ends):
        return route, alone

    # A new via site may serve another leg too, which that leg alone could not know.
    remedies = [relinked(problem, unruled.ends, chain)]
    if isinstance(route, Fault):
        remedies.append(
            _in_turn(problem._replace(effort=min(problem.effort, _RETRY_EFFORT)), unruled)
        )
        remedies.append(unruled.route.chain if problem.build else None)
        remedies.append(_joined(to_beat) if to_beat else None)
    checked = [route, *(check(problem, one.layout()) for one in remedies if one is not None)]
    routes = [route for route in checked if isinstance(route, Verified)]
    return min(routes, key=lambda route: route.cost, default=None), alone


def _joined(searches: list[CheapestPath]) -> Chain:
    return joined([search.chain for search in searches if search.chain is not None])


def _in_turn(problem: Problem, unruled: Solution) -> Chain | None:
    """Search each leg while the earlier ones stand."""
    standing: list[Chain] = []

    def judge(chain: Chain) -> Fault | None:
        return blamed_on(chain, fault_in(problem, joined([*standing, chain])))

    for leg in unruled.legs:
        seeds = leg.chain.points[leg.chain.movable]
        found = cheapest_leg(problem, leg.chain.end(0), leg.chain.end(-1), judge, seeds=seeds).chain
        if found is None:
            return None
        standing.append(found)
    return joined(standing)


def blamed_on(chain: Chain, fault: Fault | None) -> Fault | None:
    """Turn a fault in a link that stood before a chain into one in the chain's nearest new site."""
    new = chain.points[1:-1][chain.site[1:-1] < 0]
    if fault is None or np.isin(fault[:2], chain.points).all() or not len(new):
        return fault
    culprit = new[abs(new - (fault.a + fault.b) / 2).argmin()]
    return Fault(culprit, culprit)


def relinked(problem: Problem, ends: list[End], chain: Chain) -> Chain | None:
    """Build all the new sites, and read the links afresh: one that shuts a door opens two."""
    inserted = Inserted(problem.diagram, ends, chain.new_points)
    stops = [inserted.as_site(end) for end in ends]
    rules = inserted.rules(problem.rules, chain.points[chain.movable])
    standing = Problem(inserted.diagram, rules, problem.context, problem.progress, build=False)
    standing = standing._replace(unpaid=(stops[0], stops[-1]))
    legs = [cheapest_leg(standing, *pair, lambda _: None) for pair in zip(stops, stops[1:])]
    if not all(leg.has_plan for leg in legs):
        return None
    return inserted.chain_as_before(_joined(legs), chain)
