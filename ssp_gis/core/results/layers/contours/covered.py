"""The paper's R_i: the ground that is nearer to what `i` hops reach than to any site beyond.

Take the Voronoi cell of each point. A round of the wave *cuts* into a cell when its disks first
come nearer to some of it than the cell's own site is, and the next round covers all of it. So R_i
is the cells that were cut before round `i`, and those cut in round `i` less their *remnants*: the
convex part around each site that is still nearest to it.

The outline of R_i is therefore made of two kinds of pieces, which `rings.py` links by their tips:

- *curves*: the hyperbolic edges of the remnants, across the cells that round `i` cuts;
- *sides*: the straight edges between a cut cell and a later one.

Where a remnant reaches the side of its cell, both have a *gap*: the curve ends at it, and the side
is left out along it.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from ....common.arrays import NONE, Array, Region, distinct, group_leaders, order_within, run_starts
from ....common.margins import SAME_VERTEX
from ....wave.wave import UNREACHED, Wave
from .caps import caps_of, rounds_of
from .remnants import Remnants
from .rings import Pieces, in_batches, linked, meeting, spans

PRECISION = 0.002
"""Hyperbolic edges are drawn within this fraction of the radius of the cell that they cross."""


class _Gaps(NamedTuple):
    """The stretches of cells' sides within a remnant, anticlockwise about the half-edge's start."""

    edge: Array
    begin: Array
    end: Array


def covered(wave: Wave, last: int, spacing: float) -> Iterator[Region]:
    """R_i for i from 1 to `last`; the wave must have run one round more."""
    cells = _Cells(wave, spacing)
    # Pieces that meet have the very same point for a tip, so they always join up.
    for region in in_batches(lambda batch: linked(cells.outlines(batch), batch, 0.0), wave, last):
        yield region or []


def _pairs(rows: Array, columns: Array, *shape: int) -> Any:
    """A relation as a sparse matrix, so that a product chains two of them."""
    return csr_matrix((np.ones(len(rows), bool), (rows, columns)), shape=shape)


class _Cells:
    """The Voronoi cells of a wave's mesh. The side of a cell goes by the half-edge across it."""

    def __init__(self, wave: Wave, spacing: float) -> None:
        self.wave = wave
        self.mesh = wave.mesh
        self.spacing = spacing
        mesh = wave.mesh
        self.head = mesh.corner.reshape(-1, 3)[:, [1, 2, 0]].ravel()
        """The point at which each half-edge ends."""
        self.rounds = rounds_of(wave)
        triangle = mesh.spokes // 3
        first = mesh.first_spoke[:-1]
        self.cut = np.minimum.reduceat(self.rounds[triangle], first) - 1
        """The round that cuts into each point's cell. Later ones cover all of it."""
        self.cut[self.cut == UNREACHED - 1] = UNREACHED
        self.size = np.maximum.reduceat(np.where(mesh.open, mesh.radius, spacing)[triangle], first)
        """The radius of each cell, by which the precision of its curves is judged."""
        # Cocircular sites give one vertex many times over, differing by rounding.
        edge = np.flatnonzero(mesh.twin > np.arange(len(mesh.twin)))
        here = edge // 3
        there = mesh.twin[edge] // 3
        same = (
            abs(mesh.centre[here] - mesh.centre[there])
            <= SAME_VERTEX * mesh.thinnest[mesh.corner[edge]]
        )
        self.vertex = mesh.centre[group_leaders(mesh.n_triangles, here[same], there[same])]
        """The corner of the cells that each triangle stands for."""

    def outlines(self, batch: range) -> Pieces:
        """Collect the pieces of the outlines of these rounds, in no order."""
        mesh = self.mesh
        sites = np.flatnonzero((self.cut >= batch.start) & (self.cut < batch.stop))
        edge = mesh.star(sites)[1]
        remnants = self._remnants(batch, edge)
        gaps = self._gaps(edge, remnants)
        parts = self._curves(sites, gaps, remnants), self._sides(batch, gaps)
        return Pieces(*map(np.concatenate, zip(*parts)))

    def _remnants(self, batch: range, edge: Array) -> Remnants:
        """The remnants of the cells where these half-edges start, from the disks that cut them."""
        mesh = self.mesh
        caps = caps_of(self.wave, batch)
        caps = caps.where(caps.fresh)
        site = mesh.corner[edge].astype(np.intp)
        # Such a disk meets that of a vertex of the cell, or one centred on the area's boundary.
        triangle = edge // 3
        walled = mesh.walled[site]
        k = (self.rounds[triangle] == self.cut[site] + 1) | (walled & mesh.open[triangle])
        rim = distinct(site[walled])
        owner = np.append(site[k], rim)
        # Cells share their vertices, so look for each once.
        key = triangle[k].astype(np.intp) * batch.stop + self.cut[site[k]]
        key, ball = np.unique(key, return_inverse=True)
        triangle, now = np.divmod(key, batch.stop)
        ball = np.append(ball, len(key) + np.arange(len(rim)))
        centre = np.append(mesh.centre[triangle], mesh.points[rim])
        radius = np.append(mesh.radius[triangle], np.full(len(rim), 2 * self.spacing))
        met = meeting((np.append(now, self.cut[rim]), centre, radius), caps.balls())
        owner, cap = (
            _pairs(owner, ball, len(mesh.points), len(centre))
            @ _pairs(*met, len(centre), len(caps.round))
        ).nonzero()
        # As in the wave, disks that only touch do not overlap.
        thinnest = np.minimum(
            mesh.thinnest[mesh.corner[caps.edge]], mesh.thinnest[self.head[caps.edge]]
        )
        # By a wall the disks need not hem a site in, so its neighbours do.
        fence = edge[walled | mesh.walled[self.head[edge]]]
        return Remnants(
            mesh.points,
            np.append(owner, mesh.corner[fence]),
            np.append(caps.centre[cap], mesh.points[self.head[fence]]),
            np.append(np.maximum(caps.radius - thinnest, 0)[cap], np.zeros(len(fence))),
            mesh.floor,
        )

    def _gaps(self, edge: Array, remnants: Remnants) -> _Gaps:
        """Find where the remnants reach the sides across these half-edges."""
        mesh = self.mesh
        site = mesh.corner[edge]
        other = self.head[edge]
        begin = self.vertex[mesh.twin[edge] // 3]
        end = self.vertex[edge // 3]
        shared = self.cut[site] == self.cut[other]
        later = self.cut[site] < self.cut[other]
        # A side between two cells of one round is worked out once, and then given to both.
        k = np.flatnonzero((later | (shared & (site < other))) & (begin != end))
        edge, site, other, begin, end, shared = (
            column[k] for column in (edge, site, other, begin, end, shared)
        )
        # A side that faces a later cell is one whole gap, except by a wall. The rest are cut down.
        k = np.flatnonzero(shared | mesh.walled[site])
        begin[k], end[k] = remnants.of_side(
            site[k], other[k], begin[k], end[k], mesh.thinnest[site[k]]
        )
        shared &= begin != end
        k = begin != end
        return _Gaps(
            np.append(edge[k], mesh.twin[edge[shared]]),
            np.append(begin[k], end[shared]),
            np.append(end[k], begin[shared]),
        )

    def _curves(self, sites: Array, gaps: _Gaps, remnants: Remnants) -> Pieces:
        """Clockwise about each site, from each gap to the one before, or else right round."""
        mesh = self.mesh
        site = mesh.corner[gaps.edge]
        point = mesh.points[site]
        toward = mesh.points[self.head[gaps.edge]] - point
        heading = np.angle(toward)
        # Sort each site's gaps by bearing. The one before the first is the last, a turn earlier.
        order = order_within(site, heading)
        first = np.flatnonzero(run_starts(site[order]))
        before = np.roll(order, 1)
        turned = np.zeros(len(order))
        before[first] = order[np.roll(first, -1) - 1]
        turned[first] = 2 * np.pi
        k = gaps.begin[order] != gaps.end[before]  # Gaps that meet leave no curve between them.
        order = order[k]
        before = before[k]
        turned = turned[k]
        begin = gaps.begin[order]
        end = gaps.end[before]
        # The bearings of each curve's two ends, counted on from the headings of their sides.
        high = heading[order] + np.angle((begin - point[order]) / toward[order]) + turned
        low = heading[before] + np.angle((end - point[order]) / toward[before])

        # A remnant with no gap is one closed curve, which begins and ends due east of its site.
        whole = sites[np.bincount(site, minlength=len(mesh.points))[sites] == 0]
        east = np.ones((1, len(whole)), complex)
        tip = mesh.points[whole] + 1 / remnants.nearness(whole, east, self.size[whole])[0]
        site = np.append(site[order], whole)
        begin = np.append(begin, tip)
        end = np.append(end, tip)
        sweep = np.append(low - high, np.full(len(whole), -2 * np.pi))
        count, between = remnants.curves(site, begin, end, sweep, self.size[site], PRECISION)
        return Pieces(self.cut[site], begin, end, count, between)

    def _sides(self, batch: range, gaps: _Gaps) -> Pieces:
        """The sides of cells that face later ones, less their gaps."""
        mesh = self.mesh
        cut = self.cut[mesh.corner]
        edge, now = spans(cut, self.cut[self.head], batch)
        begin = self.vertex[mesh.twin[edge] // 3]
        end = self.vertex[edge // 3]
        # In the round that cuts its cell, a side with a gap becomes the two pieces beside that.
        gap = np.full(len(cut), -1)
        gap[gaps.edge] = np.arange(len(gaps.edge))
        k = np.flatnonzero((gap[edge] >= 0) & (now == cut[edge]))
        now = np.append(now, now[k])
        begin = np.append(begin, gaps.end[gap[edge[k]]])
        end = np.append(end, end[k])
        end[k] = gaps.begin[gap[edge[k]]]
        k = begin != end
        return Pieces(now[k], begin[k], end[k], np.zeros(k.sum(), int), NONE)
