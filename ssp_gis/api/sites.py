"""The caller's frames as the core needs them, and the ways to name a site among them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.common.arrays import Array
from ..core.common.errors import SspError
from ..core.common.phrases import (
    Identity,
    listed_notes,
    no_polygon_note,
    skipped_note,
    unusable_note,
)
from ..core.earth.polygons import Polygons
from ..core.ground.diagram import Place
from ..core.questions.planner import Planner
from ..core.results.names import Landmarks, Names
from ..core.rules import given as core_rules
from ..geo.frames import FrameAttributes
from ..geo.notes import recorded, warn
from ..geo.points import points_of, split_frame
from ..geo.toolkit import GeoToolkit, crs_text
from ..io.report import report_of
from . import lookup
from .rules import Rules, fingerprint, for_core

_IN_PYTHON = "{{{!r}: {!r}}}"
"""How an error shows the way to give a column and its value."""


class Sites:
    """The rows as given, the row of each usable point, and the planner for those points."""

    def __init__(
        self,
        sites: Any,
        area: Any,
        planar_crs: Any,
        name_column: str | None = None,
        id_column: str | None = None,
        places: Any = None,
    ) -> None:
        with recorded() as notes:
            self._take(sites, area, planar_crs)
        self.names = Names(self.attributes, name_column, id_column)
        self.places = None if places is None else self._landmarks(places, "the places")
        """Towns from another layer, in which a name is looked up if no site has it."""
        read = report_of(sites)
        self.warnings = [*(read.warnings if read else ()), *notes]
        """Of reading and preparing them, for every result."""
        self._rules: dict[bytes, tuple[core_rules.GivenRules, list[str]]] = {}

    def _landmarks(self, layer: Any, title: str) -> Landmarks:
        """Take the usable points of another layer, with their names."""
        table, geometry = split_frame(layer, title.capitalize())
        row, points, _ = points_of(np.asarray(geometry.array), table, geometry.crs)
        usable = np.isfinite(points)
        names = self.names.alike(FrameAttributes(table, row[usable], title))
        return Landmarks(names, points[usable], crs_text(geometry.crs))

    def _take(self, sites: Any, area: Any, planar_crs: Any) -> None:
        """Find the usable points, warn of the rest, and make the planner."""
        self.table, geometry = split_frame(sites)
        self.crs = crs = geometry.crs
        read = report_of(sites)
        row, points, _ = points_of(np.asarray(geometry.array), self.table, crs)
        usable = np.isfinite(points)
        skipped = np.zeros(0, int)
        if not usable.all():
            skipped = np.setdiff1d(row, row[usable])
            row = row[usable]
            points = points[usable]
        if len(skipped):
            warn(skipped_note(list(self.table.index[skipped[:5]]), len(skipped)))
        if crs is None and not (read and read.planar):
            warn("The sites have no CRS, so their coordinates are taken as metres on a plane.")
        self.row = row
        self.attributes = FrameAttributes(self.table, row)
        self.planner = Planner(
            GeoToolkit(), points, crs_text(crs), _outline(area, crs), crs_text(planar_crs)
        )
        for note in self.planner.notes:
            warn(note)
        self.source = {"rows_read": len(self.table), "rows_skipped": len(skipped)}
        if read and read.n_points == len(self.table):
            self.source = read.for_summary()

    def record(self, rules: Rules | None = None, notes: Iterable[str] = ()) -> dict[str, Any]:
        """Return the sites' source and all warnings so far, for a result's summary."""
        of_rules = self._rules.get(fingerprint(rules), (None, []))[1] if rules else []
        return {**self.source, "warnings": listed_notes([*self.warnings, *of_rules, *notes])}

    def rules(self, rules: Rules | None) -> core_rules.GivenRules | None:
        """Convert the rules for the core. Equal rules give one object, which is prepared once."""
        if rules is None:
            return None
        if not isinstance(rules, Rules):
            raise SspError(f"The rules must be an ssp_gis.Rules, not {type(rules).__name__}.")
        if (key := fingerprint(rules)) not in self._rules:
            with recorded() as notes:
                made = for_core(rules, self.attributes, self.crs)
            notes[:0] = vars(rules)["_warnings"]
            self._rules = {**dict(list(self._rules.items())[-3:]), key: (made, notes)}
        made = self._rules[key][0]
        if made.unusable:
            warn(unusable_note(made.unusable, all_off=rules.switch_off is True))
        return made

    def place(self, given: Any, role: str) -> Place:
        """Find the site or location that is meant. `role` is what errors call it."""
        if _is_row(given):
            column = next(key for key, v in given.items() if isinstance(v, shapely.Geometry))
            given = gpd.GeoDataFrame([given], geometry=column, crs=self.crs)
        if isinstance(given, gpd.GeoSeries | gpd.GeoDataFrame):
            return self._feature(given, role)
        if isinstance(given, shapely.Geometry):
            if given.geom_type != "Point" or given.is_empty:
                raise SspError(f"The {role} must be a point, not {given.wkt:.40}.")
            return Place(point=complex(given.x, given.y))
        if isinstance(given, Mapping):
            subject = f"The {role} {lookup.describe(given)}"
            return self.look_up(lambda names: lookup.by_values(names, given), subject)
        subject = f"The {role} {given!r}"
        if (rows := lookup.by_label(self.table, given)) is not None:
            return Place(self._one(self.names, rows, subject, _IN_PYTHON))
        if not isinstance(given, str) or not (self.places or lookup.can_name(self.names)):
            column = self.names.name_column or "column"
            raise SspError(
                f"The {role} {given!r:.80} is not a label in the sites' index. Give a label, "
                f"a mapping such as {{{column!r}: value}}, or a shapely Point."
            )
        return self.look_up(lambda names: lookup.by_name(names, given), subject)

    def look_up(
        self, find: Callable[[Names], Array], subject: str, example: str = _IN_PYTHON
    ) -> Place:
        """Take the one site whose row `find` gives, or if it finds none the one of the places."""
        try:
            return Place(self._one(self.names, find(self.names), subject, example))
        except lookup.NotFound as of_sites:
            if self.places is None:
                raise
            try:
                point = self._one(self.places.names, find(self.places.names), subject, example)
            except lookup.NotFound as of_places:
                raise SspError(" ".join(dict.fromkeys([str(of_sites), str(of_places)]))) from None
        return _place_at(self.places, point)

    def _feature(self, given: Any, role: str) -> Place:
        """Locate one row of any layer. Among several sites there, prefer the one with its label."""
        layer = self._landmarks(given, f"the {role}")
        if len(layer.points) != 1:
            raise SspError(
                f"The {role} must be one location, but {len(layer.points):,} were given. "
                "Select a single row that has one."
            )
        there = np.flatnonzero(self.planner.points == layer.points[0])
        own = [k for k in there if self.table.index[self.row[k]] == given.index[0]]
        if own and given.crs == self.crs:
            return Place(int(own[0]))
        # One row cannot show which of its columns is an id, so it brings only its name.
        return _place_at(layer, 0)._replace(
            identity=Identity(layer.names.of(np.zeros(1, int))[0].name)
        )

    def site(self, given: Any, role: str) -> int:
        """Find the existing site that is meant, as its position among the usable points."""
        place = self.place(given, role)
        diagram = self.planner.diagram
        if place.row >= 0:
            return place.row
        (place,) = self.planner.located([place], [role], warn, name=self.names.called)
        if (site := diagram.end(place, role).site) < 0:
            raise SspError(f"A matrix joins existing sites, and none stands at that {role}.")
        return int(diagram.row_of_site[site])

    def _one(self, names: Names, rows: Array, subject: str, example: str) -> int:
        """The one location of these rows, as its position among a layer's usable points."""
        table, row, _ = lookup.frame_behind(names)
        noun = lookup.noun_for(names)
        found = np.flatnonzero(np.isin(row, rows))
        if not len(found):
            raise SspError(f"{subject} has no usable location. Choose another {noun}.")
        points, location = self.planner.points, self.planner.diagram.site_of_row
        if self.places is not None and names is self.places.names:
            points = location = self.places.points
        if len(np.unique(location[found])) > 1:
            key = lookup.key_column(table, rows) if len(rows) > 1 else None
            remedy = "Give its coordinates instead."
            if key is not None:
                value = table[key].iloc[rows[:1]].tolist()[0]
                remedy = f"Pick one, for example {example.format(key, value)}."
            first = found[np.unique(row[found], return_index=True)[1]]
            listed = lookup.candidates(names, row[first], points[first])
            raise SspError(f"{subject} matches several {noun}s: {listed}. {remedy}")
        return int(found[0])


def _place_at(layer: Landmarks, point: int) -> Place:
    identity = layer.names.of(np.array([point]))[0]
    return Place(point=layer.points[point], crs=layer.crs, identity=identity)


def _is_row(given: Any) -> bool:
    """Whether this is what `frame.loc[label]` gives."""
    return type(given) is pd.Series and sum(isinstance(v, shapely.Geometry) for v in given) == 1


def several(given: Any) -> list[Any]:
    """List the places in an argument that may hold none, one or many."""
    if isinstance(given, gpd.GeoSeries | gpd.GeoDataFrame):
        return [given.iloc[[k]] for k in range(len(given))]
    one = isinstance(given, str | Mapping | shapely.Geometry) or not isinstance(given, Iterable)
    one = one or _is_row(given)
    return [] if given is None else [given] if one else list(given)


def _outline(area: Any, crs: Any) -> str | Polygons:
    """Convert the study area for the planner: "hull", "box", or polygons with their CRS."""
    if isinstance(area, str) and area in ("hull", "box"):
        return area
    if isinstance(area, shapely.Geometry):
        area = gpd.GeoSeries([area], crs=crs)
    if not isinstance(area, gpd.GeoSeries | gpd.GeoDataFrame):
        raise SspError(f"The area must be 'hull', 'box' or polygons, not {area!r:.60}.")
    if area.crs is None and crs is not None:
        warn("The study area has no CRS, so it is taken to be in that of the sites.")
    shapes = np.asarray(area.geometry.array)
    shapes = shapes[shapely.get_dimensions(shapes) == 2]
    if 0 < len(shapes) < len(area):
        warn(no_polygon_note(len(area) - len(shapes), "the study area"))
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise SspError("The study area has coordinates that are not numbers. Repair its polygons.")
    return Polygons(list(shapely.to_wkb(shapes, output_dimension=2)), crs_text(area.crs or crs))
