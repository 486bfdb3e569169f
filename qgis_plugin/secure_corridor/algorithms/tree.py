"""`ssp:tree`."""

from __future__ import annotations

from typing import Any

from ..common import tr
from ..core.common.errors import SspError
from ..core.common.phrases import Identity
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
            "Finds a cheap set of sites whose Voronoi cells join all the places. Its branches "
            "share sites, and fork wherever that saves some. The tree is verified, and compared "
            "with the best found over existing sites only. The results say whether it is proved "
            "cheapest, and what no tree can undercut.\n"
            "<b>Places to join</b> within 10 m of a site are that site; elsewhere they become "
            "new sites, which count in the total cost. To join some of the sites, select them, "
            "choose their layer here too, and tick <i>Selected features only</i>.\n"
            "<b>Tolerance</b> is how far every new site may be misplaced, all at once.\n"
            "The tree stays within the <b>study area</b>: by default, the sites' padded hull."
        )
        return f"{about}\n{rules_help()}"

    def define(self) -> None:
        # Were it required, the dialog would choose a layer for the user: often all the sites.
        self.add("FeatureSource", "TERMINALS", tr("Places to join"), [POINTS], optional=True)
        self.add_tolerance()
        self.add_the_rest()

    def points(self, run: Run) -> tuple[list[Any], list[Identity]]:
        if (places := run.places("TERMINALS")) is None:
            raise SspError(
                tr(
                    "Choose the 'Places to join': a layer of points, or the sites' own layer with "
                    "'Selected features only'."
                )
            )
        return places.referenced(), places.names.of(places.table.row)
