"""Show a result in the project, as a group of styled layers. For the main thread only."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsLayerTreeLayer,
    QgsVectorLayer,
)

from ..common import SCOPE, tr
from .storage import drop_unused, layer_uri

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
        "candidates": tr("Candidates"),
        "build_zones": tr("Build zones"),
        "no_build": tr("No-build land"),
        "disks": tr("Disks"),
        "cells": tr("Cells"),
        "baseline_cells": tr("Baseline cells"),
        "build_within": tr("Land to build on"),
        "wavefront": tr("Wavefront"),
        "coverage": tr("Coverage"),
        "reach": tr("Reach"),
        "diagram": tr("Diagram"),
        "guards": tr("Guards"),
        "study_area": tr("Study area"),
    }


def add_node(group: Any, layer: Any, name: str, names: list[str]) -> None:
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
    """The layers of the latest result, which the next one replaces. The project keeps their ids."""

    def __init__(self, project: Any, key: str) -> None:
        self.project, self._key = project, key
        self._ticked: dict[str, bool] = {}

    def layers(self) -> list[Any]:
        found = map(self.project.mapLayer, self.project.readListEntry(SCOPE, self._key)[0])
        return [layer for layer in found if layer is not None]

    def _nodes(self) -> list[Any]:
        found = map(self.project.layerTreeRoot().findLayer, self.layers())
        return [node for node in found if node is not None]

    def show(
        self, path: Path, names: list[str], title: str, below: ResultGroup | None = None
    ) -> None:
        """Add the layers of a file, once the earlier ones are removed."""
        root, ids = self.project.layerTreeRoot(), []
        group = root.insertGroup(int(bool(below and below.layers())), title)
        group.setCustomProperty(SCOPE, self._key)
        for name in names:
            layer = QgsVectorLayer(layer_uri(path, name), titles()[name], "ogr")
            layer.setCustomProperty(RESULT_PROPERTY, name)
            self.project.addMapLayer(layer, False)
            add_node(group, layer, name, names)
            ids.append(layer.id())
            if name in self._ticked:
                group.findLayer(layer.id()).setItemVisibilityChecked(self._ticked[name])
        self.project.writeEntry(SCOPE, self._key, ids)

    def _groups(self) -> list[Any]:
        parents = dict.fromkeys(node.parent() for node in self._nodes())
        return [group for group in parents if group.customProperty(SCOPE) == self._key]

    def _move_others_out(self, group: Any) -> None:
        """QGIS adds a user's layer beside the active one, which may be in this group."""
        parent, ours = group.parent(), self._nodes()
        for node in [node for node in group.children() if node not in ours]:
            parent.insertChildNode(parent.children().index(group), node.clone())
            group.removeChildNode(node)

    def is_current(self) -> bool:
        return any(not group.name().endswith(tr(" (out of date)")) for group in self._groups())

    def outdate(self, *, hide: bool = False) -> None:
        """Say in the legend that the layers answer an earlier question."""
        mark = tr(" (out of date)")
        for group in self._groups():
            if not group.name().endswith(mark):
                group.setName(group.name() + mark)
                if hide:
                    self._move_others_out(group)
                    group.setItemVisibilityChecked(False)

    def remove(self) -> None:
        if not (layers := self.layers()):
            return
        for node in self._nodes():
            self._ticked[node.layer().customProperty(RESULT_PROPERTY)] = (
                node.itemVisibilityChecked()
            )
        groups = self._groups()
        self.project.removeMapLayers([layer.id() for layer in layers])
        for group in groups:
            self._move_others_out(group)
            group.parent().removeChildNode(group)
        self.project.removeEntry(SCOPE, self._key)
        drop_unused(self.project)
