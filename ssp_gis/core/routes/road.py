"""Which parts of a route a site would serve. See docs/routes.md.

A site serves a point if no *rival*, an existing site that is on, is nearer to it; if the point is
in its range; and under terrain if it sees the traveller. No other site of the plan matters.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..common.arrays import NONE, Array, as_xy, bounds, dot, kd_tree, run_starts
from ..common.balls import Balls
from ..common.errors import SspError
from ..common.language import tr
from ..common.phrases import length
from ..common.progress import Progress
from ..optimise.links.sight import sees_traveller
from ..rules.planar import PlanarRules
from .pieces import Pieces

_LONGEST_PIECE_M = 1000.0
"""Along so short a piece the scale of the plane does not change."""
_STATIONS_A_CELL = 2.02
_MOST_STATIONS = 200_000
"""Under terrain, sight is tested at a *station* in the middle of each piece."""
_SCALE_LATTICE = 17
_FIRST_BATCH = 64
_PAIRS_AT_ONCE = 1 << 19


class Served(NamedTuple):
    """Stretches of the route, each from one position to another, and the spot that serves it."""

    spot: Array
    low: Array
    high: Array

    def of(self, spots: Array) -> Served:
        """Keep the stretches of these spots, which must be sorted, and number them afresh."""
        kept = np.isin(self.spot, spots)
        return Served(spots.searchsorted(self.spot[kept]), self.low[kept], self.high[kept])


NOTHING_SERVED = Served(NONE, np.zeros(0), np.zeros(0))


class Road:
    """A route under the rules, cut so that each piece lies in the cell of one rival."""

    def __init__(
        self,
        pieces: Pieces,
        rivals: Array,
        rules: PlanarRules,
        extent: float,
        *,
        thinned: bool = False,
    ) -> None:
        """No site is farther off than `extent`. If `thinned`, a long way has fewer stations."""
        self.rules = rules
        self.rivals = rivals
        self._extent = extent
        metres = rules.ground.metres(pieces.a, pieces.b)
        stations = self._stations(pieces, thinned=thinned)
        pieces = pieces.divided(np.maximum(metres / _LONGEST_PIECE_M, stations))
        self.pieces = pieces = pieces.cut(pieces.crossings(rivals))
        self._metres = np.append(0, rules.ground.metres(pieces.a, pieces.b).cumsum())
        self.length_m = float(self._metres[-1])
        self._rival_tree = kd_tree(rivals) if len(rivals) else None
        middle = as_xy((pieces.a + pieces.b) / 2)
        self.rival_of_piece = (
            NONE if self._rival_tree is None else self._rival_tree.query(middle)[1]
        )

        low, high = bounds(np.append(pieces.a, pieces.b))
        self._corner = low - (1 + 1j)
        self._side = high - low + 2 * (1 + 1j)
        shares = np.linspace(0, 1, _SCALE_LATTICE)
        lattice = self._corner + shares[:, None] * self._side.real + 1j * shares * self._side.imag
        self._scales = rules.ground.scales(lattice.ravel())[:, 0].reshape(lattice.shape)

    def _stations(self, pieces: Pieces, *, thinned: bool) -> Array | float:
        """Count the parts of each piece that keep its tests of sight half a cell apart."""
        if (surface := self.rules.surface) is None:
            return 1.0
        cells = np.nan_to_num(abs(surface.cells_at(pieces.b) - surface.cells_at(pieces.a)))
        if thinned:
            return cells * min(_STATIONS_A_CELL, _MOST_STATIONS / 10 / (cells.sum() or 1.0))
        if _STATIONS_A_CELL * cells.sum() > _MOST_STATIONS:
            metres = self.rules.ground.metres(pieces.a, pieces.b).sum()
            most = metres * _MOST_STATIONS / (_STATIONS_A_CELL * cells.sum())
            text = tr(
                "The route is {0} long, and on this terrain sight is tested along {1} at most. "
                "Take a part of it, or a coarser raster."
            )
            raise SspError(text.format(length(metres), length(most)))
        return _STATIONS_A_CELL * cells

    def metres_to(self, positions: Array) -> Array:
        return np.interp(positions, np.arange(len(self._metres)), self._metres)

    def position_at(self, metres: Array) -> Array:
        return np.interp(metres, self._metres, np.arange(len(self._metres)))

    def scale_at(self, points: Array) -> Array:
        """The metres in a planar unit, at points on the route: bilinear, within the lattice."""
        shares = as_xy(points - self._corner) / as_xy(np.array([self._side]))
        at = shares.T.clip(0, 1) * (_SCALE_LATTICE - 1)
        i, j = cell = at.astype(int).clip(None, _SCALE_LATTICE - 2)
        x, y = at - cell
        low, high = (self._scales[i, k] * (1 - x) + self._scales[i + 1, k] * x for k in (j, j + 1))
        scale: Array = low * (1 - y) + high * y
        return scale

    def to_rival(self, points: Array) -> Array:
        if self._rival_tree is None:
            return np.full(len(points), self._extent)
        gap: Array = self._rival_tree.query(as_xy(points))[0]
        return gap

    def reach(self, points: Array, metres: float) -> Array:
        """How far off a site with this range may stand, and still serve each of these points."""
        return np.minimum(self.to_rival(points), metres / self.scale_at(points))

    def served_by(self, spots: Array, progress: Progress) -> Served:
        """Find the stretches that a site would serve at each of some points."""
        if not len(spots):
            return NOTHING_SERVED
        rules = self.rules
        a, b, _ = self.pieces
        ranges = rules.ranges.at(spots)
        scales = rules.ground.scales(spots)[:, 0]
        reach = np.maximum(self.reach(a, ranges.max()), self.reach(b, ranges.max()))
        found = [NOTHING_SERVED]
        middle = (a + b) / 2
        balls = Balls(middle, 1.01 * reach + abs(b - a) / 2), Balls(spots)
        at_pieces = self.scale_at(middle)
        for piece, spot in pairs_in_batches(*balls, progress):
            radius = ranges[spot] / ((scales[spot] + at_pieces[piece]) / 2)
            low, high = self._shares(piece, spots[spot], np.minimum(radius, self._extent))
            kept = low < high
            if rules.surface is not None:
                kept = (low == 0) & (high == 1)
                pairs = spots, spot[kept], middle, piece[kept]
                kept[kept] = sees_traveller(rules, *pairs, progress)
            found.append(_joined(Served(spot[kept], (piece + low)[kept], (piece + high)[kept])))
        return _joined(Served(*map(np.concatenate, zip(*found))))

    def _shares(self, piece: Array, spot: Array, radius: Array) -> tuple[Array, Array]:
        """Find where a spot's ground begins and ends along a piece. That ground is convex."""
        slack = self.rules.snap / 10
        start = self.pieces.a[piece]
        step = self.pieces.b[piece] - start
        to_spot = spot - start
        square = dot(step, step)
        foot = dot(to_spot, step) / square
        half = foot**2 + ((radius + slack) ** 2 - dot(to_spot, to_spot)) / square
        half = np.sqrt(half.clip(0))
        low = np.maximum(foot - half, 0)
        high = np.minimum(foot + half, 1)
        if self._rival_tree is None:
            return low, high
        # The spot is no farther than the rival where `share * slope <= room`.
        rival = self.rivals[self.rival_of_piece[piece]]
        apart = rival - spot
        slope = dot(step, apart)
        room = dot((rival + spot) / 2 - start, apart) + slack * abs(apart)
        limit = room / np.where(slope == 0, 1, slope)
        low = np.where(slope < 0, np.maximum(low, limit), low)
        high = np.where(slope > 0, np.minimum(high, limit), high)
        return low, np.where((slope == 0) & (room < 0), low, high)


def pairs_in_batches(
    along: Balls, spots: Balls, progress: Progress
) -> Iterator[tuple[Array, Array]]:
    """Pair the balls along a route with the spots that they meet, in batches of bounded size."""
    done = 0
    step = _FIRST_BATCH
    while done < len(along.centre):
        progress(done / len(along.centre))
        some = slice(done, done + step)
        k, spot = Balls(along.centre[some], along.radius[some]).meeting(spots)
        yield done + k, spot
        done += step
        step = int(np.clip(step * _PAIRS_AT_ONCE / (len(k) + 1), 1, 4 * step))


def _joined(served: Served) -> Served:
    """Join those stretches of one spot of which one ends where the next begins."""
    order = np.lexsort((served.low, served.spot))
    spot, low, high = (column[order] for column in served)
    first = run_starts(spot)
    first[1:] |= low[1:] > high[:-1]
    return Served(spot[first], low[first], high[np.roll(first, -1)])
