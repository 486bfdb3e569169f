"""Stop a search that has stopped gaining, and let one that is still closing its gap go on."""

from __future__ import annotations

import math

_SHARE = 0.5
"""A search may go on with no gain for this share of the work that led to its last one."""


class Patience:
    """Watches a figure that a search should lower, such as a cost or its gap to a bound.

    Work is counted in the search's own units, and never by the clock, so that answers repeat.
    """

    def __init__(self, least_work: float, least_gain: float = 1e-6) -> None:
        """It waits for `least_work` at least. A gain is a fall by the share `least_gain`."""
        self._least_work = least_work
        self._least_gain = least_gain
        self._figure = math.inf
        self._work = 0.0
        """These two are as they stood at the last gain."""

    def has_run_out(self, work: float, figure: float) -> bool:
        """Take note of the work so far and of the figure now, and tell whether to stop."""
        if figure <= self._figure * (1 - self._least_gain):
            self._figure = figure
            self._work = work
        return work - self._work > max(self._least_work, _SHARE * self._work)
