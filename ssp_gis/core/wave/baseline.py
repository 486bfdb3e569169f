"""The baseline: breadth-first search over existing sites, on the same guarded diagram."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order

from ..common.arrays import Array
from ..ground.mesh import End, LeftWindow, Mesh
from .chain import Chain, chain_of
from .wave import UNREACHED


class Baseline:
    """The hops from one end to every site, without building any."""

    def __init__(self, mesh: Mesh, source: End) -> None:
        self.mesh = mesh
        self.source = source
        heads, rows = self._heads, self._rows = mesh.neighbours
        size = mesh.n_sites + 2
        root = source.site
        if root < 0:  # After the dead end comes one more row, for a start that is no site.
            root = size - 1
            heads = np.append(heads, self._next_to(source))
        rows = np.append(rows, [rows[-1], len(heads)]).astype(np.int32)
        links = csr_matrix((np.ones(len(heads)), heads, rows), (size, size))
        order, parent = breadth_first_order(links, root)
        # The search visits in order of hops, so each level ends where its parents run out.
        position = np.empty(size, np.int32)
        position[order] = np.arange(len(order), dtype=np.int32)
        parent_position = position[parent[order[1:]]]
        ends = [0, 1]
        while ends[-1] < len(order):
            ends.append(1 + int(parent_position.searchsorted(np.int32(ends[-1]))))
        self.hops = np.full(len(mesh.points), UNREACHED, np.int32)
        self.hops[order] = np.repeat(np.arange(len(ends) - 1), np.diff(ends))
        self.hops[mesh.n_sites :] = UNREACHED

    def _next_to(self, end: End) -> Array:
        """The securable sites that would be linked to a new site at `end`."""
        corners = np.unique(self.mesh.corner.reshape(-1, 3)[self.mesh.around(end.point)[0]])
        return corners[self.mesh.securable[corners]]

    def chain_to(self, end: End) -> Chain | None:
        """A shortest chain of existing sites, keeping near the straight line; None if none."""
        mesh = self.mesh
        ends = [end] if end.site < 0 else []
        options = self._next_to(end) if end.site < 0 else np.array([end.site])
        hops = int(self.hops[options].min(initial=UNREACHED))
        if mesh.doubtful is not None:
            unsure = mesh.corner.reshape(-1, 3)[mesh.doubtful[:-1]]
            if (self.hops[unsure] < hops).any():
                raise LeftWindow
        if hops == UNREACHED:
            return None
        here = end.point
        for level in range(hops, 0, -1):
            options = options[self.hops[options] == level]
            z = mesh.points[options]
            site = int(options[(abs(z - here) + abs(z - self.source.point)).argmin()])
            here = mesh.points[site]
            options = self._heads[self._rows[site] : self._rows[site + 1]]
            ends.append(end if site == end.site else End(here, site))
        return chain_of([self.source, *ends[::-1]])
