"""One wave over the whole map, and the questions that it answers."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..arrays import Array, as_xy, best_of_each
from ..errors import NoCorridorError
from ..ground.diagram import Diagram, Place
from ..ground.mesh import End
from ..ground.sites import spatial_order
from ..ground.trip import check_sample
from ..language import tr
from ..progress import Progress, silent
from ..triangulation.halfedges import edges_of
from ..verify.doors import Strayed
from .baseline import Baseline
from .corridor import solve
from .leg import finish_leg
from .solution import Solution, checked
from .wave import UNREACHED, Goal, Wave
from .window import Window

_BATCH = 1 << 15


class Reach:
    """The hops from one start to everywhere. `UNREACHED` stands for no way within `max_hops`."""

    def __init__(
        self, diagram: Diagram, start: Place, max_hops: int | None, progress: Progress
    ) -> None:
        self.diagram, self.start, self.max_hops = diagram, start, max_hops
        source = diagram.end(start, tr("start"))
        progress(0.0)
        self.mesh = mesh = diagram.mesh
        self.wave = wave = Wave(mesh, source)
        self._limit = UNREACHED - 1 if max_hops is None else max_hops
        # One round more than asked for: it holds the sites whose cells the last round cuts into.
        while not wave.spent and wave.round <= self._limit:
            wave.advance()
            progress(0.4 + 0.6 * wave.n_reached / mesh.wall)
        self.last_round = min(int(wave.rounds[:-1].max()), self._limit)
        self.baseline = Baseline(mesh, source)
        hops = np.minimum(wave.site_hops(), self.baseline.hops)
        self.site_hops = np.where(mesh.securable & (hops <= self._limit), hops, UNREACHED)

    @cached_property
    def _index(self) -> tuple[Array, Array]:
        """The round and position of the first front disk on each edge."""
        mesh = self.mesh
        when, at = np.zeros(3 * mesh.wall, np.int32), np.zeros(3 * mesh.wall)
        for now, front in reversed(list(enumerate(self.wave.fronts))):
            when[front.edge], at[front.edge] = now, front.at
        return when, at

    def hops_from_crs(self, given: Array, crs: str | None) -> Array:
        """As `hops_to`, for the user's own coordinates."""
        self.diagram.confirm_sites()
        points = self.diagram.project(given, crs)
        hops = self.hops_to(points)
        check_sample(self.diagram.ground, given[hops < UNREACHED], crs, points[hops < UNREACHED])
        return hops

    def hops_to(self, points: Array) -> Array:
        """The hops to a site at each planar location, from the disks that hold it."""
        hops = np.full(len(points), UNREACHED)
        inside = np.flatnonzero(np.isfinite(points))
        inside = inside[self.diagram.area.covers(points[inside])]
        if len(inside):
            inside = inside[spatial_order(points[inside])]
        for first in range(0, len(inside), _BATCH):
            batch = inside[first : first + _BATCH]
            hops[batch] = self._hops_inside(points[batch])
        return np.where(hops <= self._limit, hops, UNREACHED)

    def _hops_inside(self, points: Array) -> Array:
        mesh, (when, at) = self.mesh, self._index
        gap, nearest = mesh.tree.query(as_xy(points))
        owner, triangle, grain = mesh.holding(points, nearest)
        rounds = self.wave.rounds[triangle]
        rounds = np.where(rounds > 0, rounds, UNREACHED)
        edge = edges_of(triangle)
        k = np.flatnonzero(when[edge])
        edge, of = edge[k], owner[k // 3]
        pencils = mesh.pencils(edge)
        centre, radius = (
            pencils.middle + at[edge] * pencils.normal,
            np.hypot(pencils.half, at[edge]),
        )
        holds = radius - abs(centre - points[of]) > grain[of]
        owner, rounds = np.append(owner, of[holds]), np.append(rounds, when[edge[holds]])
        soonest = best_of_each(owner, -rounds)
        hops = np.full(len(points), UNREACHED)
        hops[owner[soonest]] = rounds[soonest]
        on_site = (gap <= self.diagram.snap) & (nearest < mesh.n_sites)
        hops[on_site] = self.site_hops[nearest[on_site]]
        hops[abs(points - self.wave.source.point) <= self.diagram.snap] = 0
        return hops

    def solution_to(self, end: End) -> Solution:
        hops = int(self.hops_to(np.array([end.point]))[0])
        if hops == UNREACHED and self.max_hops is not None:
            raise NoCorridorError(
                tr("The end is not within {0} hops of the start. Raise max_hops.").format(
                    self.max_hops
                )
            )
        diagram = self.diagram
        if hops != UNREACHED:
            leg = finish_leg(
                Window(diagram), self.wave, Goal(self.mesh, end), hops, self.baseline, silent
            )
            try:
                return checked(diagram, [leg], leg.baseline)
            except Strayed as strayed:
                diagram = diagram.with_guards(
                    np.array([self.wave.source.point, end.point]), strayed.exits
                )
        return solve(diagram, [self.wave.source, end])


def hop_counts(diagram: Diagram, origin: int, destinations: Array) -> Array:
    """Hops and baseline hops between sites, as two columns, or `UNREACHED`."""
    counts = np.full((len(destinations), 2), UNREACHED)
    inside = diagram.securable[destinations] & diagram.securable[origin]
    if inside.any():
        mesh, source, wanted = (
            diagram.mesh,
            End(diagram.sites[origin], origin),
            destinations[inside],
        )
        wave = Wave(mesh, source)
        while not wave.spent and not wave.site_marks[wanted].all():
            wave.advance()
        existing = Baseline(mesh, source).hops[wanted]
        counts[inside] = np.column_stack([np.minimum(wave.site_hops()[wanted], existing), existing])
    return counts
