"""The rules as layers, from which a stored result can be checked."""

from __future__ import annotations

import numpy as np

from ...common import wkb
from ...common.arrays import Array, as_xy, kd_tree
from ...ground.diagram import Diagram
from ...rules.parcels import parcels_of
from ...rules.planar import PlanarRules
from ...wave.solution import Verified
from .cells import around
from .tables import Table, polygon_table

MOST_DRAWN = 20_000
"""Of more polygons or candidates than this, those nearest the corridor are kept."""

OWN_COLUMNS = {"site_height": "mast_m", "site_range": "range_m"}
"""By rule, where the layer of candidates stores each one's own value."""


def candidate_table(rules: PlanarRules | None, diagram: Diagram, route: Verified) -> Table:
    """The usable candidates around a plan, with their prices and which are chosen."""
    if rules is None or not rules.given.candidates:
        return Table(
            "Point", np.zeros(0, complex), {"cost": np.zeros(0), "chosen": np.zeros(0, bool)}
        )
    chosen = np.isin(rules.row, route.candidate)
    shown = np.union1d(
        around(rules.candidates, route.layout.points, diagram.spacing), np.flatnonzero(chosen)
    )
    columns = {"cost": rules.price[shown], "chosen": chosen[shown]}
    for rule, own in (("site_height", rules.masts), ("site_range", rules.ranges)):
        if getattr(rules.given, rule):
            values = own.at(rules.candidates[shown])
            columns[OWN_COLUMNS[rule]] = np.where(np.isinf(values), np.nan, values)
    return Table("Point", rules.candidates[shown], columns, rules.row[shown], "candidate")


def land_table(rules: PlanarRules | None, name: str, route: Verified) -> Table:
    """The polygons of the rule `name`, or the nearest to the plan if there are too many."""
    parcels = getattr(rules, name, None) or parcels_of([])
    if len(parcels.parts) > MOST_DRAWN:
        middle = (parcels.low + parcels.high) / 2
        gap = kd_tree(route.layout.points).query(as_xy(middle))[0] - abs(parcels.high - middle)
        # The verifier needs all that lie within the tolerance.
        room = 1.1 * float(min(route.links.room, default=0)) if route.layout.movable.any() else 0.0
        parcels = parcels.only(np.flatnonzero(gap <= max(np.sort(gap)[MOST_DRAWN - 1], room)))
    columns = (
        {"part": np.arange(len(parcels.parts))} if name == "no_build" else {"cost": parcels.price}
    )
    return polygon_table([[part] for part in parcels.parts], **columns)


def profile_table(route: Verified, baseline: Verified | None) -> Table:
    """A row for each link of the plan and then of its baseline. It has no geometry."""
    routes = {"path": route} | ({} if baseline is None else {"baseline_path": baseline})
    profiles = [profile for one in routes.values() for profile in one.profiles or ()]
    a, b = (np.concatenate([one.layout.link_ends[k] for one in routes.values()]) for k in (0, 1))
    counts = [one.layout.n_links for one in routes.values()]
    columns = {
        "layer": np.repeat(list(routes), counts).astype(object),
        "link": np.concatenate([np.arange(1, count + 1) for count in counts]),
        "from_x": a.real,
        "from_y": a.imag,
        "to_x": b.real,
        "to_y": b.imag,
        "clearance_m": np.array([one.clearance for one in profiles], float),
        "distances": np.array([_listed(one.distance) for one in profiles], object),
        "heights": np.array([_listed(one.ground) for one in profiles], object),
    }
    return Table(None, None, columns)


def _listed(metres: Array) -> str:
    return " ".join(f"{value:.2f}" for value in metres.tolist())


def standing_site_table(rules: PlanarRules | None, route: Verified) -> Table:
    """The sites that are built, with the heights and ranges that a later plan must keep to."""
    points = np.zeros(0, complex)
    masts = np.zeros(0)
    ranges = np.zeros(0)
    names = np.zeros(0, object)
    if rules is not None:
        points, _, masts, ranges, names, _ = rules.standing
        ranges = np.where(rules.ranges.holds(points), rules.ranges.at(points), ranges)
        ranges = np.where(np.isinf(ranges), np.nan, ranges)
    columns = {"name": names, "used": np.isin(points, route.layout.points), "mast_m": masts}
    return Table("Point", points, {**columns, "range_m": ranges})


def standing_link_table(rules: PlanarRules | None, fates: Array) -> Table:
    ends = np.zeros((0, 2)) if rules is None else rules.standing.points[rules.standing.links]
    return Table("LineString", [wkb.line(pair) for pair in ends], {"fate": fates.astype(object)})
