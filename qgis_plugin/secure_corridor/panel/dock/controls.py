"""Small widgets that several parts of the panel share."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsMapLayerProxyModel
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsDoubleSpinBox, QgsMapLayerComboBox
from qgis.PyQt import QtWidgets

from ...common import since, tr

FILTER = Qgis.LayerFilter if since(34) else QgsMapLayerProxyModel.Filter


def layer_box(kinds: Any) -> Any:
    box = QgsMapLayerComboBox()
    box.setFilters(kinds)
    box.setAllowEmptyLayer(True)
    box.setLayer(None)
    return narrow(box)


def narrow(widget: Any) -> Any:
    """Keep a long name or number from widening the panel."""
    widget.setSizePolicy(QtWidgets.QSizePolicy.Policy.Ignored, QtWidgets.QSizePolicy.Policy.Fixed)
    widget.setMinimumWidth(60)
    return widget


def metres_box(step: float, zero: str) -> Any:
    box = QgsDoubleSpinBox()
    box.setRange(0, 1e7)
    box.setDecimals(1)
    box.setSingleStep(step)
    box.setSuffix(tr(" m"))
    box.setSpecialValueText(zero)
    box.setKeyboardTracking(False)
    return narrow(box)


def form_of(*rows: tuple[str, Any]) -> Any:
    form = QtWidgets.QFormLayout()
    form.setFieldGrowthPolicy(QtWidgets.QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for label, widget in rows:
        form.addRow(label, widget)
    return form


def folded(title: str, form: Any) -> Any:
    group, body = QgsCollapsibleGroupBoxBasic(title), QtWidgets.QWidget()
    form.setContentsMargins(0, 0, 0, 0)
    body.setLayout(form)
    QtWidgets.QVBoxLayout(group).addWidget(body)
    group.setCollapsed(True)
    return group
