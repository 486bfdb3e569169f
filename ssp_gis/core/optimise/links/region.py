"""The part of a mesh that a cheap corridor can use, with its sites and their links."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np

from ...common.arrays import Array
from ...common.balls import Balls
from ...common.progress import Progress
from ...ground.diagram import Diagram
from ...ground.mesh import End
from ...rules.land import Land
from ...rules.parcels import parcels_of
from ...rules.planar import PlanarRules
from ...triangulation.halfedges import edges_of
from ...wave.leg import hops_to
from ...wave.wave import Goal, Wave
from .limits import Limits, Trial


class SearchRegion:
    """Some open triangles. Their corners that are sites, or all sites, become the first nodes.

    `voids` gets the first link that is refused as the terrain lacks its ground.
    """

    def __init__(
        self,
        diagram: Diagram,
        rules: PlanarRules,
        voids: list[tuple[complex, complex]] | None = None,
        marked: Array | None = None,
    ) -> None:
        self.bound_outside = math.inf
        """What every plan that leaves the region costs at least."""
        self.hilltops: Any = None
        """Those of the whole study area, once a sampler has found them."""
        self.diagram = diagram
        self.rules = rules
        self.mesh = diagram.mesh
        mesh = self.mesh
        self.marked = mesh.open if marked is None else marked & mesh.open
        self.triangles = np.flatnonzero(self.marked)
        self.whole = len(self.triangles) == np.count_nonzero(mesh.open)
        corners = mesh.corner.reshape(-1, 3)[self.triangles]
        used = np.full(len(mesh.points), marked is None)
        used[corners] = True
        self.sites = np.flatnonzero(used & mesh.securable)
        self.node = np.full(len(mesh.points), -1, np.int32)
        """The node of each of the mesh's points, or -1."""
        self.node[self.sites] = np.arange(len(self.sites))
        self.price = rules.prices(diagram)[self.sites]
        self.thinnest = np.zeros(mesh.n_triangles + 1)
        self.thinnest[self.triangles] = mesh.thinnest[corners].min(axis=1)
        self.limits = Limits(rules, diagram.area, mesh.centre[self.triangles], voids)

    @cached_property
    def disks(self) -> Balls:
        return Balls(self.mesh.centre[self.triangles], self.mesh.radius[self.triangles])

    @cached_property
    def widest_beside(self) -> Array:
        """For each of its triangles, the largest radius of its own and the open ones beside it."""
        mesh = self.mesh
        around = np.append(mesh.radius * mesh.open, 0)
        beside = around[mesh.twin.reshape(-1, 3)[self.triangles] // 3].max(axis=1, initial=0)
        widest = np.zeros(len(mesh.radius))
        widest[self.triangles] = np.maximum(mesh.radius[self.triangles], beside)
        return widest

    @cached_property
    def is_at_its_edge(self) -> Array:
        """Mark those of its triangles that lie beside one that it lacks."""
        twin = self.mesh.twin.reshape(-1, 3)[self.triangles]
        marks = np.zeros(len(self.marked), bool)
        marks[self.triangles] = ((twin >= 0) & ~self.marked[twin // 3]).any(axis=1)
        return marks

    @cached_property
    def boundary(self) -> Land:
        return Land(self.diagram.toolkit, parcels_of(self.diagram.area.region))

    @cached_property
    def links(self) -> tuple[Array, Array]:
        """The pairs of sites that are linked within the limits, each pair once."""
        mesh = self.mesh
        edge = np.append(edges_of(self.triangles), mesh.spans)
        twin = mesh.twin[edge]
        p = self.node[mesh.corner[edge]]
        q = self.node[mesh.corner[twin]]
        once = (edge < twin) | ~self.marked[twin // 3]
        k = np.flatnonzero(mesh.door[edge] & once & (p >= 0) & (q >= 0))
        if self.limits.tests:
            at_boundary = ~mesh.open[twin[k] // 3] | (mesh.across[edge[k]] == 3 * mesh.n_triangles)
            a, b = (mesh.points[mesh.corner[side[k]]] for side in (edge, twin))
            fixed = np.zeros(len(k))
            k = k[self.limits.allow(Trial(a, b, fixed, fixed, mesh.pencils(edge[k])), at_boundary)]
        return p[k], q[k]

    @cached_property
    def candidates(self) -> Array:
        """Some of the rules' candidates within the area, among them all in a disk here."""
        found = np.full(len(self.rules.candidates), 2 * len(self.triangles) > self.mesh.n_triangles)
        if not found.all():
            found[self.disks.meeting(self.rules.candidate_balls)[1]] = True
        found = np.flatnonzero(found)
        points = self.rules.candidates[found]
        return found[self.diagram.area.covers(points) & ~self.rules.spare.holds(points)]


class SearchRegions:
    """The free waves from both ends: no corridor under rules can be ahead of them."""

    def __init__(self, whole: SearchRegion, start: End, end: End) -> None:
        self._whole = whole
        self.diagram = diagram = whole.diagram
        self.ends = (start, end)
        self.waves = [Wave(diagram.mesh, one) for one in self.ends]
        self.stride = Limits(whole.rules, diagram.area, diagram.sites).stride

    def fewest_hops(self, progress: Progress) -> int | None:
        """Find how many hops any corridor between the ends takes, if the wave arrives."""
        start, end = self.ends
        hops = hops_to(self.waves[0], Goal(self.diagram.mesh, end), progress)
        return hops and max(hops, math.ceil(abs(end.point - start.point) / self.stride - 1e-9))

    def within(self, hops: float, progress: Progress) -> SearchRegion:
        """A search region that holds every corridor of at most this many hops."""
        mesh = self.diagram.mesh
        total = np.zeros(self.diagram.mesh.n_triangles + 1)
        if hops > 2 * mesh.n_triangles and self.stride == np.inf:
            return self._whole
        for wave in self.waves:
            while wave.round <= hops and not wave.spent:
                wave.advance()
                progress(0.0)
            rounds = np.append(wave.triangle_rounds(), [0])  # And the wall's.
            total = total + np.where(rounds > 0, rounds, np.inf)
        # A disk that holds a site is reached in the round after it, at the latest.
        marked = total <= hops + 2
        way = sum(abs(mesh.centre - end.point) for end in self.ends) - 2 * mesh.radius
        marked &= way <= hops * self.stride
        region = SearchRegion(self.diagram, self._whole.rules, self._whole.limits.voids, marked)
        spent = all(wave.spent for wave in self.waves)
        region.whole |= spent and len(region.triangles) == np.count_nonzero(
            mesh.open & (total < np.inf)
        )
        return region
