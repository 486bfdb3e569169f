"""The traveller's path: from site to door to site, by the shortest way through the plan's cells.

As a rule that is along the links. But `max_link` and terrain may refuse a link between two cells
that do share a door, and the chain then goes round. The traveller need not.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...common.arrays import Array, traced
from ...ground.diagram import Diagram
from ...rules.planar import PlanarRules
from ...verify.doors import nearest_crossing
from ...verify.limits import door_widths, link_ranges, part_in_range
from ...wave.solution import Verified
from .cells import cells_after


def along_links(route: Verified) -> list[Array]:
    """Draw a line for each route of a corridor: from site to door to site, and so on."""
    ways = []
    for sites in route.layout.routes() if route.layout.n_links else ():
        ways.append(way := np.empty(2 * len(sites) - 1, complex))
        way[::2] = route.layout.points[sites]
        way[1::2] = route.links.gate[sites[1:] - 1]
    return ways


def has_shortcuts(rules: PlanarRules | None) -> bool:
    """Whether two cells of a plan may share a door that is no link."""
    return rules is not None and bool(rules.given.terrain or "max_link" in rules.given.limits)


class Doors:
    """The doors between a plan's cells that a traveller may take.

    They are its links' doors, and any other that is in range and no narrower than those.
    """

    def __init__(self, diagram: Diagram, route: Verified, rules: PlanarRules) -> None:
        self._sites = np.unique(route.layout.points)
        a, b = route.layout.link_ends
        narrowest = door_widths(diagram.ground, a, b, route.links, rules).min()
        p, q, gate = _other_doors(diagram, route, rules, self._sites, narrowest)
        p = np.append(p, self._sites.searchsorted(a))
        q = np.append(q, self._sites.searchsorted(b))
        gates = np.append(gate, route.links.gate).tolist()
        self._gates = dict(zip(zip(np.minimum(p, q).tolist(), np.maximum(p, q).tolist()), gates))

    def shortest(self, start: complex, end: complex, through: Array) -> Array:
        """The way between two sites that keeps to the cells of the sites `through`."""
        (p, q) = np.array(list(self._gates)).T
        gate = np.array(list(self._gates.values()))
        usable = np.isin(self._sites, through)
        p, q, gate = (column[usable[p] & usable[q]] for column in (p, q, gate))
        lengths = abs(gate - self._sites[p]) + abs(gate - self._sites[q])
        graph = csr_matrix((lengths, (p, q)), (len(self._sites),) * 2)
        first, last = self._sites.searchsorted([start, end])
        before = dijkstra(graph, directed=False, indices=first, return_predecessors=True)[1]
        nodes = traced(before, last).tolist()
        way = np.empty(2 * len(nodes) - 1, complex)
        way[::2] = self._sites[nodes]
        way[1::2] = [self._gates[min(pair), max(pair)] for pair in zip(nodes, nodes[1:])]
        return way

    def shortened(self, way: Array, stops: Array) -> Array:
        """A way along links, with each stretch between two `stops` made as short as it can be."""
        sites = way[::2]
        marks = np.union1d(np.flatnonzero(np.isin(sites, stops)), [0, len(sites) - 1])
        stretches = [
            self.shortest(sites[first], sites[last], sites[first : last + 1])[1:]
            for first, last in zip(marks, marks[1:])
        ]
        return np.concatenate([way[:1], *stretches])


def _other_doors(
    diagram: Diagram, route: Verified, rules: PlanarRules, sites: Array, narrowest: float
) -> tuple[Array, Array, Array]:
    """The two sites of each door that will do, by their numbers, and where to cross it."""
    p, q, first, last = _shared_sides(cells_after(diagram, route.layout, sites))
    a = sites[p]
    b = sites[q]
    first, last = part_in_range(diagram.ground, a, b, first, last, link_ranges(rules, a, b))
    gate = first + (last - first) * nearest_crossing(a, b, first, last)
    fits = diagram.ground.metres(first, last) >= max(narrowest, diagram.snap)
    for end in (a, b):
        fits &= diagram.area.covers_segments(end, gate)
    return p[fits], q[fits], gate[fits]


def _shared_sides(rings: Sequence[Array]) -> tuple[Array, Array, Array, Array]:
    """Find each side that two rings share, and return their numbers and its two ends."""
    owner = {side: k for k, ring in enumerate(rings) for side in zip(ring[:-1], ring[1:])}
    shared = [
        (k, owner[end, begin], begin, end)
        for (begin, end), k in owner.items()
        if owner.get((end, begin), -1) > k
    ]
    p, q, first, last = np.array(shared, complex).reshape(-1, 4).T
    return p.real.astype(int), q.real.astype(int), first, last
