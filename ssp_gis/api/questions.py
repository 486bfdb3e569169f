"""The questions that `Network` and the command line both ask, once their places are found."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..core.ground.diagram import Place
from ..core.questions.budget import Budget
from ..core.questions.route import Goal
from ..core.rules.given import check_values
from ..geo.notes import recorded, warn
from .bar import reporting
from .lines import lines_of
from .results import Corridor, Reach, RoutePlan, Tree
from .rules import Rules
from .sites import Sites


def find_corridor(
    sites: Sites, places: Sequence[Place], tolerance: float, rules: Rules | None, progress: Any
) -> Corridor:
    """Find the corridor through the places in turn."""
    with recorded() as notes, reporting(progress, "Solving") as report:
        plan = sites.planner.corridor(
            places, tolerance, warn, report, sites.rules(rules), sites.names.called
        )
    return Corridor(sites, plan, rules, notes)


def find_tree(
    sites: Sites, places: Sequence[Place], tolerance: float, rules: Rules | None, progress: Any
) -> Tree:
    """Find a tree that joins all the places."""
    with recorded() as notes, reporting(progress, "Solving") as report:
        plan = sites.planner.tree(
            places, tolerance, warn, report, sites.rules(rules), sites.names.called
        )
    return Tree(sites, plan, rules, notes)


def find_route(
    sites: Sites,
    route: Any,
    goal: Goal,
    rules: Rules | None,
    progress: Any,
    traveller_height: float | None = None,
) -> RoutePlan:
    """Find the sites that serve a route. A `traveller_height` takes the place of the rules' own."""
    with recorded() as notes, reporting(progress, "Solving") as report:
        layers = lines_of(route, sites.crs)
        given = sites.rules(rules)
        if traveller_height is not None:
            check_values({"traveller_height": traveller_height, "terrain": True})
            if given is not None and given.terrain:
                given = given._replace(traveller_height=float(traveller_height))
        plan = sites.planner.route(layers, goal, warn, report, given, sites.names.called)
    return RoutePlan(sites, plan, rules, notes)


def find_budgets(
    sites: Sites, ends: Sequence[Place], rules: Rules | None, progress: Any
) -> list[Budget]:
    """Find the cheapest corridor between two ends for every budget of new sites."""
    binding = sites.rules(rules)
    with reporting(progress, "Solving") as report:
        return sites.planner.tradeoff(ends, warn, report, binding, sites.names.called)


def find_reach(sites: Sites, start: Place, max_hops: int | None, progress: Any) -> Reach:
    """Grow one wave from a place."""
    with reporting(progress, "Growing the wave") as report:
        survey = sites.planner.reach(start, max_hops, warn, report)
    return Reach(sites, survey)
