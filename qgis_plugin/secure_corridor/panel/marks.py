"""Draw a question on the map: its markers, its forbidden ground and the sites left out."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDistanceArea,
    QgsGeometry,
    QgsPointXY,
)
from qgis.gui import QgsRubberBand, QgsVertexMarker
from qgis.PyQt.QtGui import QColor

from .asking.question import MapPoint, Question, Refusal, all_seen_in

_SHAPES = QgsVertexMarker.IconType
START = ("#009E73", _SHAPES.ICON_CIRCLE)
VIA = ("#CC79A7", _SHAPES.ICON_CIRCLE)
END = ("#0072B2", _SHAPES.ICON_BOX)


class Marks:
    def __init__(self, canvas: Any) -> None:
        self._canvas = canvas
        self._items: list[Any] = []

    def draw(self, question: Question) -> None:
        """Replace all marks on the map with this question's refusals and markers."""
        for item in self._items:
            self._canvas.scene().removeItem(item)
        self._items = []
        crs = self._canvas.mapSettings().destinationCrs()
        for refusal in question.refusals:
            if (centre := refusal.spot.seen_in(crs)) is not None:
                self._band(QgsGeometry.fromPointXY(centre), 3)
                if refusal.radius_m:
                    self._band(outline(refusal, crs), 1).setFillColor(QColor(200, 0, 0, 50))
        looks = [START] * len(question.markers)
        if question.routing:
            vertices = [x for x in all_seen_in(question.markers, crs) if x is not None]
            if len(vertices) > 1:
                self._band(QgsGeometry.fromPolylineXY(vertices), 1).setColor(QColor(START[0]))
        elif not question.joining:
            looks = [START] * bool(question.start) + [VIA] * len(question.via) + [END]
        for centre, look in zip(all_seen_in(question.markers, crs), looks):
            if centre is not None:
                self.marker(centre, *look)

    def marker(self, centre: QgsPointXY, colour: str, shape: Any) -> None:
        """Add one marker, which stays until the next `draw`."""
        marker = QgsVertexMarker(self._canvas)
        marker.setIconType(shape)
        marker.setIconSize(18)
        marker.setPenWidth(3)
        marker.setColor(QColor(colour))
        marker.setCenter(centre)
        self._items.append(marker)

    def _band(self, shape: QgsGeometry, width: int) -> Any:
        """Add a red cross for a point, or a red outline for a polygon, and return it."""
        band = QgsRubberBand(self._canvas, shape.type())
        band.setIcon(QgsRubberBand.IconType.ICON_X)
        band.setIconSize(10)
        band.setColor(QColor(200, 0, 0))
        band.setWidth(width)
        band.setToGeometry(shape, None)
        self._items.append(band)
        return band


def outline(refusal: Refusal, crs: Any) -> QgsGeometry:
    """The forbidden circle on the ground, as a CRS shows it."""
    earth = QgsDistanceArea()
    ring = []
    earth.setEllipsoid("WGS84")
    if (centre := refusal.spot.seen_in(QgsCoordinateReferenceSystem("EPSG:4326"))) is not None:
        for k in range(48):
            point = earth.computeSpheroidProject(centre, refusal.radius_m, k * math.tau / 48)
            ring.append(MapPoint(point.x(), point.y(), "EPSG:4326").seen_in(crs))
    return QgsGeometry.fromPolygonXY([[point for point in ring if point is not None]])
