"""Where the waves from the two ends meet, as polygons."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....common.arrays import NONE, Array, kd_tree, pairs_within
from ....common.toolkit import Shape, Toolkit, ring_shapes
from ....ground.mesh import RESOLUTION
from ....wave.leg import Leg
from ....wave.wave import Wave
from ..curves import overlaps


def _by_round(rounds: Array, last: int) -> list[Array]:
    """The indices that hold each value from 0 to `last`, leaving 0 empty."""
    index = np.flatnonzero((rounds > 0) & (rounds <= last))
    index = index[np.argsort(rounds[index], kind="stable")]
    return [NONE, *np.split(index, rounds[index].searchsorted(np.arange(2, last + 1)))]


def _disks_of(wave: Wave, now: int, triangles: Array) -> tuple[Array, Array]:
    """The centres and radii of a round's disks: those of its triangles, and its front."""
    front = wave.front_of(now)
    centre = np.append(wave.mesh.centre[triangles], front.centre)
    return centre, np.append(wave.mesh.radius[triangles], front.radius)


def zones(toolkit: Toolkit, leg: Leg) -> Iterator[Shape]:
    """Yield each inner step's zone: what both waves reach in their shares of the hops."""
    hops = leg.chain.hops
    forth = leg.wave
    if hops < 2:
        return
    back = Wave(forth.mesh, leg.goal.end, forth.overlaps, forth.as_guide(hops))
    while back.round < hops - 1 and not back.spent:
        back.advance()
    ahead = _by_round(forth.triangle_rounds(), hops)
    behind = _by_round(back.triangle_rounds(), hops)
    room = forth.overlaps[0] / 2
    for step in range(1, hops):
        a, r = _disks_of(forth, step, ahead[step])
        b, s = _disks_of(back, hops - step, behind[hops - step])
        (a, r) = _different(a, r)
        (b, s) = _different(b, s)
        j, i = pairs_within(kd_tree(a), b, s + r.max()) if len(a) and len(b) else (NONE, NONE)
        least = 2 * room + RESOLUTION * np.minimum(r[i], s[j]) + forth.mesh.floor
        meet = np.minimum(r[i] + s[j] - abs(a[i] - b[j]), 2 * np.minimum(r[i], s[j])) > least
        i = i[meet]
        j = j[meet]
        yield toolkit.union(ring_shapes(toolkit, overlaps(a[i], r[i] - room, b[j], s[j] - room)))


def _different(centre: Array, radius: Array) -> tuple[Array, Array]:
    """Keep one of each set of disks that only rounding tells apart."""
    if not len(centre):
        return centre, radius
    cell = RESOLUTION * radius.min()
    first = np.unique(np.round((centre - centre[0]) / cell), return_index=True)[1]
    return centre[first], radius[first]
