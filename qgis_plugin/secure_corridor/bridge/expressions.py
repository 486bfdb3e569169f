"""Pick features by a QGIS expression."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsExpression, QgsFeatureRequest

from ..common import tr
from ..core.common.errors import SspError
from .source import Source

_BINDERS = {"with_variable", "array_foreach", "array_filter", "aggregate", "relation_aggregate"}
"""Functions that define variables of their own."""
_PER_FEATURE = {"feature", "id", "geometry", "parent"}


def matching(condition: str, source: Source, context: Any) -> list[int]:
    """The ids of the features that meet a condition. A filter would skip those where it fails."""

    def refusal(reason: str) -> SspError:
        return SspError(tr('Correct the expression "{0}": {1}.').format(condition, reason))

    expression = QgsExpression(condition)
    if expression.hasParserError():
        raise refusal(expression.parserErrorString().strip().splitlines()[0])
    for name in sorted(set(expression.referencedColumns()) - {QgsFeatureRequest.ALL_ATTRIBUTES}):
        if source.fields.lookupField(name) < 0:
            raise refusal(tr("there is no field {0}").format(name))
    if not _BINDERS & set(expression.referencedFunctions()):
        for name in sorted(set(expression.referencedVariables()) - _PER_FEATURE):
            if name and not context.hasVariable(name):
                raise refusal(tr("there is no variable @{0}").format(name))
    context.setFields(source.fields)
    # The wrapper applies QGIS's own rule of what is true.
    test = QgsExpression(f"if(({condition}\n), 1, 0)")
    ids = []
    test.prepare(context)
    for feature in source.features(QgsFeatureRequest()):
        context.setFeature(feature)
        met = test.evaluate(context)
        if test.hasEvalError():
            raise refusal(test.evalErrorString().rstrip("."))
        if met:
            ids.append(feature.id())
    return ids
