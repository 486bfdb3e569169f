"""Triangulate vertical strips in threads, and stitch them. Both triangulators release the GIL.

A strip's triangle is final if its disk stays within the strip. The points of all other triangles
are triangulated once more, together, and that fills the seams.
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from typing import Callable, NamedTuple

import numpy as np

from ..common.arrays import Array, group_leaders
from .halfedges import Triangulation, circumcentres, edges_of, following

Triangulator = Callable[[Array], Triangulation]

_BLOCK = 1 << 14


class _Strip(NamedTuple):
    corner: Array
    """The corners of the final triangles, numbered among all the points."""
    twin: Array
    """-1 along the seams."""
    on_seam: Array
    """The points of the other triangles."""


def in_strips(points: Array, frame: int, count: int, run: Triangulator) -> Triangulation | None:
    """Triangulate points that end with a frame; None if, rarely, a seam does not close."""
    x = points.real[:-frame]
    outer = np.arange(len(points) - frame, len(points))
    cuts = np.quantile(x[:: len(x) // 4096 + 1], np.arange(1, count) / count)
    cuts = np.concatenate([[-np.inf], cuts, [np.inf]])

    def strip(k: int) -> _Strip:
        own = np.append(np.flatnonzero((x >= cuts[k]) & (x < cuts[k + 1])), outer)
        return _final(run(points[own]), own.astype(np.int32), frame, cuts[k], cuts[k + 1])

    with ThreadPoolExecutor(count) as pool:
        strips = list(pool.map(strip, range(count)))
    first = 0
    for one in strips:
        np.add(one.twin, first, out=one.twin, where=one.twin >= 0)
        first += len(one.twin)
    on_seam = np.unique(np.concatenate([outer, *(one.on_seam for one in strips)]))
    seams = run(points[on_seam])
    extra = seams.points[len(on_seam) :]
    index = np.append(on_seam, len(points) + np.arange(len(extra)))
    corner, twin = (np.concatenate(column) for column in list(zip(*strips))[:2])
    stitched = _stitched(corner, twin, index[seams.corner], seams.twin, len(points) + len(extra))
    return None if stitched is None else Triangulation(np.append(points, extra), *stitched)


def _final(part: Triangulation, own: Array, frame: int, left: float, right: float) -> _Strip:
    """Keep the triangles whose disks lie within the strip: no other point can spoil those."""
    corners = part.corner.reshape(-1, 3)
    final = np.empty(len(corners), bool)
    for first in range(0, len(corners), _BLOCK):
        index = corners[first : first + _BLOCK].T.astype(np.intp, order="C")
        a, b, c = part.points.take(index)
        centre = circumcentres(a, b, c)
        reach = abs(centre - a) * 1.001234
        within = (centre.real - reach > left) & (centre.real + reach < right)
        final[first : first + _BLOCK] = within & (index.max(axis=0) < len(own) - frame)
    kept = final.repeat(3)
    number = np.where(kept, kept.cumsum(dtype=np.int32) - 1, np.int32(-1))
    on_seam = part.corner[~kept]
    return _Strip(
        own.take(part.corner[kept]), number.take(part.twin[kept]), own[on_seam[on_seam < len(own)]]
    )


def _stitched(
    corner: Array, twin: Array, seam_corner: Array, seam_twin: Array, size: int
) -> tuple[Array, Array] | None:
    """Add the seam triangles that lie outside the final ones."""
    rim = np.flatnonzero(twin < 0)
    every = np.arange(len(seam_corner))
    keys = seam_corner.astype(np.int64) * size + seam_corner[following(every)]
    wanted = corner[following(rim)].astype(np.int64) * size + corner[rim]
    order = keys.argsort()
    facing = order.take(keys.searchsorted(wanted, sorter=order), mode="clip")
    if (keys[facing] != wanted).any():
        return None
    inner = seam_twin >= 0
    inner[facing] = inner[seam_twin[facing]] = False
    piece = group_leaders(len(every) // 3, every[inner] // 3, seam_twin[inner] // 3)
    added = edges_of(np.flatnonzero(~np.isin(piece, piece[seam_twin[facing] // 3])))
    number = np.full(len(every) + 1, -1, np.int32)
    number[added] = len(twin) + np.arange(len(added))
    corner = np.append(corner, seam_corner[added].astype(np.int32))
    twin = np.append(twin, number[seam_twin[added]])
    twin[rim] = number[facing]
    twin[number[facing]] = rim
    return (corner, twin) if len(corner) == 3 * (2 * size - 5) else None
