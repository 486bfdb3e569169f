"""What a search under rules is asked, and how its chains are checked."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.margins import ENOUGH_ROOM
from ..common.progress import Progress, part, silent
from ..ground.diagram import Diagram
from ..ground.mesh import End
from ..rules.planar import PlanarRules
from ..wave.chain import Chain, Layout
from ..wave.solution import Fault, Verified, route_or_fault
from .links.region import SearchRegion
from .polish import witnesses

_FLAT_PATIENCE = 0.03
"""On flat ground the last hop is seldom worth a long proof, as the hills will cost more."""
_REGIONS_KEPT = 4


class Context:
    """What the searches of one question have made, and what they have to tell the user."""

    def __init__(self) -> None:
        self.voids: list[tuple[complex, complex]] = []
        """The first link, if any, that a search refused as the terrain lacks its ground."""
        self.regions: list[SearchRegion] = []
        """The latest that hold a whole diagram."""


class Problem(NamedTuple):
    """All that a search is given, but for the places to join."""

    diagram: Diagram
    rules: PlanarRules
    context: Context
    progress: Progress = silent
    room: float = 0.0
    """That every new site needs, in planar units."""
    build: bool = True
    """False for the baseline."""
    effort: float = 1.0
    """The share of a proof's budget. Below 1, the first plan that verifies will do."""
    unpaid: tuple[End, ...] = ()
    """The corridor's start and end. They cost nothing, also to a leg that only passes them."""
    patience: float = 1.0
    """The share of its budget after which a proof is given up."""

    @property
    def budget(self) -> float:
        """The work that a proof may take, as a share of the usual."""
        return self.effort * self.patience

    @property
    def builds_on_land(self) -> bool:
        return self.build and self.rules.on_land

    @property
    def seeks_clearance(self) -> bool:
        """Whether a tie between plans goes to the one whose lines of sight have more to spare."""
        return bool(self.rules.given.terrain) and self.effort == 1

    def during(self, low: float, high: float) -> Problem:
        """The same problem, for a stage that takes this part of the progress bar."""
        return self._replace(progress=part(self.progress, low, high))

    def without_terrain(self) -> Problem:
        """The same problem on flat ground, whose bound holds under terrain too."""
        return self._replace(rules=self.rules.without_terrain, patience=_FLAT_PATIENCE)

    def whole_region(self) -> SearchRegion:
        """The search region of all triangles. It is made once for a diagram and its rules."""
        for region in self.context.regions:
            if region.rules is self.rules and region.mesh is self.diagram.mesh:
                return region
        region = SearchRegion(self.diagram, self.rules, self.context.voids)
        self.context.regions[:] = [region, *self.context.regions[: _REGIONS_KEPT - 1]]
        return region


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
