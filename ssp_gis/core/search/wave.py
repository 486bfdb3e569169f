"""The wavefront of tangent disks. See docs/method.md."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Array, best_of_each, distinct
from ..ground.mesh import End, Mesh
from ..triangulation.halfedges import edges_of, preceding
from .flood import Disks, flood, glance, slide

UNREACHED = np.iinfo(np.int32).max // 2

_PATIENCE = 200
"""Rounds for which a shrunken front may creep towards a gap too narrow for it."""


class Front(NamedTuple):
    """The farthest reached disk on each edge from a reached triangle to an unreached one."""

    edge: Array
    """The half-edge of the unreached triangle."""
    lane: Array
    at: Array
    centre: Array
    radius: Array
    parent: Array
    """The disk of the front before that this one overlaps, or ``~site`` if they meet at a site."""


class Guide(NamedTuple):
    """What a wave from the far end found, to keep this one on corridors of at most `limit` hops."""

    rounds: Array
    site_hops: Array
    slid: Array | None
    limit: int
    layers: list[Array] | None = None
    """The triangles that each round entered or cut into. Only for when no corridor is shorter."""

    def within(self, marked: Array) -> Guide:
        """For waves that are known to enter none but the marked triangles."""
        return self._replace(layers=self.layers and [t[marked.take(t)] for t in self.layers])


class _Stops(NamedTuple):
    edge: Array
    lane: Array
    parent: Array


_NO_FRONT = Front(NONE, NONE, np.zeros(0), np.zeros(0, complex), np.zeros(0), NONE)


class Wave:
    """All that can be reached from one end, a round at a time.

    Consecutive disks must overlap by `overlaps`, or meet at an existing site. Each value is a
    *lane*: a wave of its own, run in the same array operations. State is indexed by
    ``index * lanes + lane``, and is 0 until reached.
    """

    def __init__(
        self,
        mesh: Mesh,
        source: End,
        overlaps: Sequence[float] | Array = (0.0,),
        guide: Guide | None = None,
    ) -> None:
        self.mesh, self.source, self.guide = mesh, source, guide
        self.overlaps = np.asarray(overlaps, float)
        self.lanes = lanes = len(self.overlaps)
        counter = np.uint16 if guide is not None and guide.limit < 65_000 else np.int32
        self.rounds: Array = np.zeros((mesh.wall + 1) * lanes, counter)
        self.rounds[mesh.wall * lanes :] = 1
        self.site_marks: Array = np.zeros(len(mesh.points) * lanes, counter)
        """One more than the hops to each point."""
        self.parent = np.empty(mesh.wall if lanes == 1 else 0, np.int32)
        """For each triangle of a single lane, as `Front.parent`."""
        self.round = self.n_reached = self._last_gain = 0
        self.front = _NO_FRONT
        self.fronts = [_NO_FRONT]
        """The front of every round of a single lane."""
        self._touched = [[NONE]]
        """For each round, the states that it entered or cut into."""
        self.new_sites = self._late_sites = NONE
        if source.site >= 0:
            self._mark_sites(source.site * lanes + np.arange(lanes))

    @property
    def spent(self) -> bool:
        """Whether another round would reach nothing."""
        waiting = len(self.front.edge) + len(self.new_sites) + len(self._late_sites)
        return self.round > 0 and (not waiting or self.round - self._last_gain > _PATIENCE)

    def advance(self) -> None:
        """Grow the reached region by one hop."""
        self.round += 1
        self._touched.append([])
        if self.round == 1 and self.source.site < 0:
            disks, entered, stops = self._from_location()
        else:
            disks, entered, stops = self._from_front()
        sites = [self._corners(entered), self._late_sites]
        stops = self._through_sites(stops, sites)
        self._mark_sites(np.concatenate(sites))
        self.front = front = self._farthest(stops, disks)
        self._touched[-1].append(front.edge // 3 * self.lanes + front.lane)
        if self.lanes == 1:
            self.fronts.append(self.front)

    def _from_location(self) -> tuple[Disks, Array, _Stops]:
        """The first round from where no site stands: the disks that hold that location."""
        mesh, point, every = self.mesh, self.source.point, np.arange(self.lanes)
        around, grain = mesh.around(point)
        room = grain + self.overlaps / 2 * self.source.movable
        depth = mesh.radius[around] - abs(mesh.centre[around] - point)
        k, lane = np.nonzero(depth[:, None] > room)
        entered = self._enter(around[k] * self.lanes + lane, lane)
        disks = Disks(np.full(self.lanes, point), -room, every)
        return disks, entered, self._exits(around[k], lane, lane)

    def _from_front(self) -> tuple[Disks, Array, _Stops]:
        mesh, front = self.mesh, self.front
        p, q = mesh.corner.take(front.edge), mesh.corner.take(mesh.twin.take(front.edge))
        shrink = np.minimum(mesh.grain.take(p), mesh.grain.take(q)) + self.overlaps.take(front.lane)
        disks = Disks(front.centre, front.radius - shrink, front.lane)
        work, guide, trail = (mesh, front.edge, disks, self.rounds, self.lanes), self.guide, None
        if guide is not None and guide.layers is not None and mesh.convex:
            trail = glance(*work, guide.layers[guide.limit + 1 - self.round])
        trail = trail or flood(*work)
        entries = trail.entered.nonzero()[0]
        if guide is not None and self.lanes == 1:
            # The last entry becomes the parent. Let geometry choose it, not the mesh's numbering.
            disk, centre = trail.disk.take(entries), mesh.centre.take(trail.state.take(entries))
            depth = disks.radius.take(disk) - abs(disks.centre.take(disk) - centre)
            entries = entries.take(depth.argsort())
        entered = self._enter(trail.state.take(entries), trail.disk.take(entries))
        stops = (self.rounds.take(trail.state) == 0).nonzero()[0]
        disk = trail.disk.take(stops)
        return disks, entered, _Stops(trail.edge.take(stops), front.lane.take(disk), disk)

    def _through_sites(self, stops: _Stops, sites: list[Array]) -> _Stops:
        """Enter what is left around the sites of the last round: a secured site needs no overlap.

        Adds the sites that this reaches to `sites`, and returns the stops that still stand.
        """
        mesh, lanes = self.mesh, self.lanes
        self._late_sites = NONE
        site, lane = np.divmod(self._pivots(stops), lanes)
        if not len(site):
            return stops
        owner, edge = mesh.star(site)
        triangle = edge // 3
        state = triangle * lanes + lane.take(owner)
        left = ((self.rounds.take(state) == 0) & mesh.open.take(triangle)).nonzero()[0]
        if not len(left):
            return stops
        edge, triangle, owner = edge[left], triangle[left], owner[left]
        lane, parent = lane[owner], ~site[owner]
        self._enter(state[left], parent)
        spokes = np.concatenate([edge, mesh.twin[preceding(edge)]])
        both = np.concatenate([lane, lane])
        neighbour = mesh.corner[mesh.twin[spokes]].astype(np.intp) * lanes + both
        linked = mesh.door[spokes]
        sites.append(neighbour[linked])
        if not linked.all():
            # Cells that meet only at a corner need a site between them, in their common disk.
            roomy = np.tile(2 * mesh.radius[triangle], 2) > self.overlaps[both]
            self._late_sites = neighbour[roomy & ~linked]
        exits = self._exits(triangle, lane, parent)
        standing = self.rounds.take(stops.edge // 3 * lanes + stops.lane) == 0
        return _Stops(*(np.concatenate([old[standing], new]) for old, new in zip(stops, exits)))

    def _pivots(self, stops: _Stops) -> Array:
        """The sites of the last round around which something may be left."""
        if self.guide is not None or self.lanes > 1 or self.overlaps[0] or self.round == 1:
            return self.new_sites
        # A full flood goes right round a site unless it stops on one of its edges, or at a wall.
        mesh = self.mesh
        ends = mesh.corner.take(np.append(stops.edge, mesh.twin.take(stops.edge)))
        ends = ends[self.site_marks.take(ends) == self.round]
        walled = self.new_sites[mesh.walled.take(self.new_sites)]
        return distinct(np.append(ends[mesh.securable.take(ends)], walled))

    def _enter(self, state: Array, parent: Array) -> Array:
        if self.lanes == 1:
            self.parent[state] = parent
        state = _stamp(self.rounds, state, self.round)
        if len(state):
            self.mesh.check_window(state // self.lanes)
            self._touched[-1].append(state)
            self.n_reached += len(state)
            self._last_gain = self.round
        return state

    def _exits(self, triangle: Array, lane: Array, parent: Array) -> _Stops:
        edge = self.mesh.across[edges_of(triangle)].astype(np.intp)
        lane, parent = lane.repeat(3), parent.repeat(3)
        outward = self.rounds[edge // 3 * self.lanes + lane] == 0
        return _Stops(edge[outward], lane[outward], parent[outward])

    def _corners(self, state: Array) -> Array:
        corners = self.mesh.corner.reshape(-1, 3)
        if self.lanes == 1:
            return corners.take(state, axis=0).ravel()
        triangle, lane = np.divmod(state, self.lanes)
        return (corners.take(triangle, axis=0).astype(np.intp) * self.lanes + lane[:, None]).ravel()

    def _mark_sites(self, state: Array) -> None:
        state = _stamp(self.site_marks, state[self.site_marks.take(state) == 0], self.round + 1)
        site = state // self.lanes
        useful = self.mesh.securable.take(site)
        if self.guide is not None:
            useful &= self.guide.site_hops.take(site) <= self.guide.limit - self.round
        self.new_sites = state[useful]

    def _farthest(self, stops: _Stops, disks: Disks) -> Front:
        """Slide the disk of each stop, and keep the farthest on each edge."""
        mesh, guide = self.mesh, self.guide
        edge, lane, parent = stops
        mesh.check_window(edge // 3)
        pencils = mesh.pencils(edge)
        at = pencils.low
        if len(disks.centre):
            centre, radius = (column.take(parent, mode="clip") for column in disks[:2])
            at = np.where(parent < 0, at, slide(pencils, centre, radius))
        keep = best_of_each(edge * self.lanes + lane, at)
        radius = np.hypot(pencils.half.take(keep), at.take(keep))
        useful = radius > 0.5005 * self.overlaps.take(lane.take(keep))
        if guide is not None:
            useful &= self._on_course(guide, edge.take(keep), at.take(keep))
        keep = keep[useful]
        at = at.take(keep)
        centre = pencils.middle.take(keep) + at * pencils.normal.take(keep)
        return Front(
            edge.take(keep), lane.take(keep), at, centre, radius[useful], parent.take(keep)
        )

    def _on_course(self, guide: Guide, edge: Array, at: Array) -> Array:
        """Mark the front disks that the wave from the far end reached in time."""
        due, twin = guide.limit + 1 - self.round, self.mesh.twin.take(edge)
        met = guide.rounds.take(edge // 3) <= due
        if guide.slid is not None:
            met &= at + guide.slid.take(twin) >= 0
        return met | (guide.rounds.take(twin // 3) <= due)

    def keep_lanes(self, kept: Array) -> None:
        """Stop every lane that is not marked."""
        self.front = Front(*(column[kept[self.front.lane]] for column in self.front))
        self.new_sites = self.new_sites[kept[self.new_sites % self.lanes]]

    def site_hops(self, lane: int = 0) -> Array:
        """The hops to each point so far, or `UNREACHED`."""
        marks = self.site_marks[lane :: self.lanes].astype(np.int32)
        return np.where(marks > 0, marks - 1, np.int32(UNREACHED))

    def as_guide(self, limit: int, lane: int = 0, *, fewest: bool = False) -> Guide:
        """Say `fewest` if no corridor is shorter than `limit`."""
        rounds = self.rounds[lane :: self.lanes].astype(np.int32)
        rounds[rounds == 0] = UNREACHED
        slid = None
        if self.guide is None:
            slid = np.full(3 * self.mesh.wall, np.inf)
            for front in self.fronts[: limit + 1]:
                slid[front.edge] = front.at
        layers = self._layers(lane) + [NONE] * (limit - self.round) if fewest else None
        return Guide(rounds, self.site_hops(lane), slid, limit, layers)

    def _layers(self, lane: int) -> list[Array]:
        layers = [np.concatenate(parts) for parts in self._touched]
        if self.lanes == 1:
            return layers
        return [state[state % self.lanes == lane] // self.lanes for state in layers]


def _stamp(marks: Array, index: Array, value: int) -> Array:
    """Set `marks` at `index`, and return the indices without repeats."""
    index = index.astype(np.intp, copy=False)
    if len(index) < 65_000:  # Each repeat overwrites the last one's ticket: no need to sort.
        marks[index] = ticket = np.arange(len(index), dtype=marks.dtype)
        index = index[marks.take(index) == ticket]
    else:
        index = distinct(index)
    marks[index] = value
    return index


class Goal:
    """An end that waves are heading for."""

    def __init__(self, mesh: Mesh, end: End) -> None:
        self.end = end
        self.around, self.grain = mesh.around(end.point) if end.site < 0 else (NONE, 0.0)
        self.depth = mesh.radius[self.around] - abs(mesh.centre[self.around] - end.point)

    def room(self, wave: Wave) -> Array:
        """How deep the end must lie in the last disk, in each lane."""
        return self.grain + wave.overlaps / 2 * self.end.movable

    def reached(self, wave: Wave) -> Array:
        """Mark the lanes that have arrived, checking the front of this round only."""
        if self.end.site >= 0:
            return wave.site_marks.reshape(-1, wave.lanes)[self.end.site] > 0
        room, front = self.room(wave), wave.front
        entered = wave.rounds.reshape(-1, wave.lanes)[self.around] > 0
        arrived: Array = np.asarray((entered & (self.depth[:, None] > room)).any(axis=0))
        holds = front.radius - abs(front.centre - self.end.point) > room[front.lane]
        arrived[front.lane[holds]] = True
        return arrived
