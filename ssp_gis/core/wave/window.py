"""The part of a diagram that a short corridor needs, triangulated on its own."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..common.arrays import bounds, in_box
from ..ground.diagram import Diagram
from ..ground.mesh import End
from .chain import Chain

_FEW_SITES = 20_000
"""Below this many sites a window saves too little to be worth a second try."""
_DETOUR = 1.25
_SPARE_SITES = 12
"""The first window reaches so many times as far as the end, and so many sites farther."""
_GROWTH = 1.7
_LARGEST_SHARE = 0.4
"""With more of the sites than this, the whole is triangulated, which later questions can reuse."""


class Window:
    """A mesh of the sites within a box, or of them all."""

    def __init__(self, diagram: Diagram, box: tuple[complex, complex] | None = None) -> None:
        self.index = None if box is None else np.flatnonzero(in_box(diagram.sites, *box))
        self.mesh = diagram.mesh if self.index is None else diagram.mesh_of(self.index, box)

    def local(self, end: End) -> End:
        if self.index is None or end.site < 0:
            return end
        return end._replace(site=int(self.index.searchsorted(end.site)))

    def in_diagram(self, chain: Chain) -> Chain:
        if self.index is None or not len(self.index):
            return chain
        return chain._replace(site=np.where(chain.site < 0, -1, self.index[chain.site]))


def windows(diagram: Diagram, start: complex, end: complex) -> Iterator[Window]:
    """Ever wider windows about `start`, ending with the whole."""
    sites = diagram.sites
    if not diagram.triangulated and len(sites) > _FEW_SITES:
        first, last = bounds(sites)
        reach = _DETOUR * abs(end - start) + _SPARE_SITES * diagram.spacing
        while True:
            low = start - reach * (1 + 1j)
            high = start + reach * (1 + 1j)
            if np.count_nonzero(in_box(sites, low, high)) > _LARGEST_SHARE * len(sites):
                break
            # Nothing is missing on a side where the window passes the last site.
            corners = np.array([low.real, low.imag, high.real, high.imag])
            outer = [first.real, first.imag, last.real, last.imag]
            outward = np.array([-1, -1, 1, 1])
            corners = np.where((corners - outer) * outward > 0, outward * np.inf, corners)
            yield Window(diagram, (complex(*corners[:2]), complex(*corners[2:])))
            reach *= _GROWTH
    yield Window(diagram)
