"""The one way out of a question: its cheapest plan, then the tolerance, then what is built."""

from __future__ import annotations

from typing import NamedTuple, Union

from ..common.arrays import NONE, Array
from ..common.errors import NoCorridorError
from ..common.language import tr
from ..common.margins import EXTRA_ROOM
from ..common.progress import Progress
from ..ground.mesh import End
from ..ground.naming import PlaceNames
from ..optimise.problem import Problem
from ..trees.search import Apart, cheapest_tree
from ..wave.corridor import solve
from ..wave.leg import legs_of
from ..wave.solution import Solution
from .corridors.backup import with_backup
from .corridors.earlier import fate_notes, fates_of, fewer_cuts, sparing_rules
from .corridors.tradeoff import Curve
from .corridors.via import cheapest_corridor
from .plan import Warn, fewest_metres, tolerance_of
from .refusals.blocked import note_missing_ground

_TOLERANCE_TRIES = 8
_MORE_EACH_TRY = 1.15
"""How often more room is sought when the verifier measures too little, and how much more."""
_MOST_ROOM = 2
"""In widths of the study area. No new site has so much, so it is not searched for."""


class PlainCorridor(NamedTuple):
    """A corridor with no rules, whose answer with no tolerance is `tight`."""

    tight: Solution
    progress: Progress

    def cheapest(self, room: float) -> Solution | None:
        return solve(self.tight.diagram, self.tight.ends, room, self.progress)


class RuledCorridor(NamedTuple):
    """A corridor under rules, whose answer without them is `unruled`."""

    problem: Problem
    names: PlaceNames
    unruled: Solution
    placed: bool = True
    """False if only the figures are wanted, and so the sites need not be moved for room."""

    def cheapest(self, room: float) -> Solution | None:
        """Search with this room. It raises if only the budget or the backup leaves no plan."""
        problem = self.problem._replace(room=room)
        if problem.rules.given.backup:
            return with_backup(problem, self.unruled, self.names)
        if (most := problem.rules.given.max_new) is not None:
            return Curve(problem, self.unruled).within(most, alone=True)
        return cheapest_corridor(problem, self.unruled, placed=self.placed)


class TreeOfTerminals(NamedTuple):
    """A tree under any rules."""

    problem: Problem
    names: PlaceNames
    terminals: list[End]

    def cheapest(self, room: float) -> Solution | None:
        found = cheapest_tree(self.problem._replace(room=room), self.terminals)
        return None if isinstance(found, Apart) else found


Question = Union[PlainCorridor, RuledCorridor, TreeOfTerminals]


def answer(
    question: Question, tight: Solution, tolerance: float, warn: Warn
) -> tuple[Solution, Array]:
    """Finish a question whose cheapest plan is `tight`. Also gives each earlier link's fate."""
    solution = _with_tolerance(question, tight, tolerance)
    if isinstance(question, PlainCorridor):
        return solution, NONE
    note_missing_ground(question.problem, question.names, warn)
    rules = question.problem.rules
    if not rules.given.built:
        return solution, NONE

    fates = fates_of(solution, rules, question.problem.progress)
    if (sparing := sparing_rules(solution, rules, fates)) is not None:
        again = question._replace(problem=question.problem._replace(rules=sparing))
        try:
            other = again.cheapest(0.0)
            other = other and _with_tolerance(again, other, tolerance)
        except NoCorridorError:
            other = None
        solution, fates = fewer_cuts(solution, fates, other, question.problem)
    for note in fate_notes(fates, solution.route.layout, rules, question.names):
        warn(note)
    return solution, fates


def _with_tolerance(question: Question, tight: Solution, metres: float) -> Solution:
    """Solve with room for `metres`, asking for more whenever verification measures less."""
    if tolerance_of(diagram := tight.diagram, tight) >= metres:
        return tight
    scale = fewest_metres(diagram, tight)
    margin = EXTRA_ROOM
    for _ in range(_TOLERANCE_TRIES):
        if metres > scale * _MOST_ROOM * diagram.area.extent:
            break
        try:
            solution = question.cheapest(margin * metres / scale)
        except NoCorridorError:
            solution = None
        if solution is None:
            break
        if tolerance_of(diagram, solution) >= metres:
            return solution._replace(bound=tight.bound)
        scale = min(scale, fewest_metres(diagram, solution))
        margin = margin * _MORE_EACH_TRY
    if tight.baseline is not None and not tight.baseline.layout.movable.any():
        legs = legs_of(tight.baseline.chain, tight.legs) if tight.legs else []
        return tight._replace(route=tight.baseline, legs=legs)
    raise NoCorridorError(
        tr(
            "No corridor was found in which every new site may be {0:g} m off. The "
            "cheapest allows {1:.3g} m: ask for a smaller tolerance."
        ).format(metres, tolerance_of(diagram, tight))
    )
