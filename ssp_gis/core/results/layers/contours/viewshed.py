"""The part of each cell from which a traveller sees its mast."""

from __future__ import annotations

import numpy as np

from ....common.arrays import Array, Region, bounds
from ....common.progress import Progress
from ....common.toolkit import region_of, ring_shapes, shape_of
from ....earth.area import Area
from ....optimise.links.sight import sees_traveller
from ....rules.planar import PlanarRules

_SAMPLES = 30_000
"""In the boxes of all the cells together. Each stands for a square."""
_FEWEST_ACROSS = 8


def in_sight(
    rules: PlanarRules, cells: list[Region], sites: Array, progress: Progress
) -> list[Region]:
    """Cut each cell down to the squares of a grid whose middles see its site."""
    toolkit = rules.ground.toolkit
    boxes = [
        bounds(np.concatenate([part[0] for part in cell])) if cell else (0j, 0j) for cell in cells
    ]
    usual = np.sqrt(sum((high - low).real * (high - low).imag for low, high in boxes) / _SAMPLES)
    seen: list[Region] = []
    for cell, site, (low, high) in zip(cells, sites, boxes):
        squares = []
        if cell:
            step = min(usual, abs(high - low) / _FEWEST_ACROSS)
            x = np.arange(low.real, high.real + step, step)
            y = np.arange(low.imag, high.imag + step, step)
            middles = (x[:-1] + 1j * y[:-1, None] + step * (0.5 + 0.5j)).ravel()
            marks = Area(cell).covers(middles)
            inside = np.flatnonzero(marks)
            marks[inside] = sees_traveller(
                rules, np.array([site]), 0 * inside, middles, inside, progress
            )
            squares = _rectangles(marks.reshape(len(y) - 1, -1), x, y)
        if not squares:
            seen.append([])
            continue
        ground = toolkit.union(ring_shapes(toolkit, squares))
        seen.append(region_of(toolkit, toolkit.intersection(ground, shape_of(toolkit, cell))))
    return seen


def _rectangles(marks: Array, x: Array, y: Array) -> list[Array]:
    """Make a ring for each run of marked squares in a row. `x` and `y` are the grid's lines."""
    change = np.diff(np.pad(marks, ((0, 0), (1, 1))).astype(int))
    row, first = np.nonzero(change > 0)
    last = np.nonzero(change < 0)[1]
    across = np.column_stack([x[first], x[last], x[last], x[first], x[first]])
    return list(across + 1j * y[row[:, None] + np.array([0, 0, 1, 1, 0])])
