"""Small array idioms that numpy lacks."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

if TYPE_CHECKING:
    Array = np.ndarray[Any, Any]
else:
    Array = np.ndarray  # Not subscriptable in numpy 1.20.

Region = list[list[Array]]
"""Polygons, each a list of closed rings with the shell first."""

_PAIRS_AT_ONCE = 1 << 20
_LARGEST = 1e30
"""Beyond this, squares of squares of coordinates overflow."""

NONE: Array = np.zeros(0, np.intp)


def as_points(xy: Any) -> Array:
    """View rows of x and y as complex numbers."""
    return np.ascontiguousarray(xy, np.float64).reshape(-1, 2).view(np.complex128)[:, 0]


def as_xy(points: Any) -> Array:
    """View complex numbers as rows of x and y."""
    return np.ascontiguousarray(points, np.complex128).view(np.float64).reshape(-1, 2)


def computable(points: Any) -> Any:
    """Mark the points or coordinates that are numbers, and small enough to compute with."""
    return abs(points) < _LARGEST


def cross(u: Array, v: Array) -> Array:
    return u.real * v.imag - u.imag * v.real


def passes_east(a: Array, b: Array) -> Array:
    """Mark the sides from `a` to `b` that cross the ray east from 0.

    An odd number of a polygon's sides do so if 0 is inside it.
    """
    crossing: Array = ((a.imag > 0) != (b.imag > 0)) & ((cross(a, b) > 0) == (b.imag > 0))
    return crossing


def dot(u: Array, v: Array) -> Array:
    return u.real * v.real + u.imag * v.imag


def bounds(points: Array) -> tuple[complex, complex]:
    """The lower left and upper right corners of the bounding box."""
    x = points.real
    y = points.imag
    return complex(x.min(), y.min()), complex(x.max(), y.max())


def in_box(points: Array | complex, low: Array | complex, high: Array | complex) -> Any:
    x = points.real
    y = points.imag
    return (x >= low.real) & (x <= high.real) & (y >= low.imag) & (y <= high.imag)


def ulp(points: Array) -> float:
    """The gap between neighbouring floats at the largest coordinate."""
    xy = as_xy(points)
    return float(np.spacing(max(xy.max(), -xy.min())))


def kd_tree(points: Array) -> Any:
    return cKDTree(as_xy(points), balanced_tree=False, compact_nodes=False)


def ranges(start: Array, count: Array) -> tuple[Array, Array]:
    """Lay the ranges ``start[i] : start[i] + count[i]`` end to end: each `i`, and each value."""
    owner = np.arange(len(count)).repeat(count)
    return owner, np.arange(len(owner)) + (start + count - count.cumsum()).take(owner)


def batches(items: Array, others: int, pairs: int) -> Iterator[Array]:
    """Split items into batches that each make about `pairs` pairs with `others` other items."""
    size = pairs // max(others, 1) + 1
    return (items[first : first + size] for first in range(0, len(items), size))


def run_starts(ordered: Array) -> Array:
    """Mark the first of each run of equal values."""
    first = np.empty(len(ordered), bool)
    first[:1] = True
    np.not_equal(ordered[1:], ordered[:-1], out=first[1:])
    return first


def distinct(values: Array) -> Array:
    """Return the sorted distinct values, as `np.unique` does at several times the cost per call."""
    values = np.sort(values)
    return values[run_starts(values)]


def best_of_each(group: Array, score: Array) -> Array:
    """The position of the highest score in each group, in order of group."""
    if len(group) < 256:
        order = np.lexsort((-score, group))
        return order[run_starts(group[order])]
    order = group.argsort()
    group = group[order]
    score = score[order]
    first = run_starts(group)
    top = np.maximum.reduceat(score, first.nonzero()[0])
    winners = (score == top[first.cumsum() - 1]).nonzero()[0]
    return order[winners[run_starts(group[winners])]]


def order_within(group: Array, value: Array) -> Array:
    """Sort as ``np.lexsort((value, group))`` but for the order of ties, in a third of the time."""
    order = value.argsort()
    key = group.take(order).astype(np.int64) * len(order) + np.arange(len(order))
    return order.take(np.sort(key) % len(order))


def group_leaders(size: int, a: Array, b: Array) -> Array:
    """Join items `a` with items `b`, and give each item the lowest index in its group."""
    graph = coo_matrix((np.ones(len(a), bool), (a, b)), shape=(size, size))
    label = connected_components(graph, directed=False)[1]
    return np.unique(label, return_index=True)[1][label]


def pairs_within(tree: Any, points: Array, radius: Array) -> tuple[Array, Array]:
    """Pair each of `points` with the tree's points within its radius."""
    found = tree.query_ball_point(as_xy(points), radius)
    owner = np.repeat(np.arange(len(points)), [len(near) for near in found])
    return owner, np.array([index for near in found for index in near], np.intp)


def near_any(points: Array, marks: Array, reach: Array | float) -> Array:
    """Index all the points within a mark's `reach` of it, and perhaps some that are farther."""
    corners = marks - reach * (1 + 1j), marks + reach * (1 + 1j)
    low, high = bounds(np.concatenate(corners))
    boxed = np.flatnonzero(in_box(points, low, high))
    cell = max(float(np.median(reach)) / 2, abs(high - low) / 500)
    (left, bottom), (right, top), (column, row) = (
        (as_xy(z - low) / cell).astype(np.intp).T for z in (*corners, points[boxed])
    )
    # Summed along both axes, these count the squares that lie over each cell.
    steps = np.zeros((right.max() + 2, top.max() + 2), np.int32)
    for x, across in ((left, 1), (right + 1, -1)):
        for y, up in ((bottom, 1), (top + 1, -1)):
            np.add.at(steps, (x, y), across * up)
    return boxed[steps.cumsum(0, np.int32).cumsum(1, np.int32)[column, row] > 0]


def within_intervals(low: Array, high: Array, ordered: Array) -> Iterator[tuple[Array, Array]]:
    """Pair intervals with the sorted values in them, in batches of bounded size."""
    start = np.searchsorted(ordered, low, "left")
    count = np.searchsorted(ordered, high, "right") - start
    batch = (np.cumsum(count) - count) // _PAIRS_AT_ONCE
    for chunk in np.split(np.arange(len(count)), np.flatnonzero(np.diff(batch)) + 1):
        owner, value = ranges(start[chunk], count[chunk])
        yield chunk[owner], value


def traced(before: Array, node: int) -> Array:
    """The nodes from a search's source to this one. `before` is negative at the source."""
    nodes = [node]
    while before[nodes[-1]] >= 0:
        nodes.append(int(before[nodes[-1]]))
    return np.array(nodes[::-1])
