"""The page of options: the study area, the tolerance, and what is drawn and written."""

from __future__ import annotations

import os
from typing import Any

from qgis.core import QgsSettings
from qgis.gui import QgsFileWidget
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...bridge.late import option_labels
from ...common import SCOPE, tr
from ..asking.question import Options, Question
from .controls import FILTER, form_of, layer_box, narrow, scrolling
from .numbers import LengthBox

_MOST_HOPS = 100_000


class OptionForm(QObject):
    changed = pyqtSignal()
    area_changed = pyqtSignal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._make_fields()
        form = form_of(
            (tr("Study area"), self.area),
            ("", self.area_layer),
            (tr("Tolerance"), self.tolerance),
            (tr("Forbid radius"), self.refusal),
            (option_labels()["max_hops"], self.max_hops),
            (tr("Also draw"), self.zones),
            ("", self.context),
            (tr("Output"), self.output),
        )
        self.page = scrolling(form)
        self._recall()
        for signal in (self.area.currentIndexChanged, self.area_layer.layerChanged):
            signal.connect(self._area_changed)
        for signal in (
            self.tolerance.valueChanged,
            self.zones.toggled,
            self.context.toggled,
            self.output.fileChanged,
            self.max_hops.valueChanged,
            self.refusal.valueChanged,
        ):
            signal.connect(self.changed)

    def _make_fields(self) -> None:
        """Create the page's widgets."""
        self.area = narrow(QtWidgets.QComboBox())
        self.area.addItem(tr("Convex hull of the sites"), "hull")
        self.area.addItem(tr("Bounding box of the sites"), "box")
        self.area.addItem(tr("Polygon layer"), "layer")
        self.area_layer = layer_box(FILTER.PolygonLayer)
        self.area_layer.setToolTip(tr("Its selected polygons, or all of them if none is selected"))
        self.tolerance = LengthBox(
            tr("None"), tr("How far every new site may be misplaced. More may cost hops")
        )
        self.refusal = LengthBox(
            tr("Automatic"), tr("The ground that a right-click on a new site forbids")
        )
        self.max_hops = QtWidgets.QSpinBox()
        self.max_hops.setRange(0, _MOST_HOPS)
        self.max_hops.setSpecialValueText(tr("No limit"))
        self.max_hops.setKeyboardTracking(False)
        self.max_hops.setToolTip(tr("The most hops that the reach map shows"))
        self.zones = QtWidgets.QCheckBox(tr("Build zones"))
        self.zones.setToolTip(
            tr("Where each new site may stand. Choosing one narrows the others' zones.")
        )
        self.context = QtWidgets.QCheckBox(tr("Diagram and wavefront"))
        self.output = QgsFileWidget()
        self.output.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
        self.output.setFilter(tr("GeoPackage (*.gpkg)"))
        self.output.lineEdit().setPlaceholderText(tr("Within the project"))

    def values(self) -> dict[str, Any]:
        """Return the parts of the question that this page holds."""
        options = Options(
            self.tolerance.value(),
            self.zones.isChecked(),
            self.context.isChecked(),
            self.output.filePath().strip(),
        )
        hops = self.max_hops.value()
        radius = self.refusal.value()
        return {"options": options, "max_hops": hops, "refusal_m": radius}

    def set_values(self, question: Question) -> None:
        """Show a question's options in the widgets."""
        self.tolerance.setValue(question.options.tolerance)
        self.zones.setChecked(question.options.zones)
        self.context.setChecked(question.options.context)
        self.output.setFilePath(question.options.output)
        self.max_hops.setValue(question.max_hops)
        self.refusal.setValue(question.refusal_m)

    def remember(self) -> None:
        """Save the options in QGIS's settings, as the defaults for the next new project."""
        values = {
            "area": self.area.currentData(),
            "tolerance": self.tolerance.value(),
            "zones": self.zones.isChecked(),
            "context": self.context.isChecked(),
        }
        if self.output.filePath():
            values["folder"] = os.path.dirname(self.output.filePath())
        for name, value in values.items():
            QgsSettings().setValue(f"{SCOPE}/{name}", value)

    def _recall(self) -> None:
        """Set the widgets from the settings that `remember` saved."""
        recalled = QgsSettings().value
        self.area.setCurrentIndex(max(self.area.findData(recalled(f"{SCOPE}/area", "hull")), 0))
        self.area_layer.setEnabled(self.area.currentData() == "layer")
        self.tolerance.setValue(recalled(f"{SCOPE}/tolerance", 0.0, float))
        self.zones.setChecked(recalled(f"{SCOPE}/zones", False, bool))
        self.context.setChecked(recalled(f"{SCOPE}/context", False, bool))
        self.output.setDefaultRoot(recalled(f"{SCOPE}/folder", ""))

    def _area_changed(self, *_: Any) -> None:
        self.area_layer.setEnabled(self.area.currentData() == "layer")
        self.area_changed.emit()
