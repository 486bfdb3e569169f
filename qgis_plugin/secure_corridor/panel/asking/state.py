"""The present question: changed in one place, kept in the project, and undone."""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...common import SCOPE, tr
from ...core.common.errors import SspError
from .question import MapPoint, Question


class _Change(NamedTuple):
    action: str
    question: Question
    """The question before the change for *Undo*, and after it for *Redo*."""


class State(QObject):
    changed = pyqtSignal(object)
    """Emitted with the question as it was before."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.question = Question()
        self._done: list[_Change] = []
        self._undone: list[_Change] = []

    def restore(self, default: Question) -> None:
        """Load the project's question, or else `default`, and clear the undo history."""
        self.question = default
        self._done = []
        self._undone = []
        if text := QgsProject.instance().readEntry(SCOPE, "question")[0]:
            try:
                self.question = Question.from_json(text)
            except (ValueError, TypeError, KeyError):
                raise SspError(
                    tr(
                        "This project's markers and rules cannot be read. Update the plugin, or "
                        "set them again."
                    )
                ) from None

    def set(self, **parts: Any) -> None:
        before = self.question
        if self._store(before._replace(**parts)):
            self.changed.emit(before)

    def do(self, action: str, **parts: Any) -> None:
        """Change markers, refusals or rules, as an action that can be undone."""
        if self.question._replace(**parts) != self.question:
            self._done.append(_Change(action, self.question))
            self._undone = []
            self.set(**parts)

    @property
    def last_action(self) -> str:
        return self._done[-1].action if self._done else ""

    @property
    def next_action(self) -> str:
        return self._undone[-1].action if self._undone else ""

    def undo(self, *_: Any) -> None:
        self._step(self._done, self._undone)

    def redo(self, *_: Any) -> None:
        self._step(self._undone, self._done)

    def _step(self, source: list[_Change], target: list[_Change]) -> None:
        """Undo or redo: apply the last change in `source`, and put its reverse on `target`."""
        if source:
            before = self.question
            (action, question) = source.pop()
            target.append(_Change(action, before))
            self._store(before.with_work_of(question))
            self.changed.emit(before)

    def settle(self, markers: list[MapPoint]) -> None:
        """Note where the markers snapped to, which asks nothing new."""
        self._store(self.question.with_markers(markers))

    def _store(self, question: Question) -> bool:
        """Make this the present question and save it in the project. Return whether it differs."""
        if question == self.question:
            return False
        self.question = question
        QgsProject.instance().writeEntry(SCOPE, "question", question.to_json())
        return True
