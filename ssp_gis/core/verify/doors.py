"""A link's door: the stretch of its bisector on which no other point is nearer."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..common.arrays import Array, as_xy
from ..common.errors import VerificationError
from ..common.language import tr
from ..earth.area import Area

_GATES = np.array([0.5, 0.35, 0.65, 0.2, 0.8, 0.08, 0.92, 0.02, 0.98])
"""Where a path may cross a door, as fractions of its width, the best first."""
_INSET_OF_DOOR = 0.25
_INSET_OF_LINK = 0.1
"""A path keeps off a door's ends by the less of these shares, of the door and of its link."""


class Shut(VerificationError):
    """A link has no door, or none that will do."""

    def __init__(self, link: int, fault: str) -> None:
        super().__init__(link, fault)
        self.link = link

    def __str__(self) -> str:
        return f"{link_name(self.link)} {self.args[1]}."


class Unfit(Shut):
    """A link fails by its two sites alone, whatever else is built."""


class Strayed(VerificationError):
    """The corridor is sound as a chain of cells, but leaves the study area at `exits`."""

    def __init__(self, link: int, exits: Array) -> None:
        super().__init__(link, exits)
        self.link = link
        self.exits = exits

    def __str__(self) -> str:
        return tr("{0} leaves the study area.").format(link_name(self.link))


def link_name(link: int, *, tree: bool = False) -> str:
    if tree:
        return tr("The link to node {0}").format(link + 1)
    return tr("Link {0} (step {1} to step {2})").format(link + 1, link, link + 1)


def door_ends(
    tree: Any, crowd: Array, a: Array, b: Array, far: float, rounding: float
) -> tuple[Array, Array]:
    """The two ends of each door, by cutting the bisector until no point is nearer to either."""
    middle = (a + b) / 2
    normal = 1j * (b - a) / abs(b - a)
    low = np.full(len(a), -far)
    high = np.full(len(a), far)
    link = np.arange(len(a))
    probes = middle[:, None]
    while len(link):
        found = tree.query(as_xy(probes.ravel()), min(8, len(crowd)))[1]
        point = crowd[found].reshape(len(link), -1)
        to_a = point - a[link, None]
        to_b = point - b[link, None]
        power = to_a.real * to_b.real + to_a.imag * to_b.imag
        side = ((to_a + to_b) * normal[link, None].conj()).real
        side[(to_a == 0) | (to_b == 0)] = np.nan
        with np.errstate(divide="ignore", invalid="ignore"):
            limit = power / (side + 0.0)
        new_low = np.maximum(low[link], np.where(side < 0, limit, -far).max(axis=1))
        new_high = np.minimum(high[link], np.where(side >= 0, limit, far).min(axis=1))
        shut = ~(new_high - new_low > rounding)
        if shut.any():
            raise Shut(int(link[shut][0]), tr("has no door: the two cells share no edge"))
        changed = (new_low > low[link]) | (new_high < high[link]) | (probes.shape[1] == 1)
        low[link] = new_low
        high[link] = new_high
        link = link[changed]
        probes = middle[link, None] + normal[link, None] * np.column_stack([low[link], high[link]])
    return middle + low * normal, middle + high * normal


def gates(
    area: Area, a: Array, b: Array, link: Array, begin: Array, end: Array, centre: Array
) -> tuple[Array, Array, Array]:
    """Find a point of each door that both sites see within the area, and its width and middle.

    Raises `Strayed` if a link has no such point.
    """
    gate = centre.copy()
    middle = centre.copy()
    door = np.zeros(len(a))
    span = end - begin
    width = abs(end - begin)
    waiting = np.argsort(width)
    for fraction in (nearest_crossing(a[link], b[link], begin, end), *_GATES):
        point = (begin + span * fraction)[waiting]
        own = link[waiting]
        fits = area.covers_segments(a[own], point) & area.covers_segments(point, b[own])
        gate[own[fits]] = point[fits]
        door[own[fits]] = width[waiting[fits]]
        middle[own[fits]] = (begin + end)[waiting[fits]] / 2
        waiting = waiting[door[own] == 0]
        if not len(waiting):
            break
    if (door > 0).all():
        return gate, door, middle
    gate[link[waiting]] = (begin + end)[waiting] / 2
    bad = np.flatnonzero(door == 0)
    tail = np.append(a[bad], gate[bad])
    head = np.append(gate[bad], b[bad])
    pieces = area.stretches(tail, head)
    k = pieces.segment
    cuts = (tail[k] + (head - tail)[k] * pieces.begin)[pieces.begin > 0]
    cuts = cuts if len(cuts) else (a[bad] + b[bad]) / 2
    raise Strayed(int(bad[0]), cuts)


def nearest_crossing(a: Array, b: Array, begin: Array, end: Array) -> Array:
    """Where the shortest way from `a` to `b` crosses its door, as a fraction of the door's width.

    It keeps a little off the door's ends, where other cells begin.
    """
    span = end - begin
    width = np.maximum(abs(span), 1e-150)
    straight = (((a + b) / 2 - begin) * span.conj()).real / width**2
    inset = np.minimum(_INSET_OF_DOOR, _INSET_OF_LINK * abs(b - a) / width)
    return np.clip(straight, inset, 1 - inset)
