"""One row of the trade-off, as plain values."""

from __future__ import annotations

from typing import NamedTuple


class Budget(NamedTuple):
    """All but the first are None if no corridor was found within it."""

    max_new: int
    n_inserted: int | None = None
    hops: int | None = None
    cost: float | None = None
    cost_lower_bound: float | None = None
    optimal: bool | None = None
