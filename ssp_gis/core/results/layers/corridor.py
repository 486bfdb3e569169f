"""The layers of a corridor."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ...common import wkb
from ...common.arrays import NONE, Array, Region
from ...common.phrases import Identity
from ...common.progress import part, silent
from ...common.toolkit import region_of
from ...questions.new_ends import new_ends, prices_to_build
from ...questions.plan import Plan
from ...questions.planner import Planner
from ...routes.pieces import pieces_of
from ...routes.road import Road
from ...routes.stretches import Stretches, stretches_of
from ...verify.limits import door_widths
from ...wave.solution import Verified
from ..listing import Drawing, listed_stretches, steps_of
from ..names import Directory
from ..steps import AGAIN, Step, Stretch
from ..summary import CORRIDOR_FIGURES
from .cells import around, cells_after, clipped, within_range
from .common import RULE_LAYERS, STANDING_LAYERS, Layers
from .contours.build_zones import zones
from .contours.viewshed import in_sight
from .curves import two_arcs
from .figures import hop_figures, plan_figures
from .landmarks import landmark_table
from .rules import (
    candidate_table,
    land_table,
    profile_table,
    standing_link_table,
    standing_site_table,
)
from .tables import Table, identity_columns, polygon_table
from .ways import Doors, along_links, has_shortcuts

_NEAR_THE_SEAM = 150
"""Degrees of longitude, beyond which a route's cells or its baseline may reach 180°."""
_WIDE_LAYERS = ("study_area", "wavefront", "diagram", "no_build", "build_within")


class CorridorLayers(Layers):
    """The layers of a corridor of one route, or of two if it has a backup."""

    key = "step"
    """The column that numbers the sites."""
    standard: ClassVar[tuple[str, ...]] = (
        "inserted_sites",
        "secured_sites",
        "path",
        "links",
        "baseline_path",
        "disks",
        "cells",
        "baseline_cells",
        "guards",
        "study_area",
    )
    optional: ClassVar[tuple[str, ...]] = ("build_zones", "wavefront", "diagram")
    figure_kinds = CORRIDOR_FIGURES

    def __init__(
        self,
        planner: Planner,
        plan: Plan,
        source: Mapping[str, Any],
        directory: Directory | None = None,
    ) -> None:
        """With no `directory`, as when a file is audited, the sites have no names."""
        super().__init__(planner, plan.solution.diagram, source)
        self._directory = directory
        self.plan = plan
        self.route = plan.solution.route
        self.baseline = plan.solution.baseline
        layout = self.route.layout
        self._numbers_routes = plan.rules is not None and plan.rules.given.backup
        self.roles = self._roles(self.route)
        self._to_build = np.isin(
            np.arange(len(self.roles)), new_ends(self._diagram, layout, plan.rules)
        )
        self._end_prices = np.full(len(self.roles), np.nan)
        self._end_prices[self._to_build] = prices_to_build(
            plan.rules, layout.points[self._to_build]
        )
        self.figures.update(
            **plan_figures(plan, self.roles, self._end_prices[self._to_build]),
            **self._size_figures(),
            narrowest_door_m=min(self._door_widths().tolist(), default=None),
            served_share=self._stretches and self._stretches.share,
            longest_gap_m=self._stretches and self._stretches.longest_gap_m,
            longest_link_m=float(self._distances().max()) if layout.n_links else None,
            length_m=float(self._lengths_of(self._ways).sum()),
        )

    def _size_figures(self) -> dict[str, Any]:
        return hop_figures(self.plan, self.ground)

    def present(self, extra: Iterable[str] = ()) -> list[str]:
        rules = self.plan.rules.given.to_check if self.plan.rules else []
        of_rules = [name for name in RULE_LAYERS if name in rules]
        of_rules += self._of_the_ground()
        of_rules += ["places"] * bool(self._directory and self._directory.landmarks)
        return [*self.names(extra), *of_rules, *(STANDING_LAYERS if "built" in rules else ())]

    def _of_the_ground(self) -> Iterable[str]:
        """Name the layers that show where the rules leave a cell or the path unserved."""
        rules = self.plan.rules.given.to_check if self.plan.rules else []
        if "terrain" in rules:
            return "served", "stretches"
        return ["served"] * ("max_range" in rules or "site_range" in rules)

    def records(self) -> dict[str, Table]:
        if self.route.profiles is None:
            return {}
        return {"profiles": profile_table(self.route, self.baseline)}

    def given_points(self) -> tuple[Array, Array]:
        """Add the sites that are off, and any candidates that were given in the sites' CRS."""
        pairs = [super().given_points()]
        rules = self.plan.rules
        if rules is not None:
            pairs.append((rules.spare.points, self._diagram.rows[rules.spare_rows]))
            layers = rules.given.candidates
            if layers and all(layer.crs == self._diagram.source for layer in layers):
                given = np.concatenate([layer.points for layer in layers])
                pairs.append((rules.candidates, given[rules.row]))
        planar, given = map(np.concatenate, zip(*pairs))
        return planar, given

    def _clearances(self) -> dict[str, Array]:
        """The links' column of clearances, if there is terrain."""
        if self.route.profiles is None:
            return {}
        return {"clearance_m": np.array([one.clearance for one in self.route.profiles], float)}

    def _heights(self, steps: Array | slice) -> dict[str, Array]:
        """The columns of ground and mast heights for these sites, if there is terrain."""
        if self.route.profiles is None or self.plan.rules is None:
            return {}
        layout = self.route.layout
        ground = np.full(len(self.roles), np.nan)
        for tail, head, profile in zip(layout.tail, layout.head, self.route.profiles):
            ground[[tail, head]] = profile.ground[[0, -1]]
        return {"ground_m": ground[steps], "mast_m": self.plan.rules.masts.at(layout.points[steps])}

    def _by_the_seam(self, names: Iterable[str]) -> Iterable[str]:
        """Leave out a plan's own layers if it is far from 180°, to keep their styles simple."""
        lonlat = self._diagram.ground.lonlat(self.route.layout.points)
        if abs(lonlat.real).max() > _NEAR_THE_SEAM:
            return names
        return [name for name in names if name in _WIDE_LAYERS]

    def candidates(self) -> Table:
        return candidate_table(self.plan.rules, self._diagram, self.route)

    def no_build(self) -> Table:
        return land_table(self.plan.rules, "no_build", self.route)

    def build_within(self) -> Table:
        return land_table(self.plan.rules, "build_within", self.route)

    def standing_sites(self) -> Table:
        return standing_site_table(self.plan.rules, self.route)

    def standing_links(self) -> Table:
        return standing_link_table(self.plan.rules, self.plan.fates)

    def _roles(self, route: Verified) -> Array:
        """Name the role of each site, as the column `role` has it."""
        roles = self._kinds_of_work(route)
        roles[route.layout.repeats] = AGAIN
        roles[route.layout.terminal] = "end"
        roles[0] = "start"
        return roles

    def _kinds_of_work(self, route: Verified) -> Array:
        roles = np.where(route.layout.movable, "inserted", "secured").astype(object)
        if self.plan.rules is not None:
            roles[np.isin(route.layout.points, self.plan.rules.standing.points)] = "standing"
        return roles

    def listed(self, route: Verified) -> Array:
        """The sites of a layout that have a row in its layers."""
        return route.layout.listed

    def _new_end_columns(self, sites: Array, *, priced: bool = False) -> dict[str, Array]:
        """The columns that mark the ends to be built among these sites, if there are any."""
        if not self._to_build.any():
            return {}
        prices = {"build_price": self._end_prices[sites]} if priced else {}
        return {"to_build": self._to_build[sites], **prices}

    def _site_columns(self, route: Verified, sites: Array) -> dict[str, Any]:
        """The columns that number these sites of a layout."""
        return self._with_routes(route.layout.site_routes[sites], step=route.layout.steps[sites])

    def _link_columns(self, route: Verified) -> dict[str, Any]:
        return self._with_routes(route.layout.link_routes, step=route.layout.steps[1:])

    def _with_routes(self, routes: Array, **columns: Array) -> dict[str, Any]:
        """Add the column `route`, if a backup was asked for."""
        return {**columns, "route": routes} if self._numbers_routes else columns

    def _along_links(self, route: Verified) -> list[Array]:
        """The lines of a path that crosses the door of every link."""
        return along_links(route)

    def _shortened(self, doors: Doors, way: Array) -> Array:
        layout = self.route.layout
        return doors.shortened(way, layout.points[layout.terminal | self.plan.pinned])

    @cached_property
    def _ways(self) -> list[Array]:
        """The lines of the path."""
        ways = self._along_links(self.route)
        rules = self.plan.rules
        if rules is None or not has_shortcuts(rules) or self.route.layout.n_links < 2:
            return ways
        doors = Doors(self._diagram, self.route, rules)
        return [self._shortened(doors, way) for way in ways]

    def _lengths_of(self, ways: list[Array]) -> Array:
        """The metres of each line."""
        a, b = (
            np.concatenate([np.zeros(0, complex), *(way[k] for way in ways)])
            for k in (np.s_[:-1], np.s_[1:])
        )
        line = np.repeat(np.arange(len(ways)), [len(way) - 1 for way in ways] or 0)
        return np.bincount(line, self.metres(a, b), len(ways)).astype(float)

    def _distances(self) -> Array:
        """The metres from site to site, for each link."""
        return self.metres(*self.route.layout.link_ends)

    def _door_widths(self) -> Array:
        a, b = self.route.layout.link_ends
        return door_widths(self.ground, a, b, self.route.links, self.plan.rules)

    def steps(self) -> list[Step]:
        """A record for each site."""
        links = {"door_m": self._door_widths(), **self._clearances()}
        plan = Drawing(self.route.layout, self._ways, self.roles, self._own_columns(), links)
        return steps_of(plan, self._identities, self._diagram.ground, self.figures)

    @cached_property
    def _identities(self) -> list[Identity]:
        if self._directory is None:
            return [Identity()] * len(self.roles)
        return self._directory.of_steps(self.plan)

    def _name_columns(self, sites: Array) -> dict[str, Array]:
        return (
            {}
            if self._directory is None
            else identity_columns([self._identities[k] for k in sites])
        )

    def places(self) -> Table:
        landmarks = self._directory and self._directory.landmarks
        return landmark_table(landmarks, self._diagram, self.route.layout)

    def _own_columns(self) -> dict[str, Array]:
        costs = np.where(self._to_build, self._end_prices, self.route.costs)
        own = {"cost": costs, "pinned": self.plan.pinned, "to_build": self._to_build}
        return own | self._heights(slice(None))

    @cached_property
    def _stretches(self) -> Stretches | None:
        """Under terrain, who serves the path, as if it were a route."""
        rules = self.plan.rules
        if rules is None or rules.surface is None or not self._ways:
            return None
        diagram = self._diagram
        rivals = diagram.sites[: len(diagram.row_of_site)]
        road = Road(pieces_of(self._ways), rivals, rules, 2 * diagram.area.extent, thinned=True)
        sites = self.route.layout.listed
        points = self.route.layout.points[sites]
        found = stretches_of(road, points, road.served_by(points, silent))
        return found._replace(site=np.append(sites, -1)[found.site])

    def listed_stretches(self) -> list[Stretch]:
        return listed_stretches(self._stretches, self.ground)

    def stretches(self) -> Table:
        """The way in pieces, each with the site that serves it."""
        lines, site, metres = self._stretches or ([], NONE, np.zeros(0))
        numbers = self._site_columns(self.route, site)
        numbers = {name: np.ma.array(values, mask=site < 0) for name, values in numbers.items()}
        columns = {"served": site >= 0, "length_m": metres, **numbers}
        return Table("LineString", [wkb.line(line) for line in lines], columns)

    def inserted_sites(self) -> Table:
        """The new sites, each with the row of its candidate if it has one."""
        step = np.flatnonzero(self.roles == "inserted")
        points = self.route.layout.points[step]
        lonlat = self._diagram.ground.lonlat(points)
        columns = {
            **self._site_columns(self.route, step),
            "lon": lonlat.real,
            "lat": lonlat.imag,
            "tolerance_m": np.full(len(step), self.plan.tolerance_m, float),
            "pinned": self.plan.pinned[step],
            "cost": self.route.costs[step],
            **self._heights(step),
        }
        listed = self.plan.rules is not None and bool(self.plan.rules.given.candidates)
        if listed or any(self._identities[k].called for k in step):
            columns |= self._name_columns(step)
        rows = self.route.candidate[step] if listed else None
        return Table("Point", points, columns, rows, "candidate")

    def secured_sites(self) -> Table:
        """The ends, and the existing sites that the plan uses."""
        step = np.intersect1d(np.flatnonzero(self.roles != "inserted"), self.route.layout.listed)
        columns = self._site_columns(self.route, step)
        columns |= {"role": self.roles[step], "pinned": self.plan.pinned[step]}
        columns |= {"cost": self.route.costs[step], **self._heights(step)}
        columns |= self._new_end_columns(step, priced=True) | self._name_columns(step)
        points = self.route.layout.points[step]
        rows = self.plan.rows[step]
        table = Table("Point", points, columns, rows)
        # With no rules, a column of the sites called "cost" keeps its name.
        return table if self.plan.rules else table._replace(yielding=("cost",))

    def disks(self) -> Table:
        """An empty disk for each link, centred where its door is crossed."""
        a, b = self.route.layout.link_ends
        links = self.route.links
        rings = two_arcs(links.gate, links.gate, a, b)
        return polygon_table(
            [[[ring]] for ring in rings],
            **self._link_columns(self.route),
            center_x=links.gate.real,
            center_y=links.gate.imag,
            radius_m=self.metres(links.gate, b),
            door_m=self._door_widths(),
            witness_x=links.witness.real,
            witness_y=links.witness.imag,
            **self._clearances(),
        )

    def path(self) -> Table:
        return self._path(self.route, self._ways)

    def links(self) -> Table:
        """A straight line for each link."""
        lines = [wkb.line(pair) for pair in np.column_stack(self.route.layout.link_ends)]
        columns = {**self._link_columns(self.route), "length_m": self._distances()}
        return Table("LineString", lines, {**columns, **self._clearances()})

    def baseline_path(self) -> Table:
        return self._path(self.baseline, self._along_links(self.baseline) if self.baseline else [])

    def cells(self) -> Table:
        return self._cells(self.route)

    def served(self) -> Table:
        """The cells, each as far as it is within its site's range, and in sight of its mast."""
        sites = self.route.layout.listed
        rules = self.plan.rules
        points = self.route.layout.points[sites]
        metres = np.full(len(sites), np.inf) if rules is None else rules.ranges.at(points)
        regions = within_range(self._diagram.ground, self._own_cells, points, metres)
        if rules is not None and rules.surface is not None:
            regions = in_sight(rules, regions, points, part(self.progress, 0, 0))
        columns = self._site_columns(self.route, sites)
        return polygon_table(
            regions, **columns, role=self.roles[sites], **self._new_end_columns(sites)
        )

    @cached_property
    def _own_cells(self) -> list[Region]:
        return self._cell_regions(self.route, self.route.layout.points[self.route.layout.listed])

    def baseline_cells(self) -> Table:
        return self._cells(self.baseline)

    def _path(self, route: Verified | None, ways: list[Array]) -> Table:
        """A line for each route of the plan or of its baseline, with its hops and its length."""
        hops = [len(sites) - 1 for sites in route.layout.routes()] if route and ways else []
        columns = self._with_routes(
            1 + np.arange(len(ways)), hops=np.array(hops, int), length_m=self._lengths_of(ways)
        )
        return Table("LineString", [wkb.line(way) for way in ways], columns)

    def _cells(self, route: Verified | None) -> Table:
        """The cells of the plan or of its baseline. The table is empty if there is no baseline."""
        if route is None:
            return polygon_table([], **{self.key: NONE}, role=np.zeros(0, object))
        sites = route.layout.listed
        own = route is self.route
        points = route.layout.points[sites]
        regions = self._own_cells if own else self._cell_regions(route, points)
        columns = {**self._site_columns(route, sites), "role": self._roles(route)[sites]}
        return polygon_table(regions, **columns, **(self._new_end_columns(sites) if own else {}))

    def _cell_regions(self, route: Verified, sites: Array) -> list[Region]:
        rings = cells_after(self._diagram, route.layout, sites)
        shapes = clipped(self.toolkit, self._diagram, self._outline, rings)
        return [region_of(self.toolkit, shape) for shape in shapes]

    def diagram(self) -> Table:
        """The cells of the plan and of the other sites around it, after insertion."""
        own = self.route.layout.points
        both = own if self.baseline is None else np.append(own, self.baseline.layout.points)
        others = np.setdiff1d(
            self._diagram.sites[around(self._diagram.sites, both, self._diagram.spacing)], own
        )
        first = self.route.layout.listed
        first = first[np.sort(np.unique(own[first], return_index=True)[1])]
        sites = np.append(own[first], others)
        return polygon_table(
            self._cell_regions(self.route, sites),
            role=np.append(self.roles[first], np.full(len(others), "other", object)),
            site_x=sites.real,
            site_y=sites.imag,
        )

    def wavefront(self) -> Table:
        return self._fronts((leg.wave, leg.chain.hops) for leg in self.plan.solution.legs)

    def build_zones(self) -> Table:
        """The ground on which each step's site may stand. The table is empty under rules."""
        shapes: list[Any] = []
        steps: list[int] = []
        passed = 0
        for leg in [] if self.plan.rules else self.plan.solution.legs:
            shapes += zones(self.toolkit, leg)
            steps += range(passed + 1, passed + leg.chain.hops)
            passed += leg.chain.hops
        return polygon_table(self._within_area(shapes, len(shapes)), step=np.array(steps, int))
