"""From ends to one verified corridor, adding guards until it stays within the area."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Callable, TypeVar

import numpy as np

from ..common.arrays import Array
from ..common.errors import NoCorridorError
from ..common.language import tr
from ..common.progress import Progress, silent
from ..ground.diagram import Diagram
from ..ground.mesh import End
from .joining.retrace import with_shared_sites
from .joining.via import through
from .leg import Blocked
from .narrow import widened
from .solution import Solution, Strays


def solve(
    diagram: Diagram, ends: list[End], room: float = 0.0, progress: Progress = silent
) -> Solution:
    """The shortest corridor through `ends` whose new sites may each be off by `room`."""
    try:
        return _within_area(diagram, ends, room, progress)
    except Blocked as error:
        if room:
            raise
        blocked = error
    shut = diagram.mesh.shut_in(np.array([end.point for end in ends]))
    # Reach maps and matrices climb the same levels, and so get the same hops.
    for marked in [shut] if shut.all() else [shut, np.ones(len(ends), bool)]:
        first, stops = opened(diagram, ends, marked)
        for level in levels(first):
            if level is not diagram:
                with contextlib.suppress(Blocked):
                    return _within_area(level, stops, room, progress)
    raise blocked


def levels(diagram: Diagram) -> Iterator[Diagram]:
    """This diagram, and then those with ever closer guards, which open ever thinner necks."""
    yield diagram
    while diagram.can_be_finer:
        yield (diagram := diagram.finer())


def _within_area(diagram: Diagram, ends: list[End], room: float, progress: Progress) -> Solution:
    solution = within_area(diagram, ends, lambda guarded: through(guarded, ends, room, progress))
    return with_shared_sites(widened(solution, room), room, lambda _: progress(1.0))


def opened(diagram: Diagram, ends: list[End], marked: Array) -> tuple[Diagram, list[End]]:
    """Triangulate the marked ends, and guard the boundary by them: they may lie in no disk."""
    if not marked.any():
        return diagram, ends
    points = np.array([end.point for end in ends])[marked]
    new = list(dict.fromkeys(end.point for end in ends if end.site < 0 and end.point in points))
    ends = [
        end._replace(site=len(diagram.sites) + new.index(end.point)) if end.point in new else end
        for end in ends
    ]
    return diagram.with_sites(np.array(new, complex)).with_guards(points, points), ends


_REPAIRS = 40
"""Times that guards may be added. One is nearly always enough."""

Outcome = TypeVar("Outcome")


def within_area(
    diagram: Diagram, ends: list[End], search: Callable[[Diagram], Outcome | Strays]
) -> Outcome:
    """Run the search of a corridor or a tree, with more guards each time that it strays."""
    points = np.array([end.point for end in ends])
    for _ in range(_REPAIRS):
        outcome = search(diagram)
        if not isinstance(outcome, Strays):
            return outcome
        diagram = diagram.with_guards(points, outcome.exits)
    raise NoCorridorError(
        tr(
            "No path could be kept inside the study area. Widen or simplify the area near the "
            "places to join."
        )
    )
