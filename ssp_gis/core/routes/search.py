"""The cheapest sites that serve a route, and a bound on what any can cost. See docs/routes.md."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..common.arrays import NONE, Array, as_xy, bounds, group_leaders, kd_tree
from ..common.margins import SAME_COST
from ..common.progress import Progress, part
from ..optimise.links.region import SearchRegion
from ..optimise.links.spots import Spots, all_of, spots_at, spots_on_land, with_others
from ..optimise.samplers.boxes import Boxes, split
from ..optimise.samplers.hilltops import Hilltops
from ..trees.many import rounded_up
from ..verify.route import needs_links
from .cover import Allowance, Cover, cover_of, hardest_places, lower_bound, most_promising, solve
from .relays import Relays
from .road import NOTHING_SERVED, Road, Served
from .spots import FARTHEST_SIGHT_M, Marks, boxes_beside, cover_of_marks, marks_along, ring_around

_CLOSER_LOOKS = (0.6, 0.25)
"""The radius of the spots that are tried around each new site, in the steps between marks."""
_MARK_STEP_M = 700.0
"""Under terrain, marks are no farther apart."""
_SHORTLIST = 4
"""For each site that the coarse cover takes, so many more are given a close look."""
_SHADOW_ROUNDS = 12
_GAP_ROUNDS = 5
_MOST_GAPS = 2000
_JOINING_ROUNDS = 8
_MOST_ROWS_IN_PART = 3000
"""For a part of a route with more marks, only the sites that would serve the whole are tried."""


class Found(NamedTuple):
    """Some spots that meet the goal. If they need links, each hangs from an earlier one."""

    spots: Spots
    served: Served
    parent: Array

    @property
    def cost(self) -> float:
        return float(self.spots.price.sum())


class RouteSearch:
    """Holds the spots that have had a close look, with the stretches that each would serve."""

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
        self._is_exact = region is None and self.rules.surface is None
        self._boxes: Boxes | None = None
        self._hilltops: Hilltops | None = None
        self.spots = existing.only(NONE)
        self.served = NOTHING_SERVED
        self._relay_spots = self._listed
        self._barred = np.zeros(0, complex)
        self._idle = np.zeros(0, complex)
        """Spots that are left out: for good as they cannot be joined, and for one round."""
        self._hard = np.zeros(0, complex)
        """Places between the marks that were found hard to serve."""
        self._exact_bound = 0.0
        self.apart: complex | None = None
        """A site that was needed, and could not be joined to the others."""

    def _is_new(self, spots: Spots) -> Array:
        return ~np.isin(spots.point, self._existing.point) | (spots.radius > 0)

    def _on_land(self, points: Array) -> Spots:
        if self._region is None:
            return spots_at(points[:0])
        spots = spots_on_land(self._region.diagram, self.rules, points, 0.0)
        if len(sites := self._region.diagram.sites) and len(spots.point):
            spots = spots.only(kd_tree(sites).query(as_xy(spots.point))[0] > 4 * self.rules.snap)
        return spots

    def _add(self, spots: Spots, progress: Progress) -> None:
        """Give some more spots a close look."""
        known = len(self.spots.point)
        self.spots = with_others(self.spots, spots)
        more = self.road.served_by(self.spots.point[known:], progress)
        more = more._replace(spot=more.spot + known)
        self.served = Served(*map(np.concatenate, zip(self.served, more)))

    def cover(self, *, whole: bool) -> Cover:
        usable = np.flatnonzero(~np.isin(self.spots.point, np.append(self._barred, self._idle)))
        served = self.served.of(usable)
        served = served._replace(spot=usable[served.spot])
        return cover_of(self.road, served, self.spots.price, self._is_new(self.spots), whole=whole)

    # Choosing the spots.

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
        self._add(self._listed if self._is_exact else self._existing, progress)
        if not self._is_exact:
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
        cover = cover_of_marks(self.road, marks, spots, self._is_new(spots), progress, sight=sight)
        return cover.only(cover.reached())

    def _marks_at(self, points: Array) -> Marks:
        return self._marks._replace(point=points, metres=np.zeros(len(points)))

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

    def _look_around(
        self, chosen: Array, level: int, allowed: Allowance, progress: Progress
    ) -> None:
        """Try the land around each new site of a plan, as a slight shift may save one."""
        points = self.spots.point[chosen & self._is_new(self.spots)]
        if self._region is None or not len(points):
            return
        step = self._marks.step[kd_tree(self._marks.point).query(as_xy(points))[1]]
        spots = self._on_land(ring_around(points, _CLOSER_LOOKS[level] * step))
        if self._hilltops is not None:
            spots = with_others(spots, self._hilltops.of_level(3, points))
            self._add_the_best(with_others(self.spots, spots), allowed, progress)
        else:  # On flat ground the other spots have had their chance.
            self._idle = self.spots.point[~chosen & self._is_new(self.spots)]
            self._add(spots, progress)

    # Solving.

    def _chosen(self, allowed: Allowance, progress: Progress) -> Array | None:
        """Solve the cover over the spots so far. What none of them serves counts as lost."""
        cover = self.cover(whole=not allowed.lost)
        if (lost := allowed.lost - cover.lost()) < -self.road.length_m * 1e-12:
            return None
        cover = cover.only(cover.reached())
        allowed = allowed._replace(lost=max(lost, 0.0))
        if not allowed.lost:  # A limit that the cheapest plan keeps anyway need not be solved for.
            found = solve(cover, Allowance(), progress, exact=self._is_exact)
        if allowed.lost or (
            found.chosen is not None and (found.chosen & cover.is_new).sum() > allowed.new
        ):
            found = solve(cover, allowed, progress, exact=self._is_exact)
        if self._is_exact and not len(self._barred) and not self._exact_bound:
            self._exact_bound = found.bound
        return found.chosen

    def run(self, allowed: Allowance, progress: Progress) -> Found | None:
        """Find a plan. If it cannot be joined within the limits, allow less and try again."""
        self._exact_bound = 0.0
        chosen = self._chosen(allowed, part(progress, 0, 0.2))
        for level in range(len(_CLOSER_LOOKS) if self._region is not None else 0):
            if chosen is None:
                return None
            share = part(progress, 0.2 + 0.25 * level, 0.45 + 0.25 * level)
            self._look_around(chosen, level, allowed, share)
            chosen = np.append(chosen, np.zeros(len(self.spots.point) - len(chosen), bool))
            other = self._chosen(allowed, share)
            self._idle = self._idle[:0]
            if other is not None and self._score(other, allowed) <= self._score(chosen, allowed):
                chosen = other

        tighter = allowed
        for _ in range(_JOINING_ROUNDS):
            if chosen is None:
                break
            found = self._joined(chosen, allowed, part(progress, 0.7, 1))
            if found is not None:
                new = self._is_new(found.spots).sum() - allowed.new
                cost = found.cost * SAME_COST - allowed.cost
                if new <= 0 and cost <= 0:
                    return found
                spent = min(tighter.cost, self.spots.price[chosen].sum())
                tighter = tighter._replace(
                    new=tighter.new - (new > 0),
                    cost=max(spent - cost, spent / 2) if cost > 0 else tighter.cost,
                )
            chosen = self._chosen(tighter, part(progress, 1, 1)) if tighter.new >= 0 else None
        return None

    def _score(self, chosen: Array, allowed: Allowance) -> float:
        if allowed.cost < math.inf:
            return self.cover(whole=False).lost(chosen)
        return float(self.spots.price[chosen].sum())

    def _joined(self, chosen: Array, allowed: Allowance, progress: Progress) -> Found | None:
        """Add the relays that the chosen spots need, and drop the sites that are then needless."""
        nodes = np.flatnonzero(chosen)
        spots = self.spots
        relays = None
        if needs_links(self.rules.given) and len(nodes) > 1:
            spots = with_others(spots, self._spots_between(spots.point[nodes], progress))
            relays = Relays(spots, self.rules, progress)
            nodes, apart = relays.join(nodes)
            if len(apart):
                self.apart = spots.point[apart[0]]
                self._barred = np.append(self._barred, spots.point[apart])
                return None
        served = self.road.served_by(spots.point[nodes], progress)
        kept = self._needed(nodes, served, spots, relays, allowed)
        nodes = nodes[kept]
        served = served.of(kept)
        if relays is None:
            begin = np.full(len(nodes), np.inf)
            np.minimum.at(begin, served.spot, served.low)
            ordered, parent = nodes[begin.argsort()], NONE
        else:
            ordered, parent = relays.tree_of(nodes)
        served = served._replace(spot=ordered.argsort()[served.spot])
        return Found(spots.only(ordered), served, parent)

    def _needed(
        self, nodes: Array, served: Served, spots: Spots, relays: Relays | None, allowed: Allowance
    ) -> Array:
        """List the nodes that the goal or the network needs. The dearest are dropped first."""
        price = spots.price[nodes]
        cover = cover_of(self.road, served, price, price > 0, whole=False)
        most_lost = max(cover.lost(), allowed.lost if allowed.cost == math.inf else 0.0)
        i, j = (NONE, NONE) if relays is None else relays.links_among(nodes)
        kept = np.ones(len(nodes), bool)
        for node in (-price).argsort(kind="stable"):
            kept[node] = False
            is_needed = not kept.any() or cover.lost(kept) > most_lost
            if relays is not None and not is_needed:
                both = kept[i] & kept[j]
                is_needed = len(np.unique(group_leaders(len(nodes), i[both], j[both])[kept])) > 1
            kept[node] = is_needed
        return np.flatnonzero(kept)

    def _spots_between(self, points: Array, progress: Progress) -> Spots:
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

    # The bound.

    def bound(self, allowed: Allowance, progress: Progress) -> float:
        """Bound the cost on flat ground, by balls for the land and marks for the route."""
        if self._exact_bound:
            return self._exact_bound
        spots = self._listed
        if self._boxes is not None:
            spots = all_of(spots, self._boxes.balls(0.0))
        is_part = bool(allowed.lost)
        cover = cover_of_marks(
            self.road, self._marks, spots, self._is_new(spots), progress, anywhere=is_part
        )
        allowed = allowed._replace(lost=max(allowed.lost - cover.lost(), 0.0))
        bound = lower_bound(cover.only(cover.reached()), allowed, progress)
        return rounded_up(bound * (1 - 1e-6), spots.price)


def spanning_sides(points: Array) -> tuple[Array, Array]:
    """Join points by their shortest tree, by Prim's method. Gives the two ends of each side."""
    gap = abs(points - points[0])
    nearest = np.zeros(len(points), int)
    joined = np.arange(len(points)) == 0
    for _ in range(len(points) - 1):
        k = np.where(joined, np.inf, gap).argmin()
        joined[k] = True
        nearer = ~joined & (abs(points - points[k]) < gap)
        nearest[nearer] = k
        gap[nearer] = abs(points[nearer] - points[k])
    return points[nearest[1:]], points[1:]
