"""The choice of what is built already: a kept result, or a result's file."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import pyqtSignal

from ...common import tr
from ...project.kept import built_name, kept_results
from .controls import narrow, row_of


class BuiltChoice(QtWidgets.QWidget):
    """A list of what may be built already. Its value is a kept layer's id, a path, or None."""

    changed = pyqtSignal()

    def __init__(self, tip: str) -> None:
        super().__init__()
        self.setToolTip(tip)
        self._chosen: str | None = None
        self.box = narrow(QtWidgets.QComboBox())
        self.setLayout(row_of(self.box))
        self.box.activated.connect(self._take)
        root = QgsProject.instance().layerTreeRoot()
        for signal in (root.customPropertyChanged, root.removedChildren, root.nameChanged):
            signal.connect(self._list)
        self._list()

    def value(self) -> str | None:
        return self._chosen

    def set_value(self, value: str | None) -> None:
        self._chosen = value
        self._list()

    def _list(self, *_: Any) -> None:
        """Refill the list with the kept results and the present choice."""
        project = QgsProject.instance()
        offered = [*(kept.layer for kept in kept_results(project)), self._chosen]
        self._values = [None, *dict.fromkeys(filter(None, offered))]
        names = [built_name(project, value) if value else tr("Nothing") for value in self._values]
        self.box.clear()
        self.box.addItems([*names, tr("Choose a file…")])
        self.box.setCurrentIndex(self._values.index(self._chosen))

    def _take(self, row: int) -> None:
        self.set_value(
            self._values[row] if row < len(self._values) else self._ask() or self._chosen
        )
        self.changed.emit()

    def _ask(self) -> str:
        """Ask for an earlier result's GeoPackage. Return "" if the user cancels."""
        folder = QgsProject.instance().homePath()
        kinds = tr("GeoPackage (*.gpkg)")
        return QtWidgets.QFileDialog.getOpenFileName(self, tr("An earlier result"), folder, kinds)[
            0
        ]
