"""The spots that may serve a route: which are worth a close look, and what each would serve."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ..common.arrays import NONE, Array, as_xy, bounds, kd_tree
from ..common.progress import Progress
from ..optimise.links.region import SearchRegion
from ..optimise.links.spots import Spots, all_of, spots_at, spots_on_land, with_others
from ..optimise.samplers.boxes import Boxes, split
from ..optimise.samplers.hilltops import Hilltops
from ..trees.many import rounded_up
from .cover import Allowance, Cover, cover_of, hardest_places, lower_bound, most_promising
from .road import NOTHING_SERVED, Road, Served
from .spots import (
    FARTHEST_SIGHT_M,
    Marks,
    boxes_beside,
    cover_of_marks,
    marks_along,
    ring_around,
    spanning_sides,
)

_CLOSER_LOOKS = (0.6, 0.25)
"""The radius of the spots that are tried around each new site, in the steps between marks."""
_MARK_STEP_M = 700.0
"""Under terrain, marks are no farther apart."""
_SHORTLIST = 4
"""For each site that the coarse cover takes, so many more are given a close look."""
_SHADOW_ROUNDS = 12
_GAP_ROUNDS = 5
_MOST_GAPS = 2000
_MOST_ROWS_IN_PART = 3000
"""For a part of a route with more marks, only the sites that would serve the whole are tried."""


class Shortlist:
    """Holds the `spots` that have had a close look, with the stretches that each has `served`."""

    def __init__(
        self, road: Road, region: SearchRegion | None, existing: Spots, candidates: Spots
    ) -> None:
        """New sites may stand on the land of the `region`, if there is one."""
        self.road = road
        self.rules = road.rules
        self._region = region
        self._existing = existing
        self._listed = with_others(existing, candidates)
        self._marks = marks_along(road, _MARK_STEP_M if self.rules.surface else np.inf)
        self.has_every_spot = region is None and self.rules.surface is None
        self.closer_looks = 0 if region is None else len(_CLOSER_LOOKS)
        """How often it is worth looking around the new sites of a plan."""
        self._boxes: Boxes | None = None
        self._hilltops: Hilltops | None = None
        self.spots = existing.only(NONE)
        self.served = NOTHING_SERVED
        self._relay_spots = self._listed
        self._hard = np.zeros(0, complex)
        """Places between the marks that were found hard to serve."""

    def is_new(self, spots: Spots) -> Array:
        return ~np.isin(spots.point, self._existing.point) | (spots.radius > 0)

    def _on_land(self, points: Array) -> Spots:
        if self._region is None:
            return spots_at(points[:0])
        spots = spots_on_land(self._region.diagram, self.rules, points, 0.0)
        return spots.only(self._sites.query(as_xy(spots.point))[0] > 4 * self.rules.snap)

    @cached_property
    def _sites(self) -> Any:
        return kd_tree(NONE if self._region is None else self._region.diagram.sites)

    def _add(self, spots: Spots, progress: Progress) -> None:
        """Give some more spots a close look."""
        known = len(self.spots.point)
        self.spots = with_others(self.spots, spots)
        more = self.road.served_by(self.spots.point[known:], progress)
        more = more._replace(spot=more.spot + known)
        self.served = Served(*map(np.concatenate, zip(self.served, more)))

    def cover(self, *, whole: bool, without: Array = NONE) -> Cover:
        """Make the cover of the spots so far. Those at the points `without` serve nothing."""
        usable = np.flatnonzero(~np.isin(self.spots.point, without))
        served = self.served.of(usable)
        served = served._replace(spot=usable[served.spot])
        return cover_of(self.road, served, self.spots.price, self.is_new(self.spots), whole=whole)

    def look(self, allowed: Allowance, progress: Progress) -> None:
        """Give a close look to the listed spots and to those of the land that promise most."""
        spots = self._listed
        if self._region is not None:
            self._boxes = boxes_beside(self._region, self._marks, progress)
            self._hilltops = self._hilltops_near(self._marks.point, progress)
            tried = self._marks.point
            tried = np.append(tried, self._boxes.points(0.0).point if self._needs_boxes else NONE)
            spots = with_others(spots, self._on_land(tried))
            if self._hilltops is not None:
                spots = with_others(spots, self._hilltops.of_level(2))
        self._relay_spots = spots
        self._add(self._listed if self.has_every_spot else self._existing, progress)
        if not self.has_every_spot:
            self._add_the_best(spots, allowed, progress)
            self._fill_gaps(progress)

    @property
    def _needs_boxes(self) -> bool:
        """On open ground under terrain, the hilltops take the place of a grid."""
        given = self.rules.given
        return self.rules.surface is None or bool(given.build_within or given.no_build)

    def _hilltops_near(self, points: Array, progress: Progress) -> Hilltops | None:
        if self._region is None or (surface := self.rules.surface) is None:
            return None
        margin = min(self._marks.reach.max(), FARTHEST_SIGHT_M / 3 / self.rules.ground.unit)
        low, high = bounds(points)
        corner = margin * (1 + 1j)
        return Hilltops(self._region, surface, low - corner, high + corner, progress)

    def _coarse(self, spots: Spots, marks: Marks, progress: Progress) -> Cover:
        sight = self.rules.surface is not None
        cover = cover_of_marks(self.road, marks, spots, self.is_new(spots), progress, sight=sight)
        return cover.only(cover.reached())

    def _marks_at(self, points: Array) -> Marks:
        """Make marks that stand for these points alone."""
        nothing = np.zeros(len(points))
        return Marks(points, nothing, self.road.reach(points, self.rules.ranges.usual), nothing)

    def _add_the_best(self, spots: Spots, allowed: Allowance, progress: Progress) -> None:
        """Pick spots by a cover of the marks alone, where a close look at all would take long.

        A close look finds shadows between the marks. Those that matter become marks too.
        """
        if self.rules.surface is None and not allowed.lost:
            self._add(spots, progress)
            return
        coarse = self._coarse(spots, self._marks, progress)
        if allowed != Allowance() and len(coarse.metres) <= _MOST_ROWS_IN_PART:
            lost = max(allowed.lost - (self.road.length_m - coarse.metres.sum()), 0.0)
            in_part = most_promising(coarse, allowed._replace(lost=lost), _SHORTLIST, progress)
            self._add(spots.only(in_part), progress)
        hard = self._hard
        for _ in range(1 if self.rules.surface is None else _SHADOW_ROUNDS):
            coarse = coarse.with_rows_of(self._coarse(spots, self._marks_at(hard), progress))
            known = len(self.spots.point)
            self._add(
                spots.only(most_promising(coarse, Allowance(), _SHORTLIST, progress)), progress
            )
            if known == len(self.spots.point) or self.rules.surface is None:
                break
            cover = self.cover(whole=True)
            hard = hardest_places(cover.only(cover.reached()), progress)
            hard = np.setdiff1d(np.append(hard, cover.where[~cover.reached()]), self._hard)
            self._hard = np.append(self._hard, hard)

    def _fill_gaps(self, progress: Progress) -> None:
        """Try more spots for the parts that none serves yet: on them, and on ever finer land."""
        boxes = self._boxes
        spots = self._relay_spots
        for _ in range(_GAP_ROUNDS):
            cover = self.cover(whole=True)
            dark = cover.only(~cover.reached())
            if not len(dark.where):
                return
            points = dark.where[(-dark.metres).argsort()[:_MOST_GAPS]]
            if self._region is not None and boxes is not None and self._needs_boxes:
                gap, nearest = kd_tree(points).query(as_xy(boxes.centre))
                reach = self.road.reach(points, self.rules.ranges.usual)[nearest]
                near = np.flatnonzero(gap - boxes.radius <= reach)
                boxes = boxes.only(near[gap[near].argsort()[:_MOST_GAPS]])
                boxes = split(self._region, 0.0, boxes, boxes.radius > 0)
                spots = with_others(spots, self._on_land(boxes.points(0.0).point))
            spots = spots.only(~np.isin(spots.point, self.spots.point))
            coarse = self._coarse(spots, self._marks_at(points), progress)
            picked = spots.only(most_promising(coarse, Allowance(), _SHORTLIST, progress))
            self._add(all_of(picked, self._on_land(points)), progress)

    def look_around(
        self, chosen: Array, level: int, allowed: Allowance, progress: Progress
    ) -> Array:
        """Try the land around each new site of a plan, as a slight shift may save one.

        Returns the points of the spots that the next solve can do without.
        """
        is_new = self.is_new(self.spots)
        points = self.spots.point[chosen & is_new]
        passed_over = self.spots.point[~chosen & is_new]
        if not len(points):
            return points
        step = self._marks.step[kd_tree(self._marks.point).query(as_xy(points))[1]]
        spots = self._on_land(ring_around(points, _CLOSER_LOOKS[level] * step))
        if self._hilltops is None:
            self._add(spots, progress)
            return passed_over  # On flat ground they have had their chance.
        spots = with_others(spots, self._hilltops.of_level(3, points))
        self._add_the_best(with_others(self.spots, spots), allowed, progress)
        return points[:0]

    def spots_between(self, points: Array, progress: Progress) -> Spots:
        """Offer relays: the known spots, and on land some between the sites that lie far apart."""
        spots = self._relay_spots
        if self._region is None:
            return spots
        a, b = spanning_sides(points)
        longest = self.rules.given.limits.get("max_link", 2 * self.rules.ranges.usual)
        hops = np.ceil(1.001 * self.rules.ground.metres(a, b) / longest).astype(int)
        tried = [np.zeros(0, complex)]
        for start, end, count in zip(a[hops > 1], b[hops > 1], hops[hops > 1]):
            for more, aside in ((0, [0]), (2 * count, [0, 1j, -1j, 2j, -2j])):
                steps = np.arange(1, count + more)[:, None] + np.array(aside)
                tried.append(start + (end - start) * steps.ravel() / (count + more))
        return with_others(spots, self._on_land(np.concatenate(tried)))

    def bound(self, allowed: Allowance, progress: Progress) -> float:
        """Bound the cost on flat ground, by balls for the land and marks for the route."""
        spots = self._listed
        if self._boxes is not None:
            spots = all_of(spots, self._boxes.balls(0.0))
        is_part = bool(allowed.lost)
        cover = cover_of_marks(
            self.road, self._marks, spots, self.is_new(spots), progress, anywhere=is_part
        )
        allowed = allowed._replace(lost=max(allowed.lost - cover.lost(), 0.0))
        bound = lower_bound(cover.only(cover.reached()), allowed, progress)
        return rounded_up(bound * (1 - 1e-6), spots.price)
