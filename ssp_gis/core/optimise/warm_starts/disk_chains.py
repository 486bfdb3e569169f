"""Under a short range on open land: the cheapest chain of sampled disks. See docs/method.md.

A corridor is a chain of empty disks, with a new site in each overlap or an existing one on both
rims. The samples' outer balls give a bound, and their inner disks a chain. Those that could be on a
cheaper chain are then sampled more closely, until the two meet or the budget is spent.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array, as_xy, kd_tree
from ...common.margins import SAME_COST
from ..links.limits import graph_decides
from ..links.region import SearchRegion
from ..links.spots import all_of, spares_of
from ..objectives.path import CheapestPath
from ..polish import polished
from ..problem import Problem
from ..samplers.boxes import Sieve
from ..spacing_bound import BoxSieve
from .disk_samples import real_disks, sampled_disks
from .disk_search import DiskSearch
from .even_spacing import on_open_land

_STEPS_A_RANGE = (3, 6, 12, 24, 48, 96, 192)
"""How close the samples of each round are. The bound loses about one step in each hop."""
_USUAL_DISKS = 220_000
_USUAL_GAP = 0.05
"""The budget of all rounds together, at this gap between the cost and its bound: about a second."""
_LEAST_SHARE = 0.25
_MOST_SHARE = 2.0
"""Of that budget. A search gets more for a wider gap, and less as the branch of a tree."""
_HOPS_TO_DOUBLE = 50
"""Each hop reads all the samples, so in a chain this long each takes twice the time."""
_SHORT = 2
"""In site spacings. A longer range limits few links, and its samples are too coarse for doors."""
_POLISH_FROM = 12
_POLISH_STEPS = 3
_POLISH_ROUNDS = 10
"""From samples so close on, a way's sites are moved by up to so many steps, in so many rounds."""


def suits_disks(problem: Problem) -> bool:
    """Whether one short range is all that limits a chain, as the disks know of nothing else."""
    diagram = problem.diagram
    rules = problem.rules
    if problem.room or rules.kept_open is not None or not diagram.area.convex:
        return False
    is_short = problem.whole_region().limits.far <= _SHORT * diagram.spacing
    return is_short and on_open_land(problem) and graph_decides(rules.given)


def chain_disks(path: CheapestPath, by_spacing: BoxSieve, bound: float) -> float:
    """Try to better the best chain, and return a bound that is no lower than the one given."""
    region = path.problem.whole_region()
    reach = region.limits.far
    spent = 0
    sieve = _centres_by(by_spacing, reach)
    proving = True
    for steps in _STEPS_A_RANGE:
        disks = sampled_disks(region, step := reach / steps, sieve)
        if (spent := spent + len(disks.centre)) > _affordable(path, bound):
            break
        forth = DiskSearch(path, region, disks, disks.outer)
        if proving:
            bound = max(bound, min(forth.to_the_end, path.cost))
        if not path.beats(forth.to_the_end):
            break
        back = DiskSearch(path, region, disks, disks.outer, to_start=forth.to_disks)
        through = forth.to_disks + back.to_disks
        if steps >= _POLISH_FROM:
            _try_way(path, region, forth, step)
        real = real_disks(region, disks.only(path.beats(through)))
        _try_way(path, region, DiskSearch(path, region, real, real.inner), step)
        hopeful = path.beats(through)
        left = _affordable(path, bound) - spent
        if 4 * hopeful.sum() > left:
            # Too many for a proof. Those on the cheapest ways may still give a better chain.
            hopeful = hopeful & (through * SAME_COST <= forth.to_the_end)
            proving = False
        if not (path.beats(max(bound, forth.to_the_end)) and 4 * hopeful.sum() <= left):
            break
        sieve = _centres_near(disks.centre[hopeful], step)
    return bound


def _affordable(path: CheapestPath, bound: float) -> float:
    """How many samples may be taken in all, to close the gap between the best chain and a bound."""
    gap = 1 - bound / path.cost if path.cost else 0.0
    share = min(gap / _USUAL_GAP, _MOST_SHARE) * path.problem.budget
    hops = 0 if path.chain is None else path.chain.hops
    return _USUAL_DISKS * max(share, _LEAST_SHARE) / (1 + hops / _HOPS_TO_DOUBLE)


def _centres_by(by_spacing: BoxSieve, reach: float) -> Sieve:
    """Lets through the centres of the disks that could hold a link of a cheaper chain."""
    return lambda centre, radius: by_spacing.holds_a_link(centre, radius + reach)


def _centres_near(points: Array, slack: float) -> Sieve:
    tree = kd_tree(points)
    return lambda centre, radius: np.isfinite(
        tree.query(as_xy(centre), distance_upper_bound=radius + slack)[0]
    )


def _try_way(path: CheapestPath, region: SearchRegion, search: DiskSearch, step: float) -> None:
    """Move the new sites of a search's way for room, and offer them. Its disks need not be real."""
    if not path.beats(search.to_the_end):
        return
    points, is_new = search.way()
    price = np.full(len(points), region.rules.least_new)
    before = np.arange(len(points) - 1)
    moves = np.full(len(points), _POLISH_STEPS * step)
    moved = polished(
        region,
        points,
        price,
        is_new,
        ~is_new,
        before,
        moves,
        None,
        _POLISH_ROUNDS,
        path.problem.progress,
    )
    new = path.on_the_land(np.union1d(points[is_new], moved[is_new]))
    path.solve_quickly(path.graph_of(region, all_of(path.ends, spares_of(region), new)))
