"""Finish a draft triangulation: insert the points that it lacks, and flip it to Delaunay."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array, as_xy, best_of_each, cross, distinct, dot, kd_tree
from .halfedges import edges_of, following, preceding

_ROUNDING = 2e-15


def complete(points: Array, corner: Array, twin: Array) -> tuple[Array, Array]:
    """Return the corners and twins of the Delaunay triangulation of all the points."""
    home = np.full(len(points), -1)
    home[corner] = np.arange(len(corner)) // 3
    missing = np.flatnonzero(home < 0)
    present = np.flatnonzero(home >= 0)
    draft = _Draft(points, corner, twin, spare=6 * len(missing))
    draft.legalise(np.flatnonzero(twin > np.arange(len(twin))))
    if len(missing):
        near = home[present[kd_tree(points[present]).query(as_xy(points[missing]))[1]]]
        while len(missing):
            near = draft.locate(points[missing], near)
            waiting = draft.insert_some(missing, near)
            missing = missing[waiting]
            near = near[waiting]
    return draft.corner, draft.twin


class _Draft:
    def __init__(self, points: Array, corner: Array, twin: Array, spare: int) -> None:
        self.points = points
        self.used = len(corner)
        self.corner = np.concatenate([corner, np.zeros(spare, np.int32)])
        self.twin = np.concatenate([twin, np.zeros(spare, np.int32)])
        self._moved = np.arange(len(self.twin) + 1, dtype=np.int32)
        self._moved[-1] = -1
        self._claim = np.zeros(len(self.twin) // 3 + 1, np.intp)
        self._random = np.random.default_rng(0)

    def locate(self, targets: Array, triangle: Array) -> Array:
        """Walk from each triangle to the one that holds its target."""
        triangle = triangle.copy()
        walking = np.arange(len(targets))
        while len(walking):
            edge = edges_of(triangle[walking]).reshape(-1, 3)
            u = self.points[self.corner[edge]] - targets[walking, None]
            v = np.roll(u, -1, axis=1)
            beyond = cross(u, v) < -_ROUNDING * (abs(u.real * v.imag) + abs(u.imag * v.real))
            # A random choice among the exits cannot go round in circles.
            way = (beyond * (1 + self._random.random(edge.shape))).argmax(axis=1)
            moving = np.flatnonzero(beyond.any(axis=1))
            walking = walking[moving]
            triangle[walking] = self.twin[edge[moving, way[moving]]] // 3
        return triangle

    def insert_some(self, point: Array, triangle: Array) -> Array:
        """Split triangles that are not neighbours, each at one point. Mark the points left over."""
        pick = best_of_each(triangle, self._random.random(len(point)))
        around = self.twin[edges_of(triangle[pick])].reshape(-1, 3) // 3
        around = np.where(around < 0, triangle[pick, None], around)
        pick = pick[self._undisputed(np.column_stack([triangle[pick], around]))]
        old = edges_of(triangle[pick]).reshape(-1, 3)
        fresh = self.used + 6 * np.arange(len(pick))
        self.used += 6 * len(pick)
        rim = np.column_stack([old[:, 0], fresh, fresh + 3])
        ends = self.corner[old]
        self._move(old.ravel(), rim.ravel())
        self.corner[rim] = ends
        self.corner[rim + 1] = np.roll(ends, -1, axis=1)
        self.corner[rim + 2] = point[pick, None]
        self._join((rim + 1).ravel(), (np.roll(rim, -1, axis=1) + 2).ravel())
        self.legalise(rim.ravel())
        waiting = np.ones(len(point), bool)
        waiting[pick] = False
        return waiting

    def legalise(self, edge: Array) -> None:
        """Flip these edges, and any that a flip spoils, until all are Delaunay."""
        while len(edge := self._illegal(edge[self.twin[edge] >= 0])):
            edge = distinct(np.minimum(edge, self.twin[edge]))
            now = self._undisputed(np.column_stack([edge, self.twin[edge]]) // 3)
            g = edge[now]
            h = self.twin[edge[now]]
            before_g = preceding(g)
            before_h = preceding(h)
            self.corner[g], self.corner[h] = self.corner[before_h], self.corner[before_g]
            self._move(np.concatenate([before_h, before_g]), np.concatenate([g, h]))
            self._join(before_g, before_h)
            edge = np.concatenate([edge[~now], g, h, following(g), following(h)])

    def _illegal(self, edge: Array) -> Array:
        """The edges whose far corner is inside the near circle by more than rounding explains."""
        around = (edge, preceding(self.twin[edge]), following(edge), preceding(edge))
        quad = [self.points[self.corner[h]] for h in around]
        found = []
        # Rounding depends on which corner is the origin, so try each on the edges still in doubt.
        for turn in range(4):
            a, b, c = (quad[(turn + k) % 4] - quad[turn] for k in (1, 2, 3))
            depth = scale = np.zeros(len(edge))
            for p, q, r in ((a, b, c), (b, c, a), (c, a, b)):
                left = q.real * r.imag
                right = q.imag * r.real
                lift = dot(p, p)
                depth = depth + lift * (left - right)
                scale = scale + lift * (abs(left) + abs(right))
            doubt = abs(depth) <= _ROUNDING * scale
            found.append(edge[~doubt & ((depth > 0) == (turn % 2 == 1))])
            edge = edge[doubt]
            quad = [corner[doubt] for corner in quad]
        return np.concatenate(found)

    def _undisputed(self, wanted: Array) -> Array:
        """Mark the rows that get every triangle they want, when rows are served at random."""
        order = self._random.permutation(len(wanted))
        self._claim[wanted[order].ravel()] = order.repeat(wanted.shape[1])
        return (self._claim[wanted] == np.arange(len(wanted))[:, None]).all(axis=1)

    def _move(self, old: Array, new: Array) -> None:
        """Renumber half-edges, keeping their twins, which may be moving too."""
        self._moved[old] = new
        other = self._moved[self.twin[old]]
        self._moved[old] = old
        self.twin[new] = other
        self.twin[other[other >= 0]] = new[other >= 0]

    def _join(self, g: Array, h: Array) -> None:
        self.twin[g] = h
        self.twin[h] = g
