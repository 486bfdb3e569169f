"""The rules in one diagram's plane. Made once, for any number of questions."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..common.arrays import NONE, Array, Region, in_box, run_starts
from ..common.balls import Balls
from ..common.language import tr
from ..common.progress import Progress, part, silent
from ..earth.antimeridian import the_short_way
from ..earth.round_trip import check_sample
from ..ground.diagram import Diagram
from ..ground.sites import first_at_location
from ..questions.pairs import Pair
from ..terrain.doubts import refuse_heights_above_sea
from ..terrain.surface import Surface
from .built import standing_in
from .given import GivenRules, Zones
from .kept_open import KeptOpen
from .land import Land, allowed_land
from .own import ByPlace, nowhere
from .parcels import Box, Parcels, all_parcels, box_region, parcels_of, planar_parcels
from .prices import Prices

_AS_GOOD_AS_ENDLESS = 1e100
"""Metres. A longer reach limits nothing, and its square would not fit in a float."""
_RADIO_MHZ = 30, 300_000
"""Links that need a line of sight use these bands. Other values are likely GHz or Hz."""


class PlanarRules:
    def __init__(
        self,
        diagram: Diagram,
        rules: GivenRules,
        progress: Progress = silent,
        surface: Surface | None = None,
    ) -> None:
        """`surface` is that of the rules' terrain, under this diagram's plane."""
        self.surface = surface
        self.unseen: list[tuple[complex, complex]] = []
        """The first link, if any, that a search refused as the terrain lacks its ground."""
        self.given = rules
        self.ground = diagram.ground
        self.snap = diagram.snap
        self.cache: dict[Any, Any] = {}
        """What the search has made from these rules, for the next question."""
        self.settled_pairs: dict[tuple[int, int], Pair] = {}
        """Those of a matrix that are proved, by their rows. The way back costs the same."""
        self.notes: list[str] = []
        """What the user should know of how the layers were read."""
        if (mhz := rules.frequency_mhz) and not _RADIO_MHZ[0] <= mhz <= _RADIO_MHZ[1]:
            self.notes.append(_odd_frequency(mhz))
        self.notes += surface.notes if surface else []
        toolkit = diagram.toolkit
        self.no_build = self._parcels(diagram, rules.no_build, 0, part(progress, 0, 0.2))
        self.build_within: Parcels | None = None
        within = parcels_of([])
        if rules.build_within:
            within = self.build_within = self._parcels(
                diagram, rules.build_within, rules.build_cost, part(progress, 0.2, 0.6)
            )
        elif not rules.candidates and float(rules.build_cost) < np.inf:
            within = parcels_of(box_region(*_surroundings(diagram)), float(rules.build_cost))
        self.barred = Land(toolkit, self.no_build).shore
        self.land = allowed_land(toolkit, within, self.barred, part(progress, 0.6, 0.8))
        self._take_candidates(diagram)
        progress(1.0)
        prices = _per_row(rules.site_prices, rules.secure_cost, len(diagram.site_of_row))
        self.row_of_site = diagram.row_of_site
        self.site_price = prices[diagram.row_of_site]
        """Of the rows at one site, the cheapest; then the highest, and the one of most range."""
        if len(prices) > len(self.row_of_site) and (rules.site_prices is not None or rules.own):
            order = np.lexsort((*self._preferences(rules.own), prices, diagram.site_of_row))
            self.row_of_site = order[run_starts(diagram.site_of_row[order])]
            self.site_price = prices[self.row_of_site]
        self.least_new = float(np.append(self.price, self.land.parcels.price).min(initial=np.inf))
        self.least = min(
            self.least_new, float(self.site_price[diagram.securable].min(initial=np.inf))
        )
        """No site between the ends costs less."""
        self.standing = standing_in(diagram, rules.built)
        if rules.built and not diagram.area.covers(self.standing.points).any():
            self.notes.append(_elsewhere(tr("what is built")))
        own_masts = self._by_place(diagram, "site_height")
        if surface is not None and rules.site_height:
            _check_masts(rules.site_height, own_masts, surface)
        self.masts = self._or_as_built(own_masts, self.standing.masts)
        self.ranges = self._or_as_built(self._by_place(diagram, "site_range"), self.standing.ranges)
        self.spare = nowhere(np.inf)
        self.spare_rows = NONE
        """The prices and the rows of the existing sites that are off, once a question is staged."""
        self.woken = np.zeros(0, complex)
        """The sites that would be off, if the question did not name them."""
        self.kept_open: KeptOpen | None = None
        """Doors that a search keeps new sites out of. They are no rule of the user's."""

    def _usual(self, rule: str) -> float:
        if rule == "site_height":
            return float(self.given.mast_height)
        return self._reach("max_range")

    def _reach(self, rule: str) -> float:
        metres = self.given.limits.get(rule, np.inf)
        return metres if metres < _AS_GOOD_AS_ENDLESS else np.inf

    def _preferences(self, own: Mapping[str, Array]) -> list[Array]:
        """Keys that sort the best of several rows at one location first."""
        present = [rule for rule in ("site_range", "site_height") if rule in own]
        return [-np.where(np.isnan(own[x]), self._usual(x), own[x]) for x in present]

    def _by_place(self, diagram: Diagram, rule: str) -> ByPlace:
        """Each site's and candidate's own value. A site's goes before a candidate's."""
        given = self.given
        usual = self._usual(rule)
        if not getattr(given, rule):
            return nowhere(usual)
        of_sites = given.own.get(rule, np.full(len(diagram.site_of_row), np.nan))[self.row_of_site]
        listed = [x.own.get(rule, np.full(len(x.points), np.nan)) for x in given.candidates]
        values = np.append(of_sites, np.concatenate([np.zeros(0), *listed])[self.row])
        points = np.append(diagram.sites[: len(of_sites)], self.candidates)
        first = first_at_location(points, self.snap) == np.arange(len(points))
        first &= ~np.isnan(values)
        if rule == "site_range":
            values[values >= _AS_GOOD_AS_ENDLESS] = np.inf
        return ByPlace(points[first], values[first], usual, self.snap)

    def _or_as_built(self, own: ByPlace, as_built: Array) -> ByPlace:
        """A site that is built keeps its height or range, unless today's sites give it another."""
        known = ~np.isnan(as_built) & ~((self.standing.site >= 0) & own.holds(self.standing.points))
        if not known.any():
            return own
        built = ByPlace(self.standing.points[known], as_built[known], 0.0, self.snap)
        other = ~built.holds(own.points)
        points = np.append(built.points, own.points[other])
        return ByPlace(points, np.append(built.values, own.values[other]), own.usual, self.snap)

    @property
    def longest_link(self) -> float:
        """In metres, between any two sites."""
        return self._link_within(self.ranges.span[1])

    @property
    def longest_new_link(self) -> float:
        """In metres, from a new site."""
        most = self.ranges.at(self.candidates).max(initial=self.ranges.usual)
        return self._link_within(float(most))

    def _link_within(self, reach: float) -> float:
        """The longest link at this range. The narrowest door is a chord of the disks in range."""
        half_door = min(self.given.limits.get("min_door", 0.0) / 2, reach * (1 - 1e-9))
        by_range = (
            2 * math.sqrt((reach - half_door) * (reach + half_door)) if half_door else 2 * reach
        )
        return min(by_range, self._reach("max_link"))

    @property
    def flat(self) -> PlanarRules:
        """The same rules without the terrain."""
        if "flat" not in self.cache:
            self.cache["flat"] = self.eased(terrain=None)
        return self.cache["flat"]

    @property
    def plain(self) -> PlanarRules:
        """The same rules without those that only a whole plan can obey."""
        if self.given.max_new is None and not self.given.backup:
            return self
        if "plain" not in self.cache:
            self.cache["plain"] = self.eased(max_new=None, backup=False, separation=None)
        return self.cache["plain"]

    def keeping_open(self, doors: KeptOpen) -> PlanarRules:
        other = copy.copy(self)
        other.kept_open = doors
        other.cache = {}
        return other

    def without_land(self, polygons: Region) -> PlanarRules:
        """A copy whose land to build on lacks these polygons."""
        other = copy.copy(self)
        toolkit = self.ground.toolkit
        barred = Land(toolkit, parcels_of(polygons)).shore
        other.land = allowed_land(toolkit, self.land.parcels, barred, silent)
        other.cache = {}
        return other

    def for_one_question(self) -> PlanarRules:
        """Under terrain, a copy that knows nothing of the missing ground that others have met."""
        if self.surface is None:
            return self
        other = copy.copy(self)
        other.unseen = []
        other.cache = {}
        return other

    def eased(self, **given: Any) -> PlanarRules:
        """A copy with other values of some rules, which may not be layers or prices."""
        other = copy.copy(self)
        other.given = self.given._replace(**given)
        other.cache = {}
        own = self.ranges if "site_range" in other.given.to_check else nowhere(np.inf)
        other.ranges = ByPlace(own.points, own.values, other._usual("site_range"), self.snap)
        other.surface = self.surface if other.given.terrain else None
        return other

    def _parcels(
        self, diagram: Diagram, layers: Sequence[Zones], price: float | str, progress: Progress
    ) -> Parcels:
        """The usable polygons of one rule's layers."""
        found = []
        for k, layer in enumerate(layers):
            polygons, notes = the_short_way(diagram.toolkit, layer.polygons, layer.name)
            prices = _per_row(layer.prices, price, len(polygons.shapes))
            share = part(progress, k / len(layers), (k + 1) / len(layers))
            found.append(planar_parcels(diagram, polygons, prices, _surroundings(diagram), share))
            self.notes += notes
            if (prices < np.inf).any() and not found[-1].meet(_box_of(diagram)):
                self.notes.append(_elsewhere(layer.name))
        return all_parcels(found)

    def _take_candidates(self, diagram: Diagram) -> None:
        """Keep those that have a price, are near the area, and are not forbidden."""
        layers = [(np.zeros(0, complex), np.zeros(0), np.zeros(0, bool))]
        for given, crs, name, prices, *_ in self.given.candidates:
            points = diagram.project(given, crs)
            price = _per_row(prices, self.given.build_cost, len(given))
            with np.errstate(invalid="ignore"):
                near = in_box(points, *_box_of(diagram))
            if len(given) and not near.any():
                self.notes.append(_elsewhere(name))
            check_sample(diagram.ground, given[near], crs, points[near])
            layers.append((points, price, near))
        points, price, near = map(np.concatenate, zip(*layers))
        row = np.flatnonzero(near & (price < np.inf))
        row = row[~self.on_water(points[row])]
        if self.no_build.parts:
            row = row[np.isinf(self.barred.price_at(points[row]))]
            row = row[self.barred.distance(points[row], self.snap) >= self.snap]
        if (self.given.site_height or self.given.site_range) and len(row):
            # One location has one height and one range: those of its cheapest row.
            row = row[np.argsort(price[row], kind="stable")]
            row = np.sort(row[first_at_location(points[row], self.snap) == np.arange(len(row))])
        self.row = row
        self.candidates = points[row]
        self.price = price[row]
        """Rows count on from one layer to the next."""

    @cached_property
    def candidate_balls(self) -> Balls:
        return Balls(self.candidates)

    @property
    def on_land(self) -> bool:
        """Whether new sites may stand on open ground, and not only at candidates."""
        return bool(self.land.parcels.parts)

    def on_water(self, points: Array) -> Array:
        """Mark the points at which the terrain has water, and so takes no new site."""
        return (
            np.zeros(len(points), bool) if self.surface is None else self.surface.is_water(points)
        )

    def repriced(self, site_prices: Array) -> PlanarRules:
        """A copy in which the sites cost this."""
        other = copy.copy(self)
        other.site_price = site_prices
        other.cache = {}
        return other

    def prices(self, diagram: Diagram) -> Array:
        """For each site. One that was added to the diagram for a question is not for sale."""
        price = np.append(
            self.site_price, np.full(len(diagram.sites) - len(self.site_price), np.inf)
        )
        return np.where(diagram.securable, price, np.inf)


def _box_of(diagram: Diagram) -> Box:
    return diagram.area.low, diagram.area.high


def _surroundings(diagram: Diagram) -> Box:
    """The study area's bounding box, with a margin."""
    margin = 0.05 * diagram.area.extent * (1 + 1j)
    return diagram.area.low - margin, diagram.area.high + margin


def _elsewhere(layer: str) -> str:
    return tr(
        "All that is usable of {0} lies outside the study area. Check its CRS, and that its x "
        "and y are not swapped."
    ).format(layer)


def _odd_frequency(mhz: float) -> str:
    return tr(
        "A frequency of {0:g} MHz is unusual for a radio link. It is in MHz: for 2.4 GHz, give "
        "2400."
    ).format(mhz)


def _per_row(prices: Prices | None, price: float | str, rows: int) -> Array:
    return np.full(rows, float(price) if rows else 0.0) if prices is None else prices.values


def _check_masts(column: str, masts: ByPlace, surface: Surface) -> None:
    """Raise if these are heights above the sea. An even sample and the tallest few will tell."""
    on_raster = np.flatnonzero(surface.covers(cells := surface.cells_at(masts.points)))
    order = on_raster[masts.values[on_raster].argsort()]
    sample = np.union1d(order[:: len(order) // 50 + 1], order[-5:])
    refuse_heights_above_sea(column, masts.values[sample], surface.heights(cells[sample]))
