"""The links of a result from the side, laid end to end."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...core.common.phrases import printable
from ...core.results.steps import Step, step_before
from ...core.results.words import headroom
from ...core.terrain.profile import Profile
from .canvas import new_axes
from .colours import GROUND, NEW, OLD, ZONE
from .fonts import families_for

SIZE = (9.0, 3.6)
_MOST_LABELS = 30
_GAP = 0.03
"""Between two links that share no site, as a share of all their lengths."""


def draw_profile(profiles: Sequence[Profile], steps: Sequence[Step], ax: Any = None) -> Any:
    """Draw the links end to end. Each profile is of the link to a step after the first."""
    ax = ax or new_axes(SIZE)
    low = min(one.ground.min() for one in profiles)
    high = max(max(one.line.max(), one.bulged.max()) for one in profiles)
    floor = low - 0.08 * (high - low) - 1
    whole = sum(one.distance[-1] for one in profiles) / 1000
    start = 0.0
    masts = {}
    for k, one in enumerate(profiles):
        before = step_before(steps, k + 1)
        start += _GAP * whole * (before is not steps[k])
        km = start + one.distance / 1000
        ax.fill_between(km, floor, one.bulged, color=GROUND, lw=0)
        ax.fill_between(km, one.line - one.zone, one.line + one.zone, color=ZONE, alpha=0.6, lw=0)
        ax.plot(km[[0, -1]], one.line[[0, -1]], c="black", lw=1)
        for end, site in ((0, before), (-1, steps[k + 1])):
            masts[km[end]] = one.ground[end], one.line[end], site
        start = km[-1]
    _masts(ax, masts)
    ax.set(ylim=(floor, high + 0.2 * (high - low) + 1), xlim=(-0.02 * start, 1.02 * start))
    ax.set(xlabel="Distance along the links (km)", ylabel="Height (m)")
    _name_the_ends(ax, steps)
    ax.spines[["top", "right"]].set_visible(False)
    handles: list[Any] = [
        Patch(fc=GROUND, label="Ground, with the Earth's bulge"),
        Line2D([], [], c="black", lw=1, label="Line of sight"),
        Line2D([], [], c=NEW, lw=2.5, label="New mast"),
        Line2D([], [], c=OLD, lw=2.5, label="Existing mast"),
    ]
    if needed := headroom(*profiles[0].headroom):
        handles.append(Patch(fc=ZONE, label=f"To keep clear: {needed}"))
    ax.legend(
        handles=handles, loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, fontsize=8
    )
    return ax


def _masts(ax: Any, masts: dict[float, tuple[float, float, Step]]) -> None:
    """Draw each mast from its foot to its top, with its step's number if there are few."""
    for km, (foot, top, step) in masts.items():
        ax.plot([km, km], [foot, top], c=NEW if step.role == "inserted" else OLD, lw=2.5)
        if len(masts) <= _MOST_LABELS:
            look = {"textcoords": "offset points", "ha": "center", "fontsize": 8}
            ax.annotate(step.label, (km, top), (0, 5), **look)


def _name_the_ends(ax: Any, steps: Sequence[Step]) -> None:
    """Name the start and the end under the axis, if the last link leads to the end."""
    if steps[-1].role != "end":
        return
    for step, x, side in ((steps[0], 0, "left"), (steps[-1], 1, "right")):
        family, lacking = families_for([name := printable(step.called or "")[:30]])
        look = {"xycoords": ("axes fraction", ax.xaxis.label), "ha": side, "va": "center"}
        ax.annotate("" if lacking else name, (x, 0.5), family=family, parse_math=False, **look)
