"""The layers of a reach map."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

import numpy as np

from ..arrays import Region
from ..planner import Planner
from ..search.reach import Reach
from ..search.wave import UNREACHED
from ..toolkit import region_of, shape_of
from .common import Layers
from .contours.convex import Convex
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
        self._reach, self._hops = reach, np.arange(1, reach.last_round(reach.spreads[0]) + 1)
        hops, existing = reach.site_counts[reach.site_counts[:, 0] != UNREACHED].T
        self.figures.update(
            n_reached=len(hops),
            most_hops=int(hops.max(initial=0)),
            most_baseline_hops=int(existing[existing != UNREACHED].max(initial=0)),
            max_hops=reach.max_hops,
            start_x=float(reach.source.point.real),
            start_y=float(reach.source.point.imag),
        )

    def sites(self) -> Table:
        site = self._diagram.site_of_row
        columns: dict[str, Any] = {
            "hops": np.ma.masked_equal(
                self._reach.site_counts[site, 0].astype(np.int64), UNREACHED
            ),
            "baseline_hops": np.ma.masked_equal(
                self._reach.site_counts[site, 1].astype(np.int64), UNREACHED
            ),
        }
        return Table("Point", self._diagram.sites[site], columns, np.arange(len(site)))

    def study_area(self) -> Table:
        """With short sides, so that in another CRS it curves as the reach does."""
        return polygon_table([self._boundary()], kind=super().study_area().columns["kind"])

    def _boundary(self) -> Region:
        area = self._diagram.area
        return [[subdivided(ring, area.extent / 300) for ring in part] for part in area.region]

    def wavefront(self) -> Table:
        return self._fronts([(self._reach.spreads[0].wave, len(self._hops))])

    def reach(self) -> Table:
        return self._by_hops(reached(self.toolkit, self._reach.spreads[0].wave, len(self._hops)))

    def coverage(self) -> Table:
        reach = self._reach
        return self._by_hops(covered(reach.wave, reach.last_round, self._diagram.spacing))

    def _by_hops(self, regions: Iterable[Region]) -> Table:
        """Cut each round's region to the study area. The toolkit repairs any that is not valid."""
        convex = Convex(self._boundary()[0][0]) if self._diagram.area.convex else None
        toolkit, drawn = self.toolkit, []
        for k, region in enumerate(regions):
            cut = convex.cut(region) if convex and region else None
            if cut is None and region:
                shape = toolkit.intersection(shape_of(toolkit, region), self._outline)
                drawn.append(region_of(toolkit, shape))
            else:
                drawn.append(region_of(toolkit, shape_of(toolkit, cut)) if cut else [])
            self.progress(k / len(self._hops))
        return polygon_table(drawn, hops=self._hops)
