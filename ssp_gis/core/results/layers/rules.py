"""The rules as layers and figures, from which a stored result can be checked."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...common import wkb
from ...common.arrays import Array, as_xy, kd_tree
from ...common.phrases import count, listed_notes
from ...ground.diagram import Diagram
from ...rules.given import GivenRules
from ...rules.parcels import parcels_of
from ...rules.planar import PlanarRules
from ...rules.table import TEXT_KINDS, Kind, all_rules, names_of
from ...terrain.raster import Raster
from ...wave.solution import Verified
from .cells import around
from .tables import Figure, Table, polygon_table

MOST_DRAWN = 20_000
"""Of more polygons or candidates than this, those nearest the corridor are kept."""

OWN_COLUMNS = {"site_height": "mast_m", "site_range": "range_m"}
"""By rule, where the layer of candidates stores each one's own value."""

RULE_FIGURES = {
    "rules": Figure(str, since=2),
    **{rule.figure: Figure(float, rule.since) for rule in all_rules(Kind.PRICE, Kind.LENGTH)},
    **{f"{rule.name}_column": Figure(str, rule.since) for rule in all_rules(Kind.PRICE)},
    "rows_unusable": Figure(int, since=2),
    **{
        rule.figure: Figure(float if rule.unit else int, rule.since)
        for rule in all_rules(Kind.NUMBER, Kind.LEVEL)
    },
    **{rule.figure: Figure(str, rule.since) for rule in all_rules(*TEXT_KINDS)},
    **{rule.figure: Figure(bool, rule.since) for rule in all_rules(Kind.SWITCH)},
    **{f"{x.name}_column": Figure(str, x.since) for x in all_rules(Kind.SWITCH) if x.column_title},
}


TERRAIN_FIGURES = {
    "terrain_unit": Figure(str, since=4),
    **dict.fromkeys(("terrain_lowest_m", "terrain_highest_m"), Figure(float, since=4)),
    "n_default_masts": Figure(int, since=4),
}
"""How the terrain and the masts were read, so that a slip can be seen."""


def terrain_figures(rules: PlanarRules | None, route: Verified) -> dict[str, Any]:
    """The `TERRAIN_FIGURES`, if the raster is at hand."""
    if rules is None or rules.surface is None:
        return {}
    lowest, highest = (round(metres, 2) for metres in rules.surface.span)
    return {
        "terrain_unit": rules.surface.raster.unit,
        "terrain_lowest_m": lowest,
        "terrain_highest_m": highest,
        "n_default_masts": int((~rules.masts.holds(np.unique(route.layout.points))).sum()),
    }


def rule_figures(rules: PlanarRules | None) -> dict[str, Any]:
    """A price with neither a number nor a column is infinite."""
    given = GivenRules() if rules is None else rules.given
    figures: dict[str, Any] = {
        "rules": ", ".join(given.in_force) or None,
        "rows_unusable": sum(given.unusable.values()),
    }
    for rule in all_rules(Kind.LENGTH):
        figures[rule.figure] = given.limits.get(rule.name)
    for rule in all_rules(Kind.PRICE):
        price = getattr(given, rule.name)
        column = isinstance(price, str)
        figures[rule.figure] = None if column or math.isinf(float(price)) else float(price)
        figures[f"{rule.name}_column"] = price if column else None
    for rule in all_rules(Kind.NUMBER, Kind.LEVEL):
        number = getattr(given, rule.name)
        counts = (
            number is not None
            and number is not False
            and (not rule.needs or getattr(given, rule.needs))
        )
        figures[rule.figure] = (float if rule.unit else int)(number) if counts else None
    for rule in all_rules(*TEXT_KINDS):
        value = getattr(given, rule.name)
        figures[rule.figure] = value.name if isinstance(value, Raster) else value
    for rule in all_rules(Kind.SWITCH):
        figures[rule.figure] = bool(value := getattr(given, rule.name))
        if rule.column_title:
            figures[f"{rule.name}_column"] = value if isinstance(value, str) else None
    return figures


def rule_sources(rules: PlanarRules | None) -> str | None:
    """A line for each layer of the rules, as in "no_build: lakes.shp, 12 polygons"."""
    given = GivenRules() if rules is None else rules.given
    sizes = [
        *(
            (name, x.source, len(x.polygons.shapes), "polygon")
            for name in names_of(Kind.POLYGONS)
            for x in getattr(given, name)
        ),
        *(("candidates", x.source, len(x.points), "candidate") for x in given.candidates),
        *(("built", x.name, len(x.points), "site") for x in given.built),
    ]
    return listed_notes(
        f"{rule}: {source}{', ' * bool(source)}{count(size, noun)}"
        for rule, source, size, noun in sizes
    )


def candidate_table(rules: PlanarRules | None, diagram: Diagram, route: Verified) -> Table:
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
    parcels = getattr(rules, name, None) or parcels_of([])
    if len(parcels.parts) > MOST_DRAWN:
        middle = (parcels.low + parcels.high) / 2
        gap = kd_tree(route.layout.points).query(as_xy(middle))[0] - abs(parcels.high - middle)
        # The verifier needs all that lie within the tolerance.
        room = 1.1 * float(route.links.room.min()) if route.layout.movable.any() else 0.0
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
    """Each site with the height and the range that a later plan must keep to."""
    points = np.zeros(0, complex)
    masts = np.zeros(0)
    ranges = np.zeros(0)
    names = np.zeros(0, object)
    if rules is not None:
        points, _, masts, ranges, names, _ = rules.standing
        ranges = np.where(rules.ranges.holds(points), rules.ranges.at(points), ranges)
        ranges = np.where(np.isinf(ranges), np.nan, ranges)
    columns = {"name": names, "used": np.isin(points, route.layout.points), "mast_m": masts}
    return Table("Point", points, {**columns, "range_m": ranges}, since={"range_m": 4})


def standing_link_table(rules: PlanarRules | None, fates: Array) -> Table:
    ends = np.zeros((0, 2)) if rules is None else rules.standing.points[rules.standing.links]
    return Table("LineString", [wkb.line(pair) for pair in ends], {"fate": fates.astype(object)})
