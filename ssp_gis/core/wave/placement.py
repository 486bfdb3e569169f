"""Place a corridor: among those with the fewest hops, find a roomy one that builds little."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array
from ..common.progress import Progress, part
from ..ground.mesh import End, Mesh
from .chain import Chain, joined, trace
from .wave import Goal, Guide, Wave

PRECISION = 1.02
"""The overlap found is within this factor of the largest."""

_LANES = 26
_SPAN = 1e5
"""The first pass tries overlaps down to this far below the widest disk."""
_BUSY = 3000
"""With more front disks than this, fewer lanes and more passes are the cheaper way."""


class LastPass(NamedTuple):
    """The pass that chooses a corridor's sites, once the overlap is known."""

    start: End
    goal: Goal
    overlap: float
    door: float
    guide: Guide

    def chain(self, mesh: Mesh) -> Chain | None:
        """Head for the goal, and start afresh from each existing site that is on schedule.

        No securable site is passed over that could have been used with wide enough doors, so no
        inserted site of the result can be traded for one.
        """
        start, goal, overlap, door, guide = self
        legs: list[Chain] = []
        while True:
            wave = Wave(mesh, start, [overlap], guide, door)
            wave.advance()
            while not (goal.reached(wave)[0] or len(wave.new_sites)):
                if wave.spent or wave.round >= guide.limit:
                    return None
                wave.advance()
            if goal.reached(wave)[0]:
                return joined([*legs, trace(wave, goal, wave.round)])
            options = mesh.points[wave.new_sites]
            site = int(
                wave.new_sites[
                    (abs(options - start.point) + abs(options - goal.end.point)).argmin()
                ]
            )
            start = End(mesh.points[site], site)
            legs.append(trace(wave, Goal(mesh, start), wave.round))
            guide = guide._replace(limit=guide.limit - wave.round)


class Placed(NamedTuple):
    chain: Chain | None
    overlap: float
    last_pass: LastPass | None = None


def place(wave: Wave, goal: Goal, hops: int, progress: Progress) -> tuple[Chain, LastPass | None]:
    """The roomiest corridor of `hops` links to an end that `wave` has reached.

    A door between two existing sites counts as room too. If such a door is the tightest place and
    there is no way round it, the new sites still get all the room that they can.
    """
    mesh = wave.mesh
    least = float(wave.overlaps[0])
    best = roomiest_chain(mesh, wave, goal, hops, (least, np.inf), np.inf, progress)
    door = 0.0 if best.chain is None else _narrowest_door(mesh, best.chain)
    if 2 * door <= best.overlap * PRECISION:
        last = part(progress, 1, 1)
        wider = roomiest_chain(mesh, wave, goal, hops, (best.overlap, np.inf), door, last)
        best = best if wider.chain is None else wider
    return best.chain or trace(wave, goal, hops), best.last_pass


def _narrowest_door(mesh: Mesh, chain: Chain) -> float:
    """Measure the narrowest door between two existing sites of a chain."""
    link = np.flatnonzero((chain.site[:-1] >= 0) & (chain.site[1:] >= 0))
    own, edge = mesh.star(chain.site[link])
    edge = edge[mesh.corner[mesh.twin[edge]] == chain.site[link + 1][own]]
    return float(mesh.widths(edge).min(initial=np.inf))


def roomiest_chain(
    mesh: Mesh,
    wave: Wave,
    goal: Goal,
    hops: int,
    span: tuple[float, float],
    door: float,
    progress: Progress,
) -> Placed:
    """Find the largest overlap within a `span` that arrives, and its chain if there is one.

    `mesh` is the wave's own, or a copy of it in which fewer sites are securable. `door` is as for
    a `Wave`.
    """
    least, enough = span
    start = Goal(mesh, wave.source)
    strip = wave.as_guide(hops, fewest=True)
    widest = 2 * max(float(front.radius.max(initial=0)) for front in wave.fronts(hops))
    low = least
    high = widest or 2 * float(mesh.radius[mesh.open].max())
    high = min(high, enough)
    best = None
    passes = 0
    lanes = _affordable_lanes(wave, hops)
    if high == enough > low > 0:  # A short span needs few lanes.
        lanes = min(lanes, math.ceil(math.log(high / low, PRECISION)))
    while high > max(low * PRECISION, mesh.floor):
        overlaps = np.geomspace(low or high / _SPAN, high, lanes + 2)[1:-1]
        if high == enough and not passes:
            overlaps[-1] = enough
        report = part(progress, 1 - 0.6**passes, 1 - 0.6 ** (passes + 1))
        back = Wave(mesh, goal.end, overlaps, strip, door)
        arrived, followed = _race(back, start, hops, report)
        if arrived.any():
            lane = int(arrived.nonzero()[0][-1])
            low = float(overlaps[lane])
            best = (back, lane)
            strip = strip.within(back.triangle_rounds(lane) > 0)  # Later lanes get less far.
        high = float(overlaps[followed & (overlaps > low)].min(initial=high))
        passes += 1
    if best is not None:
        guide = best[0].as_guide(hops, best[1], fewest=True)
        # A hair under the overlap that arrived, as rounding differs in the other direction.
        last_pass = LastPass(wave.source, goal, max(low * (1 - 1e-4), least), door, guide)
        if (roomy := last_pass.chain(mesh)) is not None:
            return Placed(roomy, low, last_pass)
        # A wall can stop a wave one way and not the other. Then take the way that arrived.
        back = Wave(mesh, goal.end, [low], strip, door)
        if _race(back, start, hops, part(progress, 1, 1))[0][0]:
            return Placed(trace(back, start, hops).backwards(), low)
    return Placed(None, least)


def _affordable_lanes(wave: Wave, hops: int) -> int:
    """Choose how many lanes to run: fewer if the front burst across a void, as each floods it."""
    sizes = np.array([len(front.edge) for front in wave.fronts(hops)])
    burst = max(int((sizes[1:] - 3 * sizes[:-1]).max()), 1)
    return min(max(_BUSY // burst, 1), _LANES)


def _race(wave: Wave, goal: Goal, hops: int, progress: Progress) -> tuple[Array, Array]:
    """Run all lanes for `hops` rounds: which arrived, and which were followed to the end."""
    arrived = np.zeros(wave.lanes, bool)
    followed = np.ones(wave.lanes, bool)
    while wave.round < hops and not wave.spent:
        wave.advance()
        arrived |= goal.reached(wave)
        while len(wave.front.edge) > _BUSY and len(running := np.unique(wave.front.lane)) > 2:
            followed[running[::2]] = False
            wave.keep_lanes(followed)
        progress(wave.round / hops)
    return arrived, followed
