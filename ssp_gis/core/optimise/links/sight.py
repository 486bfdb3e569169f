"""Lines of sight for the search: many links at once, and each only once."""

from __future__ import annotations

import itertools
from typing import Callable

import numpy as np

from ...common.arrays import Array
from ...common.progress import Progress
from ...rules.planar import PlanarRules
from ...terrain.profile import RADIO_EARTH, Headroom
from ...terrain.surface import Surface
from ...verify.route import spare_to_traveller

_Axis = Callable[[Array], Array]

_SAMPLES_AT_ONCE = 1 << 15
"""So few stay in the processor's cache."""
_FIRST_LOOKS = (3, 10)
"""Samples by which most blocked links are told at once."""
_CELLS_A_ROUGH_SAMPLE = 4
_LAST_LOOK = 48
"""The fewest samples of a link that passes: on a coarse raster the ground bows within a cell."""
_GRAZING_M = 1.0
_USUAL_BOW_M = 3.0
LENIENCY = 0.03
"""Metres. The verifier rounds to centimetres, and no link that it would pass may be refused."""


def clearances(
    rules: PlanarRules, surface: Surface, a: Array, b: Array, progress: Progress
) -> Array:
    """Find what each link has to spare: below 0 if it is blocked, NaN over missing ground."""
    points, index = np.unique(np.append(a, b), return_inverse=True)
    one, other = np.sort(index.reshape(2, -1), axis=0)
    masts = rules.masts.at(points)
    headroom = rules.given.headroom
    known = surface.sights.setdefault(headroom, {})
    antennas = zip(points.tolist(), masts.tolist())
    number = np.array([surface.antennas[key] for key in antennas], np.int64)
    keys = number[one] << 32 | number[other]
    spare = np.array(list(map(known.get, keys.tolist(), itertools.repeat(np.inf))), float)
    if len(fresh := np.flatnonzero(spare == np.inf)):
        lines = _Lines(surface, points, masts, one[fresh], other[fresh], headroom, progress)
        clear = lines.look_at_ridges(lines.look_roughly(lines.glance()))
        # Between two ridges the ground seldom rises by much, and if it does the verifier will say.
        lines.look_all_along(clear[lines.least[clear] < _USUAL_BOW_M])
        spare[fresh] = lines.least
        known.update(zip(keys[fresh].tolist(), lines.least.tolist()))
    return spare


def sees_traveller(
    rules: PlanarRules,
    sites: Array,
    site: Array,
    points: Array,
    point: Array,
    progress: Progress,
    *,
    roughly: bool = False,
) -> Array:
    """Mark the pairs of a `site` and a `point`, by number, in which the mast sees a traveller.

    `roughly` takes a sample every few cells, which is enough to compare spots.
    """
    if (surface := rules.surface) is None or not len(site):
        return np.ones(len(site), bool)
    used, index = np.unique(np.append(site, len(sites) + point), return_inverse=True)
    ends = np.append(sites, points)[used]
    heights = np.where(used < len(sites), rules.masts.at(ends), rules.given.traveller_height)
    tail, head = index.reshape(2, -1)
    lines = _Lines(surface, ends, heights, tail, head, Headroom(), progress)
    clear = lines.look_roughly(lines.glance())
    if not roughly:
        lines.look_all_along(lines.look_at_ridges(clear))
        # The verifier samples elsewhere, so it has the last word on a line that grazes the ground.
        close = (lines.least >= 0) & (lines.least < _GRAZING_M)
        a, b = sites[site[close]], points[point[close]]
        lines.least[close] = spare_to_traveller(rules, surface, a, b, progress)
    return lines.least >= 0


class _Lines:
    """Lines from `one` to the `other` of some points, whose antennas are `heights` above ground.

    On the raster, each is a parabola through its two ends and its true middle. Each look takes some
    lines by number, and returns those that are still clear.
    """

    def __init__(
        self,
        surface: Surface,
        points: Array,
        heights: Array,
        one: Array,
        other: Array,
        headroom: Headroom,
        progress: Progress,
    ) -> None:
        self._surface = surface
        self._progress = progress
        self._headroom = headroom
        cells = surface.cells_at(points)
        tops = surface.heights(cells) + heights
        middle, self._length = surface.midways(points, one, other)
        self._start = cells[one]
        self._span = cells[other] - self._start
        self._bend = 4 * (middle - self._start) - 2 * self._span
        self._top = tops[one]
        self._rise = tops[other] - self._top
        self.least = np.where(np.isnan(self._rise), np.nan, np.inf)
        """The least that each has had to spare so far. It is NaN where ground is missing."""

    def glance(self) -> Array:
        """Take a few samples of every line."""
        line = np.flatnonzero(self.least > 0)
        for count in _FIRST_LOOKS:
            line = self._look(line, np.full(len(line), count))
        return line

    def look_roughly(self, line: Array) -> Array:
        return self._look(line, abs(self._span[line]) / _CELLS_A_ROUGH_SAMPLE + 1)

    def look_at_ridges(self, line: Array) -> Array:
        """Sample where a line passes between two cells' centres, as ridges run there."""
        for axis in (np.real, np.imag):
            line = self._look(line, abs(axis(self._span[line])) + 1, axis)
        return line

    def look_all_along(self, line: Array) -> Array:
        return self._look(line, np.maximum(2 * abs(self._span[line]), _LAST_LOOK) + 1)

    def _look(self, line: Array, count: Array, axis: _Axis | None = None) -> Array:
        """Take so many samples of each line: evenly, or at whole values of an axis."""
        if not len(line):
            return line
        count = count.astype(int)
        batches = np.flatnonzero(np.diff(count.cumsum() // _SAMPLES_AT_ONCE)) + 1
        for some, each in zip(np.split(line, batches), np.split(count, batches)):
            self._progress(0.0)
            if len(some):
                first = each.cumsum() - each
                least = np.minimum.reduceat(self._spare(some, each, first, axis), first)
                self.least[some] = np.minimum(self.least[some], least)
        return line[self.least[line] >= -LENIENCY]

    def _spare(self, line: Array, each: Array, first: Array, axis: _Axis | None) -> Array:
        """Measure what there is to spare at the samples of these lines, laid end to end."""
        start, span, bend, top, rise, length = (
            column[line].repeat(each)
            for column in (self._start, self._span, self._bend, self._top, self._rise, self._length)
        )
        nth = np.arange(1.0, len(start) + 1) - first.repeat(each)
        if axis is None:
            share = nth / (each + 1.0).repeat(each)
        else:
            share = _on_creases(
                (nth - 0.5) / each.repeat(each), axis(start), axis(span), axis(bend)
            )
        bow = share * (1 - share)
        needed = bow * length * length / (2 * RADIO_EARTH)
        if any(self._headroom):
            needed += self._headroom.depth(share * length, length)
        return (
            top + rise * share - needed - self._surface.heights(start + share * span + bow * bend)
        )


def _on_creases(share: Array, start: Array, span: Array, bend: Array) -> Array:
    """Move each sample to the nearest line through the cells' centres, given one coordinate."""
    slope = span + (1 - 2 * share) * bend
    at = start + share * (span + (1 - share) * bend)
    return (share + (at.round() - at) / np.where(abs(slope) < 1, np.inf, slope)).clip(0, 1)
