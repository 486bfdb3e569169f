"""`ssp:tree`."""

from __future__ import annotations

from typing import Any

from ..bridge.source import from_parameter
from ..common import tr
from .base import POINTS
from .joining import Joining
from .rules import rules_help
from .run import Run


class Tree(Joining):
    key = "tree"
    tree = True
    extra_layers = ("diagram",)
    counts = ("n_terminals", "n_inserted", "n_new_ends", "n_secured", "tolerance_m")

    def displayName(self) -> str:
        return tr("Secure tree (join places)")

    def shortHelpString(self) -> str:
        """Return the help that the dialog shows beside the parameters."""
        about = tr(
            "Finds a cheap set of sites whose Voronoi cells join all the terminals. Its branches "
            "share sites, and fork wherever that saves some. The tree is verified, and compared "
            "with the best found over existing sites only. The results say whether it is proved "
            "cheapest, and what no tree can undercut.\n"
            "<b>Terminals</b> within 10 m of a site are that site; elsewhere they become "
            "new sites, which count in the total cost. To join some of the sites, select them, "
            "choose their layer here too, and tick <i>Selected features only</i>.\n"
            "<b>Tolerance</b> is how far every new site may be misplaced, all at once.\n"
            "The tree stays within the <b>study area</b>: by default, the sites' padded hull."
        )
        return f"{about}\n{rules_help()}"

    def define(self) -> None:
        self.add("FeatureSource", "TERMINALS", tr("Terminals"), [POINTS])
        self.add_tolerance()
        self.add_the_rest()

    def points(self, run: Run) -> list[Any]:
        """Read the terminals' layer as points, in the same way as a layer of sites."""
        from ..bridge.reading import Sites  # It needs numpy, which the run has checked for.

        def warn(note: str) -> None:
            run.warn(tr("Terminals: {0}").format(note))

        source = from_parameter(run.features("TERMINALS", needed=True))
        return Sites(source, run.study.toolkit, warn, lambda _: run.solving(0)).referenced()
