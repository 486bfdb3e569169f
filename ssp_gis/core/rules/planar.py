"""The rules in one diagram's plane. They are frozen: a search that needs others makes a copy."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..common.arrays import Array, Region
from ..common.balls import Balls
from ..common.progress import silent
from ..earth.projection import Ground
from ..ground.diagram import Diagram
from ..terrain.surface import Surface
from .built import Standing
from .given import GivenRules
from .kept_open import KeptOpen
from .land import Land, allowed_land
from .own import ByPlace, nowhere
from .parcels import Parcels, parcels_of

AS_GOOD_AS_ENDLESS = 1e100
"""Metres. A longer reach limits nothing, and its square would not fit in a float."""


@dataclass(frozen=True, eq=False)
class PlanarRules:
    """Where a site may stand and at what price, and what limits a link. `prepare.py` makes them."""

    given: GivenRules
    ground: Ground
    snap: float
    """A location this close to a site is that site."""
    notes: tuple[str, ...]
    """What the user should know of how the layers were read."""
    surface: Surface | None
    """Of the terrain, under this plane."""
    build_within: Parcels | None
    no_build: Parcels
    """These two are the polygons as they were given."""
    barred: Land
    land: Land
    """The forbidden ground, and the open ground on which a new site may stand."""
    candidates: Array
    price: Array
    row: Array
    """The usable candidates, each with its price and its row. Rows count on from layer to layer."""
    site_price: Array
    row_of_site: Array
    """Of the rows at one site, the cheapest counts; then the highest, and the one of most range."""
    masts: ByPlace
    ranges: ByPlace
    standing: Standing
    spare: ByPlace = field(default_factory=lambda: nowhere(np.inf))
    spare_rows: Array = field(default_factory=lambda: np.zeros(0, np.intp))
    """The prices and the rows of the existing sites that are off, once a question is staged."""
    woken: Array = field(default_factory=lambda: np.zeros(0, complex))
    """The sites that would be off, if the question did not name them."""
    kept_open: KeptOpen | None = None
    """Doors that a search keeps new sites out of. They are no rule of the user's."""

    @property
    def on_land(self) -> bool:
        """Whether new sites may stand on open ground, and not only at candidates."""
        return bool(self.land.parcels.parts)

    def on_water(self, points: Array) -> Array:
        """Mark the points at which the terrain has water, and so takes no new site."""
        return (
            np.zeros(len(points), bool) if self.surface is None else self.surface.is_water(points)
        )

    @cached_property
    def candidate_balls(self) -> Balls:
        return Balls(self.candidates)

    def prices(self, diagram: Diagram) -> Array:
        """Give each site's price. One that was added to the diagram for a question has none."""
        unpriced = np.full(len(diagram.sites) - len(self.site_price), np.inf)
        return np.where(diagram.securable, np.append(self.site_price, unpriced), np.inf)

    @cached_property
    def least_new(self) -> float:
        """No new site costs less."""
        return float(np.append(self.price, self.land.parcels.price).min(initial=np.inf))

    def least_price(self, diagram: Diagram) -> float:
        """Find what every site between the ends costs at least, new or existing."""
        return float(np.append(self.prices(diagram), self.spare.values).min(initial=self.least_new))

    @property
    def longest_link(self) -> float:
        """In metres, between any two sites."""
        return self._link_within(self.ranges.span[1])

    @cached_property
    def longest_new_link(self) -> float:
        """In metres, from a new site."""
        return self._link_within(
            float(self.ranges.at(self.candidates).max(initial=self.ranges.usual))
        )

    def _link_within(self, reach: float) -> float:
        """The longest link at this range. The narrowest door is a chord of the disks in range."""
        half_door = min(self.given.limits.get("min_door", 0.0) / 2, reach * (1 - 1e-9))
        half = math.sqrt((reach - half_door) * (reach + half_door)) if half_door else reach
        return min(2 * half, reach_of(self.given, "max_link"))

    @cached_property
    def without_terrain(self) -> PlanarRules:
        return self.eased(terrain=None)

    @cached_property
    def without_plan_rules(self) -> PlanarRules:
        """The same rules but for those that only a whole plan can obey."""
        if self.given.max_new is None and not self.given.backup:
            return self
        return self.eased(max_new=None, backup=False, separation=None)

    def eased(self, **values: Any) -> PlanarRules:
        """Copy them with other values of some rules, which may not be layers or prices."""
        given = self.given._replace(**values)
        own = self.ranges if "site_range" in given.to_check else nowhere(np.inf)
        ranges = ByPlace(own.points, own.values, reach_of(given, "max_range"), self.snap)
        return replace(
            self, given=given, ranges=ranges, surface=self.surface if given.terrain else None
        )

    def repriced(self, site_prices: Array) -> PlanarRules:
        return replace(self, site_price=site_prices)

    def keeping_open(self, doors: KeptOpen) -> PlanarRules:
        return replace(self, kept_open=doors)

    def without_land(self, polygons: Region) -> PlanarRules:
        """Copy them with these polygons cut out of the land to build on."""
        toolkit = self.ground.toolkit
        barred = Land(toolkit, parcels_of(polygons)).shore
        return replace(self, land=allowed_land(toolkit, self.land.parcels, barred, silent))


def reach_of(given: GivenRules, rule: str) -> float:
    """The metres of a limit on links, or infinity."""
    metres = given.limits.get(rule, np.inf)
    return metres if metres < AS_GOOD_AS_ENDLESS else np.inf
