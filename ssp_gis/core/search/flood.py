"""One round: flood the triangles that the front overlaps, and slide where each flood stops."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, best_of_each, cross, dot, ranges, run_starts
from ..ground.mesh import Mesh, Pencils, Roads

_SHALLOW = 12
"""Nearly every flood ends within this many steps; thinning those would cost more than it saves."""
_STRIDE = 4096
"""The most pairs that a step tries down the roads."""
_CROWD = 128
_PAIRS_AT_ONCE = 1 << 18
_FEW_PAIRS = 1000
"""A glance at more than this first drops the triangles that are far from every disk."""
_PAIRS_A_GLANCE = 100_000


class Disks(NamedTuple):
    """The disks that flood, already shrunk. A radius may be negative."""

    centre: Array
    radius: Array
    lane: Array


class Trail(NamedTuple):
    """Each time a disk came to a half-edge, and whether it went in."""

    edge: Array
    disk: Array
    state: Array
    """``triangle * lanes + lane``"""
    entered: Array


def flood(mesh: Mesh, edge: Array, disks: Disks, rounds: Array, lanes: int) -> Trail:
    """Send each disk from its edge over the unreached triangles whose disks it overlaps."""
    steps: list[Trail] = []
    pending = [(edge, np.arange(len(edge)), 0)]
    backlog, crowd = 0, max(6 * len(edge), 4 * _CROWD)
    while pending:
        edge, disk, depth = pending.pop()
        if len(edge) > _CROWD and (depth > _SHALLOW or len(edge) > crowd):
            edge, disk = undominated(mesh, edge, disk, disks, lanes)
        if len(edge) > _PAIRS_AT_ONCE:
            pending.append((edge[_PAIRS_AT_ONCE:], disk[_PAIRS_AT_ONCE:], depth))
            edge, disk = edge[:_PAIRS_AT_ONCE], disk[:_PAIRS_AT_ONCE]
        step, stride = None, min(_STRIDE // (len(edge) + 1), 2 ** min(depth - _SHALLOW + 3, 12))
        if depth > _SHALLOW and stride > 3:
            edge, disk, step = _down_the_road(mesh.roads, edge, disk, stride)
        triangle = edge // 3
        state = triangle if lanes == 1 else triangle * lanes + disks.lane.take(disk)
        centre = disks.centre.take(disk)
        apart = mesh.centre.take(triangle) - centre
        enters = abs(apart) < mesh.radius.take(triangle) + disks.radius.take(disk)
        enters &= rounds.take(state) == 0
        going = enters.nonzero()[0]
        if depth and len(going):
            cut = _interrupted(mesh, edge.take(going), centre.take(going), apart.take(going))
            enters[going[cut]] = False
            going = going[~cut]
        taken = None
        if step is not None:  # A disk got as far as the first triangle that it did not enter.
            halts = np.append(0, (~enters).cumsum())
            came = (halts[:-1] == halts.take(np.arange(len(step)) - step)).nonzero()[0]
            taken = np.append(np.where(step[1:] > 0, edge[1:], -1), -1).take(came)
            edge, disk, state, enters = (k.take(came) for k in (edge, disk, state, enters))
            going = enters.nonzero()[0]
        steps.append(Trail(edge, disk, state, enters))
        backlog += len(edge)
        if backlog > 8 * _PAIRS_AT_ONCE:
            steps, backlog = [_condensed(mesh, _joined(steps), disks, lanes)], 0
        if len(going) and depth <= mesh.wall:
            onward = mesh.ahead.take(edge.take(going), axis=0).ravel().astype(np.intp)
            disk = disk.take(going).repeat(2)
            if taken is not None:
                fresh = onward != taken.take(going).repeat(2)
                onward, disk = onward[fresh], disk[fresh]
            pending.append((onward, disk, depth + 1))
    return _joined(steps)


def glance(
    mesh: Mesh, edge: Array, disks: Disks, rounds: Array, lanes: int, layer: Array
) -> Trail | None:
    """As `flood`, in one step, if only these triangles matter and no wall can be in between.

    Returns None where they are too many to try every pair.
    """
    centre, radius = mesh.centre.take(layer), mesh.radius.take(layer)
    if len(layer) * len(edge) > _FEW_PAIRS:
        middle = disks.centre.mean()
        reach = (abs(disks.centre - middle) + disks.radius).max()
        near = (abs(centre - middle) < radius + reach).nonzero()[0]
        layer, centre, radius = layer.take(near), centre.take(near), radius.take(near)
    if len(layer) * (len(edge) + 1) > _PAIRS_A_GLANCE:
        return None
    overlap = abs(centre - disks.centre[:, None]) - radius < disks.radius[:, None]
    disk, triangle = np.divmod(overlap.ravel().nonzero()[0], max(len(layer), 1))
    triangle = layer.take(triangle)
    fresh = (rounds.take(triangle * lanes + disks.lane.take(disk)) == 0).nonzero()[0]
    disk, triangle = disk.take(fresh), triangle.take(fresh)
    exits = mesh.across.reshape(-1, 3).take(triangle, axis=0).ravel()
    disk = np.concatenate([disk, disk.repeat(3), np.arange(len(edge))])
    edge = np.concatenate([3 * triangle, exits, edge])
    state = edge // 3 * lanes + disks.lane.take(disk)
    return Trail(edge, disk, state, np.arange(len(edge)) < len(fresh))


def _down_the_road(roads: Roads, edge: Array, disk: Array, most: int) -> tuple[Array, Array, Array]:
    """Add the next edges of each road, and number them from 0."""
    first = roads.position.take(edge)
    owner, position = ranges(first, np.minimum(roads.left.take(first), most))
    step = position - first.take(owner)
    return np.where(step, roads.edge.take(position), edge.take(owner)), disk.take(owner), step


def slide(pencils: Pencils, centre: Array, radius: Array) -> Array:
    """The largest λ at which each pencil's disk still touches the disk that stopped there."""
    offset = (centre - pencils.middle) * pencils.normal.conj()
    y, ww, rr = offset.real, pencils.half * pencils.half, radius * radius
    clear = y * y - rr
    k = 0.5 * (clear + offset.imag * offset.imag - ww)
    root, ky = radius * np.sqrt(np.maximum(k * k + ww * clear, 0)), k * y
    with np.errstate(divide="ignore", invalid="ignore"):
        # The same root in two forms; take the one that does not cancel.
        at = np.where(ky * root < 0, (k * k - rr * ww) / (ky - root), (ky + root) / clear)
    return np.fmin(np.fmax(at, pencils.low), pencils.high)


def _interrupted(mesh: Mesh, edge: Array, centre: Array, to_end: Array) -> Array:
    """Mark the pencils with a disk that lies straight behind a site, as seen from `centre`.

    That disk cannot overlap an empty disk at `centre`, even when both ends of the pencil do. Every
    loop round a site has such a pencil, so a flood that stops at them cannot meet itself.
    """
    twin = mesh.twin.take(edge).astype(np.intp)
    p = mesh.points.take(mesh.corner.take(edge)) - centre
    q = mesh.points.take(mesh.corner.take(twin)) - centre
    chord = (q - p).conj()
    p_first = (p * chord).real > 0
    # The line of sight through the nearer site meets the bisector behind it, between the ends.
    sight = np.where(p_first, p, q).conj()
    sides = (to_end * sight).imag * ((mesh.centre.take(twin // 3) - centre) * sight).imag
    return (sides < 0) & (p_first | ((q * chord).real < 0))


def undominated(
    mesh: Mesh, edge: Array, disk: Array, disks: Disks, lanes: int
) -> tuple[Array, Array]:
    """Of disks that leave a triangle by the same edge, drop those that another outdoes beyond it.

    Every empty disk beyond the edge dips into the triangle's disk through the arc on that side. A
    disk tangent from within at direction `z` meets a flooding disk sooner the lower ``a - b·z`` is.
    If one flooding disk has the lower value along the whole arc, it overlaps all that the other
    does. Without this, each disk that touches a round void would flood all of it.
    """
    order = (edge * lanes + disks.lane[disk]).argsort()
    order = order[edge[order] < 3 * mesh.wall]
    edge, disk = edge[order], disk[order]
    group = run_starts(edge * lanes + disks.lane[disk]).cumsum() - 1
    twin = mesh.twin[edge]
    centre, radius = mesh.centre[twin // 3], mesh.radius[twin // 3]
    p, q = ((mesh.points[mesh.corner[h]] - centre) / radius for h in (edge, twin))
    offset, reach = disks.centre[disk] - centre, disks.radius[disk] + radius
    overlap = (reach - abs(offset)) * (reach + abs(offset))
    alpha, beta = reach / overlap, offset / overlap
    keep, leaders = np.ones(len(edge), bool), []
    for z in (p, q, 1j * (q - p) / abs(q - p)):
        leaders.append(best_of_each(group, dot(beta, z) - alpha))
        a, b = alpha - alpha[leaders[-1]][group], beta - beta[leaders[-1]][group]
        on_arc = cross(q - p, b - p * abs(b)) > 0
        keep &= a < np.where(on_arc, abs(b), np.maximum(dot(b, p), dot(b, q)))
    keep[np.concatenate(leaders)] = True
    return edge[keep], disk[keep]


def _joined(steps: list[Trail]) -> Trail:
    return Trail(*map(np.concatenate, zip(*steps)))


def _condensed(mesh: Mesh, trail: Trail, disks: Disks, lanes: int) -> Trail:
    """Keep one entry a triangle and the farthest stop an edge, which bounds the memory."""
    entries = np.flatnonzero(trail.entered)
    entries = entries[np.unique(trail.state[entries], return_index=True)[1]]
    stops = np.flatnonzero(~trail.entered & (trail.edge < 3 * mesh.wall))
    edge, disk = trail.edge[stops], trail.disk[stops]
    at = slide(mesh.pencils(edge), disks.centre[disk], disks.radius[disk])
    keep = np.append(entries, stops[best_of_each(edge * lanes + disks.lane[disk], at)])
    return Trail(*(column[keep] for column in trail))
