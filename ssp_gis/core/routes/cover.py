"""The set cover, by HiGHS. Rows are parts of the route, and columns are sites and spots."""

from __future__ import annotations

import importlib
import math
import threading
from collections.abc import Iterator
from concurrent.futures import Future, wait
from typing import Any, NamedTuple

import numpy as np
import scipy
from scipy import sparse

from ..common.arrays import Array, batches, best_of_each
from ..common.errors import SspError
from ..common.language import tr
from ..common.progress import Progress
from .road import Road, Served

_MOST_NODES = 300
_MOST_NODES_FOR_A_PROOF = 5000
"""HiGHS is stopped by a count of nodes and not by the clock, so that answers repeat."""
_NEAR_ENOUGH = 0.004
_WINDOW = 400_000
_WINDOW_FOR_A_PROOF = 3_000_000
"""The most entries of a matrix that is solved at once."""
_TURNS = (0.0, 1.9)
"""The angle by which the grid of windows is turned in each pass, so that their seams differ."""
_PROBES = 5
_PAIRS_AT_ONCE = 1 << 21
_NEARLY_PAYING = 8
"""Without a proof to make, HiGHS gets so many more columns for each that the relaxation uses."""
_REPORT_EVERY_S = 0.1


class Cover(NamedTuple):
    matrix: Any
    """Sparse, with a 1 where a column serves a row."""
    metres: Array
    where: Array
    """These two have a value for each row."""
    price: Array
    is_new: Array

    def only(self, rows: Any = slice(None), columns: Any = slice(None)) -> Cover:
        return Cover(
            self.matrix[rows][:, columns],
            self.metres[rows],
            self.where[rows],
            self.price[columns],
            self.is_new[columns],
        )

    def with_rows_of(self, other: Cover) -> Cover:
        return self._replace(
            matrix=sparse.vstack([self.matrix, other.matrix], "csr"),
            metres=np.append(self.metres, other.metres),
            where=np.append(self.where, other.where),
        )

    def reached(self, chosen: Array | None = None) -> Array:
        """Mark the rows that some column serves: any, or one of those that are marked."""
        chosen = np.ones(len(self.price)) if chosen is None else chosen
        return np.asarray(self.matrix @ chosen.astype(np.float32) > 0)

    def lost(self, chosen: Array | None = None) -> float:
        return float(self.metres[~self.reached(chosen)].sum())


class Allowance(NamedTuple):
    """What a plan may leave unserved, build and spend. With `cost` it is to serve the most."""

    lost: float = 0.0
    new: float = math.inf
    cost: float = math.inf


class Solved(NamedTuple):
    chosen: Array | None
    """Marks the columns, if any will do."""
    bound: float = 0.0
    """What no choice of these columns can undercut."""


def highs() -> Any:
    """Import scipy's solvers, which takes a while. Raise if they are too old for a route."""
    solvers = importlib.import_module("scipy.optimize")
    if not hasattr(solvers, "milp"):
        text = tr("A route needs scipy 1.9 or later, and this is {0}. Corridors and trees do not.")
        raise SspError(text.format(scipy.__version__))
    return solvers


def cover_of(road: Road, served: Served, price: Array, is_new: Array, *, whole: bool) -> Cover:
    """Cut the route wherever a stretch begins or ends.

    If the `whole` is to be served, a row is left out if all that serve its neighbour serve it too.
    """
    cuts = np.unique(np.concatenate([[0, road.pieces.size], served.low, served.high]))
    first = cuts.searchsorted(served.low)
    last = cuts.searchsorted(served.high)
    kept = np.ones(len(cuts) - 1, bool)
    if whole:
        begin, end = (np.bincount(k, minlength=len(cuts)) for k in (first, last))
        is_gap = np.append((begin - end).cumsum()[:-1] == 0, True)
        kept = (((end > 0) | np.roll(is_gap, 1))[:-1] & ((begin > 0) | is_gap)[1:]) | is_gap[:-1]
    before = np.append(0, kept.cumsum())
    matrix = _runs_as_matrix(
        served.spot, before[first], before[last], (int(before[-1]), len(price))
    )
    middle = road.pieces.at((cuts[:-1] + cuts[1:])[kept] / 2)
    return Cover(matrix, np.diff(road.metres_to(cuts))[kept], middle, price, is_new)


def _runs_as_matrix(column: Array, first: Array, last: Array, shape: tuple[int, int]) -> Any:
    """Fill each column from the `first` row of a run up to its `last`, with little memory."""
    order = column.argsort(kind="stable")
    count = (last - first)[order]
    rows = np.arange(count.sum(), dtype=np.int32)
    rows += (last[order] - count.cumsum()).astype(np.int32).repeat(count)
    starts = np.append(0, np.bincount(column[order], count, shape[1]).cumsum()).astype(np.int32)
    return sparse.csc_matrix((np.ones(len(rows), np.int8), rows, starts), shape).tocsr()


def matrix_of(row: Array, column: Array, shape: tuple[int, int]) -> Any:
    return sparse.csr_matrix((np.ones(len(row), np.int8), (row, column)), shape)


def solve(cover: Cover, allowed: Allowance, progress: Progress, *, exact: bool = False) -> Solved:
    """Choose the columns. Each row must have one that serves it."""
    small, columns = _reduced(cover, allowed, progress)
    if allowed != Allowance() or small.matrix.nnz <= (_WINDOW_FOR_A_PROOF if exact else _WINDOW):
        found = _by_highs(small, allowed, progress, exact=exact)
    else:
        found = Solved(_by_windows(small, progress))
    if found.chosen is None:
        return found
    return Solved(np.isin(np.arange(len(cover.price)), columns[found.chosen]), found.bound)


def lower_bound(cover: Cover, allowed: Allowance, progress: Progress) -> float:
    """Bound the cost. A large cover is cut into windows, which share out each column's price."""
    cover = _reduced(cover, allowed, progress)[0]
    if allowed.lost or cover.matrix.nnz <= _WINDOW:
        return _relaxed(cover, allowed, progress).bound
    total = 0.0
    rows_served = np.maximum(cover.matrix.getnnz(axis=0), 1)
    for rows in _windows(cover, 0.0):
        window = cover.only(rows)
        window = window._replace(price=cover.price * window.matrix.getnnz(axis=0) / rows_served)
        total += _relaxed(
            window.only(columns=window.matrix.getnnz(axis=0) > 0), Allowance(), progress
        ).bound
    return total


def most_promising(cover: Cover, allowed: Allowance, times: int, progress: Progress) -> Array:
    """List the columns that the linear programme uses, and `times` as many that nearly pay."""
    found = [np.zeros(0, int)]
    for rows in _windows(cover, 0.0) if allowed == Allowance() else [np.arange(len(cover.metres))]:
        window, columns = _reduced(cover.only(rows), allowed, progress)
        found.append(columns[_relaxed(window, allowed, progress).best(times)])
    return np.unique(np.concatenate(found))


def hardest_places(cover: Cover, progress: Progress) -> Array:
    """Find the places of the rows that decide the cost of serving all."""
    found = [np.zeros(0, complex)]
    for rows in _windows(cover, 0.0):
        window = _reduced(cover.only(rows), Allowance(), progress)[0]
        found.append(window.where[_relaxed(window, Allowance(), progress).binding])
    return np.concatenate(found)


def _reduced(cover: Cover, allowed: Allowance, progress: Progress) -> tuple[Cover, Array]:
    """Merge equal rows, and drop most columns that another holds at no higher price.

    The other is sought among those that have a few of its rows, and is then checked in full.
    """
    columns = np.flatnonzero(cover.matrix.getnnz(axis=0))
    cover = _with_distinct_rows(cover.only(columns=columns))
    by_column = cover.matrix.T.tocsr()
    size = by_column.getnnz(axis=1)
    rank = np.lexsort((cover.is_new, -size, cover.price)).argsort()
    needless = np.zeros(len(columns), bool)
    for some in batches(
        np.arange(len(columns)), int(cover.matrix.getnnz(axis=1).max(initial=0)), _PAIRS_AT_ONCE
    ):
        progress(0.0)
        nth = (np.linspace(0, 1, _PROBES) * (size[some, None] - 1)).astype(int)
        rows = by_column.indices[by_column.indptr[some, None] + nth].ravel()
        probes = matrix_of(
            np.arange(len(some)).repeat(_PROBES), rows, (len(some), len(cover.metres))
        )
        shared = (probes @ cover.matrix).tocoo()
        own = some[shared.row]
        other = shared.col
        likely = (shared.data == _PROBES) & (rank[other] < rank[own]) & (size[other] >= size[own])
        if allowed.new < math.inf:
            likely &= cover.is_new[other] <= cover.is_new[own]
        best = np.flatnonzero(likely)[best_of_each(own[likely], size[other[likely]])]
        both = by_column[own[best]].multiply(by_column[other[best]])
        needless[own[best]] = both.getnnz(axis=1) == size[own[best]]
    return _with_distinct_rows(cover.only(columns=~needless)), columns[~needless]


def _with_distinct_rows(cover: Cover) -> Cover:
    """Merge the rows that have the same columns. Sums of random numbers tell them apart."""
    sums = cover.matrix @ np.random.default_rng(0).integers(1, 1 << 62, len(cover.price), np.int64)
    _, first, same = np.unique(sums, return_index=True, return_inverse=True)
    order = first.argsort()
    return cover.only(first[order])._replace(metres=np.bincount(same, cover.metres)[order])


def _windows(cover: Cover, turn: float) -> Iterator[Array]:
    """Halve the rows by where they lie, until each part is small enough for HiGHS."""
    entries = cover.matrix.getnnz(axis=1)
    turned = cover.where * np.exp(1j * turn)
    waiting = [np.arange(len(entries))]
    while waiting:
        rows = waiting.pop()
        if len(rows) < 2 or entries[rows].sum() <= _WINDOW:
            yield rows
            continue
        along = max(turned[rows].real, turned[rows].imag, key=np.ptp)
        waiting += np.split(rows[along.argsort()], [int(len(rows) * (0.5 - turn / 12))])


def _by_windows(cover: Cover, progress: Progress) -> Array:
    """Solve one window at a time, while the sites that serve only the others stand."""
    chosen = np.zeros(len(cover.price), bool)
    needed = np.zeros(len(cover.metres), bool)
    for turn in _TURNS:
        for rows in _windows(cover, turn):
            freed = chosen & (cover.matrix[rows].getnnz(axis=0) > 0)
            to_beat = cover.price[freed].sum() if needed[rows].all() else math.inf
            needed[rows] = True
            open_rows = needed & ~cover.reached(chosen & ~freed)
            window, columns = _reduced(cover.only(open_rows), Allowance(), progress)
            found = _by_highs(window, Allowance(), progress, exact=False).chosen
            if found is not None and window.price[found].sum() <= to_beat:
                chosen &= ~freed
                chosen[columns[found]] = True
    return chosen


class _Programme(NamedTuple):
    """Minimise `costs @ x`, with `matrix @ x <= most` and `x` from 0 to 1."""

    costs: Array
    matrix: Any
    most: Array
    unit: float
    """The price that counts as 1."""


def _programme(cover: Cover, allowed: Allowance) -> _Programme:
    """Write a variable for each column and, unless all must be served, one for each lost row."""
    n_rows, n_columns = cover.matrix.shape
    unit = float(cover.price[cover.price > 0].min(initial=np.inf)) if cover.price.any() else 1.0
    unit = max(unit, cover.price.max(initial=0) * 1e-9)
    n_lost = n_rows if allowed.lost else 0
    per_mille = 1000 / (cover.metres.sum() or 1.0)
    price = np.append(cover.price / unit, np.zeros(n_lost))
    lost = np.append(np.zeros(n_columns), cover.metres[:n_lost] * per_mille)
    limits = [
        (lost, allowed.lost * per_mille if n_lost else math.inf),
        (np.append(cover.is_new, np.zeros(n_lost)), allowed.new),
        (price, allowed.cost / unit),
    ]
    limits = [limit for limit in limits if limit[1] < math.inf]
    served = sparse.hstack([cover.matrix, sparse.eye(n_rows, format="csr")[:, :n_lost]])
    matrix = sparse.vstack([-served, *(sparse.csr_matrix(row[None]) for row, _ in limits)])
    most = np.append(np.full(n_rows, -1.0), [limit for _, limit in limits])
    costs = price if allowed.cost == math.inf else lost
    return _Programme(costs, matrix.tocsr().astype(float), most, unit)


def _by_highs(cover: Cover, allowed: Allowance, progress: Progress, *, exact: bool) -> Solved:
    """Solve the linear programme. Along one road it mostly takes whole sites, and so will do."""
    relaxed = _relaxed(cover, allowed, progress)
    if len(relaxed.used) < len(cover.price):
        return Solved(None)
    if np.isin(relaxed.used, [0, 1]).all():
        chosen = relaxed.used == 1
        return Solved(chosen, cover.price[chosen].sum() if allowed.cost == math.inf else 0.0)
    if exact:
        return _in_whole_sites(cover, allowed, progress, exact=True)
    few = np.isin(np.arange(len(cover.price)), relaxed.best(_NEARLY_PAYING)) | ~cover.is_new
    small, columns = _reduced(cover.only(columns=few), allowed, progress)
    if (found := _in_whole_sites(small, allowed, progress, exact=False).chosen) is None:
        return _in_whole_sites(cover, allowed, progress, exact=False)
    return Solved(np.isin(np.arange(len(few)), np.flatnonzero(few)[columns[found]]))


def _in_whole_sites(cover: Cover, allowed: Allowance, progress: Progress, *, exact: bool) -> Solved:
    """Solve the integer programme, as far as its limit of nodes goes."""
    n_columns = len(cover.price)
    costs, matrix, most, unit = _programme(cover, allowed)
    result = _while_reporting(
        progress,
        highs().milp,
        c=costs,
        integrality=np.arange(len(costs)) < n_columns,
        bounds=highs().Bounds(0, 1),
        constraints=highs().LinearConstraint(matrix, -np.inf, most),
        options={
            "node_limit": _MOST_NODES_FOR_A_PROOF if exact else _MOST_NODES,
            "mip_rel_gap": 0.0 if exact else _NEAR_ENOUGH,
        },
    )
    if result.x is None:
        return Solved(None)
    chosen = result.x[:n_columns] > 0.5
    if allowed.cost < math.inf:
        return Solved(chosen)
    is_proved = exact and result.status == 0
    return Solved(chosen, cover.price[chosen].sum() if is_proved else result.mip_dual_bound * unit)


class _Relaxed(NamedTuple):
    bound: float
    used: Array
    loss: Array
    """For each column, its share in the solution, and what it would cost to force it in."""
    binding: Array
    """Marks the rows that would make it cheaper if they were dropped."""

    def best(self, times: int) -> Array:
        count = np.count_nonzero(self.used) + math.ceil(times * self.used.sum())
        return np.lexsort((self.loss, -self.used))[:count]


def _relaxed(cover: Cover, allowed: Allowance, progress: Progress) -> _Relaxed:
    """Solve the linear programme, in which a part of a site serves in part."""
    nothing = _Relaxed(0.0, np.zeros(0), np.zeros(0), np.zeros(len(cover.metres), bool))
    if not (n_columns := len(cover.price)):
        return nothing
    costs, matrix, most, unit = _programme(cover, allowed)
    options = {"c": costs, "A_ub": matrix, "b_ub": most, "bounds": (0, 1), "method": "highs"}
    result = _while_reporting(progress, highs().linprog, **options)
    if result.status:
        return nothing
    loss = costs - matrix.T @ result.ineqlin.marginals
    binding = result.ineqlin.marginals[: len(cover.metres)] < -1e-9
    return _Relaxed(result.fun * unit, result.x[:n_columns].round(9), loss[:n_columns], binding)


def _while_reporting(progress: Progress, solver: Any, **arguments: Any) -> Any:
    """Run a solver on another thread, so that the caller can cancel. It then runs out unheeded."""
    future: Future[Any] = Future()

    def run() -> None:
        try:
            future.set_result(solver(**arguments))
        except Exception as error:  # It is raised on the caller's thread.
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    while not wait([future], _REPORT_EVERY_S).done:
        progress(0.0)
    return future.result()
