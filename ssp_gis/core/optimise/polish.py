"""Move the new sites of a chain to where they have the most room, on land that is no dearer.

A chain alternates sites and disks. Each round tries a few places for every one of them, picks the
best of all combinations by dynamic programming, and then looks more closely. The start need not be
a corridor: a site that lies outside its disk has negative room.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..common.arrays import Array, as_points, as_xy, best_of_each, dot
from ..common.progress import Progress
from ..ground.mesh import Mesh
from ..rules.land import Land
from ..triangulation.halfedges import edges_of
from .links.region import SearchRegion

_TURN = np.exp(2j * np.pi * 0.381966)
_PATTERN = np.sqrt(np.arange(24) / 23) * _TURN ** np.arange(24)
"""Points spread over the unit disk, the first at its centre."""
_CLOSER = 0.72
"""Each round's tries are spread over this share of the last one's."""
_SMALL_STEP = 0.05
"""Steps of this share of the room gain too little to go on."""
_SOFTNESS = 0.1
"""Rooms that differ by less than this share of a round's step count about alike."""
_AMPLE = 20
"""Room of so many softnesses more than the tightest link's has no say in the choice."""
_OFF_THE_EDGE = 20
"""A site keeps clear of a parcel's edge too, by the room over this."""
_DISK_PLAY = 0.05
"""A disk may move by this share of its link's length, beyond what its sites' steps call for."""
_ON_THE_RIM = 1e-9
"""A site this share of the radius outside a disk is on its rim, but for rounding."""
_AT_THE_CAP = 0.999
"""Distances to an edge are capped. One of this share of the cap means that no edge is near."""
_FORBIDDEN = 1e12
"""The strain of a site where none may stand. A strain is minus the room, in softnesses."""
_MOST_STRAIN = 600.0
"""Its exponential, and a long sum of those, is still a float."""
_ZOOMS = 5
_TRIES_A_ZOOM = 9
"""The search along a pencil: each zoom keeps the two steps around the best try."""


def polished(
    region: SearchRegion,
    points: Array,
    price: Array,
    may_move: Array,
    fixed: Array,
    before: Array,
    step: Array,
    shore: Land | None,
    rounds: int,
    progress: Progress,
) -> Array:
    """Site `k + 1` is linked to `before[k]`. Some `may_move`, and `fixed` ones need no room."""
    land = region.rules.land
    area = region.diagram.area
    far = region.limits.sure_stride / 2
    if not may_move.any():
        return points
    points, own = points.copy(), np.arange(1, len(points))
    centres = witnesses(region.mesh, points[before], points[own], fixed[before], fixed[own])
    middles = (points[before] + points[own]) / 2
    centres = np.where(abs(centres - points[own]) <= far, centres, middles)
    lengths = abs(points[before] - points[own])
    reach = 2 * np.maximum(step[before], step[own]) + _DISK_PLAY * lengths
    step = np.where(may_move, step, 0)
    for now in range(rounds):
        progress(0.0)
        pattern = _PATTERN * _TURN ** (now / 3)
        scale = _CLOSER**now
        sites = points[:, None] + scale * step[:, None] * pattern
        disks, radius = _empty_disks(
            region.mesh.tree, centres[:, None] + scale * reach[:, None] * pattern
        )
        radius = np.where(area.covers(disks.ravel()).reshape(disks.shape), radius, 0).clip(
            None, far
        )
        tried = sites[may_move].ravel()
        room = np.full(sites.shape, np.inf)
        ends = [_depths(disks, radius, sites[k], fixed[k]) for k in (before, own)]
        soft = _SOFTNESS * scale * float(step[may_move].mean())
        tightest = min(float(depth[:, 0, 0].min()) for depth in ends)
        enough = max(tightest, 0) + _AMPLE * soft
        clear = _OFF_THE_EDGE * land.distance(tried, enough / _OFF_THE_EDGE)
        if shore is not None:
            clear = np.minimum(clear, shore.distance(tried, enough))
        allowed = (land.price_at(tried) <= price[may_move].repeat(len(pattern))) & area.covers(
            tried
        )
        room[may_move] = np.where(
            allowed, np.where(clear < _AT_THE_CAP * enough, clear, np.inf), -_FORBIDDEN * soft
        ).reshape(-1, len(pattern))
        site, disk = _best_choice(-room / soft, -ends[0] / soft, -ends[1] / soft, before)
        tightest = min(tightest, float(room[:, 0].min()))
        points = sites[np.arange(len(sites)), site]
        centres = disks[own - 1, disk]
        if scale * step.max() < _SMALL_STEP * tightest:
            break
    return points


def _depths(disks: Array, radius: Array, sites: Array, fixed: Array) -> Array:
    """For one end of each link, how deep each try of its site lies in each try of its disk.

    A fixed site needs no room, so it is deep enough in any disk that holds it.
    """
    depth: Array = radius[:, :, None] - abs(disks[:, :, None] - sites[:, None, :])
    held = depth[fixed] > -_ON_THE_RIM * radius[fixed, :, None]
    depth[fixed] = np.where(held, np.inf, depth[fixed])
    return depth


def _empty_disks(tree: Any, centres: Array) -> tuple[Array, Array]:
    """These centres and the same on the nearest edge of a cell, where the best disks are."""
    away, nearest = tree.query(as_xy(centres.ravel()), 2)
    p, q = as_points(tree.data[nearest.T]).reshape(2, *centres.shape)
    along = 1j * (q - p) / abs(q - p)
    on_edge = (p + q) / 2 + along * dot(centres - (p + q) / 2, along)
    radii = away[:, 0], tree.query(as_xy(on_edge.ravel()))[0]
    return np.hstack([centres, on_edge]), np.hstack([one.reshape(p.shape) for one in radii])


def _best_choice(site: Array, upper: Array, lower: Array, before: Array) -> tuple[Array, Array]:
    """Choose a site and a disk everywhere, for the least sum of the exponentials of the strains."""
    # Only ratios matter. Those to the worst as things stand keep the sums within a float's range.
    standing = np.concatenate([site[:, 0], upper[:, 0, 0], lower[:, 0, 0]])
    worst = standing[standing < _FORBIDDEN / 2].max(initial=-_FORBIDDEN)
    site, upper, lower = (
        np.exp((strain - worst).clip(-_MOST_STRAIN, _MOST_STRAIN))
        for strain in (site, upper, lower)
    )
    below = []
    through = []
    for link in reversed(range(len(before))):
        strain = lower[link] + site[link + 1]
        below.append(strain.argmin(axis=1))
        strain = upper[link] + strain.min(axis=1)[:, None]
        through.append(strain.argmin(axis=0))
        site[before[link]] += strain.min(axis=0)
    chosen = np.full(len(site), site[0].argmin())
    disk = np.zeros(len(before), int)
    for link, (sites, disks) in enumerate(zip(reversed(below), reversed(through))):
        disk[link] = disks[chosen[before[link]]]
        chosen[link + 1] = sites[disk[link]]
    return chosen, disk


def witnesses(mesh: Mesh, a: Array, b: Array, a_fixed: Array, b_fixed: Array) -> Array:
    """For each link, the centre of the empty disk that holds its new sites deepest; else NaN."""
    best = np.full(len(a), np.nan, complex)
    a, b, b_fixed = np.where(a_fixed, b, a), np.where(a_fixed, a, b), a_fixed | b_fixed
    link, triangle, _ = mesh.holding(a, mesh.tree.query(as_xy(a))[1])
    link = link.repeat(3)
    edge = edges_of(triangle)
    pencils = mesh.pencils(edge)
    low = np.where(mesh.across[edge] < 3 * mesh.n_triangles, pencils.low, pencils.high)
    high = pencils.high
    every = np.arange(len(edge))
    ends = mesh.points[mesh.corner[np.array([edge, mesh.twin[edge]])]]
    # An existing site is on a disk's rim or outside it, and rounding cannot tell it from a twin.
    standing = (b_fixed & (mesh.tree.query(as_xy(b))[0] == 0))[link]
    on_pencil = (ends == b[link]).any(axis=0)
    for _ in range(_ZOOMS):
        at = np.linspace(low, high, _TRIES_A_ZOOM, axis=1)
        centre = pencils.middle[:, None] + pencils.normal[:, None] * at
        radius = np.hypot(pencils.half[:, None], at)
        one, other = (radius - abs(centre - end[link, None]) for end in (a, b))
        other[on_pencil[:, None] | (b_fixed[link, None] & (other > 0))] = np.inf
        other[standing & ~on_pencil] = -np.inf
        depth = np.minimum(one, other)
        k = depth.argmax(axis=1)
        low = at[every, np.maximum(k - 1, 0)]
        high = at[every, np.minimum(k + 1, _TRIES_A_ZOOM - 1)]
    deepest = best_of_each(link, depth[every, k])
    best[link[deepest]] = centre[every, k][deepest]
    return best
