"""Spots, where a new site may stand: the disks that hold them, and their links tested in pairs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import NONE, Array, distinct, dot, ranges
from ...common.balls import Balls
from ...common.progress import Progress
from ...ground.diagram import Diagram
from ...ground.mesh import Pencils
from ...ground.sites import spatial_order
from ...rules.planar import PlanarRules
from ...triangulation.halfedges import edges_of
from .limits import Trial
from .region import SearchRegion

_FIRST_BATCH = 200
_LEAST_BATCH = 20
"""Spots that are paired in one go. Later batches are sized by the pairs that the last one gave."""
_PAIRS_AT_ONCE = 1 << 17
_ALONG_THE_DOOR = (0.1, 0.3, 0.5, 0.7, 0.9)
"""Where a disk with room is sought, as shares of a door."""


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


def held(region: SearchRegion, spots: Spots, progress: Progress) -> tuple[Array, Array]:
    """Pair spots with the triangles whose disks hold them."""
    if not len(spots.point):
        return NONE, NONE
    disk, spot = region.disks.meeting(Balls(spots.point, spots.radius.clip(0)), progress)
    mesh = region.mesh
    triangle = region.triangles[disk]
    depth = mesh.radius[triangle] - abs(mesh.centre[triangle] - spots.point[spot])
    deep = depth + spots.radius[spot] > region.thinnest[triangle]
    return spot[deep], triangle[deep]


def tested_pairs(
    region: SearchRegion,
    spots: Spots,
    spot: Array,
    triangle: Array,
    wanted: Array,
    bounds: CostBounds | None,
    progress: Progress,
) -> tuple[Array, Array, int]:
    """The links of the `wanted` spots that obey the limits, and a measure of the work done."""
    mesh = region.mesh
    first = len(region.sites)
    size = len(spots.point)
    chosen = np.zeros(size, bool)
    chosen[wanted] = True
    spot, triangle = spot[chosen[spot]], triangle[chosen[spot]]
    widest = np.zeros(size)  # No empty disk that holds a spot is larger.
    around = np.append(mesh.radius * mesh.open, 0)
    beside = around[mesh.twin.reshape(-1, 3)[triangle] // 3].max(axis=1, initial=0)
    np.maximum.at(widest, spot, np.maximum(mesh.radius[triangle], beside))
    widest = np.minimum(widest, region.limits.far)
    tester = _Tester(region, spots, *_neighbours(region, spots, spot, triangle), widest, progress)
    found = [(NONE, NONE)]
    work = 0
    to_site = np.flatnonzero(region.node[tester.neighbour] >= 0)
    for batch in np.array_split(to_site, len(to_site) // _PAIRS_AT_ONCE + 1):
        u = tester.owner[batch]
        site = tester.neighbour[batch]
        linked = tester.linked(u, mesh.points[site], np.zeros(len(u)))
        found.append((first + u[linked], region.node[site[linked]]))
    reach = np.minimum(widest, region.limits.stride / 2) + spots.radius.clip(0)
    others = Balls(spots.point[wanted], reach[wanted])
    done = 0
    step = _FIRST_BATCH
    wanted = wanted[(order := spatial_order(spots.point[wanted]) if len(wanted) else NONE)]
    position = np.argsort(order)
    while done < len(wanted):
        progress(0.0)
        batch = wanted[done : done + step]
        i, j = Balls(spots.point[batch], reach[batch]).meeting(others)
        u = batch[i]
        v = wanted[position[j]]
        done += step
        step = int(np.clip(step * 4 * _PAIRS_AT_ONCE / (len(u) + 1), _LEAST_BATCH, 4 * step))
        keep = u < v
        if bounds is not None:
            both = np.minimum(bounds.forth[u] + bounds.back[v], bounds.forth[v] + bounds.back[u])
            keep &= both < bounds.limit
        u = u[keep]
        v = v[keep]
        work += len(u) + len(keep) // 4
        linked = tester.linked(u, spots.point[v], spots.radius[v])
        found.append(((first + u[linked]).astype(np.int32), (first + v[linked]).astype(np.int32)))
    one, other = map(np.concatenate, zip(*found))
    return one, other, work


def _neighbours(
    region: SearchRegion, spots: Spots, spot: Array, triangle: Array
) -> tuple[Array, Array]:
    """Pair each spot with the points that would bound its cell, in order of spot."""
    mesh = region.mesh
    size = len(region.mesh.points)
    seen = [spot * mesh.n_triangles + triangle]
    edge = edges_of(triangle)
    of = spot.repeat(3)
    while len(edge):  # Go on through the disks that hold it but are not quite the search region's.
        other = mesh.twin[edge] // 3
        depth = mesh.radius[other] - abs(mesh.centre[other] - spots.point[of])
        on = (
            (mesh.twin[edge] >= 0)
            & (depth > 0)
            & (~region.marked[other] | (depth + spots.radius[of] <= region.thinnest[other]))
        )
        key = np.setdiff1d(
            of[on] * mesh.n_triangles + other[on], np.concatenate(seen[1:] or [NONE])
        )
        seen.append(key)
        of = (key // mesh.n_triangles).repeat(3)
        edge = edges_of(key % mesh.n_triangles)
    of, triangle = np.divmod(np.concatenate(seen), mesh.n_triangles)
    return np.divmod(distinct(of.repeat(3) * size + mesh.corner[edges_of(triangle)]), size)


class _Around(NamedTuple):
    """The neighbours of the spot of each pair, laid end to end."""

    pair: Array
    starts: Array
    """Where each pair's neighbours begin."""
    to_u: Array
    to_v: Array
    """Each neighbour as seen from the two sites."""


class _Tester:
    """Tests links one pair at a time, against the points that would bound each spot's cell."""

    def __init__(
        self,
        region: SearchRegion,
        spots: Spots,
        owner: Array,
        neighbour: Array,
        widest: Array,
        progress: Progress,
    ) -> None:
        self.region = region
        self.spots = spots
        self.owner = owner
        self.neighbour = neighbour
        self.widest = widest
        self.progress = progress
        mesh = region.mesh
        self.first = owner.searchsorted(np.arange(len(widest) + 1))
        self.offset = mesh.points[neighbour] - spots.point[owner]
        self.at_boundary = np.bincount(owner, mesh.walled[neighbour], len(widest)) > 0
        self.thinnest = np.full(len(widest), np.inf)
        np.minimum.at(self.thinnest, owner, mesh.thinnest[neighbour])

    def linked(self, u: Array, v: Array, v_radius: Array) -> Array:
        """Mark the pairs of a spot and a point whose door among existing sites obeys the limits.

        `u` are spots by number, and `v` points with a radius as in `Spots`.
        """
        u_radius = self.spots.radius[u]
        step = v - self.spots.point[u]
        slack = np.maximum(np.maximum(u_radius, v_radius), 0)
        linked = (step == 0) & (slack > 0)
        k = np.flatnonzero((step != 0) & (abs(step) <= 2 * (self.widest[u] + slack)))
        if not len(k):
            return linked
        u = u[k]
        slack = slack[k]
        limits = self.region.limits
        around = self._around(u, step[k])
        doors = self._doors(u, step[k], slack, around)
        fits = doors.high - doors.low > self.thinnest[u]
        rooms = np.maximum(-u_radius[k], 0), np.maximum(-v_radius[k], 0)
        if any(room.any() for room in rooms):
            fits &= self._have_room(doors, step[k], around, fits, *rooms)
        trial = Trial(self.spots.point[u], v[k], u_radius[k], v_radius[k], doors)
        j = np.flatnonzero(fits & (slack > 0))
        fits[j] = limits.might_allow(trial.only(j))
        j = np.flatnonzero(fits & (slack == 0))
        fits[j] = limits.allow(trial.only(j), self.at_boundary[u[j]], self.progress)
        linked[k] = fits
        return linked

    def _around(self, u: Array, step: Array) -> _Around:
        count = self.first[u + 1] - self.first[u]
        pair, at = ranges(self.first[u], count)
        to_u = self.offset.take(at)
        return _Around(pair, count.cumsum() - count, to_u, to_u - step.take(pair))

    def _doors(self, u: Array, step: Array, slack: Array, around: _Around) -> Pencils:
        """Cut each bisector down to where no neighbour is nearer. A shut door has no width.

        A disk centred `t` along the bisector holds a neighbour if ``t * side > power``.
        """
        pair, starts, to_u, to_v = around
        half = abs(step) / 2
        far = self.region.diagram.area.extent
        normal = 0.5j * step / half
        # For balls, ask only that the disk on the bisector of their centres be nearly empty.
        power = dot(to_u, to_v) + (2 * slack * (self.widest[u] + slack)).take(pair)
        side = 2 * dot(to_u, normal.take(pair))
        side[to_v == 0] = np.nan  # The link's own site is on neither side.
        with np.errstate(divide="ignore", invalid="ignore"):
            limit = power / (side + 0.0)  # Adding 0 turns -0 into 0, as `side >= 0` takes it.
        low = np.maximum.reduceat(np.where(side < 0, limit, -far), starts).clip(-far)
        high = np.minimum.reduceat(np.where(side >= 0, limit, far), starts).clip(None, far)
        return Pencils(self.spots.point[u] + step / 2, half, normal, low, high)

    def _have_room(
        self, doors: Pencils, step: Array, around: _Around, open_: Array, *rooms: Array
    ) -> Array:
        """Mark the links with a disk that stays empty, and in range, as it grows by their room."""
        # A fixed site may lie on the rim.
        room = np.maximum(*rooms)
        growth = sum(rooms) / 2
        radius = np.clip(self.region.limits.near - growth, 0, 2 * self.region.diagram.area.extent)
        in_range = np.sqrt(np.maximum(radius**2 - doors.half**2, 0))
        first = np.maximum(doors.low, -in_range)
        last = np.minimum(doors.high, in_range)
        open_ = open_ & ((first < last) | (room <= 0))
        best = np.full(len(room), -np.inf)
        for share in _ALONG_THE_DOOR:
            centre = step / 2 + doors.normal * np.where(open_, first + share * (last - first), 0)
            gap = np.where(around.to_v == 0, np.inf, abs(around.to_u - centre.take(around.pair)))
            best = np.maximum(best, np.minimum.reduceat(gap, around.starts) - abs(centre))
        return open_ & (best > room)


def with_others(spots: Spots, others: Spots) -> Spots:
    """These spots, and those of the others that are not among them."""
    first = np.unique(others.point, return_index=True)[1]
    return all_of(spots, others.only(first[~np.isin(others.point[first], spots.point)]))
