"""The rules as parameters, and their costs as results, for any algorithm that takes them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis import core

from ..bridge.source import RuleSources
from ..common import tr
from ..core import words
from .base import POINTS, POLYGONS, REAL, Algorithm
from .run import Run


def rules_help() -> str:
    return tr(
        "<b>Rules</b> are among the advanced parameters. New sites may stand on the land to build "
        "on or at the candidates, or anywhere if neither is given, but never on no-build "
        "land. A column of prices takes the place of the one price, and a row whose price is "
        "empty is not used. The ends cost nothing."
    )


def add_rules(algorithm: Algorithm) -> None:
    def add(*arguments: Any, **options: Any) -> None:
        algorithm.add(*arguments, optional=True, advanced=True, **options)

    add("FeatureSource", "BUILD_WITHIN", tr("Land to build on"), [POLYGONS])
    add("FeatureSource", "CANDIDATES", tr("Candidates for new sites"), [POINTS])
    add("FeatureSource", "NO_BUILD", tr("No-build land"), [POLYGONS])
    add("Number", "BUILD_COST", tr("Price of a new site"), REAL, 1.0, minValue=0.0)
    # Typed, as a list of fields could show those of only one of the two layers.
    add("String", "BUILD_COST_FIELD", tr("Column of prices in the land and the candidates"))
    add("Number", "SECURE_COST", tr("Price of an existing site"), REAL, 1.0, minValue=0.0)
    add("Field", "SECURE_COST_FIELD", tr("Column of prices in the sites"), None, "SITES")
    add("Number", "MAX_RANGE", tr("Range of a site in metres"), REAL, minValue=0.0)
    add("Number", "MIN_DOOR", tr("Narrowest door in metres"), REAL, minValue=0.0)


def read_rules(run: Run) -> RuleSources | None:
    """None if all are as they start, since a dialog sends those values too."""
    rules = RuleSources(
        build_within=run.source("BUILD_WITHIN"),
        candidates=run.source("CANDIDATES"),
        no_build=run.source("NO_BUILD"),
        build_cost=_price(run, "BUILD_COST"),
        secure_cost=_price(run, "SECURE_COST"),
        max_range=run.number("MAX_RANGE"),
        min_door=run.number("MIN_DOOR"),
    )
    return None if rules == RuleSources() else rules


def _price(run: Run, name: str) -> float | str:
    number, column = run.number(name), run.get("String", f"{name}_FIELD")
    if column and number not in (None, 1):
        run.warn(tr("{0} is not used, as the column '{1}' gives the prices.").format(name, column))
    return column or (1.0 if number is None else number)


def add_costs(algorithm: Algorithm) -> None:
    for name, title in (
        ("COST", tr("Cost")),
        ("BASELINE_COST", tr("Cost over existing sites only")),
        ("COST_LOWER_BOUND", tr("Proved lower bound on the cost")),
    ):
        algorithm.addOutput(core.QgsProcessingOutputNumber(name, title))
    algorithm.addOutput(core.QgsProcessingOutputBoolean("OPTIMAL", tr("Proved cheapest")))


def report_costs(run: Run, figures: Mapping[str, Any]) -> dict[str, Any]:
    """The results that `add_costs` declared, with a warning if a cheaper answer may exist."""
    if not figures["optimal"]:
        note = tr("This is not proved cheapest. It costs {0}, and none can cost less than {1}.")
        run.warn(note.format(*(words.price(figures[k]) for k in ("cost", "cost_lower_bound"))))
    names = ("cost", "baseline_cost", "cost_lower_bound", "optimal")
    return {name.upper(): figures[name] for name in names}
