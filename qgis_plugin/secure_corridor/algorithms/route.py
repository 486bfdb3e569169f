"""`ssp:route`."""

from __future__ import annotations

from typing import Any

from ..bridge.late import option_labels
from ..bridge.source import from_parameter
from ..common import tr
from .base import LINES, REAL
from .joining import Planning
from .rules import read_rules, rules_help
from .run import Run


class Route(Planning):
    key = "route"
    layer_outputs = ("inserted_sites", "secured_sites", "cells", "stretches", "links")
    extra_layers = ("served", "diagram")
    counts = (
        "n_inserted",
        "n_secured",
        "route_length_m",
        "served_share",
        "longest_gap_m",
        "baseline_share",
    )

    def displayName(self) -> str:
        return tr("Secure route (serve a road)")

    def shortHelpString(self) -> str:
        """Return the help that the dialog shows beside the parameters."""
        about = tr(
            "Finds the cheapest sites that keep a traveller on the given lines in contact. A site "
            "serves a place if no other existing site is nearer, if the place is in its range, and "
            "under terrain if it is in sight. The plan is verified, and every site is paid for.\n"
            "The <b>route</b> is any lines, such as a GPS track or a whole network. To take some "
            "of a layer's lines, select them and tick <i>Selected features only</i>.\n"
            "<b>Serve</b> 0.95 asks what 95% of the route costs. With a <b>Max. cost</b>, the "
            "plan serves as much as that sum can."
        )
        return f"{about}\n{rules_help()}"

    def define(self) -> None:
        self.add("FeatureSource", "ROUTE", tr("Route"), [LINES])
        labels = option_labels()
        share = tr("{0} (a share, from 0 to 1)").format(labels["min_share"])
        self.add("Number", "MIN_SHARE", share, REAL, 1.0, minValue=0.0, maxValue=1.0)
        self.add("Number", "MAX_COST", labels["max_cost"], REAL, optional=True, minValue=0.0)
        self.add_the_rest()

    def solve(self, run: Run, extra: list[str]) -> Any:
        lines = from_parameter(run.features("ROUTE", needed=True))
        goal = run.get("Double", "MIN_SHARE"), run.number("MAX_COST")
        return run.study.route(lines, goal, extra, run.warn, run.solving, read_rules(run))
