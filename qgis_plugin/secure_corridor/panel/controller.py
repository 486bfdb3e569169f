"""Connect the panel and the map tool to the solver."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer

from ..bridge.late import study_class
from ..common import tr
from ..core.common.errors import SspError
from ..project.kept import Kept
from ..project.shading import drop_other_shades, shade
from .asking.described import places_of, rules_of
from .asking.inputs import Inputs, no_sites_note
from .asking.messages import Messages
from .asking.names import spots_of
from .asking.question import Question
from .asking.state import State
from .dock.widgets import Panel
from .picker import Picker
from .results import Results
from .rule_inputs import RuleInputs
from .solving import Solving


class Controller(QObject):
    """Joins the panel's parts. A change to the question or its layers withdraws the answer.

    The question is then asked anew.
    """

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface = iface
        self.canvas = iface.mapCanvas()
        self.project = QgsProject.instance()
        self.panel = panel = Panel(iface.mainWindow())
        self.state = State(self)
        self.messages = Messages(iface.messageBar())
        self.inputs, self.rule_inputs = Inputs(panel, self), RuleInputs(self)
        self.results = Results(self.canvas, panel.report, self.messages)
        self.picker = Picker(self.canvas, self.state, self.results.steps)
        self.solving = Solving(panel, self.state, self.inputs, self.rule_inputs, self.results)
        self.active = False
        """Whether the panel is open. A closed one draws and solves nothing."""
        self._unshading = QTimer(self)
        """Waits for a change to end, as no layer may be removed while another one is."""
        self._unshading.setSingleShot(True)
        self._connect(panel)

    def _connect(self, panel: Panel) -> None:
        """Connect the signals of the panel, the map and the project to their slots."""
        for signal, slot in (
            (self.state.changed, self._question_changed),
            (self.inputs.changed, self._inputs_changed),
            (self.rule_inputs.changed, self._layers_changed),
            (self.solving.settled, self._draw),
            (self.solving.solved, self._shade),
            (self._unshading.timeout, self._unshade),
            (self.picker.idle_click, self.messages.note),
            (panel.options_changed, self._options_changed),
            (panel.failed, self.messages.complain),
            (panel.ends.edited, self._edit),
            (panel.route.edited, self._edit),
            *((box.chosen, self._reveal) for box in panel.ends.boxes),
            *((box.needs_sites, self._suggest_sites) for box in panel.ends.boxes),
            (panel.pick.clicked, self._set_picking),
            (panel.via.toggled, self._set_adding_via),
            (panel.add_selected.clicked, self._add_selected),
            (panel.reach.clicked, self.solving.map_reach),
            (panel.solve.clicked, self._solve_now),
            (panel.automatic.toggled, self._automatic_toggled),
            (panel.undo.clicked, self.state.undo),
            (panel.redo.clicked, self.state.redo),
            (panel.clear.clicked, self._clear),
            (panel.report.cancel.clicked, self._cancel),
            (panel.report.keep.clicked, self._keep),
            (panel.report.budgets.ask.clicked, self.solving.find_tradeoff),
            (panel.report.budgets.chosen, self._set_budget),
            (panel.report.write.clicked, self._write_report),
            (panel.report.recalled, self._bring_back),
            (panel.opened, self._take_up),
            (panel.closed, self._put_away),
            (self.canvas.mapToolSet, self._tool_changed),
            (self.canvas.destinationCrsChanged, self._draw),
            (self.canvas.mapCanvasRefreshed, self._map_drawn),
            (self.project.cleared, self.restore),
        ):
            signal.connect(slot)

    @property
    def busy(self) -> bool:
        """Whether any work is under way, or about to start."""
        return self.solving.busy or self.results.filing.busy or bool(self.results.exports.tasks)

    def show(self) -> None:
        """Open the panel with the map tool on, and report a missing library or layer."""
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
        self.restore()
        if show:
            self.panel.setUserVisible(True)
            self._take_up()

    def close(self) -> None:
        """Leave nothing behind but what the project holds."""
        self._put_away()
        self.solving.runner.close()
        self.results.filing.close()
        self.results.exports.close()
        self.iface.removeDockWidget(self.panel)
        for part_of_plugin in (self.picker, self.panel, self):
            sip.delete(part_of_plugin)

    def _take_up(self) -> None:
        if not self.active:
            self.active = True
            self._draw()
            self._solve_soon()

    def _put_away(self) -> None:
        """Stop solving as the panel closes, and take the markers, tool and message off the map."""
        self.active = False
        self.solving.cancel()
        self._draw()
        self.canvas.unsetMapTool(self.picker)
        self.messages.complain(None)

    def restore(self) -> None:
        """Take up the question and the answer that the project holds, if any."""
        self.solving.cancel()
        self.messages.complain(None)
        self._unshading.stop()
        self.results.filing.abandon()
        self.rule_inputs.forget()
        self.panel.report.budgets.show_budgets(())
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
        self.rule_inputs.follow(question)
        self.results.restore(question.complete)
        self._draw()
        self._solve_soon()

    def _solve_now(self, *_: Any) -> None:
        self.panel.take_typing()
        self.results.spared = ""
        self.results.withdraw()
        self.solving.start(asked=True)

    def _automatic_toggled(self, automatic: bool) -> None:
        if automatic and self.results.outcome is None:
            self._solve_soon()

    def _cancel(self, *_: Any) -> None:
        self.solving.cancel()
        self.solving.show_cancelled()

    def _clear(self, *_: Any) -> None:
        """Remove this mode's markers and the refusals, and empty the result's layers."""
        self.state.do(tr("clear"), **self.state.question.cleared()._asdict())
        self.solving.cancel()
        self.results.empty_corridor()
        if self.state.question.is_corridor:
            self.results.empty_reach()

    def _keep(self, *_: Any) -> None:
        """Copy the result on show to a group of its own, with a record of its question."""
        question = self.state.question
        asked = {
            "question": question.to_json(),
            "inputs": self.inputs.remembered(),
            "rules": rules_of(question),
        }
        try:
            self.results.keep(places_of(question), asked)
        except SspError as error:
            self.messages.complain(str(error))

    def _write_report(self, *_: Any) -> None:
        try:
            self.results.write_report(self._terrain())
        except SspError as error:
            self.messages.complain(str(error))

    def _bring_back(self, kept: Kept) -> None:
        """Ask a kept result's question again, of the layers as they are now."""
        try:
            if kept.asked is None:
                raise SspError(tr("An earlier version kept this result, without its question."))
            self.inputs.bring_back(kept.asked["inputs"])
        except SspError as error:
            self.messages.complain(str(error))
            return
        question = self.state.question.with_result_of(Question.from_json(kept.asked["question"]))
        self.state.do(tr("bring back a kept result"), **question._asdict())
        self._reveal()

    def _reveal(self, *_: Any) -> None:
        """Bring the result into view: the next one, if that is on its way."""
        self.solving.revealing = self.solving.busy
        if not self.solving.busy:
            self.results.bring_into_view(self.state.question.markers)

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
        state = self.state
        self.panel.show_question(state.question, state.last_action, state.next_action)

    def _map_drawn(self) -> None:
        self.results.after_drawing()  # As a slot of this object, it ends with the plugin.

    def _terrain(self) -> Any:
        return self.project.mapLayer(self.state.question.rules.terrain)

    def _shade(self) -> None:
        if (terrain := self._terrain()) is not None:
            shade(self.project, terrain)

    def _unshade(self) -> None:
        drop_other_shades(self.project, self._terrain())

    def _edit(self, action: str, parts: dict[str, Any]) -> None:
        self.messages.complain(None)
        self.state.do(action, **parts)

    def _add_selected(self, *_: Any) -> None:
        """Add the selected features of the sites layer to the places to join."""
        self._suggest_sites()
        try:
            if (sites := self.panel.sites.currentLayer()) is None:
                raise SspError(no_sites_note())
            if not (keys := sites.selectedFeatureIds()):
                note = tr("Nothing is selected in '{0}'. Select the places to join there first.")
                raise SspError(note.format(sites.name()))
            self.panel.ends.add_terminals(spots_of(sites, keys, self.messages.note))
            self._reveal()
        except SspError as error:
            self.messages.complain(str(error))

    def _options_changed(self) -> None:
        """Copy the rules and options into the question. A rule or the tolerance can be undone."""
        before = self.state.question
        choices = self.panel.choices()
        if choices["rules"] != before.rules:
            self.state.do(tr("change a rule"), **choices)
        elif choices["options"].tolerance != before.options.tolerance:
            self.state.do(tr("change the tolerance"), **choices)
        else:
            self.state.set(**choices)

    def _inputs_changed(self) -> None:
        self.results.reach.outdate(hide=True)
        self._layers_changed()

    def _layers_changed(self) -> None:
        self.panel.report.budgets.show_budgets(())
        self._outdate()

    def _set_budget(self, most: int) -> None:
        self.state.do(tr("change a rule"), rules=self.state.question.rules._replace(max_new=most))
        if self.results.outcome is None and not self.panel.automatic.isChecked():
            self._solve_now()

    def _question_changed(self, before: Question) -> None:
        """Redraw the question, withdraw the results that the change outdates, and solve again."""
        now = self.state.question
        if now._replace(**self.panel.choices()) != now:  # By Undo, or a kept result.
            self.panel.set_choices(now)
        self._draw()
        if now.max_hops != before.max_hops and self.results.reach.is_current():
            self.results.reach.outdate(hide=True)
            self.solving.map_reach()
        if now._replace(max_hops=before.max_hops, refusal_m=before.refusal_m) == before:
            return
        self.solving.cancel()  # First: while the layers are emptied, a task may end.
        self.results.spared = ""
        self.solving.revealing = False
        if now._replace(rules=now.rules._replace(max_new=before.rules.max_new)) != before:
            self.panel.report.budgets.show_budgets(())
        switched = (now.joining, now.routing) != (before.joining, before.routing)
        if now.start != before.start or switched:
            self.results.reach.outdate(hide=True)
        if switched:
            self.results.empty_corridor()
            self.panel.via.setChecked(False)
        self.rule_inputs.follow(now)
        self._outdate()
        if now.markers != before.markers:
            self.panel.via.setChecked(False)
            self._suggest_sites()
            self.solving.start()

    def _outdate(self) -> None:
        """Withdraw the answer at once, and seek the next soon."""
        self.solving.cancel()
        self.results.withdraw()
        self.panel.rules.offer_fields()
        self._unshading.start(0)
        self._solve_soon()

    def _solve_soon(self) -> None:
        if self.active:
            self.solving.start_soon()
