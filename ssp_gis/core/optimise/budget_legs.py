"""The cheapest chain between two ends for every budget of new sites, each with a bound."""

from __future__ import annotations

import math

import numpy as np

from ..common.arrays import Array
from ..ground.mesh import End
from .clearest import prefer_clearest
from .lagrangian import surcharged_relays
from .links.region import SearchRegions
from .links.spots import all_of, candidates_in, with_others
from .loop import optimise, sampler_for
from .objectives.budgets import Budgets
from .problem import Problem
from .samplers.base import Sampler
from .spacing_bound import BoxSieve, has_spacing_bound
from .warm_starts.even_spacing import NEAR_ENOUGH, spacing_bound_for

_MOST_LAYERS = 60
"""With more new sites than this, boxes take too long and gain too little."""


def cheapest_by_budget(
    problem: Problem,
    start: End,
    end: End,
    most: int,
    seeds: Array,
    floor: float,
    wanted: int | None = None,
) -> Budgets:
    """Search each budget from 0 to `most`. `seeds` are points to try, and `floor` bounds all."""
    budgets = Budgets(problem, start, end, most, wanted)
    budgets.raise_bounds(floor)
    if start.point == end.point:
        return budgets
    sampler = _search(budgets, seeds, floor)
    if problem.seeks_clearance and wanted is not None and (chain := budgets.chains[wanted]):
        # The budget that it uses, so that it builds as many as its row of the trade-off says.
        used = int(chain.movable[1:-1].sum())
        prefer_clearest(
            budgets, sampler or sampler_for(budgets, problem.whole_region(), seeds), used
        )
    return budgets


def _search(budgets: Budgets, seeds: Array, floor: float) -> Sampler | None:
    """Try the warm starts, and then the loop. Returns its sampler, if it came to that."""
    problem = budgets.problem
    start, end = budgets.stops
    most = len(budgets.costs) - 1
    region = problem.whole_region()
    if not problem.rules.on_land:
        optimise(budgets, sampler := sampler_for(budgets, region, seeds))
        return sampler

    listed = all_of(budgets.ends, candidates_in(region, problem.room))
    spots = with_others(listed, budgets.on_the_land(seeds))
    # With no new site, the land is of no use. So this graph's bound holds for that budget.
    budgets.bounds[0] = max(floor, budgets.solve_exactly(budgets.graph_of(region, spots))[0])
    sieve = None
    if problem.rules.given.terrain:
        flat = cheapest_by_budget(problem.without_terrain(), start, end, most, seeds, 0.0)
        budgets.raise_bounds(np.minimum(flat.bounds, flat.costs))
        seeds = np.append(seeds, flat.new_points)
    elif has_spacing_bound(problem.rules) and not budgets.is_settled():
        relays, bounds = surcharged_relays(budgets, region, most)
        budgets.raise_bounds(bounds)
        budgets.solve_quickly(
            budgets.graph_of(region, with_others(spots, budgets.on_the_land(relays)))
        )
        if budgets.is_settled(budgets.bounds / NEAR_ENOUGH) or most >= _MOST_LAYERS:
            return None
        dearest = budgets.cost_to_beat
        sieve = BoxSieve(spacing_bound_for(budgets, dearest), dearest, problem.progress)
    if budgets.is_settled():
        return None
    if (
        not problem.rules.given.terrain
        and (hops := budgets.hops_for(budgets.cost_to_beat)) < math.inf
    ):
        region = SearchRegions(region, start, end).within(hops, problem.progress)
    optimise(budgets, sampler := sampler_for(budgets, region, seeds, sieve))
    return sampler
