"""The cheapest sites that serve a route, and a bound on what any can cost. See docs/routes.md."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..common.arrays import NONE, Array, group_leaders
from ..common.margins import SAME_COST
from ..common.progress import Progress, part
from ..optimise.links.spots import Spots, with_others
from ..verify.route import needs_links
from .cover import (
    Allowance,
    Solved,
    cover_of,
    solve,
)
from .relays import Relays
from .road import Served
from .shortlist import Shortlist

_JOINING_ROUNDS = 8


class Found(NamedTuple):
    """Some spots that meet the goal. If they need links, each hangs from an earlier one."""

    spots: Spots
    served: Served
    parent: Array

    @property
    def cost(self) -> float:
        return float(self.spots.price.sum())


class RouteSearch:
    """Chooses among the spots of a shortlist, and joins what it has chosen."""

    def __init__(self, shortlist: Shortlist) -> None:
        self.shortlist = shortlist
        self.road = shortlist.road
        self.rules = shortlist.rules
        self._barred = np.zeros(0, complex)
        """The points of the spots that cannot be joined to the others."""
        self.apart: complex | None = None
        """A site that was needed, and is among those."""
        self._proved = 0.0
        """What the last run has shown that any plan costs, if the shortlist has every spot."""

    def _solved(self, allowed: Allowance, progress: Progress, without: Array = NONE) -> Solved:
        """Solve the cover over the spots so far. What none of them serves counts as lost."""
        cover = self.shortlist.cover(
            whole=not allowed.lost, without=np.append(self._barred, without)
        )
        if (lost := allowed.lost - cover.lost()) < -self.road.length_m * 1e-12:
            return Solved(None)
        cover = cover.only(cover.reached())
        allowed = allowed._replace(lost=max(lost, 0.0))
        exact = self.shortlist.has_every_spot
        if (
            not allowed.lost
        ):  # The cheapest of all is quicker to find, and may keep the limit anyway.
            found = solve(cover, Allowance(), progress, exact=exact)
            if found.chosen is None or (found.chosen & cover.is_new).sum() <= allowed.new:
                return found
        return solve(cover, allowed, progress, exact=exact)

    def bound(self, allowed: Allowance, progress: Progress) -> float:
        """Find what no plan can undercut."""
        return self._proved or self.shortlist.bound(allowed, progress)

    def run(self, allowed: Allowance, progress: Progress) -> Found | None:
        """Find a plan, try shifting its new sites, and join them."""
        shortlist = self.shortlist
        chosen, bound = self._solved(allowed, part(progress, 0, 0.2))
        self._proved = bound if shortlist.has_every_spot and not len(self._barred) else 0.0
        if chosen is None:
            return None
        for level in range(shortlist.closer_looks):
            share = part(progress, 0.2 + 0.25 * level, 0.45 + 0.25 * level)
            passed_over = shortlist.look_around(chosen, level, allowed, share)
            chosen = np.append(chosen, np.zeros(len(shortlist.spots.point) - len(chosen), bool))
            other = self._solved(allowed, share, passed_over).chosen
            if other is not None and self._score(other, allowed) <= self._score(chosen, allowed):
                chosen = other
        return self._joined_within(chosen, allowed, progress)

    def _joined_within(
        self, chosen: Array | None, allowed: Allowance, progress: Progress
    ) -> Found | None:
        """Join the chosen spots. If the relays break a limit, allow less and choose again."""
        tighter = allowed
        for _ in range(_JOINING_ROUNDS):
            if chosen is None:
                break
            found = self._joined(chosen, allowed, part(progress, 0.7, 1))
            if found is not None:
                new = self.shortlist.is_new(found.spots).sum() - allowed.new
                cost = found.cost * SAME_COST - allowed.cost
                if new <= 0 and cost <= 0:
                    return found
                spent = min(tighter.cost, self.shortlist.spots.price[chosen].sum())
                tighter = tighter._replace(
                    new=tighter.new - (new > 0),
                    cost=max(spent - cost, spent / 2) if cost > 0 else tighter.cost,
                )
            chosen = (
                self._solved(tighter, part(progress, 1, 1)).chosen if tighter.new >= 0 else None
            )
        return None

    def _score(self, chosen: Array, allowed: Allowance) -> float:
        if allowed.cost < math.inf:
            return self.shortlist.cover(whole=False, without=self._barred).lost(chosen)
        return float(self.shortlist.spots.price[chosen].sum())

    def _joined(self, chosen: Array, allowed: Allowance, progress: Progress) -> Found | None:
        """Add the relays that the chosen spots need, and drop the sites that are then needless."""
        nodes = np.flatnonzero(chosen)
        spots = self.shortlist.spots
        relays = None
        if needs_links(self.rules.given) and len(nodes) > 1:
            spots = with_others(spots, self.shortlist.spots_between(spots.point[nodes], progress))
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
