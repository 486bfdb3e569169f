"""All that was built already, whether the new plan uses it or not."""

from __future__ import annotations

import numpy as np

from .. import wkb
from ..arrays import Array
from ..rules.planar import PlanarRules
from ..search.solution import Route
from .tables import Table


def standing_site_table(rules: PlanarRules | None, route: Route) -> Table:
    """Each site with the height and the range that a later plan must keep to."""
    points, masts, ranges, names = (
        np.zeros(0, complex),
        np.zeros(0),
        np.zeros(0),
        np.zeros(0, object),
    )
    if rules is not None:
        points, _, masts, ranges, names, _ = rules.standing
        ranges = np.where(rules.ranges.holds(points), rules.ranges.at(points), ranges)
        ranges = np.where(np.isinf(ranges), np.nan, ranges)
    columns = {"name": names, "used": np.isin(points, route.layout.points), "mast_m": masts}
    return Table("Point", points, {**columns, "range_m": ranges}, since={"range_m": 4})


def standing_link_table(rules: PlanarRules | None, fates: Array) -> Table:
    ends = np.zeros((0, 2)) if rules is None else rules.standing.points[rules.standing.links]
    return Table("LineString", [wkb.line(pair) for pair in ends], {"fate": fates.astype(object)})
