"""The links within small disks, which need no test, by a number of arcs linear in the spots.

They pass through nodes that cost nothing: hubs for the spots of one disk, and the rungs of ladders
for those of two disks side by side. See docs/method.md.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import NONE, Array, run_starts
from ...triangulation.halfedges import edges_of
from ...wave.flood import slide
from .arcs import Ends
from .region import SearchRegion
from .spots import Spots

_SPOTS_AT_ONCE = 1 << 16
"""Bounds the memory that a million candidates take."""


class Hubs:
    """The `arcs` for each `spot` in the disk of its `triangle`, which must be `small`."""

    def __init__(
        self, region: SearchRegion, spots: Spots, spot: Array, triangle: Array, small: Array
    ) -> None:
        self.region = region
        self.spots = spots
        self.first = len(region.sites)
        self.size = self.first + len(spots.point)
        """The number of nodes, with the hubs and rungs."""
        self.arcs = self._hubs(spot, triangle) + self._ladders(spot, triangle, small)

    def _nodes(self, count: int) -> int:
        self.size += count
        return self.size - count

    def _hubs(self, spot: Array, triangle: Array) -> Ends:
        """Two a disk, since corners that it holds need not be linked to each other."""
        used = np.zeros(self.region.mesh.n_triangles, bool)
        used[triangle] = True
        hub = (used.cumsum(dtype=np.int32) - 1)[triangle]
        used = np.flatnonzero(used)
        on = self._nodes(len(used))
        off = self._nodes(len(used))
        corner = self.region.node[self.region.mesh.corner[edges_of(used)]]
        own = np.flatnonzero(corner >= 0) // 3
        corner = corner[corner >= 0]
        every = np.arange(len(used))
        spot = (self.first + spot).astype(np.int32)
        return [
            (spot, on + hub),
            (on + own, corner),
            (on + every, off + every),
            (corner, off + own),
            (off + hub, spot),
        ]

    def _ladders(self, spot: Array, triangle: Array, small: Array) -> Ends:
        """Join the spots on two sides of an edge whose stretches of its pencil overlap.

        Two overlap if their shares add up to more than 1. So each side's spots are sorted by share,
        as the rungs of a ladder: a spot steps onto the lowest rung of the other side that it meets,
        and may climb on from there. That takes three arcs a spot, not one a pair.
        """
        twin = self.region.mesh.twin
        spot, edge, share = self._stretches(spot, triangle, small)
        order = _by_edge_and_share(edge, share).argsort()
        spot = spot[order]
        edge = edge[order]
        share = share[order]
        top = np.append(run_starts(edge)[1:], True)[: len(edge)]
        longest = np.zeros(3 * self.region.mesh.n_triangles)
        longest[edge[top]] = share[top]
        meets = share + longest[twin[edge]] > 1
        spot, edge, share, top = (column[meets] for column in (self.first + spot, edge, share, top))
        lowest_met = _by_edge_and_share(twin[edge], 1 - share)
        onto = _by_edge_and_share(edge, share).searchsorted(lowest_met, "right")
        found = np.append(edge, -1)[onto] == twin[edge]
        rung = self._nodes(len(edge)) + np.arange(len(edge))
        return [(spot[found], rung[onto[found]]), (rung[~top], rung[~top] + 1), (rung, spot)]

    def _stretches(self, spot: Array, triangle: Array, small: Array) -> tuple[Array, Array, Array]:
        """Follow each spot out of its triangle's disk, along the pencils of the three edges.

        Wherever it drops out: the spot, the edge, and the share of the pencil that holds it.
        """
        mesh = self.region.mesh
        thinnest = self.region.thinnest
        found = [(NONE, NONE, np.zeros(0))]
        for first in range(0, len(spot), _SPOTS_AT_ONCE):
            batch = slice(first, first + _SPOTS_AT_ONCE)
            own = triangle[batch]
            k = spot[batch].repeat(3)
            edge = mesh.across.reshape(-1, 3)[own].ravel().astype(np.intp)
            other = edge // 3
            point = self.spots.point.take(k)
            margin = np.maximum(thinnest[own].repeat(3), thinnest.take(other))
            radius = self.spots.radius.take(k) - margin
            beyond = abs(mesh.centre.take(other) - point) >= mesh.radius.take(other) + radius
            drops_out = small.take(other) & beyond
            pencils = mesh.pencils(edge[drops_out])
            at = slide(pencils, point[drops_out], radius[drops_out])
            share = (at - pencils.low) / np.maximum(pencils.high - pencils.low, 1e-300)
            found.append((k[drops_out], edge[drops_out], share))
        spot, edge, share = map(np.concatenate, zip(*found))
        return spot, edge, share


def _by_edge_and_share(edge: Array, share: Array) -> Array:
    """One key to sort by. Halved, a share stays clear of the next edge's."""
    return edge + 0.5 * share
