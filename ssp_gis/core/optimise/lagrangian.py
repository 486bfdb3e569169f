"""A Lagrangian bound for budgets under a range, and relays that build less and less.

Put a surcharge on every new site, and find the cheapest way by the spacing bound. No chain within a
budget costs less than that way does, less the surcharge on the whole budget. Each surcharge is
chosen to find a way between two that are known.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array, traced
from .links.region import SearchRegion
from .objectives.path import TwoEnds
from .warm_starts.even_spacing import spacing_bound_for
from .warm_starts.straight_lines import relays_along

_MOST_WAYS = 10


class _Way(NamedTuple):
    relays: int
    cost: float
    corners: Array


def surcharged_relays(objective: TwoEnds, region: SearchRegion, most: int) -> tuple[Array, Array]:
    """Points to try, and a bound for each budget from 0 to `most`."""
    spacing = spacing_bound_for(objective, math.inf)
    budgets = np.arange(most + 1)
    price = spacing.new_price
    bounds = np.zeros(most + 1)
    ways = []

    def cheapest(surcharge: float) -> _Way:
        """Find the cheapest way at this surcharge, and note it."""
        spacing.new_price = price + surcharge
        nodes = traced(spacing.spread(0, objective.problem.progress, goal=1).before, 1)
        count = spacing.count_along(nodes)
        ways.append(_Way(count, spacing.price[nodes].sum() + count * price, spacing.points[nodes]))
        return ways[-1]

    # No saving on existing sites makes up for one more relay at this surcharge.
    fewest_new, plain = cheapest(2 * spacing.price.sum() + (price or 1.0)), cheapest(0.0)
    bounds[:] = np.where(budgets < fewest_new.relays, np.inf, plain.cost)
    gaps = [(fewest_new, plain)]
    while gaps and len(ways) < _MOST_WAYS:
        fewer, more = gaps.pop(0)
        if more.relays > fewer.relays and fewer.cost > more.cost:
            found = cheapest(surcharge := (fewer.cost - more.cost) / (more.relays - fewer.relays))
            bounds = np.maximum(bounds, found.cost + surcharge * (found.relays - budgets))
            if fewer.relays < found.relays < more.relays:
                gaps += [(fewer, found), (found, more)]
    if spacing.hops_beyond < math.inf:  # A way over the sites that were left out may do better.
        bounds = np.minimum(bounds, objective.least_cost(spacing.hops_beyond))
    distinct = {way.corners.tobytes(): way.corners for way in ways}.values()
    points = [relays_along(region, corners, objective.problem.room).points for corners in distinct]
    return np.unique(np.concatenate(points)), bounds
