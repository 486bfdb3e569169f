"""Connect the panel and the map tool to the solver."""

from __future__ import annotations

import contextlib
import functools
import shutil
import sqlite3
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsCoordinateTransform,
    QgsCsException,
    QgsProcessingUtils,
    QgsProject,
    QgsRectangle,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer

from .common import jobs, refuse_if_loaded, tr
from .core.errors import SspError
from .core.output import replacing
from .core.progress import part
from .inputs import Inputs
from .loading import ResultGroup
from .panel import Panel
from .picker import Picker
from .task import Task


class Controller(QObject):
    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface, self.canvas, self.project = iface, iface.mapCanvas(), QgsProject.instance()
        self.panel, self.picker = Panel(iface.mainWindow()), Picker(self.canvas)
        self.inputs = Inputs(self.panel, self)
        self.corridor_group, self.reach_group = ResultGroup(self.project), ResultGroup(self.project)
        self.outcome: Any = None
        self.task: Task | None = None
        self._running: list[Task] = []
        self._problem: Any = None
        # A moment's wait gathers the several signals of one change into one solve.
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self.solve)
        panel = self.panel
        for signal, slot in (
            (self.picker.changed, self._pins_changed),
            (panel.changed, self._solve_soon),
            (panel.pick.clicked, self._set_picking),
            (panel.via.toggled, self._set_adding_via),
            (panel.reach.clicked, self.map_reach),
            (panel.clear.clicked, self.clear),
            (panel.cancel.clicked, self.cancel),
            (panel.steps.currentRowChanged, self.zoom_to_step),
            (panel.closed, self._put_away),
            (self.canvas.mapToolSet, self._tool_changed),
            (self.canvas.destinationCrsChanged, self._crs_changed),
            (self.project.cleared, self.clear),
            # The lists hold bare pointers, which a later layer might otherwise inherit.
            (self.project.layersRemoved, self._hide_results),
        ):
            signal.connect(slot)
        panel.show_pins(0)

    def show(self) -> None:
        self.panel.hide_results()
        if not self.picker.pins:
            self.inputs.choose_sites(self.iface.activeLayer())
        self.panel.setUserVisible(True)
        self._set_picking(True)
        try:
            jobs()
            self.inputs.layers()
        except SspError as error:
            self._complain(str(error))

    def close(self) -> None:
        """Leave nothing behind but the result's layers."""
        self._put_away()
        for task in self._running:
            task.done = lambda _: None
            task.cancel()
            task.waitForFinished(30_000)
        self.iface.removeDockWidget(self.panel)
        for part_of_plugin in (self.picker, self.panel, self):
            sip.delete(part_of_plugin)

    def _put_away(self) -> None:
        self.cancel()
        self.picker.clear()
        self.canvas.unsetMapTool(self.picker)
        self.panel.show_pins(0)
        self._complain(None)

    def clear(self, *_: Any) -> None:
        self.cancel()
        self.picker.clear()
        self.panel.show_pins(0)
        self._drop_result()
        self.reach_group.remove()
        self.canvas.refresh()

    def cancel(self, *_: Any) -> None:
        self._soon.stop()
        if self.task is not None:
            self.task.cancel()
        self.task = None
        self.panel.set_busy(False)

    def _set_picking(self, picking: bool) -> None:
        (self.canvas.setMapTool if picking else self.canvas.unsetMapTool)(self.picker)
        self._tool_changed()

    def _set_adding_via(self, adding: bool) -> None:
        self.picker.adding_via = adding
        if adding:
            self._set_picking(True)

    def _tool_changed(self, *_: Any) -> None:
        self.panel.pick.setChecked(self.canvas.mapTool() is self.picker)

    def _hide_results(self, *_: Any) -> None:
        self.panel.hide_results()

    def _crs_changed(self) -> None:
        self.picker.redraw()

    def _pins_changed(self) -> None:
        self.panel.show_pins(len(self.picker.pins))
        self.solve()

    def _solve_soon(self) -> None:
        if self.picker.pins:
            self._soon.start(150)

    def solve(self) -> None:
        """Snap the markers, and find the corridor once there are two."""
        tolerance, extra = self.panel.tolerance.value(), self.panel.extra_layers()
        path = _temporary("corridor.gpkg")

        def question(study: Any, points: list[Any], task: Task, progress: Any) -> Any:
            if len(points) > 1:
                return study.corridor(points, tolerance, extra, path, task.notes.append, progress)
            return None

        self._start(question, self._show_corridor)

    def map_reach(self, *_: Any) -> None:
        path = _temporary("reach.gpkg")
        self._start(
            lambda study, points, _, progress: study.reach(points[0], None, path, progress),
            self._show_reach,
        )

    def _start(self, question: Any, show: Any) -> None:
        self.cancel()
        self._complain(None)
        try:
            prepare = self.inputs.study()
        except SspError as error:
            self._complain(str(error))
            return
        pins = list(self.picker.pins)
        clicks = [(pin.point, pin.snap) for pin in pins]
        points: list[Any] = []

        def work(task: Task) -> Any:
            study = prepare(task.notes.append, part(task.report, 0, 0.3))
            points.extend(study.snapped(*click) for click in clicks)
            return question(study, points, task, part(task.report, 0.3, 1))

        self.task = Task(work, functools.partial(self._finished, show, pins, points))
        self.task.progressChanged.connect(self._show_progress)
        self._running.append(self.task)
        self.panel.set_busy(True)
        QgsApplication.taskManager().addTask(self.task)

    def _show_progress(self, percent: float) -> None:
        self.panel.progress.setValue(int(percent))

    def _finished(self, show: Any, pins: list[Any], points: list[Any], task: Task) -> None:
        self._running.remove(task)
        for note in task.notes:
            self.iface.messageBar().pushMessage(
                tr("Secure Corridor"), note, Qgis.MessageLevel.Info, 8
            )
        if task is not self.task:
            return
        self.task = None
        self.panel.set_busy(False)
        for pin, point in zip(pins, points):
            pin.move(point)
        if task.error is not None:
            self._drop_result()
            self._complain(task.error)
        elif task.value is not None:
            show(task.value)

    def _show_corridor(self, outcome: Any) -> None:
        self._drop_result()
        path = outcome.path
        if chosen := self.panel.output.filePath().strip():
            try:
                path = self._saved(
                    path, Path(chosen if chosen.lower().endswith(".gpkg") else f"{chosen}.gpkg")
                )
            except SspError as error:
                self._complain(tr("{0} The result is in a temporary file for now.").format(error))
        self.outcome = outcome
        self.corridor_group.show(path, outcome.layers, tr("Secure corridor"))
        self.panel.hide_results()
        self.panel.show_result(outcome)

    def _show_reach(self, outcome: Any) -> None:
        self.reach_group.show(
            outcome.path, outcome.layers, tr("Reach map"), below=self.corridor_group
        )
        self.panel.hide_results()

    def _drop_result(self) -> None:
        self.canvas.stopRendering()
        self.canvas.waitWhileRendering()
        self.corridor_group.remove()
        self.outcome = None
        self.panel.show_result(None)

    def _saved(self, result: Path, target: Path) -> Path:
        refuse_if_loaded(target, self.project.mapLayers().values())
        if target.is_file() and not _is_result(target):
            raise SspError(
                tr("{0} exists and is not an earlier corridor. Choose another name.").format(target)
            )
        with replacing(target, overwrite=True) as scratch:
            shutil.copyfile(result, scratch)
        return target

    def zoom_to_step(self, row: int) -> None:
        if self.outcome is not None and row >= 0:
            crs = self.canvas.mapSettings().destinationCrs()
            extent = QgsRectangle(self.outcome.steps[row].extent)
            extent.scale(2.5)
            with contextlib.suppress(QgsCsException):
                transform = QgsCoordinateTransform(self.outcome.crs, crs, self.project)
                self.canvas.setExtent(transform.transformBoundingBox(extent))
                self.canvas.refresh()

    def _complain(self, message: str | None) -> None:
        """Show one problem at a time, until the next try."""
        bar = self.iface.messageBar()
        if (
            self._problem is not None
            and not sip.isdeleted(self._problem)
            and self._problem in bar.items()
        ):
            bar.popWidget(self._problem)
        self._problem = None
        if message is not None:
            item = bar.createMessage(tr("Secure Corridor"), message)
            self._problem = bar.pushWidget(item, Qgis.MessageLevel.Warning, 0)


def _temporary(name: str) -> Path:
    return Path(QgsProcessingUtils.generateTempFilename(name))


def _is_result(path: Path) -> bool:
    try:
        with contextlib.closing(
            sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)
        ) as file:
            return bool(file.execute("SELECT format_version, hops FROM summary").fetchone())
    except sqlite3.Error:
        return False
