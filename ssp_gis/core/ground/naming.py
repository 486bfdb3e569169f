"""Words for a place in the plane, for messages."""

from __future__ import annotations

from typing import Callable

import numpy as np

from .diagram import Diagram


class PlaceNames:
    """Describes planar points in the sites' own CRS. `name` names a row of the sites."""

    def __init__(self, diagram: Diagram, name: Callable[[int], str | None] | None = None) -> None:
        self._diagram = diagram
        self._name = name

    def near(self, point: complex) -> str:
        """Describe a point by its coordinates and the name of the nearest site."""
        return self._words(point, np.inf)

    def site(self, point: complex) -> str:
        """Describe a point by its coordinates, and by a name only if that site stands there."""
        return self._words(point, self._diagram.snap)

    def _words(self, point: complex, reach: float) -> str:
        """Format a point's coordinates, after the name of the nearest site if within `reach`."""
        diagram = self._diagram
        gaps = abs(self._diagram.sites - point)
        row = int(diagram.row_of_site[gaps.argmin()])
        name = self._name(row) if self._name is not None and gaps.min() <= reach else None
        if diagram.source is not None and diagram.crs != diagram.source:
            point = diagram.toolkit.transform(np.array([point]), str(diagram.crs), diagram.source)[
                0
            ]
        return f"{name or ''} ({point.real:.7g}, {point.imag:.7g})".strip()
