"""The values in the summary of a corridor or a tree: its counts, its costs and its rules."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...common.arrays import Array
from ...common.phrases import count, listed_notes
from ...earth.projection import Ground
from ...questions.corridors.earlier import HOLDS
from ...questions.plan import Plan
from ...rules.given import GivenRules
from ...rules.planar import PlanarRules
from ...rules.table import TEXT_KINDS, Kind, all_rules, names_of
from ...terrain.raster import Raster
from ...verify.rules import not_kept_by_tolerance
from ...wave.solution import Verified, separation_of


def plan_figures(plan: Plan, roles: Array, end_prices: Array) -> dict[str, Any]:
    """The counts, costs and rules of any plan. `end_prices` has one for each end to be built."""
    route = plan.solution.route
    baseline = plan.solution.baseline
    given = GivenRules() if plan.rules is None else plan.rules.given
    total = route.cost + float(end_prices.sum())
    unkept = [] if plan.tolerance_m is None else not_kept_by_tolerance(given)
    return {
        "n_inserted": int((roles == "inserted").sum()),
        "n_secured": int((roles == "secured").sum()),
        "n_standing": int((roles == "standing").sum()) if given.built else None,
        "n_links_lost": int((plan.fates != HOLDS).sum()) if given.built else None,
        "n_new_ends": len(end_prices),
        "cost": route.cost,
        "total_cost": None if math.isnan(total) else total,
        "baseline_cost": baseline and baseline.cost,
        "cost_lower_bound": min(float(plan.solution.bound), route.cost),
        "optimal": bool(plan.solution.bound >= route.cost),
        "tolerance_m": plan.tolerance_m,
        "tolerance_required_m": plan.required_m,
        "tolerance_ignores": ", ".join(unkept) or None,
        "least_clearance_m": min((x.clearance for x in route.profiles or ()), default=None),
        "source_rules": _rule_sources(given),
        **_rule_figures(given),
        **_terrain_figures(plan.rules, route),
    }


def hop_figures(plan: Plan, ground: Ground) -> dict[str, Any]:
    """The figures that only a corridor has: the hops of its routes, and how far apart they are."""
    layout = plan.solution.route.layout
    baseline = plan.solution.baseline
    separation = separation_of(ground, layout)
    return {
        "hops": layout.hops,
        "baseline_hops": baseline and baseline.layout.hops,
        "hops_saved": baseline and baseline.layout.hops - layout.hops,
        "hops_for_tolerance": layout.hops - plan.fewest_hops,
        "hops_without_rules": plan.unruled_hops,
        "n_via": plan.n_via,
        "backup_hops": layout.n_links - layout.hops or None,
        "separation_m": separation if separation < np.inf else None,
    }


def _terrain_figures(rules: PlanarRules | None, route: Verified) -> dict[str, Any]:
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


def _rule_figures(given: GivenRules) -> dict[str, Any]:
    """The value of each rule, by its column. A price with no number or column is infinite."""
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
        if rule.takes_column:
            figures[f"{rule.name}_column"] = value if isinstance(value, str) else None
    return figures


def _rule_sources(given: GivenRules) -> str | None:
    """A line for each layer of the rules, as in "no_build: lakes.shp, 12 polygons"."""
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
