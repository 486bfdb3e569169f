"""The message bar. It renders HTML, so every text is escaped."""

from __future__ import annotations

import html
from typing import Any, Callable, NamedTuple

from qgis.core import Qgis
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QPushButton

from ...common import tr

_SECONDS = 8


class Action(NamedTuple):
    """A button on a message."""

    text: str
    do: Callable[[], object]


class Messages:
    def __init__(self, bar: Any) -> None:
        self._bar = bar
        self._problem = None

    def note(self, text: str, action: Action | None = None) -> None:
        seconds = _SECONDS if action is None else 3 * _SECONDS
        self._bar.pushWidget(self._item(text, action), Qgis.MessageLevel.Info, seconds)

    def complain(self, message: str | None, action: Action | None = None) -> None:
        """Show one problem at a time, until the next try."""
        bar = self._bar
        problem = self._problem
        if problem is not None and not sip.isdeleted(problem) and problem in bar.items():
            bar.popWidget(problem)
        self._problem = None
        if message is not None:
            item = self._item(message, action)
            self._problem = bar.pushWidget(item, Qgis.MessageLevel.Warning, 0)

    def _item(self, text: str, action: Action | None) -> Any:
        item = self._bar.createMessage(tr("Secure Corridor"), html.escape(text, False))
        if action is not None:
            button = QPushButton(action.text)
            button.clicked.connect(lambda: action.do())
            item.layout().addWidget(button)
        return item
