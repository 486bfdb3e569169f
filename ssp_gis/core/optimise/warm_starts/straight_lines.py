"""Spots for a search under a range: relays evenly spaced along a way, and beside it if blocked."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, as_xy
from ..links.region import SearchRegion

_SCALE_SAMPLES = 9
"""Places along a step at which the plane's scale is measured."""
_SAFE = 1 - 1e-5
"""The share of a stride that is used, as the scale between those places is only estimated."""
_SPARE_HOPS = (0, 1, 2)
_SPARE_SHARES = (0.02, 0.06)
"""A blocked step is spaced again with so many more hops, and with these shares more."""
_ROWS = 5
"""Copies to each side of a blocked line of relays."""
_WIDEST_ROW = 0.2
"""The most that two copies are apart, in strides."""


class Relays(NamedTuple):
    points: Array
    blocked: list[int]
    """The steps of the way whose straight line of the fewest relays may not stand."""


def relays_along(region: SearchRegion, way: Array, room: float) -> Relays:
    """Points among which a chain can follow a way from corner to corner in the fewest hops."""
    shares = np.linspace(0, 1, _SCALE_SAMPLES)
    samples = way[:-1, None] + np.outer(np.diff(way), shares)
    scales = region.rules.ground.scales(samples.ravel())[:, 0].reshape(samples.shape)
    # In the plane, at each sample. With room, both sites of a link may move.
    metres = min(2 * region.rules.ranges.usual, region.rules.longest_link)
    strides = _SAFE * (metres / scales - 2 * room)
    if (strides <= 0).any():
        return Relays(way[:0], [])
    steps = [_Step(a, b, stride) for a, b, stride in zip(way, way[1:], strides)]
    straight = [step.line(step.fewest) for step in steps]
    points = [line[1:-1] for line in straight]
    failed = [k for k, blocked in enumerate(_blocked(region, straight, room)) if blocked.any()]
    again = [(steps[k], hops) for k in failed for hops in steps[k].tries()]
    lines = [step.line(hops) for step, hops in again]
    for (step, _), line, blocked in zip(again, lines, _blocked(region, lines, room)):
        points += [line[1:-1], step.beside(line, blocked)]
    return Relays(np.unique(np.concatenate([way[:0], *points])), failed)


class _Step:
    """The straight line between two corners of a way. `strides` are those along it."""

    def __init__(self, a: complex, b: complex, strides: Array) -> None:
        self.a = a
        self.b = b
        self.stride = float(strides.min())
        pieces = abs(b - a) / (len(strides) - 1) * 2 / (strides[1:] + strides[:-1])
        self._hops_to = np.append(0, pieces.cumsum())
        """How many strides it is to each sample."""
        self.fewest = math.ceil(self._hops_to[-1])

    def tries(self) -> list[int]:
        spare = {*_SPARE_HOPS, *(round(share * self.fewest) for share in _SPARE_SHARES)}
        return [self.fewest + hops for hops in sorted(spare) if self.fewest + hops > 1]

    def line(self, hops: int) -> Array:
        """Return the step's two ends, with relays between them evenly spaced on the ground."""
        even = np.linspace(0, self._hops_to[-1], hops + 1)
        shares = np.interp(even, self._hops_to, np.linspace(0, 1, len(self._hops_to)))
        return np.append(self.a + (self.b - self.a) * shares[:-1], self.b)

    def beside(self, line: Array, blocked: Array) -> Array:
        """Copy the relays near a blocked link, in rows so close that a link can change row."""
        used = self._hops_to[-1] / (len(line) - 1)
        apart = _SAFE * self.stride * min(math.sqrt(max(1 - used**2, 0)), _WIDEST_ROW)
        near = np.convolve(blocked[1:] | blocked[:-1], np.ones(2 * _ROWS + 1))[_ROWS:-_ROWS] > 0
        rows = np.append(np.arange(-_ROWS, 0), np.arange(1, _ROWS + 1))
        across = 1j * apart * (self.b - self.a) / abs(self.b - self.a)
        return (line[1:-1][near, None] + across * rows).ravel()


def _blocked(region: SearchRegion, lines: list[Array], room: float) -> list[Array]:
    """Mark each line's links whose smallest disk holds a site, or that leave the cheapest land."""
    if not lines:
        return []
    a, b = (np.concatenate([line[k] for line in lines]) for k in (np.s_[:-1], np.s_[1:]))
    nearest = region.mesh.tree.query(as_xy((a + b) / 2))[0]
    blocked = nearest < _SAFE * abs(b - a) / 2 + room
    dear = region.rules.land.price_at(b) > region.rules.least_new
    last = np.cumsum([len(line) - 1 for line in lines])
    dear[last - 1] = False  # A corner of the way, where a site stands.
    return np.split(blocked | dear, last[:-1])
