"""Pieces of the outlines of many rounds, linked into polygons."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Array, Region, as_xy, bounds, cross, group_leaders, ranges
from ...balls import Balls
from ...ground.area import Area

_TRIANGLES_AT_ONCE = 1 << 15


class Pieces(NamedTuple):
    """Open lines, each with its round's region on its left."""

    round: Array
    begin: Array
    end: Array
    count: Array
    """How many of `between` are this piece's."""
    between: Array


def batches(rounds: Array, last: int) -> Iterator[range]:
    """Rounds 1 to `last` in runs of bounded work, given the round of each triangle."""
    work = np.bincount(rounds, minlength=last + 1)[1 : last + 1].cumsum() // _TRIANGLES_AT_ONCE
    cuts = [1, *(np.flatnonzero(np.diff(work)) + 2).tolist(), last + 1]
    return (range(a, b) for a, b in zip(cuts, cuts[1:]) if a < b)


def spans(first: Array, stop: Array, batch: range) -> tuple[Array, Array]:
    """Pair items with each round of the batch from their `first` until before their `stop`."""
    first, stop = np.maximum(first, batch.start), np.minimum(stop, batch.stop)
    alive = np.flatnonzero(first < stop)
    item, now = ranges(first[alive], (stop - first)[alive])
    return alive[item], now


def meeting(*sets: tuple[Array, Array, Array]) -> tuple[Array, Array]:
    """Pair balls of the same round, from two sets or within one. A set is round, centre, radius."""
    now, centre, radius = map(np.concatenate, zip(*sets))
    if not len(now):
        return now, now
    low, high = bounds(centre)
    # The rounds lie side by side, so that one search serves them all.
    pitch, side = abs(high - low) + 4 * radius.max(), int(np.sqrt(np.ptp(now))) + 1
    row, column = np.divmod(np.arange(np.ptp(now) + 1), side)
    shift, slack = pitch * (column + 1j * row) - low, 1e-14 * (pitch * side + abs(low))
    balls = [Balls(c + shift[k - now.min()], r + slack) for k, c, r in sets]
    return balls[0].meeting(balls[-1])


def linked(pieces: Pieces, batch: range, slack: float) -> list[Region | None]:
    """Each round's region, or None if its pieces do not join up to within `slack`."""
    n = len(pieces.round)
    if not n:
        return [[] for _ in batch]
    tips = np.append(pieces.begin, pieces.end)
    apart = np.tile(pieces.round, 2) * (abs(tips - tips[0]).max() + 2 * slack)
    tree = cKDTree(np.column_stack([as_xy(tips), apart]), balanced_tree=False, compact_nodes=False)
    node = group_leaders(2 * n, *tree.query_pairs(slack, output_type="ndarray").T)
    tail, head = node[:n], node[n:]
    loose = np.bincount(tail, minlength=2 * n) != np.bincount(head, minlength=2 * n)
    failed = np.unique(np.tile(pieces.round, 2)[loose])
    used = np.flatnonzero(((tail != head) | (pieces.count > 1)) & ~np.isin(pieces.round, failed))
    successor = np.full(n, -1)
    successor[used[head[used].argsort()]] = used[tail[used].argsort()]
    order, firsts = cycles(successor)

    own = np.cumsum(pieces.count) - pieces.count
    closes = np.zeros(len(order), int)
    closes[firsts[1:] - 1] = 1
    size = 1 + pieces.count[order] + closes
    at = np.append(0, size.cumsum())
    points = np.append(pieces.between, 0j).take(ranges(own[order] - 1, size)[1])
    points[at[:-1]] = tips[tail[order]]
    start, stop = at[firsts[:-1]], at[firsts[1:]]
    points[stop - 1] = points[start]

    local = points - points[start].repeat(stop - start)
    area = np.add.reduceat(cross(local, np.roll(local, -1)), start) if len(start) else start
    place = pieces.round[order[firsts[:-1]]]
    regions: list[Region | None] = []
    for now in batch:
        k = np.flatnonzero((place == now) & (stop - start > 3))
        rings = [points[a:b] for a, b in zip(start[k].tolist(), stop[k].tolist())]
        regions.append(None if now in failed else polygons(rings, area[k]))
    return regions


def cycles(successor: Array) -> tuple[Array, Array]:
    """The items that have a successor, cycle by cycle, and the bounds of the cycles."""
    following, order, firsts = successor.tolist(), [], [0]
    for item in range(len(following)):
        if following[item] >= 0:
            while following[item] >= 0:
                order.append(item)
                following[item], item = -1, following[item]
            firsts.append(len(order))
    return np.array(order, int), np.array(firsts)


def polygons(rings: list[Array], area: Array) -> Region:
    """Sort rings by their signed areas, and give each hole to the smallest shell around it."""
    order = area.argsort()
    shells, holes = ([rings[k] for k in order[sign * area[order] > 0]] for sign in (1, -1))
    region = [[shell] for shell in shells]
    for part in region[:-1]:
        if holes:
            probes = np.array([(hole[0] + hole[1]) / 2 for hole in holes])
            inside = Area([part], exact=True).covers(probes)
            part += [hole for hole, own in zip(holes, inside) if own]
            holes = [hole for hole, own in zip(holes, inside) if not own]
    if region:
        region[-1] += holes
    return region
