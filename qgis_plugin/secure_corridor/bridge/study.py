"""The work itself, for the panel and for Processing."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsReferencedPointXY

from ..common import tr
from ..core.common.arrays import Array
from ..core.common.errors import SspError
from ..core.common.phrases import Identity, listed_notes
from ..core.common.progress import Progress, part
from ..core.ground.diagram import Place
from ..core.questions.budget import Budget
from ..core.questions.pairs import count_unproved, first_notes
from ..core.questions.plan import Warn
from ..core.questions.planner import Planner
from ..core.questions.route import Goal
from ..core.results.kinds import kind_of
from ..core.results.layers.common import Layers
from ..core.results.layers.corridor import CorridorLayers
from ..core.results.layers.reach import ReachLayers
from ..core.results.layers.route import RouteLayers
from ..core.results.layers.tree import TreeLayers
from ..core.results.names import Directory, Landmarks
from ..core.results.output.files import replacing
from ..core.results.output.spreadsheet import write_matrix
from ..core.results.steps import Step, Stretch
from ..core.results.words import no_zones_note, question_of
from ..core.routes.pieces import Lines
from ..core.terrain.sketch import Sketch
from .expressions import matching
from .reading import Sites, as_complex, lines_of, polygons_of, referenced
from .rules import RuleReader, recording
from .sheets import Sheet, sheets_of
from .source import RuleSources, Source
from .toolkit import QgisToolkit, geometry_of
from .writing import write_geopackage


class Outcome(NamedTuple):
    layers: list[str]
    figures: dict[str, Any]
    crs: Any
    sheets: dict[str, Sheet]
    styles: dict[str, str]
    """Each layer's QML."""
    steps: list[Step]
    places: list[tuple[QgsReferencedPointXY, Any]]
    """For each step, where it is, and the bounding box of its cell."""
    sketches: Sequence[Sketch] = ()
    """Under terrain, of the link that leads to each step but the first."""
    stretches: Sequence[Stretch] = ()

    @property
    def title(self) -> str:
        """The name of its group of layers: the kind of plan, and the question that it answers."""
        return f"{kind_of(self.figures).title}: {question_of(self.figures, self.steps)}"

    def write(self, path: Path, progress: Progress) -> Path:
        write_geopackage(path, self.sheets, self.crs, progress)
        return path


class Study:
    """Sites and an area, read once for many questions."""

    def __init__(
        self,
        sites: Source,
        area: str | Source,
        context: Any,
        warn: Warn,
        progress: Progress,
        planar_crs: Any = None,
    ) -> None:
        self.toolkit = toolkit = QgisToolkit(context)
        warn, self._warnings = recording(warn)
        self.sites = Sites(sites, toolkit, warn, progress)
        outline = area if isinstance(area, str) else polygons_of(area, toolkit, warn)[0]
        planar = None if planar_crs is None else toolkit.name(planar_crs)
        self.planner = Planner(toolkit, self.sites.points, self.sites.crs, outline, planar)
        self._landmarks: Landmarks | None = None
        """Towns to show around each plan."""
        self._rules = RuleReader(self.sites, self.planner, toolkit)
        for note in self.planner.notes:
            warn(note)

    def take_landmarks(self, towns: Sites) -> None:
        self._landmarks = Landmarks(towns.names, towns.points, towns.crs)

    def place(self, point: QgsReferencedPointXY) -> Place:
        return Place(point=as_complex(point), crs=self.toolkit.name(point.crs()))

    def snapped(self, point: QgsReferencedPointXY, radius: float) -> QgsReferencedPointXY:
        """The nearest site, if it is within `radius` in the point's own CRS; else the point."""
        place = self.place(point)
        diagram = self.planner.diagram
        crs = place.crs or self.sites.crs
        planar = diagram.project(np.array([place.point]), crs)[0]
        if not radius or not np.isfinite(planar):
            return point
        site = self.sites.points[diagram.row_of_site[abs(diagram.sites - planar).argmin()]]
        seen = self.toolkit.transform(np.array([site]), self.sites.crs, crs)[0]
        if abs(seen - place.point) > radius:
            return point
        return referenced(site, self.sites.source.crs)

    def join(
        self,
        points: Sequence[QgsReferencedPointXY],
        tolerance: float,
        extra: Iterable[str],
        warn: Warn,
        progress: Progress,
        rules: RuleSources | None = None,
        *,
        tree: bool = False,
        called: Sequence[Identity] = (),
    ) -> Outcome:
        """A corridor through the points in turn, or a tree. It no longer depends on the layers.

        `called` identifies each point, if they are features of a layer of their own.
        """
        solve = self.planner.tree if tree else self.planner.corridor
        places = [self.place(point) for point in points]
        places[: len(called)] = [x._replace(identity=one) for x, one in zip(places, called)]
        binding = self._rules.rules(rules, warn, part(progress, 0, 0.05))
        warn, notes = recording(warn)
        plan = solve(
            places, tolerance, warn, part(progress, 0.05, 0.8), binding, self.sites.names.called
        )
        layers = (TreeLayers if tree else CorridorLayers)(
            self.planner, plan, self._source([*self._rules.warnings, *notes]), self._directory()
        )
        return self._with_steps(layers, extra, warn, part(progress, 0.8, 1))

    def route(
        self,
        route: Source | Sequence[QgsReferencedPointXY],
        goal: tuple[float, float | None],
        extra: Iterable[str],
        warn: Warn,
        progress: Progress,
        rules: RuleSources | None = None,
    ) -> Outcome:
        """Serve a layer of lines, or the line through some points. `goal` is as for `Goal`."""
        binding = self._rules.rules(rules, warn, part(progress, 0, 0.05))
        warn, notes = recording(warn)
        if isinstance(route, Source):
            lines = lines_of(route, self.toolkit, warn)
        else:
            places = map(self.place, route)
            diagram = self.planner.diagram
            points = [diagram.project(np.array([x.point]), x.crs or self.sites.crs) for x in places]
            lines = Lines([np.concatenate(points)], diagram.crs, tr("drawn on the map"))
        solving = part(progress, 0.05, 0.9)
        plan = self.planner.route(
            [lines], Goal(*goal), warn, solving, binding, self.sites.names.called
        )
        source = self._source([*self._rules.warnings, *notes])
        layers = RouteLayers(self.planner, plan, source, self._directory())
        return self._with_steps(layers, extra, warn, part(progress, 0.9, 1))

    def tradeoff(
        self,
        points: Sequence[QgsReferencedPointXY],
        warn: Warn,
        progress: Progress,
        rules: RuleSources | None = None,
    ) -> list[Budget]:
        """Find the cheapest corridor between two points for every budget of new sites."""
        places = [self.place(point) for point in points]
        binding = self._rules.rules(rules, warn, part(progress, 0, 0.05))
        return self.planner.tradeoff(
            places, warn, part(progress, 0.05, 1), binding, self.sites.names.called
        )

    def _directory(self) -> Directory:
        candidates = self._rules.candidates
        return Directory(self.sites.names, candidates and candidates.names, self._landmarks)

    def _with_steps(
        self, layers: CorridorLayers, extra: Iterable[str], warn: Warn, progress: Progress
    ) -> Outcome:
        """Build the outcome of a plan, with its steps and where to find each."""
        extra = [name for name in extra if name in layers.optional]
        outcome, tables = self._outcome(layers, extra, progress)
        route = layers.route
        if "build_zones" in tables and layers.plan.rules is not None:
            warn(no_zones_note())
        sites = route.layout.points[layers.listed(route)]
        cells = dict(zip(sites.tolist(), tables["cells"].geometry))
        places = [
            (referenced(point, outcome.crs), geometry_of(cells[point]).boundingBox())
            for point in route.layout.points.tolist()
        ]
        sketches = [profile.sketch() for profile in route.profiles or ()]
        return outcome._replace(
            sheets={k: x._replace(features=list(x.features)) for k, x in outcome.sheets.items()},
            steps=layers.steps(),
            places=places,
            sketches=sketches,
            stretches=layers.listed_stretches(),
        )

    def reach(
        self, start: QgsReferencedPointXY, max_hops: int | None, warn: Warn, progress: Progress
    ) -> Outcome:
        """Grow one wave from a point, and build its map of hops."""
        reach = self.planner.reach(self.place(start), max_hops, warn, part(progress, 0, 0.1))
        layers = ReachLayers(self.planner, reach, self._source())
        return self._outcome(layers, (), part(progress, 0.1, 1))[0]

    def matrix(
        self,
        origins: str,
        destinations: str,
        context: Any,
        path: Path,
        progress: Progress,
        rules: RuleSources | None,
        warn: Warn,
    ) -> int:
        """Write the hops between the sites that two expressions pick, and count the pairs."""
        starts = self._matching(origins, context)
        ends = self._matching(destinations, context)
        binding = self._rules.rules(rules, warn, part(progress, 0, 0))
        self.planner.prepared(self.planner.diagram, binding, part(progress, 0, 0), warn)
        counts = []
        notes: list[str] = []
        for k, origin in enumerate(starts):
            share = part(progress, k / len(starts), (k + 1) / len(starts))
            share(0.0)
            counts.append(self.planner.matrix_row(origin, ends, notes.append, binding, share))
        for note in first_notes(notes):
            warn(note)
        if unproved := sum(map(count_unproved, counts)):
            warn(
                tr(
                    "Pairs that are not proved cheapest: {0}. See the column cost_lower_bound."
                ).format(unproved)
            )
        with replacing(path, overwrite=True) as scratch:
            write_matrix(
                scratch,
                self.sites.names.of(starts),
                self.sites.names.of(ends),
                np.array(counts),
                priced=bool(binding and binding.in_force),
            )
        return len(starts) * len(ends)

    def _matching(self, condition: str, context: Any) -> Array:
        """Find the points whose features meet an expression. Raises if there are none."""
        ids = matching(condition, self.sites.source, context)
        rows = np.flatnonzero(np.isin(self.sites.ids, ids))
        if not len(rows):
            raise SspError(tr('No site meets "{0}". Check its values.').format(condition))
        return rows

    def _source(self, notes: Sequence[str] = ()) -> dict[str, Any]:
        warnings = listed_notes([*self._warnings, *notes])
        return {**self.sites.counts, "source": self.sites.source.name, "warnings": warnings}

    def _outcome(
        self, layers: Layers, extra: Iterable[str], progress: Progress
    ) -> tuple[Outcome, dict[str, Any]]:
        """Build an outcome with no steps, and return it with the core's tables."""
        tables = layers.tables(extra, progress)
        crs = self.toolkit.named_crs(layers.crs)
        sheets = sheets_of(tables, {"site": self.sites, "candidate": self._rules.candidates})
        styled = tables["layer_styles"].columns
        styles = dict(zip(styled["f_table_name"], styled["styleQML"]))
        return Outcome(layers.present(extra), layers.figures, crs, sheets, styles, [], []), tables
