"""The triangulation as the wave sees it: empty disks, pencils, doors and walls."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..common.arrays import NONE, Array, as_xy, distinct, in_box, kd_tree, ranges, ulp
from ..earth.area import Area
from ..triangulation.delaunay import triangulate
from ..triangulation.halfedges import circumcentres, edges_of, following, preceding

RESOLUTION = 1e-6
"""Overlaps and doors thinner than this fraction of the local site spacing count as none."""

_BLOCK = 1 << 14
"""Triangles handled at a time, to keep the temporaries in the cache."""


class LeftWindow(Exception):
    """The search met a triangle that sites beyond the mesh's window might change."""


class End(NamedTuple):
    """One end of a corridor."""

    point: complex
    site: int = -1
    """Its index among the sites, or -1 for a location where none stands."""
    movable: bool = False
    """Whether it needs a tolerance, as an inserted site does."""


class Pencils(NamedTuple):
    """The empty disks through the ends of some half-edges, with centres ``middle + λ normal``."""

    middle: Array
    half: Array
    normal: Array
    """Points into the half-edge's own triangle."""
    low: Array
    high: Array


class Shortcuts(NamedTuple):
    """Strips of thin triangles, as fill a void, laid end to end in both directions."""

    edge: Array
    """The half-edges by which a shortcut enters one triangle after another."""
    left: Array
    """How many of them remain of that shortcut, itself included."""
    position: Array
    """The index of each half-edge of the mesh in `edge`, or 0 if it is on no shortcut."""


class Mesh:
    """The Delaunay triangulation of sites and guards within a study area.

    `points` holds the sites, then the guards. A `window` says that sites outside that box were left
    out. The arrays by triangle have one more entry, for the *wall*: a triangle that nothing enters.
    Its index is `n_triangles`.
    """

    def __init__(
        self,
        points: Array,
        securable: Array,
        area: Area,
        spacing: float,
        window: tuple[complex, complex] | None = None,
    ) -> None:
        self.points, self.corner, self.twin = triangulate(points)
        self.n_sites = len(securable)
        self.n_points = len(points)
        self.n_triangles = len(self.corner) // 3
        self.securable = np.append(securable, np.zeros(len(self.points) - self.n_sites, bool))
        self.convex = area.convex
        self.floor = 256 * ulp(np.array([area.low, area.high]))
        self.spokes, self.first_spoke = self._by_point()
        """The half-edges in order of the point where they start, and where each point's begin."""
        self._find_disks()
        self._find_walls(area, spacing)
        self.thinnest = self._thinnest()
        """The least overlap or door that counts, at each point."""
        self.door = self._doors(area)
        """The half-edges whose ends are linked."""
        self.spans = NONE
        """One half-edge of each door that has both ends outside the area."""
        self.doubtful = None if window is None else self._beyond(*window, margin=2 * spacing)

    def _blocks(self) -> list[slice]:
        return [
            slice(t, min(t + _BLOCK, self.n_triangles)) for t in range(0, self.n_triangles, _BLOCK)
        ]

    def _by_point(self) -> tuple[Array, Array]:
        """Sort the half-edges by starting point, and return where each point's run begins too."""
        # Transposing a matrix with one entry a half-edge is a counting sort by point.
        size = len(self.corner)
        entries = np.ones(size, bool), self.corner, np.arange(size + 1, dtype=np.int32)
        by_point = csr_matrix(entries, (size, len(self.points))).tocsc()
        return by_point.indices, by_point.indptr

    def _find_disks(self) -> None:
        """Compute the centre and radius of each triangle's circumdisk."""
        self.centre = np.zeros(self.n_triangles + 1, complex)
        self.radius = np.zeros(self.n_triangles + 1)
        for block in self._blocks():
            a, b, c = self.points.take(self.corner.reshape(-1, 3)[block].T)
            self.centre[block] = circumcentres(a, b, c)
            self.radius[block] = abs(self.centre[block] - a)

    def _thinnest(self) -> Array:
        smallest = np.minimum.reduceat(self.radius[self.spokes // 3], self.first_spoke[:-1])
        return RESOLUTION * smallest + self.floor

    def _open_triangles(self, area: Area) -> Array:
        """Mark the triangles whose circumcentre is in the area, except those on the outer frame."""
        # A disk centred outside a padded area cannot reach a site without swallowing a guard.
        on_guard = np.flatnonzero(self.corner >= self.n_sites) // 3
        unsure = on_guard if area.padding else np.arange(self.n_triangles)
        inside = np.ones(self.n_triangles + 1, bool)
        inside[unsure] = area.covers(self.centre[unsure])
        inside[np.flatnonzero(self.corner >= self.n_points) // 3] = False
        inside[self.n_triangles] = False
        return inside

    def _find_walls(self, area: Area, spacing: float) -> None:
        """Find where the wave may not pass, and set `open`, `across`, `walled` and `ahead`."""
        self.open = self._open_triangles(area)
        """The triangles whose circumcentre is in the area."""
        self.across = self.twin.copy()
        """As `twin`, but leading into the wall where the wave may not pass."""
        shut = edges_of(np.flatnonzero(~self.open[:-1]))
        self.across[np.where(self.twin[shut] < 0, shut, self.twin[shut])] = 3 * self.n_triangles
        if not area.convex:
            self.across[self._leaving(area, spacing)] = 3 * self.n_triangles
        self.walled = np.zeros(len(self.points), bool)
        """The points that have a wall on one of their edges."""
        self.walled[self.corner[self.across == 3 * self.n_triangles]] = True
        sides = self.across.reshape(-1, 3)
        self.ahead = sides.take([1, 2, 2, 0, 0, 1], axis=1).reshape(-1, 2)
        """Having come in by a half-edge, the two ways on."""

    def _doors(self, area: Area) -> Array:
        """Mark the half-edges whose cells share more than a corner, within the area."""
        door = np.empty(3 * self.n_triangles, bool)
        x = self.centre.real.copy()
        for block in self._blocks():
            edges = slice(3 * block.start, 3 * block.stop)
            # Most are plainly wider than any thinnest near them. Only the rest are measured.
            surely_a_door = 2 * (RESOLUTION * self.radius[block] + self.floor)
            wide = abs(x.take(self.twin[edges] // 3) - x[block].repeat(3)) > surely_a_door.repeat(3)
            edge = (~wide).nonzero()[0] + edges.start
            length = abs(self.centre[self.twin[edge] // 3] - self.centre[edge // 3])
            ends = self.corner[np.stack([edge, following(edge)])]
            door[edges] = wide
            door[edge] = length > self.thinnest[ends].min(axis=0)
        shut = edges_of(np.flatnonzero(~self.open[:-1]))
        inward = self.open[self.twin[shut] // 3]
        door[shut[~inward]] = False
        if not area.padding:
            door[self._only_touching(area, self.twin[shut[inward & door[shut]]])] = False
        return door

    def add_spans(self, area: Area, late: Array) -> None:
        """Give some sites every door that passes through the area, wherever its ends are.

        Guards keep one end of each door well inside, but not at sites that came after them.
        """
        edge = self.star(late)[1]
        edge = distinct(np.minimum(edge, self.twin[edge]))
        both = np.stack([edge, self.twin[edge]])
        both = both[:, self.securable[self.corner[both]].all(axis=0)]
        both = both[:, ~self.open[both // 3].all(axis=0)]
        pieces = area.stretches(*self.centre[both // 3])
        both = both[:, distinct(pieces.segment[pieces.inside])]
        self.door[both] = True
        self.spans = both[0, ~self.open[both // 3].any(axis=0)]

    def _only_touching(self, area: Area, edge: Array) -> Array:
        """Return both half-edges of the outward doors that touch the area only with one end."""
        begin = self.centre[edge // 3]
        span = self.centre[self.twin[edge] // 3]
        span = (span - begin) * np.minimum(8 * area.slack / abs(span - begin), 1)
        edge = edge[~area.covers(begin + span)]
        return np.append(edge, self.twin[edge])

    def _leaving(self, area: Area, spacing: float) -> Array:
        """The half-edges between open triangles whose pencil crosses a hole or an inlet."""
        guards = kd_tree(self.points[self.n_sites : self.n_points])
        near = np.isfinite(guards.query(as_xy(self.points), distance_upper_bound=2 * spacing)[0])
        edge = np.flatnonzero(near[self.corner] & (self.across < np.arange(len(self.across))))
        edge = edge[near[self.corner[following(edge)]] & self.open[edge // 3]]
        inside = area.covers_segments(self.centre[edge // 3], self.centre[self.twin[edge] // 3])
        return np.append(edge[~inside], self.twin[edge[~inside]])

    def _beyond(self, low: complex, high: complex, margin: float) -> Array:
        reach = (self.radius + margin) * (1 + 1j)
        held = in_box(self.centre - reach, low, high) & in_box(self.centre + reach, low, high)
        return self.open & ~held

    @cached_property
    def neighbours(self) -> tuple[Array, Array]:
        """The securable sites that each site is linked to, as compressed rows.

        A half-edge that is no such link leads to a dead end, numbered after the sites.
        """
        site = np.where(self.securable, np.arange(len(self.points), dtype=np.int32), self.n_sites)
        head = site[self.corner.reshape(-1, 3).take([1, 2, 0], axis=1).ravel()]
        head[~self.door] = self.n_sites
        rows = self.first_spoke[: self.n_sites + 1]
        return head[self.spokes[: rows[-1]]], rows

    @cached_property
    def shortcuts(self) -> Shortcuts:
        """The strips of thin triangles. None crosses a triangle's shortest edge, so none forks."""
        a, b, c = self.points.take(self.corner.reshape(-1, 3).T)
        sides = np.stack([abs(b - a), abs(c - b), abs(a - c)])
        thin = np.flatnonzero(self.open[:-1] & (0.35 * self.radius[:-1] > sides.min(axis=0)))
        way = self.across.reshape(-1, 3)[thin]
        way[np.arange(len(thin)), sides[:, thin].argmin(axis=0)] = -1
        number = np.full(self.n_triangles + 1, -1)
        number[thin] = np.arange(len(thin))
        beside = number[way // 3]
        own, side = np.nonzero((beside >= 0) & (way.take(3 * beside + way % 3, mode="clip") >= 0))
        links = csr_matrix((np.ones(len(own)), (own, beside[own, side])), (len(thin),) * 2)
        order = reverse_cuthill_mckee(links, True) if len(own) else own  # Along each path.
        order = np.append(order, order[::-1])
        onward = beside[order[:-1]] == order[1:, None]
        steps = np.flatnonzero(onward.any(axis=1))
        edge = np.append([0], way[order[steps], onward[steps].argmax(axis=1)])
        last = np.flatnonzero(np.diff(np.concatenate([[-2], steps, [-2]])) != 1)
        left = np.repeat(last + 1, np.diff(last, prepend=-1)) - np.arange(len(edge))
        position = np.zeros(3 * self.n_triangles + 1, np.int32)
        position[edge[1:]] = np.arange(1, len(edge))
        return Shortcuts(edge, left, position)

    @cached_property
    def tree(self) -> Any:
        """A k-d tree of the sites and guards."""
        return kd_tree(self.points[: self.n_points])

    def check_window(self, triangle: Array) -> None:
        if self.doubtful is not None and self.doubtful[triangle].any():
            raise LeftWindow

    def pencils(self, edge: Array) -> Pencils:
        """Describe each half-edge's pencil, from the twin's circumdisk to its own triangle's."""
        twin = self.twin[edge].astype(np.intp)
        p = self.points.take(self.corner[edge])
        q = self.points.take(self.corner[twin])
        chord = 0.5 * (q - p)
        middle = p + chord
        half = abs(chord)
        normal = chord * (1j / half)
        to_axis = normal.conj()
        low = ((self.centre[twin // 3] - middle) * to_axis).real
        high = ((self.centre[edge // 3] - middle) * to_axis).real
        return Pencils(middle, half, normal, low, high)

    def widths(self, edge: Array) -> Array:
        """Measure the doors of these half-edges, with any part that is outside the area."""
        return abs(self.centre[edge // 3] - self.centre[self.twin[edge] // 3])

    def star(self, point: Array) -> tuple[Array, Array]:
        """List the half-edges that start at these points, as indices in `point` and edges."""
        first = self.first_spoke.take(point)
        owner, position = ranges(first, self.first_spoke.take(point + 1) - first)
        return owner, self.spokes.take(position).astype(np.intp)

    def holding(self, location: Array, nearest: Array) -> tuple[Array, Array, Array]:
        """Pair locations with the open triangles whose disks hold them, given their nearest points.

        Also returns how deep each location must lie in a disk to count as inside it.
        """
        gap = abs(location - self.points[nearest])
        thinnest = np.minimum(self.thinnest[nearest], RESOLUTION * gap + self.floor)
        owner, edge = self.star(nearest)
        exits = following(edge)[:, None]
        owners = [owner[:0]]
        triangles = [edge[:0]]
        while len(owner):
            t = edge // 3
            holds = abs(self.centre[t] - location[owner]) < self.radius[t] - thinnest[owner]
            owners.append(owner[holds & self.open[t]])
            triangles.append(t[holds & self.open[t]])
            edge = self.twin[exits[holds]].ravel()
            owner = owner[holds].repeat(exits.shape[1])[edge >= 0]
            edge = edge[edge >= 0]
            exits = np.column_stack([following(edge), preceding(edge)])
        return np.concatenate(owners), np.concatenate(triangles), thinnest

    def shut_in(self, points: Array) -> Array:
        """Mark the places that no open disk holds, or touches at a site, as in a sharp corner."""
        gap, nearest = self.tree.query(as_xy(points))
        owner, edge = self.star(nearest)
        shut = np.ones(len(points), bool)
        on_site = (gap == 0) & (nearest < self.n_sites)
        shut[owner[self.open[edge // 3] & on_site[owner]]] = False
        shut[self.holding(points, nearest)[0]] = False
        return shut

    def around(self, location: complex) -> tuple[Array, float]:
        """Find the open triangles whose disks hold one location, and the depth that counts."""
        nearest = abs(self.points[: self.n_points] - location).argmin()
        _, triangle, thinnest = self.holding(np.array([location]), np.array([nearest]))
        self.check_window(triangle)
        return triangle, float(thinnest[0])
