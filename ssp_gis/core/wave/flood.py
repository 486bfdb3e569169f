"""One round: flood the triangles that the front overlaps, and slide where each flood stops."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Array, best_of_each, cross, dot, ranges, run_starts
from ..ground.mesh import Mesh, Pencils, Shortcuts

_SHALLOW = 12
"""Nearly every flood ends within this many steps; thinning those would cost more than it saves."""
_LEVEL = 1e-3
"""A fall of this fraction of the largest flooding disk may be rounding, and counts as none."""
_STRIDE = 4096
"""The most pairs that a step tries down the shortcuts."""
_CROWD = 128
_PAIRS_AT_ONCE = 1 << 18
_FEW_PAIRS = 1000
"""With more than this, `flood_by_pairs` first drops the triangles that are far from every disk."""
_MOST_PAIRS_TRIED = 100_000


class Disks(NamedTuple):
    """The disks that flood, already shrunk. A radius may be negative."""

    centre: Array
    radius: Array
    lane: Array


class Trail(NamedTuple):
    """A flood's record: each arrival of a disk at a half-edge, and each entry to a triangle."""

    edge: Array
    disk: Array
    entered: Array
    """``triangle * lanes + lane``"""
    entrant: Array
    """The disk that went in."""


def flood(
    mesh: Mesh, edge: Array, disks: Disks, rounds: Array, lanes: int, *, shallow: bool
) -> Trail:
    """Send one or more disks from their edges over the unreached triangles that they overlap.

    Say `shallow` if few of them are likely to meet a void. That changes only the speed.
    """
    steps: list[Trail] = []
    disk = np.arange(len(edge))
    if shallow and lanes == 1 and mesh.convex:
        steps, edge, disk = _uphill(mesh, edge, disks, rounds)
    pending = [(edge, disk, len(steps))] if len(edge) else []
    backlog = 0
    while pending:
        edge, disk, depth = pending.pop()
        if len(edge) > _usual(disks, depth):
            edge, disk = undominated(mesh, edge, disk, disks, lanes)
        if len(edge) > _PAIRS_AT_ONCE:
            pending.append((edge[_PAIRS_AT_ONCE:], disk[_PAIRS_AT_ONCE:], depth))
            edge = edge[:_PAIRS_AT_ONCE]
            disk = disk[:_PAIRS_AT_ONCE]
        step = None
        stride = min(_STRIDE // (len(edge) + 1), 2 ** min(depth - _SHALLOW + 3, 12))
        if depth > _SHALLOW and stride > 3:
            edge, disk, step = _along_shortcuts(mesh.shortcuts, edge, disk, stride)
        triangle = edge // 3
        state = triangle if lanes == 1 else triangle * lanes + disks.lane[disk]
        centre = disks.centre[disk]
        apart = mesh.centre[triangle] - centre
        enters = abs(apart) < mesh.radius[triangle] + disks.radius[disk]
        enters &= rounds[state] == 0
        going = enters.nonzero()[0]
        if depth and len(going):
            cut = _interrupted(mesh, edge[going], centre[going], apart[going])
            enters[going[cut]] = False
            going = going[~cut]
        taken = None
        if step is not None:  # A disk got as far as the first triangle that it did not enter.
            halts = np.append(0, (~enters).cumsum())
            came = (halts[:-1] == halts.take(np.arange(len(step)) - step)).nonzero()[0]
            taken = np.append(np.where(step[1:] > 0, edge[1:], -1), -1).take(came)
            edge, disk, state, enters = (k.take(came) for k in (edge, disk, state, enters))
            going = enters.nonzero()[0]
        steps.append(Trail(edge, disk, state[going], disk[going]))
        backlog += len(edge)
        if backlog > 8 * _PAIRS_AT_ONCE:
            steps = [_condensed(mesh, _joined(steps), disks, lanes)]
            backlog = 0
        if len(going) and depth <= mesh.n_triangles:
            onward = mesh.ahead.take(edge[going], axis=0).ravel().astype(np.intp)
            disk = disk[going].repeat(2)
            if taken is not None:
                fresh = onward != taken.take(going).repeat(2)
                onward = onward[fresh]
                disk = disk[fresh]
            pending.append((onward, disk, depth + 1))
    return _joined(steps)


def _usual(disks: Disks, depth: int) -> int:
    """The most pairs that a flood has at this depth, unless it is in a void and worth thinning."""
    if depth > _SHALLOW:
        return _CROWD
    return max(6 * len(disks.centre) >> max(depth - 3, 0), 4 * _CROWD)


def _uphill(
    mesh: Mesh, edge: Array, disks: Disks, rounds: Array
) -> tuple[list[Trail], Array, Array]:
    """The first steps of a flood in a convex area, and the edges and disks that are left to go on.

    The gap from a disk's centre to the empty disks only grows along its flood, so refusing to go
    downhill bars loops, far more cheaply than `_interrupted`. A disk may then reach a triangle from
    behind a site as well. That is sound only where no wall can lie between them, and in a void it
    repeats work.
    """
    steps: list[Trail] = []
    disk = np.arange(len(edge))
    least = np.full(len(edge), -np.inf)
    slack = _LEVEL * abs(disks.radius).max(initial=0) + mesh.floor
    for depth in range(_SHALLOW + 1):
        if not 0 < len(edge) <= min(_usual(disks, depth), _PAIRS_AT_ONCE):
            break
        triangle = edge // 3
        gap = abs(mesh.centre[triangle] - disks.centre[disk]) - mesh.radius[triangle]
        going = ((least < gap) & (gap < disks.radius[disk]) & (rounds[triangle] == 0)).nonzero()[0]
        entrant = disk[going]
        steps.append(Trail(edge, disk, triangle[going], entrant))
        edge = mesh.ahead.take(edge[going], axis=0).ravel().astype(np.intp)
        disk = entrant.repeat(2)
        least = (gap[going] - slack).repeat(2)
    return steps, edge, disk


def flood_by_pairs(
    mesh: Mesh, edge: Array, disks: Disks, rounds: Array, lanes: int, layer: Array
) -> Trail | None:
    """Flood in one step, where only the triangles of `layer` matter and no wall can intervene.

    Returns None where they are too many to try every pair.
    """
    centre = mesh.centre[layer]
    radius = mesh.radius[layer]
    if len(layer) * len(edge) > _FEW_PAIRS:
        middle = disks.centre.sum() / len(edge)
        reach = (abs(disks.centre - middle) + disks.radius).max()
        near = (abs(centre - middle) - radius < reach).nonzero()[0]
        layer = layer[near]
        centre = centre[near]
        radius = radius[near]
    if len(layer) * (len(edge) + 1) > _MOST_PAIRS_TRIED:
        return None
    overlap = abs(centre - disks.centre[:, None]) - radius < disks.radius[:, None]
    disk, triangle = overlap.nonzero()
    triangle = layer[triangle]
    state = triangle if lanes == 1 else triangle * lanes + disks.lane[disk]
    fresh = (rounds[state] == 0).nonzero()[0]
    disk = disk[fresh]
    exits = mesh.across.reshape(-1, 3).take(triangle[fresh], axis=0).ravel()
    came = np.concatenate([disk.repeat(3), np.arange(len(edge))])
    return Trail(np.concatenate([exits, edge]), came, state[fresh], disk)


def _along_shortcuts(
    shortcuts: Shortcuts, edge: Array, disk: Array, most: int
) -> tuple[Array, Array, Array]:
    """Add the next edges of each shortcut, and number them from 0."""
    first = shortcuts.position.take(edge)
    owner, position = ranges(first, np.minimum(shortcuts.left.take(first), most))
    step = position - first.take(owner)
    return np.where(step, shortcuts.edge.take(position), edge.take(owner)), disk.take(owner), step


def slide(pencils: Pencils, centre: Array, radius: Array) -> Array:
    """The largest λ at which each pencil's disk still touches the disk that stopped there."""
    offset = (centre - pencils.middle) * pencils.normal.conj()
    y = offset.real
    ww = pencils.half * pencils.half
    rr = radius * radius
    clear = y * y - rr
    k = 0.5 * (clear + offset.imag * offset.imag - ww)
    root = radius * np.sqrt(np.maximum(k * k + ww * clear, 0))
    ky = k * y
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
    """Drop each disk that another, leaving a triangle by the same edge, outdoes beyond that edge.

    Every empty disk beyond the edge dips into the triangle's disk through the arc on that side. A
    disk tangent from within at direction `z` meets a flooding disk sooner the lower ``a - b·z`` is.
    If one flooding disk has the lower value along the whole arc, it overlaps all that the other
    does. Without this, each disk that touches a round void would flood all of it.
    """
    order = (edge * lanes + disks.lane[disk]).argsort()
    order = order[edge[order] < 3 * mesh.n_triangles]
    edge = edge[order]
    disk = disk[order]
    group = run_starts(edge * lanes + disks.lane[disk]).cumsum() - 1
    twin = mesh.twin[edge]
    centre = mesh.centre[twin // 3]
    radius = mesh.radius[twin // 3]
    p, q = ((mesh.points[mesh.corner[h]] - centre) / radius for h in (edge, twin))
    offset = disks.centre[disk] - centre
    reach = disks.radius[disk] + radius
    overlap = (reach - abs(offset)) * (reach + abs(offset))
    alpha = reach / overlap
    beta = offset / overlap
    keep = np.ones(len(edge), bool)
    leaders = []
    for z in (p, q, 1j * (q - p) / abs(q - p)):
        leaders.append(best_of_each(group, dot(beta, z) - alpha))
        a = alpha - alpha[leaders[-1]][group]
        b = beta - beta[leaders[-1]][group]
        on_arc = cross(q - p, b - p * abs(b)) > 0
        keep &= a < np.where(on_arc, abs(b), np.maximum(dot(b, p), dot(b, q)))
    keep[np.concatenate(leaders)] = True
    return edge[keep], disk[keep]


def _joined(steps: list[Trail]) -> Trail:
    return Trail(*map(np.concatenate, zip(*steps)))


def _condensed(mesh: Mesh, trail: Trail, disks: Disks, lanes: int) -> Trail:
    """Keep one entry a triangle and the farthest stop an edge, which bounds the memory."""
    entered, first = np.unique(trail.entered, return_index=True)
    state = trail.edge // 3 * lanes + disks.lane[trail.disk]
    stops = np.flatnonzero(~np.isin(state, entered) & (trail.edge < 3 * mesh.n_triangles))
    edge = trail.edge[stops]
    disk = trail.disk[stops]
    at = slide(mesh.pencils(edge), disks.centre[disk], disks.radius[disk])
    keep = best_of_each(edge * lanes + disks.lane[disk], at)
    return Trail(edge[keep], disk[keep], entered, trail.entrant[first])
