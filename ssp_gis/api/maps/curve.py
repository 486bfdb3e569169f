"""The trade-off as a plot: the cost against the budget of new sites."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...core.common.phrases import price, printable
from ...core.questions.budget import Budget
from .colours import BASELINE, NEW
from .fonts import families_for

SIZE = (7.0, 4.2)
_MOST_LABELS = 16


def draw_curve(budgets: Sequence[Budget], title: str, ax: Any) -> None:
    """The bounds are drawn only if some budget is not proved."""
    most, _, hops, cost, bound, proved = np.array(budgets, float).T
    found = ~np.isnan(cost)
    few = np.count_nonzero(~np.isnan(cost)) <= _MOST_LABELS
    ax.plot(most, cost, "D-", c=NEW, ms=6 if few else 2, label="Cheapest corridor found")
    if (proved == 0).any():
        ax.plot(most, bound, "--", c=BASELINE, lw=1.2, label="None can cost less")
    if not found.all():
        ax.axvspan(-0.5, most[~found].max() + 0.5, color="#EEEEEE", label="No corridor found")
    for k in np.flatnonzero(found & few):
        look = {"textcoords": "offset points", "fontsize": 8}
        ax.annotate(f"{hops[k]:,.0f} hops", (most[k], cost[k]), (5, 6), **look)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.yaxis.set_major_locator(MaxNLocator(integer=bool((cost[found] % 1 == 0).all())))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: price(value)))
    ax.margins(0.1, 0.15)
    ax.set(xlabel="New sites, at most", ylabel="Cost")
    ax.spines[["top", "right"]].set_visible(False)
    family, lacking = families_for([title := printable(title)])
    title = "What each new site buys" + ("" if lacking else f": {title}")
    ax.set_title(title, loc="left", fontsize=11, parse_math=False, family=family)
    ax.legend(frameon=False, fontsize=9)
