"""The Delaunay triangulation, by pythoncdt where it is installed and by scipy's Qhull where not."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import Delaunay

from .arrays import Array, as_xy, bounds, cross
from .flips import complete
from .halfedges import twins

try:
    import pythoncdt
except ImportError:
    pythoncdt = None  # type: ignore[assignment, unused-ignore]

_FRAME = 3


class Triangulation(NamedTuple):
    points: Array
    """The input, then a frame of far-off points that closes the ring of triangles around each."""
    corner: Array
    twin: Array


def triangulate(points: Array) -> Triangulation:
    """Triangulate distinct points. Fastest when they come in spatial order."""
    low, high = bounds(points)
    middle, size = (low + high) / 2, abs(high - low) or 1.0
    frame = middle + 3 * size * np.exp(2j * np.pi * (np.arange(_FRAME) / _FRAME + 0.25))
    points = np.concatenate([points, frame])
    return _by_qhull(points, (points - middle) / size) if pythoncdt is None else _by_cdt(points)


def _by_cdt(points: Array) -> Triangulation:
    # Random samples of growing size, each in spatial order: short walks and few flips.
    level = np.random.default_rng(0).geometric(0.8, len(points)).astype(np.int8)
    order = np.argsort(-level, kind="stable").astype(np.int32)
    cdt = pythoncdt.Triangulation(
        pythoncdt.VertexInsertionOrder.AS_PROVIDED,
        pythoncdt.IntersectingConstraintEdges.NOT_ALLOWED,
        0.0,
    )
    cdt.insert_vertices(as_xy(points[order]))
    # The library adds a frame of its own around ours, as its first points.
    frame = cdt.vertices_array(copy=False)[:_FRAME].copy().view(np.complex128)
    table = cdt.triangles_array(copy=False).view(np.int32).reshape(-1, 6)
    index = np.concatenate([len(points) + np.arange(_FRAME, dtype=np.int32), order])
    corner, neighbours = index[table[:, :3]].ravel(), table[:, 3:].copy()
    del table, cdt
    return Triangulation(np.concatenate([points, frame]), corner, twins(neighbours))


def _by_qhull(points: Array, unit: Array) -> Triangulation:
    """Let Qhull draft the triangulation, then finish it on the true coordinates.

    Qhull drops points that are close together or far from the origin, and crawls on cocircular
    ones. So it gets a centred, thinned and slightly shaken copy. Only the draft's connections are
    kept, and `complete` flips each edge that the shaking got wrong.
    """
    shaken = as_xy(unit) + np.random.default_rng(0).uniform(-1e-8, 1e-8, (len(points), 2))
    for cell in (1e-5, 1e-4, 1e-3, 1e-2):
        key = np.round(unit.real / cell) * 2**24 + np.round(unit.imag / cell)
        kept = np.sort(np.unique(key, return_index=True)[1])
        try:
            draft = Delaunay(shaken[kept], qhull_options="Qbb Qc Q12")
        except RuntimeError:  # QhullError, which older scipy does not export.
            continue
        corners = kept[draft.simplices].astype(np.int32)
        a, b, c = points[corners].T
        if (cross(b - a, c - a) > 0).all():
            twin = twins(np.roll(draft.neighbors, 1, axis=1).astype(np.int32))
            return Triangulation(points, *complete(points, corners.ravel(), twin))
    corner = np.arange(len(points) - _FRAME, len(points), dtype=np.int32)
    return Triangulation(points, *complete(points, corner, np.full(_FRAME, -1, np.int32)))
