"""The map of the hops from one start."""

from __future__ import annotations

import math
from typing import Any

from matplotlib import cm, colormaps, colors
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ...core.common.phrases import count
from .canvas import MAP_SIZE, finish, look_at, new_axes, polygons, study_area
from .colours import NEW
from .view import View


def draw_reach(reach: Any, ax: Any = None, *, planar: bool = False) -> Any:
    """The region of most hops goes first, as each holds those of fewer."""
    view = View(reach, "reach", ax, planar=planar)
    ax = ax or new_axes(MAP_SIZE)
    regions = view.layer("reach")[::-1]
    sites = view.layer("sites")
    area = view.layer("study_area")
    last = int(regions.hops.max()) if len(regions) else 1
    scale = cm.ScalarMappable(
        colors.Normalize(0.5, last + 0.5), colormaps["viridis_r"].resampled(last)
    )
    fill = scale.to_rgba(regions.hops.to_numpy(float))
    polygons(
        ax, regions.geometry, facecolors=fill, edgecolors="white", linewidths=min(0.5, 15 / last)
    )
    dot = min(2.0, 80 / math.sqrt(len(sites)))
    ax.plot(sites.geometry.x, sites.geometry.y, ".", c="black", ms=dot, mew=0, rasterized=True)
    start = view.points([complex(reach.summary["start_x"], reach.summary["start_y"])])
    handles = ax.plot(start.real, start.imag, "s", c=NEW, ms=8, mec="white", label="Start")
    ax.figure.colorbar(
        scale, ax=ax, shrink=0.6, label="Hops from the start", ticks=MaxNLocator(integer=True)
    )
    look_at(ax, list(regions.geometry[:1]) or list(area.geometry), 0.03, view.aspect)
    reached = reach.summary["n_reached"]
    hops = reach.summary["most_hops"]
    ax.set_title(
        f"Reach: {count(reached, 'site')} within {count(hops, 'hop')}", loc="left", fontsize=11
    )
    handles.append(Line2D([], [], marker=".", ls="", c="black", label="Site"))
    finish(ax, view, [*handles, *study_area(ax, area)])
    return ax
