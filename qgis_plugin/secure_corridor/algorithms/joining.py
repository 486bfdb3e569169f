"""What a corridor and a tree share as algorithms."""

from __future__ import annotations

from typing import Any, ClassVar

from qgis import core

from ..common import tr
from ..core.results import words
from ..core.results.kinds import result_kind
from ..project.groups import titles
from .base import REAL, Algorithm
from .rules import add_costs, add_rules, read_rules, report_costs
from .run import Run


def _count_titles() -> dict[str, str]:
    """Map the name of each figure to its title as a Processing output."""
    return {
        "hops": tr("Hops"),
        "baseline_hops": tr("Hops over existing sites only"),
        "n_terminals": tr("Terminals joined"),
        "n_inserted": tr("Sites to build"),
        "n_new_ends": tr("Ends to build"),
        "n_secured": tr("Sites to secure"),
        "tolerance_m": tr("Tolerance found, in metres"),
    }


class Joining(Algorithm):
    layer_outputs = ("inserted_sites", "secured_sites", "cells", "path")
    tree: ClassVar[bool]
    extra_layers: ClassVar[tuple[str, ...]]
    counts: ClassVar[tuple[str, ...]]
    """The figures among its results, beside the costs."""

    def add_tolerance(self) -> None:
        self.add("Number", "TOLERANCE", tr("Tolerance in metres"), REAL, 0.0, minValue=0.0)

    def add_the_rest(self) -> None:
        """Add the parameters for extra layers, rules and the report, and the numeric outputs."""
        extra = [titles()[name] for name in self.extra_layers]
        self.add("Enum", "LAYERS", tr("More layers"), extra, True, optional=True, advanced=True)
        add_rules(self)
        self.add(
            "FileDestination",
            "REPORT",
            tr("Report"),
            tr("HTML (*.html)"),
            optional=True,
            createByDefault=False,
        )
        for name in self.counts:
            self.addOutput(core.QgsProcessingOutputNumber(name.upper(), _count_titles()[name]))
        add_costs(self)

    def points(self, run: Run) -> list[Any]:
        """The places to join."""
        raise NotImplementedError

    def answer(self, run: Run) -> dict[str, Any]:
        """Solve the corridor or tree, write its layers and any report, and log its summary."""
        chosen = run.get("Enums", "LAYERS") if run.given("LAYERS") else []
        report = run.report_path()
        outcome = run.study.join(
            self.points(run),
            run.get("Double", "TOLERANCE"),
            [self.extra_layers[k] for k in chosen],
            run.warn,
            run.solving,
            read_rules(run),
            tree=self.tree,
        )
        layers = run.deliver(outcome, result_kind(tree=self.tree).title)
        figures = outcome.figures
        if report is not None:
            layers["REPORT"] = run.write_report(report, outcome, layers["CELLS"])
        for label, value in words.summary_lines(figures):
            run.feedback.pushInfo(f"{label}: {value}")
        counts = {name.upper(): figures[name] for name in self.counts}
        return {**counts, **report_costs(run, figures), **layers}
