"""Sites and study areas from QGIS features, by the same rules as the library's."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from qgis.core import (
    NULL,
    Qgis,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsReferencedPointXY,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime, QVariant

from ..common import since, tr
from ..core.common import phrases, wkb
from ..core.common.arrays import Array, Region
from ..core.common.errors import SspError
from ..core.common.progress import Progress
from ..core.earth.degrees import CENSUS_CRS, internal_point_columns, usable_degrees
from ..core.earth.polygons import Polygons
from ..core.earth.repair import with_closed_rings
from ..core.questions.plan import Warn
from ..core.routes.pieces import Lines
from ..core.rules.given import lost_zones, wrong_shapes
from .names import DisplayNames
from .source import Source
from .toolkit import QgisToolkit

_POINT, _LINE, _POLYGON = (
    QgsWkbTypes.geometryType(QgsWkbTypes.parseType(n)) for n in ("Point", "LineString", "Polygon")
)
_NO_SHAPES = (Qgis.FeatureRequestFlag if since(36) else QgsFeatureRequest.Flag).NoGeometry


class FeatureAttributes(NamedTuple):
    """The core's `Attributes`, from a source and the feature id of each point or polygon."""

    source: Source
    ids: Array

    @property
    def title(self) -> str:
        return layer_name(self.source)

    @property
    def row(self) -> Array:
        return np.arange(len(self.ids))

    @property
    def distinct_rows(self) -> Array:
        return np.unique(self.ids, return_index=True)[1]

    @property
    def has_own_labels(self) -> bool:
        return False

    @property
    def columns(self) -> list[str]:
        return list(self.source.fields.names())

    def column(self, name: str) -> list[Any] | None:
        """Return a field's value for every shape. QGIS also finds a field by its alias."""
        if (field := self.source.fields.lookupField(name)) < 0:
            return None
        request = QgsFeatureRequest().setFlags(_NO_SHAPES).setSubsetOfAttributes([field])
        found = {f.id(): f.attribute(field) for f in self.source.features(request)}
        values = map(found.get, self.ids.tolist())
        return [None if isinstance(value, QVariant) else value for value in values]  # A null.

    def cells(self, name: str, shapes: Array) -> list[str | None]:
        found = self.fetch(shapes)
        field = self.columns.index(name)
        return [_text(found[k][field]) if k in found else None for k in self.labels(shapes)]

    def labels(self, shapes: Array) -> list[int]:
        return list(self.ids[shapes].tolist())

    def fetch(self, shapes: Array) -> dict[int, list[Any]]:
        """Fetch all the attributes of these shapes' features, by feature id."""
        wanted = set(self.labels(shapes))
        request = QgsFeatureRequest()
        if len(wanted) < len(self.ids) / 2:
            request.setFilterFids(list(wanted))
        return {f.id(): f.attributes() for f in self.source.fetch(request) if f.id() in wanted}


class Sites:
    """The usable points of a source, each with the id of its feature."""

    def __init__(
        self, source: Source, toolkit: QgisToolkit, warn: Warn, progress: Progress
    ) -> None:
        self.source = source
        self._toolkit = toolkit
        self.crs = crs_of(source, toolkit)
        self._internal = internal_point_columns(source.fields.names())
        self._polygons = self._internal_points = 0
        # QGIS shows a GeoPackage's feature id as a first field. It becomes `site_id` instead.
        first = next(iter(source.fields), None)
        self._hidden = int(
            first is not None and first.name() == "fid" and bool(first.constraints().constraints())
        )
        self.fields = list(source.fields)[self._hidden :]
        request = QgsFeatureRequest().setSubsetOfAttributes(
            list(self._internal or ()), source.fields
        )
        ids = []
        points = []
        for k, feature in enumerate(source.features(request)):
            if not k % 1000:
                progress(k / max(source.size, 1))
            for point in self._points(feature, feature.geometry()) or [math.nan]:
                ids.append(feature.id())
                points.append(point)
        self.ids = np.array(ids, np.int64)
        self.points = np.array(points, complex)
        facts = toolkit.describe(self.crs)
        if facts.geographic and len(ids):
            swap = tr("Add the layer again with its X and Y fields exchanged.")
            remedy = tr("Set the right CRS in the layer's properties.")
            self.points.real = usable_degrees(
                self.points.real, self.points.imag, facts.name, swap, remedy
            )
        usable = np.isfinite(self.points)
        skipped = np.setdiff1d(self.ids, self.ids[usable])
        self.counts = {"rows_read": len(np.unique(self.ids)), "rows_skipped": len(skipped)}
        self.ids = self.ids[usable]
        self.points = self.points[usable]
        self.table = FeatureAttributes(source, self.ids)
        self.names = DisplayNames(self.table, source)
        if self._polygons:
            warn(phrases.polygon_note(self._polygons, self._internal_points))
        if len(skipped):
            warn(phrases.skipped_note(skipped[:5].tolist(), len(skipped), "feature"))

    def _points(self, feature: Any, geometry: QgsGeometry) -> list[complex]:
        """A feature's points, or if it has none its largest polygon: the rest only outline it."""
        parts = _parts(geometry)
        points = [as_complex(part.asPoint()) for part in parts if part.type() == _POINT]
        polygons = [part for part in parts if part.type() == _POLYGON]
        if points or not polygons:
            return points
        return [self._within(feature, max(polygons, key=QgsGeometry.area))]

    def _within(self, feature: Any, polygon: QgsGeometry) -> complex:
        """Choose a polygon's point: the Census internal point if it has one, or else any inside."""
        self._polygons += 1
        lon, lat = (_number(feature[name]) for name in self._internal) if self._internal else (0, 0)
        if (lon or lat) and abs(lat) <= 90 and abs(lon) <= 180:
            self._internal_points += 1
            return self._toolkit.transform(np.array([complex(lon, lat)]), CENSUS_CRS, self.crs)[0]
        inside = polygon.pointOnSurface()
        return complex("nan") if inside.isEmpty() else as_complex(inside.asPoint())

    def referenced(self) -> list[QgsReferencedPointXY]:
        return [referenced(point, self.source.crs) for point in self.points]

    def attributes(self, rows: Array) -> dict[int, list[Any]]:
        """Fetch the values of `fields` for these points' features, by feature id."""
        return {key: values[self._hidden :] for key, values in self.table.fetch(rows).items()}

    def texts(self, rows: Array) -> list[str | None]:
        """Read these points' cells in the usual column of names, whatever the display name is."""
        column = phrases.name_column(self.table.columns)
        return [None] * len(rows) if column is None else self.table.cells(column, rows)


def _parts(geometry: QgsGeometry) -> list[QgsGeometry]:
    """Split multipoints, multilines and collections. A multipolygon stays whole."""
    if geometry.isEmpty():
        return []
    if geometry.isMultipart() and geometry.type() != _POLYGON:
        return [piece for part in geometry.asGeometryCollection() for piece in _parts(part)]
    return [geometry]


def _text(value: Any) -> str | None:
    """Show a cell as text, with dates in ISO form, or return None if it is empty."""
    if value is None or value == NULL:
        return None
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate) or None
    return str(value) or None


def as_complex(point: QgsPointXY) -> complex:
    return complex(point.x(), point.y())


def referenced(point: complex, crs: Any) -> QgsReferencedPointXY:
    return QgsReferencedPointXY(QgsPointXY(point.real, point.imag), crs)


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return math.nan


def crs_of(source: Source, toolkit: QgisToolkit) -> str:
    """Return the core's text for a source's CRS. Raises if it has none."""
    name = toolkit.name(source.crs)
    if name is None:
        raise SspError(
            tr("The layer '{0}' has no CRS. Set one in its properties.").format(source.name)
        )
    return name


def polygons_of(
    source: Source, toolkit: QgisToolkit, warn: Warn, rule: str | None = None
) -> tuple[Polygons, Array]:
    """A source's polygons, flat, closed and without curves, and their feature ids.

    A feature that has none is skipped with a note. But a line in the layer of a `rule` is an
    error, and so is forbidden ground that cannot be read.
    """
    crs = crs_of(source, toolkit)
    shapes = []
    ids = []
    skipped = []
    unreadable = []
    for feature in source.features(QgsFeatureRequest().setNoAttributes()):
        parts = _parts(feature.geometry())
        regions = [_region(part) for part in parts if part.type() == _POLYGON]
        if rule and not regions and any(part.type() == _LINE for part in parts):
            raise wrong_shapes(layer_name(source), "lines", "polygons")
        if not parts or any(region is None for region in regions):
            unreadable.append(feature.id())
        if not any(regions):
            skipped.append(feature.id())
        for region in filter(None, regions):
            shapes.append(wkb.polygons(region))
            ids.append(feature.id())
    if unreadable and rule == "no_build":
        raise lost_zones(layer_name(source), unreadable)
    if skipped:
        warn(phrases.no_polygon_note(len(skipped), layer_name(source)))
    return Polygons(shapes, crs), np.array(ids, np.int64)


def lines_of(source: Source, toolkit: QgisToolkit, warn: Warn) -> Lines:
    """Read a route's lines, flat and without curves. A feature with none is skipped with a note."""
    crs = crs_of(source, toolkit)
    lines = []
    skipped = 0
    for feature in source.features(QgsFeatureRequest().setNoAttributes()):
        parts = [part for part in _parts(feature.geometry()) if part.type() == _LINE]
        lines += [np.array(list(map(as_complex, part.asPolyline())), complex) for part in parts]
        skipped += not parts
    if skipped:
        warn(tr("Skipped {0} of the route with no line.").format(phrases.count(skipped, "feature")))
    return Lines(lines, crs, source.name)


def _region(polygon: QgsGeometry) -> Region | None:
    straight = polygon.constGet().segmentize()
    straight.dropZValue()
    straight.dropMValue()
    return with_closed_rings(wkb.read_polygons(bytes(straight.asWkb())))


def layer_name(source: Source) -> str:
    return tr("the layer '{0}'").format(source.name)


def check_shapes(source: Source, wanted: str) -> None:
    kinds = {_POINT: "points", _LINE: "lines", _POLYGON: "polygons"}
    if (found := kinds.get(QgsWkbTypes.geometryType(source.kind), wanted)) != wanted:
        raise wrong_shapes(layer_name(source), found, wanted)
