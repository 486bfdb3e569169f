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
from ..core.common.language import option
from ..project.kept import built_file
from ..project.storage import file_of
from .asking.inputs import check_available
from .asking.question import RULE_LAYERS, Question
from .asking.watch import Watch, describe_layer
from .asking.work import Snapshot


class LostRule(SspError):
    """The layer or the result that a rule names has left the project."""

    def __init__(self, rule: str) -> None:
        text = tr("The layer of the rule {0} was removed. Choose another, or drop the rule.")
        super().__init__(text.format(option(rule)))
        self.rule = rule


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
        project = QgsProject.instance()
        project.layersAdded.connect(self._listen)
        for signal in (project.layersRemoved, project.layerTreeRoot().removedChildren):
            signal.connect(self._watch.compare)

    def follow(self, question: Question) -> None:
        """Watch the layers of the rules and the route, and drop the snapshots of any others."""
        rules = question.rules
        self._watch.compare()
        self._built = rules.built
        self._ids = {name: key for name in RULE_LAYERS if (key := getattr(rules, name))}
        if question.routing and question.along.layer:
            self._ids["along"] = question.along.layer
        self._snapshots = {k: x for k, x in self._snapshots.items() if k in self._ids.values()}
        self._listen()
        self._watch.accept()

    def _listen(self, *_: Any) -> None:
        layers = [layer for layer in self._layers().values() if layer is not None]
        self._watch.follow([*layers, *self._built_layers()])

    def _built_file(self) -> str:
        return built_file(QgsProject.instance(), self._built) if self._built else ""

    def _built_layers(self) -> list[Any]:
        """List the project's layers through which the result that is built can be edited."""
        if not (file := self._built_file()):
            return []
        layers = QgsProject.instance().mapLayers().values()
        return [x for x in layers if os.path.realpath(file_of(x)) == os.path.realpath(file)]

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
                raise LostRule(name)
            check_available(layer)
            if layer.id() not in self._snapshots:
                if isinstance(layer, QgsRasterLayer):
                    self._snapshots[layer.id()] = Snapshot(from_raster(layer))
                else:
                    selected = name == "along" and layer.selectedFeatureCount() > 0
                    self._snapshots[layer.id()] = Snapshot(from_layer(layer, selected))
        found = {name: self._snapshots[key] for name, key in self._ids.items()}
        if self._built:
            if not (file := self._built_file()):
                raise LostRule("built")
            for layer in (x for x in self._built_layers() if x.isModified()):
                text = tr("Save or discard your edits to '{0}', as it is part of {1}.")
                raise SspError(text.format(layer.name(), option("built")))
            if os.path.realpath(file) == os.path.realpath(output):
                raise SspError(tr("The output would replace what is built already. Name another."))
            found["built"] = Snapshot([from_result(file)])
        return found

    def _layers(self) -> dict[str, Any]:
        return {name: QgsProject.instance().mapLayer(key) for name, key in self._ids.items()}

    def _describe(self) -> Any:
        return self._built_file(), [
            None if x is None else describe_layer(x, name == "along")
            for name, x in self._layers().items()
        ]

    def _edited(self) -> None:
        self._snapshots = {}
        self.changed.emit()
