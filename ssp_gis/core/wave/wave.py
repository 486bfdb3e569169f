"""The wavefront of tangent disks. See docs/method.md."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import NONE, Array, best_of_each, distinct
from ..ground.mesh import End, Mesh
from ..triangulation.halfedges import edges_of, preceding
from .flood import Disks, flood, flood_by_pairs, slide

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
        door: float = 0.0,
    ) -> None:
        """A lane's doors between existing sites must be half its overlap wide, up to `door`."""
        self.mesh = mesh
        self.source = source
        self.guide = guide
        self.overlaps = np.asarray(overlaps, float)
        self._doors = np.minimum(self.overlaps / 2, door) if door else None
        self.lanes = lanes = len(self.overlaps)
        counter = np.uint16 if guide is not None and guide.limit < 65_000 else np.int32
        self._rounds: Array = np.zeros((mesh.n_triangles + 1) * lanes, counter)
        self._rounds[mesh.n_triangles * lanes :] = 1
        self._site_marks: Array = np.zeros(len(mesh.points) * lanes, counter)
        """One more than the hops to each point."""
        self._parent = np.empty(mesh.n_triangles if lanes == 1 else 0, np.int32)
        """For each triangle of a single lane, as `Front.parent`."""
        self.round = self.n_reached = self._last_gain = 0
        self.front = _NO_FRONT
        self._fronts = [_NO_FRONT]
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
        disks = None
        entered = NONE
        stops = _Stops(NONE, NONE, NONE)
        if self.round == 1 and self.source.site < 0:
            disks, entered, stops = self._from_location()
        elif len(self.front.edge):
            disks, entered, stops = self._from_front()
        sites = [self._corners(entered), self._late_sites]
        stops = self._through_sites(stops, sites)
        self._mark_sites(np.concatenate(sites))
        self.front = front = self._farthest(stops, disks)
        self._touched[-1].append(self._state(front.edge // 3, front.lane))
        if self.lanes == 1:
            self._fronts.append(self.front)

    def _state(self, index: Array, lane: Array) -> Array:
        return index if self.lanes == 1 else index * self.lanes + lane

    def _from_location(self) -> tuple[Disks, Array, _Stops]:
        """The first round from where no site stands: the disks that hold that location."""
        mesh = self.mesh
        point = self.source.point
        every = np.arange(self.lanes)
        around, thinnest = mesh.around(point)
        room = thinnest + self.overlaps / 2 * self.source.movable
        depth = mesh.radius[around] - abs(mesh.centre[around] - point)
        k, lane = np.nonzero(depth[:, None] > room)
        entered = self._enter(around[k] * self.lanes + lane, lane)
        disks = Disks(np.full(self.lanes, point), -room, every)
        return disks, entered, self._standing(*self._exits(around[k], lane, lane))

    def _from_front(self) -> tuple[Disks, Array, _Stops]:
        """Flood from the front: its shrunken disks, the triangles entered, and where it stops."""
        mesh = self.mesh
        front = self.front
        p = mesh.corner.take(front.edge)
        q = mesh.corner.take(mesh.twin.take(front.edge))
        shrink = np.minimum(mesh.thinnest.take(p), mesh.thinnest.take(q)) + self.overlaps.take(
            front.lane
        )
        disks = Disks(front.centre, front.radius - shrink, front.lane)
        work = (mesh, front.edge, disks, self._rounds, self.lanes)
        guide = self.guide
        trail = None
        if guide is not None and guide.layers is not None and mesh.convex:
            trail = flood_by_pairs(*work, guide.layers[guide.limit + 1 - self.round])
        trail = trail or flood(*work, shallow=guide is None)
        entered = trail.entered
        disk = trail.entrant
        if guide is not None and self.lanes == 1:
            # The last entry becomes the parent. Let geometry choose it, not the mesh's numbering.
            order = (disks.radius[disk] - abs(disks.centre[disk] - mesh.centre[entered])).argsort()
            entered = entered[order]
            disk = disk[order]
        entered = self._enter(entered, disk)
        return disks, entered, self._standing(trail.edge, front.lane[trail.disk], trail.disk)

    def _through_sites(self, stops: _Stops, sites: list[Array]) -> _Stops:
        """Enter what is left around the sites of the last round: a secured site needs no overlap.

        Adds the sites that this reaches to `sites`, and returns the stops that still stand.
        """
        mesh = self.mesh
        guide = self.guide
        pivots = self._pivots(stops)
        self._late_sites = NONE
        if not len(pivots):
            return stops
        site, lane = np.divmod(pivots, self.lanes)
        owner, edge = mesh.star(site)
        triangle = edge // 3
        lane = lane[owner]
        state = self._state(triangle, lane)
        wanted = mesh.open[triangle]
        if guide is not None and guide.layers is not None and mesh.convex:  # As `flood_by_pairs`.
            wanted &= guide.rounds[triangle] <= guide.limit + 1 - self.round
        left = ((self._rounds[state] == 0) & wanted).nonzero()[0]
        if not len(left):
            return stops
        edge = edge[left]
        triangle = triangle[left]
        lane = lane[left]
        parent = ~site[owner[left]]
        self._enter(state[left], parent)
        spokes = np.concatenate([edge, mesh.twin[preceding(edge)]])
        both = np.concatenate([lane, lane])
        neighbour = self._state(mesh.corner[mesh.twin[spokes]].astype(np.intp), both)
        linked = self.passes(spokes, both)
        sites.append(neighbour[linked])
        if not linked.all():
            # Cells with no such door need a site between them, in their common disk.
            roomy = np.tile(2 * mesh.radius[triangle], 2) > self.overlaps[both]
            self._late_sites = neighbour[roomy & ~linked]
        exits = self._exits(triangle, lane, parent)
        return self._standing(*map(np.concatenate, zip(stops, exits)))

    def passes(self, edge: Array, lane: Array | int = 0) -> Array:
        """Mark the edges whose two sites have a door that is wide enough for a lane."""
        if self._doors is None:
            return self.mesh.door[edge]
        return self.mesh.door[edge] & (self.mesh.widths(edge) >= self._doors[lane])

    def _pivots(self, stops: _Stops) -> Array:
        """The sites of the last round around which something may be left."""
        if self.guide is not None or self.lanes > 1 or self.overlaps[0] or self.round == 1:
            return self.new_sites
        # A full flood goes right round a site unless it stops on an edge from it, or at a wall.
        mesh = self.mesh
        ends = mesh.corner.take(stops.edge)
        ends = ends[self._site_marks.take(ends) == self.round]
        ends = np.concatenate([ends, self.new_sites[mesh.walled[self.new_sites]]])
        return distinct(ends[mesh.securable[ends]]) if len(ends) else ends

    def _enter(self, state: Array, parent: Array) -> Array:
        """Mark triangles as entered in this round, from these parents. Return them, each once."""
        if self.lanes == 1:
            self._parent[state] = parent
        state = _stamp(self._rounds, state, self.round)
        if len(state):
            self.mesh.check_window(state // self.lanes)
            self._touched[-1].append(state)
            self.n_reached += len(state)
            self._last_gain = self.round
        return state

    def _exits(self, triangle: Array, lane: Array, parent: Array) -> _Stops:
        edge = self.mesh.across[edges_of(triangle)].astype(np.intp)
        return _Stops(edge, lane.repeat(3), parent.repeat(3))

    def _standing(self, edge: Array, lane: Array, parent: Array) -> _Stops:
        """The stops before triangles that are still unreached."""
        keep = (self._rounds[self._state(edge // 3, lane)] == 0).nonzero()[0]
        return _Stops(edge[keep], lane[keep], parent[keep])

    def _corners(self, state: Array) -> Array:
        """Return the states of the three corner points of each of these triangle states."""
        corners = self.mesh.corner.reshape(-1, 3)
        if self.lanes == 1:
            return corners.take(state, axis=0).ravel().astype(np.intp)
        triangle, lane = np.divmod(state, self.lanes)
        return self._state(corners.take(triangle, axis=0).ravel().astype(np.intp), lane.repeat(3))

    def _mark_sites(self, state: Array) -> None:
        """Record the hops to points that are newly reached, and put the useful in `new_sites`."""
        fresh = (self._site_marks[state] == 0).nonzero()[0]
        state = _stamp(self._site_marks, state[fresh], self.round + 1)
        site = state if self.lanes == 1 else state // self.lanes
        useful = self.mesh.securable[site]
        if self.guide is not None:
            useful &= self.guide.site_hops[site] <= self.guide.limit - self.round
        self.new_sites = state[useful]

    def _farthest(self, stops: _Stops, disks: Disks | None) -> Front:
        """Slide the disk of each stop, and keep the farthest on each edge."""
        mesh = self.mesh
        guide = self.guide
        least = None
        mesh.check_window(stops.edge // 3)
        if guide is not None:
            stops, least = self._on_course(guide, stops)
        edge, lane, parent = stops
        pencils = mesh.pencils(edge)
        at = pencils.low
        if disks is not None:
            centre, radius = (column.take(parent, mode="clip") for column in disks[:2])
            at = np.where(parent < 0, at, slide(pencils, centre, radius))
        keep = best_of_each(self._state(edge, lane), at)
        radius = np.hypot(pencils.half[keep], at[keep])
        useful = radius > 0.5005 * self.overlaps[lane[keep]]
        if least is not None:
            useful &= (at >= least)[keep]
        keep = keep[useful]
        at = at[keep]
        centre = pencils.middle[keep] + at * pencils.normal[keep]
        return Front(edge[keep], lane[keep], at, centre, radius[useful], parent[keep])

    def _on_course(self, guide: Guide, stops: _Stops) -> tuple[_Stops, Array | None]:
        """The stops on pencils that the guide reached in time, and how far each must slide."""
        due = guide.limit + 1 - self.round
        twin = self.mesh.twin[stops.edge].astype(np.intp)
        behind = guide.rounds[twin // 3] <= due
        met = (behind | (guide.rounds[stops.edge // 3] <= due)).nonzero()[0]
        stops = _Stops(stops.edge[met], stops.lane[met], stops.parent[met])
        if guide.slid is None:
            return stops, None
        return stops, np.where(behind[met], -np.inf, -guide.slid[twin[met]])

    def keep_lanes(self, kept: Array) -> None:
        """Stop every lane that is not marked."""
        self.front = Front(*(column[kept[self.front.lane]] for column in self.front))
        self.new_sites = self.new_sites[kept[self.new_sites % self.lanes]]

    def triangle_rounds(self, lane: int = 0) -> Array:
        """The round in which each triangle was entered, or 0. Do not write to it."""
        return self._rounds[lane : self.mesh.n_triangles * self.lanes : self.lanes]

    def entered(self, triangles: Array) -> Array:
        """Mark which of these triangles each lane has entered, with a column for each lane."""
        return self._rounds.reshape(-1, self.lanes)[triangles] > 0

    def hops_to_sites(self, sites: Array | int) -> Array:
        """Return the hops so far to each of these sites, or -1, with a column for each lane."""
        return self._site_marks.reshape(-1, self.lanes)[sites].astype(np.int32) - 1

    def fronts(self, last: int | None = None) -> list[Front]:
        """The fronts of a single lane by round, from the empty one of round 0 up to `last`."""
        return self._fronts[: None if last is None else last + 1]

    def front_of(self, now: int) -> Front:
        """The front of one round of a single lane. It is empty after the last."""
        return self._fronts[now] if now < len(self._fronts) else _NO_FRONT

    def parent_of(self, triangle: int) -> int:
        """What entered this triangle of a single lane, as in `Front.parent`."""
        return int(self._parent[triangle])

    def site_hops(self, lane: int = 0) -> Array:
        """The hops to each point so far, or `UNREACHED`."""
        marks = self._site_marks[lane :: self.lanes].astype(np.int32)
        return np.where(marks > 0, marks - 1, np.int32(UNREACHED))

    def as_guide(self, limit: int, lane: int = 0, *, fewest: bool = False) -> Guide:
        """Make one lane a guide for waves from the far end, on corridors of up to `limit` hops.

        Say `fewest` if no corridor is shorter than `limit`.
        """
        rounds = self._rounds[lane :: self.lanes].astype(np.int32)
        rounds[rounds == 0] = UNREACHED
        slid = None
        if self.guide is None:
            slid = np.full(3 * self.mesh.n_triangles, np.inf)
            for front in self._fronts[: limit + 1]:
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
    if len(index) < 65_000:  # Each repeat overwrites the last one's ticket: no need to sort.
        marks[index] = ticket = np.arange(len(index), dtype=marks.dtype)
        index = index[(marks[index] == ticket).nonzero()[0]]
    else:
        index = distinct(index)
    marks[index] = value
    return index


class Goal:
    """An end that waves are heading for."""

    def __init__(self, mesh: Mesh, end: End) -> None:
        self.end = end
        self.around, self.thinnest = mesh.around(end.point) if end.site < 0 else (NONE, 0.0)
        self.depth = mesh.radius[self.around] - abs(mesh.centre[self.around] - end.point)

    def room(self, wave: Wave) -> Array:
        """How deep the end must lie in the last disk, in each lane."""
        return self.thinnest + wave.overlaps / 2 * self.end.movable

    def reached(self, wave: Wave) -> Array:
        """Mark the lanes that have arrived, checking the front of this round only."""
        if self.end.site >= 0:
            return wave.hops_to_sites(self.end.site) >= 0
        room = self.room(wave)
        front = wave.front
        entered = wave.entered(self.around)
        arrived: Array = np.asarray((entered & (self.depth[:, None] > room)).any(axis=0))
        holds = front.radius - abs(front.centre - self.end.point) > room[front.lane]
        arrived[front.lane[holds]] = True
        return arrived
