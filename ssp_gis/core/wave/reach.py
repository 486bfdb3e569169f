"""One wave over the whole map, and the questions that it answers."""

from __future__ import annotations

from functools import cached_property
from typing import Callable

import numpy as np

from ..common.arrays import NONE, Array, as_xy, best_of_each, computable
from ..common.errors import NoCorridorError
from ..common.language import tr
from ..common.progress import Progress, part, silent
from ..earth.round_trip import check_sample
from ..ground.diagram import Diagram, Place
from ..ground.mesh import End
from ..ground.sites import spatial_order
from ..ground.snapping import nearest_sites
from ..triangulation.halfedges import edges_of
from .baseline import Baseline
from .corridor import opened, solve
from .leg import finish_leg
from .narrow import widened
from .solution import Solution, checked
from .wave import UNREACHED, Goal, Wave
from .window import Window

_BATCH = 1 << 15


class Spread:
    """A wave and a baseline from one end, on one diagram."""

    def __init__(
        self, diagram: Diagram, source: End, enough: Callable[[Wave], object], progress: Progress
    ) -> None:
        progress(0.0)
        self.diagram = diagram
        self.mesh = diagram.mesh
        self.wave = wave = Wave(self.mesh, source)
        while not (wave.spent or enough(wave)):
            wave.advance()
            progress(0.4 + 0.6 * wave.n_reached / self.mesh.n_triangles)
        self.baseline = Baseline(self.mesh, source)
        self.needed = True
        """Whether it answers for any site."""
        self.site_hops = np.minimum(wave.site_hops(), self.baseline.hops)
        self.site_hops[~self.mesh.securable] = UNREACHED

    def counts(self, points: Array, sites: Array | None) -> Array:
        """Hops and baseline hops, as two columns; the second only if the points are these sites."""
        counts = np.full((len(points), 2), UNREACHED)
        if sites is not None:
            counts[:, 0] = self.site_hops[sites]
            counts[:, 1] = self.baseline.hops[sites]
        elif len(points):
            order = spatial_order(points)
            for batch in np.array_split(order, len(order) // _BATCH + 1):
                counts[batch, 0] = self._hops_at(points[batch])
        return counts

    @cached_property
    def _index(self) -> tuple[Array, Array]:
        """The round and position of the first front disk on each edge."""
        mesh = self.mesh
        when = np.zeros(3 * mesh.n_triangles, np.int32)
        at = np.zeros(3 * mesh.n_triangles)
        for now, front in reversed(list(enumerate(self.wave.fronts()))):
            when[front.edge] = now
            at[front.edge] = front.at
        return when, at

    def _hops_at(self, points: Array) -> Array:
        """Find the first round in which a disk holds each point, or `UNREACHED`."""
        mesh = self.mesh
        (when, at) = self._index
        gap, nearest = mesh.tree.query(as_xy(points))
        owner, triangle, thinnest = mesh.holding(points, nearest)
        rounds = self.wave.triangle_rounds()[triangle]
        rounds = np.where(rounds > 0, rounds, UNREACHED)
        edge = edges_of(triangle)
        k = np.flatnonzero(when[edge])
        edge = edge[k]
        of = owner[k // 3]
        pencils = mesh.pencils(edge)
        centre = pencils.middle + at[edge] * pencils.normal
        radius = np.hypot(pencils.half, at[edge])
        holds = radius - abs(centre - points[of]) > thinnest[of]
        owner = np.append(owner, of[holds])
        rounds = np.append(rounds, when[edge[holds]])
        soonest = best_of_each(owner, -rounds)
        hops = np.full(len(points), UNREACHED)
        hops[owner[soonest]] = rounds[soonest]
        site = np.where(gap <= self.diagram.snap, nearest, -1)
        by_guard = site >= mesh.n_sites  # It may be nearer than a site that is near enough.
        site[by_guard] = [self.diagram.at(point).site for point in points[by_guard]]
        hops[abs(points - self.wave.source.point) <= self.diagram.snap] = 0
        hops[site >= 0] = self.site_hops[site[site >= 0]]
        return hops


class Reach:
    """The hops from one start to everywhere. `UNREACHED` stands for no way within `max_hops`.

    Where the wave does not get through, it does as `solve` does, and so gives the same answer.
    """

    def __init__(
        self,
        diagram: Diagram,
        start: Place,
        max_hops: int | None,
        progress: Progress,
        wanted: Array | None = None,
    ) -> None:
        self.diagram = diagram
        self.start = start
        self.max_hops = max_hops
        self.source = diagram.end(start, tr("start"))
        self._progress = progress
        self._limit = UNREACHED - 1 if max_hops is None else max_hops
        self._wanted = wanted
        self.land = diagram.area.parts_at(self.source.point)
        self.planes: list[Reach] = []
        """The same reach in other planes, which hold the spot of the globe that this one lacks."""
        self.spreads = [Spread(diagram, self.source, self._enough, progress)]
        """Each has finer guards than the last, and answers for what that does not reach."""
        if not self.spreads[0].wave.n_reached:
            shut = diagram.mesh.shut_in(np.array([self.source.point]))
            first, [source] = opened(diagram, [self.source], shut)
            self.spreads = [Spread(first, source, self._enough, progress)]
        wanted = np.arange(len(diagram.row_of_site)) if wanted is None else wanted
        self.site_counts = self._counts(diagram.sites[wanted], wanted)
        """For each wanted site, the hops and the baseline hops."""
        self._progress = silent

    def _enough(self, wave: Wave) -> object:
        """Tell whether the wave may stop: it has reached the wanted sites, or passed the limit."""
        if self._wanted is not None:
            return (wave.hops_to_sites(self._wanted) >= 0).all()
        # One round more holds the sites whose cells the last cuts into. In a polygon, only the
        # whole wave can tell what is far from what is cut off.
        return wave.round > self._limit and self.diagram.area.padding

    def last_round(self, spread: Spread) -> int:
        return min(int(spread.wave.triangle_rounds().max()), self._limit)

    def add_plane(self, other: Reach) -> None:
        self.planes.append(other)
        theirs = other.site_counts[other.diagram.site_of_row[self.diagram.row_of_site]]
        self.site_counts = np.minimum(self.site_counts, theirs)

    def hops_from_crs(self, given: Array, crs: str | None) -> Array:
        """Count the hops as `hops_to` does, to points in the user's own coordinates."""
        self.diagram.confirm_sites()
        points = self.diagram.project(given, crs)
        hops = self.hops_to(points)
        check_sample(self.diagram.ground, given[hops < UNREACHED], crs, points[hops < UNREACHED])
        return np.min([hops, *(other.hops_from_crs(given, crs) for other in self.planes)], axis=0)

    def hops_to(self, points: Array) -> Array:
        """The hops to a site at each planar location, from the disks that hold it."""
        hops = np.full(len(points), UNREACHED)
        inside = np.flatnonzero(computable(points))
        points = points.copy()
        nearest = nearest_sites(self.diagram.ground, self.diagram.sites, points[inside])
        points[inside[nearest.is_meant]] = self.diagram.sites[nearest.site[nearest.is_meant]]
        inside = inside[self.diagram.area.covers(points[inside])]
        hops[inside] = self._counts(points[inside], None)[:, 0]
        return hops

    def _counts(self, points: Array, sites: Array | None) -> Array:
        """Hops and baseline hops. What the wave missed is tried again with closer guards."""
        diagram = self.diagram
        counts = self.spreads[0].counts(points, sites)
        apart = (
            np.zeros(len(points), bool) if self.land is diagram.area else ~self.land.covers(points)
        )
        counts[apart] = UNREACHED  # A wave can slip through a point where two parts touch.
        lost = np.flatnonzero((counts[:, 0] == UNREACHED) & ~apart)
        lost = lost if sites is None else lost[diagram.securable[sites[lost]]]
        if len(lost):
            shut = diagram.mesh.shut_in(points[lost])
            far = lost[~shut] if not diagram.area.padding else NONE
            depth = 1
            while len(far) and (spread := self._spread(depth)):
                counts[far] = spread.counts(points[far], None if sites is None else sites[far])
                spread.needed |= sites is not None and (counts[far, 0] < UNREACHED).any()
                far = far[counts[far, 0] == UNREACHED]
                depth = depth + 1
            alone = np.append(lost[shut], far)
            counts[alone] = self._one_by_one(points[alone])
        counts[counts[:, 0] > self._limit, 0] = UNREACHED
        return counts

    def _spread(self, depth: int) -> Spread | None:
        """Return the spread with guards refined `depth` times, or None if that is too fine."""
        last = self.spreads[-1]
        if depth == len(self.spreads) and last.diagram.can_be_finer:
            report = part(self._progress, 1, 1)
            self.spreads.append(
                Spread(last.diagram.finer(), last.wave.source, self._enough, report)
            )
            self.spreads[-1].needed = False
        return self.spreads[depth] if depth < len(self.spreads) else None

    def _one_by_one(self, points: Array) -> Array:
        """Solve for each point alone. If one is cut off, skip all the points that it reaches."""
        counts = np.full((len(points), 2), UNREACHED)
        waiting = np.ones(len(points), bool)
        for k, point in enumerate(points):
            if waiting[k]:
                end = self.diagram.at(point)
                try:
                    found = solve(self.diagram, [self.source, end], 0, part(self._progress, 1, 1))
                except NoCorridorError:
                    beyond = Spread(self.diagram, end, lambda _: False, silent)
                    waiting &= beyond.counts(points, None)[:, 0] == UNREACHED
                else:
                    counts[k, 0] = found.route.chain.hops
                    counts[k, 1] = found.baseline.chain.hops if found.baseline else UNREACHED
        return counts

    def solution_to(self, end: End) -> Solution:
        """Find the corridor to an end, from the wave already grown if that holds it."""
        diagram = self.diagram
        spread = self.spreads[0]
        hops = int(spread.counts(np.array([end.point]), None)[0, 0])
        if hops <= self._limit and spread.diagram is diagram:
            goal = Goal(spread.mesh, end)
            leg = finish_leg(Window(diagram), spread.wave, goal, hops, spread.baseline, silent)
            if isinstance(solution := checked(diagram, [leg], leg.baseline), Solution):
                return widened(solution, 0.0)
        return solve(diagram, [self.source, end])


def hop_counts(diagram: Diagram, origin: int, destinations: Array) -> Array:
    """Hops and baseline hops from one row to others, as two columns, or `UNREACHED`."""
    counts = np.full((len(destinations), 2), UNREACHED)
    sites = diagram.site_of_row[destinations]
    inside = diagram.securable[sites] & diagram.securable[diagram.site_of_row[origin]]
    if inside.any():
        counts[inside] = Reach(diagram, Place(origin), None, silent, sites[inside]).site_counts
    return counts
