"""Pieces of the outlines of many rounds, linked into polygons."""

from __future__ import annotations

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import Callable, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order
from scipy.spatial import cKDTree

from ....common.arrays import (
    Array,
    Region,
    as_xy,
    bounds,
    cross,
    distinct,
    group_leaders,
    ranges,
    run_starts,
)
from ....common.balls import Balls
from ....earth.area import Area
from ....wave.wave import Wave

_TRIANGLES_AT_ONCE = 1 << 14
_MIX = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F], np.uint64)


class Pieces(NamedTuple):
    """Open lines, each with its round's region on its left."""

    round: Array
    begin: Array
    end: Array
    inner: Array
    """How many of `between` are this piece's."""
    between: Array


def in_batches(
    trace: Callable[[range], list[Region | None]], wave: Wave, last: int
) -> Iterator[Region | None]:
    """Trace rounds 1 to `last` in runs of bounded work.

    Several runs go in threads, since numpy and scipy release the GIL, so `trace` must not use the
    toolkit. If the caller stops, the runs that have not begun are dropped.
    """
    each = np.bincount(wave.triangle_rounds(), minlength=last + 1)[1 : last + 1]
    work = each.cumsum() // _TRIANGLES_AT_ONCE
    cuts = [1, *(np.flatnonzero(np.diff(work)) + 2).tolist(), last + 1]
    batches = [range(a, b) for a, b in zip(cuts, cuts[1:]) if a < b]
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        yield from chain.from_iterable((pool.map if len(batches) > 1 else map)(trace, batches))


def spans(first: Array, stop: Array, batch: range) -> tuple[Array, Array]:
    """Pair items with each round of the batch from their `first` until before their `stop`."""
    first = np.maximum(first, batch.start)
    stop = np.minimum(stop, batch.stop)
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
    pitch = abs(high - low) + 4 * radius.max()
    side = int(np.sqrt(np.ptp(now))) + 1
    row, column = np.divmod(np.arange(np.ptp(now) + 1), side)
    shift = pitch * (column + 1j * row) - low
    slack = 1e-14 * (pitch * side + abs(low))
    balls = [Balls(c + shift[k - now.min()], r + slack) for k, c, r in sets]
    return balls[0].meeting(balls[1]) if len(balls) > 1 else balls[0].pairs()


def linked(pieces: Pieces, batch: range, slack: float) -> list[Region | None]:
    """Join the pieces into each round's region, or None if a gap is wider than `slack`."""
    n = len(pieces.round)
    if not n:
        return [[] for _ in batch]
    tips = np.append(pieces.begin, pieces.end)
    rounds = np.tile(pieces.round, 2)
    node = _same(rounds, tips)
    # A piece that only rounding gives a length may point any way, and cross its neighbours.
    tiny = (pieces.inner == 0) & (abs(pieces.end - pieces.begin) < slack)
    tiny &= node[:n] != node[n:]
    loose = distinct(np.append(_loose(node), node[np.tile(tiny, 2)]))
    if len(loose):
        apart = rounds[loose] * (abs(tips - tips[0]).max() + 2 * slack)
        near = cKDTree(np.column_stack([as_xy(tips[loose]), apart])).query_pairs(
            slack, output_type="ndarray"
        )
        node = group_leaders(2 * n, *loose[near].T)[node]
        loose = _loose(node)
    tail = node[:n]
    head = node[n:]
    failed = np.unique(rounds[loose])
    used = np.flatnonzero(((tail != head) | (pieces.inner > 1)) & ~np.isin(pieces.round, failed))
    successor = np.full(n, -1)
    successor[used[head[used].argsort()]] = used[tail[used].argsort()]
    order, firsts = _cycles(successor)

    own = np.cumsum(pieces.inner) - pieces.inner
    closes = np.zeros(len(order), int)
    closes[firsts[1:] - 1] = 1
    size = 1 + pieces.inner[order] + closes
    at = np.append(0, size.cumsum())
    points = np.append(pieces.between, 0j).take(ranges(own[order] - 1, size)[1])
    points[at[:-1]] = tips[tail[order]]
    start = at[firsts[:-1]]
    stop = at[firsts[1:]]
    points[stop - 1] = points[start]

    local = points - points[start].repeat(stop - start)
    area = np.add.reduceat(cross(local[:-1], local[1:]), start) if len(start) else start
    place = pieces.round[order[firsts[:-1]]]
    regions: list[Region | None] = []
    for now in batch:
        k = np.flatnonzero((place == now) & (stop - start > 3) & (abs(area) > slack**2))
        rings = [points[a:b] for a, b in zip(start[k].tolist(), stop[k].tolist())]
        regions.append(None if now in failed else polygons(rings, area[k]))
    return regions


def _same(rounds: Array, tips: Array) -> Array:
    """Give each tip one index, which all tips at that very point in that round share."""
    x, y = as_xy(tips + 0.0).view(np.uint64).T
    # Sorting by a hash is enough to bring equals together, and far quicker than by three keys.
    order = (
        (x ^ (x >> np.uint64(32))) * _MIX[0] + y * _MIX[1] + rounds.astype(np.uint64)
    ).argsort()
    first = run_starts(tips[order]) | run_starts(rounds[order])
    node = np.empty_like(order)
    node[order] = order[first][first.cumsum() - 1]
    return node


def _loose(node: Array) -> Array:
    """The nodes at which more pieces begin than end, or fewer."""
    begin, end = (np.bincount(half, minlength=len(node)) for half in np.split(node, 2))
    return np.flatnonzero(begin != end)


def _cycles(successor: Array) -> tuple[Array, Array]:
    """The items that have a successor, cycle by cycle, and the bounds of the cycles."""
    n = len(successor)
    item = np.flatnonzero(successor >= 0)
    if not len(item):
        return item, np.zeros(1, int)
    after = successor[item]
    leader = group_leaders(n, item, after)
    leaders = item[leader[item] == item]
    closing = leader[item] == after
    # Lead each cycle on to the next, and walk them all as one path.
    after[closing] = np.roll(leaders, -1)[leaders.searchsorted(after[closing])]
    path = csr_matrix((np.ones(len(item)), (item, after)), shape=(n, n))
    order = breadth_first_order(path, leaders[0], return_predecessors=False)
    return order, np.append(np.flatnonzero(leader[order] == order), len(order))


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
