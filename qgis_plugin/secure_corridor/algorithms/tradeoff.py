"""`ssp:tradeoff`."""

from __future__ import annotations

from typing import Any

from qgis import core

from ..common import tr
from ..core.results import words
from .base import Algorithm
from .rules import add_rules, read_rules, rules_help
from .run import Run


class Tradeoff(Algorithm):
    key = "tradeoff"
    suffix = ".csv"

    def displayName(self) -> str:
        return tr("What each new site buys")

    def shortHelpString(self) -> str:
        """Return the help that the dialog shows beside the parameters."""
        about = tr(
            "Lists the cheapest corridor for each budget of new sites, from none up to the first "
            "that reaches the lowest cost. A row is blank where no corridor was found. To get a "
            "row's corridor, give its budget to 'Shortest secure corridor' as 'Max. new sites'."
        )
        return f"{about}\n{rules_help()}"

    def define(self) -> None:
        self.add("Point", "START", tr("Start"))
        self.add("Point", "END", tr("End"))
        add_rules(self)
        self.addOutput(core.QgsProcessingOutputNumber("N_BUDGETS", tr("Budgets")))

    def answer(self, run: Run) -> dict[str, Any]:
        """Find the cheapest corridor for each budget, and write the table to the CSV and log."""
        # These need numpy, which the plugin loads without.
        from ..core.results.output.files import replacing
        from ..core.results.output.spreadsheet import write_tradeoff

        ends = [run.point("START"), run.point("END")]
        budgets = run.study.tradeoff(ends, run.warn, run.progress, read_rules(run))
        with replacing(self.path, overwrite=True) as scratch:
            write_tradeoff(scratch, budgets)
        for row in (words.budget_headers(), *map(words.budget_cells, budgets)):
            run.feedback.pushInfo(" · ".join(filter(None, row)))
        run.deliver_table(self.displayName())
        return {"N_BUDGETS": len(budgets)}
