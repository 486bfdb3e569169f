"""Under a range or a longest link: search among strings of beads."""

from __future__ import annotations

import math

import numpy as np

from ...common.arrays import Array, traced
from ..objective import Best
from ..problem import Problem
from ..region import SearchRegion, whole_region
from ..spacing_bound import SpacingBound
from ..spots import all_of, spares_of
from .detours import pulled_taut, way_round
from .straight_lines import Relays, relays_along

NEAR_ENOUGH = 0.99
"""Boxes lose a little of every hop, so they cannot better beads whose bound is this near."""
_WAYS = 3
"""Ways over the existing sites along which beads are strung."""
_MOST_PAIRS = 2_000_000
"""Once so many links have been tested, no other way is tried."""


def on_open_land(problem: Problem) -> bool:
    """Whether no polygons say where to build."""
    return not (problem.rules.given.no_build or problem.rules.given.build_within)


def spacing_bound_for(best: Best, cost: float) -> SpacingBound:
    """With the sites that a chain of at most this cost could use."""
    places = [best.start, best.end, *best.passable.values()]
    return SpacingBound(_whole_region(best), places, best.hops_for(cost) + 1)


def space_evenly(best: Best) -> float:
    """Try strings of new sites between existing ones, and return the beads' bound.

    Where a string is blocked, another way of about the same cost may be free.
    """
    problem = best.problem
    region = _whole_region(best)
    direct = math.ceil(abs(best.end.point - best.start.point) / region.limits.sure_stride)
    beads = spacing_bound_for(best, min(best.cost, direct * problem.rules.least_new))
    ways = beads.spread(0, problem.progress, goal=1)
    bound = min(float(ways.cost[1]), best.least_cost(beads.hops_beyond))
    avoided: list[tuple[int, int]] = []
    for _ in range(_WAYS):
        if not best.beats(ways.cost[1]):
            break
        way = traced(ways.before, 1)
        strings = _string(best, beads.points[way])
        if best.settled_by(bound) or not strings.blocked or best.pairs > _MOST_PAIRS:
            break
        avoided += [(way[k], way[k + 1]) for k in strings.blocked]
        ways = beads.spread(0, problem.progress, goal=1, avoided=avoided)
    if best.cost * NEAR_ENOUGH > bound and not on_open_land(problem):
        guide = way_round(region, best.start.point, best.end.point)
        _string(best, pulled_taut(region, guide, np.full(len(guide), -1)), built=True)
    return bound


def pull_taut(best: Best, bound: float) -> None:
    """Boxes find the way round a lake, but lose a little of every hop. Strings win it back."""
    cost = math.inf
    while best.chain is not None and best.beats(bound) and best.cost < cost * NEAR_ENOUGH:
        cost = best.cost
        _string(best, pulled_taut(_whole_region(best), best.chain.points, best.chain.site))


def _string(best: Best, way: Array, *, built: bool = False) -> Relays:
    """Search among strings along a way, and the sites of the best chain so far.

    `built`, the way's corners are new sites.
    """
    region = _whole_region(best)
    strings = relays_along(region, way, best.problem.room)
    points = [strings.points, way[1:-1] if built else way[:0]]
    points += [] if best.chain is None else [best.chain.new_points]
    new = best.on_the_land(np.setdiff1d(np.concatenate(points), best.ends.point))
    best.take_cheapest(region, all_of(best.ends, spares_of(region), new))
    return strings


def _whole_region(best: Best) -> SearchRegion:
    return whole_region(best.problem.diagram, best.problem.rules)
