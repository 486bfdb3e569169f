"""Share the waves of a matrix among an executor's workers."""

from __future__ import annotations

import contextlib
import functools
import pickle
import sys
import warnings
from concurrent.futures import BrokenExecutor, Executor, ThreadPoolExecutor, as_completed
from typing import Any

import numpy as np

from ..core.common.arrays import Array
from ..core.common.errors import SspError
from ..core.common.progress import Progress, part
from ..core.questions.pairs import PAIR, first_notes
from ..core.questions.planner import Planner
from ..core.rules.given import GivenRules
from ..geo.notes import one_line, warn

_MOST_TASKS = 64
"""A plain executor gets the sites with every task, so its tasks are few."""


def hop_matrix(
    planner: Planner,
    origins: Array,
    destinations: Array,
    rules: GivenRules | None,
    executor: Any,
    progress: Progress,
) -> Array:
    """The planner's matrix row for each origin."""
    counts = np.empty((len(origins), len(destinations)), PAIR)
    progress(0.0)
    planner.prepared(planner.diagram, rules, part(progress, 0, 0), warn)
    notes: list[str] = []
    if executor is None or not counts.size:
        for k, origin in enumerate(origins):
            share = part(progress, k / len(origins), (k + 1) / len(origins))
            counts[k] = planner.matrix_row(origin, destinations, notes.append, rules, share)
            progress((k + 1) / len(origins))
    else:
        notes = _share_out((planner, destinations, rules), origins, counts, executor, progress)
    for note in first_notes(notes):
        warn(note)
    return counts


def _share_out(
    job: Any, origins: Array, counts: Array, executor: Any, progress: Progress
) -> list[str]:
    """Have the workers fill the rows of `counts`. Returns their warnings, in order of origin."""
    if not hasattr(executor, "submit"):
        raise SspError(
            f"The executor must be a concurrent.futures one or a Dask Client, not {executor!r:.60}."
        )
    if not isinstance(executor, ThreadPoolExecutor):
        job = pickle.dumps(job)
    tasks = min(len(origins), _MOST_TASKS)
    client = _dask_client(executor)
    if client is not None:
        # As the result of a task, the sites travel once to each worker and outlive a lost one.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            job = client.submit(bytes, job, pure=False)
        tasks = min(len(origins), 16 * _MOST_TASKS)
        executor = client.get_executor(pure=False) if executor is client else executor
    futures = {}
    notes = {}
    done = 0
    try:
        for batch in np.array_split(np.arange(len(origins)), tasks):
            futures[executor.submit(_waves, job, origins[batch])] = batch
        for future in as_completed(futures):
            counts[futures[future]], notes[future] = _result(future)
            done += len(futures[future])
            progress(done / len(origins))
    except BrokenExecutor as error:
        raise _lost(error) from error
    finally:
        for future in futures:
            with contextlib.suppress(Exception):
                future.cancel()
    return [note for future in futures for note in notes[future]]


def _dask_client(executor: Any) -> Any:
    distributed = sys.modules.get("distributed")
    client = getattr(executor, "_client", None) if isinstance(executor, Executor) else executor
    return client if distributed is not None and isinstance(client, distributed.Client) else None


def _result(future: Any) -> Any:
    """Return a task's result, and blame the worker for any error that is not the solver's."""
    try:
        return future.result()
    except SspError:
        raise
    except Exception as error:
        raise _lost(error) from error


def _lost(error: Exception) -> SspError:
    return SspError(
        f"A worker failed ({type(error).__name__}: {one_line(error)}). Check that the workers have "
        "this version of ssp_gis and enough memory."
    )


@functools.lru_cache(maxsize=1)
def _unpacked(job: bytes) -> Any:
    """Keep the sites, and so their mesh, from one task to the next."""
    return pickle.loads(job)


def _waves(job: Any, origins: Array) -> tuple[Array, list[str]]:
    planner, destinations, rules = _unpacked(job) if isinstance(job, bytes) else job
    notes: list[str] = []
    rows = [planner.matrix_row(origin, destinations, notes.append, rules) for origin in origins]
    return np.array(rows), notes
