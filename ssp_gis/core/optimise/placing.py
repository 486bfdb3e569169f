"""Give a verified plan more room: move its new sites, and swap sites with narrow doors."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array
from ..common.margins import SAME_COST
from ..wave.chain import joined, part_of
from ..wave.narrow import narrow_doors, tight_places
from ..wave.solution import Fault, Verified
from .leg import cheapest_leg
from .polish import polished
from .problem import Problem, check, fault_in

_MOST_SWAPS = 8
"""Few corridors have over two narrow doors."""
_SWAP_EFFORT = 0.05
"""The share of a proof's budget for finding a spot between two given sites."""
_FIRST_STEP = 0.3
"""How far a site is first moved for more room, as a share of its shortest link."""
_POLISH_ROUNDS = 24
"""By then the step has shrunk some 2,000 times."""


def well_placed(problem: Problem, route: Verified, stops: Array) -> Verified:
    """Move the new sites for room, and swap existing ones with narrow doors. The `stops` stay."""
    route = roomier(problem, route, stops)
    tried = stops
    for _ in range(_MOST_SWAPS):
        if not (narrow := narrow_doors(route, tried)):
            break
        door, step = narrow[0]
        tried = np.append(tried, route.chain.points[step])
        other = _swapped(problem, stops, route, step, door)
        if other is not None and tight_places(other) > tight_places(route):
            route = other
    return route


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
    search = cheapest_leg(
        brief,
        head.end(-1),
        tail.end(0),
        lambda middle: fault_in(problem, joined([head, middle, tail])),
        (None, price / SAME_COST**2),  # So that the same price beats it.
    )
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
    region = problem.whole_region()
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
        problem.progress,
    )
    other = check(problem, layout._replace(points=moved, witness=layout.witness * np.nan))
    if isinstance(other, Verified) and other.room > route.room and other.cost <= route.cost:
        return other
    return route
