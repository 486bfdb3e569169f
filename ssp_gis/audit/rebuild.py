"""Check a stored corridor against the sites file.

Only its sites, the points where it crosses doors, and its boundary are taken from the file. Those
are verified, every layer is made from them afresh, and what that cannot confirm is named.
"""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import pyproj
import shapely

from ..core.common.arrays import NONE, Array, as_points, as_xy, computable, kd_tree, ulp
from ..core.common.errors import SspError, VerificationError
from ..core.common.margins import MOST_DRIFT_M, proved_bound
from ..core.common.phrases import length, price
from ..core.common.progress import silent
from ..core.common.toolkit import region_of
from ..core.earth.area import Area
from ..core.earth.polygons import Polygons
from ..core.earth.projection import Ground
from ..core.earth.round_trip import check_sample
from ..core.ground.mesh import End
from ..core.questions.corridors.earlier import fates_of
from ..core.questions.plan import Plan, tolerance_of
from ..core.questions.planner import Planner
from ..core.results.layers.common import STANDING_LAYERS
from ..core.results.layers.corridor import CorridorLayers
from ..core.results.layers.tables import Table
from ..core.results.layers.tree import TreeLayers
from ..core.results.summary import TERRAIN_FIGURES
from ..core.rules.planar import PlanarRules
from ..core.rules.staging import staged
from ..core.terrain.raster import Raster
from ..core.terrain.surface import Surface
from ..core.verify.doors import link_name
from ..core.verify.limits import link_ranges, ranges_at
from ..core.wave.baseline import Baseline
from ..core.wave.chain import Layout
from ..core.wave.solution import Solution, Verified, verified
from ..geo.notes import warn
from ..geo.points import split_frame
from ..geo.toolkit import GeoToolkit, crs_text
from ..io.outline import Outline, baseline_of, outline_of
from ..io.stored import Stored
from ..io.upgrade import Redefined
from .compare import compare
from .profiles import check_profiles
from .rules import stored_rules

_REPORTED = (
    "n_inserted",
    "tolerance_m",
    "tolerance_ignores",
    "longest_link_m",
    "terrain",
    "frequency_mhz",
    "sight_margin_m",
    "least_clearance_m",
    "cost",
    "n_new_ends",
    "total_cost",
    "rules",
)
"""The figures that an audit returns, as it has measured them."""
_SIGHT = ("served_share", "longest_gap_m", "traveller_height_m")
_SAME_TOLERANCE = 1e-3
"""A stored tolerance that is within this share of the measured one stands."""
_SAME_RANGE = 1 + 1e-6
_SAME_RADIUS = 1 - 1e-9
"""The factors by which rounding may stretch a stored disk, or let a site into it."""
_MOST_VIA = 1e9
RECORDS = [
    "the sites' names, ids and attributes [shown_name, shown_id, site_id]",
    "how many rows were read, skipped or merged [rows_read, rows_skipped, rows_unusable, "
    "duplicates_merged]",
    "the names of the source files, the warnings and the version [source_rules]",
    "the CRS in which a reopened plan shows its layers [sites_crs]",
]


def in_words(unchecked: list[str]) -> str:
    """What was not checked, for people. Programs get its columns and layers too, in brackets."""
    return "; ".join(item.partition(" [")[0] for item in unchecked)


def audit(stored: Stored, sites: Any, raster: Raster | None = None) -> dict[str, Any]:
    """Raise `VerificationError` at the first fault; otherwise return what was measured."""
    return _Audit(stored, sites, raster).figures()


def in_plane(stored: Stored, sites: Any, ground: Ground) -> Array:
    """Project the sites into the result's plane. Any with no place there are not finite."""
    given = points = as_points(shapely.get_coordinates(sites.geometry.array))
    projected = stored.crs is not None and stored.crs.is_projected
    if projected and sites.crs is not None and sites.crs != stored.crs:
        points = ground.toolkit.transform(given, sites.crs.to_wkt(), str(crs_text(stored.crs)))
        check_sample(ground, given, sites.crs.to_wkt(), points)
    if not np.isfinite(points).any():
        raise VerificationError("None of the sites lies in the corridor's plane.")
    return points


def stored_area(stored: Stored) -> tuple[Area, str | Polygons]:
    """Read the study area, and also give it as a planner takes it."""
    toolkit = GeoToolkit()
    outline = list(stored.layers["study_area"].geometry.to_wkb())
    if len(outline) != 1:
        raise VerificationError("The study_area layer must hold one polygon.")
    kind = stored.summary.get("area")
    area = Area(region_of(toolkit, toolkit.shapes(outline)[0]))
    return area, kind if kind in ("hull", "box") else Polygons(outline, None)


def stored_surface(
    stored: Stored, raster: Raster | None, rules: PlanarRules | None, area: Area
) -> Surface | None:
    """The raster's ground. The file was solved, so what lies below the sea is in no doubt."""
    if raster is None:
        return None
    if rules is None or not stored.text("terrain"):
        raise SspError("This result was solved without terrain. Leave out --terrain.")
    level = rules.given.sea_level
    return Surface(raster, rules.ground, area, False if level is None else level)


class _Audit:
    def __init__(self, stored: Stored, sites: Any, raster: Raster | None) -> None:
        self.raster = raster
        self.stored = stored
        self.toolkit = GeoToolkit()
        self.is_tree = not stored.kind.is_chain
        self.unchecked = [f"that no {stored.kind.label.lower()} is shorter or cheaper"]
        self.outline, self.marks = outline_of(stored)
        self.own = self.outline.layout
        self.points = self.own.points
        projected = stored.crs is not None and stored.crs.is_projected
        self.ground = Ground(self.toolkit, crs_text(stored.crs))
        crs = crs_text(stored.crs) if projected else None
        rows = in_plane(stored, sites, self.ground)
        table = split_frame(sites)[0][np.isfinite(rows)]
        rows, self.drift = self._matched(rows[np.isfinite(rows)])
        self.rounding = 64 * ulp(self.points)
        self.area, kind = stored_area(stored)
        self.planner = Planner(self.toolkit, rows, crs, kind, crs)
        self.diagram = self.planner.diagram.changed(area=self.area, guards=stored.points("guards"))
        self.version = stored.number("format_version")
        self.redefined_columns = {name for one in stored.redefined for name in one.columns}
        self.priced = self.version > 1
        self.own_cost = "cost" in [str(name).strip().lower() for name in table.columns]
        rules = stored_rules(stored, table) if self.priced else None
        self.rules = self.planner.prepared(self.planner.diagram, rules, silent)
        if self.rules is not None:
            stops = self.points[self.own.terminal | self.marks.pinned]
            self.diagram, self.rules = staged(self.diagram, self.rules, stops)
        self.same_sites = self.planner.n_sites == stored.number("n_sites")
        self._surface = stored_surface(stored, raster, self.rules, self.area)
        # Far corners of a cell move by many times what its neighbours do.
        self.slack = 100 * self.drift + self.rounding + self.area.slack / 1000

    def _matched(self, rows: Array) -> tuple[Array, float]:
        """Lay the file's sites onto the secured ones: return them, and the mismatch left."""
        steps = np.flatnonzero(self.marks.listed)
        tree = kd_tree(rows)
        gap = tree.query(as_xy(self.points[steps]))[0]
        shortest = abs(self.points[1:] - self.points[self.own.tail]).min(initial=np.inf)
        allowed = min(MOST_DRIFT_M / self.ground.unit, 1e-3 * shortest)
        if (far := gap > allowed).any():
            step = int(steps[far.argmax()])
            raise VerificationError(
                f"{link_name(max(step - 1, 0))} fails: the sites file has no site where step "
                f"{step} is."
            )
        of_baseline = [line[::2] for line in self.stored.lines("baseline_path")]
        others = np.setdiff1d(np.concatenate([self.points, *of_baseline]), self.points)
        known = np.append(self.points[steps], others)
        gap, nearest = tree.query(as_xy(known))
        known, nearest, gap = (column[gap <= allowed] for column in (known, nearest, gap))
        if not gap.any():
            return rows, 0.0
        shift = (known - rows[nearest]).mean()  # Another install's datum shift.
        drift = max(abs(known - rows[nearest] - shift).max(), 1e-3 * gap.max())
        moved = rows + shift
        for point, row in zip(known, nearest, strict=True):
            moved[rows == rows[row]] = point
        return moved, float(drift)

    def figures(self) -> dict[str, Any]:
        """Verify the plan, compare each layer with a fresh one, and return what was measured."""
        stored = self.stored
        route = self._route(self.outline, "")
        solution = Solution(self.diagram, route, self._baseline(), [], self._bound(route))
        plan = self._plan(solution)._replace(fates=self._fates(solution))
        layers = (TreeLayers if self.is_tree else CorridorLayers)(self.planner, plan, {})
        self._check_boundary()
        for name in layers.standard:
            self._compare(name, layers.table(name))
        if self.rules is not None:
            self.unchecked.append(
                "that these are the rules you gave, which candidate each site is, and the hops "
                "with no rules [candidate_id, hops_without_rules]"
            )
        if "places" in stored.layers:
            self.unchecked.append("the towns on the map [places]")
        compared = set(STANDING_LAYERS)
        if stored.text("terrain"):
            self.unchecked.append(f"what sees the masts [served, stretches, {', '.join(_SIGHT)}]")
        else:
            compared.add("served")
        for name in compared & set(layers.present()) & set(stored.layers):
            self._compare(name, layers.table(name))
        for name, table in layers.records().items():
            self._compare(name, table)
        if note := self.ground.distortion(self.points):
            warn(note)
        if stored.text("terrain_unit"):
            self.unchecked.append(
                f"how the terrain and the masts were read [{', '.join(TERRAIN_FIGURES)}]"
            )
        if stored.text("terrain") and self.raster is None:
            self.unchecked.append("that the stored profiles are the real ground: give --terrain")
        self._check_summary(layers)
        if more := sorted(set(stored.names) - {*stored.layers, "layer_styles"}):
            titles = " and ".join(more).replace("_", " ")
            self.unchecked.append(f"the optional {titles} [{', '.join(more)}]")
        return {
            "hops": route.layout.n_links,
            **{name: layers.figures[name] for name in _REPORTED},
            "not_checked": self.unchecked + RECORDS,
        }

    def _compare(self, name: str, fresh: Table) -> None:
        """Compare a layer, but for what the file's format defined otherwise."""
        stored = self.stored.layers[name]
        other = self.redefined_columns
        if name in other:
            return
        fresh = fresh.beside(["cost"] * self.own_cost)
        columns = {key: values for key, values in fresh.columns.items() if key not in other}
        if "repeats" in other and "step" in columns:
            stored = stored[stored["step"].isin(columns["step"])]
        compare(name, stored, fresh._replace(columns=columns), self.slack, self.ground.unit)

    def _fates(self, solution: Solution) -> Array:
        """Work out what became of the earlier links, or else take the file's word for it."""
        if self.rules is None or not self.rules.given.built:
            return NONE
        stored = self.stored.layers["standing_links"]["fate"].to_numpy(object)
        if len(stored) != len(self.rules.standing.links):
            raise VerificationError(
                "The standing_links layer does not hold each earlier link once."
            )
        self.unchecked.append("that the standing sites are really built")
        if self.rules.given.terrain or self.rules.given.site_range:
            self.unchecked.append("which earlier links still hold")
            return stored
        return fates_of(solution, self.rules)

    def _route(self, outline: Outline, of: str) -> Verified:
        """Verify its links, and that it crosses each door at the centre of an empty disk."""
        sites = self.diagram.sites
        layout, gates = outline
        points = layout.points
        gap, site = kd_tree(sites).query(as_xy(points))
        site[layout.movable | (gap > self.diagram.resolution + 4 * self.drift)] = -1
        others = np.append(np.delete(sites, site[site >= 0]), self.diagram.guards)
        hints = np.where(computable(layout.witness), layout.witness, np.nan)
        layout = layout._replace(site=site, witness=hints)
        try:
            # The secured sites lie exactly on the file's, so the verifier knows them.
            route = verified(self.diagram, layout, self.rules, self.drift)
        except VerificationError as error:
            link = getattr(error, "link", 0)
            text = str(error).replace(link_name(link), self._link_name(layout, link))
            raise VerificationError(f"{of}{text}") from None
        links = route.links
        tree = kd_tree(np.append(others, np.unique(points)))  # A site may be passed twice.
        a, b = layout.link_ends
        crossed = _empty(tree, gates, a, b, 4 * self.drift + self.rounding, 1)
        if self.rules is not None:
            needed = ranges_at(self.ground, a[crossed], b[crossed], gates[crossed])
            crossed[crossed] = needed <= link_ranges(self.rules, a, b)[crossed] * _SAME_RANGE
            if self.rules.given.terrain:
                check_profiles(self.rules, route, self._surface, of)
        for end in (a, b):
            crossed[crossed] = self.area.covers_segments(end[crossed], gates[crossed])
        proved = _empty(tree, hints, a, b, 4 * self.drift + self.rounding, 3) | (links.room == 0)
        for sound, what in ((crossed, "disk"), (proved, "witness")):
            if not sound.all():
                name = self._link_name(layout, int(sound.argmin()))
                raise VerificationError(
                    f"{of}{name} fails: its stored {what} is not an empty disk around both sites."
                )
        return route._replace(links=links._replace(gate=gates, witness=hints))

    def _link_name(self, layout: Layout, link: int) -> str:
        if self.is_tree or link < layout.hops:
            return link_name(link, tree=self.is_tree)
        return f"{link_name(link - layout.hops)} of route 2"

    def _bound(self, route: Verified) -> float:
        """Fit the stored lower bound to the cost. Only a search could confirm it."""
        bound = self.stored.number("cost_lower_bound")
        cost = route.cost
        if self.priced:
            self.unchecked[0] += " than the stated bound [cost_lower_bound]"
        return proved_bound(bound, cost) if bound >= 0 else cost

    def _baseline(self) -> Verified | None:
        """Verify the stored baseline and, if no rule or via site applies, that none is shorter."""
        route = None
        if (baseline := baseline_of(self.stored, self.outline, self.marks)) is not None:
            points = baseline.layout.points
            pins = self.points[self.marks.pinned | self.own.terminal]
            route = self._route(baseline, "In the baseline: ")
            usable = (route.layout.site >= 0) | np.isin(points, pins)
            if self.rules is not None:
                usable |= self.rules.spare.holds(points)
            if not (usable.all() and np.isin(pins, points).all()):
                raise VerificationError("The baseline_path does not run over existing sites.")
        if self.marks.pinned.any() or self.rules or self.is_tree or not self.same_sites:
            self.unchecked.append("that no baseline is shorter or cheaper")
            return route
        gap, site = kd_tree(self.diagram.sites).query(as_xy(self.points[[0, -1]]))
        site[gap > self.diagram.resolution + 4 * self.drift] = -1
        ends = [End(p, k) for p, k in zip(self.points[[0, -1]], site, strict=True)]
        best = Baseline(self.diagram.mesh, ends[0]).chain_to(ends[1])
        if best is not None and (route is None or best.hops < route.layout.n_links):
            raise VerificationError(f"The baseline_hops should be {best.hops}: a route has so few.")
        return route

    def _plan(self, solution: Solution) -> Plan:
        """The figures that only the question could settle are taken as given, within bounds."""
        stored = self.stored
        n_links = solution.route.layout.n_links
        hops = n_links if self.is_tree else self.own.hops
        claimed = stored.number("tolerance_m")
        found = tolerance_of(self.diagram, solution)
        is_todays = "tolerance_m" not in self.redefined_columns
        if self.own.movable.any():
            margin = _SAME_TOLERANCE * found + (4 * self.drift + self.rounding) * self.ground.unit
            if claimed > found + margin and is_todays:
                raise VerificationError(
                    f"{link_name(int(solution.route.links.room.argmin()))} is open, but is shown "
                    f"to allow only {found:.3g} m of the {claimed:.3g} m of tolerance claimed."
                )
            found = claimed if abs(claimed - found) <= margin else found
        required = stored.number("tolerance_required_m")
        extra = stored.number("hops_for_tolerance")
        if not 0 <= required <= (found if is_todays else claimed):
            raise VerificationError("The tolerance_required_m of the summary is not met.")
        extra = int(extra) if required and 0 <= extra < hops else 0
        if required:
            self.unchecked.append(
                "the tolerance that was asked for, and the hops that it cost "
                "[tolerance_required_m, hops_for_tolerance]"
            )
        pins = int(self.marks.pinned.sum())
        n_via = stored.number("n_via")
        if pins and self.is_tree:
            raise VerificationError("A tree has no pinned sites.")
        if pins and pins < n_via < _MOST_VIA:  # Several via sites may be one.
            self.unchecked.append("the number of via sites [n_via]")
            pins = int(n_via)
        rows = np.full(n_links + 1, -1)
        tolerance = None if np.isinf(found) else found
        free = stored.number("hops_without_rules") if self.rules else hops - extra
        return Plan(
            solution,
            rows,
            self.marks.pinned,
            tolerance,
            required,
            hops - extra,
            pins,
            self.rules,
            int(free) if free >= 0 else None,
        )

    def _check_boundary(self) -> None:
        """Raise unless the guards line the study area, and a padded area is the sites' own."""
        fresh = self.planner.diagram
        guards = self.diagram.guards
        edge = self.stored.layers["study_area"].geometry.iloc[0].boundary
        shapely.prepare(edge)
        on_edge = shapely.dwithin(edge, shapely.points(as_xy(guards)), self.slack)
        if not on_edge.all() or 2 * len(guards) < len(fresh.guards):
            raise VerificationError("The guards do not stand all along the study area's boundary.")
        if not (fresh.area.padding and self.same_sites):
            self.unchecked.append("the study area, which is taken as given [study_area]")
        else:
            drawn = shapely.linearrings(as_xy(fresh.area.rings[0]))
            # A site more or less on the hull changes how finely its corners are rounded.
            if shapely.hausdorff_distance(edge, drawn) > self.slack + 0.1 * fresh.spacing * bool(
                self.drift
            ):
                raise VerificationError(f"The study_area is not the sites' {self.planner.area}.")
        if len(fresh.guards) != len(guards) or (abs(fresh.guards - guards) > self.slack).any():
            self.unchecked.append("where on the boundary the guards stand")

    def _check_summary(self, layers: CorridorLayers) -> None:
        """Compare each figure that the file's format recorded, and warn of any redefined."""
        stored = self.stored
        table = layers.summary()
        recorded = [name for name, x in layers.figure_kinds.items() if x.since <= self.version]
        names = [x for x in (*recorded, "area") if x != "rows_unusable"]
        if stored.text("terrain"):
            names = [x for x in names if x not in (*TERRAIN_FIGURES, *_SIGHT)]
        for one in stored.redefined:
            names = [name for name in names if name not in one.figures]
            warn(_restated(one, stored, layers.figures))
        columns = {name: table.columns[name] for name in names}
        fresh = table._replace(columns=columns)
        compare("summary", stored.layers["summary"], fresh, self.slack, self.ground.unit)
        if not _same_plane(stored.summary.get("planar_crs"), self.ground.crs, self.points[0]):
            raise VerificationError("The planar_crs of the summary is not that of the layers.")
        if not self.same_sites:
            self.unchecked.append(
                f"the number of sites, as these are {self.planner.n_sites:,} and the plan was made "
                f"among {stored.number('n_sites'):,.0f} [n_sites]"
            )


def _restated(redefined: Redefined, stored: Stored, figures: dict[str, Any]) -> str:
    """Say what a figure meant when it was stored, and give today's value where that differs."""
    said = [f"When this file was written, {redefined.how}."]
    for name in redefined.figures:
        then = stored.number(name)
        now = figures.get(name)
        if name in ("cost_lower_bound", "optimal") or now is None or np.isclose(then, now, 1e-3):
            continue
        shown = length if name.endswith("_m") else price
        said.append(f"Its {name} is {shown(then)}, and by today's rules {shown(now)}.")
    return " ".join(said)


def _empty(tree: Any, centre: Array, a: Array, b: Array, slack: float, rank: int) -> Array:
    """Mark the disks around `a` and `b` that have fewer than `rank` points inside."""
    known = computable(centre)
    centre = np.where(known, centre, 0)
    radius = np.maximum(abs(centre - a), abs(centre - b))
    return known & (tree.query(as_xy(centre), [rank])[0][:, 0] >= radius * _SAME_RADIUS - slack)


def _same_plane(stated: Any, crs: str | None, point: complex) -> bool:
    """PROJ strings of one CRS differ from install to install, but not in what they do."""
    if crs is None or not isinstance(stated, str):
        return crs is None and not isinstance(stated, str)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            one, other = (
                complex(*pyproj.Proj(text)(point.real, point.imag, inverse=True))
                for text in (stated, crs)
            )
    except pyproj.exceptions.ProjError:
        return False
    return one == other or abs(one - other) < 1e-6
