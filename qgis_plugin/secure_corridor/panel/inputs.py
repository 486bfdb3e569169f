"""The layers chosen in the panel: saved with the project, read once, and watched for changes."""

from __future__ import annotations

import threading
from typing import Any, Callable

from qgis.core import QgsProject, QgsWkbTypes
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..bridge.late import study_class
from ..bridge.source import from_layer
from ..common import SCOPE, tr
from ..core.errors import SspError

_POINT = QgsWkbTypes.geometryType(QgsWkbTypes.parseType("Point"))
_EDITS = ("dataChanged", "layerModified", "afterRollBack", "afterCommitChanges")
"""A layer's signals that its features have changed."""
_HINTS = (
    "crsChanged",
    "dataSourceChanged",
    "repaintRequested",
    "selectionChanged",
    "subsetStringChanged",
    "updatedFields",
)
"""Its signals that `_describe` may tell otherwise."""


class Inputs(QObject):
    changed = pyqtSignal()
    """The sites or the area are no longer those of any earlier result."""

    def __init__(self, panel: Any, parent: QObject) -> None:
        super().__init__(parent)
        self._panel, self._project = panel, QgsProject.instance()
        self._state: Any = None
        self._prepare: Any = None
        self._watched: list[Any] = []
        self._restoring = False
        self.restore()
        panel.inputs_changed.connect(self._chosen)
        self._project.transformContextChanged.connect(self._compare)

    def restore(self) -> None:
        """Choose what the project was saved with."""
        panel, project = self._panel, self._project
        self._restoring = True
        panel.sites.setLayer(project.mapLayer(self._saved("sites")))
        panel.area_layer.setLayer(project.mapLayer(self._saved("area_layer")))
        if self._saved("sites"):
            panel.area.setCurrentIndex(max(panel.area.findData(self._saved("area")), 0))
            panel.selected.setChecked(self._saved("selected") == "True")
        self._restoring = False
        self._watch()
        self._state, self._prepare = self._describe(), None

    def _saved(self, key: str) -> str:
        return self._project.readEntry(SCOPE, key)[0]

    def suggest_sites(self, active: Any) -> None:
        """Until the project has a choice, take the active layer of points, or the only one."""
        box = self._panel.sites
        if box.currentLayer() is None and not self._saved("sites"):
            listed = [box.layer(k) for k in range(box.count())]
            points = [x for x in listed if x is not None and x.geometryType() == _POINT]
            if active in points or len(points) == 1:
                box.setLayer(active if active in points else points[0])

    def layers(self) -> tuple[Any, Any]:
        """The sites layer, and the area: a layer, "hull" or "box"."""
        sites, area = self._choice()
        if sites is None:
            raise SspError(
                tr("There is no sites layer. Add a layer of points, and choose it under 'Sites'.")
            )
        if area is None:
            raise SspError(
                tr("There is no polygon layer for the study area. Choose one, or use the hull.")
            )
        for layer in self._in_use():
            if not layer.isValid():
                raise SspError(
                    tr("The layer '{0}' is unavailable. Repair its data source.").format(
                        layer.name()
                    )
                )
        if self._panel.selected.isChecked() and not sites.selectedFeatureCount():
            raise SspError(
                tr("No sites are selected. Select some, or untick 'Selected features only'.")
            )
        return sites, area

    def study(self) -> Callable[..., Any]:
        """A function for a background thread that reads the layers, unless they have been read."""
        self._compare()
        make, (sites, area) = study_class(), self.layers()
        if self._prepare is None:
            outline = (
                area if isinstance(area, str) else from_layer(area, area.selectedFeatureCount() > 0)
            )
            only = self._panel.selected.isChecked()
            sources = from_layer(sites, only), outline, self._project.transformContext()
            made: list[Any] = []
            lock = threading.Lock()

            def prepare(warn: Any, progress: Any) -> Any:
                with lock:
                    if not made:
                        made.append(make(*sources, warn, progress))
                return made[0]

            self._prepare = prepare
        return self._prepare

    def _choice(self) -> tuple[Any, Any]:
        panel, area = self._panel, self._panel.area.currentData()
        return (
            panel.sites.currentLayer(),
            panel.area_layer.currentLayer() if area == "layer" else area,
        )

    def _in_use(self) -> list[Any]:
        return [x for x in self._choice() if x is not None and not isinstance(x, str)]

    def _chosen(self) -> None:
        if self._restoring:
            return
        panel = self._panel
        if (sites := panel.sites.currentLayer()) is not None:
            area = panel.area_layer.currentLayer()
            for key, value in (
                ("sites", sites.id()),
                ("selected", str(panel.selected.isChecked())),
                ("area", panel.area.currentData()),
                ("area_layer", "" if area is None else area.id()),
            ):
                if value != self._saved(key):
                    self._project.writeEntry(SCOPE, key, value)
        self._watch()
        self._compare()

    def _watch(self) -> None:
        slots = {**dict.fromkeys(_EDITS, self._edited), **dict.fromkeys(_HINTS, self._compare)}
        before = [layer for layer in self._watched if not sip.isdeleted(layer)]
        self._watched = list(dict.fromkeys(self._in_use()))
        for name, slot in slots.items():
            for layer in before:
                getattr(layer, name).disconnect(slot)
            for layer in self._watched:
                getattr(layer, name).connect(slot)

    def _describe(self) -> Any:
        """All that a result depends on, except the features themselves."""
        sites, area = self._choice()
        if sites is None:
            return None
        return (
            _describe_layer(sites, self._panel.selected.isChecked()),
            area if area is None or isinstance(area, str) else _describe_layer(area, True),
            self._project.transformContext().coordinateOperations(),
        )

    def _compare(self, *_: Any) -> None:
        if (state := self._describe()) != self._state:
            self._state = state
            self._edited()

    def _edited(self) -> None:
        self._prepare = None
        self.changed.emit()


def _describe_layer(layer: Any, selection: bool) -> Any:
    return (
        layer.id(),
        layer.source(),
        layer.subsetString(),
        layer.crs().toWkt(),
        layer.featureCount(),
        [(name, layer.expressionField(k)) for k, name in enumerate(layer.fields().names())],
        frozenset(layer.selectedFeatureIds()) if selection else None,
    )
