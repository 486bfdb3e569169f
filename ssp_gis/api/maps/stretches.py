"""A route, or a path under terrain, on the map: who serves each stretch, and the gaps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import patheffects

from ...core.common.arrays import as_xy
from ...core.common.phrases import length
from ...core.results.steps import Step
from .canvas import lines
from .colours import GAP, OLD
from .view import View

_MOST_TIES = 300
_MOST_GAP_LABELS = 8


def draw_route(ax: Any, view: View, steps: Sequence[Step], size: float) -> list[Any]:
    """Draw the stretches, and tie each to its site by a thin line."""
    stretches = view.layer("stretches")
    nearby = view.layer("nearby_sites")
    nearby = nearby[~nearby["in_plan"].astype(bool)]
    handles = []
    if len(nearby):
        look = {"c": "#666666", "ms": 5 * size, "label": "Other site"}
        handles += ax.plot(nearby.geometry.x, nearby.geometry.y, ".", **look)
    shapes = stretches.geometry[stretches["served"].astype(bool)]
    handles += ax.plot(*lines(shapes), c=OLD, lw=2.5 * max(size, 0.4), label="Served")
    served = [one for one in view.result._stretches() if one.site is not None]
    if 0 < len(served) <= _MOST_TIES:
        middles = view.points([complex(one.x, one.y) for one in served])
        sites = [complex(steps[one.site].x, steps[one.site].y) for one in served]
        ties = np.column_stack([middles, sites, np.full(len(sites), complex(np.nan, np.nan))])
        look = {"c": "#444444", "lw": 0.5, "zorder": 1.9, "label": "From a stretch to its site"}
        handles += ax.plot(*as_xy(ties.ravel()).T, **look)
    return [*handles, *draw_gaps(ax, view, size)]


def draw_gaps(ax: Any, view: View, size: float) -> list[Any]:
    """Draw what no site serves, and write their lengths beside the longest gaps."""
    stretches = view.layer("stretches")
    dark = stretches.geometry[~stretches["served"].astype(bool)]
    if not len(dark):
        return []
    gaps = [one for one in view.result._stretches() if one.site is None]
    halo = [patheffects.withStroke(linewidth=2.5, foreground="white")]
    written: list[Any] = []
    for gap in gaps[:_MOST_GAP_LABELS]:
        (at,) = as_xy(view.points([complex(gap.x, gap.y)]))
        # Were there no room, the longer gap has it.
        page = ax.transLimits.transform(at)
        if all((abs(page - other) > [0.1, 0.035]).any() for other in written):
            written.append(page)
            look = {"fontsize": 7.5, "color": GAP, "path_effects": halo, "ha": "right", "va": "top"}
            ax.annotate(length(gap.length_m), at, (-4, -4), textcoords="offset points", **look)
    label = f"Gap: not served ({len(gaps):,})"
    look = {"c": GAP, "lw": 4 * max(size, 0.4), "solid_capstyle": "butt", "label": label}
    return list(ax.plot(*lines(dark), **look))
