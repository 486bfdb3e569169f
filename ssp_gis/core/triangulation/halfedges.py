"""Triangles as flat arrays.

Half-edge ``3t + k`` runs from corner `k` of triangle `t` to the next corner anticlockwise, so its
triangle is on its left. ``corner[h]`` is where it starts, and ``twin[h]`` is the same edge in the
neighbouring triangle, or -1.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Array

_TO_NEXT = np.array([1, 1, -2])
_TO_PREVIOUS = np.array([2, -1, -1])


class Triangulation(NamedTuple):
    points: Array
    """The input, then a frame of far-off points that closes the ring of triangles around each."""
    corner: Array
    twin: Array


def following(edge: Array) -> Array:
    return edge + _TO_NEXT[edge % 3]


def preceding(edge: Array) -> Array:
    return edge + _TO_PREVIOUS[edge % 3]


def edges_of(triangle: Array) -> Array:
    return (3 * triangle[:, None] + np.arange(3)).ravel()


def half_edges(corners: Array, neighbours: Array) -> tuple[Array, Array]:
    """Build `corner` and `twin` from each triangle's corners and the triangles across its edges.

    The triangles are put in the order of their points, so that neighbours are close in memory.
    """
    shift = max(int(corners.max()).bit_length() - 16, 0)
    order = (corners[:, 0] >> shift).astype(np.uint16).argsort(kind="stable")
    own = np.arange(len(order), dtype=np.int32)
    number = np.full(len(order) + 1, -1, np.int32)
    number[order] = own
    sides = [number.take(side.take(order)) for side in neighbours.T]
    twin = np.empty((len(order), 3), np.int32)
    for k, other in enumerate(sides):
        index = other.astype(np.intp)
        slot = (sides[1].take(index) == own) + np.int32(2) * (sides[2].take(index) == own)
        twin[:, k] = np.maximum(3 * other + slot, -1)
    return corners.take(order, axis=0).ravel(), twin.ravel()


def circumcentres(a: Array, b: Array, c: Array) -> Array:
    """The centres of the circles through triples of points."""
    # From the corner opposite the longest side, a needle-shaped triangle loses no digits.
    base = a.copy()
    u = b - a
    v = c - a
    w = c - b
    needle = np.flatnonzero(abs(w) < 0.01 * np.maximum(abs(u), abs(v)))
    base[needle], u[needle], v[needle] = b[needle], w[needle], -u[needle]
    uu = u.real**2 + u.imag**2
    vv = v.real**2 + v.imag**2
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = 0.5 / (u.real * v.imag - u.imag * v.real)
        base.real += (v.imag * uu - u.imag * vv) * scale
        base.imag += (u.real * vv - v.real * uu) * scale
    return base
