"""`ssp:matrix`."""

from __future__ import annotations

from typing import Any

from qgis import core

from ..common import tr
from .base import Algorithm
from .run import Run


class Matrix(Algorithm):
    key = "matrix"
    suffix = ".csv"

    def displayName(self) -> str:
        return tr("Hop matrix")

    def shortHelpString(self) -> str:
        return tr(
            "Counts the hops of the shortest secure corridor, and those over existing sites only, "
            "from each origin to each destination. Two expressions pick them from the sites. A "
            "count is blank where there is no way."
        )

    def define(self) -> None:
        self.add("Expression", "ORIGINS", tr("Origins"), None, "SITES")
        self.add("Expression", "DESTINATIONS", tr("Destinations"), None, "SITES")
        self.addOutput(core.QgsProcessingOutputNumber("N_PAIRS", tr("Pairs")))

    def answer(self, run: Run) -> dict[str, Any]:
        origins, destinations = (
            run.get("Expression", name) for name in ("ORIGINS", "DESTINATIONS")
        )
        context = run.expression_context()
        return {
            "N_PAIRS": run.study.matrix(origins, destinations, context, self.path, run.progress)
        }
