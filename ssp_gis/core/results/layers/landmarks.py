"""The layer `places`: the towns around a plan, by which a reader finds the way on its map."""

from __future__ import annotations

import numpy as np

from ...common.arrays import as_xy, best_of_each, bounds, in_box, kd_tree
from ...ground.diagram import Diagram
from ...wave.chain import Layout
from ..names import Landmarks
from .tables import Table, readable

_SQUARES_ACROSS = 4.5
_BEYOND = 0.35
"""The map's surroundings, as a share of the plan's extent. Each square of it gets one town."""


def landmark_table(landmarks: Landmarks | None, diagram: Diagram, layout: Layout) -> Table:
    """Choose named towns that spread over the map: of each square, the nearest to its middle."""
    if landmarks is None:
        return Table("Point", np.zeros(0, complex), {"name": np.zeros(0, object)})
    points = diagram.project(landmarks.points, landmarks.crs or diagram.source)
    low, high = bounds(layout.points)
    extent = max(abs(high - low), diagram.spacing)
    margin = _BEYOND * extent * (1 + 1j)
    near = np.flatnonzero(in_box(points, low - margin, high + margin))
    gap = kd_tree(layout.points).query(as_xy(points[near]))[0]
    near = near[gap > diagram.snap]  # The others are places to join.
    square, within = np.divmod(as_xy(points[near] - low + margin) * _SQUARES_ACROSS / extent, 1)
    number = np.unique(square, axis=0, return_inverse=True)[1].ravel()
    near = near[best_of_each(number, -np.hypot(*(within - 0.5).T))]
    names = np.array([one.name and readable(one.name) for one in landmarks.names.of(near)], object)
    has_name = names.astype(bool)
    return Table("Point", points[near[has_name]], {"name": names[has_name]})
