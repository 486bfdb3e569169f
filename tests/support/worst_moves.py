"""Misplace the new sites of a result as badly as can be found, and see what breaks.

Random directions rarely hit the worst one. This shares no code with the verifier.
"""

import itertools

import numpy as np
from helpers import chain_of, points_of

WAYS = np.exp(2j * np.pi * np.arange(12) / 12)


def least_range(a, b, others):
    """The radius of the smallest empty disk through two points; infinite if there is none."""
    middle, normal = (a + b) / 2, 1j * (b - a) / abs(b - a)
    side = (2 * (others - middle) * normal.conjugate()).real
    with np.errstate(divide="ignore"):
        limit = ((others - a) * (others - b).conj()).real / (side + 0.0)
    low, high = limit[side < 0].max(initial=-np.inf), limit[side >= 0].min(initial=np.inf)
    return np.hypot(abs(b - middle), np.clip(0, low, high)) if low < high else np.inf


def worst_range(result, sites, shift):
    """The most range that a link needs, in planar units, once new sites are `shift` off.

    Each link's own sites try many directions, among them straight apart. All other new sites head
    for its middle.
    """
    chain, new = chain_of(result)
    planar = sites.to_crs(result.crs) if sites.crs else sites
    fixed = np.concatenate([points_of(planar), points_of(result.guards), chain[~new]])
    before = result.disks.get("from_node", range(len(chain) - 1))
    worst = 0.0
    for k, j in enumerate(before, 1):
        a, b = chain[j], chain[k]
        movers = np.setdiff1d(chain[new], [a, b])
        inwards = (a + b) / 2 - movers
        others = fixed[np.minimum(abs(fixed - a), abs(fixed - b)) > 1e-7 * abs(b - a)]
        others = others[np.argsort(abs(others - (a + b) / 2))[:300]]
        others = np.append(others, movers + shift * np.exp(1j * np.angle(inwards)))
        steps = shift * WAYS * (b - a) / abs(b - a)
        for one, other in itertools.product(steps if new[j] else [0], steps if new[k] else [0]):
            worst = max(worst, least_range(a + one, b + other, others))
    return worst
