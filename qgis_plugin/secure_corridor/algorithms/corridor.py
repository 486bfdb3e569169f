"""`ssp:securecorridor`."""

from __future__ import annotations

from typing import Any

from qgis import core

from ..common import tr
from ..core.common.phrases import Identity
from .base import POINTS
from .joining import Joining
from .rules import rules_help
from .run import Run


class Corridor(Joining):
    key = "securecorridor"
    tree = False
    extra_layers = ("build_zones", "wavefront", "diagram")
    counts = ("hops", "baseline_hops", "n_inserted", "n_new_ends", "n_secured", "tolerance_m")

    def displayName(self) -> str:
        return tr("Shortest secure corridor")

    def shortHelpString(self) -> str:
        """Return the help that the dialog shows beside the parameters."""
        about = tr(
            "Finds the shortest chain of adjacent Voronoi cells from a start to an end. Each site "
            "on it is newly built or existing and secured, at the same cost unless rules set "
            "prices: then it finds the cheapest that it can, and says whether that is proved. The "
            "corridor is verified, and compared with the best route over existing sites only.\n"
            "<b>Start and end</b> within 10 m of a site are that site; elsewhere they "
            "become new sites. <b>Via sites</b> must be used, in the order of their features.\n"
            "<b>Tolerance</b> is how far every new site may be misplaced, all at once. More "
            "tolerance may cost hops.\n"
            "The corridor stays within the <b>study area</b>: by default, the sites' padded hull.\n"
            "<b>Build zones</b> show where each step's site may stand. Choosing one site narrows "
            "the others' zones, so pin it as a via site and solve again."
        )
        return f"{about}\n{rules_help()}"

    def define(self) -> None:
        """Add the ends, the tolerance and the via sites, and then what a tree has too."""
        self.add("Point", "START", tr("Start"))
        self.add("Point", "END", tr("End"))
        self.add_tolerance()
        self.add("FeatureSource", "VIA", tr("Via sites"), [POINTS], optional=True, advanced=True)
        self.add_the_rest()

    def points(self, run: Run) -> tuple[list[Any], list[Identity]]:
        """List the start, each vertex of the via features in order, and the end."""
        via = run.features("VIA")
        pins = [
            core.QgsReferencedPointXY(core.QgsPointXY(vertex), via.sourceCrs())
            for feature in (() if via is None else via.getFeatures())
            for vertex in feature.geometry().vertices()
        ]
        return [run.point("START"), *pins, run.point("END")], []
