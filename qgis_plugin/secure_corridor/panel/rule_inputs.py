"""The layers of the rules: read once, and watched for changes."""

from __future__ import annotations

import os
from typing import Any

from qgis.core import QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..bridge.built import from_result
from ..bridge.source import from_layer, from_raster
from ..common import tr
from ..core.common.errors import SspError
from ..project.kept import built_file
from .asking.inputs import check_available
from .asking.question import RULE_LAYERS, Question
from .asking.watch import Watch, describe_layer
from .asking.work import Snapshot
from .dock.rule_form import rule_titles


class RuleInputs(QObject):
    changed = pyqtSignal()
    """A layer of the rules was edited, filtered or removed."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._ids: dict[str, str] = {}
        self._built: str | None = None
        self._snapshots: dict[str, Snapshot] = {}
        self._watch = Watch(self._describe, self)
        self._watch.accept()
        self._watch.changed.connect(self._edited)
        QgsProject.instance().layersRemoved.connect(self._watch.compare)

    def follow(self, question: Question) -> None:
        """Watch the layers of the rules and the route, and drop the snapshots of any others."""
        rules = question.rules
        self._watch.compare()
        self._built = rules.built
        self._ids = {name: key for name in RULE_LAYERS if (key := getattr(rules, name))}
        if question.routing and question.along.layer:
            self._ids["along"] = question.along.layer
        self._snapshots = {k: x for k, x in self._snapshots.items() if k in self._ids.values()}
        self._watch.follow([layer for layer in self._layers().values() if layer is not None])
        self._watch.accept()

    def forget(self) -> None:
        """Stop watching all layers, and drop their snapshots."""
        self._ids = {}
        self._snapshots = {}
        self._built = None
        self._watch.follow([])
        self._watch.accept()

    def snapshots(self, output: str) -> dict[str, Snapshot]:
        """Map each rule to a snapshot of its layer, which is reused until a layer changes.

        `output` is the result's file, which must not be the one that is built already.
        """
        self._watch.compare()
        for name, layer in self._layers().items():
            if layer is None and name == "along":
                raise SspError(tr("The route's layer was removed. Choose another, or draw a line."))
            if layer is None:
                raise SspError(
                    tr(
                        "The layer of the rule '{0}' was removed. Under 'Rules', choose another "
                        "or drop the rule."
                    ).format(rule_titles()[name])
                )
            check_available(layer)
            if layer.id() not in self._snapshots:
                if isinstance(layer, QgsRasterLayer):
                    self._snapshots[layer.id()] = Snapshot(from_raster(layer))
                else:
                    selected = name == "along" and layer.selectedFeatureCount() > 0
                    self._snapshots[layer.id()] = Snapshot(from_layer(layer, selected))
        found = {name: self._snapshots[key] for name, key in self._ids.items()}
        if self._built:
            file = built_file(QgsProject.instance(), self._built)
            if os.path.realpath(file) == os.path.realpath(output):
                raise SspError(tr("The output would replace what is built already. Name another."))
            found["built"] = Snapshot([from_result(file)])
        return found

    def _layers(self) -> dict[str, Any]:
        return {name: QgsProject.instance().mapLayer(key) for name, key in self._ids.items()}

    def _describe(self) -> Any:
        return [
            None if x is None else describe_layer(x, name == "along")
            for name, x in self._layers().items()
        ]

    def _edited(self) -> None:
        self._snapshots = {}
        self.changed.emit()
