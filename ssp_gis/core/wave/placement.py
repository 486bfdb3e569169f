"""Place a corridor: among those with the fewest hops, find a roomy one that builds little."""

from __future__ import annotations

import math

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


def place(wave: Wave, goal: Goal, hops: int, progress: Progress) -> Chain:
    """The roomiest corridor of `hops` links to an end that `wave` has reached."""
    roomy = roomiest_chain(wave.mesh, wave, goal, hops, float(wave.overlaps[0]), np.inf, progress)
    return trace(wave, goal, hops) if roomy is None else roomy


def roomiest_chain(
    mesh: Mesh, wave: Wave, goal: Goal, hops: int, least: float, enough: float, progress: Progress
) -> Chain | None:
    """Place sites as `place` does, for overlaps above `least` up to `enough`; None if all fail.

    `mesh` is the wave's own, or a copy of it in which fewer sites are securable.
    """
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
        back = Wave(mesh, goal.end, overlaps, strip)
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
        roomy = _building_least(mesh, wave.source, goal, max(low * (1 - 1e-4), least), guide)
        if roomy is not None:
            return roomy
        # A wall can stop a wave one way and not the other. Then take the way that arrived.
        back = Wave(mesh, goal.end, [low], strip)
        if _race(back, start, hops, part(progress, 1, 1))[0][0]:
            return trace(back, start, hops).backwards()
    return None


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


def _building_least(
    mesh: Mesh, start: End, goal: Goal, overlap: float, guide: Guide
) -> Chain | None:
    """Head for the goal, and start afresh from each existing site that is on schedule.

    No securable site is passed over that could have been used, so no inserted site of the result
    can be traded for one.
    """
    legs: list[Chain] = []
    while True:
        wave = Wave(mesh, start, [overlap], guide)
        wave.advance()
        while not (goal.reached(wave)[0] or len(wave.new_sites)):
            if wave.spent or wave.round >= guide.limit:
                return None
            wave.advance()
        if goal.reached(wave)[0]:
            return joined([*legs, trace(wave, goal, wave.round)])
        options = mesh.points[wave.new_sites]
        site = int(
            wave.new_sites[(abs(options - start.point) + abs(options - goal.end.point)).argmin()]
        )
        start = End(mesh.points[site], site)
        legs.append(trace(wave, Goal(mesh, start), wave.round))
        guide = guide._replace(limit=guide.limit - wave.round)
