"""Under terrain, the spots of open land: the highest permitted cell of each block of the raster."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...common.arrays import Array, as_points, as_xy, best_of_each, bounds, kd_tree
from ...common.balls import Balls
from ...common.progress import Progress
from ...terrain.surface import Surface
from ..links.graph import Graph
from ..links.region import SearchRegion
from ..links.spots import Spots, all_of, spots_at, with_others
from ..objective import Objective
from .base import Sampler
from .boxes import first_boxes

_LEVELS = 4
"""From the coarsest blocks to the finest, each half as wide as those before."""
_FIRST_BLOCKS = 400
_MOST_FIRST_BLOCKS = 6000
_BLOCKS_A_STRIDE = 3
"""The first blocks are smaller where links are short."""
_AROUND = 1.2
"""Finer blocks are tried within so many of their widths from a promising point."""
_LONE_SUMMIT = 0.35
_ANY_SUMMIT = 0.17
"""A summit has no higher ground within so many widths of the first blocks."""
_NEARLY_ALL = 0.7
"""A box of this share of the study area's extent is not worth searching first."""
_MARGIN = 0.5
"""The land is first searched this far around the places, as a share of their distance."""


class Hilltops:
    """The highest permitted cells of the raster within a planar box, in blocks of any level."""

    def __init__(
        self,
        region: SearchRegion,
        surface: Surface,
        low: complex,
        high: complex,
        progress: Progress,
    ) -> None:
        side = high - low
        self._block = min(
            math.sqrt(side.real * side.imag / _FIRST_BLOCKS),
            region.limits.sure_stride / _BLOCKS_A_STRIDE,
        )
        self._block = max(self._block, math.sqrt(side.real * side.imag / _MOST_FIRST_BLOCKS))
        self._low = low
        points, heights = _block_tops(surface, low, high, self._width(_LEVELS - 1), progress)
        if region.rules.given.build_within:  # A small parcel may hold no summit.
            on_parcels = first_boxes(region, 0.0, 20_000, progress).points(0.0).point
            points = np.append(points, on_parcels)
            heights = np.append(heights, surface.heights(surface.cells_at(on_parcels)))
        rules = region.rules
        price = region.rules.land.price_at(points)
        fit = np.isfinite(price + heights) & region.diagram.area.covers(points)
        fit[fit] = rules.land.distance(points[fit], rules.snap) >= rules.snap
        fit &= ~rules.spare.holds(points) & ~rules.on_water(points)
        self._spots = spots_at(points, 0.0, price).only(fit)
        self._height = heights[fit]

    def _width(self, level: int) -> float:
        return float(self._block / 2**level)

    def of_level(self, level: int, around: Array | None = None) -> Spots:
        """The highest of each block at each price; if given, only those around some points."""
        k = np.arange(len(self._height))
        if around is not None:
            reach = _AROUND * self._width(level)
            gap = kd_tree(around).query(as_xy(self._spots.point), distance_upper_bound=reach)[0]
            k = np.flatnonzero(gap < np.inf)
        if not len(k):
            return self._spots.only(k)
        block = np.floor(as_xy(self._spots.point[k] - self._low) / self._width(level)).astype(int)
        price = np.unique(self._spots.price[k], return_inverse=True)[1]
        keys = np.array([*(block - block.min(axis=0)).T, price])
        group = np.ravel_multi_index(tuple(keys), keys.max(axis=1) + 1)
        return self._spots.only(k[best_of_each(group, self._height[k])])

    def _highest(self, k: Array, blocks: float) -> Array:
        """Keep those of some spots that have no higher one within so many first blocks."""
        i, j = Balls(self._spots.point[k], blocks * self._block / 2).pairs()
        lower = np.where(self._height[k[i]] < self._height[k[j]], i, j)
        return np.delete(k, lower)

    @cached_property
    def _summits(self) -> Array:
        return self._highest(np.arange(len(self._height)), _ANY_SUMMIT)

    def summits(self, around: Array) -> Spots:
        """List the summits near some points."""
        gap = kd_tree(around).query(as_xy(self._spots.point[self._summits]))[0]
        near = self._summits[gap <= _AROUND * self._block]
        return self._spots.only(near)

    def lone_summits(self) -> Spots:
        return self._spots.only(self._highest(self._summits, _LONE_SUMMIT))


def _block_tops(
    surface: Surface, low: complex, high: complex, width: float, progress: Progress
) -> tuple[Array, Array]:
    """The highest cells of blocks about so wide, within a box: where they are, and how high."""
    shares = np.linspace(0, 1, 17)
    lattice = low + shares * (high - low).real + 1j * shares[:, None] * (high - low).imag
    cells = surface.cells_at(lattice.ravel()).reshape(lattice.shape)
    found = [(np.zeros(0, complex), np.zeros(0))]
    if np.isfinite(cells).all():
        across, down = (np.median(abs(np.diff(cells, axis=axis))) for axis in (1, 0))
        cells_a_unit = 16 * math.sqrt(across * down / (high - low).real / (high - low).imag)
        column, row, columns, rows = surface.window_over(low, high)
        first = complex(column, row)
        last = complex(column + columns, row + rows)
        for batch in surface.summits(first, last, max(round(width * cells_a_unit), 1)):
            progress(0.0)
            found.append(batch)
    summits, heights = map(np.concatenate, zip(*found))
    return surface.points_at(summits), heights


class HilltopSampler(Sampler):
    """Offers coarse hilltops, then the summits, and finer hilltops where they promise most.

    It looks near the places first, and over the whole study area if that leaves a goal no plan.
    """

    is_worth_branching = True

    def __init__(self, objective: Objective, region: SearchRegion, seeds: Array) -> None:
        super().__init__(objective, region, seeds)
        self._wider = self._hilltops()
        self._begin(next(self._wider))

    def _begin(self, hilltops: Hilltops) -> None:
        self._hills = hilltops
        self._levels = [*range(1, _LEVELS), _LEVELS - 1]  # The finest again, around a new plan.
        self._spots = with_others(self.listed, all_of(self.seeds, hilltops.of_level(0)))

    def _hilltops(self) -> Iterator[Hilltops]:
        """Yield the hilltops near the places, and then those of the whole study area."""
        region = self.region
        area = region.diagram.area
        progress = self.objective.problem.progress
        if (surface := region.rules.surface) is None:
            raise AssertionError("a search needs the terrain's raster, and not only its name")
        low, high = bounds(self.objective.places)
        margin = _MARGIN * abs(high - low) * (1 + 1j)
        corners = as_xy(np.array([low - margin, high + margin]))
        low, high = as_points(np.clip(corners, *as_xy(np.array([area.low, area.high]))))
        if abs(high - low) < _NEARLY_ALL * area.extent:
            yield Hilltops(region, surface, low, high, progress)
        if region.hilltops is None:
            region.hilltops = Hilltops(region, surface, area.low, area.high, progress)
        yield region.hilltops

    def points(self) -> Graph:
        bounds = self.objective.cost_bounds(self.region, self._spots)
        return self.objective.graph_of(self.region, self._spots, bounds)

    def _finer(self, level: int, promising: Array) -> Spots:
        """Choose the spots that a round adds. The top of a block is often only a slope."""
        hills = self._hills
        spots = all_of(hills.of_level(level, promising), hills.summits(promising))
        return all_of(spots, hills.lone_summits()) if level == 1 else spots

    def refine(self, points: Graph) -> bool:
        """Add the hilltops of the next level that has any new ones, or else widen the search."""
        objective = self.objective
        useful, promising = objective.promising(points)
        useful[: len(objective.ends.point)] = True
        while self._levels:
            finer = self._finer(self._levels.pop(0), promising)
            if not np.isin(finer.point, self._spots.point).all():
                self._spots = with_others(self._spots.only(useful), finer)
                return True
        lacks_plan = (
            np.isinf(objective.costs[objective.open_goals()]).any() or not objective.has_plan
        )
        if lacks_plan and (wider := next(self._wider, None)) is not None:
            self.seeds = all_of(self.seeds, objective.on_the_land(objective.new_points))
            self._begin(wider)
            return True
        return False
