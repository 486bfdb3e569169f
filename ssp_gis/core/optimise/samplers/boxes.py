"""Cover the land with boxes: a ball around each for the bound, and a point in each to build on."""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np

from ...common.arrays import Array, as_xy, best_of_each, distinct, kd_tree
from ...common.balls import Balls
from ...common.margins import SAME_COST
from ...common.progress import Progress
from ...rules.land import Land
from ...triangulation.halfedges import edges_of
from ..links.region import SearchRegion
from ..links.spots import Spots, spots_at
from ..spacing_bound import BoxSieve

_COARSEST = 0.55
"""A first box's ball, as a fraction of the distance to its third nearest site."""
_RANGES_A_BOX = 1.2
"""Under a range, that distance counts as no more than so many ranges."""
_FEW_BOXES = 200
"""Fewer are not worth sifting for those that meet the search region and the land."""
_INSET = 1 / 32
"""How far inside a parcel's edge a point is tried, as a fraction of its box's ball."""
QUARTERS = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / np.sqrt(8)

Sieve = Callable[[Array, float], Array]
"""Marks those of some balls, given by their centres and radius, that are worth a box."""
_Tries = list[tuple[Array, Array]]
"""Some boxes, and a point to try in each."""


class Boxes(NamedTuple):
    square: Array
    size: Array
    """The square's middle, and half its diagonal."""
    centre: Array
    radius: Array
    """Of a ball around the land in it."""
    lowest: Array
    """No land in the ball is cheaper."""
    point: Array
    price: Array
    """At the point; infinite if none was found on the land."""
    forth: Array
    """A lower bound on the cost from the start to a site here, that site included."""
    back: Array

    @property
    def through(self) -> Array:
        """A lower bound on the cost of a whole chain that has a site here."""
        return self.forth + self.back - self.lowest

    def only(self, index: Array) -> Boxes:
        return Boxes(*(column[index] for column in self))

    def sifted(self, sieve: BoxSieve, to_beat: float) -> Boxes:
        """Keep the boxes that could still beat a cost, with bounds raised to the spacing bound."""
        forth, back = sieve.costs(self.centre, self.radius)
        boxes = self._replace(
            forth=np.maximum(self.forth, forth + self.lowest),
            back=np.maximum(self.back, back + self.lowest),
        )
        return boxes.only(boxes.through < to_beat * SAME_COST)

    def balls(self, room: float) -> Spots:
        return Spots(self.centre, self.radius - room, self.lowest)

    def points(self, room: float) -> Spots:
        return spots_at(self.point, room, self.price).only(np.isfinite(self.price))


def first_boxes(
    region: SearchRegion, room: float, most: int, progress: Progress, sieve: Sieve | None = None
) -> Boxes:
    """About as large as the gaps between sites, or larger if there would be more than `most`."""
    disks = region.disks
    area = region.diagram.area
    parcels = region.rules.land.parcels
    if not (len(disks.centre) and region.rules.on_land):
        return surveyed(
            region, room, *(np.zeros(0, kind) for kind in (complex, float, float, float))
        )
    mesh = region.mesh
    corners = kd_tree(mesh.points[distinct(mesh.corner[edges_of(region.triangles)])])
    plots = Balls((parcels.low + parcels.high) / 2, abs(parcels.high - parcels.low) / 2)
    size = max((area.high - area.low).real, (area.high - area.low).imag) / np.sqrt(2)
    centre = np.array([(area.low + area.high) / 2])
    done = []
    count = 0
    while len(centre):
        progress(0.0)
        for near in (disks, plots):
            if len(centre) > _FEW_BOXES:
                centre = centre[distinct(near.meeting(Balls(centre, size))[1])]
        if sieve is not None:
            centre = centre[sieve(centre, size)]
        longest = _RANGES_A_BOX * region.limits.new_stride / 2
        gap = np.minimum(corners.query(as_xy(centre), [3])[0][:, 0], longest)
        large = (size > _COARSEST * gap) & (count + 4 * len(centre) <= most)
        done.append((centre[~large], np.full(np.count_nonzero(~large), size)))
        count += len(done[-1][0])
        centre = (centre[large, None] + size * QUARTERS).ravel()
        size = size / 2
    centre, radius = map(np.concatenate, zip(*done))
    return surveyed(region, room, centre, radius, np.zeros(len(centre)), np.zeros(len(centre)))


def split(region: SearchRegion, room: float, boxes: Boxes, marked: Array) -> Boxes:
    """Put the quarters of each marked box in its place."""
    old = boxes.only(marked)
    centre = (old.square[:, None] + old.size[:, None] * QUARTERS).ravel()
    new = surveyed(
        region, room, centre, *(column.repeat(4) for column in (old.size / 2, old.forth, old.back))
    )
    return Boxes(*map(np.concatenate, zip(boxes.only(~marked), new)))


def surveyed(
    region: SearchRegion, room: float, square: Array, size: Array, forth: Array, back: Array
) -> Boxes:
    """The boxes that touch the land, each with a point of its cheapest ground if one is found.

    The point starts at the ball's centre, and moves wherever one of a few tries is cheaper.
    """
    land = region.rules.land
    centre, radius = land.extent_in(square, size / np.sqrt(2))
    price = land.price_at(centre)
    boxes = Boxes(square, size, centre, radius, price.copy(), centre.copy(), price, forth, back)
    boxes = boxes.only(radius > 0)
    tries = _beside_cheaper_land(land, boxes)
    if room:
        tries += _clear_of_the_shore(land, boxes, room)
    for box, spot in tries:
        cost = land.price_at(spot)
        better = cost < boxes.price[box]
        if room:
            better[better] = land.shore.distance(spot[better], room) >= room
        boxes.point[box[better]] = spot[better]
        boxes.price[box[better]] = cost[better]
    _keep_within_area(region, boxes)
    return boxes.only(np.isfinite(boxes.lowest))


def _beside_cheaper_land(land: Land, boxes: Boxes) -> _Tries:
    """Lower each box's `lowest` to that of any parcel in its ball, and try points just inside."""
    near = land.edges_near(boxes.centre, boxes.radius)
    cost = land.parcels.price[land.owner[near.edge]]
    np.minimum.at(boxes.lowest, near.point, cost)
    is_cheapest = cost == boxes.lowest[near.point]
    nearest = best_of_each(near.point, np.where(is_cheapest, -near.distance, -np.inf))
    box = near.point[nearest]
    edge = near.edge[nearest]
    inset = np.minimum(_INSET * boxes.radius[box], land.thickness[land.owner[edge]] / 2)
    boxes.price[box[near.distance[nearest] < inset / 2]] = np.inf  # On the line, rounding decides.
    dearer = boxes.price[box] > boxes.lowest[box]
    sides = land.beside(boxes.centre[box[dearer]], edge[dearer], inset[dearer])
    return [(box[dearer], side) for side in sides]


def _clear_of_the_shore(land: Land, boxes: Boxes, room: float) -> _Tries:
    """Bar the centres and the whole balls that lack `room` on the land, and try points inland."""
    near = land.shore.edges_near(boxes.centre, boxes.radius + room)
    nearest = best_of_each(near.point, -near.distance)
    box = near.point[nearest]
    distance = near.distance[nearest]
    centre = boxes.centre[box]
    radius = boxes.radius[box]
    inland = np.where(np.isfinite(land.shore.price_at(centre)), distance, -distance)
    boxes.lowest[box[inland + radius < room]] = np.inf
    boxes.price[box[distance < room]] = np.inf
    sides = land.shore.beside(centre, near.edge[nearest], 1.01 * room + _INSET * radius)
    return [(box, side) for side in sides]


def _keep_within_area(region: SearchRegion, boxes: Boxes) -> None:
    """Bar the points outside the study area, and the balls that do not even reach it."""
    outside = np.flatnonzero(~region.diagram.area.covers(boxes.point))
    boxes.price[outside] = np.inf
    reach = boxes.radius[outside] + abs(boxes.point - boxes.centre)[outside]
    boxes.lowest[outside[region.boundary.distance(boxes.point[outside], reach) >= reach]] = np.inf
