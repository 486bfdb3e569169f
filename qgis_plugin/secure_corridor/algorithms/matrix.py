"""`ssp:matrix`."""

from __future__ import annotations

from typing import Any

from qgis import core

from ..common import tr
from .base import Algorithm
from .rules import add_rules, read_rules, rules_help
from .run import Run


class Matrix(Algorithm):
    key = "matrix"
    suffix = ".csv"

    def displayName(self) -> str:
        return tr("Hop matrix")

    def shortHelpString(self) -> str:
        """Return the help that the dialog shows beside the parameters."""
        about = tr(
            "Counts the hops of the shortest secure corridor, and those over existing sites only, "
            "from each origin to each destination. Two expressions pick them from the sites. A "
            "count is blank where there is no way. With rules, it gives the costs too."
        )
        return f"{about}\n{rules_help()}"

    def define(self) -> None:
        self.add("Expression", "ORIGINS", tr("Origins"), None, "SITES")
        self.add("Expression", "DESTINATIONS", tr("Destinations"), None, "SITES")
        add_rules(self)
        self.addOutput(core.QgsProcessingOutputNumber("N_PAIRS", tr("Pairs")))

    def answer(self, run: Run) -> dict[str, Any]:
        """Write the CSV of hops from each origin to each destination, and count its pairs."""
        origins, destinations = (
            run.get("Expression", name) for name in ("ORIGINS", "DESTINATIONS")
        )
        context = run.expression_context()
        rules = read_rules(run)
        pairs = run.study.matrix(
            origins, destinations, context, self.path, run.progress, rules, run.warn
        )
        run.deliver_table(tr("Hop matrix"))
        return {"N_PAIRS": pairs}
