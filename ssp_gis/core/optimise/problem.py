"""What a search under rules is asked, and how its chains are checked."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.margins import ENOUGH_ROOM
from ..common.progress import Progress
from ..ground.diagram import Diagram
from ..ground.mesh import End
from ..rules.planar import PlanarRules
from ..wave.chain import Chain, Layout
from ..wave.solution import Fault, Verified, route_or_fault
from .polish import witnesses


class Problem(NamedTuple):
    """All that is given, but for the places to join."""

    diagram: Diagram
    rules: PlanarRules
    room: float
    """That every new site needs, in planar units."""
    build: bool
    """False for the baseline."""
    progress: Progress
    effort: float = 1.0
    """The share of a proof's budget. Below 1, the first chain that verifies will do."""
    unpaid: tuple[End, ...] = ()
    """The corridor's start and end. They cost nothing, also to a leg that only passes them."""
    patience: float = 1.0
    """The share of its budget after which a proof is given up."""

    @property
    def budget(self) -> float:
        return self.effort * self.patience


def check(problem: Problem, layout: Layout) -> Verified | Fault:
    """Verify a layout under the rules, with the room that is needed."""
    diagram = problem.diagram
    (a, b) = layout.link_ends
    if (doors := problem.rules.kept_open) is not None:
        added = layout.points[(layout.site < 0) & ~layout.terminal]
        for point in added[doors.shut_by(added)][:1]:
            return Fault(point, point)
    if layout.movable.any():  # Show the verifier the disks in which the new sites lie deepest.
        a_moves = layout.movable[layout.tail]
        b_moves = layout.movable[layout.head]
        hints = witnesses(diagram.mesh, a, b, ~a_moves, ~b_moves)
        hints = np.where(a_moves | b_moves, hints, np.nan)
        layout = layout._replace(witness=np.where(np.isnan(layout.witness), hints, layout.witness))
    route = route_or_fault(diagram, layout, problem.rules, problem.unpaid)
    if isinstance(route, Verified) and route.room < ENOUGH_ROOM * problem.room:
        tightest = route.links.room.argmin()
        return Fault(a[tightest], b[tightest])
    return route


def fault_in(problem: Problem, chain: Chain) -> Fault | None:
    outcome = check(problem, chain.layout())
    return outcome if isinstance(outcome, Fault) else None
