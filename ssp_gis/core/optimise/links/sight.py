"""Lines of sight for the search: many links at once, and each only once."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ...common.arrays import Array, ranges
from ...common.progress import Progress
from ...rules.planar import PlanarRules
from ...terrain.profile import FRESNEL_SHARE, LIGHT, RADIO_EARTH
from ...terrain.surface import Surface
from ...verify.route import spare_to_traveller

_SAMPLES_AT_ONCE = 1 << 18
_FIRST_LOOK = 12
"""Samples by which most blocked links are told at once."""
_LAST_LOOK = 48
"""The fewest samples of a link that passes: on a coarse raster the ground bows within a cell."""
_ROUGH_LOOKS = 2
_GRAZING_M = 1.0
LENIENCY = 0.03
"""Metres. The verifier rounds to centimetres, and no link that it would pass may be refused."""


def clearances(
    rules: PlanarRules, surface: Surface, a: Array, b: Array, progress: Progress
) -> Array:
    """Find what each link has to spare: below 0 if it is blocked, NaN over missing ground."""
    turned = (b.real < a.real) | ((b.real == a.real) & (b.imag < a.imag))
    a, b = np.where(turned, b, a), np.where(turned, a, b)
    masts = rules.masts.at(a), rules.masts.at(b)
    known = surface.sights.setdefault(rules.given.frequency_mhz, {})
    keys = list(zip(a.tolist(), b.tolist(), *(mast.tolist() for mast in masts)))
    fresh = list({key: k for k, key in enumerate(keys) if key not in known}.values())
    if fresh:
        links = _Links.between(surface, a[fresh], b[fresh], [mast[fresh] for mast in masts])
        found = links.clearances(rules.given.frequency_mhz, progress)
        known.update(zip((keys[k] for k in fresh), found.tolist()))
    return np.array([known[key] for key in keys], float)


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
    a = sites[site]
    b = points[point]
    heights = [rules.masts.at(sites)[site], np.full(len(b), rules.given.traveller_height)]
    if roughly:
        start = surface.cells_at(sites)[site]
        end = surface.cells_at(points)[point]
        links = _Links(surface, abs(b - a) * rules.ground.unit, start, end, 0 * end, heights)
        return links.clearances(None, progress, _ROUGH_LOOKS) >= 0
    spare = _Links.between(surface, a, b, heights).clearances(None, progress)
    # The verifier samples elsewhere, so it has the last word on a line that grazes the ground.
    close = (spare >= 0) & (spare < _GRAZING_M)
    spare[close] = spare_to_traveller(rules, surface, a[close], b[close], progress)
    return spare >= 0


class _Links:
    """On the raster, each is a parabola through its two ends and its true middle."""

    def __init__(
        self,
        surface: Surface,
        metres: Array,
        start: Array,
        end: Array,
        bend: Array,
        masts: list[Array],
    ) -> None:
        self._surface = surface
        self._length = metres
        self._start = start
        self._end = end
        self._bend = bend
        self._tops = surface.heights(start) + masts[0], surface.heights(end) + masts[1]

    @classmethod
    def between(cls, surface: Surface, a: Array, b: Array, masts: list[Array]) -> _Links:
        start = surface.cells_at(a)
        end = surface.cells_at(b)
        bend = 4 * (surface.cells_between(a, b, 0.5) - (start + end) / 2)
        return cls(surface, surface.ground.metres(a, b), start, end, bend, masts)

    def clearances(self, frequency: float | None, progress: Progress, most_looks: int = 5) -> Array:
        """The least of each link, or some negative one; NaN where ground is missing."""
        self._wavelength = LIGHT / frequency if frequency else 0.0
        least = np.where(np.isnan(self._tops).any(axis=0), np.nan, np.inf)
        span = self._end - self._start
        looks = [
            (np.full(len(span), float(_FIRST_LOOK)), None),
            (abs(span) / 4, None),
            (abs(span.real), np.real),
            (abs(span.imag), np.imag),
            (np.maximum(abs(span) * 2, _LAST_LOOK), None),
        ]
        for counts, axis in looks[:most_looks]:
            link = np.flatnonzero(least >= -LENIENCY)
            count = counts[link].astype(int) + 1
            batches = np.flatnonzero(np.diff(count.cumsum() // _SAMPLES_AT_ONCE)) + 1
            for some, each in zip(np.split(link, batches), np.split(count, batches)):
                progress(0.0)
                if len(some):
                    owner, nth = ranges(np.ones(len(some), int), each)
                    share = nth / (each + 1)[owner]
                    if axis is not None:
                        share = self._on_creases(some[owner], (nth - 0.5) / each[owner], axis)
                    spare = self._spare(some[owner], share)
                    spare = np.minimum.reduceat(spare, each.cumsum() - each)
                    least[some] = np.minimum(least[some], spare)
        return least

    def _cells(self, link: Array, share: Array) -> Array:
        start = self._start[link]
        return start + share * (self._end[link] - start + (1 - share) * self._bend[link])

    def _on_creases(self, link: Array, share: Array, axis: Callable[[Array], Array]) -> Array:
        """Move each sample to the nearest line through the cells' centres, where ridges are."""
        slope = axis(self._end[link] - self._start[link] + (1 - 2 * share) * self._bend[link])
        at = axis(self._cells(link, share))
        return (share + (at.round() - at) / np.where(abs(slope) < 1, np.inf, slope)).clip(0, 1)

    def _spare(self, link: Array, share: Array) -> Array:
        first = self._tops[0][link]
        length = self._length[link]
        line = first + (self._tops[1][link] - first) * share
        both = length * share * (1 - share)
        needed = both * length / (2 * RADIO_EARTH) + FRESNEL_SHARE * np.sqrt(
            self._wavelength * both
        )
        return line - needed - self._surface.heights(self._cells(link, share))
