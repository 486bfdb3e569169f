"""Find the points that lie beyond the edge of the sites, where the data may merely have no rows."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array, batches, near_any

_OPEN_ANGLE = np.radians(120)
"""Beyond a straight edge half of the horizon has no site, and in a shallow bay a third."""
_FIRST_SAMPLE = 256
_SECOND_SAMPLE = 4096
_PAIRS_AT_ONCE = 1 << 20


def in_margin(sites: Array, points: Array, spacing: float) -> Array:
    """Mark the points from which no site lies in a third of all directions.

    The sites are in spatial order, about `spacing` apart. Of many, an even sample stands for those
    that are far off.
    """
    marked = _sees_out(sites[:: len(sites) // _FIRST_SAMPLE + 1], points)
    if marked.any():
        stride = len(sites) // _SECOND_SAMPLE + 1
        near = near_any(sites, points[marked], 2 * spacing * np.sqrt(stride))
        marked[marked] = _sees_out(np.append(sites[::stride], sites[near]), points[marked])
    return marked


def _sees_out(sites: Array, points: Array) -> Array:
    """Mark the points whose widest angle with no site in it exceeds `_OPEN_ANGLE`."""
    found = [np.zeros(0, bool)]
    for batch in batches(points, len(sites), _PAIRS_AT_ONCE):
        angles = np.sort(np.angle(sites - batch[:, None]), axis=1)
        gaps = np.diff(angles, axis=1, append=angles[:, :1] + 2 * np.pi)
        found.append(gaps.max(axis=1) > _OPEN_ANGLE)
    return np.concatenate(found)
