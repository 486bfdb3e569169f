"""The layers of a reach map."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from ..planner import Planner
from ..search.reach import Reach
from ..search.wave import UNREACHED
from .common import Layers
from .contours.covered import covered
from .contours.reached import reached
from .curves import subdivided
from .tables import Table, polygon_table


class ReachLayers(Layers):
    standard = ("sites", "wavefront", "reach", "coverage", "guards", "study_area")
    figure_kinds: ClassVar[dict[str, type]] = {
        **dict.fromkeys(("n_reached", "most_hops", "most_baseline_hops", "max_hops"), int),
        **dict.fromkeys(("start_x", "start_y"), float),
    }

    def __init__(self, planner: Planner, reach: Reach, source: Mapping[str, Any]) -> None:
        super().__init__(planner, reach.diagram, source)
        self._reach, self._hops = reach, np.arange(1, reach.last_round + 1)
        found = reach.site_hops != UNREACHED
        existing = reach.baseline.hops[found]
        self.figures.update(
            n_reached=int(found.sum()),
            most_hops=int(reach.site_hops[found].max(initial=0)),
            most_baseline_hops=int(existing[existing != UNREACHED].max(initial=0)),
            max_hops=reach.max_hops,
            start_x=float(reach.wave.source.point.real),
            start_y=float(reach.wave.source.point.imag),
        )

    def sites(self) -> Table:
        site = self._diagram.site_of_row
        columns: dict[str, Any] = {
            "hops": np.ma.masked_equal(self._reach.site_hops[site].astype(np.int64), UNREACHED),
            "baseline_hops": np.ma.masked_equal(
                self._reach.baseline.hops[site].astype(np.int64), UNREACHED
            ),
        }
        return Table("Point", self._diagram.sites[site], columns, np.arange(len(site)))

    def study_area(self) -> Table:
        """With short sides, so that in another CRS it curves as the reach does."""
        area = self._diagram.area
        region = [[subdivided(ring, area.extent / 300) for ring in part] for part in area.region]
        return polygon_table([region], kind=super().study_area().columns["kind"])

    def wavefront(self) -> Table:
        return self._fronts([(self._reach.wave, self._reach.last_round)])

    def reach(self) -> Table:
        regions = reached(self.toolkit, self._reach.wave, self._reach.last_round)
        return polygon_table(self._cut(regions, len(self._hops)), hops=self._hops)

    def coverage(self) -> Table:
        regions = covered(self._reach.wave, self._reach.last_round, self._diagram.spacing)
        return polygon_table(self._cut(regions, len(self._hops)), hops=self._hops)
