"""Labels that keep off each other and off the sites."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.transforms import Bbox

_HALO = [patheffects.withStroke(linewidth=2.5, foreground="white")]
_SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))
_GAPS = (6, 16, 28)
"""In points, from the site."""


def add_labels(ax: Any, labels: Sequence[tuple[str, Any, dict[str, Any]]], sites: Any) -> None:
    """Give each text, in turn, the nearest clear place beside its point. Call this last."""
    ax.figure.draw_without_rendering()
    half = 4.5 * ax.figure.dpi / 72
    taken = [Bbox([xy - half, xy + half]) for xy in ax.transData.transform(sites)]
    for text, point, look in labels:
        label = ax.annotate(
            text,
            (point.x, point.y),
            (0, 0),
            textcoords="offset points",
            path_effects=_HALO,
            parse_math=False,
            **look,
        )
        label.set_in_layout(False)
        places = [(gap, *side) for gap in _GAPS for side in _SIDES]
        clashes = []
        for place in places:
            box = _put(label, *place)
            outside = not (ax.bbox.contains(*box.min) and ax.bbox.contains(*box.max))
            clashes.append(box.count_overlaps(taken) + 0.5 * outside)
            if not clashes[-1]:
                break
        taken.append(_put(label, *places[int(np.argmin(clashes))]))


def _put(label: Any, gap: float, x: int, y: int) -> Any:
    label.set(ha=("right", "center", "left")[x + 1], va=("top", "center", "bottom")[y + 1])
    label.xyann = (gap * x, gap * y)
    return label.get_window_extent().padded(1)
