"""A whole corridor under rules: its legs, joined, placed and verified."""

from __future__ import annotations

import functools
import math

import numpy as np

from ...common.arrays import Array
from ...common.errors import SspError
from ...common.language import tr
from ...common.margins import SAME_COST, proved_bound
from ...common.progress import Progress, part
from ...ground.diagram import Diagram
from ...ground.mesh import End
from ...optimise.leg import Search
from ...optimise.objective import Judge
from ...optimise.polish import polished
from ...optimise.problem import Problem, check, fault_in
from ...optimise.region import whole_region
from ...rules.planar import PlanarRules
from ...verify.rules import Unlawful, permits
from ...wave.chain import Chain, joined, part_of
from ...wave.inserted import Inserted
from ...wave.leg import legs_of
from ...wave.narrow import with_wider_doors
from ...wave.solution import Fault, Solution, Verified

_RETRY_EFFORT = 0.1
"""The share of a proof's budget for a leg that is solved around the others, and proves nothing."""
_SWAP_EFFORT = 0.05
"""The same for finding a spot between two given sites."""
_FIRST_STEP = 0.3
"""How far a site is first moved for more room, as a share of its shortest link."""
_POLISH_ROUNDS = 24
"""By then the step has shrunk some 2,000 times."""


def cheapest(
    unruled: Solution,
    rules: PlanarRules,
    room: float,
    progress: Progress,
    effort: float = 1.0,
    *,
    placed: bool = True,
) -> Solution | None:
    """Solve again, under the rules, the question whose answer without them is `unruled`.

    If only its figures are wanted, the sites need not be `placed` for the most room.
    """
    diagram = unruled.diagram
    ends = unruled.ends
    _check_via_sites(diagram, rules, ends)
    problem = Problem(diagram, rules, room, True, progress, effort, (ends[0], ends[-1]))
    existing_only = problem._replace(build=False, room=0.0, progress=lambda _: progress(0.0))
    baseline, baseline_legs = _solve_and_join(existing_only, unruled, [])
    to_beat = baseline_legs if baseline is not None and baseline.room >= room else []
    route, searches = _solve_and_join(problem, unruled, to_beat)
    if route is None:
        return None
    stops = np.array([end.point for end in ends])
    if placed and effort == 1:
        route = well_placed(problem, route, stops)
    legs = legs_of(route.chain, unruled.legs)
    bound = max(search.bound for search in searches)  # Legs may share their sites.
    return Solution(diagram, route, baseline, legs, proved_bound(bound, route.cost))


def well_placed(problem: Problem, route: Verified, stops: Array) -> Verified:
    """Move the new sites for room, and swap existing ones with narrow doors. The `stops` stay."""
    route = roomier(problem, route, stops)
    return with_wider_doors(route, stops, functools.partial(_swapped, problem, stops))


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
    problem: Problem, unruled: Solution, to_beat: list[Search]
) -> tuple[Verified | None, list[Search]]:
    """The best route, and the search of each leg on its own, whose bounds hold for any route.

    If the legs get in each other's way, the cheapest of several remedies is taken.
    """
    alone = _solve_legs(problem, unruled, to_beat, in_turn=False)
    if (chain := _joined(alone, unruled)) is None:
        return None, alone
    route = check(problem, chain.layout())
    if isinstance(route, Verified) and not any(end.movable for end in unruled.ends):
        return route, alone
    # A new via site may serve another leg too, which that leg alone could not know.
    remedies = [relinked(problem, unruled.ends, chain)]
    if isinstance(route, Fault):
        brief = problem._replace(effort=min(problem.effort, _RETRY_EFFORT))
        remedies += [
            unruled.route.chain if problem.build else None,
            _joined(_solve_legs(brief, unruled, [], in_turn=True), unruled),
            _joined(to_beat, unruled),
        ]
    checked = [route, *(check(problem, one.layout()) for one in remedies if one is not None)]
    routes = [route for route in checked if isinstance(route, Verified)]
    return min(routes, key=lambda route: route.cost, default=None), alone


def _joined(searches: list[Search], unruled: Solution) -> Chain | None:
    """The whole chain, if every leg has one."""
    chains = [search.chain for search in searches if search.chain is not None]
    return joined(chains) if len(chains) == len(unruled.legs) else None


def _solve_legs(
    problem: Problem, unruled: Solution, to_beat: list[Search], *, in_turn: bool
) -> list[Search]:
    """Search each leg, up to the first that has no chain. `in_turn`, the earlier legs stand."""
    searches: list[Search] = []
    standing: list[Chain] = []

    def judge(chain: Chain) -> Fault | None:
        fault = fault_in(problem, joined([*standing, chain]))
        new = chain.points[1:-1][chain.movable[1:-1]]
        if fault is None or np.isin([fault.a, fault.b], chain.points).all() or not len(new):
            return fault
        # The link is an earlier leg's, so blame the nearest of this leg's sites for shutting it.
        culprit = new[abs(new - (fault.a + fault.b) / 2).argmin()]
        return Fault(culprit, culprit)

    for k, leg in enumerate(unruled.legs):
        share = part(problem.progress, k / len(unruled.legs), (k + 1) / len(unruled.legs))
        known = to_beat[k] if to_beat else None
        search = search_leg(
            problem._replace(progress=share), leg.chain, known, judge, in_turn=in_turn
        )
        searches.append(search)
        if search.chain is None:
            break
        if in_turn:
            standing.append(search.chain)
    return searches


def search_leg(
    problem: Problem, unruled: Chain, to_beat: Search | None, judge: Judge, *, in_turn: bool = False
) -> Search:
    """Search between the ends of a chain that knows no rules, which may happen to obey them."""
    known, cost = (None, math.inf) if to_beat is None else (to_beat.chain, to_beat.cost)
    if problem.build and not in_turn:
        route = check(problem, unruled.layout())
        if isinstance(route, Verified) and route.cost < cost:
            known = unruled
            cost = route.cost
    search = Search(problem, unruled.end(0), unruled.end(-1), judge)
    search.run(known, cost, unruled.points[unruled.movable])
    return search


def relinked(problem: Problem, ends: list[End], chain: Chain) -> Chain | None:
    """Build all the new sites, and read the links afresh: one that shuts a door opens two."""
    inserted = Inserted(problem.diagram, ends, chain.new_points)
    built = chain.points[chain.movable]
    stops = [inserted.as_site(end) for end in ends]
    rules = inserted.rules(problem.rules, built)
    unpaid = (stops[0], stops[-1])
    standing = Problem(inserted.diagram, rules, 0.0, False, problem.progress, unpaid=unpaid)
    chains = []
    for pair in zip(stops, stops[1:]):
        search = Search(standing, *pair, lambda _: None)
        search.run(None, math.inf, built[:0])
        if search.chain is None:
            return None
        chains.append(search.chain)
    return inserted.chain_as_before(joined(chains), chain)


def _swapped(
    problem: Problem, stops: Array, route: Verified, step: int, door: float
) -> Verified | None:
    """Search between the neighbours of an existing site for another that costs no more."""
    chain = route.chain
    price = float(route.costs[step])
    if price < problem.rules.least_new or chain.site[step] < 0 or problem.rules.given.terrain:
        return None
    prices = problem.rules.prices(problem.diagram)
    prices[chain.site[step]] = np.inf
    head = part_of(chain, 0, step - 1)
    tail = part_of(chain, step + 1, chain.hops)
    brief = problem._replace(
        rules=problem.rules.repriced(prices),
        room=max(door, problem.room),
        progress=lambda _: problem.progress(1.0),
        effort=_SWAP_EFFORT,
    )
    search = Search(
        brief,
        head.end(-1),
        tail.end(0),
        lambda middle: fault_in(problem, joined([head, middle, tail])),
    )
    search.run(None, price / SAME_COST**2, chain.points[:0])  # So that the same price beats it.
    if search.chain is None or search.chain.hops > 2:
        return None
    other = check(problem, joined([head, search.chain, tail]).layout())
    if isinstance(other, Fault) or other.cost > route.cost:
        return None
    return roomier(problem, other, stops)


def roomier(problem: Problem, route: Verified, stops: Array) -> Verified:
    """Move the sites on open land, but for `stops`, and keep that if it verifies with more room.

    The layout must be a chain or a tree, whose link `k` leads from an earlier site to `k + 1`.
    """
    layout = route.layout
    rules = problem.rules
    _, first, times = np.unique(layout.points, return_inverse=True, return_counts=True)
    may_move = layout.movable & (route.candidate < 0) & (times[first] == 1)
    may_move &= ~np.isin(layout.points, stops)
    if not may_move.any() or problem.effort < 1 or rules.given.terrain:
        return route
    shortest = np.full(len(layout.points), np.inf)
    lengths = abs(np.subtract(*layout.link_ends))
    for site in (layout.tail, layout.head):
        np.minimum.at(shortest, site, lengths)
    step = _FIRST_STEP * shortest
    shore = rules.land.shore_near(layout.points[may_move], float(step.max()))
    region = whole_region(problem.diagram, rules)
    fixed = ~layout.movable
    moved = polished(
        region,
        layout.points,
        route.costs,
        may_move,
        fixed,
        layout.tail,
        step,
        shore,
        _POLISH_ROUNDS,
    )
    other = check(problem, layout._replace(points=moved, witness=layout.witness * np.nan))
    if isinstance(other, Verified) and other.room > route.room and other.cost <= route.cost:
        return other
    return route
