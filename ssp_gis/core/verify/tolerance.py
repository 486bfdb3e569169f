"""How far the new sites may be off, all at once, with every door still open."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, as_xy, distinct, kd_tree, near_any


def room_in(
    others: Array, chain: Array, before: Array, movable: Array, centres: Array, rounding: float
) -> Array:
    """How far inserted sites may move while a disk at each centre holds only its own link."""
    if not movable.any():
        return np.full(centres.shape, np.inf)
    fixed = 2 * abs(centres - chain[1:, None])
    for _ in range(2):  # What is found within a guess is at least as far as the nearest.
        sight = fixed.ravel()
        near = others[near_any(others, centres.ravel(), sight)] if sight.max() < np.inf else others
        fixed = _nearest_other(distinct(np.append(near, chain[~movable])), chain, before, centres)
        if (fixed.ravel() <= sight).all():
            break
    loose = _nearest_other(np.unique(chain[movable]), chain, before, centres)
    room = np.full(centres.shape, np.inf)
    for own in (before, np.arange(1, len(chain))):
        radius, moves = abs(centres - chain[own, None]), movable[own, None]
        holds = np.where(radius <= fixed * (1 + 1e-9) + rounding, loose - radius, 0)
        room = np.minimum(
            room, np.where(moves, np.minimum(fixed - radius, (loose - radius) / 2), holds)
        )
    return np.maximum(room, 0)


def _nearest_other(points: Array, chain: Array, before: Array, centres: Array) -> Array:
    """The distance from each centre to the nearest point that is not an end of its link."""
    gap, found = kd_tree(points).query(as_xy(centres.ravel()), 3)
    point = np.append(points, np.nan)[found].reshape(*centres.shape, 3)
    own = (point == chain[before, None, None]) | (point == chain[1:, None, None])
    return np.where(own, np.inf, gap.reshape(point.shape)).min(axis=2)
