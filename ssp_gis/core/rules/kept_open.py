"""Doors that no new site may shut: those of a first route, or of what is built already."""

from __future__ import annotations

import numpy as np

from ..common.arrays import NONE, Array
from ..common.balls import Balls


class KeptOpen:
    """Each door is given by a site of its link, and by two points near its ends.

    The empty disks at those points share only what all the disks between them do. So a site in
    both shuts the door between them, and any other leaves some of it. No site may stand within
    the balls `around` either.
    """

    def __init__(self, site: Array, first: Array, last: Array, around: Balls | None = None) -> None:
        self._around = around
        self._first = Balls(first, abs(first - site) * (1 - 1e-9))
        self._last = last
        self._radius = abs(last - site) * (1 - 1e-9)

    def shut_by(self, points: Array) -> Array:
        """Mark the points at which a new site would shut one."""
        door, point = self._first.meeting(Balls(points))
        inside = abs(points[point] - self._last[door]) < self._radius[door]
        near = NONE if self._around is None else self._around.meeting(Balls(points))[1]
        return np.bincount(np.append(point[inside], near), minlength=len(points)) > 0
