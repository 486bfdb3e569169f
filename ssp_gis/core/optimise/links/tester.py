"""Test the link from a spot to another point: find its door, and hold that to the limits."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from ...common.arrays import Array, as_xy, bounds, distinct, in_box, ranges, run_starts
from ...common.balls import Balls
from ...common.progress import Progress
from ...ground.mesh import Pencils
from .limits import Trial
from .region import SearchRegion
from .spots import Spots

_NEIGHBOURS_AT_ONCE = 1 << 17
"""So few stay in the processor's cache."""
_ALONG_THE_DOOR = (0.1, 0.3, 0.5, 0.7, 0.9)
"""Where a disk with room is sought, as shares of a door."""


class _Around(NamedTuple):
    """The neighbours of the spot of each pair, laid end to end."""

    pair: Array
    starts: Array
    """Where each pair's neighbours begin."""
    to_u: Array
    to_v: Array
    """Each neighbour as seen from the two sites."""


class Tester:
    """Tests links against a spot's *neighbours*: the points that would bound its cell.

    It knows the spots that are marked `wanted`. Each `spot` is given with a `triangle` whose disk
    it touches. One that is given with none is so far from all points that only the nearest is kept.
    """

    def __init__(
        self,
        region: SearchRegion,
        spots: Spots,
        wanted: Array,
        spot: Array,
        triangle: Array,
        progress: Progress,
    ) -> None:
        self.region = region
        self.spots = spots
        self.progress = progress
        mesh = region.mesh
        size = len(spots.point)
        spot, triangle = spot[wanted[spot]], triangle[wanted[spot]]
        alone = np.flatnonzero(wanted & (np.bincount(spot, minlength=size) == 0))
        self.widest = np.zeros(size)
        """No link of a spot needs an empty disk of a larger radius."""
        np.maximum.at(self.widest, spot, region.widest_beside[triangle])
        self.widest[alone] = region.diagram.area.extent
        self.widest = np.minimum(self.widest, region.limits.far)
        nearest = _marks(
            alone, mesh.tree.query(as_xy(spots.point[alone]))[1], size, len(mesh.points)
        )
        owner, neighbour = (
            _neighbours(region, spots, spot, triangle, progress) + nearest
        ).nonzero()
        self.thinnest = np.full(size, np.inf)
        first = np.flatnonzero(run_starts(owner))
        self.thinnest[owner[first]] = np.minimum.reduceat(mesh.thinnest[neighbour], first)
        self.at_boundary = np.bincount(owner, mesh.walled[neighbour], size) > 0
        """Marks the spots whose doors may leave the study area where they are needed."""
        self.at_boundary[alone] = True
        reach = region.limits.far + abs(spots.radius)
        if region.limits.far < np.inf and len(k := np.flatnonzero(self.at_boundary)):
            self.at_boundary[k] = region.boundary.distance(spots.point[k], reach[k]) < reach[k]
        offset = mesh.points[neighbour] - spots.point[owner]
        kept = abs(offset) <= 2 * reach[owner]  # No disk in range can hold any other.
        kept[first] = True
        self.owner = owner[kept]
        self.neighbour = neighbour[kept]
        self.offset = offset[kept]
        self.first = self.owner.searchsorted(np.arange(size + 1))

    def to_sites(self) -> tuple[Array, Array]:
        """Pair spots with the nodes of the existing sites that they are linked to."""
        node = self.region.node[self.neighbour]
        k = np.flatnonzero(node >= 0)
        sites = self.region.mesh.points[self.neighbour[k]]
        k = k[self.linked(self.owner[k], sites, np.zeros(len(k)))]
        return self.owner[k], node[k]

    def linked(self, u: Array, v: Array, v_radius: Array) -> Array:
        """Mark the pairs of a spot and a point whose door among existing sites obeys the limits.

        `u` are spots by number, and `v` points with a radius as in `Spots`.
        """
        length = abs(v - self.spots.point[u])
        slack = np.maximum(np.maximum(self.spots.radius[u], v_radius), 0)
        linked = (length == 0) & (slack > 0)
        near = np.flatnonzero((length > 0) & (length <= 2 * (self.widest[u] + slack)))
        work = (self.first[u[near] + 1] - self.first[u[near]]).cumsum() // _NEIGHBOURS_AT_ONCE
        for k in np.split(near, np.flatnonzero(np.diff(work)) + 1) if len(near) else ():
            self.progress(0.0)
            linked[k] = self._have_doors(u[k], v[k], v_radius[k], slack[k])
        return linked

    def _have_doors(self, u: Array, v: Array, v_radius: Array, slack: Array) -> Array:
        """Do the work of `linked`, for pairs that are near enough."""
        limits = self.region.limits
        u_radius = self.spots.radius[u]
        step = v - self.spots.point[u]
        around = self._around(u, step)
        doors = self._doors(u, step, slack, around)
        fits = doors.high - doors.low > self.thinnest[u]
        rooms = np.maximum(-u_radius, 0), np.maximum(-v_radius, 0)
        if any(room.any() for room in rooms):
            fits &= self._have_room(doors, step, around, fits, *rooms)
        trial = Trial(self.spots.point[u], v, u_radius, v_radius, doors)
        if len(k := np.flatnonzero(fits & (slack > 0))):
            fits[k] = limits.might_allow(trial.only(k))
        if len(k := np.flatnonzero(fits & (slack == 0))):
            fits[k] = limits.allow(trial.only(k), self.at_boundary[u[k]], self.progress)
        return fits

    def _around(self, u: Array, step: Array) -> _Around:
        count = self.first[u + 1] - self.first[u]
        pair, at = ranges(self.first[u], count)
        to_u = self.offset.take(at)
        return _Around(pair, count.cumsum() - count, to_u, to_u - step.take(pair))

    def _doors(self, u: Array, step: Array, slack: Array, around: _Around) -> Pencils:
        """Cut each bisector down to where no neighbour is nearer. A shut door has no width.

        A disk centred `t` along the bisector holds a neighbour if ``t * side > power * half``.
        """
        pair, starts, to_u, to_v = around
        half = abs(step) / 2
        far = self.region.diagram.area.extent
        product = to_u.conj() * to_v
        power = product.real
        if slack.any():  # For balls, the disk on their centres' bisector need be only nearly empty.
            power = power + (2 * slack * (self.widest[u] + slack)).take(pair)
        side = product.imag + 0.0  # Adding 0 turns -0 into 0, as `side >= 0` takes it.
        side[to_v == 0] = np.nan  # The link's own site is on neither side.
        with np.errstate(divide="ignore", invalid="ignore"):
            limit = power / side
        low = half * np.maximum.reduceat(np.where(side < 0, limit, -np.inf), starts)
        high = half * np.minimum.reduceat(np.where(side >= 0, limit, np.inf), starts)
        middle = self.spots.point[u] + step / 2
        return Pencils(middle, half, 0.5j * step / half, low.clip(-far), high.clip(None, far))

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


def _neighbours(
    region: SearchRegion, spots: Spots, spot: Array, triangle: Array, progress: Progress
) -> csr_matrix:
    """Mark, in a row for each spot, the points that would bound its cell.

    They are the corners of all triangles whose disks hold it. Those of the region are given.
    """
    mesh = region.mesh
    # The triangles that hold a spot hang together, so few spots can have any beyond the region.
    known = distinct(spot[region.is_at_its_edge[triangle]])
    low, high = bounds(spots.point[known]) if len(known) else (0j, 0j)
    outside = np.flatnonzero(~region.marked[: mesh.n_triangles])
    reach = mesh.radius[outside] * (1 + 1j)
    outside = outside[in_box(mesh.centre[outside], low - reach, high + reach)]
    disks = Balls(mesh.centre[outside], mesh.radius[outside])
    disk, k = disks.meeting(Balls(spots.point[known]), progress)
    pairs = np.append(spot, known[k]), np.append(triangle, outside[disk])
    holds = _marks(*pairs, len(spots.point), mesh.n_triangles)
    edge = np.arange(3 * mesh.n_triangles + 1)
    rows = np.ones(edge[-1], bool), mesh.corner[: edge[-1]].copy(), edge[::3]
    return holds @ csr_matrix(rows, (mesh.n_triangles, len(mesh.points)))


def _marks(row: Array, column: Array, rows: int, columns: int) -> csr_matrix:
    return csr_matrix((np.ones(len(row), bool), (row, column)), (rows, columns))
