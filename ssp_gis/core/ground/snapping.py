"""Tell whether a typed location means a site, as coordinates are rounded when they are typed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Array, as_xy, kd_tree
from ..earth.projection import Ground

SAME_SITE_M = 10.0
"""Four decimals of a degree are within 8 m."""
_SHARE_OF_NEIGHBOUR = 0.1
_FEW_POINTS = 16
"""For no more than these, a look at every site is quicker than building a tree."""


class Nearest(NamedTuple):
    """The nearest site to each of some locations."""

    site: Array
    metres: Array
    is_close: Array
    """Whether it is within a tenth of the way from that site to its neighbour."""

    @property
    def is_meant(self) -> Array:
        """Marks the locations that are taken to be their site."""
        return self.is_close & (self.metres <= SAME_SITE_M)


def nearest_sites(ground: Ground, sites: Array, points: Array) -> Nearest:
    """Find the nearest of some distinct `sites` to each of `points`. All are planar and finite."""
    site = _nth_nearest(sites, points, 1)
    gap = abs(sites[site] - points)
    to_neighbour = np.full(len(points), np.inf)
    if len(sites) > 1:
        to_neighbour = abs(sites[_nth_nearest(sites, sites[site], 2)] - sites[site])
    return Nearest(
        site, ground.metres(points, sites[site]), gap <= _SHARE_OF_NEIGHBOUR * to_neighbour
    )


def _nth_nearest(sites: Array, points: Array, n: int) -> Array:
    if len(points) > _FEW_POINTS:
        return kd_tree(sites).query(as_xy(points), [n])[1][:, 0]
    return np.array([abs(sites - point).argpartition(n - 1)[n - 1] for point in points], int)
