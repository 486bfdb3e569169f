"""The dock panel: its widgets, its remembered settings, and how it shows a result."""

from __future__ import annotations

import html
import os
from typing import Any

from qgis.core import Qgis, QgsMapLayerProxyModel, QgsProject, QgsSettings
from qgis.gui import QgsDockWidget, QgsDoubleSpinBox, QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import pyqtSignal

from ..common import since, tr
from ..core.words import length
from ..project.groups import RESULT_PROPERTY

_FILTER = Qgis.LayerFilter if since(34) else QgsMapLayerProxyModel.Filter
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
        column.addLayout(self._form())
        self._add_actions(column)
        self.result, self.steps = QtWidgets.QLabel(), QtWidgets.QListWidget()
        self.result.setWordWrap(True)
        self.steps.setToolTip(tr("Click a step to zoom to its cell"))
        column.addWidget(self.result)
        column.addWidget(self.steps, 1)
        scroll = QtWidgets.QScrollArea()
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
        ):
            signal.connect(self._options_changed)

    def _form(self) -> Any:
        self.sites, self.area_layer = QgsMapLayerComboBox(), QgsMapLayerComboBox()
        self.sites.setFilters(_FILTER.PointLayer | _FILTER.PolygonLayer)
        self.area_layer.setFilters(_FILTER.PolygonLayer)
        for box in (self.sites, self.area_layer):
            box.setAllowEmptyLayer(True)
            box.setLayer(None)
        self.selected = QtWidgets.QCheckBox(tr("Selected features only"))
        self.area = QtWidgets.QComboBox()
        self.area.addItem(tr("Convex hull of the sites"), "hull")
        self.area.addItem(tr("Bounding box of the sites"), "box")
        self.area.addItem(tr("Polygon layer"), "layer")
        self.area_layer.setToolTip(tr("Its selected polygons, or all of them if none is selected"))
        self.tolerance = QgsDoubleSpinBox()
        self.tolerance.setRange(0, 1e6)
        self.tolerance.setDecimals(1)
        self.tolerance.setSingleStep(50)
        self.tolerance.setSuffix(tr(" m"))
        self.tolerance.setKeyboardTracking(False)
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
        form = QtWidgets.QFormLayout()
        for label, widget in (
            (tr("Sites"), self.sites),
            ("", self.selected),
            (tr("Study area"), self.area),
            ("", self.area_layer),
            (tr("Tolerance"), self.tolerance),
            (tr("Also draw"), self.zones),
            ("", self.context),
            (tr("Output"), self.output),
        ):
            form.addRow(label, widget)
        return form

    def _add_actions(self, column: Any) -> None:
        buttons = QtWidgets.QGridLayout()
        self.pick, self.via, self.reach, self.clear = (QtWidgets.QPushButton() for _ in range(4))
        for k, (button, text, tip) in enumerate(
            (
                (
                    self.pick,
                    tr("Pick on map"),
                    tr("Click a start and an end, or drag their markers"),
                ),
                (
                    self.via,
                    tr("Add via site"),
                    tr("Click a site to use on the way. Right-click removes it."),
                ),
                (self.reach, tr("Reach map"), tr("Map the hops from the start to everywhere")),
                (self.clear, tr("Clear"), tr("Remove the markers and the result's layers")),
            )
        ):
            button.setText(text)
            button.setToolTip(tip)
            button.setCheckable(k < 2)
            buttons.addWidget(button, *divmod(k, 2))
        self.hint = QtWidgets.QLabel()
        self.hint.setWordWrap(True)
        self.progress, self.cancel = QtWidgets.QProgressBar(), QtWidgets.QPushButton(tr("Cancel"))
        busy = QtWidgets.QHBoxLayout()
        busy.addWidget(self.progress)
        busy.addWidget(self.cancel)
        column.addLayout(buttons)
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
        for box in (self.sites, self.area_layer):
            box.setExceptedLayerList(results)

    def extra_layers(self) -> list[str]:
        return ["build_zones"] * self.zones.isChecked() + [
            "wavefront",
            "diagram",
        ] * self.context.isChecked()

    def set_busy(self, busy: bool) -> None:
        self.progress.setValue(0)
        self.progress.setVisible(busy)
        self.cancel.setVisible(busy)

    def show_pins(self, count: int) -> None:
        hints = (
            tr("Click the start on the map. Near a site it snaps; elsewhere it is a new site."),
            tr("Now click the end."),
            tr("Drag a marker to solve again, or click a new start."),
        )
        self.hint.setText(hints[min(count, 2)])
        self.via.setChecked(False)
        self.via.setEnabled(count >= 2)
        self.reach.setEnabled(count >= 1)

    def show_result(self, outcome: Any) -> None:
        self.steps.clear()
        self.result.setText("" if outcome is None else _summary(outcome.figures))
        roles = {
            "start": tr("Start"),
            "end": tr("End"),
            "secured": tr("Secure"),
            "inserted": tr("Build a new site"),
        }
        for number, step in enumerate(() if outcome is None else outcome.steps):
            name = step.name or (tr("unnamed site") if step.role == "secured" else "")
            self.steps.addItem(f"{number}  {roles[step.role]}" + (f": {name}" if name else ""))


def _summary(figures: dict[str, Any]) -> str:
    baseline, saved = figures["baseline_hops"], figures["hops_saved"]
    if baseline is None:
        lines = [tr("There is no route over existing sites alone.")]
    elif saved > 0:
        lines = [
            tr("{0} fewer than the {1} over existing sites ({2:.0%})").format(
                saved, baseline, saved / baseline
            )
        ]
    else:
        lines = [tr("Existing sites do as well.")]
    lines.append(tr("Build {n_inserted}, secure {n_secured}").format(**figures))
    if figures["tolerance_m"] is not None:
        lines.append(tr("Tolerance: {0}").format(length(figures["tolerance_m"])))
    if figures["tolerance_required_m"]:
        lines.append(tr("Extra hops for the tolerance: {0}").format(figures["hops_for_tolerance"]))
    if figures["narrowest_door_m"] is not None:
        lines.append(tr("Narrowest door: {0}").format(length(figures["narrowest_door_m"])))
    hops = tr("1 hop") if figures["hops"] == 1 else tr("{0} hops").format(figures["hops"])
    title = html.escape(tr("{0}, verified").format(hops))
    return "<br>".join([f"<big><b>{title}</b></big>", *map(html.escape, lines)])
