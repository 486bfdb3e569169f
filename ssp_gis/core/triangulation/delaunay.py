"""The Delaunay triangulation, by pythoncdt where it is installed and by scipy's Qhull where not."""

from __future__ import annotations

import os
from typing import Any

import numpy as np
from scipy.spatial import Delaunay

from ..common.arrays import Array, as_xy, bounds, cross
from .flips import complete
from .halfedges import Triangulation, half_edges
from .strips import in_strips

try:
    import pythoncdt
except ImportError:
    pythoncdt = None  # type: ignore[assignment]

_FRAME = 3
_POINTS_A_THREAD = 15_000


def triangulate(points: Array) -> Triangulation:
    """Triangulate distinct points. Fastest when they come in spatial order."""
    low, high = bounds(points)
    middle = (low + high) / 2
    size = abs(high - low) or 1.0
    frame = middle + 3 * size * np.exp(2j * np.pi * (np.arange(_FRAME) / _FRAME + 0.25))
    points = np.concatenate([points, frame])
    run = _by_qhull if pythoncdt is None else _by_cdt
    threads = min(os.cpu_count() or 1, 8, len(points) // _POINTS_A_THREAD)
    return (threads > 1 and in_strips(points, _FRAME, threads, run)) or run(points)


def _by_cdt(points: Array) -> Triangulation:
    """Triangulate with pythoncdt, and move the frame that it adds to the end of the points."""
    cdt: Any = pythoncdt.Triangulation(
        pythoncdt.VertexInsertionOrder.AUTO,
        pythoncdt.IntersectingConstraintEdges.NOT_ALLOWED,
        0.0,
    )
    cdt.insert_vertices(as_xy(points))
    # The library adds a frame of its own around ours, as its first points.
    frame = cdt.vertices_array(copy=False)[:_FRAME].copy().view(np.complex128)
    table = cdt.triangles_array(copy=False).view(np.int32).reshape(-1, 6)
    corner = table[:, :3] - _FRAME
    corner[corner < 0] += len(points) + _FRAME
    return Triangulation(np.concatenate([points, frame]), *half_edges(corner, table[:, 3:]))


def _by_qhull(points: Array) -> Triangulation:
    """Let Qhull draft the triangulation, then finish it on the true coordinates.

    Qhull drops points that are close together or far from the origin, and crawls on cocircular
    ones. So it gets a centred, thinned and slightly shaken copy. Only the draft's connections are
    kept, and `complete` flips each edge that the shaking got wrong. So Qhull is spared its own
    repairs and checks: a draft will do if it fills the frame, with no triangle turned over.
    """
    middle = points[-_FRAME:].mean()
    unit = 3 * (points - middle) / abs(points[-1] - middle)
    shaken = as_xy(unit) + np.random.default_rng(0).uniform(-1e-8, 1e-8, (len(points), 2))
    for cell in (1e-5, 1e-4, 1e-3, 1e-2):
        key = np.round(unit.real / cell) * 2**24 + np.round(unit.imag / cell)
        kept = np.sort(np.unique(key, return_index=True)[1])
        try:
            draft = Delaunay(shaken[kept], qhull_options="Qbb Q0 Q5 Q7 Q8 Q12")
        except RuntimeError:  # QhullError, which older scipy does not export.
            continue
        corners = kept[draft.simplices].astype(np.int32)
        a, b, c = points[corners].T
        if (cross(b - a, c - a) > 0).all() and (draft.neighbors < 0).sum() == _FRAME:
            neighbours = np.roll(draft.neighbors, 1, axis=1)
            return Triangulation(points, *complete(points, *half_edges(corners, neighbours)))
    corner = np.arange(len(points) - _FRAME, len(points), dtype=np.int32)
    return Triangulation(points, *complete(points, corner, np.full(_FRAME, -1, np.int32)))
