"""What people call a layer's features: in QGIS, that is its display name."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import NULL, QgsExpression, QgsExpressionContext, QgsFeatureRequest

from ..core.common.arrays import Array
from ..core.results.names import Names
from .source import Source


class DisplayNames(Names):
    """Names points by their layer's display field or expression, if it has one of any use."""

    def __init__(self, table: Any, source: Source) -> None:
        super().__init__(table)
        self._source = source

    def _names(self, points: Array) -> Sequence[Any]:
        if (display := self._source.display) is None:
            return super()._names(points)
        expression = QgsExpression(f"to_string(({display.expression}\n))")
        context = QgsExpressionContext(display.context)
        keys = self.layer.labels(points)
        names = {}
        for feature in self._source.fetch(QgsFeatureRequest().setFilterFids(keys)) if keys else ():
            context.setFeature(feature)
            name = expression.evaluate(context)
            names[feature.id()] = None if name is None or name == NULL else name.strip() or None
        return [names.get(key) for key in keys]
