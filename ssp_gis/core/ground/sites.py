"""Merge sites that share a location, and put the rest in spatial order."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array, as_xy, bounds, group_leaders, kd_tree, ulp

MERGE_FRACTION = 1e-10
"""Sites closer than this fraction of the data's extent are one site."""


def merge_distance(points: Array) -> float:
    """The distance within which two points are one site."""
    low, high = bounds(points)
    return max(MERGE_FRACTION * abs(high - low), 4096 * ulp(points))


def first_at_location(points: Array, distance: float) -> Array:
    """Give each point the index of the first at its location: its own, unless it is a duplicate."""
    # Close points are close along any axis, and no grid lines up with this one.
    along = points.real * np.cos(1.0) + points.imag * np.sin(1.0)
    first = np.arange(len(points))
    ordered = np.sort(along)
    tight = np.flatnonzero(np.diff(ordered) <= distance)
    if len(tight):
        suspects = np.flatnonzero(np.isin(along, np.append(ordered[tight], ordered[tight + 1])))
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
    bits = max(len(points).bit_length(), 14)
    code = (as_xy(points - low) * (2 ** ((62 - bits) // 2) / side)).astype(np.uint64)
    for shift, mask in (
        (16, 0x0000FFFF0000FFFF),
        (8, 0x00FF00FF00FF00FF),
        (4, 0x0F0F0F0F0F0F0F0F),
        (2, 0x3333333333333333),
        (1, 0x5555555555555555),
    ):
        code |= code << np.uint64(shift)
        code &= np.uint64(mask)
    # With its index in the low bits, a key needs only a sort, which is far faster than an argsort.
    key = (code[:, 0] | (code[:, 1] << np.uint64(1))) << np.uint64(bits)
    key |= np.arange(len(points), dtype=np.uint64)
    key.sort()
    return (key & np.uint64(2**bits - 1)).astype(np.intp)
