"""Check a stored route: against a sites file, or against the nearby sites that it has stored."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.common.arrays import Array, as_xy, kd_tree
from ..core.common.errors import VerificationError
from ..core.common.margins import MOST_DRIFT_M, proved_bound
from ..core.common.progress import silent
from ..core.earth.projection import Ground
from ..core.questions.planner import Planner
from ..core.questions.route import Goal, RoutePlan, meets, route_plan_of, verified_route
from ..core.results.layers.route import RouteLayers
from ..core.rules.prepare import planar_rules
from ..core.terrain.raster import Raster
from ..geo.notes import warn
from ..geo.points import split_frame
from ..geo.toolkit import GeoToolkit, crs_text
from ..io.outline import outline_of, stretches_in
from ..io.stored import Stored
from .compare import compare
from .profiles import check_profiles
from .rebuild import RECORDS, in_plane, stored_area, stored_surface
from .rules import stored_rules

_CHECKED = (
    "n_links",
    "n_inserted",
    "n_secured",
    "n_standing",
    "n_new_ends",
    "cost",
    "total_cost",
    "optimal",
    "rules",
    "terrain",
    "length_m",
    "route_length_m",
    "served_share",
    "longest_gap_m",
    "longest_link_m",
    "least_clearance_m",
)


def audit_route(stored: Stored, sites: Any, raster: Raster | None) -> dict[str, Any]:
    """Raise `VerificationError` at the first fault; otherwise return what was measured."""
    unchecked = [
        "that no plan is cheaper than the stated bound [cost_lower_bound]",
        "that these are the route and the rules you gave, and that the gaps are not served",
        "what existing sites alone could do [baseline_share, baseline_cost]",
        "the cells and the study area [cells, study_area]",
    ]
    if sites is None:
        sites = _stored_sites(stored)
        unchecked.append("that no other site is near the route: give the sites file [nearby_sites]")
    toolkit = GeoToolkit()
    ground = Ground(toolkit, crs_text(stored.crs))
    rows = in_plane(stored, sites, ground)
    table = split_frame(sites)[0][np.isfinite(rows)]
    rows, drift = _laid_on(rows[np.isfinite(rows)], stored.points("nearby_sites"), ground)

    area, kind = stored_area(stored)
    planner = Planner(toolkit, rows, ground.crs, kind, ground.crs)
    diagram = planner.diagram.changed(area=area, spacing=area.extent / 10).with_guards(rows[:0])
    rules = planar_rules(diagram, stored_rules(stored, table))
    surface = stored_surface(stored, raster, rules, area)
    if stored.text("terrain") and surface is None:
        unchecked.append("the sight from the route, and that the profiles are real: give --terrain")

    layout = outline_of(stored)[0].layout
    stretches = stretches_in(stored, ground, len(layout.points))
    rules = replace(rules, surface=surface)
    verified = verified_route(diagram, rules, layout.points, layout.tail, stretches, drift, silent)
    if (verified.route.layout.movable != layout.movable).any():
        raise VerificationError("The plan's existing sites are not those of the sites file.")
    if rules.given.terrain:
        as_stored = verified_route(
            diagram,
            replace(rules, surface=None),
            layout.points,
            layout.tail,
            stretches,
            drift,
            silent,
        )
        check_profiles(rules, as_stored.route, surface, "")
        verified = as_stored

    most = stored.number("max_cost")
    goal = Goal(stored.number("min_share"), None if np.isnan(most) else most)
    if not meets(goal, stretches.share, verified.route.cost):
        raise VerificationError("The plan does not meet its own min_share or max_cost.")
    bound = proved_bound(stored.number("cost_lower_bound"), verified.route.cost)
    plan = route_plan_of(verified, bound, warn)
    layers = RouteLayers(
        planner, RoutePlan(plan, stretches, goal, 0.0, None, plan.rows[:0], ""), {}
    )
    _compare_layers(stored, layers, 100 * drift + diagram.snap)
    return {**{name: layers.figures[name] for name in _CHECKED}, "not_checked": unchecked + RECORDS}


def _compare_layers(stored: Stored, layers: RouteLayers, slack: float) -> None:
    """Hold the stored columns and figures against fresh ones. A lone mast has no stored ground."""
    summary = layers.summary()
    tables = {name: layers.table(name) for name in layers.standard[:4]}
    tables["summary"] = summary._replace(columns={name: summary.columns[name] for name in _CHECKED})
    for name, table in tables.items():
        columns = dict(table.columns)
        if not layers.route.layout.n_links:
            columns.pop("ground_m", None)
        compare(
            name, stored.layers[name], table._replace(columns=columns), slack, layers.ground.unit
        )


def _stored_sites(stored: Stored) -> gpd.GeoDataFrame:
    """The nearby sites with their own attributes, as a sites file would give them."""
    nearby = stored.layers["nearby_sites"]
    table = pd.DataFrame(nearby).drop(columns=["in_plan", "site_id", "geometry"])
    return gpd.GeoDataFrame(table, geometry=nearby.geometry)


def _laid_on(rows: Array, known: Array, ground: Ground) -> tuple[Array, float]:
    """Move each row onto the stored site that it is, as two installs project a little apart."""
    gap, nearest = kd_tree(known).query(as_xy(rows))
    is_known = gap <= MOST_DRIFT_M / ground.unit
    return np.where(is_known, known[nearest], rows), float(gap[is_known].max(initial=0))
