"""Progress reports. A callback cancels the work by raising."""

from __future__ import annotations

from typing import Callable

Progress = Callable[[float], object]


def silent(fraction: float) -> None:
    """Report to nobody."""


def part(progress: Progress, low: float, high: float) -> Progress:
    """Give a subtask the stretch from `low` to `high` of the bar."""
    return lambda fraction: progress(low + (high - low) * min(fraction, 1.0))


def rising(progress: Progress | None) -> Progress:
    """Keep the bar from running backwards when a stage is repeated."""
    if progress is None:
        return silent
    highest = 0.0

    def report(fraction: float) -> None:
        nonlocal highest
        highest = max(highest, float(fraction))
        progress(highest)

    return report
