"""Show a result in the project, as a group of styled layers. For the main thread only."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsLayerTreeLayer,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsVectorLayer,
)

from .common import tr

RESULT_PROPERTY = "secure_corridor/result"

_UNTICKED = ("guards", "baseline_cells", "coverage")


def titles() -> dict[str, str]:
    """The name of each layer in the legend, from the top down."""
    return {
        "inserted_sites": tr("Inserted sites"),
        "secured_sites": tr("Secured sites"),
        "sites": tr("Sites"),
        "path": tr("Path"),
        "baseline_path": tr("Baseline path"),
        "build_zones": tr("Build zones"),
        "disks": tr("Disks"),
        "cells": tr("Cells"),
        "baseline_cells": tr("Baseline cells"),
        "wavefront": tr("Wavefront"),
        "coverage": tr("Coverage"),
        "reach": tr("Reach"),
        "diagram": tr("Diagram"),
        "guards": tr("Guards"),
        "study_area": tr("Study area"),
    }


def layer_uri(path: Path, name: str) -> str:
    return f"{path}|layername={name}"


def _add_node(group: Any, layer: Any, name: str, names: list[str]) -> None:
    layer.setCustomProperty(RESULT_PROPERTY, name)
    below = list(titles())[list(titles()).index(name) + 1 :]
    present = [node.layer().customProperty(RESULT_PROPERTY) for node in group.findLayers()]
    position = next((k for k, other in enumerate(present) if other in below), len(present))
    node = QgsLayerTreeLayer(layer)
    node.setItemVisibilityChecked(
        name not in _UNTICKED and (name != "wavefront" or "reach" not in names)
    )
    group.insertChildNode(position, node)
    group.setExpanded(False)  # The tree view misses the state that a group is made with.
    group.setExpanded(True)


class ResultGroup:
    """The layers of the latest result, which the next one replaces."""

    def __init__(self, project: Any) -> None:
        self.project = project
        self.ids: list[str] = []
        self._ticked: dict[str, bool] = {}

    def show(
        self, path: Path, names: list[str], title: str, below: ResultGroup | None = None
    ) -> None:
        self.remove()
        group = self.project.layerTreeRoot().insertGroup(int(bool(below and below.ids)), title)
        for name in names:
            layer = QgsVectorLayer(layer_uri(path, name), titles()[name], "ogr")
            self.project.addMapLayer(layer, False)
            _add_node(group, layer, name, names)
            self.ids.append(layer.id())
            if name in self._ticked:
                group.findLayer(layer.id()).setItemVisibilityChecked(self._ticked[name])

    def remove(self) -> None:
        nodes = [
            node
            for node in map(self.project.layerTreeRoot().findLayer, self.ids)
            if node is not None
        ]
        for node in nodes:
            self._ticked[node.layer().customProperty(RESULT_PROPERTY)] = (
                node.itemVisibilityChecked()
            )
        group = nodes[0].parent() if nodes else None
        self.project.removeMapLayers([key for key in self.ids if self.project.mapLayer(key)])
        if group is not None and group.parent() is not None and not group.children():
            group.parent().removeChildNode(group)
        self.ids = []


class _IntoGroup(QgsProcessingLayerPostProcessorInterface):
    """Gather the layers that Processing loads, where it cannot group them itself."""

    def __init__(self, name: str, names: list[str], title: str) -> None:
        super().__init__()
        self.name, self.names, self.title = name, names, title

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        layer.setName(titles()[self.name])
        layer.setCustomProperty(RESULT_PROPERTY, self.name)
        root, file = context.project().layerTreeRoot(), layer.source().split("|")[0]
        loose = root.findLayer(layer.id())
        if loose is None:
            return
        group = next(
            (g for g in root.findGroups() if g.customProperty(RESULT_PROPERTY) == file), None
        )
        if group is None:
            group = root.insertGroup(0, self.title)
            group.setCustomProperty(RESULT_PROPERTY, file)
        _add_node(group, layer, self.name, self.names)
        loose.parent().removeChildNode(loose)


_ALIVE: list[_IntoGroup] = []
"""Python would otherwise collect a post-processor before QGIS calls it."""


def load_on_completion(context: Any, path: Path, names: list[str], title: str) -> None:
    for name in names:
        details = QgsProcessingContext.LayerDetails(titles()[name], context.project(), name.upper())
        details.forceName = True
        if hasattr(details, "groupName"):  # QGIS 3.32 and later.
            details.groupName, details.layerSortKey = title, -list(titles()).index(name)
        _ALIVE.append(_IntoGroup(name, names, title))
        details.setPostProcessor(_ALIVE[-1])
        context.addLayerToLoadOnCompletion(layer_uri(path, name), details)
