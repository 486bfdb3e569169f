"""`ssp:securecorridor`."""

from __future__ import annotations

from typing import Any

from qgis import core

from ..common import tr
from ..core import words
from ..project.groups import titles
from .base import POINTS, REAL, Algorithm
from .rules import add_costs, add_rules, read_rules, report_costs, rules_help
from .run import Run

_EXTRA_LAYERS = ("build_zones", "wavefront", "diagram")


class Corridor(Algorithm):
    key = "securecorridor"
    layer_outputs = ("inserted_sites", "secured_sites", "cells", "path")

    def displayName(self) -> str:
        return tr("Shortest secure corridor")

    def shortHelpString(self) -> str:
        about = tr(
            "Finds the shortest chain of adjacent Voronoi cells from a start to an end. Each site "
            "on it is newly built or existing and secured, at the same cost unless rules set "
            "prices: then it finds the cheapest that it can, and says whether that is proved. The "
            "corridor is verified, and compared with the best route over existing sites only.\n"
            "<b>Start and end</b> within a millimetre of a site are that site; elsewhere they "
            "become new sites. <b>Via sites</b> must be used, in the order of their features.\n"
            "<b>Tolerance</b> is how far every new site may be misplaced, all at once. More "
            "tolerance may cost hops.\n"
            "The corridor stays within the <b>study area</b>: by default, the sites' padded hull.\n"
            "<b>Build zones</b> show where each step's site may stand. Choosing one site narrows "
            "the others' zones, so pin it as a via site and solve again."
        )
        return f"{about}\n{rules_help()}"

    def define(self) -> None:
        self.add("Point", "START", tr("Start"))
        self.add("Point", "END", tr("End"))
        self.add("Number", "TOLERANCE", tr("Tolerance in metres"), REAL, 0.0, minValue=0.0)
        self.add("FeatureSource", "VIA", tr("Via sites"), [POINTS], optional=True, advanced=True)
        extra = [titles()[name] for name in _EXTRA_LAYERS]
        self.add("Enum", "LAYERS", tr("More layers"), extra, True, optional=True, advanced=True)
        add_rules(self)
        for name, title in (
            ("HOPS", tr("Hops")),
            ("BASELINE_HOPS", tr("Hops over existing sites only")),
            ("N_INSERTED", tr("Sites to build")),
            ("N_SECURED", tr("Sites to secure")),
            ("TOLERANCE_M", tr("Tolerance found, in metres")),
        ):
            self.addOutput(core.QgsProcessingOutputNumber(name, title))
        add_costs(self)

    def answer(self, run: Run) -> dict[str, Any]:
        via = run.features("VIA")
        pins = [
            core.QgsReferencedPointXY(core.QgsPointXY(vertex), via.sourceCrs())
            for feature in (() if via is None else via.getFeatures())
            for vertex in feature.geometry().vertices()
        ]
        extra = (
            [_EXTRA_LAYERS[k] for k in run.get("Enums", "LAYERS")] if run.given("LAYERS") else []
        )
        points, tolerance = (
            [run.point("START"), *pins, run.point("END")],
            run.get("Double", "TOLERANCE"),
        )
        outcome = run.study.corridor(
            points, tolerance, extra, self.path, run.warn, run.progress, read_rules(run)
        )
        figures = outcome.figures
        for label, value in [(tr("Corridor"), words.headline(figures)), *words.details(figures)]:
            run.feedback.pushInfo(f"{label}: {value}")
        names = ("hops", "baseline_hops", "n_inserted", "n_secured", "tolerance_m")
        return {
            **{name.upper(): figures[name] for name in names},
            **report_costs(run, figures),
            **run.deliver(outcome, tr("Secure corridor")),
        }
