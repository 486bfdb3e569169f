"""Check the rules that only a whole plan can obey. Its links have been verified already."""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import maximum_flow

from ..common.arrays import Array, as_xy, kd_tree
from ..common.errors import VerificationError
from ..common.language import option, tr
from ..common.phrases import distance
from ..earth.projection import Ground


def check_budget(n_new: int, most: int) -> None:
    if n_new > most:
        text = tr("The corridor builds {0:,} sites, and {2} allows {1:,}.")
        raise VerificationError(text.format(n_new, most, option("max_new")))


def check_survival(a: Array, b: Array, start: complex, end: complex) -> None:
    """Raise unless the links from `a` to `b` join the ends after the loss of any one other site.

    By Menger's theorem they do if two units can flow, when a site passes only one.
    """
    if start == end:
        return
    sites, number = np.unique(np.concatenate([[start, end], a, b]), return_inverse=True)
    size = len(sites)
    (source, sink) = number[:2]
    (p, q) = np.split(number[2:], 2)
    # A site is entered at the node of its number, and left at the one `size` further on.
    every = np.arange(size)
    tail = np.concatenate([every, p + size, q + size])
    head = np.concatenate([every + size, q, p])
    capacity = np.append(np.ones(size), np.full(2 * len(p), 2)).astype(np.int32)
    arcs = csr_matrix((capacity, (tail.astype(np.int32), head.astype(np.int32))), (2 * size,) * 2)
    if maximum_flow(arcs, int(source + size), int(sink)).flow_value < 2:
        raise VerificationError(tr("There is no backup: the loss of one site would part the ends."))


def least_metres(ground: Ground, one: Array, other: Array) -> float:
    """The least distance on the ground between two sets of points. Infinite if one is empty."""
    if not len(one) or not len(other):
        return np.inf
    # The plane's scale varies, so the nearest on the ground may not be the nearest in the plane.
    near = kd_tree(other).query(as_xy(one), min(4, len(other)))[1].reshape(len(one), -1)
    return float(ground.metres(one.repeat(near.shape[1]), other[near.ravel()]).min())


def check_separation(metres: float, least: float) -> None:
    if metres * (1 + 1e-9) < least:
        text = tr("The two routes have sites {0} apart, and the separation asks for {1}.")
        raise VerificationError(text.format(distance(metres, math.floor), distance(least)))
