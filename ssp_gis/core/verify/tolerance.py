"""How far the new sites may be off, all at once, with every door still open and in range.

The proof for a link is one disk that holds its two sites wherever they may move, and nothing else.
Shrunk until it passes through both, that disk is still empty, so the two are linked. It is no
larger either, so a disk within the range keeps the link in range.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..common.arrays import Array, as_points, as_xy, distinct, dot, kd_tree, near_any

_ACROSS = np.linspace(0, 1, 9)
"""Where the disks are tried, as fractions of a stretch of the door."""
_CLOSER_LOOKS = 5
"""Each narrows the stretch to a quarter, so the last disk is within 0.1% of the door's best."""
_SHRINKS = 6
"""A disk that is shrunk to the nearest point inside it is nearly always empty by then."""


def room_in(
    others: Array,
    points: Array,
    pairs: tuple[Array, Array],
    movable: Array,
    centres: Array,
    rounding: float,
    widest: Array,
) -> Array:
    """How far inserted sites may move while a disk at each centre holds only its own link.

    `centres` has a row for each link, and `widest` gives the largest radius that its disk may have.
    """
    if not movable.any():
        return np.full(centres.shape, np.inf)
    a = points[pairs[0]]
    b = points[pairs[1]]
    to_fixed = 2 * abs(centres - b[:, None])
    for _ in range(2):  # What is found within a guess is at least as far as the nearest.
        sight = to_fixed.ravel()
        near = others[near_any(others, centres.ravel(), sight)] if sight.max() < np.inf else others
        fixed = kd_tree(distinct(np.append(near, points[~movable])))
        to_fixed = _nearest_other(fixed, a, b, centres)[0]
        if (to_fixed.ravel() <= sight).all():
            break
    largest = np.minimum(to_fixed, widest[:, None])
    moving = kd_tree(np.unique(points[movable]))
    to_moving = _nearest_other(moving, a, b, centres)[0]
    room = np.full(centres.shape, np.inf)
    for own in pairs:
        radius = abs(centres - points[own, None])
        moves = movable[own, None]
        # While a new site moves outwards, another may come just as far to meet it.
        if_new = np.minimum(largest - radius, (to_moving - radius) / 2)
        if_fixed = np.where(radius <= largest * (1 + 1e-9) + rounding, to_moving - radius, 0)
        room = np.minimum(room, np.where(moves, if_new, if_fixed))
    return np.maximum(room, 0)


def centres_in_range(
    crowd: Any, a: Array, b: Array, moves: Array, door: Array, widest: Array
) -> Array:
    """Suggest for each link centres of disks, no larger than `widest`, that may prove much room.

    `crowd` is a k-d tree of the points around. `moves` and `door` have two columns: whether `a` and
    `b` are new, and the door's ends. These are only suggestions, for `room_in` to judge.
    """
    a, b = np.where(moves[:, 0], b, a), np.where(moves[:, 0], a, b)  # A fixed site comes first.
    middle = (a + b) / 2
    normal = 1j * (b - a) / abs(b - a)
    low, high = np.sort(dot(door - middle[:, None], normal[:, None]), axis=1).T
    in_range = np.sqrt(np.maximum(widest**2 - abs(b - middle) ** 2, 0))
    low, high = np.clip(-in_range, low, high), np.clip(in_range, low, high)
    one_moves = moves.sum(axis=1) == 1
    link = np.arange(len(a))
    found: list[Array] = []
    for _ in range(_CLOSER_LOOKS):
        offsets = low[:, None] + np.outer(high - low, _ACROSS)
        centres = middle[:, None] + normal[:, None] * offsets
        centres[one_moves] = _grown(crowd, *(x[one_moves] for x in (a, b, centres, widest)))
        radius = np.minimum(_nearest_other(crowd, a, b, centres)[0], widest[:, None])
        best = (radius - abs(centres - b[:, None])).argmax(axis=1)
        found.append(centres[link, best, None] if found else centres)
        low, high = (offsets[link, np.clip(best + k, 0, len(_ACROSS) - 1)] for k in (-1, 1))
    return np.hstack(found)


def _grown(crowd: Any, a: Array, b: Array, centres: Array, widest: Array) -> Array:
    """Push each centre away from `a`, until its disk through `a` meets a point or the range."""
    away = (centres - a[:, None]) / abs(centres - a[:, None])
    radius = np.broadcast_to(widest[:, None], centres.shape)
    for _ in range(_SHRINKS * bool(len(a))):
        gap, point = _nearest_other(crowd, a, b, a[:, None] + radius * away)
        with np.errstate(divide="ignore", invalid="ignore"):
            touching = abs(point - a[:, None]) ** 2 / (2 * dot(point - a[:, None], away))
            radius = np.where((gap < radius) & (touching > 0), np.minimum(touching, radius), radius)
    return a[:, None] + radius * away


def _nearest_other(tree: Any, a: Array, b: Array, centres: Array) -> tuple[Array, Array]:
    """The nearest point to each centre that is not an end of its link: how far it is, and where."""
    gap, found = tree.query(as_xy(centres.ravel()), 3)
    point = np.append(as_points(tree.data), np.nan)[found].reshape(*centres.shape, 3)
    own = (point == a[:, None, None]) | (point == b[:, None, None])
    gap = np.where(own, np.inf, gap.reshape(point.shape))
    return gap.min(axis=2), np.take_along_axis(point, gap.argmin(axis=2)[..., None], 2)[..., 0]
