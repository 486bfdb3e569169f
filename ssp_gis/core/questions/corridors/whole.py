"""The one way in to a corridor under any rules."""

from __future__ import annotations

from ...common.progress import Progress
from ...ground.naming import PlaceNames
from ...rules.planar import PlanarRules
from ...wave.solution import Solution
from .backup import with_backup
from .tradeoff import Curve
from .via import cheapest_through


def cheapest_plan(
    unruled: Solution,
    rules: PlanarRules,
    room: float,
    progress: Progress,
    names: PlaceNames,
    *,
    placed: bool = True,
) -> Solution | None:
    """As `cheapest`. It raises if only the budget or the backup leaves no plan."""
    if rules.given.backup:
        return with_backup(unruled, rules, room, progress, names)
    if rules.given.max_new is not None:
        return Curve(unruled, rules.plain, room, progress).within(rules.given.max_new)
    return cheapest_through(unruled, rules, room, progress, placed=placed)
