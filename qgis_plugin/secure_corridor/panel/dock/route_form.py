"""The rows that ask for a route: its layer of lines, and how much of it to serve."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...bridge.late import option_labels
from ...common import tr
from ...core.common.errors import SspError
from ..asking.question import Along, Question
from .controls import FILTER, layer_box
from .numbers import NumberBox

_WHOLE = 100.0


class _PercentBox(NumberBox):
    def _read(self, text: str) -> float:
        if not 0 < (value := super()._read(text.replace("%", ""))) <= _WHOLE:
            raise SspError(tr("'{0}' is not from 0 to 100%.").format(text))
        return value

    def _shown(self, value: float) -> str:
        return f"{super()._shown(value)}%"


class RouteForm(QObject):
    edited = pyqtSignal(str, object)
    """An action's name, and the parts of the question that it changes."""

    def __init__(self, form: Any, parent: QObject) -> None:
        super().__init__(parent)
        self._form = form
        self._along: Along | None = None
        """What is on show, or None while that changes."""
        self.layer = layer_box(FILTER.LineLayer)
        self.layer.setToolTip(tr("Its selected lines, or all of them if none is selected"))
        self.share = _PercentBox(_WHOLE, "100%", tr("The share of the route to serve"), tr("share"))
        self.cost = NumberBox(math.inf, tr("No limit"), tr("Serve as much as this sum can"))
        labels = option_labels()
        self._rows = {
            tr("Route"): self.layer,
            labels["min_share"]: self.share,
            labels["max_cost"]: self.cost,
        }
        for label, field in self._rows.items():
            form.addRow(label, field)
        for signal in (self.layer.layerChanged, self.share.valueChanged, self.cost.valueChanged):
            signal.connect(self._changed)

    def show_question(self, question: Question) -> None:
        """Show a question's route, in the mode that has one."""
        along = question.along
        self._along = None
        self.layer.setLayer(QgsProject.instance().mapLayer(along.layer))
        if not self.share.isModified():
            self.share.setValue(round(_WHOLE * along.min_share, 9))
        if not self.cost.isModified():
            self.cost.setValue(math.inf if along.max_cost is None else along.max_cost)
        self._along = along
        for field in self._rows.values():
            field.setVisible(question.routing)
            self._form.labelForField(field).setVisible(question.routing)

    def _changed(self, *_: Any) -> None:
        if self._along is None:
            return
        layer = self.layer.currentLayer()
        along = self._along._replace(
            layer="" if layer is None else layer.id(),
            min_share=self.share.value() / _WHOLE,
            max_cost=None if self.cost.value() == math.inf else self.cost.value(),
        )
        self.edited.emit(tr("change the route"), {"along": along})
