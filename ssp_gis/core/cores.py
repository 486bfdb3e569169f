"""Put a second core to use. numpy and scipy release the GIL during long array operations."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from typing import Callable, TypeVar

_T = TypeVar("_T")

_LARGE = 30_000
"""With fewer items than this, starting a thread costs more than it saves."""


def meanwhile(job: Callable[[], _T], other: Callable[[], None], size: int) -> _T:
    """Do two independent jobs on `size` items at once, and return the result of the first."""
    if size < _LARGE:
        other()
        return job()
    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(job)
        other()
        return result.result()
