"""The paper's U_i. Its outline is the arcs of round `i`'s caps that no other cap's disk hides."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from ....common.arrays import Array, Region, dot, ranges
from ....common.toolkit import Toolkit, region_of, ring_shapes, shape_of
from ....earth.area import Area
from ....wave.wave import Wave
from ..curves import SIDES, caps, without_cracks
from .caps import Caps, caps_of
from .rings import Pieces, in_batches, linked, meeting

_TURN = 2 * np.pi
_STEP = _TURN / SIDES
_WAYS = np.exp(1j * _STEP * np.arange(SIDES))


def reached(toolkit: Toolkit, wave: Wave, last: int) -> Iterator[Region]:
    """U_i for i from 1 to `last`."""
    region: Region = []
    for now, drawn in enumerate(in_batches(partial(_traced, wave), wave, last), 1):
        region = drawn or _overlaid(toolkit, wave, now, region)
        yield region


def _traced(wave: Wave, batch: range) -> list[Region | None]:
    slack = 4 * wave.mesh.floor
    return linked(_exposed(caps_of(wave, batch), slack), batch, slack)


def _overlaid(toolkit: Toolkit, wave: Wave, now: int, before: Region) -> Region:
    """The slow way, for a round whose circles all but coincide: add its triangles and caps."""
    mesh = wave.mesh
    bulges = caps_of(wave, range(now, now + 1))
    new = bulges.where(bulges.fresh)
    corners = mesh.corner.reshape(-1, 3)[wave.triangle_rounds() == now]
    rings = [*mesh.points[corners[:, [0, 1, 2, 0]]], *caps(new.centre, new.begin, new.end)]
    band = toolkit.union(ring_shapes(toolkit, rings))
    whole = toolkit.union([shape_of(toolkit, before), band]) if before else band
    region = without_cracks(toolkit, region_of(toolkit, whole))
    return Area(region).region if region else []  # Wound as traced rings are.


def _exposed(bulges: Caps, slack: float) -> Pieces:
    """Walk along each arc, counting the disks that hide it, and keep the stretches with none."""
    n = len(bulges.round)
    sweep = bulges.sweep
    cap, width, enters, leaves = _hidden(bulges, slack)
    spoke = bulges.begin - bulges.centre
    low = np.angle((enters - bulges.centre[cap]) * spoke[cap].conj()) % _TURN
    wraps = low + width >= _TURN
    high = low + width - _TURN * wraps
    a = low < sweep[cap]
    b = high < sweep[cap]
    every = np.arange(n)
    at_first = np.bincount(cap[wraps], minlength=n)
    at_last = at_first + np.bincount(cap[a], minlength=n) - np.bincount(cap[b], minlength=n)
    cap = np.concatenate([every, cap[a], cap[b], every])
    angle = np.concatenate([np.zeros(n), low[a], high[b], sweep])
    point = np.concatenate([bulges.begin, enters[a], leaves[b], bulges.end])
    change = np.concatenate([at_first - 1, np.repeat([1, -1], [a.sum(), b.sum()]), 1 - at_last])
    order = np.lexsort((angle, cap))
    bare = np.flatnonzero(change[order].cumsum() < 0)
    first = order[bare]
    second = order[bare + 1]
    cap = cap[first]
    # Vertices at fixed bearings, so that a disk at a wall is drawn alike in every round.
    bearing = np.angle(spoke[cap])
    start = np.ceil((bearing + angle[first]) / _STEP + 0.01).astype(int)
    count = np.maximum(np.ceil((bearing + angle[second]) / _STEP - 0.01).astype(int) - start, 0)
    way = _WAYS.take(ranges(start, count)[1], mode="wrap")
    between = bulges.centre[cap].repeat(count) + abs(spoke[cap]).repeat(count) * way
    return Pieces(bulges.round[cap], point[first], point[second], count, between)


def _hidden(bulges: Caps, slack: float) -> tuple[Array, Array, Array, Array]:
    """Where a cap's circle runs in another's disk: whose, for what angle, from and to where."""
    i, j = meeting(bulges.balls())
    apart = abs(bulges.centre[j] - bulges.centre[i])
    differ = apart > slack + 1e-9 * bulges.radius[i]
    i = i[differ]
    j = j[differ]
    apart = apart[differ]
    mine = bulges.centre[i]
    theirs = bulges.centre[j]
    # Measure from a site on each circle, and so exactly if they share it.
    a = bulges.begin[i]
    b = bulges.end[j]
    flip = abs(bulges.end[i] - bulges.begin[j]) < abs(a - b)
    a = np.where(flip, bulges.end[i], a)
    b = np.where(flip, bulges.begin[j], b)
    way = (theirs - mine) / apart
    spoke = (a - mine) * way.conj()
    ahead = dot(a - b, (a - theirs) + (b - theirs)) / (2 * apart)
    square = spoke.imag**2 - ahead * (2 * spoke.real + ahead)
    k = np.flatnonzero(square > 0)
    half = np.sqrt(square[k])
    along = spoke.real[k] + ahead[k]
    right, left = (
        a[k] + way[k] * (ahead[k] + 1j * (side - spoke.imag[k])) for side in (-half, half)
    )
    width = 2 * np.arctan2(np.tile(half, 2), np.append(along, apart[k] - along))
    return np.append(i[k], j[k]), width, np.append(right, left), np.append(left, right)
