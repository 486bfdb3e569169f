"""The dock panel: the question on three tabs, a row of actions, and the result below them."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsProject, QgsSettings
from qgis.gui import QgsDockWidget
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import Qt, pyqtSignal

from ...common import SCOPE, tr
from ...project.legend import is_result
from ..asking.question import Question
from .controls import FILTER, button, form_of, layer_box, row_of, scrolling
from .ends import Ends
from .numbers import NumberBox
from .option_form import OptionForm
from .report import Report
from .route_form import RouteForm
from .rule_form import RuleForm

_SHARES = [4600, 5400]
"""The shares of the height for the question and the result. On a laptop, both then just fit."""


class Panel(QgsDockWidget):
    inputs_changed = pyqtSignal()
    """The choice of sites or area may have changed."""
    options_changed = pyqtSignal()
    failed = pyqtSignal(str)
    """Something that was typed cannot be used."""

    def __init__(self, parent: Any) -> None:
        super().__init__(tr("Secure Corridor"), parent)
        self.setObjectName("secureCorridorPanel")
        self._restoring = False
        project = QgsProject.instance()
        # Before the lists exist, so as to come before they move on to another layer.
        project.layersWillBeRemoved.connect(self._let_go)
        self.tabs = QtWidgets.QTabWidget()
        self.tabs.addTab(self._places(), tr("Places"))
        self.rules, self.options, self.report = RuleForm(self.sites), OptionForm(self), Report()
        self.tabs.addTab(self.rules.page, self.rules.title())
        self.tabs.addTab(self.options.page, tr("Options"))
        self.setWidget(self._body())
        self._hide_results()
        for signal in (
            project.layersAdded,
            project.layersRemoved,  # A later layer might inherit a hidden one's address.
            project.layerTreeRoot().addedChildren,  # Processing marks its layers once added.
        ):
            signal.connect(self._hide_results)
        for signal in (self.sites.layerChanged, self.selected.toggled, self.options.area_changed):
            signal.connect(self._inputs_changed)
        for signal in (self.rules.changed, self.options.changed):
            signal.connect(self._options_changed)
        for box in (*self.ends.boxes, *self.findChildren(NumberBox)):
            box.failed.connect(self.failed)

    def _places(self) -> Any:
        """Build the first tab, with all that a first-time user needs: a layer and two ends."""
        self.sites = layer_box(FILTER.PointLayer | FILTER.PolygonLayer)
        self.selected = _remembered(tr("Selected features only"), "selected", default=False)
        form = form_of((tr("Sites"), self.sites), ("", self.selected))
        self.ends = Ends(form, self.sites, self.selected)
        self.route = RouteForm(form, self)
        self.pick = button(tr("Pick on map"), tr("Click to place markers, or drag them"))
        self.via = button(tr("Add via site"), tr("Click or name a site to use on the way"))
        self.reach = button(tr("Reach map"), tr("Map the hops from the start to everywhere"))
        self.add_selected = button(
            tr("Add selected"), tr("Join the selected features of the sites too")
        )
        self.add_selected.hide()
        self.pick.setCheckable(True)
        self.via.setCheckable(True)
        self.via.toggled.connect(self.ends.offer_via)
        self.hint = QtWidgets.QLabel()
        self.hint.setWordWrap(True)
        column = QtWidgets.QVBoxLayout()
        column.addLayout(form)
        column.addLayout(row_of(self.pick, self.via, self.reach, self.add_selected))
        column.addWidget(self.hint)
        column.addStretch()
        page = scrolling(column)
        bar = page.verticalScrollBar().sizeHint().width()
        page.setMinimumWidth(page.widget().minimumSizeHint().width() + bar)
        return page

    def _actions(self) -> Any:
        """Build the row of Solve, Automatic, Undo, Redo and Clear."""
        self.solve = button(tr("Solve"), tr("Find the result now"))
        self.automatic = _remembered(tr("Automatic"), "automatic", default=True)
        self.automatic.setToolTip(
            tr("Solve after every change. Untick it to set several rules first.")
        )
        self.undo = _tool(tr("Undo"), "/mActionUndo.svg")
        self.redo = _tool(tr("Redo"), "/mActionRedo.svg")
        self.clear = button(tr("Clear"), tr("Remove this mode's markers, and the refusals"))
        row = row_of(self.solve, self.automatic, self.undo, self.redo, self.clear)
        row.insertStretch(2)
        row.setSpacing(3)
        return row

    def _body(self) -> Any:
        """Put the tabs above the actions and the result, which never scroll out of view."""
        lower = QtWidgets.QWidget()
        body = QtWidgets.QSplitter(Qt.Orientation.Vertical)
        column = QtWidgets.QVBoxLayout(lower)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addLayout(self._actions())
        column.addWidget(self.report, 1)
        body.setContentsMargins(3, 0, 3, 3)
        body.setChildrenCollapsible(False)
        body.addWidget(self.tabs)
        body.addWidget(lower)
        body.setSizes(_SHARES)
        return body

    def _inputs_changed(self, *_: Any) -> None:
        self.options.remember()
        self.inputs_changed.emit()

    def _options_changed(self, *_: Any) -> None:
        self.tabs.setTabText(self.tabs.indexOf(self.rules.page), self.rules.title())
        if not self._restoring:
            self.options.remember()
            self.options_changed.emit()

    def _let_go(self, ids: list[str]) -> None:
        for box in (self.sites, self.options.area_layer, self.route.layer):
            if box.currentLayer() is not None and box.currentLayer().id() in ids:
                box.setLayer(None)

    def _hide_results(self, *_: Any) -> None:
        """Keep the plugin's own layers out of the lists of inputs."""
        results = list(filter(is_result, QgsProject.instance().mapLayers().values()))
        rule_boxes = (choice.box for choice in self.rules.layers.values())
        for box in (self.sites, self.options.area_layer, self.route.layer, *rule_boxes):
            box.setExceptedLayerList(results)

    def take_typing(self) -> None:
        """Make each number box take its text: on some systems a button leaves the focus there."""
        for box in self.findChildren(NumberBox):
            box.take_text()

    def choices(self) -> dict[str, Any]:
        """The parts of the question that the pages of rules and options hold."""
        return {"rules": self.rules.value(), **self.options.values()}

    def set_choices(self, question: Question) -> None:
        """Show a question's rules and options, without signalling a change."""
        self._restoring = True
        self.options.set_values(question)
        self.rules.set_value(question.rules)
        self._restoring = False
        self.tabs.setTabText(self.tabs.indexOf(self.rules.page), self.rules.title())

    def show_hint(self, question: Question) -> None:
        """Tell the user what a click on the map would do next."""
        picking = self.pick.isChecked()
        if not picking:
            hint = tr("Press 'Pick on map' to place, move or refuse sites with the mouse.")
        elif question.routing:
            hint = tr(
                "Choose a layer of lines, or click along the route to draw one. Right-click a "
                "site to say no to it."
            )
        elif question.joining and not question.complete:
            hint = tr("Click the places to join. Near a site a click snaps to it.")
        elif question.joining:
            hint = tr(
                "Click to add a place, or drag one. Right-click to remove it, or to say no to "
                "a site."
            )
        elif question.start is None:
            hint = tr(
                "Click the start on the map. Near a site it snaps; elsewhere it is a new site."
            )
        elif question.end is None:
            hint = tr("Now click the end.")
        else:
            hint = tr("Drag a marker or a new site. Right-click a site to say no to it.")
        if picking and question.refusals:
            hint += " " + tr("Right-click a red mark to allow it again.")
        self.hint.setText(hint)

    def show_question(self, question: Question, undone: str, redone: str) -> None:
        """Show a question, and enable the buttons that apply to it.

        `undone` and `redone` name the actions that the two buttons would undo and redo.
        """
        self.show_hint(question)
        self.ends.show_question(question)
        self.route.show_question(question)
        self.rules.show_question(question)
        self.report.budgets.show_limit(question.rules.max_new)
        for of_corridors in (self.via, self.reach):
            of_corridors.setVisible(question.is_corridor)
        self.add_selected.setVisible(question.joining)
        for option in (self.options.zones, self.options.max_hops):
            option.setEnabled(question.is_corridor)
        self.via.setEnabled(question.complete and question.is_corridor)
        self.reach.setEnabled(question.start is not None and question.is_corridor)
        self.report.budgets.ask.setEnabled(question.complete and question.is_corridor)
        self.solve.setEnabled(question.complete)
        for tool, action in ((self.undo, undone), (self.redo, redone)):
            tool.setEnabled(bool(action))
            tool.setToolTip(f"{tool.text()}: {action}" if action else tool.text())


def _tool(text: str, icon: str) -> Any:
    tool = QtWidgets.QToolButton()
    tool.setText(text)
    tool.setIcon(QgsApplication.getThemeIcon(icon))
    return tool


def _remembered(text: str, name: str, *, default: bool) -> Any:
    """Make a check box whose state QGIS's settings keep."""
    box = QtWidgets.QCheckBox(text)
    key = f"{SCOPE}/{name}"
    box.setChecked(QgsSettings().value(key, default, bool))
    box.toggled.connect(lambda ticked: QgsSettings().setValue(key, ticked))
    return box
