"""A question in words, by which a kept result is told from the others."""

from __future__ import annotations

from qgis.core import QgsProject

from ...common import tr
from ...core.common.language import option
from ...core.common.phrases import distance, price
from ...core.rules.table import all_rules
from ...project.kept import built_name
from .names import label_of
from .question import RULE_LAYERS, Question, RuleValues

_MOST_NAMES = 8


def places_of(question: Question) -> str:
    """Name a question's places, as in "A to B via C", or list its first few terminals."""
    if question.routing:
        layer = QgsProject.instance().mapLayer(question.along.layer)
        return tr("Along {0}").format(tr("a drawn line") if layer is None else layer.name())
    names = [label_of(spot) for spot in question.markers]
    if question.joining:
        listed = ", ".join(names[:_MOST_NAMES])
        rest = len(names) - _MOST_NAMES
        return tr("{0} and {1} more").format(listed, rest) if rest > 0 else listed
    route = tr("{0} to {1}").format(names[0], names[-1])
    return tr("{0} via {1}").format(route, ", ".join(names[1:-1])) if question.via else route


def rules_of(question: Question) -> str:
    """Describe the rules, tolerance and refusals that shaped a result, on one line."""
    parts = []
    for rule, value, usual in zip(all_rules(), question.rules_in_force, RuleValues()):
        if value == usual:
            continue
        if rule.name in RULE_LAYERS:
            value = QgsProject.instance().mapLayer(value).name()
        elif rule.name == "built":
            value = built_name(QgsProject.instance(), value)
        elif value is True:
            value = tr("yes")
        elif not isinstance(value, str):
            value = distance(value) if rule.in_metres else f"{price(value)} {rule.unit}".strip()
        parts.append(f"{rule.label}: {value}")
    if question.options.tolerance:
        parts.append(tr("Tolerance: {0}").format(distance(question.options.tolerance)))
    if question.refusals:
        parts.append(tr("Refusals: {0}").format(len(question.refusals)))
    return "; ".join(parts) or tr("No rules")


def set_aside_note(rule: str, needs: str) -> str:
    """Say why a rule that is set was not used."""
    if needs:
        return tr("{0} was not used, as it needs {1}.").format(option(rule), option(needs))
    return tr("{0} was not used, as it does not apply to this kind of plan.").format(option(rule))
