"""Spots, where a new site may stand, and the disks that hold them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import NONE, Array
from ...common.balls import Balls
from ...common.progress import Progress
from ...ground.diagram import Diagram
from ...rules.planar import PlanarRules
from .region import SearchRegion


class Spots(NamedTuple):
    point: Array
    radius: Array
    """If positive, it stands for any point that near; if negative, it needs that much room."""
    price: Array

    def only(self, index: Array) -> Spots:
        return Spots(*(column[index] for column in self))


class CostBounds(NamedTuple):
    """At least what each spot costs from either end, itself included; and the cost to beat."""

    forth: Array
    back: Array
    limit: float


def spots_at(points: Array, room: Array | float = 0.0, price: Array | float = 0.0) -> Spots:
    zeros = np.zeros(len(points))
    return Spots(np.asarray(points, complex), zeros - room, zeros + price)


def all_of(*several: Spots) -> Spots:
    return Spots(*map(np.concatenate, zip(*several)))


def spots_on_land(diagram: Diagram, rules: PlanarRules, points: Array, room: float) -> Spots:
    """Keep those of some points at which a site may stand, with the room that is needed."""
    price = rules.land.price_at(points)
    fit = np.isfinite(price) & diagram.area.covers(points)
    fit &= ~rules.spare.holds(points) & ~rules.on_water(points)
    fit[fit] = rules.land.distance(points[fit], rules.snap) >= rules.snap
    if room:
        fit[fit] = rules.land.shore.distance(points[fit], room) >= room
    return spots_at(points[fit], room, price[fit])


def spares_of(region: SearchRegion) -> Spots:
    """The existing sites that are off unless they are used."""
    return spots_at(region.rules.spare.points, 0.0, region.rules.spare.values)


def candidates_in(region: SearchRegion, room: float) -> Spots:
    """With the spares."""
    rules = region.rules
    listed = spots_at(rules.candidates[region.candidates], room, rules.price[region.candidates])
    if room:
        listed = listed.only(rules.barred.distance(listed.point, room) >= room)
    return all_of(spares_of(region), listed)


def touched(region: SearchRegion, spots: Spots, progress: Progress) -> tuple[Array, Array, Array]:
    """Pair spots with the triangles whose disks they touch, and mark those that are well inside."""
    if not len(spots.point):
        return NONE, NONE, np.zeros(0, bool)
    disk, spot = region.disks.meeting(Balls(spots.point, spots.radius.clip(0)), progress)
    mesh = region.mesh
    triangle = region.triangles[disk]
    depth = mesh.radius[triangle] - abs(mesh.centre[triangle] - spots.point[spot])
    return spot, triangle, depth + spots.radius[spot] > region.thinnest[triangle]


def held(region: SearchRegion, spots: Spots, progress: Progress) -> tuple[Array, Array]:
    """Pair spots with the triangles whose disks hold them."""
    spot, triangle, is_deep = touched(region, spots, progress)
    return spot[is_deep], triangle[is_deep]


def with_others(spots: Spots, others: Spots) -> Spots:
    """These spots, and those of the others that are not among them."""
    first = np.unique(others.point, return_index=True)[1]
    return all_of(spots, others.only(first[~np.isin(others.point[first], spots.point)]))
