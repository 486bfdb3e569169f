"""The message bar. It renders HTML, so every text is escaped."""

from __future__ import annotations

import html
from typing import Any

from qgis.core import Qgis
from qgis.PyQt import sip

from ...common import tr


class Messages:
    def __init__(self, bar: Any) -> None:
        self._bar = bar
        self._problem = None

    def note(self, text: str) -> None:
        self._bar.pushMessage(
            tr("Secure Corridor"), html.escape(text, False), Qgis.MessageLevel.Info, 8
        )

    def complain(self, message: str | None) -> None:
        """Show one problem at a time, until the next try."""
        bar = self._bar
        problem = self._problem
        if problem is not None and not sip.isdeleted(problem) and problem in bar.items():
            bar.popWidget(problem)
        self._problem = None
        if message is not None:
            item = bar.createMessage(tr("Secure Corridor"), html.escape(message, False))
            self._problem = bar.pushWidget(item, Qgis.MessageLevel.Warning, 0)
