"""Under a range: strings of beads that build less and less, and the bounds that they prove.

Put a surcharge on every new site, and find the beads' cheapest way. No chain within a budget costs
less than that way does, less the surcharge on the whole budget. Each surcharge is chosen to find a
way between two that are known.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, traced
from ..objective import Best
from ..region import SearchRegion
from ..warm_starts.even_spacing import spacing_bound_for
from ..warm_starts.straight_lines import relays_along

_MOST_WAYS = 10


class _Way(NamedTuple):
    beads: int
    cost: float
    corners: Array


def surcharged_relays(best: Best, region: SearchRegion, most: int) -> tuple[Array, Array]:
    """Points to try, and a bound for each budget from 0 to `most`."""
    beads = spacing_bound_for(best, math.inf)
    budgets = np.arange(most + 1)
    price = beads.new_price
    bounds = np.zeros(most + 1)
    ways = []

    def cheapest(surcharge: float) -> _Way:
        beads.new_price = price + surcharge
        nodes = traced(beads.spread(0, best.problem.progress, goal=1).before, 1)
        count = beads.count_along(nodes)
        ways.append(_Way(count, beads.price[nodes].sum() + count * price, beads.points[nodes]))
        return ways[-1]

    # No saving on existing sites makes up for one more bead at this surcharge.
    thriftiest, plain = cheapest(2 * beads.price.sum() + (price or 1.0)), cheapest(0.0)
    bounds[:] = np.where(budgets < thriftiest.beads, np.inf, plain.cost)
    gaps = [(thriftiest, plain)]
    while gaps and len(ways) < _MOST_WAYS:
        fewer, more = gaps.pop(0)
        if more.beads > fewer.beads and fewer.cost > more.cost:
            found = cheapest(surcharge := (fewer.cost - more.cost) / (more.beads - fewer.beads))
            bounds = np.maximum(bounds, found.cost + surcharge * (found.beads - budgets))
            if fewer.beads < found.beads < more.beads:
                gaps += [(fewer, found), (found, more)]
    if beads.hops_beyond < math.inf:  # A way over the sites that were left out may do better.
        bounds = np.minimum(bounds, best.least_cost(beads.hops_beyond))
    distinct = {way.corners.tobytes(): way.corners for way in ways}.values()
    points = [relays_along(region, corners, best.problem.room).points for corners in distinct]
    return np.unique(np.concatenate(points)), bounds
