"""Boxes for a length and for a price. What they cannot read, they report."""

from __future__ import annotations

import math

from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QLocale, pyqtSignal

from ...common import tr
from ...core.common.errors import SspError
from ...core.common.lengths import typed_frequency, typed_length, typed_level
from ...core.common.numerals import typed_number
from .controls import narrow


class NumberBox(QtWidgets.QLineEdit):
    """Takes its number on Enter, or when it is left. Blank stands for the `usual` one."""

    valueChanged = pyqtSignal()
    failed = pyqtSignal(str)

    def __init__(self, usual: float, blank: str, tip: str, noun: str = "") -> None:
        super().__init__()
        self._usual = self._value = usual
        self._noun = noun or tr("price")
        self.setPlaceholderText(blank)
        self.setToolTip(tip)
        self.editingFinished.connect(self.take_text)
        narrow(self)

    def value(self) -> float:
        return self._value

    def setValue(self, value: float) -> None:
        """Set and show the number, and signal if it has changed."""
        before = self._value
        self._value = value
        self.setText("" if value == self._usual else self._shown(value))
        if value != before:
            self.valueChanged.emit()

    def take_text(self) -> None:
        """Take what was typed. If it cannot be read, report that and go back to the last value."""
        if not self.isModified():
            return
        try:
            self.setValue(self._read(self.text()) if self.text().strip() else self._usual)
        except SspError as error:
            self.setValue(self._value)
            kept = self.text() or self.placeholderText()
            self.failed.emit(tr("{0} The box is back at '{1}'.").format(error, kept))

    def _read(self, text: str) -> float:
        """Parse a finite number of 0 or more, with the locale's decimal mark, or raise."""
        if not 0 <= (value := typed_number(text, QLocale().decimalPoint())) < math.inf:
            raise SspError(
                tr("'{0}' is not a {1}. Give a number, 0 or more.").format(text, self._noun)
            )
        return value

    def _shown(self, value: float) -> str:
        return f"{value:.12g}".replace(".", QLocale().decimalPoint())


class LengthBox(NumberBox):
    """Metres, typed with any unit. `blank` says what the `usual` value means."""

    def __init__(self, blank: str, tip: str, usual: float = 0.0) -> None:
        super().__init__(usual, blank, tr("{0} (in m, km, ft or mi)").format(tip))

    def _read(self, text: str) -> float:
        return typed_length(text, QLocale().decimalPoint())

    def _shown(self, value: float) -> str:
        digits = super()._shown
        return f"{digits(value / 1000)} km" if value >= 1000 else f"{digits(value)} m"


class FrequencyBox(NumberBox):
    """MHz, which may be typed as GHz."""

    def _read(self, text: str) -> float:
        return typed_frequency(text, QLocale().decimalPoint())


class LevelBox(LengthBox):
    """A height that may be below 0, or "none". The two infinities stand for blank and for that."""

    def __init__(self, tip: str) -> None:
        super().__init__(tr("Not set"), tip, math.inf)

    def level(self) -> str | None:
        """Return the level as text for `typed_level`, or None if the box is blank."""
        return {math.inf: None, -math.inf: "none"}.get(self.value(), f"{self.value():.12g} m")

    def set_level(self, text: str | None) -> None:
        level = math.inf if text is None else typed_level(text)
        self.setValue(-math.inf if level is False else level)

    def _read(self, text: str) -> float:
        level = typed_level(text, QLocale().decimalPoint())
        return -math.inf if level is False else level

    def _shown(self, value: float) -> str:
        return "none" if value == -math.inf else super()._shown(value)
