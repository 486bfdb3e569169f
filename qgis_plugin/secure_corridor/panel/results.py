"""The answers on show: in the panel, and as layers on the map."""

from __future__ import annotations

import contextlib
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsProject, QgsRectangle

from ..common import tr
from ..core.errors import SspError
from ..project import storage
from ..project.groups import ResultGroup
from .messages import Messages
from .widgets import Panel


class Results:
    """`outcome` answers the present question, or is None."""

    def __init__(self, canvas: Any, panel: Panel, messages: Messages) -> None:
        self.canvas, self.panel, self.messages = canvas, panel, messages
        self.project = QgsProject.instance()
        self.corridor = ResultGroup(self.project, "corridor_layers")
        self.reach = ResultGroup(self.project, "reach_layers")
        self.outcome: Any = None

    def set_outcome(self, outcome: Any) -> None:
        self.outcome = outcome
        self.panel.show_result(outcome)

    def own_file(self) -> str:
        """The file that the user named for the corridor in this project, if any."""
        file = next(map(storage.file_of, self.corridor.layers()), "")
        return "" if storage.is_attached(self.project, file) else file

    def show_corridor(self, outcome: Any) -> None:
        self.drop_corridor()
        path = None
        if chosen := self.panel.output.filePath().strip():
            target = Path(chosen if chosen.lower().endswith(".gpkg") else f"{chosen}.gpkg")
            try:
                path = storage.save_as(self.project, outcome.path, target.absolute())
            except SspError as error:
                self.messages.complain(
                    tr("{0} The result is within the project for now.").format(error)
                )
        if path is None or not storage.can_open(path):
            path = storage.attach(self.project, outcome.path)
        self.corridor.show(path, outcome.layers, tr("Secure corridor"))
        self.set_outcome(outcome._replace(path=path))

    def show_reach(self, outcome: Any) -> None:
        self.remove(self.reach)
        path = storage.attach(self.project, outcome.path)
        self.reach.show(path, outcome.layers, tr("Reach map"), below=self.corridor)

    def remove(self, group: ResultGroup) -> None:
        self.canvas.stopRendering()
        self.canvas.waitWhileRendering()
        group.remove()

    def drop_corridor(self) -> None:
        self.remove(self.corridor)
        self.set_outcome(None)

    def zoom_to_step(self, row: int) -> None:
        if self.outcome is not None and row >= 0:
            crs = self.canvas.mapSettings().destinationCrs()
            extent = QgsRectangle(self.outcome.steps[row].extent)
            extent.scale(2.5)
            with contextlib.suppress(QgsCsException):
                transform = QgsCoordinateTransform(self.outcome.crs, crs, self.project)
                if transform.isValid() or not crs.isValid():
                    self.canvas.setExtent(transform.transformBoundingBox(extent))
                    self.canvas.refresh()
