"""Notice when layers that a result depends on have changed."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsRasterLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...bridge.source import from_raster

_EDITS = ("dataChanged", "layerModified", "afterRollBack", "afterCommitChanges")
"""A layer's signals that its features have changed."""
_HINTS = (
    "crsChanged",
    "dataSourceChanged",
    "displayExpressionChanged",
    "repaintRequested",
    "selectionChanged",
    "subsetStringChanged",
    "updatedFields",
)
"""A layer's signals that its description may have changed."""


class Watch(QObject):
    """Signals when layers change. `describe` tells all that matters of them but their features."""

    changed = pyqtSignal()

    def __init__(self, describe: Callable[[], Any], parent: QObject) -> None:
        super().__init__(parent)
        self._describe = describe
        self._state: Any = None
        self._layers: list[Any] = []

    def follow(self, layers: list[Any]) -> None:
        """Listen to these layers, in place of those that were followed before."""
        slots = {**dict.fromkeys(_EDITS, self._edited), **dict.fromkeys(_HINTS, self.compare)}
        before = [layer for layer in self._layers if not sip.isdeleted(layer)]
        self._layers = list(dict.fromkeys(layers))
        for name, slot in slots.items():
            for layer in (x for x in before if hasattr(x, name)):  # A raster lacks some.
                getattr(layer, name).disconnect(slot)
            for layer in (x for x in self._layers if hasattr(x, name)):
                getattr(layer, name).connect(slot)

    def accept(self) -> None:
        self._state = self._describe()

    def compare(self, *_: Any) -> None:
        if (state := self._describe()) != self._state:
            self._state = state
            self.changed.emit()

    def _edited(self) -> None:
        self.changed.emit()


def describe_layer(layer: Any, selection: bool) -> Any:
    """Summarise a layer's source, CRS, fields, names and perhaps selection, to compare later."""
    if isinstance(layer, QgsRasterLayer):
        return layer.id(), layer.crs().toWkt(), from_raster(layer)._replace(name="", crs=None)
    return (
        layer.id(),
        layer.source(),
        layer.subsetString(),
        layer.crs().toWkt(),
        layer.featureCount(),
        layer.displayExpression(),
        [(name, layer.expressionField(k)) for k, name in enumerate(layer.fields().names())],
        frozenset(layer.selectedFeatureIds()) if selection else None,
    )
