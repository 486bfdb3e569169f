"""What a corridor, a tree and a route share as algorithms."""

from __future__ import annotations

from typing import Any, ClassVar

from qgis import core

from ..common import tr
from ..core.common.phrases import Identity
from ..core.results import words
from ..project.legend import titles
from .base import POINTS, REAL, Algorithm
from .rules import add_costs, add_rules, read_rules, report_costs
from .run import Run


def _count_titles() -> dict[str, str]:
    """Map the name of each figure to its title as a Processing output."""
    return {
        "hops": tr("Hops"),
        "baseline_hops": tr("Hops over existing sites only"),
        "n_terminals": tr("Places joined"),
        "n_inserted": tr("Sites to build"),
        "n_new_ends": tr("Ends to build"),
        "n_secured": tr("Sites to secure"),
        "tolerance_m": tr("Tolerance found, in metres"),
        "route_length_m": tr("Length of the route, in metres"),
        "served_share": tr("Share that is served"),
        "longest_gap_m": tr("Longest gap, in metres"),
        "baseline_share": tr("Share that existing sites could serve"),
    }


class Planning(Algorithm):
    extra_layers: ClassVar[tuple[str, ...]]
    counts: ClassVar[tuple[str, ...]]
    """The figures among its results, beside the costs."""

    def add_the_rest(self) -> None:
        """Add the parameters for extra layers, rules and the report, and the numeric outputs."""
        extra = [titles()[name] for name in self.extra_layers]
        self.add("Enum", "LAYERS", tr("More layers"), extra, True, optional=True, advanced=True)
        self.add(
            "FeatureSource", "PLACES", tr("Towns to show"), [POINTS], optional=True, advanced=True
        )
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

    def solve(self, run: Run, extra: list[str]) -> Any:
        raise NotImplementedError

    def answer(self, run: Run) -> dict[str, Any]:
        """Solve the question, write its layers and any report, and log its summary."""
        chosen = run.get("Enums", "LAYERS") if run.given("LAYERS") else []
        report = run.report_path()
        if (towns := run.places("PLACES")) is not None:
            run.study.take_landmarks(towns)
        outcome = self.solve(run, [self.extra_layers[k] for k in chosen])
        layers = run.deliver(outcome, outcome.title)
        figures = outcome.figures
        if report is not None:
            layers["REPORT"] = run.write_report(report, outcome, layers["CELLS"])
        for label, value in words.summary_lines(figures):
            run.feedback.pushInfo(f"{label}: {value}")
        counts = {name.upper(): figures[name] for name in self.counts}
        return {**counts, **report_costs(run, figures), **layers}


class Joining(Planning):
    """A corridor or a tree, which joins some points."""

    layer_outputs = ("inserted_sites", "secured_sites", "cells", "path")
    tree: ClassVar[bool]

    def add_tolerance(self) -> None:
        self.add("Number", "TOLERANCE", tr("Tolerance in metres"), REAL, 0.0, minValue=0.0)

    def points(self, run: Run) -> tuple[list[Any], list[Identity]]:
        """The places to join, and what each is called if they come from a layer."""
        raise NotImplementedError

    def solve(self, run: Run, extra: list[str]) -> Any:
        points, called = self.points(run)
        tolerance = run.get("Double", "TOLERANCE")
        return run.study.join(
            points,
            tolerance,
            extra,
            run.warn,
            run.solving,
            read_rules(run),
            tree=self.tree,
            called=called,
        )
