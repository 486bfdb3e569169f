"""The layers chosen in the panel, read once and kept until they change."""

from __future__ import annotations

import threading
from typing import Any, Callable

from qgis.core import QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import QObject

from .common import jobs, tr
from .core.errors import SspError
from .source import from_layer

_POINT = QgsWkbTypes.geometryType(QgsWkbTypes.parseType("Point"))


class Inputs(QObject):
    def __init__(self, panel: Any, parent: QObject) -> None:
        super().__init__(parent)
        self._panel = panel
        self._key: Any = None
        self._prepare: Any = None
        self._watched: set[str] = set()

    def choose_sites(self, active: Any) -> None:
        """Prefer the active layer if it has points, then the chosen one, then any that has."""
        box = self._panel.sites
        listed = [box.layer(k) for k in range(box.count())]
        for layer in (active, box.currentLayer(), *listed):
            if (
                isinstance(layer, QgsVectorLayer)
                and layer in listed
                and layer.geometryType() == _POINT
            ):
                box.setLayer(layer)
                return

    def layers(self) -> tuple[Any, Any]:
        """The sites layer, and the area: a layer, "hull" or "box"."""
        panel = self._panel
        sites, area = panel.sites.currentLayer(), panel.area.currentData()
        if sites is None or not sites.isValid():
            raise SspError(tr("There is no sites layer. Add a layer of points to the project."))
        if panel.selected.isChecked() and not sites.selectedFeatureCount():
            raise SspError(
                tr("No sites are selected. Select some, or untick 'Selected features only'.")
            )
        if area == "layer" and (area := panel.area_layer.currentLayer()) is None:
            raise SspError(
                tr("There is no polygon layer for the study area. Add one, or use the hull.")
            )
        return sites, area

    def study(self) -> Callable[..., Any]:
        """A function for a background thread that reads the layers, unless they have been read."""
        work, (sites, area) = jobs(), self.layers()
        only = self._panel.selected.isChecked()
        key = self._state(sites, only), area if isinstance(area, str) else self._state(area, True)
        if key != self._key:
            outline = (
                area if isinstance(area, str) else from_layer(area, area.selectedFeatureCount() > 0)
            )
            sources = from_layer(sites, only), outline, QgsProject.instance().transformContext()
            made: list[Any] = []
            lock = threading.Lock()

            def prepare(warn: Any, progress: Any) -> Any:
                with lock:
                    if not made:
                        made.append(work.Study(*sources, warn, progress))
                return made[0]

            self._key, self._prepare = key, prepare
        return self._prepare

    def _state(self, layer: Any, selection: bool) -> Any:
        if layer.id() not in self._watched:
            self._watched.add(layer.id())
            for signal in (
                layer.dataChanged,
                layer.layerModified,
                layer.afterRollBack,
                layer.updatedFields,
            ):
                signal.connect(self._forget)
        chosen = frozenset(layer.selectedFeatureIds()) if selection else None
        return (
            layer.id(),
            layer.source(),
            layer.subsetString(),
            layer.crs().toWkt(),
            layer.featureCount(),
            chosen,
        )

    def _forget(self) -> None:
        self._key = None
