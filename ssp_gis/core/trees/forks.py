"""Choose a tree's forks. Its branches are then the spanning tree of those and the terminals."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from ..common.arrays import Array
from ..common.progress import Progress
from .cost_maps import CostMaps

MANY_TERMINALS = 30
"""With so many, shaking the forks takes long and gains little."""

_MOST_PASSES = 12
_MOST_WORK = 4_000_000
"""Nodes in cost maps, after which shaking stops."""
_TIE = 1e-6
"""Costs that differ by less than this share of a site's price are the same."""
_FIELD_GROWTH = 1.6
_FIELD_MARGIN = 1.15
"""A fork is sought this much farther from each end than that end's longest branch."""
_BRANCHES_PAIRED = 6
"""A new fork is tried for each two of a node's shortest branches."""


class Skeleton(NamedTuple):
    keys: Array
    """The nodes of the terminals, and then of the forks."""
    branches: list[tuple[int, int, float]]
    """Two nodes, and the cost between them."""
    cost: float
    group: Array
    """For each key, which of the parts that nothing joins it is in."""


def spanned(cost_maps: CostMaps, keys: Array) -> Skeleton:
    """Span the keys by the cheapest branches, growing the cost maps outside the largest part."""
    limit = 4 * cost_maps.unit
    growing = np.ones(len(keys), bool)
    while True:
        known = [cost_maps.of(key, limit * grows) for key, grows in zip(keys.tolist(), growing)]
        cost = np.array([cost_map.at(keys) for cost_map in known])
        cost = np.minimum(cost, cost.T)
        spent = all(cost_map.limit == np.inf for cost_map, grows in zip(known, growing) if grows)
        count, group = connected_components(cost < (np.inf if spent else limit), directed=False)
        if count == 1 or spent:
            break
        limit = _FIELD_GROWTH * limit
        growing = group != np.bincount(group).argmax()
    branches = [(int(keys[i]), int(keys[j]), cost[i, j]) for i, j in spanning_pairs(cost)]
    return Skeleton(keys, branches, sum(b[2] for b in branches) + cost_maps.toll[keys].sum(), group)


def spanning_pairs(cost: Array) -> list[tuple[int, int]]:
    """List the edges of the minimum spanning forest of a cost matrix. Infinity is no edge."""
    # To scipy a cost of nearly 0 is no link, so the costs are scaled to lie between 1 and 2.
    lifted = np.where(cost < np.inf, 1 + cost / (cost[cost < np.inf].max(initial=0) or 1), 0)
    return list(
        zip(*(side.tolist() for side in minimum_spanning_tree(np.triu(lifted, 1)).nonzero()))
    )


def choose_forks(
    cost_maps: CostMaps, terminals: Array, forks: Array, shakes: int, progress: Progress
) -> Skeleton:
    """Add and move forks while that helps; then shake them this many times, and go on."""
    dice = np.random.default_rng(0)
    most = cost_maps.work + _MOST_WORK
    now = best = _pruned(cost_maps, terminals, forks)
    for shake in range(shakes + 1):
        for done in range(_MOST_PASSES):
            progress((shake + 1 - 0.6**done) / (shakes + 1))
            slack = cost_maps.unit * (shake % 2 == 0) if shake and not done else None
            moved = _moved(cost_maps, now, len(terminals), slack, dice)
            if moved is None:
                break
            now = _pruned(cost_maps, terminals, moved)
            best = now if now.cost < best.cost + _TIE * cost_maps.unit else best
        now = best
        cost_maps.keep(best.keys)
        if best.group.any() or len(best.keys) == len(terminals) or cost_maps.work > most:
            break
    return best


def _pruned(cost_maps: CostMaps, terminals: Array, forks: Array) -> Skeleton:
    """Span the terminals and forks, dropping the forks that have fewer than three branches."""
    forks = np.setdiff1d(forks, terminals)
    while True:
        skeleton = spanned(cost_maps, np.append(terminals, forks).astype(int))
        ends = np.sort([end for branch in skeleton.branches for end in branch[:2]])
        needed = ends.searchsorted(forks, "right") - ends.searchsorted(forks) > 2
        if needed.all():
            return skeleton
        forks = forks[needed]


def _moved(
    cost_maps: CostMaps, skeleton: Skeleton, n_terminals: int, slack: float | None, dice: Any
) -> Array | None:
    """The forks after some moves that share no branch, or None if no move helps.

    With a `slack`, forks move at random to where they cost at most that much more.
    """
    beside: dict[int, dict[int, float]] = {key: {} for key in skeleton.keys.tolist()}
    for a, b, cost in skeleton.branches:
        beside[a][b] = beside[b][a] = cost
    forks = set(skeleton.keys[n_terminals:].tolist())
    moves = []

    def best(ends: Sequence[int], spare: float) -> tuple[float, int]:
        """A node that joins these ends for at most `spare` more than the best, and its cost."""
        limits = (_FIELD_MARGIN * max(beside[end].values()) + 2 * cost_maps.unit for end in ends)
        near = [cost_maps.of(end, limit) for end, limit in zip(ends, limits)]
        nodes = min((cost_map.node for cost_map in near), key=len)
        total = cost_maps.toll[nodes] + sum(cost_map.at(nodes) for cost_map in near)
        k = dice.choice(np.flatnonzero(total <= total.min() + spare))
        return total[k], int(nodes[k])

    for key, others in beside.items():
        if key in forks:
            cost, node = best(list(others), 0.0 if slack is None else slack + _TIE * cost_maps.unit)
            gain = (
                sum(others.values()) + cost_maps.toll[key] - cost
                if slack is None
                else 1 + dice.random()
            )
            moves.append((gain, node, key, list(others), key))
        if slack is not None:
            continue
        for pair in itertools.combinations(
            sorted(others, key=others.__getitem__)[:_BRANCHES_PAIRED], 2
        ):
            cost, node = best([key, *pair], 0.0)
            moves.append((others[pair[0]] + others[pair[1]] - cost, node, key, list(pair), -1))
    used: set[frozenset[int]] = set()
    for gain, node, key, ends, gone in sorted(moves, key=lambda move: -move[0]):
        branches = {frozenset((key, end)) for end in ends}
        if (gain > _TIE * cost_maps.unit or slack is not None) and not used & branches:
            used |= branches
            forks = (forks - {gone}) | {node}
            # Its map is made at once as large as it will be needed, and not grown step by step.
            longest = max(cost_maps.of(end).at(np.array([node]))[0] for end in ends)
            cost_maps.of(node, _FIELD_MARGIN * longest + 2 * cost_maps.unit)
    return np.array(sorted(forks), int) if used else None
