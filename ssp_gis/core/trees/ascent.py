"""Wong's dual ascent: a lower bound on a tree in a graph, and the nodes that a cheap one uses.

Direct a tree away from one terminal, its root, and let each arc cost the price of its head. Any set
of nodes that holds another terminal but not the root must be entered by some arc. So an amount can
be taken off every arc that enters it, and added to the bound. Such *moves* are made, for sets that
grow around each terminal, until the root reaches them all by arcs that have nothing left.

Any moves give a bound, as long as no arc gives more than its price. How high it gets depends on
their order, most of all where prices are equal. So `Ascent.improve` tries other orders.
"""

from __future__ import annotations

import heapq
import itertools
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, dijkstra

from ..common.arrays import Array, distinct, ranges
from ..common.margins import SAME_COST
from ..common.progress import Progress, part
from ..optimise.links.graph import Graph
from ..optimise.patience import Patience

_MOST_MOVES = 1500
"""A move takes off one lowest price, or more if that would need more moves than about this."""
_NOTHING = 1e-9
"""What is left of an arc, as a share of a move, when it is used up but for rounding."""
_FEWEST_HOPS = 2
_MOST_HOPS = 7
"""How far from a terminal the moves are taken back, to be made in another order."""
_TRIES_A_TERMINAL = 4
_MOST_SEARCHES = 5000
_MOST_ARCS_SEARCHED = 5e8
"""The budget for other orders, which comes to a second or two. Each search reads every arc."""

_IDLE = 0.5
_LEAST_GAIN = 0.15
"""It ends once that share of the budget has not closed this share of the gap to the cost."""


class _Move(NamedTuple):
    terminal: int
    taken: float
    """What it adds to the bound."""
    arcs: Array
    fall: Array
    """What it takes off each of those arcs."""
    heads: Array
    """The nodes that they lead to."""


class Ascent:
    """A dual ascent from the first terminal as root. `cost` is that of a tree, which must exist."""

    def __init__(self, graph: Graph, terminals: Array, cost: float, progress: Progress) -> None:
        self._graph = graph
        self._terminals = terminals
        price = np.zeros(graph.size)
        price[: len(graph.price)] = graph.price
        price[terminals] = 0
        tail, head = graph.arcs()
        usable = np.flatnonzero((price[tail] < np.inf) & (price[head] < np.inf))
        usable = usable[head[usable].argsort(kind="stable")]
        self._tail = tail[usable]
        self._head = head[usable]
        self._first = self._head.searchsorted(np.arange(graph.size + 1))
        self._backwards = csr_matrix(
            (price[self._head], self._tail, self._first), (graph.size,) * 2
        )
        self._left = self._backwards.data
        """What is left of each arc's price."""
        self._step = max(price[price > 0].min(initial=cost), cost / _MOST_MOVES)
        self._moves: list[_Move] = []
        self._searches = 0
        self.bound = 0.0
        self._finish(cost, progress)

    def nodes(self) -> Array:
        """The sites and spots that the root reaches by arcs that are used up. They hold a tree."""
        used_up = self._left == 0
        arcs = np.ones(used_up.sum()), (self._tail[used_up], self._head[used_up])
        free = csr_matrix(arcs, self._backwards.shape)
        reached = breadth_first_order(free, self._terminals[0], return_predecessors=False)
        return reached[reached < len(self._graph.points)]

    def improve(self, cost: float, progress: Progress) -> None:
        """Raise the bound towards a tree's cost, by making the moves of small regions again."""
        dice = np.random.default_rng(0)
        tries = _TRIES_A_TERMINAL * len(self._terminals)
        budget = min(_MOST_SEARCHES, _MOST_ARCS_SEARCHED / (len(self._left) + 1))
        patience = Patience(_IDLE * budget, _LEAST_GAIN)
        self._searches = 0
        for done in range(tries):
            if self._searches > budget or self.bound >= cost * SAME_COST:
                break
            if patience.has_run_out(self._searches, cost - self.bound):
                break
            spent = max(done / tries, self._searches / budget)
            hops = dice.integers(_FEWEST_HOPS, _MOST_HOPS + 1)
            middle = dice.choice(self._terminals)
            near = dijkstra(self._backwards, indices=middle, unweighted=True, limit=hops) <= hops
            self._move_again(near, dice, part(progress, spent, spent))
        self._finish(cost, part(progress, 1, 1))

    def _move_again(self, near: Array, dice: np.random.Generator, progress: Progress) -> None:
        """Redo the moves that lead to the marked nodes, and keep that unless the bound falls."""
        moves = self._moves
        left = self._left.copy()
        bound = self.bound
        undone = np.array([near[move.heads].any() for move in moves], bool)
        self._moves = list(itertools.compress(moves, ~undone))
        self.bound = sum(move.taken for move in self._moves)
        handicaps = {}
        for move in itertools.compress(moves, undone):
            self._left[move.arcs] += move.fall
            handicaps[move.terminal] = dice.lognormal()
        self._ascend(handicaps, self._step / 2, np.inf, progress)
        if self.bound < bound * SAME_COST:
            self._moves = moves
            self._left[:] = left
            self.bound = bound

    def _finish(self, cost: float, progress: Progress) -> None:
        """Move until the root reaches every terminal."""
        self._ascend(dict.fromkeys(self._terminals[1:].tolist(), 1.0), self._step, cost, progress)

    def _ascend(
        self, handicaps: dict[int, float], step: float, enough: float, progress: Progress
    ) -> None:
        """Grow the sets of some terminals, by up to `step` a move, until the bound is `enough`.

        The set that the fewest arcs enter goes first, as it uses up the least. Each count is
        multiplied by its terminal's handicap.
        """
        active = np.zeros(self._graph.size, bool)
        active[[self._terminals[0], *handicaps]] = True
        waiting = [(0.0, terminal) for terminal in handicaps]
        while waiting and self.bound < enough:
            progress(self.bound / enough)
            terminal = heapq.heappop(waiting)[1]
            away = dijkstra(self._backwards, indices=terminal, limit=step)
            self._searches += 1
            active[terminal] = False
            taken = min(step, away[active].min())
            if taken == 0:  # The root or another terminal reaches it for free, and answers for it.
                continue
            active[terminal] = True
            entering = np.count_nonzero(away[self._tail[self._arcs_into(away == 0)]] > 0)
            rank = handicaps[terminal] * entering
            if not waiting or rank <= waiting[0][0]:  # Else others' moves have grown this set.
                self._move(terminal, away, taken)
            heapq.heappush(waiting, (rank, terminal))

    def _move(self, terminal: int, away: Array, taken: float) -> None:
        """Take from the arcs so that each node comes nearer to a terminal, by up to `taken`."""
        arcs = self._arcs_into(away < taken)
        fall = np.minimum(away[self._tail[arcs]], taken) - away[self._head[arcs]]
        arcs = arcs[fall > 0]
        fall = fall[fall > 0]
        left = self._left[arcs] - fall
        self._left[arcs] = np.where(left > _NOTHING * self._step, left, 0)
        self._moves.append(_Move(terminal, taken, arcs, fall, distinct(self._head[arcs])))
        self.bound += taken

    def _arcs_into(self, marked: Array) -> Array:
        nodes = np.flatnonzero(marked)
        return ranges(self._first[nodes], self._first[nodes + 1] - self._first[nodes])[1]
