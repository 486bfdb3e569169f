"""Connect the panel and the map tool to the solver."""

from __future__ import annotations

import functools
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer

from ..bridge.late import study_class
from ..common import tr
from ..core.errors import SspError
from ..project.storage import discard
from .asking.inputs import Inputs, no_sites_note
from .asking.messages import Messages
from .asking.names import name_of, spots_of
from .asking.question import Question
from .asking.state import State
from .asking.task import Runner, Task
from .asking.work import Work
from .dock.widgets import Panel
from .picker import Picker
from .results import Results
from .rule_inputs import RuleInputs


class Controller(QObject):
    """Any change to the question or its layers withdraws the answer, and asks anew."""

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface, self.canvas, self.project = iface, iface.mapCanvas(), QgsProject.instance()
        self.panel = panel = Panel(iface.mainWindow())
        self.state, self.messages = State(self), Messages(iface.messageBar())
        self.inputs, self.rule_inputs = Inputs(panel, self), RuleInputs(self)
        self.results = Results(self.canvas, panel, self.messages)
        self.picker = Picker(self.canvas, self.state, self.results.steps)
        self._runner = Runner(panel, self.messages.note, self)
        self.active = False
        """Whether the panel is open. A closed one draws and solves nothing."""
        # A moment's wait gathers the several signals of one change into one solve.
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self.solve)
        for signal, slot in (
            (self.state.changed, self._question_changed),
            (self.inputs.changed, self._inputs_changed),
            (self.rule_inputs.changed, self._outdate),
            (panel.options_changed, self._options_changed),
            (panel.ends.edited, self._edit),
            *((box.failed, self.messages.complain) for box in panel.ends.boxes),
            *((box.needs_sites, self._suggest_sites) for box in panel.ends.boxes),
            (panel.pick.clicked, self._set_picking),
            (panel.via.toggled, self._set_adding_via),
            (panel.add_selected.clicked, self._add_selected),
            (panel.reach.clicked, self.map_reach),
            (panel.undo.clicked, self.state.undo),
            (panel.clear.clicked, self.clear),
            (panel.cancel.clicked, self.cancel),
            (panel.opened, self._take_up),
            (panel.closed, self._put_away),
            (self.canvas.mapToolSet, self._tool_changed),
            (self.canvas.destinationCrsChanged, self._draw),
            (self.project.cleared, self._restore),
        ):
            signal.connect(slot)
        self._restore()

    @property
    def task(self) -> Task | None:
        return self._runner.latest

    @property
    def busy(self) -> bool:
        """Whether any work is under way, or about to start."""
        return self._soon.isActive() or bool(self._runner.running) or self.results.filing.busy

    def show(self) -> None:
        self._suggest_sites()
        self.panel.setUserVisible(True)
        self._take_up()
        self._set_picking(True)
        try:
            study_class()
            self.inputs.layers()
        except SspError as error:
            self.messages.complain(str(error))

    def reopen(self, show: bool) -> None:
        """Go on with the work of a project that has just been read."""
        self.inputs.reselect()
        self._restore()
        if show:
            self.panel.setUserVisible(True)
            self._take_up()

    def close(self) -> None:
        """Leave nothing behind but what the project holds."""
        self._put_away()
        self._runner.close()
        self.results.filing.close()
        self.iface.removeDockWidget(self.panel)
        for part_of_plugin in (self.picker, self.panel, self):
            sip.delete(part_of_plugin)

    def _take_up(self) -> None:
        if not self.active:
            self.active = True
            self._draw()
            self._solve_soon()

    def _put_away(self) -> None:
        self.active = False
        self.cancel()
        self._draw()
        self.canvas.unsetMapTool(self.picker)
        self.messages.complain(None)

    def _restore(self) -> None:
        self.cancel()
        self.messages.complain(None)
        self.results.filing.abandon()
        self.rule_inputs.forget()
        self.inputs.restore()
        try:
            self.state.restore(
                Question(options=self.panel.choices()["options"]._replace(output=""))
            )
        except SspError as error:
            self.messages.complain(str(error))
        question = self.state.question
        if file := self.results.own_file():  # It may have moved with the project.
            self.state.question = question._replace(options=question.options._replace(output=file))
        self.panel.set_choices(self.state.question)
        self.rule_inputs.follow(question.rules)
        self.results.restore(question.complete)
        self._draw()
        self._solve_soon()

    def clear(self, *_: Any) -> None:
        self.state.do(tr("clear"), start=None, via=(), end=None, terminals=(), refusals=())
        self.cancel()
        self.results.drop_corridor()
        self.results.remove(self.results.reach)
        self.canvas.refresh()

    def cancel(self, *_: Any) -> None:
        self._soon.stop()
        self._runner.cancel()

    def _suggest_sites(self) -> None:
        self.inputs.suggest_sites(self.iface.activeLayer())

    def _set_picking(self, picking: bool) -> None:
        (self.canvas.setMapTool if picking else self.canvas.unsetMapTool)(self.picker)
        self._tool_changed()

    def _set_adding_via(self, adding: bool) -> None:
        self.picker.adding_via = adding
        if adding:
            self._set_picking(True)

    def _tool_changed(self, *_: Any) -> None:
        self.panel.pick.setChecked(self.canvas.mapTool() is self.picker)
        self.panel.show_hint(self.state.question)

    def _draw(self) -> None:
        self.picker.draw(self.state.question if self.active else Question())
        self.panel.show_question(self.state.question, self.state.last_action)

    def _edit(self, action: str, parts: dict[str, Any]) -> None:
        self.messages.complain(None)
        self.state.do(action, **parts)

    def _add_selected(self, *_: Any) -> None:
        self._suggest_sites()
        try:
            if (sites := self.panel.sites.currentLayer()) is None:
                raise SspError(no_sites_note())
            if not (keys := sites.selectedFeatureIds()):
                note = tr("Nothing is selected in '{0}'. Select the places to join there first.")
                raise SspError(note.format(sites.name()))
            self.panel.ends.add_terminals(spots_of(sites, keys, self.messages.note))
        except SspError as error:
            self.messages.complain(str(error))

    def _options_changed(self) -> None:
        self.state.set(**self.panel.choices())

    def _inputs_changed(self) -> None:
        self.results.reach.outdate(hide=True)
        self._outdate()

    def _question_changed(self, before: Question) -> None:
        now = self.state.question
        self._draw()
        if now.max_hops != before.max_hops and self.results.reach.is_current():
            self.results.reach.outdate(hide=True)
            self.map_reach()
        if now._replace(max_hops=before.max_hops, refusal_m=before.refusal_m) == before:
            return
        if now.start != before.start or now.joining != before.joining:
            self.results.reach.outdate(hide=True)
        if now.joining != before.joining:
            self.results.drop_corridor()
            self.panel.via.setChecked(False)
        self.rule_inputs.follow(now.rules)
        self._outdate()
        if now.markers != before.markers:
            self.panel.via.setChecked(False)
            self._suggest_sites()
            self.solve()

    def _outdate(self) -> None:
        """Withdraw the answer at once, and seek the next soon."""
        self.cancel()
        self.results.withdraw()
        self.panel.rules.offer_fields()
        self._solve_soon()

    def _solve_soon(self) -> None:
        if self.active and self.state.question.markers:
            self._soon.start(150)

    def solve(self) -> None:
        """Snap the markers, and find the result. A saved one stands if its features do."""
        if not self.state.question.markers:
            self.messages.complain(None)
        elif work := self._prepare(self.rule_inputs.snapshots):
            known = self.results.outcome.digest if self.results.outcome else None
            done = functools.partial(self._finished, work, self._show_corridor)
            self._runner.start(lambda task: work.join(task, known), done)
        else:
            self.results.withdraw()

    def map_reach(self, *_: Any) -> None:
        question = self.state.question
        if question.start is not None and not question.joining and (work := self._prepare(dict)):
            self._runner.start(
                work.reach, functools.partial(self._finished, work, self._show_reach)
            )

    def _prepare(self, rule_layers: Any) -> Work | None:
        self.messages.complain(None)
        try:
            return Work(self.state.question, self.inputs.ground(), rule_layers())
        except SspError as error:
            self.messages.complain(str(error))
            return None
        finally:
            self.cancel()

    def _finished(self, work: Work, show: Any, task: Task) -> None:
        if work.placed:
            sites = self.panel.sites.currentLayer()
            self.state.settle([at._replace(name=name_of(sites, key)) for at, key in work.placed])
            self._draw()
        if task.error is not None:
            # What was saved with the project is outdated, but not lost.
            (self.results.withdraw if self.results.outcome else self.results.drop_corridor)()
            self.messages.complain(task.error)
        elif task.value is not None:
            try:
                show(work, task.value)
            except SspError as error:
                self.messages.complain(str(error))

    def _show_corridor(self, work: Work, outcome: Any) -> None:
        if self.results.outcome is not None:
            self.results.reach.outdate(hide=True)
            self.messages.note(tr("The layers had changed, so the result was found again."))
        self.results.show_corridor(outcome, work.digest, work.question.options.output)

    def _show_reach(self, work: Work, written: Any) -> None:
        if work.question.max_hops != self.state.question.max_hops:
            discard(written[0])
            self.map_reach()  # The limit moved on while this map was made.
            return
        self.results.show_reach(*written)
        if self.state.question.complete:
            self.solve()  # The reach map may have taken its turn.
