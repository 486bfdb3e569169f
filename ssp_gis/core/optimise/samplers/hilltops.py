"""Under terrain, the spots of open land: the highest permitted cell of each block of the raster."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...common.arrays import Array, as_xy, best_of_each, bounds, kd_tree
from ...common.progress import Progress
from ...terrain.surface import Surface
from ..graph import Graph
from ..objective import Best
from ..region import SearchRegion, whole_region
from ..spots import CostBounds, Spots, all_of, candidates_in, spots_at
from .boxes import first_boxes

LEVELS = 4
"""From the coarsest blocks to the finest, each half as wide as those before."""
FLAT_PATIENCE = 0.03
"""For the same question on flat ground, whose last hop is seldom worth a long proof."""
_FIRST_BLOCKS = 400
_MOST_FIRST_BLOCKS = 6000
_BLOCKS_A_STRIDE = 3
"""The first blocks are smaller where links are short."""
_AROUND = 1.2
"""Finer blocks are tried within so many of their widths from a promising point."""
_MARGIN = 0.5
"""The land is first searched this far around the places, as a share of their distance."""
_TIED = 1.001
_PROMISING = 60
_PROMISING_A_HOP = 4
"""Nodes around which finer blocks are tried."""


class Hilltops:
    """Those within a planar box."""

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
        points, heights = _summits(surface, low, high, self._width(LEVELS - 1), progress)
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
            gap = kd_tree(around).query(as_xy(self._spots.point))[0]
            k = np.flatnonzero(gap <= _AROUND * self._width(level))
        if not len(k):
            return self._spots.only(k)
        block = np.floor(as_xy(self._spots.point[k] - self._low) / self._width(level))
        group = np.unique(
            np.column_stack([block, self._spots.price[k]]), axis=0, return_inverse=True
        )
        return self._spots.only(k[best_of_each(group[1].ravel(), self._height[k])])


def _summits(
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


def hilltops_around(region: SearchRegion, places: Array, progress: Progress) -> Iterator[Hilltops]:
    """Those near some places, and then those of the whole study area."""
    area = region.diagram.area
    surface = region.rules.surface
    (low, high) = bounds(places)
    margin = _MARGIN * abs(high - low) * (1 + 1j)
    corners = np.clip(
        as_xy(np.array([low - margin, high + margin])), *as_xy(np.array([area.low, area.high]))
    )
    near = (complex(*corners[0]), complex(*corners[1]))
    whole = (area.low, area.high)
    is_small = abs(near[1] - near[0]) < 0.7 * abs(whole[1] - whole[0])
    if surface is not None and is_small:
        yield Hilltops(region, surface, *near, progress)
    if surface is not None:
        if "hilltops" not in region.rules.cache:
            region.rules.cache["hilltops"] = Hilltops(region, surface, *whole, progress)
        yield region.rules.cache["hilltops"]


def search_hilltops(best: Best, seeds: Array, bound: float) -> Spots:
    """Search coarse hilltops and `seeds`, then finer ones where they promise most.

    Returns the last list of spots.
    """
    problem = best.problem
    region = whole_region(problem.diagram, problem.rules)
    spots = best.ends
    listed = all_of(best.ends, candidates_in(region, 0.0))
    places = np.array([best.start.point, best.end.point])
    for hills in hilltops_around(region, places, problem.progress):
        spots = with_others(listed, all_of(best.on_the_land(seeds), hills.of_level(0)))
        for level in [*range(1, LEVELS), LEVELS - 1, None]:
            best.take_exactly(
                graph := best.graph_of(region, spots, _by_distance(best, region, spots))
            )
            if level is None or best.settled_by(bound):
                break
            useful, promising = _promising(best, graph)
            useful[: len(best.ends.point)] = True
            spots = with_others(spots.only(useful), hills.of_level(level, promising))
        if best.chain is not None:
            break
    return spots


def with_others(spots: Spots, others: Spots) -> Spots:
    """These spots, and those of the others that are not among them."""
    first = np.unique(others.point, return_index=True)[1]
    return all_of(spots, others.only(first[~np.isin(others.point[first], spots.point)]))


def _by_distance(best: Best, region: SearchRegion, spots: Spots) -> CostBounds:
    """No link is tested that lies too far out to be on a chain as cheap as the best."""
    costs = []
    for end in (best.start, best.end):
        paid = np.ceil(abs(spots.point - end.point) / region.limits.stride) - 1 - len(best.passable)
        costs.append(paid.clip(0) * region.rules.least + spots.price)
    return CostBounds(costs[0], costs[1], best.cost * _TIED)


def _promising(best: Best, graph: Graph) -> tuple[Array, Array]:
    """Mark the spots that are worth keeping, and give the points around which to look closer.

    Those are on the cheapest chains. With no chain, they are where the two sides come nearest.
    """
    ends = best.ends_in(graph)
    size = len(graph.points)
    toll = graph.tolls(ends)
    forth, back = (graph.spread(toll, np.array([end]))[0][:size] for end in ends)
    score = forth + back + toll[:size]
    count = _PROMISING
    useful = score <= best.cost * _TIED
    if best.chain is None and np.isinf(score).all():
        sides = forth < np.inf, back < np.inf
        score = sum(kd_tree(graph.points[side]).query(as_xy(graph.points))[0] for side in sides)
    elif best.chain is not None:
        count = max(count, _PROMISING_A_HOP * best.chain.hops)
        score = np.round(score / (best.cost or 1), 6)
    # Of equals, those nearest the straight line leave most to spare.
    detour = abs(graph.points - best.start.point) + abs(graph.points - best.end.point)
    return useful[graph.first :], graph.points[np.lexsort((detour, score))[:count]]
