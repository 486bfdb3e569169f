"""The rules as parameters, and their costs as results, for any algorithm that takes them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis import core

from ..bridge.source import RuleSources
from ..common import tr
from ..core.common import phrases
from ..core.common.language import option
from ..core.common.lengths import typed_level
from ..core.rules.table import LAYER_KINDS, Kind, Rule, all_rules
from .base import ANY_SHAPES, POINTS, POLYGONS, RASTERS, REAL, Algorithm
from .run import Run, holds_tiles


def rules_help() -> str:
    """Return the paragraph on rules that ends the help of each algorithm that takes them."""
    return tr(
        "<b>Rules</b> are among the advanced parameters. New sites may stand on the land to build "
        "on or at the candidates, or anywhere if neither is given, but never on no-build "
        "land. A column of prices takes the place of the one price, and a row whose price is "
        "empty is not used. An end at which no site stands must be built, and counts in the total "
        "cost. With a terrain, every link needs a line of "
        "sight between its masts."
    )


class _Tiles(core.QgsProcessingParameterMultipleLayers):
    """Raster layers, among which a folder or a ZIP of rasters may stand."""

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        """Accept folders and ZIPs of rasters, and let QGIS check the other values."""
        layers = [x for x in (value if isinstance(value, list) else [value]) if not holds_tiles(x)]
        return bool(
            not layers
            or super().checkValueIsAcceptable(layers if isinstance(value, list) else value, context)
        )


def add_rules(algorithm: Algorithm) -> None:
    """Add an optional, advanced parameter for each rule, and one for its column if it takes one."""
    for rule in sorted(all_rules(), key=lambda rule: rule.group.value):
        _add_rule(algorithm, rule)
        algorithm.parameterDefinition(rule.name.upper()).setHelp(rule.help)


def _add_rule(algorithm: Algorithm, rule: Rule) -> None:
    """Add one rule's parameters, under the label that it has in the panel."""

    def add(*arguments: Any, **options: Any) -> None:
        algorithm.add(*arguments, optional=True, advanced=True, **options)

    name = rule.name.upper()
    unit = tr("column") if rule.kind is Kind.COLUMN else "m" if rule.in_metres else rule.unit
    label = f"{rule.label} ({unit})" if unit else rule.label
    if rule.kind in LAYER_KINDS:
        add("FeatureSource", name, label, [POINTS if rule.kind is Kind.POINTS else POLYGONS])
    elif rule.kind is Kind.RASTER:
        algorithm.add_advanced(_Tiles(name, label, RASTERS, optional=True))
    elif rule.kind is Kind.CHOICE:
        add("Enum", name, label, list(rule.choices), usesStaticStrings=True)
    elif rule.kind is Kind.RESULTS:
        add("MultipleLayers", name, label, ANY_SHAPES)
    elif rule.kind in (Kind.COLUMN, Kind.LEVEL):
        add("String", name, label)
    elif rule.kind is Kind.SWITCH:
        add("Boolean", name, label, False)
    else:
        add("Number", name, label, REAL, rule.default, minValue=0.0)
    of_column = f"{rule.label} ({tr('column')})"
    if rule.priced_layers:
        # Typed, as a list of fields could show those of only one layer.
        add("String", f"{name}_FIELD", of_column)
    elif rule.takes_column:
        add("Field", f"{name}_FIELD", of_column, None, "SITES")


def read_rules(run: Run) -> RuleSources | None:
    """Read the rules that differ from their defaults, or return None if none does.

    A default counts as not set, since a dialog sends those values too.
    """
    values = {
        rule.name: value
        for rule in all_rules()
        if (value := _value(run, rule)) not in (None, rule.default)
    }
    return RuleSources(values) if values else None


def _value(run: Run, rule: Rule) -> Any:
    """Read one rule's value from its parameters, in the way that its kind needs."""
    name = rule.name.upper()
    if rule.kind in LAYER_KINDS:
        return run.source(name)
    if rule.kind is Kind.RASTER:
        return run.rasters(name) or None
    if rule.kind is Kind.CHOICE:
        return run.get("String", name) if run.given(name) else None
    if rule.kind is Kind.LEVEL:
        return typed_level(run.get("String", name)) if run.given(name) else None
    if rule.kind is Kind.RESULTS:
        return run.results(name) or None
    if rule.kind is Kind.COLUMN:
        return run.get("String", name) or None
    if rule.kind is Kind.SWITCH:
        column = rule.takes_column and run.get("String", f"{name}_FIELD")
        return column or run.get("Boolean", name)
    return (_price if rule.kind is Kind.PRICE else Run.number)(run, name)


def _price(run: Run, name: str) -> float | str:
    """Read a price: the name of its column if one is given, else its number, by default 1."""
    number = run.number(name)
    column = run.get("String", f"{name}_FIELD")
    if column and number not in (None, 1):
        note = tr("The number under {0} is not used, as the column '{1}' gives the prices.")
        run.warn(note.format(option(name.lower()), column))
    return column or (1.0 if number is None else number)


def add_costs(algorithm: Algorithm) -> None:
    """Declare the outputs for the costs, the lower bound, and whether that bound is met."""
    for name, title in (
        ("TOTAL_COST", tr("Cost of all the work")),
        ("COST", tr("Cost between the ends")),
        ("BASELINE_COST", tr("Cost over existing sites only")),
        ("COST_LOWER_BOUND", tr("Proved lower bound on the cost")),
    ):
        algorithm.addOutput(core.QgsProcessingOutputNumber(name, title))
    algorithm.addOutput(core.QgsProcessingOutputBoolean("OPTIMAL", tr("Proved cheapest")))


def report_costs(run: Run, figures: Mapping[str, Any]) -> dict[str, Any]:
    """The results that `add_costs` declared, with a warning if a cheaper answer may exist."""
    if not figures["optimal"]:
        note = tr("This is not proved cheapest. It costs {0}, and none can cost less than {1}.")
        cost = figures["cost"]
        bound = figures["cost_lower_bound"]
        note = note if bound else tr("This is not proved cheapest. It costs {0}.")
        run.warn(note.format(phrases.price(cost), phrases.price(bound)))
    names = ("total_cost", "cost", "baseline_cost", "cost_lower_bound", "optimal")
    return {name.upper(): figures[name] for name in names}
