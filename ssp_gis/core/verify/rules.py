"""Check where the new sites of a finished corridor stand, and price them.

It reads the polygons as they were given, and not the land that the search cut from them.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array, Region, best_of_each
from ..common.balls import Balls
from ..common.errors import VerificationError
from ..common.language import tr
from ..earth.area import Area, distance_to_segment
from ..rules.given import GivenRules
from ..rules.land import dissolved
from ..rules.parcels import Parcels
from ..rules.planar import PlanarRules
from ..rules.table import all_rules


class Permits(NamedTuple):
    """The price of each new site, its candidate's row or -1, and its room on the land."""

    price: Array
    candidate: Array
    clearance: Array


class Unlawful(VerificationError):
    """The new site numbered `site` may not stand where it does, for the reason in the message."""

    def __init__(self, reason: str, site: int) -> None:
        super().__init__(reason)
        self.site = site


def permits(rules: PlanarRules, points: Array, most: float) -> Permits:
    """Raise unless a new site may stand at each point. Clearances are measured up to `most`."""
    price, candidate = listed_prices(rules, points)
    toolkit = rules.ground.toolkit
    clearance = np.full(len(points), most)
    for held, _ in _holding(rules.no_build, points):
        raise Unlawful(tr("stands where building is forbidden"), int(held.argmax()))
    if (wet := rules.on_water(points)).any():
        raise Unlawful(tr("stands in the water"), int(wet.argmax()))
    if np.isinf(price).any():
        reason = tr("stands neither on a usable candidate nor on the land to build within")
        raise Unlawful(reason, int(np.isinf(price).argmax()))
    _keep_clear(clearance, points, rules.no_build.only(rules.no_build.near(points, most)).parts)
    on_land = np.flatnonzero(candidate < 0)
    if rules.build_within is not None and len(on_land):
        parts = rules.build_within.only(rules.build_within.near(points[on_land], most)).parts
        room = clearance[on_land]
        _keep_clear(room, points[on_land], dissolved(toolkit, parts) if len(parts) > 1 else parts)
        clearance[on_land] = room
    return Permits(price, candidate, clearance)


def listed_prices(rules: PlanarRules, points: Array) -> tuple[Array, Array]:
    """The lowest price of the land and the candidates at each point, and that candidate's row."""
    given = rules.given
    anywhere = not (given.build_within or given.candidates)
    price = np.full(len(points), float(given.build_cost) if anywhere else np.inf)
    candidate = np.full(len(points), -1)
    if rules.build_within is not None:
        for held, cost in _holding(rules.build_within, points):
            price[held] = np.minimum(price[held], cost)
    near, k = rules.candidate_balls.meeting(Balls(points, rules.snap))
    for j in best_of_each(k, -rules.price[near]):
        if rules.price[near[j]] <= price[k[j]]:
            price[k[j]] = rules.price[near[j]]
            candidate[k[j]] = rules.row[near[j]]
    return price, candidate


def _holding(parcels: Parcels, points: Array) -> Iterator[tuple[Array, float]]:
    for k in parcels.near(points, 0.0):
        if (held := Area([parcels.parts[k]], exact=True).covers(points)).any():
            yield held, parcels.price[k]


def _keep_clear(clearance: Array, points: Array, region: Region) -> None:
    """Lower each point's clearance, in place, to its distance from the region's boundary."""
    rings = [ring for part in region for ring in part]
    if rings:
        a, b = (np.concatenate([ring[end] for ring in rings]) for end in (np.s_[:-1], np.s_[1:]))
        for k, point in enumerate(points):
            clearance[k] = min(clearance[k], distance_to_segment(point, a, b).min())


def not_kept_by_tolerance(given: GivenRules) -> list[str]:
    """The rules that a site may break when it is off by no more than the tolerance."""
    in_force = given.in_force
    names = [rule.name for rule in all_rules() if rule.risk and rule.name in in_force]
    priced_land = given.build_within and isinstance(given.build_cost, str)
    return [name for name in names if name != "build_cost" or priced_land]
