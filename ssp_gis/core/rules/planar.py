"""The rules in one diagram's plane. Made once, for any number of questions."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array, in_box, run_starts
from ..balls import Balls
from ..ground.diagram import Diagram
from ..ground.trip import check_sample
from ..progress import Progress, part, silent
from .given import Points, Rules
from .land import Land, allowed_land
from .parcels import Parcels, box_region, parcels_of, planar_parcels


class PlanarRules:
    def __init__(self, diagram: Diagram, rules: Rules, progress: Progress = silent) -> None:
        self.given, self.ground, self.snap = rules, diagram.ground, diagram.snap
        self.kept: dict[Any, Any] = {}
        """What the search has made from these rules, for the next question."""
        toolkit, area = diagram.toolkit, diagram.area
        margin = 0.05 * area.extent * (1 + 1j)
        box = area.low - margin, area.high + margin
        barred = [
            planar_parcels(diagram, one, 0, box, part(progress, 0, 0.2)) for one in rules.no_build
        ]
        self.no_build = parcels_of([rings for layer in barred for rings in layer.parts])
        self.build_within: Parcels | None = None
        within = parcels_of([])
        if rules.build_within is not None:
            prices = _per_row(rules.land_prices, rules.build_cost, len(rules.build_within.shapes))
            within = planar_parcels(
                diagram, rules.build_within, prices, box, part(progress, 0.2, 0.6)
            )
            self.build_within = within
        elif rules.candidates is None and np.isfinite(rules.build_cost):
            within = parcels_of(box_region(*box), float(rules.build_cost))
        self.barred = Land(toolkit, self.no_build).shore
        self.land = allowed_land(toolkit, within, self.barred, part(progress, 0.6, 0.8))
        self._take_candidates(diagram)
        progress(1.0)
        prices = _per_row(rules.site_prices, rules.secure_cost, len(diagram.site_of_row))
        self.row_of_site, self.site_price = diagram.row_of_site, prices[diagram.row_of_site]
        """Of the rows at one site, the cheapest."""
        if len(prices) > len(self.row_of_site) and rules.site_prices is not None:
            order = np.lexsort((prices, diagram.site_of_row))
            self.row_of_site = order[run_starts(diagram.site_of_row[order])]
            self.site_price = prices[self.row_of_site]
        self.least_new = float(np.append(self.price, self.land.parcels.price).min(initial=np.inf))
        self.least = min(
            self.least_new, float(self.site_price[diagram.securable].min(initial=np.inf))
        )
        """No site between the ends costs less."""

    def _take_candidates(self, diagram: Diagram) -> None:
        given, crs = self.given.candidates or Points(np.zeros(0, complex), None)
        points = diagram.project(given, crs)
        price = _per_row(self.given.candidate_prices, self.given.build_cost, len(given))
        with np.errstate(invalid="ignore"):
            row = np.flatnonzero(
                in_box(points, diagram.area.low, diagram.area.high) & (price < np.inf)
            )
        check_sample(diagram.ground, given[row], crs, points[row])
        if self.no_build.parts:
            row = row[np.isinf(self.barred.price_at(points[row]))]
            row = row[self.barred.distance(points[row], self.snap) >= self.snap]
        self.row, self.candidates, self.price = row, points[row], price[row]
        """The candidates that have a price, are near the area, and are not forbidden."""

    @cached_property
    def candidate_balls(self) -> Balls:
        return Balls(self.candidates)

    @property
    def on_land(self) -> bool:
        """Whether new sites may stand on open ground, and not only at candidates."""
        return bool(self.land.parcels.parts)

    def prices(self, diagram: Diagram) -> Array:
        """For each site. One that was added to the diagram for a question is not for sale."""
        price = np.append(
            self.site_price, np.full(len(diagram.sites) - len(self.site_price), np.inf)
        )
        return np.where(diagram.securable, price, np.inf)


def _per_row(prices: Array | None, price: float | str, rows: int) -> Array:
    return np.full(rows, float(price) if rows else 0.0) if prices is None else prices
