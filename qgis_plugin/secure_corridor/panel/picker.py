"""The map tool: click to place the start and the end, and drag to move them."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsPointXY,
    QgsProject,
    QgsReferencedPointXY,
)
from qgis.gui import QgsMapTool, QgsVertexMarker
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

_GRAB_PIXELS = 12
_SNAP_PIXELS = 8


class Pin:
    """A marker, and the place that it stands for."""

    def __init__(self, canvas: Any, colour: str, shape: Any) -> None:
        self.canvas, self.marker = canvas, QgsVertexMarker(canvas)
        self.marker.setIconType(shape)
        self.marker.setIconSize(18)
        self.marker.setPenWidth(3)
        self.marker.setColor(QColor(colour))
        self.point = QgsReferencedPointXY()
        self.snap = 0.0
        """The distance within which it has yet to snap to a site, in the point's CRS."""

    def drop(self, where: QgsPointXY) -> None:
        crs = self.canvas.mapSettings().destinationCrs()
        self.move(QgsReferencedPointXY(where, crs), _SNAP_PIXELS * self.canvas.mapUnitsPerPixel())

    def move(self, point: QgsReferencedPointXY, snap: float = 0.0) -> None:
        self.point, self.snap = point, snap
        self.redraw()

    def redraw(self) -> None:
        crs = self.canvas.mapSettings().destinationCrs()
        try:
            transform = QgsCoordinateTransform(self.point.crs(), crs, QgsProject.instance())
            self.marker.setCenter(transform.transform(QgsPointXY(self.point.x(), self.point.y())))
            self.marker.updatePosition()
            self.marker.show()
        except QgsCsException:
            self.marker.hide()

    def remove(self) -> None:
        self.canvas.scene().removeItem(self.marker)


class Picker(QgsMapTool):
    changed = pyqtSignal()

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.pins: list[Pin] = []
        """The start, any via sites, and the end."""
        self.adding_via = False
        self._held: Pin | None = None
        self._dragged = False

    def clear(self) -> None:
        for pin in self.pins:
            pin.remove()
        self.pins, self._held = [], None

    def redraw(self) -> None:
        for pin in self.pins:
            pin.redraw()

    def _pin_at(self, event: Any) -> Pin | None:
        def pixels(pin: Pin) -> float:
            return pin.marker.center().distance(event.mapPoint()) / self.canvas().mapUnitsPerPixel()

        nearest = min(self.pins, key=pixels, default=None)
        return nearest if nearest is not None and pixels(nearest) <= _GRAB_PIXELS else None

    def canvasPressEvent(self, event: Any) -> None:
        left = event.button() == Qt.MouseButton.LeftButton
        self._held, self._dragged = self._pin_at(event) if left else None, False

    def canvasMoveEvent(self, event: Any) -> None:
        if self._held is not None:
            self._held.marker.setCenter(event.mapPoint())
            self._dragged = True
        over = self._held or self._pin_at(event)
        self.canvas().setCursor(
            Qt.CursorShape.SizeAllCursor if over else Qt.CursorShape.CrossCursor
        )

    def canvasReleaseEvent(self, event: Any) -> None:
        pin, self._held = self._held, None
        if event.button() == Qt.MouseButton.RightButton:
            pin = self._pin_at(event)
            if pin is None or pin not in self.pins[1:-1]:
                return
            self.pins.remove(pin)
            pin.remove()
        elif event.button() != Qt.MouseButton.LeftButton:
            return
        elif pin is None or (not self._dragged and (len(self.pins) == 1 or self.adding_via)):
            self._new_pin().drop(event.mapPoint())
        elif self._dragged or self._pin_at(event) is not pin:
            pin.drop(event.mapPoint())
        else:
            return
        self.changed.emit()

    def _new_pin(self) -> Pin:
        shapes = QgsVertexMarker.IconType
        if self.adding_via and len(self.pins) >= 2:
            self.pins.insert(-1, Pin(self.canvas(), "#CC79A7", shapes.ICON_CIRCLE))
            return self.pins[-2]
        if len(self.pins) >= 2:
            self.clear()
        look = ("#0072B2", shapes.ICON_BOX) if self.pins else ("#009E73", shapes.ICON_CIRCLE)
        self.pins.append(Pin(self.canvas(), *look))
        return self.pins[-1]
