"""The ends and terminals at which no site stands: work that `cost` leaves out."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array
from ..ground.diagram import Diagram
from ..rules.planar import PlanarRules
from ..verify.rules import listed_prices
from ..wave.chain import Layout


def new_ends(diagram: Diagram, layout: Layout, rules: PlanarRules | None) -> Array:
    """The step of each, once."""
    new = layout.terminal & ((layout.site < 0) | (layout.site >= len(diagram.row_of_site)))
    if rules is not None:
        new &= ~np.isin(layout.points, rules.standing.points)
    steps = np.flatnonzero(new)
    return np.sort(steps[np.unique(layout.points[steps], return_index=True)[1]])


def prices_to_build(rules: PlanarRules | None, points: Array) -> Array:
    """What a new site costs at each point, though it needs no permission. NaN if nothing says."""
    cost = 1.0 if rules is None else rules.given.build_cost
    if rules is not None and isinstance(cost, str):
        prices = listed_prices(rules, points)[0]
    else:
        prices = np.full(len(points), float(cost))
    return np.where(np.isinf(prices), np.nan, prices)
