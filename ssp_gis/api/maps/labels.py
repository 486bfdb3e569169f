"""Labels that cover no site or other label, and stand nearer to their own site than to another.

A name that has no such place is given as its site's number, and listed under the map. A number that
has none is left out.
"""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import patheffects

from ...core.common.arrays import Array, as_points, as_xy
from .colours import TOWN

_HALO = [patheffects.withStroke(linewidth=2.5, foreground="white")]
_DIRECTIONS = np.exp(2j * np.pi * np.arange(48) / 48)
_GAPS = np.array([2.5, 0.5, 6.0])
"""In points, beyond the site's marker, the best first."""
_MARKER = 5.5
_DOT = 1.5
_SPARE = 0.1
"""In points: half the largest marker, half a dot, and what a label's own site must be nearer by."""
_LAYOUTS = 3
"""The list of names shrinks the map, so that more names may lose their place."""
_KEY_WIDTH = 100


class Label(NamedTuple):
    number: str
    site: complex
    name: str = ""
    is_landmark: bool = False
    """A landmark comes last, and is left without its name if there is no room."""


def add_labels(
    ax: Any, labels: Sequence[Label], sites: Array, dots: Array, family: list[str], size: float
) -> None:
    """Call it last. `sites` are the plan's, drawn at `size`; `dots` are avoided if possible."""
    listed: list[Label] = []
    landmarks = [label for label in labels if label.is_landmark]
    labels = [label for label in labels if not label.is_landmark]
    named = np.array([label.site for label in labels if label.name], complex)
    for layout in range(_LAYOUTS + 1):
        ax.figure.draw_without_rendering()
        placer = _Placer(ax, sites, dots, family, size, named)
        unnamed = [
            x for x in labels if x.name and (x in listed or not placer.put(x.name, x.site, 9.5))
        ]
        if unnamed == listed or layout == _LAYOUTS or ax.get_legend() is None:
            break
        placer.remove_all()
        _list_names(ax, listed := unnamed, family)
    for label in [*unnamed, *(x for x in labels if not x.name)]:
        if not placer.put(label.number, label.site, 8, bold=bool(label.name)):
            placer.put(label.number, label.site, 6, bold=bool(label.name))
    for label in landmarks:
        placer.put(label.name, label.site, 8, bold=False, style="italic", color=TOWN)


def _list_names(ax: Any, labels: Sequence[Label], family: list[str]) -> None:
    entries = (f"{label.number} {label.name}".replace(" ", "\xa0") for label in labels)
    text = textwrap.fill(" · ".join(entries), _KEY_WIDTH, break_on_hyphens=False)
    ax.get_legend().set_title(text.replace("\xa0", " "), {"size": 8.5, "family": family})
    ax.get_legend().get_title().set(parse_math=False, multialignment="center")


class _Placer:
    """Places labels one by one, in points on the page. A box is its centre and half its size."""

    def __init__(
        self, ax: Any, sites: Array, dots: Array, family: list[str], size: float, named: Array
    ) -> None:
        self._ax = ax
        self._family = family
        self._marker = _MARKER * max(size, 0.7)
        self._scale = 72 / ax.figure.dpi
        self._sites = self._on_page(sites)
        self._dots = self._on_page(dots)
        self._named = self._on_page(named)
        self._frame = as_points(ax.bbox.get_points()) * self._scale
        self._texts: list[Any] = []
        self._boxes: list[tuple[complex, complex]] = []
        for text in ax.texts:  # Such as the lengths of gaps.
            low, high = as_points(text.get_window_extent().get_points()) * self._scale
            self._boxes.append(((low + high) / 2, (high - low) / 2))

    def _on_page(self, points: Array) -> Array:
        return as_points(self._ax.transData.transform(as_xy(points))) * self._scale

    def remove_all(self) -> None:
        for text in self._texts:
            text.remove()

    def put(
        self, words: str, site: complex, size: float, *, bold: bool = True, **more: str
    ) -> bool:
        """Place a label by its site, and return whether there was room for it."""
        look: dict[str, Any] = {
            "fontsize": size,
            "fontweight": "bold" if bold else "normal",
            "family": self._family,
            **more,
        }
        look |= {"ha": "center", "va": "center", "path_effects": _HALO, "parse_math": False}
        text = self._ax.annotate(
            words, (site.real, site.imag), (0, 0), textcoords="offset points", **look
        )
        half = complex(*text.get_window_extent().size) * self._scale / 2
        own = self._on_page(np.array([site]))[0]
        if (centre := self._best_place(own, half)) is None:
            text.remove()
            return False
        text.xyann = (centre - own).real, (centre - own).imag
        text.set_in_layout(False)
        self._texts.append(text)
        self._boxes.append((centre, half))
        return True

    def _best_place(self, own: complex, half: complex) -> complex | None:
        """Choose a place that fits, is plainly its own site's and covers few dots, if any fits."""
        way = np.tile(_DIRECTIONS, len(_GAPS))
        gap = _GAPS.repeat(len(_DIRECTIONS))
        # The box slides round the marker, with its nearest side or corner at the gap.
        shift = (2 * way.real).clip(-1, 1) * half.real + 1j * (2 * way.imag).clip(-1, 1) * half.imag
        centres = (
            own + way / np.maximum(abs(way.real), abs(way.imag)) * (self._marker + gap) + shift
        )
        others = self._sites[self._sites != own]
        nearest = _apart(centres, half, others).min(axis=1, initial=np.inf)
        fits = nearest > _apart(centres, half, np.array([own]))[:, 0] + _SPARE
        # A long name reads as that of the place under its middle.
        rivals = abs(centres[:, None] - self._named[self._named != own]).min(axis=1, initial=np.inf)
        fits &= (rivals > abs(centres - own)) | (own not in self._named)
        for centre, size in self._boxes:
            fits &= _apart(centres, half + size, np.array([centre]))[:, 0] > _SPARE
        for corner in (centres - half, centres + half):
            fits &= _apart(self._frame.mean()[None], np.diff(self._frame)[0] / 2, corner)[0] == 0
        if not fits.any():
            return None
        near = self._dots[
            (abs(self._dots - own) > _DOT) & (abs(self._dots - own) < 3 * abs(half) + 20)
        ]
        covered = (_apart(centres, half, near) < _DOT).sum(axis=1)
        middle_off = (abs(centres[:, None] - others) < abs(centres - own)[:, None]).any(axis=1)
        order = np.lexsort((-nearest, abs(gap - _GAPS[0]), covered, middle_off, ~fits))
        return complex(centres[order[0]])


def _apart(centres: Array, half: complex, points: Array) -> Array:
    """Measure the distance from each box to each point."""
    off = points - centres[:, None]
    return np.hypot((abs(off.real) - half.real).clip(0), (abs(off.imag) - half.imag).clip(0))
