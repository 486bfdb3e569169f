"""The disks that bound what a wave has reached."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....common.arrays import Array, cross
from ....wave.wave import UNREACHED, Wave
from .rings import spans


class Caps(NamedTuple):
    """The farthest disk of each round at each edge that leads out of its triangles.

    The cap is the part of that disk beyond the edge. Its arc runs anticlockwise.
    """

    round: Array
    edge: Array
    """The half-edge of the reached triangle."""
    fresh: Array
    """Whether the disk is new in that round. One at a wall stays as it is."""
    centre: Array
    begin: Array
    end: Array

    def where(self, chosen: Array) -> Caps:
        return Caps(*(column[chosen] for column in self))

    @property
    def radius(self) -> Array:
        return abs(self.begin - self.centre)

    @property
    def sweep(self) -> Array:
        chord = self.end - self.begin
        return 2 * np.arctan2(abs(chord) ** 2 / 2, cross(chord, self.centre - self.begin))

    def balls(self) -> tuple[Array, Array, Array]:
        """The round, centre and radius of the least ball around each."""
        centre = np.where(self.sweep < np.pi, (self.begin + self.end) / 2, self.centre)
        return self.round, centre, abs(self.begin - centre) * (1 + 1e-9)


def rounds_of(wave: Wave) -> Array:
    """The round of each triangle, and of the wall, or `UNREACHED`."""
    rounds = wave.triangle_rounds()
    return np.append(np.where(rounds > 0, rounds, UNREACHED), [UNREACHED])


def caps_of(wave: Wave, batch: range) -> Caps:
    """Find the caps of a batch of rounds: a front's disk at an edge, or else the triangle's own."""
    mesh = wave.mesh
    rounds = rounds_of(wave)
    own = rounds[:-1].repeat(3)
    edge, now = spans(own, rounds[mesh.twin // 3], batch)
    centre = mesh.centre[edge // 3]
    fresh = own[edge] == now
    key = edge * batch.stop + now
    for k in batch:
        front = wave.front_of(k)
        at = key.searchsorted(mesh.twin[front.edge].astype(np.intp) * batch.stop + k)
        centre[at] = front.centre
        fresh[at] = True
    begin = mesh.points[mesh.corner[edge]]
    end = mesh.points[mesh.corner[mesh.twin[edge]]]
    return Caps(now, edge, fresh, centre, begin, end)
