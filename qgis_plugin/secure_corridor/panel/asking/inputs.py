"""The layers chosen in the panel: saved with the project, read once, and watched for changes."""

from __future__ import annotations

import json
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...bridge.late import study_class
from ...bridge.source import from_layer
from ...common import SCOPE, tr
from ...core.common.errors import SspError
from ...project.offers import point_layers
from .watch import Watch, describe_layer
from .work import SitesAndArea


class Inputs(QObject):
    changed = pyqtSignal()
    """The sites or the area are no longer those of any earlier result."""

    def __init__(self, panel: Any, parent: QObject) -> None:
        super().__init__(parent)
        self._panel = panel
        self._project = QgsProject.instance()
        self._ground: SitesAndArea | None = None
        self._watch = Watch(self._describe, self)
        self._restoring = False
        self.restore()
        self._watch.changed.connect(self._edited)
        panel.inputs_changed.connect(self._chosen)
        self._project.transformContextChanged.connect(self._watch.compare)
        self._project.writeProject.connect(self._save_selections)

    def restore(self) -> None:
        """Choose what the project was saved with."""
        self._restoring = True
        self._choose({key: self._saved(key) for key in self._entries()})
        self._restoring = False
        self._watch.follow(self._in_use())
        self._watch.accept()
        self._ground = None

    def remembered(self) -> dict[str, Any]:
        """The present choices as plain data, for `bring_back`."""
        return {**self._entries(), "selections": self._selections()}

    def bring_back(self, remembered: dict[str, Any]) -> None:
        """Restore choices from `remembered`. Raise if their layers have left the project."""
        used = ["sites", "area_layer"] if remembered["area"] == "layer" else ["sites"]
        if any(self._project.mapLayer(remembered[key]) is None for key in used):
            raise SspError(
                tr("The sites or the study area of that result are no longer in the project.")
            )
        self._select(remembered["selections"])
        self._choose(remembered)

    def _entries(self) -> dict[str, str]:
        """Return the panel's choice of sites and area, as text that a project can store."""
        panel = self._panel
        sites = panel.sites.currentLayer()
        area = panel.options.area_layer.currentLayer()
        return {
            "sites": "" if sites is None else sites.id(),
            "selected": str(panel.selected.isChecked()),
            "area": panel.options.area.currentData(),
            "area_layer": "" if area is None else area.id(),
        }

    def _choose(self, entries: dict[str, str]) -> None:
        """Set the panel's sites and area from the output of `_entries`."""
        panel = self._panel
        options = self._panel.options
        panel.sites.setLayer(self._project.mapLayer(entries["sites"]))
        options.area_layer.setLayer(self._project.mapLayer(entries["area_layer"]))
        if entries["sites"]:
            options.area.setCurrentIndex(max(options.area.findData(entries["area"]), 0))
            panel.selected.setChecked(entries["selected"] == "True")

    def _selections(self) -> dict[str, list[int]]:
        """Map each layer whose selection is the sites, area or route to its selected ids."""
        sites, area = self._choice()
        layers = [sites, area] if self._panel.selected.isChecked() else [area]
        layers = [x for x in self._in_use() if x in layers]
        if (route := self._panel.route.layer.currentLayer()) is not None:
            layers.append(route)
        return {x.id(): x.selectedFeatureIds() for x in layers}

    def _select(self, selections: dict[str, list[int]]) -> None:
        for key, ids in selections.items():
            if (layer := self._project.mapLayer(key)) is not None:
                layer.selectByIds(ids)

    def _save_selections(self, _: Any) -> None:
        """Store the selections that define the sites or the area, since QGIS saves none."""
        if (chosen := self._selections()) or self._saved("selections"):
            self._project.writeEntry(SCOPE, "selections", json.dumps(chosen))

    def reselect(self) -> None:
        self._select(json.loads(self._saved("selections") or "{}"))

    def _saved(self, key: str) -> str:
        return self._project.readEntry(SCOPE, key)[0]

    def suggest_sites(self, active: Any) -> None:
        """Until the project has a choice, take the active layer of points, or the only one."""
        box = self._panel.sites
        if box.currentLayer() is None and not self._saved("sites"):
            points = point_layers(self._project)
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

    def ground(self) -> SitesAndArea:
        """A snapshot of the layers: the same one until they change."""
        self._watch.compare()
        make = study_class()
        (sites, area) = self.layers()
        if self._ground is None:
            outline = (
                area if isinstance(area, str) else from_layer(area, area.selectedFeatureCount() > 0)
            )
            source = from_layer(sites, self._panel.selected.isChecked())
            self._ground = SitesAndArea(make, source, outline, self._project.transformContext())
        return self._ground

    def _choice(self) -> tuple[Any, Any]:
        """Return the sites layer and the area as `layers` does, but unchecked: each may be None."""
        panel = self._panel
        area = self._panel.options.area.currentData()
        return (
            panel.sites.currentLayer(),
            panel.options.area_layer.currentLayer() if area == "layer" else area,
        )

    def _in_use(self) -> list[Any]:
        return [x for x in self._choice() if x is not None and not isinstance(x, str)]

    def _chosen(self) -> None:
        """Store the user's new choice in the project, and watch its layers."""
        if self._restoring:
            return
        if self._panel.sites.currentLayer() is not None:
            for key, value in self._entries().items():
                if value != self._saved(key):
                    self._project.writeEntry(SCOPE, key, value)
        self._watch.follow(self._in_use())
        self._watch.compare()

    def _describe(self) -> Any:
        """Describe all that a result depends on, except the features themselves."""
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
