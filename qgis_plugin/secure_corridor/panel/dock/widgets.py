"""The dock panel: its layout, its options and its buttons."""

from __future__ import annotations

import os
from typing import Any

from qgis.core import QgsProject, QgsSettings
from qgis.gui import QgsDockWidget, QgsFileWidget, QgsScrollArea, QgsSpinBox
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import pyqtSignal

from ...common import tr
from ...project.groups import RESULT_PROPERTY
from ..asking.question import Options, Question
from .controls import FILTER, folded, form_of, layer_box, metres_box
from .ends import Ends
from .report import Report
from .rule_form import RuleForm

_SETTINGS = "secure_corridor/"


class Panel(QgsDockWidget):
    inputs_changed = pyqtSignal()
    """The choice of sites or area may have changed."""
    options_changed = pyqtSignal()

    def __init__(self, parent: Any) -> None:
        super().__init__(tr("Secure Corridor"), parent)
        self.setObjectName("secureCorridorPanel")
        project = QgsProject.instance()
        # Before the lists exist, so as to come before they move on to another layer.
        project.layersWillBeRemoved.connect(self._let_go)
        body = QtWidgets.QWidget()
        column = QtWidgets.QVBoxLayout(body)
        self.sites = layer_box(FILTER.PointLayer | FILTER.PolygonLayer)
        self.selected = QtWidgets.QCheckBox(tr("Selected features only"))
        top = form_of((tr("Sites"), self.sites), ("", self.selected))
        self.ends = Ends(top, self.sites, self.selected)
        self.rules, self.report = RuleForm(self.sites), Report()
        self.result, self.steps = self.report.summary, self.report.steps
        self.options = folded(tr("Options"), self._options())
        column.addLayout(top)
        self._add_actions(column)
        column.addWidget(self.options)
        column.addWidget(self.rules.group)
        column.addWidget(self.report, 1)
        self._restoring = False
        scroll = QgsScrollArea()  # It keeps a wheel that scrolls the panel from changing a rule.
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QtWidgets.QFrame.Shape.NoFrame)
        scroll.setWidget(body)
        scroll.setMinimumWidth(body.minimumSizeHint().width() + 20)
        self.setWidget(scroll)
        self._restore()
        self._hide_results()
        for signal in (
            project.layersAdded,
            project.layersRemoved,  # A later layer might inherit a hidden one's address.
            project.layerTreeRoot().addedChildren,  # Processing marks its layers once added.
        ):
            signal.connect(self._hide_results)
        for signal in (
            self.sites.layerChanged,
            self.selected.toggled,
            self.area.currentIndexChanged,
            self.area_layer.layerChanged,
        ):
            signal.connect(self._inputs_changed)
        for signal in (
            self.tolerance.valueChanged,
            self.zones.toggled,
            self.context.toggled,
            self.output.fileChanged,
            self.max_hops.valueChanged,
            self.refusal.valueChanged,
            self.rules.changed,
        ):
            signal.connect(self._options_changed)

    def _options(self) -> Any:
        self.area_layer = layer_box(FILTER.PolygonLayer)
        self.area = QtWidgets.QComboBox()
        self.area.addItem(tr("Convex hull of the sites"), "hull")
        self.area.addItem(tr("Bounding box of the sites"), "box")
        self.area.addItem(tr("Polygon layer"), "layer")
        self.area_layer.setToolTip(tr("Its selected polygons, or all of them if none is selected"))
        self.tolerance = metres_box(50, tr("None"))
        self.tolerance.setToolTip(
            tr("How far every new site may be misplaced. More may cost hops.")
        )
        self.zones = QtWidgets.QCheckBox(tr("Build zones"))
        self.zones.setToolTip(
            tr("Where each new site may stand. Choosing one narrows the others' zones.")
        )
        self.context = QtWidgets.QCheckBox(tr("Diagram and wavefront"))
        self.output = QgsFileWidget()
        self.output.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
        self.output.setFilter(tr("GeoPackage (*.gpkg)"))
        self.output.lineEdit().setPlaceholderText(tr("Within the project"))
        self.max_hops = QgsSpinBox()
        self.max_hops.setRange(0, 100_000)
        self.max_hops.setSpecialValueText(tr("No limit"))
        self.max_hops.setKeyboardTracking(False)
        self.max_hops.setToolTip(tr("The most hops that the reach map shows"))
        self.refusal = metres_box(500, tr("Automatic"))
        self.refusal.setToolTip(tr("The ground that a right-click on a new site forbids"))
        return form_of(
            (tr("Study area"), self.area),
            ("", self.area_layer),
            (tr("Tolerance"), self.tolerance),
            (tr("Forbid radius"), self.refusal),
            (tr("Reach hops"), self.max_hops),
            (tr("Also draw"), self.zones),
            ("", self.context),
            (tr("Output"), self.output),
        )

    def _add_actions(self, column: Any) -> None:
        rows = QtWidgets.QHBoxLayout(), QtWidgets.QHBoxLayout()

        def button(row: int, text: str, tip: str) -> Any:
            made = QtWidgets.QPushButton(text)
            made.setToolTip(tip)
            rows[row].addWidget(made)
            return made

        self.pick = button(0, tr("Pick on map"), tr("Click to place markers, or drag them"))
        self.via = button(0, tr("Add via site"), tr("Click or name a site to use on the way"))
        self.add_selected = button(
            0, tr("Add selected"), tr("Make terminals of the selected features of the sites")
        )
        self.add_selected.hide()
        self.reach = button(1, tr("Reach map"), tr("Map the hops from the start to everywhere"))
        self.undo = button(1, tr("Undo"), "")
        self.clear = button(1, tr("Clear"), tr("Remove the markers, the refusals and the result"))
        self.pick.setCheckable(True)
        self.via.setCheckable(True)
        self.via.toggled.connect(self.ends.offer_via)
        self.hint = QtWidgets.QLabel()
        self.hint.setWordWrap(True)
        self.progress, self.cancel = QtWidgets.QProgressBar(), QtWidgets.QPushButton(tr("Cancel"))
        busy = QtWidgets.QHBoxLayout()
        busy.addWidget(self.progress)
        busy.addWidget(self.cancel)
        for row in rows:
            column.addLayout(row)
        column.addWidget(self.hint)
        column.addLayout(busy)
        self.set_busy(False)

    def _restore(self) -> None:
        settings = QgsSettings()
        self.area.setCurrentIndex(
            max(self.area.findData(settings.value(_SETTINGS + "area", "hull")), 0)
        )
        self.area_layer.setEnabled(self.area.currentData() == "layer")
        self.tolerance.setValue(settings.value(_SETTINGS + "tolerance", 0.0, float))
        self.output.setDefaultRoot(settings.value(_SETTINGS + "folder", ""))
        for name in ("selected", "zones", "context"):
            getattr(self, name).setChecked(settings.value(_SETTINGS + name, False, bool))

    def _remember(self) -> None:
        values = {
            name: getattr(self, name).isChecked() for name in ("selected", "zones", "context")
        }
        values.update(area=self.area.currentData(), tolerance=self.tolerance.value())
        if self.output.filePath():
            values["folder"] = os.path.dirname(self.output.filePath())
        for name, value in values.items():
            QgsSettings().setValue(_SETTINGS + name, value)

    def _inputs_changed(self, *_: Any) -> None:
        self.area_layer.setEnabled(self.area.currentData() == "layer")
        self._remember()
        self.inputs_changed.emit()

    def _options_changed(self, *_: Any) -> None:
        if not self._restoring:
            self._remember()
            self.options_changed.emit()

    def _let_go(self, ids: list[str]) -> None:
        for box in (self.sites, self.area_layer):
            if box.currentLayer() is not None and box.currentLayer().id() in ids:
                box.setLayer(None)

    def _hide_results(self, *_: Any) -> None:
        """Keep the plugin's own layers out of the lists of inputs."""
        layers = QgsProject.instance().mapLayers().values()
        results = [layer for layer in layers if layer.customProperty(RESULT_PROPERTY)]
        for box in (self.sites, self.area_layer, *(x.box for x in self.rules.layers.values())):
            box.setExceptedLayerList(results)

    def choices(self) -> dict[str, Any]:
        """The parts of the question that the two folded groups hold."""
        options = Options(
            self.tolerance.value(),
            self.zones.isChecked(),
            self.context.isChecked(),
            self.output.filePath().strip(),
        )
        return {
            "rules": self.rules.value(),
            "options": options,
            "max_hops": self.max_hops.value(),
            "refusal_m": self.refusal.value(),
        }

    def set_choices(self, question: Question) -> None:
        self._restoring = True
        self.tolerance.setValue(question.options.tolerance)
        self.zones.setChecked(question.options.zones)
        self.context.setChecked(question.options.context)
        self.output.setFilePath(question.options.output)
        self.max_hops.setValue(question.max_hops)
        self.refusal.setValue(question.refusal_m)
        self.rules.set_value(question.rules)
        self._restoring = False

    def set_busy(self, busy: bool) -> None:
        self.progress.setValue(0)
        self.progress.setVisible(busy)
        self.cancel.setVisible(busy)

    def show_hint(self, question: Question) -> None:
        picking = self.pick.isChecked()
        if not picking:
            hint = tr("Press 'Pick on map' to place, move or refuse sites with the mouse.")
        elif question.joining and not question.complete:
            hint = tr("Click the places to join. Near a site a click snaps to it.")
        elif question.joining:
            hint = tr(
                "Click to add a terminal, or drag one. Right-click to remove it, or to say no to "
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

    def show_question(self, question: Question, last_action: str) -> None:
        self.show_hint(question)
        self.ends.show_question(question)
        for button in (self.via, self.reach):
            button.setVisible(not question.joining)
        self.add_selected.setVisible(question.joining)
        for option in (self.zones, self.max_hops):
            option.setEnabled(not question.joining)
        self.via.setEnabled(question.complete and not question.joining)
        self.reach.setEnabled(question.start is not None and not question.joining)
        self.undo.setEnabled(bool(last_action))
        self.undo.setToolTip(last_action and tr("Undo: {0}").format(last_action))
