"""The ground on which a site may stand: what holds a point, and which edges pass near it."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..common import wkb
from ..common.arrays import (
    Array,
    Region,
    as_points,
    as_xy,
    cross,
    distinct,
    dot,
    passes_east,
    ranges,
    run_starts,
    within_intervals,
)
from ..common.balls import Balls
from ..common.progress import Progress
from ..common.toolkit import Toolkit, region_of, shape_of
from ..earth.area import distance_to_segment
from .parcels import Parcels, parcels_of


class Edges(NamedTuple):
    """Pairs of a queried point and an edge near it, with their distance."""

    point: Array
    edge: Array
    distance: Array


class Land:
    def __init__(self, toolkit: Toolkit, parcels: Parcels) -> None:
        self.toolkit = toolkit
        self.parcels = parcels
        rings = [ring for part in parcels.parts for ring in part]
        points = np.concatenate([np.zeros(0, complex), *rings])
        owner = np.arange(len(parcels.parts)).repeat([sum(map(len, p)) for p in parcels.parts])
        side = np.append(np.diff(points) != 0, False)[: len(points)]
        side[np.cumsum([len(ring) for ring in rings], dtype=int) - 1] = False
        side = np.flatnonzero(side)
        self.a = points[side]
        self.b = points[side + 1]
        self.owner = owner[side]
        self._first = self.owner.searchsorted(np.arange(len(parcels.parts) + 1))
        self._edges = Balls((self.a + self.b) / 2, abs(self.b - self.a) / 2)
        self._boxes = Balls((parcels.low + parcels.high) / 2, abs(parcels.high - parcels.low) / 2)

    def price_at(self, points: Array) -> Array:
        """The lowest price of the polygons that hold each point, or infinity."""
        price = np.full(len(points), np.inf)
        (_, prices, low, high) = self.parcels
        polygon, k = self._boxes.meeting(Balls(points))
        boxed = (as_xy(points[k] - low[polygon]) > 0) & (as_xy(high[polygon] - points[k]) > 0)
        polygon = polygon[boxed.all(axis=1)]
        k = k[boxed.all(axis=1)]

        def level(of: Array, y: Array) -> Array:
            """Map each polygon's y to a range of its own, so that one sorted axis serves all."""
            return 2 * of + (y - low.imag[of]) / (high - low).imag[of]

        height = level(polygon, points.imag[k])
        order = height.argsort()
        polygon = polygon[order]
        k = k[order]
        height = height[order]
        used = distinct(polygon)
        edge = ranges(self._first[used], self._first[used + 1] - self._first[used])[1]
        ends = (
            level(self.owner[edge], self.a.imag[edge]),
            level(self.owner[edge], self.b.imag[edge]),
        )
        crossings = np.zeros(len(k), np.intp)
        for side, pair in within_intervals(np.minimum(*ends), np.maximum(*ends), height):
            a = self.a[edge[side]] - points[k[pair]]
            b = self.b[edge[side]] - points[k[pair]]
            crossings += np.bincount(pair[passes_east(a, b)], minlength=len(k))
        inside = crossings % 2 == 1
        np.minimum.at(price, k[inside], prices[polygon[inside]])
        return price

    def extent_in(self, centre: Array, half: Array) -> tuple[Array, Array]:
        """Enclose the land in each square in a ball, whose radius is negative if there is none."""
        polygon, k = self._boxes.meeting(Balls(centre, half * np.sqrt(2)))
        low = np.maximum(as_xy(self.parcels.low[polygon] - centre[k]), -half[k, None])
        high = np.minimum(as_xy(self.parcels.high[polygon] - centre[k]), half[k, None])
        some = np.flatnonzero((low <= high).all(axis=1))
        some = some[k[some].argsort()]
        first = np.flatnonzero(run_starts(k[some]))
        low = as_points(np.minimum.reduceat(low[some], first))
        high = as_points(np.maximum.reduceat(high[some], first))
        middle = centre.copy()
        radius = np.full(len(centre), -1.0)
        middle[k[some[first]]] += (low + high) / 2
        radius[k[some[first]]] = abs(high - low) / 2
        return middle, radius

    def edges_near(self, points: Array, reach: Array | float) -> Edges:
        edge, k = self._edges.meeting(Balls(points, reach))
        distance = distance_to_segment(points[k], self.a[edge], self.b[edge])
        near = distance <= np.broadcast_to(reach, points.shape)[k]
        return Edges(k[near], edge[near], distance[near])

    def distance(self, points: Array, most: Array | float) -> Array:
        """Measure from each point to the nearest edge, up to `most`."""
        near = self.edges_near(points, most)
        distance = np.broadcast_to(most, points.shape) + 0.0
        np.minimum.at(distance, near.point, near.distance)
        return distance

    def beside(self, points: Array, edge: Array, off: Array) -> tuple[Array, Array]:
        """The spots `off` to either side of each edge, where it passes nearest to its point."""
        a = self.a[edge]
        along = self.b[edge] - self.a[edge]
        end = np.minimum(off / abs(along), 0.5)
        foot = a + along * np.clip(dot(points - a, along) / dot(along, along), end, 1 - end)
        return foot + 1j * off * along / abs(along), foot - 1j * off * along / abs(along)

    @cached_property
    def thickness(self) -> Array:
        """The area of each polygon over its perimeter: about half the way to its middle."""
        size = len(self.parcels.parts)
        origin = self.parcels.low[self.owner]
        area = abs(np.bincount(self.owner, cross(self.a - origin, self.b - origin), size)) / 2
        return area / np.maximum(np.bincount(self.owner, abs(self.b - self.a), size), 1e-300)

    @cached_property
    def shore(self) -> Land:
        """The land dissolved, so that it has no edges between neighbouring polygons."""
        return self._dissolved(self.parcels)

    def shore_near(self, points: Array, reach: float) -> Land:
        """Dissolve the land as `shore` does, but correctly only within `reach` of the points."""
        if "shore" in vars(self) or len(self.parcels.parts) < 300:
            return self.shore
        return self._dissolved(self.parcels.only(self.parcels.near(points, reach)))

    def _dissolved(self, parcels: Parcels) -> Land:
        if len(self.parcels.parts) < 2:
            return self
        return Land(self.toolkit, parcels_of(dissolved(self.toolkit, parcels.parts)))


def dissolved(toolkit: Toolkit, parts: Region) -> Region:
    return region_of(toolkit, toolkit.union(toolkit.shapes([wkb.polygons([p]) for p in parts])))


def allowed_land(toolkit: Toolkit, within: Parcels, barred: Land, progress: Progress) -> Land:
    """Cut the dissolved forbidden ground out of each polygon that it reaches."""
    if not barred.parcels.parts or not within.parts:
        return Land(toolkit, within)
    middle = (within.low + within.high) / 2
    near = barred.edges_near(middle, 1.001 * abs(within.high - middle))
    pairs = np.unique(near.point * len(barred.parcels.parts) + barred.owner[near.edge])
    cut, by = np.divmod(pairs, len(barred.parcels.parts))
    whole = np.flatnonzero(
        np.isinf(barred.price_at(middle)) & ~np.isin(np.arange(len(middle)), cut)
    )
    parts = [within.parts[k] for k in whole]
    owner = list(whole)
    holes = {k: shape_of(toolkit, [barred.parcels.parts[k]]) for k in np.unique(by)}
    first = np.flatnonzero(run_starts(cut))
    for done, (k, others) in enumerate(zip(cut[first], np.split(by, first[1:]))):
        progress(done / len(first))
        hole = holes[others[0]] if len(others) == 1 else toolkit.union([holes[j] for j in others])
        left = region_of(toolkit, toolkit.difference(shape_of(toolkit, [within.parts[k]]), hole))
        parts += left
        owner += [k] * len(left)
    return Land(toolkit, parcels_of(parts, within.price[np.array(owner, int)]))
