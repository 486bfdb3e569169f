"""Progress bars."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

from tqdm import tqdm

from ..core.common.errors import SspError
from ..core.common.progress import Progress, rising

_DELAY = 0.3


@contextlib.contextmanager
def bar(stage: str, *, always: bool = False) -> Iterator[Progress]:
    """Show a bar. Unless `always`, only on a terminal and once the work has taken a while."""
    with tqdm(
        total=1,
        desc=stage,
        bar_format="{desc}: {percentage:3.0f}% |{bar:30}| {elapsed}",
        delay=0 if always else _DELAY,
        leave=always,
        disable=False if always else None,
        miniters=0,
    ) as shown:
        yield lambda fraction: shown.update(max(min(fraction, 1) - shown.n, 0))


@contextlib.contextmanager
def reporting(progress: Any, stage: str) -> Iterator[Progress]:
    """Turn a caller's `progress` argument into reports that rise, and end at 1."""
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise SspError(f"progress must be True or a function of a fraction, not {progress!r:.60}.")
    with bar(stage, always=True) if progress is True else contextlib.nullcontext(progress) as given:
        report = rising(given if callable(given) else None)
        yield report
        report(1.0)
