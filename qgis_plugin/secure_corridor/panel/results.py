"""The answers on show: in the panel, and as layers on the map."""

from __future__ import annotations

import contextlib
import os
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsProject,
    QgsRectangle,
)

from ..common import SCOPE, tr
from ..core.common.errors import SspError
from ..project import kept, storage
from ..project.contents import holds
from ..project.groups import ResultGroup
from ..project.variables import publish
from .asking.answer import Answer, Row
from .asking.filing import Filing
from .asking.messages import Messages
from .asking.question import MapPoint, all_seen_in
from .dock.report import Report
from .export import Exports

_AROUND_A_STEP = 2.5
"""How much wider than a step's cell the map is made."""


class Results:
    """The results on show. `outcome` answers the present question as the layers do, or is None."""

    def __init__(self, canvas: Any, report: Report, messages: Messages) -> None:
        self.canvas = canvas
        self.report = report
        self.messages = messages
        self.project = QgsProject.instance()
        self.corridor = ResultGroup(self.project, "corridor_layers")
        """The layers of the corridor, or of the tree."""
        self.filing = Filing(self.corridor, messages)
        self.exports = Exports(report, messages)
        self.reach = ResultGroup(self.project, "reach_layers")
        self.outcome: Answer | None = None
        self.spared = ""
        """An output that came to hold another result. Only the user's next action replaces it."""
        self._cut_short = False
        """Whether a drawing was stopped for a change to the layers, since the last whole one."""
        report.steps.currentRowChanged.connect(self.zoom_to_step)
        # The current step too, once the map has moved on.
        report.steps.clicked.connect(lambda index: self.zoom_to_step(index.row()))
        report.export.clicked.connect(self.export)

    def restore(self, asked: bool) -> None:
        """Take up the answer that the project was saved with, if its file still holds that one."""
        saved = self.project.readEntry(SCOPE, "answer")[0]
        self.outcome = Answer.from_json(saved) if asked else None
        self.spared = ""
        for group in (self.corridor, self.reach):
            for layer in group.layers().values():
                layer.setReadOnly(True)  # Those of format 2 were not.
        if self.outcome is not None and not self._is_in_its_file(self.outcome):
            self._lose_file()
        elif self.outcome is not None:  # QGIS saves variables as text, and format 2 had none.
            publish(self.project, self.outcome.figures)
        self.report.show_answer(self.outcome)

    def _is_in_its_file(self, answer: Answer) -> bool:
        sites = ((row.spot.x, row.spot.y) for row in answer.rows)
        return holds(self.corridor.file(), answer.figures, sites)

    def _lose_file(self) -> None:
        """Withdraw an answer that its file no longer holds, and spare the user's file for now."""
        if os.path.isfile(file := self.own_file()):
            self.spared = file
            self.messages.note(
                tr(
                    "{0} now holds another result than this project's. It is left as it is, until "
                    "you change the question or press 'Solve'."
                ).format(os.path.basename(file))
            )
        self.withdraw()

    def steps(self) -> list[Row]:
        return self.outcome.rows if self.outcome else []

    def _set_outcome(self, answer: Answer | None) -> None:
        """Make this the answer in the project, its variables and the panel. None clears them."""
        if answer is not None:
            self.project.writeEntry(SCOPE, "answer", answer.to_json())
        elif self.project.readEntry(SCOPE, "answer")[0]:
            self.project.removeEntry(SCOPE, "answer")
        self.outcome = answer
        publish(self.project, answer.figures if answer else None)
        self.report.show_answer(answer)

    def withdraw(self) -> None:
        """Take the figures away. The layers stay, marked as out of date."""
        self._set_outcome(None)
        self.corridor.outdate()

    def before_saving(self) -> None:
        """Write any pending file, as QGIS saves no features from memory, or else withdraw."""
        if not self.filing.finish():
            self.withdraw()

    def keep(self, about: str, asked: dict[str, Any]) -> None:
        """Copy the result, with a name and a record of its question."""
        if (answer := self._filed()) is not None:
            kept.keep(self.corridor, about, answer.figures, asked)
            self.report.show_kept()

    def write_report(self, terrain: Any) -> None:
        if (answer := self._filed()) is not None:
            self.exports.report(answer, self.corridor.file(), terrain)

    def _filed(self) -> Answer | None:
        """The answer on show, once its file is written. Raises if that now holds another."""
        if self.outcome is None or not self.filing.finish():
            return None
        if not self._is_in_its_file(self.outcome):
            self._lose_file()
            raise SspError(tr("The result's layers or file are gone or changed. Press 'Solve'."))
        return self.outcome

    def export(self, *_: Any) -> None:
        if self.outcome is not None:
            self.exports.steps(self.outcome)

    def own_file(self) -> str:
        """The file that the user named for the corridor in this project, if any."""
        file = self.corridor.file()
        return "" if storage.is_attached(self.project, file) else file

    def show_corridor(self, outcome: Any, digest: str, output: str) -> None:
        """Draw a solved corridor or tree from memory, and schedule the writing of its file."""
        answer = Answer.of(outcome, digest)
        self._stop_drawing()
        self.corridor.draft(outcome, outcome.title)
        self.filing.expect(outcome, "" if self.spared else output)
        self._set_outcome(answer)

    def show_reach(self, outcome: Any, written: Path, title: str) -> None:
        """Move a reach map's file into the project, and show its layers below any corridor."""
        try:
            path = storage.attach(self.project, written)
        finally:
            storage.discard(written)
        self._stop_drawing()
        self.reach.show(outcome, path, title, 1 if self.corridor.layers() else 0)

    def _stop_drawing(self) -> None:
        """Stop the map's drawing, which would keep files open. Tasks may end while this waits."""
        self._cut_short |= self.canvas.isDrawing()
        self.canvas.stopRendering()
        self.canvas.waitWhileRendering()

    def after_drawing(self) -> None:
        """Repaint after a stopped drawing, which ends late and caches the old result."""
        if self._cut_short:
            self._cut_short = False
            for layer in (*self.corridor.layers().values(), *self.reach.layers().values()):
                layer.triggerRepaint()

    def empty_reach(self) -> None:
        self._stop_drawing()
        self.reach.empty()
        self.canvas.refresh()

    def empty_corridor(self) -> None:
        """Empty the layers of the corridor or tree, and drop its answer."""
        self._stop_drawing()
        self.corridor.empty()
        self.filing.abandon()
        self._set_outcome(None)
        self.canvas.refresh()

    def zoom_to_step(self, row: int) -> None:
        """Zoom the map to the cell of the step in this row."""
        if self.outcome is not None and row >= 0:
            crs = self.canvas.mapSettings().destinationCrs()
            extent = QgsRectangle(*self.outcome.rows[row].extent)
            extent.scale(_AROUND_A_STEP)
            with contextlib.suppress(QgsCsException):
                transform = QgsCoordinateTransform(
                    QgsCoordinateReferenceSystem(self.outcome.crs), crs, self.project
                )
                if transform.isValid() or not crs.isValid():
                    self.canvas.setExtent(transform.transformBoundingBox(extent))
                    self.canvas.refresh()

    def bring_into_view(self, markers: list[MapPoint]) -> None:
        """Move the map only if a marker or a site of the result is off it."""
        spots = [*markers, *(row.spot for row in self.steps())]
        seen = all_seen_in(spots, self.canvas.mapSettings().destinationCrs())
        points = [point for point in seen if point is not None]
        if all(map(self.canvas.extent().contains, points)):
            return
        extent = QgsGeometry.fromMultiPointXY(points).boundingBox()
        if extent.width() or extent.height():
            self.canvas.setExtent(extent.buffered(max(extent.width(), extent.height()) / 4))
        else:
            self.canvas.setCenter(extent.center())
        self.canvas.refresh()
