"""A question, put to the solver. All but the constructors run in the background."""

from __future__ import annotations

import contextlib
import hashlib
import math
import threading
from collections.abc import Iterable
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsPointXY,
    QgsRectangle,
    QgsReferencedPointXY,
)

from ...bridge.source import RasterSource, RuleSources, Source
from ...common import tr
from ...core.common.errors import SspError
from ...core.common.lengths import typed_level
from ...core.common.phrases import name_column
from ...core.common.progress import part
from ...core.rules.earlier_result import SITE_LAYERS, EarlierResult
from ...core.rules.table import Kind, names_of
from ...project import storage
from .anchors import anchored, site_under
from .described import set_aside_note
from .question import MapPoint, Question, RuleValues, crs_text
from .task import Task


class Snapshot:
    def __init__(self, source: Any) -> None:
        self.source = source
        self._digests: dict[tuple[str, ...], str] = {}

    def digest(self, values: Iterable[Any], progress: Any) -> str:
        """Hash the layer's shapes, and those of its fields that these values of rules name."""
        if isinstance(self.source, list):  # Of earlier results.
            return repr([_what_stands(one) for one in self.source])
        if isinstance(self.source, RasterSource):  # Not of its path, as a project may move.
            facts = repr((crs_text(self.source.crs), self.source.voids, self.source.stamp))
            return facts if self.source.uses_nodata else f"{facts} without its own voids"
        fields = tuple(value for value in values if value in self.source.fields.names())
        if fields not in self._digests:
            found = hashlib.sha256(crs_text(self.source.crs).encode())
            request = QgsFeatureRequest().setSubsetOfAttributes(list(fields), self.source.fields)
            for feature in self.source.features(request):
                progress(0)
                found.update(bytes(feature.geometry().asWkb()))
                found.update("|".join(str(feature[field]) for field in fields).encode())
            self._digests[fields] = found.hexdigest()
        return self._digests[fields]


def _what_stands(result: EarlierResult) -> Any:
    """Give what a digest takes of an earlier result.

    A project of format 3 stores a digest of these very values, and so must still come to it.
    """
    if result.summary["format_version"] > 3:
        return result.layers
    sites = []
    for layer in SITE_LAYERS:
        has_masts = layer == "standing_sites" or result.summary.get("terrain")
        for (at, *_), cells in result.layers.get(layer, ()):
            mast = cells.get("mast_m") if has_masts else None
            name = cells.get(name_column(cells))
            sites.append((at.real, at.imag, math.nan if mast is None else mast, name and str(name)))
    lines = (result.layers.get(layer, ()) for layer in ("path", "standing_links"))
    return sites, [vertices for rows in lines for vertices, _ in rows]


class SitesAndArea:
    """The sites and the area, read by the first task that needs them."""

    def __init__(self, make: Any, sites: Source, area: str | Source, context: Any) -> None:
        self.sites = Snapshot(sites)
        self.context = context
        self.area = area if isinstance(area, str) else Snapshot(area)
        self._make = lambda *more: make(sites, area, context, *more)
        self._study: Any = None
        self._lock = threading.Lock()

    def study(self, warn: Any, progress: Any) -> Any:
        with self._lock:
            if self._study is None:
                self._study = self._make(warn, progress)
        return self._study


class Work:
    def __init__(
        self, question: Question, ground: SitesAndArea, layers: dict[str, Snapshot]
    ) -> None:
        self.question = question
        self._ground = ground
        self._layers = layers
        self._path = storage.temporary("result.gpkg")
        self._points = [spot.point for spot in question.markers]
        self._refusals = [(no.spot.point, no.radius_m) for no in question.refusals]
        self.placed: list[MapPoint] = []
        """Each marker once it has snapped."""
        self.digest = ""

    def join(self, task: Task, known: str | None, *, solving: bool) -> Any:
        """Snap the markers, and solve the corridor or tree.

        Returns None if markers are missing, if the features still have the `known` digest, or
        if not `solving`.
        """
        study = self._prepare(task)
        options = self.question.options
        if not self.question.complete:
            return None
        self.digest = self._digest(study, task.report)
        if self.digest == known or not solving:
            return None
        if self.question.routing:
            return self._route(study, task)
        return study.join(
            self._points,
            options.tolerance,
            options.extra_layers(),
            task.notes.append,
            part(task.report, 0.3, 1),
            self._rules(study, task),
            tree=self.question.joining,
        )

    def _route(self, study: Any, task: Task) -> Any:
        along = self.question.along
        if self.question.options.tolerance:
            raise SspError(tr("A route takes no tolerance. Clear it under 'Options'."))
        return study.route(
            self._layers["along"].source if along.layer else self._points,
            (along.min_share, along.max_cost),
            self.question.options.extra_layers(),
            task.notes.append,
            part(task.report, 0.3, 1),
            self._rules(study, task),
        )

    def tradeoff(self, task: Task) -> Any:
        """Find the cheapest corridor for every budget, ignoring the question's own budget."""
        study = self._prepare(task)
        if self.question.options.tolerance:
            task.notes.append(tr("The table leaves out the tolerance, which may cost more."))
        if (rules := self._rules(study, task)) is not None:
            rules = rules._replace(values={k: v for k, v in rules.values.items() if k != "max_new"})
        return study.tradeoff(self._points, task.notes.append, part(task.report, 0.3, 1), rules)

    def reach(self, task: Task) -> Any:
        """Map the hops from the start. Return the outcome and the file that it was written to."""
        study = self._prepare(task)
        limit = self.question.max_hops or None
        outcome = study.reach(
            self._points[0], limit, task.notes.append, part(task.report, 0.3, 0.8)
        )
        return outcome, outcome.write(self._path, part(task.report, 0.8, 1))

    def _prepare(self, task: Task) -> Any:
        """Read the sites if need be, and put each marker on the one that it was meant for."""
        study = self._ground.study(task.notes.append, part(task.report, 0, 0.3))
        if self.question.routing:  # A line's vertices are no sites.
            return study
        points = []
        for spot, clicked in zip(self.question.markers, self._points):
            point = study.snapped(clicked, spot.snap)
            if spot.snap and spot in self.question.via and "candidates" in self._layers:
                point = self._or_candidate(clicked, spot.snap, point)
            points.append(point)
        self.placed = anchored(study, self.question.markers, points, task.notes.append)
        self._points = [spot.point for spot in self.placed]
        return study

    def _or_candidate(self, clicked: Any, radius: float, site: Any) -> Any:
        """Snap a click to the nearest of `site` and the candidates within `radius`.

        A via site must obey the rules, and no hand can hit a candidate exactly.
        """
        source = self._layers["candidates"].source
        context = self._ground.context
        here = QgsPointXY(clicked.x(), clicked.y())
        box = QgsRectangle(here, here).buffered(radius)

        def away(point: Any) -> float:
            back = QgsCoordinateTransform(point.crs(), clicked.crs(), context)
            return here.distance(back.transform(QgsPointXY(point.x(), point.y())))

        with contextlib.suppress(QgsCsException):
            box = QgsCoordinateTransform(clicked.crs(), source.crs, context).transformBoundingBox(
                box
            )
            near = [] if site is clicked else [site]
            for feature in source.features(QgsFeatureRequest(box).setNoAttributes()):
                shape = feature.geometry()
                near += [QgsReferencedPointXY(QgsPointXY(p), source.crs) for p in shape.vertices()]
            return min((point for point in near if away(point) <= radius), key=away, default=site)
        return site

    def _rules(self, study: Any, task: Task) -> RuleSources | None:
        """Gather the question's rules and refusals for the solver, or None if there are none."""
        rules = self.question.rules_in_force
        aside = [set_aside_note(name, why) for name, why in self.question.set_aside.items()]
        refused = [site_under(study, at)[1] for at, metres in self._refusals if not metres]
        if not all(refused):
            task.notes.append(
                tr(
                    "A red mark has no site under it now, so it leaves none out. Right-click it "
                    "to remove it."
                )
            )
        left_out = [key for keys in refused for key in keys]
        forbidden = [(at, metres) for at, metres in self._refusals if metres]
        if rules == RuleValues() and not (left_out or forbidden or aside):
            return None
        given = {name: value for name, value in rules._asdict().items() if value not in ("", None)}
        if "sea_level" in given:
            given["sea_level"] = typed_level(given["sea_level"])
        given.update(
            {name: layer.source for name, layer in self._layers.items() if name != "along"}
        )
        return RuleSources(given, forbidden=forbidden, left_out=left_out, notes=aside)

    def _digest(self, study: Any, progress: Any) -> str:
        """Hash the sites, the area and the rules' layers, to tell if a saved result still holds."""
        rules = self.question.rules_in_force
        sites = self._ground.sites
        area = self._ground.area
        own = [getattr(rules, name) for name in names_of(Kind.COLUMN, Kind.SWITCH)]
        of_sites = [value for value in (rules.secure_cost, *own) if isinstance(value, str)]
        parts = [
            crs_text(sites.source.crs),
            sites.digest(of_sites, progress) if of_sites else "",
            area if isinstance(area, str) else area.digest((), progress),
            *(layer.digest([rules.build_cost, *own], progress) for layer in self._layers.values()),
        ]
        return hashlib.sha256(study.sites.points.tobytes() + repr(parts).encode()).hexdigest()
