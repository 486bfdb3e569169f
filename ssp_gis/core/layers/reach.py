"""The layers of a reach map."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from .coverage import covered
from .common import Layers
from ..planner import Planner
from .regions import reached
from ..search.reach import Survey
from .tables import Table, polygon_table
from ..search.wave import UNREACHED


class ReachLayers(Layers):
    standard = ("sites", "wavefront", "reach", "coverage", "guards", "study_area")
    figure_kinds: ClassVar[dict[str, type]] = {
        **dict.fromkeys(("n_reached", "most_hops", "most_baseline_hops", "max_hops"), int),
        **dict.fromkeys(("start_x", "start_y"), float),
    }

    def __init__(self, planner: Planner, survey: Survey, source: Mapping[str, Any]) -> None:
        super().__init__(planner, survey.sheet, survey.sheet.scene, source)
        self.survey, self._hops = survey, np.arange(1, survey.last_round + 1)
        found = survey.site_hops != UNREACHED
        existing = survey.baseline.hops[found]
        self.figures.update(
            n_reached=int(found.sum()),
            most_hops=int(survey.site_hops[found].max(initial=0)),
            most_baseline_hops=int(existing[existing != UNREACHED].max(initial=0)),
            max_hops=survey.max_hops,
            start_x=float(survey.wave.source.point.real),
            start_y=float(survey.wave.source.point.imag),
        )

    def sites(self) -> Table:
        site = self.sheet.site_of_row
        columns: dict[str, Any] = {
            "hops": np.ma.masked_equal(self.survey.site_hops[site].astype(np.int64), UNREACHED),
            "baseline_hops": np.ma.masked_equal(
                self.survey.baseline.hops[site].astype(np.int64), UNREACHED
            ),
        }
        return Table("Point", self.scene.sites[site], columns, np.arange(len(site)))

    def wavefront(self) -> Table:
        return self._fronts([(self.survey.wave, self.survey.last_round)])

    def reach(self) -> Table:
        shapes = reached(self.toolkit, self.survey.wave, self.survey.last_round)
        return polygon_table(self._within_area(shapes, len(self._hops)), hops=self._hops)

    def coverage(self) -> Table:
        shapes = covered(self.toolkit, self.survey.wave, self.survey.last_round, self.scene.spacing)
        return polygon_table(self._within_area(shapes, len(self._hops)), hops=self._hops)
