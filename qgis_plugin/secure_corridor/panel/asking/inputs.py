"""The layers chosen in the panel: saved with the project, read once, and watched for changes."""

from __future__ import annotations

import json
from typing import Any

from qgis.core import QgsProject, QgsWkbTypes
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...bridge.late import study_class
from ...bridge.source import from_layer
from ...common import SCOPE, tr
from ...core.errors import SspError
from .watch import Watch, describe_layer
from .work import Ground

_POINT = QgsWkbTypes.geometryType(QgsWkbTypes.parseType("Point"))


class Inputs(QObject):
    changed = pyqtSignal()
    """The sites or the area are no longer those of any earlier result."""

    def __init__(self, panel: Any, parent: QObject) -> None:
        super().__init__(parent)
        self._panel, self._project = panel, QgsProject.instance()
        self._ground: Ground | None = None
        self._watch = Watch(self._describe, self)
        self._restoring = False
        self.restore()
        self._watch.changed.connect(self._edited)
        panel.inputs_changed.connect(self._chosen)
        self._project.transformContextChanged.connect(self._watch.compare)
        self._project.writeProject.connect(self._save_selections)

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
        self._watch.follow(self._in_use())
        self._watch.accept()
        self._ground = None

    def _save_selections(self, _: Any) -> None:
        """QGIS saves no selection, though the sites or the area may be one."""
        sites, area = self._choice()
        layers = [sites] * self._panel.selected.isChecked() + [area]
        chosen = {x.id(): x.selectedFeatureIds() for x in self._in_use() if x in layers}
        if chosen or self._saved("selections"):
            self._project.writeEntry(SCOPE, "selections", json.dumps(chosen))

    def reselect(self) -> None:
        for key, ids in json.loads(self._saved("selections") or "{}").items():
            if (layer := self._project.mapLayer(key)) is not None:
                layer.selectByIds(ids)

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
            raise SspError(no_sites_note())
        if area is None:
            raise SspError(
                tr("There is no polygon layer for the study area. Choose one, or use the hull.")
            )
        for layer in self._in_use():
            check_available(layer)
        if self._panel.selected.isChecked() and not sites.selectedFeatureCount():
            raise SspError(
                tr("No sites are selected. Select some, or untick 'Selected features only'.")
            )
        return sites, area

    def ground(self) -> Ground:
        """A snapshot of the layers: the same one until they change."""
        self._watch.compare()
        make, (sites, area) = study_class(), self.layers()
        if self._ground is None:
            outline = (
                area if isinstance(area, str) else from_layer(area, area.selectedFeatureCount() > 0)
            )
            source = from_layer(sites, self._panel.selected.isChecked())
            self._ground = Ground(make, source, outline, self._project.transformContext())
        return self._ground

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
        self._watch.follow(self._in_use())
        self._watch.compare()

    def _describe(self) -> Any:
        """All that a result depends on, except the features themselves."""
        sites, area = self._choice()
        if sites is None:
            return None
        return (
            describe_layer(sites, self._panel.selected.isChecked()),
            area if area is None or isinstance(area, str) else describe_layer(area, True),
            self._project.transformContext().coordinateOperations(),
        )

    def _edited(self) -> None:
        self._ground = None
        self.changed.emit()


def no_sites_note() -> str:
    return tr("There is no sites layer. Add a layer of points, and choose it under 'Sites'.")


def check_available(layer: Any) -> None:
    if not layer.isValid():
        raise SspError(
            tr("The layer '{0}' is unavailable. Repair its data source.").format(layer.name())
        )
