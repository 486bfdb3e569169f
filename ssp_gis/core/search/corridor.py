"""From ends to one verified corridor, adding guards until it stays within the area."""

from __future__ import annotations

import numpy as np

from ..errors import NoCorridorError
from ..ground.diagram import Diagram
from ..ground.guards import MOST_GUARDS
from ..ground.mesh import End
from ..language import tr
from ..progress import Progress, silent
from ..verify.doors import Strayed
from .leg import Blocked
from .solution import Solution
from .via import through

_REPAIRS = 40


def solve(
    diagram: Diagram, ends: list[End], room: float = 0.0, progress: Progress = silent
) -> Solution:
    """The shortest corridor through `ends` whose new sites may each be off by `room`."""
    points, refinements = np.array([end.point for end in ends]), 0
    for _ in range(_REPAIRS):
        try:
            return through(diagram, ends, room, progress)
        except Strayed as strayed:
            diagram = diagram.with_guards(points, strayed.exits)
        except Blocked:
            refinements += 1
            hopeless = refinements > 6 or diagram.area.perimeter / diagram.spacing > MOST_GUARDS
            if room or hopeless or (diagram.area.padding and refinements > 1):
                raise
            diagram, ends = _ends_as_sites(diagram, ends)
            diagram = diagram.with_guards(points, points, finer=1.0 if refinements == 1 else 3.0)
    raise NoCorridorError(
        tr(
            "No corridor could be kept inside the study area. Widen or simplify the "
            "area near the ends."
        )
    )


def _ends_as_sites(diagram: Diagram, ends: list[End]) -> tuple[Diagram, list[End]]:
    """Triangulate the ends too: one in a corner, or between twin sites, may lie in no disk."""
    loose = list(dict.fromkeys(end.point for end in ends if end.site < 0))
    ends = [
        end if end.site >= 0 else end._replace(site=len(diagram.sites) + loose.index(end.point))
        for end in ends
    ]
    return diagram.with_sites(np.array(loose, complex)), ends
