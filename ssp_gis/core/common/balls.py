"""Find which of many balls meet which of many others, when their sizes differ widely."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .arrays import NONE, Array, distinct, kd_tree
from .progress import Progress, silent

_RATIO = 1.6
"""Balls within this factor in size share a tree."""


class _Class(NamedTuple):
    members: Array
    radius: float
    """The largest radius among the members."""
    tree: Any


class Balls:
    def __init__(self, centre: Array, radius: Array | float = 0.0) -> None:
        self.centre = centre
        self.radius = np.broadcast_to(radius, centre.shape)
        self._classes: list[_Class] = []
        if len(centre):
            median = np.partition(self.radius, len(centre) // 2)[len(centre) // 2]
            least = max(float(median), 1e-6 * float(self.radius.max()), 1e-300)
            size = np.ceil(np.log(np.maximum(self.radius / least, 1)) / np.log(_RATIO))
            for one in distinct(size):
                index = np.flatnonzero(size == one)
                self._classes.append(
                    _Class(index, self.radius[index].max(), kd_tree(centre[index]))
                )

    def meeting(self, other: Balls, progress: Progress = silent) -> tuple[Array, Array]:
        """The pairs that touch or overlap: one of these, and one of the others."""
        found = [(NONE, NONE)]
        for own in self._classes:
            progress(0.0)
            found += [self._across(own, other, theirs) for theirs in other._classes]
        mine, others = map(np.concatenate, zip(*found))
        return mine, others

    def pairs(self) -> tuple[Array, Array]:
        """Find each pair of these balls that meet, once, in half the time of `meeting`."""
        found = [(NONE, NONE)]
        for k, own in enumerate(self._classes):
            i, j = own.members.take(own.tree.query_pairs(2 * own.radius, output_type="ndarray").T)
            meet = abs(self.centre[i] - self.centre[j]) <= self.radius[i] + self.radius[j]
            found.append((i[meet], j[meet]))
            found += [self._across(own, self, smaller) for smaller in self._classes[:k]]
        i, j = map(np.concatenate, zip(*found))
        return np.minimum(i, j), np.maximum(i, j)

    def _across(self, own: _Class, other: Balls, theirs: _Class) -> tuple[Array, Array]:
        """Find the pairs that meet between one size class of these balls and one of the others."""
        reach = own.radius + theirs.radius
        if reach < 0:
            return NONE, NONE
        near = own.tree.sparse_distance_matrix(theirs.tree, reach, output_type="ndarray")
        i = own.members.take(near["i"])
        j = theirs.members.take(near["j"])
        meet = near["v"] <= self.radius.take(i) + other.radius.take(j)
        return i[meet], j[meet]
