"""Detours for evenly spaced relays where the straight line leaves the land, as at a lake."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from ...common.arrays import Array, as_xy, ranges, traced
from ..links.region import SearchRegion

_CELLS = 300
"""Along the longer side of the grid on which a way round is sought."""
_OFF_LAND = 50
"""What a cell off the land costs, in dearest prices. A strait may be narrow enough to span."""
_CORNERS = 160
_PROBES = 24
"""A line's land is first tried at so many points, and at all its relays once it is chosen."""
_MOST_CHOICES = 60


def way_round(region: SearchRegion, start: complex, end: complex) -> Array:
    """The points of the cheapest way over a grid of the land, whatever stands on it."""
    area = region.diagram.area
    margin = 0.6 * abs(end - start)
    ends = as_xy(np.array([start, end]))
    low = np.maximum(ends.min(axis=0) - margin, [area.low.real, area.low.imag])
    high = np.minimum(ends.max(axis=0) + margin, [area.high.real, area.high.imag])
    cell = (high - low).max() / _CELLS
    x, y = (np.arange(first, last + cell, cell) for first, last in zip(low, high))
    grid = x + 1j * y[:, None]
    node = np.arange(grid.size).reshape(grid.shape)
    points = grid.ravel()
    price = _prices(region, points)
    on_land = price < np.inf
    dearest = price[on_land].max(initial=0) or 1.0
    price = np.where(on_land, price + 1e-6 * dearest, _OFF_LAND * dearest)
    sides = [
        (node[:, :-1], node[:, 1:]),
        (node[:-1], node[1:]),
        (node[:-1, :-1], node[1:, 1:]),
        (node[:-1, 1:], node[1:, :-1]),
    ]
    p, q = (np.concatenate([pair[k].ravel() for pair in sides]) for k in (0, 1))
    steps = coo_matrix(
        ((price[p] + price[q]) * abs(points[p] - points[q]), (p, q)), (grid.size,) * 2
    )
    first, last = (int(abs(points - point).argmin()) for point in (start, end))
    way = traced(dijkstra(steps, False, first, return_predecessors=True)[1], last)
    return np.concatenate([[start], points[way[on_land[way]]], [end]])


def pulled_taut(region: SearchRegion, points: Array, site: Array) -> Array:
    """Find the corners of the cheapest way by straight lines of relays between these points.

    `site` is the number of the existing site at each point, or -1.
    """
    kept = np.zeros(len(points), bool)
    for among in (np.flatnonzero(site < 0), np.flatnonzero(site >= 0)):
        kept[among[:: len(among) // _CORNERS + 1]] = True
    kept[[0, -1]] = True
    points = points[kept]
    site = site[kept]
    size = int(kept.sum())
    corner = np.where(site >= 0, region.rules.prices(region.diagram)[site], region.rules.least_new)
    corner[-1] = 0
    i, j = np.triu_indices(size, 1)
    cost = np.full((size, size), np.inf)
    probed = np.zeros((size, size), bool)
    # A line to the very next point is always on offer, at a high price if it leaves the land.
    last_resort = (
        _OFF_LAND * (_relays(region, points[:-1], points[1:]) + 1) * region.rules.least_new
    )
    probes = _PROBES
    for _ in range(_MOST_CHOICES):
        offer = _line_costs(region, points[i], points[j], probes)
        cost[i, j] = np.where(j == i + 1, np.minimum(offer, last_resort[i]), offer) + corner[j]
        lines = csgraph_from_dense(cost, null_value=np.inf)
        way = traced(dijkstra(lines, indices=0, return_predecessors=True)[1], size - 1)
        fresh = ~probed[way[:-1], way[1:]]
        if not fresh.any():
            break
        i = way[:-1][fresh]
        j = way[1:][fresh]
        probes = np.iinfo(int).max
        probed[i, j] = True
    return points[way]


def _line_costs(region: SearchRegion, a: Array, b: Array, most_probes: int) -> Array:
    """Price the relays between each two points, by the land under up to `most_probes` of them."""
    relays = _relays(region, a, b)
    count = np.minimum(relays, most_probes)
    line, nth = ranges(np.ones(len(a), int), count)
    prices = _prices(region, a[line] + (b - a)[line] * nth / (count[line] + 1))
    return np.bincount(line, prices, len(a)) / count.clip(1) * relays


def _relays(region: SearchRegion, a: Array, b: Array) -> Array:
    return (abs(b - a) / region.limits.sure_stride).astype(int)


def _prices(region: SearchRegion, points: Array) -> Array:
    return np.where(region.diagram.area.covers(points), region.rules.land.price_at(points), np.inf)
