"""Merge sites that share a location, and put the rest in spatial order."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, as_xy, bounds, group_leaders, kd_tree, ulp

MERGE_FRACTION = 1e-10
"""Sites closer than this fraction of the data's extent are one site."""


def merge_distance(points: Array) -> float:
    """The distance within which two points are one site."""
    low, high = bounds(points)
    return max(MERGE_FRACTION * abs(high - low), 4096 * ulp(points))


def first_at_location(points: Array, distance: float) -> Array:
    """For each point, the first one at the same location: itself, unless it is a duplicate."""
    # Close points are close along any axis, and no grid lines up with this one.
    along = points.real * np.cos(1.0) + points.imag * np.sin(1.0)
    first = np.arange(len(points))
    order = along.argsort()
    tight = np.flatnonzero(np.diff(along[order]) <= distance)
    if len(tight):
        suspects = np.union1d(order[tight], order[tight + 1])
        places, seen_at, place = np.unique(points[suspects], return_index=True, return_inverse=True)
        a, b = kd_tree(places).query_pairs(distance, output_type="ndarray").T
        a = np.concatenate([seen_at[a], seen_at[place]])
        b = np.concatenate([seen_at[b], np.arange(len(suspects))])
        first[suspects] = suspects[group_leaders(len(suspects), a, b)]
    return first


def spatial_order(points: Array) -> Array:
    """Order points along a Z curve, so that neighbours on the map are neighbours in memory."""
    low, high = bounds(points)
    side = max((high - low).real, (high - low).imag) or 1.0
    code = (as_xy(points - low) * (2**24 / side)).astype(np.uint64)
    for shift, mask in (
        (16, 0x0000FFFF0000FFFF),
        (8, 0x00FF00FF00FF00FF),
        (4, 0x0F0F0F0F0F0F0F0F),
        (2, 0x3333333333333333),
        (1, 0x5555555555555555),
    ):
        code |= code << np.uint64(shift)
        code &= np.uint64(mask)
    return (code[:, 0] | (code[:, 1] << np.uint64(1))).argsort()
