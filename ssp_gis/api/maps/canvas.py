"""What all maps share: the axes, shapes on them, the legend and the scale bar."""

from __future__ import annotations

import io
import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.transforms import offset_copy
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from ...core.common.arrays import run_starts
from .view import View

MAP_SIZE = (9.0, 7.5)
_SCALE_BAR_HEIGHT = 24
"""In points. It stands under the map, where it can cover nothing."""


def new_axes(size: tuple[float, float]) -> Any:
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained").add_subplot()


def save(
    target: Any, size: tuple[float, float], draw: Callable[[Any], object], dpi: int = 150
) -> None:
    """Draw a picture into a file or a buffer, with no window."""
    figure = Figure(figsize=size, layout="constrained")
    draw(figure.add_subplot())
    figure.savefig(target, dpi=dpi, bbox_inches="tight")


def finish(ax: Any, view: View, handles: list[Any]) -> None:
    """Add the scale bar, and under it the legend, if that has entries."""
    ax.set(aspect=view.aspect, xticks=[], yticks=[])
    _scale_bar(ax, view)
    below = offset_copy(ax.transAxes, ax.figure, y=-_SCALE_BAR_HEIGHT, units="points")
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
    if handles:
        ax.legend(handles=handles, ncols=3, frameon=False, fontsize=9, **place)


def legend_entries(handles: list[Any]) -> list[tuple[bytes, str]]:
    """Give each entry of a legend as a small PNG and its words, for a page to set as text."""
    entries = []
    for handle in handles:
        figure = Figure(figsize=(0.3, 0.2))
        figure.legend([handle], [""], loc="center", frameon=False, borderpad=0, handletextpad=0)
        figure.savefig(png := io.BytesIO(), dpi=200, transparent=True)
        entries.append((png.getvalue(), handle.get_label()))
    return entries


def study_area(ax: Any, area: Any) -> list[Any]:
    """Draw the area's outline and hatch its holes. Return legend entries for what is in view."""
    edge = {"edgecolors": "#333333", "linewidths": 0.9}
    polygons(ax, area.geometry, facecolors="none", **edge)
    parts = shapely.get_parts(area.geometry.array)
    holes = [shapely.Polygon(ring) - area.geometry.iloc[0] for x in parts for ring in x.interiors]
    polygons(ax, holes, facecolors="white", hatch="////", edgecolors="#999999", linewidths=0)
    handles = []
    if in_view(ax, area.geometry.boundary):
        handles.append(Patch(fc="none", ec="#333333", label="Edge of the study area"))
    if in_view(ax, holes):
        handles.append(Patch(fc="white", ec="#999999", hatch="////", label="Not in the study area"))
    return handles


def in_view(ax: Any, shapes: Any) -> bool:
    (left, right) = ax.get_xlim()
    (bottom, top) = ax.get_ylim()
    return bool(shapely.intersects(list(shapes), shapely.box(left, bottom, right, top)).any())


def lines(shapes: Any) -> Any:
    """Join all the lines into one pair of x and y, with a gap after each."""
    parts = shapely.get_parts(list(shapes))
    return np.vstack([[*line.coords, (np.nan, np.nan)] for line in parts]).T


def polygons(ax: Any, shapes: Any, **look: Any) -> None:
    """Draw polygons, with their holes, as one collection that leaves the limits alone."""
    # In the normal form a hole winds against its shell, which is what leaves it unfilled.
    parts, shape = shapely.get_parts(shapely.normalize(list(shapes)), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    codes = np.where(run_starts(ring), Path.MOVETO, Path.LINETO)
    codes[np.roll(run_starts(ring), -1)] = Path.CLOSEPOLY
    first = shape[part[ring]].searchsorted(np.arange(len(shapes) + 1))
    paths = [Path(xy[a:b], codes[a:b]) for a, b in itertools.pairwise(first)]
    ax.add_collection(PathCollection(paths, transform=ax.transData, **look), autolim=False)


def look_at(ax: Any, shapes: list[Any], margin: float, aspect: float) -> None:
    """Set the limits so that the shapes show, on a map that is not too narrow."""
    left, bottom, right, top = shapely.total_bounds(shapes)
    longest = max(right - left, (top - bottom) * aspect)
    sides = (ax.set_xlim, left, right, longest), (ax.set_ylim, bottom, top, longest / aspect)
    for limit, low, high, whole in sides:
        half = max(high - low, 0.55 * whole) / 2 + margin * whole
        limit((low + high) / 2 - half, (low + high) / 2 + half)


def _scale_bar(ax: Any, view: View) -> None:
    """A round length, of at most a fifth of the map, as measured at its middle."""
    (left, right) = ax.get_xlim()
    (bottom, top) = ax.get_ylim()
    middle = complex(left + right, bottom + top) / 2
    width = (right - left) / 5
    metres = view.metres(middle - width / 2, middle + width / 2)
    power = 10.0 ** math.floor(math.log10(metres))
    shown = max(step * power for step in (1, 2, 5) if step * power <= metres * (1 + 1e-9))
    text = f"{shown / 1000:g} km" if shown >= 1000 else f"{shown:g} m"
    text = text if view.ground.crs is not None else f"{shown:g} units"
    bar = AnchoredSizeBar(
        ax.transData,
        width * shown / metres,
        text,
        "upper left",
        bbox_to_anchor=(0, 0),
        bbox_transform=ax.transAxes,
        frameon=False,
        pad=0.4,
        borderpad=0,
        sep=2,
        size_vertical=(top - bottom) / 150,
    )
    ax.add_artist(bar)
