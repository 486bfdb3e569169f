"""Connect the panel and the map tool to the solver."""

from __future__ import annotations

import contextlib
import functools
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProject,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer

from ..bridge.late import study_class
from ..core.errors import SspError
from ..core.progress import part
from ..project import storage
from .inputs import Inputs
from .messages import Messages
from .picker import Picker
from .results import Results
from .task import Task
from .widgets import Panel


class Controller(QObject):
    """A question is the inputs, the options and the markers. Any change asks it anew."""

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface, self.canvas, self.project = iface, iface.mapCanvas(), QgsProject.instance()
        self.panel, self.picker = Panel(iface.mainWindow()), Picker(self.canvas)
        self.inputs = Inputs(self.panel, self)
        self.messages = Messages(iface.messageBar())
        self.results = Results(self.canvas, self.panel, self.messages)
        self._reach_start: Any = None
        self.task: Task | None = None
        self._running: list[Task] = []
        # A moment's wait gathers the several signals of one change into one solve.
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self.solve)
        panel = self.panel
        for signal, slot in (
            (self.picker.changed, self._pins_changed),
            (self.inputs.changed, self._inputs_changed),
            (panel.options_changed, self._options_changed),
            (panel.pick.clicked, self._set_picking),
            (panel.via.toggled, self._set_adding_via),
            (panel.reach.clicked, self.map_reach),
            (panel.clear.clicked, self.clear),
            (panel.cancel.clicked, self.cancel),
            (panel.steps.currentRowChanged, self.results.zoom_to_step),
            (panel.closed, self._put_away),
            (self.canvas.mapToolSet, self._tool_changed),
            (self.canvas.destinationCrsChanged, self._crs_changed),
            (self.project.cleared, self._project_changed),
            (self.project.readProject, self._project_changed),
        ):
            signal.connect(slot)
        self._project_changed()

    @property
    def busy(self) -> bool:
        """Whether any work is under way, or about to start."""
        return self._soon.isActive() or bool(self._running)

    def show(self) -> None:
        self.inputs.suggest_sites(self.iface.activeLayer())
        self.panel.setUserVisible(True)
        self._set_picking(True)
        try:
            study_class()
            self.inputs.layers()
        except SspError as error:
            self.messages.complain(str(error))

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
        self.messages.complain(None)

    def _project_changed(self, *_: Any) -> None:
        """Start afresh, with the project's own inputs and output."""
        self.cancel()
        self.picker.clear()
        self.panel.show_pins(0)
        self.results.set_outcome(None)
        self.messages.complain(None)
        self.inputs.restore()
        self.panel.output.setFilePath(self.results.own_file())

    def clear(self, *_: Any) -> None:
        self.cancel()
        self.picker.clear()
        self.panel.show_pins(0)
        self.results.drop_corridor()
        self.results.remove(self.results.reach)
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

    def _crs_changed(self) -> None:
        self.picker.redraw()

    def _pins_changed(self) -> None:
        pins = self.picker.pins
        self.panel.show_pins(len(pins))
        self.inputs.suggest_sites(self.iface.activeLayer())
        if not pins or pins[0].point is not self._reach_start:
            self.results.reach.outdate(hide=True)
        self._outdate()
        self.solve()

    def _inputs_changed(self) -> None:
        self.results.reach.outdate(hide=True)
        self._outdate()

    def _options_changed(self) -> None:
        if self.picker.pins or self.results.outcome is not None:
            self._outdate()

    def _outdate(self) -> None:
        """The question has changed: withdraw the answer at once, and seek the next soon."""
        self.cancel()
        self.results.set_outcome(None)
        self.results.corridor.outdate()
        if self.picker.pins:
            self._soon.start(150)

    def solve(self) -> None:
        """Snap the markers, and find the corridor once there are two."""
        tolerance, extra = self.panel.tolerance.value(), self.panel.extra_layers()
        path = storage.temporary("corridor.gpkg")

        def question(study: Any, points: list[Any], task: Task, progress: Any) -> Any:
            if len(points) > 1:
                return study.corridor(points, tolerance, extra, path, task.notes.append, progress)
            return None

        self._start(question, self.results.show_corridor)

    def map_reach(self, *_: Any) -> None:
        path = storage.temporary("reach.gpkg")
        self._start(
            lambda study, points, _, progress: study.reach(points[0], None, path, progress),
            self._show_reach,
        )

    def _start(self, question: Any, show: Any) -> None:
        self.messages.complain(None)
        try:
            prepare = self.inputs.study()
        except SspError as error:
            self.messages.complain(str(error))
            return
        finally:
            self.cancel()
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
            self.messages.note(note)
        if task is not self.task:
            return
        self.task = None
        self.panel.set_busy(False)
        for pin, point in zip(pins, points):
            if pin.snap:
                pin.move(point)
        if task.error is not None:
            self.results.drop_corridor()
            self.messages.complain(task.error)
        elif task.value is not None:
            try:
                show(task.value)
            except SspError as error:
                self.messages.complain(str(error))
            with contextlib.suppress(OSError):
                task.value.path.unlink()  # What is shown is a copy.

    def _show_reach(self, outcome: Any) -> None:
        self.results.show_reach(outcome)
        self._reach_start = self.picker.pins[0].point
        if self.results.outcome is None and len(self.picker.pins) > 1:
            self.solve()  # The reach map took its turn.
