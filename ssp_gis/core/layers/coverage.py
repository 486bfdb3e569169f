"""The paper's R_i: the ground that is nearer to what `i` hops reach than to any site beyond."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Array, best_of_each, cross, dot, kd_tree, pairs_within, ranges, run_starts
from ..search.wave import UNREACHED, Wave
from ..toolkit import Shape, Toolkit, ring_shapes
from .cells import cell_rings
from .regions import by_round, disks_of

PRECISION = 0.002
"""Hyperbolic edges are drawn within this fraction of the radius of the cell that they cross."""


def covered(toolkit: Toolkit, wave: Wave, last: int, spacing: float) -> Iterator[Shape]:
    """R_i for i from 1 to `last`; the wave must have run one round more.

    R_i is the cells of all sites that round ``i + 1`` touches, less what the newest of them keep.
    """
    mesh = wave.mesh
    rounds = np.where(wave.rounds[:-1] > 0, wave.rounds[:-1], UNREACHED).repeat(3)
    touched = np.full(len(mesh.points), UNREACHED)
    np.minimum.at(touched, mesh.corner, rounds)
    size = np.zeros(len(mesh.points))
    np.maximum.at(size, mesh.corner, np.where(mesh.open, mesh.radius, spacing)[:-1].repeat(3))
    sites, triangles = by_round(touched, last + 1), by_round(wave.rounds[:-1], last)
    cells = toolkit.union(ring_shapes(toolkit, cell_rings(mesh, sites[1])))
    for now in range(1, last + 1):
        newest = sites[now + 1]
        ring = toolkit.union(ring_shapes(toolkit, cell_rings(mesh, newest)))
        cells = toolkit.union([cells, ring])
        kept = _kept(mesh.points[newest], size[newest], *disks_of(wave, now, triangles[now]))
        yield toolkit.difference(cells, toolkit.union(ring_shapes(toolkit, kept)))


def _kept(site: Array, size: Array, centre: Array, radius: Array) -> list[Array]:
    """For each site, the convex region nearer to it than to any disk, a little past `size`."""
    if not len(site):
        return []
    limit = 1.05 * size
    owner, disk = pairs_within(kd_tree(centre), site, 2 * limit + radius.max())
    offset, radius = centre[disk] - site[owner], radius[disk]
    gap = abs(offset) - radius
    nearest = best_of_each(owner, -gap)
    near = gap < 2 * limit[owner]
    near[nearest] = True
    away = np.zeros(len(site))
    away[owner[nearest]] = np.angle(-offset[nearest])
    owner, offset, radius, gap = owner[near], offset[near], radius[near], gap[near]
    count = np.bincount(owner, minlength=len(site))
    first, power = np.cumsum(count) - count, np.maximum(gap, 0) * (gap + 2 * radius)

    def edge_at(of: Array, angle: Array) -> Array:
        way = np.exp(1j * angle)
        ray, k = ranges(first[of], count[of])
        closing = 2 * (radius[k] + dot(way[ray], offset[k]))
        reach = np.divide(power[k], closing, out=np.full(len(k), np.inf), where=closing > 0)
        starts, length = np.flatnonzero(run_starts(ray)), limit[of]
        length[ray[starts]] = np.minimum(length[ray[starts]], np.minimum.reduceat(reach, starts))
        return way * length

    of = np.arange(len(site)).repeat(8)
    low = away[of] + np.tile(np.arange(8) * np.pi / 4, len(site))
    a, b, width = edge_at(of, low), edge_at(of, low + np.pi / 4), np.pi / 4
    found = [(of, low, a)]
    while len(of) and width > 1e-5:
        width /= 2
        middle = edge_at(of, low + width)
        # A convex curve bulges at most this much, given how far it does at one point.
        span = np.maximum(abs(b - a), 1e-300)
        share = np.minimum(abs(a), abs(b)) / np.maximum(abs(a) + abs(b), 1e-300)
        k = abs(cross(b - a, middle - a)) / span > PRECISION * size[of] * share
        found.append((of[k], low[k] + width, middle[k]))
        of, low = np.tile(of[k], 2), np.append(low[k], low[k] + width)
        a, b = np.append(a[k], middle[k]), np.append(middle[k], b[k])
    of, angle, point = map(np.concatenate, zip(*found))
    order = np.lexsort((angle, of))
    rings = np.split((site[of] + point)[order], np.flatnonzero(run_starts(of[order]))[1:])
    return [np.append(ring, ring[0]) for ring in rings]
