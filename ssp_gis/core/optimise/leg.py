"""The cheapest chain between two ends, and a bound on what any other can cost.

The loop runs within a *search region*: the triangles that a chain of at most so many hops can use.
If a chain beyond it could still be cheaper, the region is widened. Under a range, evenly spaced
relays and sampled disks come first. They often settle it, and otherwise rule out most of the land.
"""

from __future__ import annotations

import functools
import math

import numpy as np

from ..common.arrays import Array
from ..ground.mesh import End
from ..wave.chain import Chain, chain_of
from ..wave.solution import Verified
from .clearest import prefer_clearest
from .links.region import SearchRegions
from .loop import optimise, sampler_for
from .objectives.path import CheapestPath, Judge
from .problem import Problem, check, fault_in
from .spacing_bound import BoxSieve, has_spacing_bound
from .warm_starts.disk_chains import chain_disks, suits_disks
from .warm_starts.even_spacing import NEAR_ENOUGH, pull_taut, space_evenly, spacing_bound_for

_NEAR_BY_DISKS = 0.9
"""Boxes seldom better disks whose bound is this near. A wider gap may mean that the spacing bound
left too much ground to sample, as it does where new sites are nearly free."""
_NO_SEEDS = np.zeros(0, complex)


def cheapest_leg(
    problem: Problem,
    start: End,
    end: End,
    judge: Judge | None = None,
    to_beat: tuple[Chain | None, float] = (None, math.inf),
    seeds: Array = _NO_SEEDS,
) -> CheapestPath:
    """Search for a chain that the `judge` passes, which is by default the verifier.

    `to_beat` is a verified chain and its cost, or a cost alone. `seeds` are points to try.
    """
    path = CheapestPath(problem, start, end, judge or functools.partial(fault_in, problem))
    path.keep(*to_beat)
    if start.point == end.point:
        path.keep(chain_of([start]), 0.0)
        return path
    sampler = None
    if problem.builds_on_land and problem.rules.given.terrain:
        flat = cheapest_leg(problem.without_terrain(), start, end, None, to_beat, seeds)
        path.raise_bounds(flat.bound)
        if not path.is_settled():
            seeds = flat.new_points if flat.has_plan else seeds
            optimise(path, sampler := sampler_for(path, problem.whole_region(), seeds))
    elif problem.build:
        _in_widening_regions(path, seeds)
    else:
        optimise(path, sampler_for(path, problem.whole_region(), seeds))
    if problem.seeks_clearance and problem.build and path.chain and path.chain.hops > 1:
        prefer_clearest(path, sampler or sampler_for(path, problem.whole_region(), seeds))
    return path


def bettered_leg(
    problem: Problem, unruled: Chain, baseline: CheapestPath | None = None
) -> CheapestPath:
    """Search between the ends of a chain that knows no rules, which may happen to obey them."""
    to_beat = (None, math.inf) if baseline is None else (baseline.chain, baseline.cost)
    if problem.build:
        route = check(problem, unruled.layout())
        if isinstance(route, Verified) and route.cost < to_beat[1]:
            to_beat = unruled, route.cost
    seeds = unruled.points[unruled.movable]
    return cheapest_leg(problem, unruled.end(0), unruled.end(-1), None, to_beat, seeds)


def _in_widening_regions(path: CheapestPath, seeds: Array) -> None:
    """Try the warm starts, and then the loop in ever wider regions."""
    problem = path.problem
    regions = SearchRegions(problem.whole_region(), path.start, path.end)
    fewest = regions.fewest_hops(problem.progress) or 1
    path.raise_bounds(path.least_cost(fewest))
    sieve = None
    if has_spacing_bound(problem.rules) and (sieve := _warm_start(path)) is None:
        return

    hops = _first_width(path, fewest)
    # A list of candidates is searched even if the bound is met: a tie may have fewer new sites.
    while not (problem.rules.on_land and path.is_settled()):
        hops = min(hops, path.hops_for(path.cost))
        region = regions.within(hops, problem.progress)
        if not region.whole:
            region.bound_outside = path.least_cost(hops + 1)
        optimise(path, sampler := sampler_for(path, region, seeds, sieve))
        if region.whole or hops >= path.hops_for(path.cost) or path.is_settled():
            break
        hops = path.hops_for(path.cost) if path.has_plan else 2 * hops
        seeds = sampler.seeds.point
    if sieve is not None:
        pull_taut(path)


def _warm_start(path: CheapestPath) -> BoxSieve | None:
    """Try even spacing, and then disks. Returns the land that is left, unless they are enough."""
    problem = path.problem
    path.raise_bounds(space_evenly(path))
    if path.is_settled() or (path.has_plan and path.is_settled(path.bound / NEAR_ENOUGH)):
        return None
    sieve = BoxSieve(spacing_bound_for(path, path.cost), path.cost, problem.progress)
    if sieve.rules_out and suits_disks(problem):
        path.raise_bounds(chain_disks(path, sieve, path.bound))
        if path.bound >= _NEAR_BY_DISKS * path.cost:
            return None
    return sieve


def _first_width(path: CheapestPath, fewest: int) -> float:
    """The hops of the first region: a few over the fewest, and more on land, which detours."""
    if path.problem.rules.on_land:
        return fewest + 2 + fewest // 4
    if 2 * fewest < (most := path.hops_for(path.cost)) < math.inf:
        return most  # Prices differ too much for a narrow region to prove anything.
    return fewest + 2 + fewest // 12
