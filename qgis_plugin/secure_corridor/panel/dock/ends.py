"""The rows for the mode, the ends, and the list of via sites or terminals."""

from __future__ import annotations

import functools
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal

from ...common import tr
from ..asking import names
from ..asking.question import MapPoint, Question
from .name_box import NameBox


class Ends(QObject):
    edited = pyqtSignal(str, object)
    """An action's name, and the parts of the question that it changes."""

    def __init__(self, form: Any, sites: Any, selected: Any) -> None:
        super().__init__(sites)
        self._listed: tuple[MapPoint, ...] = ()
        """The via sites, or the terminals."""
        self._form = form
        self._offered = False
        self._joining = False
        self._routing = False
        self.boxes = self.start, self.via, self.end = [NameBox(sites, selected) for _ in range(3)]
        self.start.chosen.connect(
            lambda spot: self.edited.emit(tr("name the start"), {"start": spot})
        )
        self.end.chosen.connect(lambda spot: self.edited.emit(tr("name the end"), {"end": spot}))
        self.via.chosen.connect(self._add)
        self.order = QtWidgets.QListWidget()
        self.order.setFixedHeight(4 * sites.fontMetrics().height() + 8)
        self.order.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.order.setSizePolicy(
            QtWidgets.QSizePolicy.Policy.Ignored, QtWidgets.QSizePolicy.Policy.Fixed
        )
        self._row = QtWidgets.QWidget()
        self._title = QtWidgets.QLabel(tr("Via"))
        grid = QtWidgets.QGridLayout(self._row)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(2)
        grid.addWidget(self.order, 0, 0, 3, 1)
        grid.addWidget(self.via, 3, 0, 1, 2)
        self.buttons = self.up, self.down, self.remove = [QtWidgets.QToolButton() for _ in range(3)]
        for k, (icon, tip, shift) in enumerate(
            (
                ("/mActionArrowUp.svg", tr("Pass it earlier"), -1),
                ("/mActionArrowDown.svg", tr("Pass it later"), 1),
                ("/symbologyRemove.svg", tr("Remove it"), 0),
            )
        ):
            self.buttons[k].setIcon(QgsApplication.getThemeIcon(icon))
            self.buttons[k].setToolTip(tip)
            self.buttons[k].setAutoRaise(True)
            self.buttons[k].clicked.connect(functools.partial(self._move, shift))
            grid.addWidget(self.buttons[k], k, 1)
        self.order.currentRowChanged.connect(self._enable)
        self.modes = self.corridor, self.join, self.route = [
            QtWidgets.QRadioButton(text)
            for text in (tr("Corridor"), tr("Join places"), tr("Route"))
        ]
        self.route.setToolTip(tr("Serve a given road or track"))
        self.corridor.setToolTip(tr("From a start to an end"))
        self.join.setToolTip(tr("Join many places by a tree, whose branches share sites"))
        modes = QtWidgets.QHBoxLayout()
        for button in self.modes:
            button.clicked.connect(self._switch)
            modes.addWidget(button)
        modes.addStretch()
        form.addRow(modes)
        form.addRow(tr("Start"), self.start)
        form.addRow(self._title, self._row)
        form.addRow(tr("End"), self.end)

    def show_question(self, question: Question) -> None:
        """Show a question's mode, its ends, and its via sites or terminals."""
        self.start.show_spot(question.start)
        self.end.show_spot(question.end)
        self._joining = question.joining
        self._routing = question.routing
        row = self.order.currentRow()
        self._listed = question.terminals if question.joining else question.via
        if question.joining and len(self._listed) > self.order.count():
            row = len(self._listed) - 1  # Scroll to the newest.
        (self.route if question.routing else self.modes[question.joining]).setChecked(True)
        self._title.setText(tr("Places") if question.joining else tr("Via"))
        self.order.clear()
        self.order.addItems(list(map(names.label_of, self._listed)))
        self.order.setCurrentRow(min(max(row, 0), len(self._listed) - 1))
        self._enable()

    def offer_via(self, offered: bool) -> None:
        self._offered = offered
        self._enable()
        if offered:
            self.via.setFocus()

    def _enable(self, *_: Any) -> None:
        """Show and enable only the widgets that suit the mode and the selected row."""
        typing = self._offered or self._joining
        listed = bool(self._listed) and not self._routing
        for box in (self.start, self.end):
            for widget in (box, self._form.labelForField(box)):
                widget.setVisible(not (self._joining or self._routing))
        for widget in (self._title, self._row):
            widget.setVisible(typing or listed)
        for widget in (self.order, self.remove):
            widget.setVisible(listed)
        for arrow in (self.up, self.down):
            arrow.setVisible(listed and not self._joining)
        self.via.setVisible(typing)
        self.up.setEnabled(self.order.currentRow() > 0)
        self.down.setEnabled(0 <= self.order.currentRow() < len(self._listed) - 1)

    def _switch(self, *_: Any) -> None:
        mode = {"joining": self.join.isChecked(), "routing": self.route.isChecked()}
        self.edited.emit(tr("switch the mode"), mode)

    def _add(self, spot: MapPoint) -> None:
        if not self._joining:
            self.edited.emit(tr("add a via site"), {"via": (*self._listed, spot)})
        else:
            self.add_terminals([spot])

    def add_terminals(self, spots: list[MapPoint]) -> None:
        """Add as terminals the points that are not listed yet."""
        known = {spot[:3] for spot in self._listed}
        new = {spot[:3]: spot for spot in spots if spot[:3] not in known}.values()
        action = tr("add a place") if len(new) == 1 else tr("add places")
        self.edited.emit(action, {"terminals": (*self._listed, *new)})

    def _move(self, shift: int, *_: Any) -> None:
        """Move the selected via site by `shift` rows. With 0, remove the selected row."""
        if (row := self.order.currentRow()) < 0:
            return
        spots = list(self._listed)
        spot = spots.pop(row)
        if self._joining:
            self.edited.emit(tr("remove a place"), {"terminals": tuple(spots)})
            return
        if shift:
            spots.insert(row + shift, spot)
            self.order.setCurrentRow(row + shift)
        action = tr("reorder the via sites") if shift else tr("remove a via site")
        self.edited.emit(action, {"via": tuple(spots)})
