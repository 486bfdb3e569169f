"""`ssp:reach`."""

from __future__ import annotations

from typing import Any

from qgis import core

from ..bridge.late import option_labels
from ..common import tr
from ..project.legend import reach_title
from .base import Algorithm
from .run import Run


class Reach(Algorithm):
    key = "reach"
    layer_outputs = ("reach", "coverage")

    def displayName(self) -> str:
        return tr("Reach map")

    def shortHelpString(self) -> str:
        """Return the help that the dialog shows beside the parameters."""
        return tr(
            "Maps the hops of the shortest secure corridor from one start to everywhere.\n"
            "<b>Reach</b> shows where a site is within each count of hops. <b>Coverage</b> shows "
            "the ground that the cells of such sites can cover. <b>Sites</b> gives the hops to "
            "every site, beside those over existing sites only."
        )

    def define(self) -> None:
        self.add("Point", "START", tr("Start"))
        self.add("Number", "MAX_HOPS", option_labels()["max_hops"], optional=True, minValue=0)
        self.addOutput(core.QgsProcessingOutputNumber("N_REACHED", tr("Sites reached")))

    def answer(self, run: Run) -> dict[str, Any]:
        limit = run.get("Int", "MAX_HOPS") if run.given("MAX_HOPS") else None
        start = run.point("START")
        outcome = run.study.reach(start, limit, run.warn, run.solving)
        title = reach_title(f"{start.x():.7g}, {start.y():.7g}")
        return {"N_REACHED": outcome.figures["n_reached"], **run.deliver(outcome, title)}
