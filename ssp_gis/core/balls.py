"""Find which of many balls meet which of many others, when their sizes differ widely."""

from __future__ import annotations

from typing import Any

import numpy as np

from .arrays import NONE, Array, kd_tree
from .progress import Progress, silent

_RATIO = 1.6
"""Balls within this factor in size share a tree."""


class Balls:
    def __init__(self, centre: Array, radius: Array | float = 0.0) -> None:
        self.centre, self.radius = centre, np.broadcast_to(radius, centre.shape)
        self._classes: list[tuple[Array, float, Any]] = []
        if len(centre):
            least = max(float(np.median(self.radius)), 1e-6 * float(self.radius.max()), 1e-300)
            size = np.ceil(np.log(np.maximum(self.radius / least, 1)) / np.log(_RATIO))
            for one in np.unique(size):
                index = np.flatnonzero(size == one)
                self._classes.append((index, self.radius[index].max(), kd_tree(centre[index])))

    def meeting(self, other: Balls, progress: Progress = silent) -> tuple[Array, Array]:
        """The pairs that touch or overlap: one of these, and one of the others."""
        found = [(NONE, NONE)]
        for index, radius, tree in self._classes:
            progress(0.0)
            for theirs, reach, their_tree in other._classes:
                if radius + reach >= 0:
                    near = tree.sparse_distance_matrix(
                        their_tree, radius + reach, output_type="ndarray"
                    )
                    i, j = index.take(near["i"]), theirs.take(near["j"])
                    meet = near["v"] <= self.radius.take(i) + other.radius.take(j)
                    found.append((i[meet], j[meet]))
        mine, others = map(np.concatenate, zip(*found))
        return mine, others
