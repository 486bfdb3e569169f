"""Small widgets that several parts of the panel share."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsMapLayerProxyModel
from qgis.gui import QgsMapLayerComboBox, QgsScrollArea
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import Qt

from ...common import since

FILTER = Qgis.LayerFilter if since(34) else QgsMapLayerProxyModel.Filter


def layer_box(kinds: Any) -> Any:
    """Make a drop-down list of the layers of these kinds, with none chosen."""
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


def form_of(*rows: tuple[Any, Any]) -> Any:
    """Make a compact form layout from pairs of a label and a widget."""
    form = QtWidgets.QFormLayout()
    form.setFieldGrowthPolicy(QtWidgets.QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    form.setVerticalSpacing(4)
    for label, widget in rows:
        form.addRow(label, widget)
    return form


def scrolling(layout: Any) -> Any:
    """A page that scrolls when the panel is short. Its wheel changes no choice on the way."""
    body = QtWidgets.QWidget()
    page = QgsScrollArea()
    layout.setContentsMargins(6, 6, 6, 6)
    body.setLayout(layout)
    page.setWidgetResizable(True)
    page.setFrameShape(QtWidgets.QFrame.Shape.NoFrame)
    page.setWidget(body)
    return page


def wrapping_list(tip: str) -> Any:
    """Make a frameless list whose rows wrap, so that it never scrolls sideways."""
    rows = QtWidgets.QListWidget()
    rows.setToolTip(tip)
    rows.setAlternatingRowColors(True)
    rows.setWordWrap(True)
    rows.setTextElideMode(Qt.TextElideMode.ElideNone)
    rows.setResizeMode(QtWidgets.QListView.ResizeMode.Adjust)
    rows.setVerticalScrollMode(QtWidgets.QAbstractItemView.ScrollMode.ScrollPerPixel)
    rows.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    rows.setFrameShape(QtWidgets.QFrame.Shape.NoFrame)
    return rows


def button(text: str, tip: str) -> Any:
    made = QtWidgets.QPushButton(text)
    made.setToolTip(tip)
    return made


def row_of(*widgets: Any) -> Any:
    """Lay widgets side by side, with no margins."""
    row = QtWidgets.QHBoxLayout()
    row.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        row.addWidget(widget)
    return row
