"""Under a range or a longest link: relays spaced evenly between existing sites."""

from __future__ import annotations

import math

import numpy as np

from ...common.arrays import Array, traced
from ..links.spots import all_of, spares_of
from ..objectives.path import CheapestPath, TwoEnds
from ..problem import Problem
from ..spacing_bound import SpacingBound
from .detours import pulled_taut, way_round
from .straight_lines import Relays, relays_along

NEAR_ENOUGH = 0.99
"""Boxes lose a little of every hop, so they cannot better even spacing whose bound is this near."""
_WAYS = 3
"""Ways over the existing sites along which relays are spaced."""


def on_open_land(problem: Problem) -> bool:
    """Whether no polygons say where to build."""
    return not (problem.rules.given.no_build or problem.rules.given.build_within)


def spacing_bound_for(objective: TwoEnds, cost: float) -> SpacingBound:
    """Set up the spacing bound over the sites that a chain of at most this cost could use."""
    places = [*objective.stops, *objective.passable.values()]
    return SpacingBound(objective.problem.whole_region(), places, objective.hops_for(cost) + 1)


def space_evenly(path: CheapestPath) -> float:
    """Try straight lines of relays between existing sites, and return the spacing bound.

    Where such a line is blocked, another way of about the same cost may be free.
    """
    problem = path.problem
    region = problem.whole_region()
    direct = math.ceil(abs(path.end.point - path.start.point) / region.limits.sure_stride)
    spacing = spacing_bound_for(path, min(path.cost, direct * problem.rules.least_new))
    ways = spacing.spread(0, problem.progress, goal=1)
    bound = min(float(ways.cost[1]), path.least_cost(spacing.hops_beyond))
    avoided: list[tuple[int, int]] = []
    for _ in range(_WAYS):
        if not path.beats(ways.cost[1]):
            break
        way = traced(ways.before, 1)
        relays = _try_along(path, spacing.points[way])
        if path.is_settled(bound) or not relays.blocked:
            break
        avoided += [(way[k], way[k + 1]) for k in relays.blocked]
        ways = spacing.spread(0, problem.progress, goal=1, avoided=avoided)
    if path.cost * NEAR_ENOUGH > bound and not on_open_land(problem):
        guide = way_round(region, path.start.point, path.end.point)
        _try_along(path, pulled_taut(region, guide, np.full(len(guide), -1)), built=True)
    return bound


def pull_taut(path: CheapestPath) -> None:
    """Space the relays evenly along the way that boxes found, which loses a little each hop."""
    cost = math.inf
    while path.chain is not None and path.beats(path.bound) and path.cost < cost * NEAR_ENOUGH:
        cost = path.cost
        _try_along(
            path, pulled_taut(path.problem.whole_region(), path.chain.points, path.chain.site)
        )


def _try_along(path: CheapestPath, way: Array, *, built: bool = False) -> Relays:
    """Search among relays along a way, and the incumbent's sites. `built`, its corners are new."""
    region = path.problem.whole_region()
    relays = relays_along(region, way, path.problem.room)
    points = np.concatenate([relays.points, way[1:-1] if built else way[:0], path.new_points])
    new = path.on_the_land(np.setdiff1d(points, path.ends.point))
    path.solve_quickly(path.graph_of(region, all_of(path.ends, spares_of(region), new)))
    return relays
