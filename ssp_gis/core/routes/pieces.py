"""A route as straight pieces in a row.

A *position* is a piece's number plus the share of it that lies behind. So a stretch of the route is
two numbers, however the lines bend, branch or lie apart.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array, as_xy, dot, kd_tree, ranges, run_starts

_TIED = 1 + 1e-9
"""Two distances within this factor are the same."""


class Lines(NamedTuple):
    """One layer of a route, as the user gave it."""

    vertices: Sequence[Array]
    crs: str | None
    source: str = ""


class Pieces(NamedTuple):
    a: Array
    b: Array
    line: Array
    """The number of the line that each is part of."""

    @property
    def size(self) -> int:
        return len(self.a)

    def piece_at(self, positions: Array) -> Array:
        return positions.astype(int).clip(0, self.size - 1)

    def at(self, positions: Array) -> Array:
        return self._along(self.piece_at(positions), positions)

    def _along(self, piece: Array, positions: Array) -> Array:
        share = positions - piece
        between = self.a[piece] + (self.b[piece] - self.a[piece]) * share
        return np.where(share == 1, self.b[piece], between)

    def marks(self, positions: Array) -> Array:
        """Sort these positions and the ends of all pieces."""
        return np.union1d(np.arange(self.size + 1.0), positions)

    def between(self, marks: Array) -> Pieces:
        """Make a piece from each of the `marks` to the next."""
        piece = self.piece_at(marks[:-1])
        a = self._along(piece, marks[:-1])
        return Pieces(a, self._along(piece, marks[1:]), self.line[piece])

    def cut(self, positions: Array) -> Pieces:
        pieces = self.between(self.marks(positions))
        return Pieces(*(column[pieces.a != pieces.b] for column in pieces))

    def divided(self, parts: Array) -> Pieces:
        """Cut each piece into at least so many equal parts."""
        count = np.ceil(parts).astype(int).clip(1)
        piece, nth = ranges(np.zeros_like(count), count)
        return self.cut(piece + nth / count[piece])

    def crossings(self, sites: Array) -> Array:
        """Find the positions at which the route passes from one site's cell to another's."""
        found = [np.zeros(0)]
        if len(sites) < 2:
            return found[0]
        tree = kd_tree(sites)
        piece = np.arange(self.size)
        first = tree.query(as_xy(self.a))[1]
        last = tree.query(as_xy(self.b))[1]
        # Two cells meet on their sites' bisector, unless a third site is nearer there.
        for _ in range(len(sites)):
            slope = dot(self.b[piece] - self.a[piece], sites[last] - sites[first])
            piece, first, last, slope = (x[slope > 0] for x in (piece, first, last, slope))
            if not len(piece):
                break
            halfway = (sites[first] + sites[last]) / 2
            share = dot(halfway - self.a[piece], sites[last] - sites[first]) / slope
            position = piece + share.clip(0, 1)
            point = self._along(piece, position)
            gap, third = tree.query(as_xy(point))
            hidden = gap * _TIED < np.minimum(abs(point - sites[first]), abs(point - sites[last]))
            found.append(position[~hidden])
            piece = np.tile(piece[hidden], 2)
            first = np.append(first[hidden], third[hidden])
            last = np.append(third[hidden], last[hidden])
        return np.concatenate(found)

    def runs(self, label: Array) -> Array:
        """Index the first piece of each run that lies on one line and has one label."""
        return np.flatnonzero(run_starts(self.line) | run_starts(label))

    def polylines(self, firsts: Array) -> list[Array]:
        """Join the pieces from each of the `firsts` up to the next."""
        ends = np.append(firsts, self.size)
        return [np.append(self.a[i:j], self.b[j - 1]) for i, j in zip(ends, ends[1:])]


def pieces_of(lines: Sequence[Array]) -> Pieces:
    """Take the sides of planar lines, but for those of no length."""
    points = np.concatenate([np.zeros(0, complex), *lines])
    line = np.arange(len(lines)).repeat([len(vertices) for vertices in lines] or 0)
    side = np.flatnonzero((np.diff(line) == 0) & (np.diff(points) != 0))
    return Pieces(points[side], points[side + 1], line[side])
