"""The layers of a reach map."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Callable

import numpy as np

from ...common.arrays import Region
from ...common.toolkit import Shape, region_of, shape_of
from ...earth.area import Area
from ...questions.planner import Planner
from ...wave.reach import Reach, Spread
from ...wave.wave import UNREACHED
from ..summary import REACH_FIGURES
from .common import Layers
from .contours.covered import covered
from .contours.patches import beyond, far_side
from .contours.reached import reached
from .tables import Table, polygon_table

_Draw = Callable[[Spread, int], Iterable[Region]]
"""Gives a wave's region for each round up to the last."""


class ReachLayers(Layers):
    standard = ("sites", "wavefront", "reach", "coverage", "guards", "study_area")
    figure_kinds = REACH_FIGURES

    def __init__(self, planner: Planner, reach: Reach, source: Mapping[str, Any]) -> None:
        super().__init__(planner, reach.diagram, source)
        self._reach = reach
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
        """Every row of the sites, with its hops from the start: null if it is not reached."""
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

    def wavefront(self) -> Table:
        first = self._reach.spreads[0]
        return self._fronts([(first.wave, self._reach.last_round(first))])

    def reach(self) -> Table:
        return self._by_hops(lambda spread, last: reached(self.toolkit, spread.wave, last))

    def coverage(self) -> Table:
        return self._by_hops(
            lambda spread, last: covered(spread.wave, last, spread.diagram.spacing)
        )

    def _by_hops(self, draw: _Draw) -> Table:
        """Draw a region for each count of hops, patched by finer guards and by other planes."""
        reach = self._reach
        first, *finer = (spread for spread in reach.spreads if spread.needed)
        regions = self._cut(draw, first)
        for spread in finer:
            regions = beyond(self.toolkit, regions, self._cut(draw, spread))
        for other in (plane.spreads[0] for plane in reach.planes):
            self.progress(1.0)
            theirs = list(draw(other, reach.last_round(other)))
            regions = far_side(self._diagram, regions, other.diagram, theirs)
        if reach.planes or reach.land is not self._diagram.area:
            sizes = [Area(region).size if region else 0.0 for region in regions]
            while len(regions) > 1 and sizes[len(regions) - 2] > sizes[-1] * (1 - 1e-6):
                regions.pop()  # These rounds took place elsewhere.
        return polygon_table(regions, hops=np.arange(1, len(regions) + 1))

    @cached_property
    def _outline(self) -> Shape:
        return shape_of(self.toolkit, self._boundary(self._reach.land))

    def _cut(self, draw: _Draw, spread: Spread) -> list[Region]:
        """Cut each round's region to the study area. The toolkit repairs any that is not valid."""
        drawn = []
        count = self._reach.last_round(spread)
        for k, region in enumerate(draw(spread, count)):
            inside = self.toolkit.intersection(shape_of(self.toolkit, region), self._outline)
            drawn.append(region_of(self.toolkit, inside))
            self.progress(k / count)
        return drawn
