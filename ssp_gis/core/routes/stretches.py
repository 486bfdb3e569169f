"""A way in stretches: each is served by one site of a plan, or is a gap."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Array, best_of_each, group_leaders, ranges
from ..earth.projection import Ground
from .pieces import pieces_of
from .road import Road, Served


class Stretches(NamedTuple):
    lines: list[Array]
    site: Array
    """The site that serves each, or -1."""
    metres: Array

    @property
    def share(self) -> float:
        """The share of the length that is served. It is exactly 1 if there is no gap."""
        return float(1 - self.metres[self.site < 0].sum() / (self.metres.sum() or 1.0))

    @property
    def longest_gap_m(self) -> float:
        return max((gap.metres for gap in self.gaps()), default=0.0)

    def metres_by_site(self, n_sites: int) -> Array:
        return np.bincount(self.site + 1, self.metres, n_sites + 1)[1:]

    def gaps(self) -> list[Gap]:
        """List the gaps, the longest first. Those of lines that meet end to end are one."""
        dark = np.flatnonzero(self.site < 0)
        if not len(dark):
            return []
        tips = np.array([self.lines[k][[0, -1]] for k in dark])
        _, first, tip = np.unique(tips.ravel(), return_index=True, return_inverse=True)
        group = group_leaders(len(dark), np.arange(tips.size) // 2, first[tip] // 2)
        metres = np.bincount(group, self.metres[dark])
        longest = dark[best_of_each(group, self.metres[dark])]
        gaps = [
            Gap(float(metres[one]), middle_of(self.lines[k]))
            for one, k in zip(np.unique(group), longest)
        ]
        return sorted(gaps, key=lambda gap: -gap.metres)


class Gap(NamedTuple):
    metres: float
    middle: complex


def middle_of(line: Array) -> complex:
    along = np.append(0, abs(np.diff(line)).cumsum())
    return complex(np.interp(along[-1] / 2, along, line))


def measured(lines: list[Array], site: Array, ground: Ground) -> Stretches:
    pieces = pieces_of(lines)
    metres = np.bincount(pieces.line, ground.metres(pieces.a, pieces.b), len(lines))
    return Stretches(lines, site, metres.astype(float))


def stretches_of(road: Road, sites: Array, served: Served) -> Stretches:
    """Give each part of a road to the nearest of the `sites` that serve it."""
    # Under terrain no piece is cut, so that each keeps the station where sight was tested.
    borders = road.pieces.crossings(sites if road.rules.surface is None else sites[:0])
    marks = road.pieces.marks(np.concatenate([borders, served.low, served.high]))
    pieces = road.pieces.between(marks)
    first = marks.searchsorted(served.low)
    owner, piece = ranges(first, marks.searchsorted(served.high) - first)
    away = abs((pieces.a + pieces.b)[piece] / 2 - sites[served.spot[owner]])
    nearest = best_of_each(piece, -away)
    site = np.full(pieces.size, -1)
    site[piece[nearest]] = served.spot[owner[nearest]]

    # Two cuts that should be one leave a sliver, which goes to the stretch before it.
    is_sliver = abs(pieces.b - pieces.a) < road.rules.snap / 2
    is_sliver[pieces.runs(pieces.line)] = False
    site = site[np.maximum.accumulate(np.where(is_sliver, 0, np.arange(pieces.size)))]
    firsts = pieces.runs(site)
    lines = [line[np.append(True, np.diff(line) != 0)] for line in pieces.polylines(firsts)]
    drawn = np.array([len(line) > 1 for line in lines], bool)
    return measured([x for x in lines if len(x) > 1], site[firsts][drawn], road.rules.ground)
