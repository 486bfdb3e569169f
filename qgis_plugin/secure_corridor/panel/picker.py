"""The map tool: click to place markers, drag to move or pin, right-click to say no."""

from __future__ import annotations

import math
from typing import Any, Callable, NamedTuple

from qgis.core import QgsReferencedPointXY
from qgis.gui import QgsMapTool
from qgis.PyQt.QtCore import Qt, pyqtSignal

from ..common import tr
from ..core.common.phrases import length
from .asking.answer import Row
from .asking.question import MapPoint, Refusal, all_seen_in
from .asking.state import State
from .marks import VIA, Marks, outline

_GRAB_PIXELS = 12
_SNAP_PIXELS = 8
_SHAKE_PIXELS = 3


class _Hit(NamedTuple):
    kind: str
    """A "marker" or a "refusal", or a step's role."""
    number: int


class Picker(QgsMapTool):
    """The map tool that edits the question. `steps` returns the steps of the result on show."""

    idle_click = pyqtSignal(str)
    """A click did nothing, and this says why."""

    def __init__(self, canvas: Any, state: State, steps: Callable[[], list[Row]]) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._state = state
        self._steps = steps
        self._marks = Marks(canvas)
        self.adding_via = False
        self._held: _Hit | None = None
        self._pressed: Any = None
        self._dragged = False
        state.changed.connect(self.let_go)

    def let_go(self, *_: Any) -> None:
        self._held = None

    def draw(self, question: Any) -> None:
        self._marks.draw(question)

    def _crs(self) -> Any:
        return self.canvas().mapSettings().destinationCrs()

    def _pixels(self, spots: list[MapPoint], point: Any) -> list[float]:
        """Measure the pixels from a point of the canvas to each spot; infinite if unknown."""
        unit = self.canvas().mapUnitsPerPixel()
        return [
            math.inf if seen is None or point is None else seen.distance(point) / unit
            for seen in all_seen_in(spots, self._crs())
        ]

    def _grabbed(self, event: Any) -> _Hit | None:
        """Find the marker or new site to drag. Only a corridor can pin a site."""
        return self._hit(event, "marker", *["inserted"] * self._state.question.is_corridor)

    def _hit(self, event: Any, *kinds: str) -> _Hit | None:
        """The nearest thing under the mouse."""
        question = self._state.question
        things = {_Hit("marker", k): spot for k, spot in enumerate(question.markers)}
        things.update({_Hit("refusal", k): no.spot for k, no in enumerate(question.refusals)})
        things.update(
            {
                _Hit(step.role, k): spot
                for k, (step, spot, _) in enumerate(self._steps())
                if not step.pinned
            }
        )
        wanted = [hit for hit in things if hit.kind in kinds]
        away = dict(zip(wanted, self._pixels([things[hit] for hit in wanted], event.mapPoint())))
        return min((k for k in away if away[k] <= _GRAB_PIXELS), key=away.__getitem__, default=None)

    def _spot(self, event: Any) -> MapPoint:
        snap = _SNAP_PIXELS * self.canvas().mapUnitsPerPixel()
        return MapPoint.at(QgsReferencedPointXY(event.mapPoint(), self._crs()), snap=snap)

    def canvasPressEvent(self, event: Any) -> None:
        left = event.button() == Qt.MouseButton.LeftButton
        self._held = self._grabbed(event) if left else None
        self._pressed = event.pixelPoint()
        self._dragged = False

    def canvasMoveEvent(self, event: Any) -> None:
        """Preview a drag, and show by the cursor whether something can be dragged."""
        if self._held is not None:
            self._dragged |= (event.pixelPoint() - self._pressed).manhattanLength() > _SHAKE_PIXELS
            if self._dragged and self._held.kind == "marker":
                self.draw(self._moved(self._held.number, event))
            elif self._dragged:
                self.draw(self._state.question)
                self._marks.marker(event.mapPoint(), *VIA)
        over = self._held or self._grabbed(event)
        self.canvas().setCursor(
            Qt.CursorShape.SizeAllCursor if over else Qt.CursorShape.CrossCursor
        )

    def canvasReleaseEvent(self, event: Any) -> None:
        """Finish a right-click, a click, the drag of a marker, or the drag that pins a new site."""
        held = self._held
        self._held = None
        self.draw(self._state.question)
        if event.button() == Qt.MouseButton.RightButton:
            self._right_click(event)
        elif event.button() != Qt.MouseButton.LeftButton:
            return
        elif held is None:
            if not self._dragged:
                self._click(event)
        elif self._dragged or self._grabbed(event) != held:
            if held.kind == "marker":
                self._state.do(tr("move a marker"), **self._moved(held.number, event)._asdict())
            elif held.number < len(self._steps()):
                self._pin(held.number, event)
        elif not self._state.question.is_corridor:
            return  # It is a terminal or a vertex already.
        elif self.adding_via or held.kind != "marker" or not self._state.question.complete:
            self._click(event)

    def _moved(self, number: int, event: Any) -> Any:
        markers = self._state.question.markers
        markers[number] = self._spot(event)
        return self._state.question.with_markers(markers)

    def _click(self, event: Any) -> None:
        """Place the next marker: a vertex, a terminal, the start, the end or a via site."""
        question = self._state.question
        spot = self._spot(event)
        do = self._state.do
        if question.routing and question.along.layer:
            self.idle_click.emit(tr("The route is a layer. To draw one, press 'Clear' first."))
        elif question.routing:
            do(tr("draw the route"), along=question.with_markers([*question.markers, spot]).along)
        elif question.joining:
            do(tr("add a place"), terminals=(*question.terminals, spot))
        elif question.start is None:
            do(tr("place the start"), start=spot)
        elif question.end is None:
            do(tr("place the end"), end=spot)
        elif self.adding_via:
            do(tr("add a via site"), via=(*question.via, spot))
        else:
            self.idle_click.emit(tr("Both ends are set. Drag one, or press 'Clear' to start anew."))

    def _pin(self, number: int, event: Any) -> None:
        """Make a via site of a step, in its turn among the others."""
        via = self._state.question.via
        steps = self._steps()
        at = 0
        before = 0
        for spot in via:
            away = self._pixels([step.spot for step in steps], spot.seen_in(self._crs()))
            at = min(range(at, len(steps)), key=away.__getitem__)
            before += at < number
        self._state.do(tr("pin a new site"), via=(*via[:before], self._spot(event), *via[before:]))

    def _right_click(self, event: Any) -> None:
        """Refuse the site under the mouse, or remove the refusal, via site or terminal there."""
        question = self._state.question
        do = self._state.do
        hit = self._hit(event, "marker", "refusal", "inserted", "secured") or self._ground(event)
        if hit is None:
            return
        kind, k = hit
        refusals = question.refusals
        via = question.via
        if kind == "refusal":
            do(tr("allow again"), refusals=refusals[:k] + refusals[k + 1 :])
        elif kind == "secured":
            do(tr("leave a site out"), refusals=(*refusals, Refusal(self._steps()[k].spot)))
        elif kind == "inserted":
            radius = question.refusal_m or _radius(self._steps(), k)
            refusal = Refusal(self._steps()[k].spot, radius)
            do(tr("forbid {0} around a site").format(length(radius)), refusals=(*refusals, refusal))
        elif question.routing:
            rest = question.markers[:k] + question.markers[k + 1 :]
            do(tr("remove a vertex"), along=question.with_markers(rest).along)
        elif question.joining:
            terminals = question.terminals
            do(tr("remove a place"), terminals=terminals[:k] + terminals[k + 1 :])
        elif 0 < k <= len(via):
            do(tr("remove a via site"), via=via[: k - 1] + via[k:])

    def _ground(self, event: Any) -> _Hit | None:
        for k, refusal in enumerate(self._state.question.refusals):
            if refusal.radius_m and outline(refusal, self._crs()).contains(event.mapPoint()):
                return _Hit("refusal", k)
        return None


def _radius(steps: list[Row], site: int) -> float:
    """Suggest a radius to forbid: a quarter of the mean of a site's links, to one figure."""
    hops = [
        step.served_m or step.distance_m or 0
        for k, (step, _, _) in enumerate(steps)
        if site in (k, k - 1 if step.from_node is None else step.from_node)
    ]
    return float(f"{max(sum(hops) / len(hops) / 4, 1):.1g}")
