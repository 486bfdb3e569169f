"""When to solve, and what to do with each answer."""

from __future__ import annotations

import functools
from typing import Any, Callable

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..common import tr
from ..core.common.errors import SspError
from ..project.legend import reach_title
from ..project.storage import discard
from .asking.inputs import Inputs
from .asking.messages import Action
from .asking.names import label_of, name_of
from .asking.question import RuleValues
from .asking.state import State
from .asking.task import Runner, Task
from .asking.work import Work
from .dock.widgets import Panel
from .results import Results
from .rule_inputs import LostRule, RuleInputs

_PAUSE_MS = 150
"""A moment's wait gathers the several signals of one change into one solve."""


class Solving(QObject):
    settled = pyqtSignal()
    """The markers have snapped to their sites."""
    solved = pyqtSignal()
    """A new result is on show."""

    def __init__(
        self, panel: Panel, state: State, inputs: Inputs, rule_inputs: RuleInputs, results: Results
    ) -> None:
        super().__init__(state)
        self._panel = panel
        self._state = state
        self._inputs = inputs
        self._rule_inputs = rule_inputs
        self._results = results
        self._messages = results.messages
        self.runner = Runner(panel.report, self._messages.note, self)
        self.revealing = False
        """Whether the map is to move to the next result, as its places were not clicked."""
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self.start)

    @property
    def busy(self) -> bool:
        return self._soon.isActive() or bool(self.runner.running)

    def start_soon(self) -> None:
        if self._state.question.is_begun:
            self._soon.start(_PAUSE_MS)

    def start(self, *, asked: bool = False) -> None:
        """Snap the markers, and find the result if that is `asked` for or automatic.

        A result that was saved with the project stands, if its features do.
        """
        results = self._results
        solving = asked or self._panel.automatic.isChecked()
        if not self._state.question.is_begun:
            self._messages.complain(None)
        elif work := self._prepare(ruled=True):
            known = results.outcome.digest if results.outcome else None
            done = functools.partial(self._finished, work, self._joined)
            self.runner.start(lambda task: work.join(task, known, solving=solving), done)
        else:
            results.withdraw()
            self._panel.report.show_status(tr("No result. See the message on the map."))

    def map_reach(self, *_: Any) -> None:
        """Start a reach map, if the question is of a corridor and has a start."""
        question = self._state.question
        if (
            question.start is not None
            and question.is_corridor
            and (work := self._prepare(ruled=False))
        ):
            self.runner.start(work.reach, functools.partial(self._finished, work, self._reached))

    def find_tradeoff(self, *_: Any) -> None:
        if work := self._prepare(ruled=True):
            self.runner.start(work.tradeoff, self._traded_off)

    def _traded_off(self, task: Task) -> None:
        """Show the table of budgets. A failure here leaves the result on show as it is."""
        if task.error is not None:
            self._messages.complain(task.error)
        elif task.value is not None:
            self._panel.report.budgets.show_budgets(task.value)
            if self._results.outcome is None:
                self.start()  # The table may have taken its turn.

    def cancel(self) -> None:
        self._soon.stop()
        self.runner.cancel()

    def _prepare(self, *, ruled: bool) -> Work | None:
        """Cancel any task, and snapshot the inputs for the next. None if they cannot be used."""
        self._messages.complain(None)
        try:
            question = self._state.question
            ground = self._inputs.ground()
            layers = self._rule_inputs.snapshots(question.options.output) if ruled else {}
            return Work(question, ground, layers)
        except LostRule as lost:
            drop = Action(tr("Drop the rule"), functools.partial(self._drop, lost.rule))
            self._messages.complain(str(lost), drop)
            return None
        except SspError as error:
            self._messages.complain(str(error))
            return None
        finally:
            self.cancel()

    def _drop(self, rule: str) -> None:
        rules = self._state.question.rules._replace(**{rule: getattr(RuleValues(), rule)})
        self._state.do(tr("change a rule"), rules=rules)

    def _finished(self, work: Work, show: Callable[[Work, Any], None], task: Task) -> None:
        """Move the markers to where they snapped, and `show` a task's value or its failure."""
        results = self._results
        if work.placed:
            sites = self._panel.sites.currentLayer()
            self._state.settle([x._replace(name=name_of(sites, x.feature)) for x in work.placed])
            self.settled.emit()
        if task.error is not None:
            # What was saved with the project is outdated, but not lost.
            (results.withdraw if results.outcome else results.empty_corridor)()
            self._messages.complain(task.error)
            self._panel.report.show_status(tr("No result. See the message on the map."))
        elif task.isCanceled() and task.value is None:  # In QGIS's own list of tasks.
            self.show_cancelled()
        else:
            try:
                show(work, task.value)
            except SspError as error:
                self._messages.complain(str(error))
        if self.revealing:
            self.revealing = False
            results.bring_into_view(self._state.question.markers)

    def show_cancelled(self) -> None:
        if self._state.question.complete:
            self._panel.report.show_status(tr("Cancelled. Press 'Solve' to go on."))

    def _joined(self, work: Work, outcome: Any) -> None:
        """Show a new corridor or tree. Withdraw a saved one whose layers have changed."""
        results = self._results
        if results.outcome is not None and work.digest != results.outcome.digest:
            results.reach.outdate(hide=True)
            results.withdraw()
            self._messages.note(tr("The layers have changed since the project was saved."))
        if outcome is not None:
            results.show_corridor(outcome, work.digest, work.question.options.output)
            self.solved.emit()
        elif work.question.complete:
            self._panel.report.show_status(tr("Press 'Solve' when all is set."))

    def _reached(self, work: Work, written: Any) -> None:
        """Show a finished reach map, or make it again if its limit has changed meanwhile."""
        if work.question.max_hops != self._state.question.max_hops:
            discard(written[1])
            self.map_reach()  # The limit moved on while this map was made.
            return
        start = self._state.question.markers[0]
        self._results.show_reach(written[0], written[1], reach_title(label_of(start)))
        if self._state.question.complete:
            self.start()  # The reach map may have taken its turn.
