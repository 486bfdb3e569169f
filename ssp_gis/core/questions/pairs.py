"""What a matrix says of each origin and destination."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array
from ..common.language import tr

_OPENING = 30


class Pair(NamedTuple):
    """A figure is NaN where there is no way."""

    hops: float = math.nan
    baseline_hops: float = math.nan
    cost: float = math.nan
    baseline_cost: float = math.nan
    cost_lower_bound: float = math.nan


PAIR = np.dtype([(name, float) for name in Pair._fields])
"""The same fields, for an array of pairs."""


def pairs_of(**columns: Array) -> Array:
    """An array of pairs, from one array for each field."""
    pairs = np.empty(len(columns["hops"]), PAIR)
    for name in Pair._fields:
        pairs[name] = columns[name]
    return pairs


def count_unproved(pairs: Array) -> int:
    return int((pairs["cost_lower_bound"] < pairs["cost"]).sum())


def first_notes(notes: Iterable[str]) -> list[str]:
    """What a matrix tells of its pairs' warnings: the first of each kind, by its opening words."""
    kinds: dict[str, str] = {}
    for note in notes:
        kinds.setdefault(note[:_OPENING], note)
    return [tr("For at least one pair: {0}").format(note) for note in kinds.values()]
