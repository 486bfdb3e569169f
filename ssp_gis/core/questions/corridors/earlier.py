"""What a new plan does to the links that are built already."""

from __future__ import annotations

import contextlib
from typing import Callable

import numpy as np

from ...common.arrays import Array, group_leaders
from ...common.errors import NoCorridorError
from ...common.language import tr
from ...common.margins import proved_bound
from ...common.progress import Progress, silent
from ...ground.diagram import Diagram
from ...ground.mesh import End
from ...ground.naming import PlaceNames
from ...optimise.links.region import SearchRegion
from ...optimise.problem import Problem
from ...rules.kept_open import KeptOpen
from ...rules.planar import PlanarRules
from ...verify.limits import usable_doors, widest_disks
from ...wave.chain import Layout
from ...wave.joining.inserted import Inserted
from ...wave.solution import Fault, Solution, Verified, route_or_fault
from .tradeoff import Curve, Option

HOLDS = "holds"
REROUTED = "rerouted"
CUT = "cut"
UNFIT = "unfit"
"""A link still holds; or a new site has shut it, and its two sites are or are not joined through
others of the plan; or it breaks today's rules even without the new work."""

_DOOR_KEPT = 0.8


def fates_of(solution: Solution, rules: PlanarRules, progress: Progress = silent) -> Array:
    """One of the four words for each earlier link."""
    rules = rules.without_plan_rules
    diagram = solution.diagram
    layout = solution.route.layout
    links = rules.standing.links
    found = np.full(len(links), HOLDS, object)
    # After a change of range most links may fail, which the verifier would take long to find.
    too_long = rules.ground.metres(*rules.standing.points[links].T) > 1.001 * rules.longest_link
    found[too_long] = UNFIT
    failed = _failing(diagram, rules, layout.points, np.flatnonzero(~too_long), progress)
    found[failed] = CUT
    found[_failing(*_before(diagram, rules), layout.points[:0], failed, progress)] = UNFIT
    if (found == CUT).any():
        group = _groups(diagram, rules, layout)
        found[(found == CUT) & (group[links[:, 0]] == group[links[:, 1]])] = REROUTED
    return found


def sparing_rules(solution: Solution, rules: PlanarRules, fates: Array) -> PlanarRules | None:
    """If a plan cuts what stands, make rules that keep every earlier door open."""
    if not (fates == CUT).any():
        return None
    before = _before(solution.diagram, rules.without_plan_rules)
    if isinstance(sound := _verified(*before, rules.woken[:0], fates != UNFIT), Fault):
        return None
    a, b = sound.layout.link_ends
    widest = widest_disks(rules, solution.diagram.area, a, b)
    doors = usable_doors(a, b, sound.links, np.inf if widest is None else widest, _DOOR_KEPT)
    return rules.keeping_open(KeptOpen(a, *doors))


def fewer_cuts(
    solution: Solution, fates: Array, other: Solution | None, problem: Problem
) -> tuple[Solution, Array]:
    """Take the `other` plan, from the sparing rules, if it cuts fewer links. With its fates."""
    then = fates if other is None else fates_of(other, problem.rules, problem.progress)
    if other is None or (then == CUT).sum() >= (fates == CUT).sum():
        return solution, fates
    return other._replace(bound=solution.bound), then


def sparing_options(
    problem: Problem, unruled: Solution, curve: Curve, warn: Callable[[str], object]
) -> list[Option]:
    """Redo the trade-off so that each row spares what is built, as a single corridor does."""
    rules = problem.rules
    sparing: Curve | None = None  # The doors to keep open are the same for every budget.
    found: list[Option] = []
    cutting = []
    while len(found) < max(len(one.options) for one in (curve, sparing or curve)):
        budget = len(found)
        found.append(curve.options[min(budget, len(curve.options) - 1)])
        if found[-1].route is None or (solution := curve.within(budget)) is None:
            continue
        fates = fates_of(solution, rules, problem.progress)
        if (kept_open := sparing_rules(solution, rules, fates)) is not None:
            sparing = sparing or Curve(problem._replace(rules=kept_open), unruled)
            with contextlib.suppress(NoCorridorError):
                solution, fates = fewer_cuts(solution, fates, sparing.within(budget), problem)
        found[-1] = Option(solution.route, proved_bound(solution.bound, solution.route.cost))
        cutting += [str(budget)] if (fates == CUT).any() else []
    if cutting:
        note = tr("With at most {0} new sites, the only corridor found cuts a link that is built.")
        warn(note.format(tr(" or ").join(cutting)))
    return found


def fate_notes(found: Array, plan: Layout, rules: PlanarRules, names: PlaceNames) -> list[str]:
    """Tell of the earlier links that no longer hold, and of a plan that joins none of them."""
    texts = {
        CUT: tr("This plan cuts earlier links, whose sites are then apart: {0:,}, as {1}."),
        REROUTED: tr(
            "Earlier links that now run through a site of this plan: {0:,}, as {1}. Any backup "
            "that used them may be lost."
        ),
        UNFIT: tr(
            "Earlier links that are lost under today's rules, sites and area: {0:,}, as {1}."
        ),
    }
    notes = []
    if not np.isin(plan.points, rules.standing.points).any():
        notes.append(
            tr("This plan uses no site that is built already. To join them, name one of those too.")
        )
    for fate, text in texts.items():
        if len(links := rules.standing.links[found == fate]):
            link = tr("that from {0} to {1}").format(
                *map(names.site, rules.standing.points[links[0]])
            )
            notes.append(text.format(len(links), link) + " " + tr("See the layer standing_links."))
    return notes


def _before(diagram: Diagram, rules: PlanarRules) -> tuple[Diagram, PlanarRules]:
    """Without the sites that are on only because this plan names them."""
    on = ~np.isin(diagram.sites, rules.woken)
    before = diagram.changed(sites=diagram.sites[on], securable=diagram.securable[on])
    return before, rules.repriced(rules.prices(diagram)[on])


def _verified(diagram: Diagram, rules: PlanarRules, added: Array, links: Array) -> Verified | Fault:
    """Some earlier links, with more sites in place."""
    points = np.append(rules.standing.points, added)
    (tail, head) = rules.standing.links[links].T
    paid_for = np.ones(len(points), bool)
    unknown = np.full(len(tail), np.nan, complex)
    layout = Layout(points, np.full(len(points), -1), ~paid_for, paid_for, tail, head, unknown)
    return route_or_fault(diagram, layout, rules)


def _failing(
    diagram: Diagram, rules: PlanarRules, added: Array, links: Array, progress: Progress
) -> Array:
    """Those of these links that fail. The verifier stops at one, so they are tried in halves."""
    progress(1.0)
    if not len(links) or isinstance(_verified(diagram, rules, added, links), Verified):
        return links[:0]
    if len(links) == 1:
        return links
    halves = np.array_split(links, 2)
    return np.concatenate([_failing(diagram, rules, added, half, progress) for half in halves])


def _groups(diagram: Diagram, rules: PlanarRules, layout: Layout) -> Array:
    """A label for each standing site, shared by those that it and the plan's sites join."""
    inserted = Inserted(diagram, [], layout.points[layout.site < 0])
    region = SearchRegion(inserted.diagram, inserted.rules(rules, layout.points[:0]))
    ends: list[End] = [inserted.diagram.at(z) for z in (*rules.standing.points, *layout.points)]
    sites = np.array([end.site for end in ends])
    (p, q) = (region.sites[k] for k in region.links)
    own = np.isin(p, sites) & np.isin(q, sites)
    return group_leaders(len(inserted.diagram.sites), p[own], q[own])[sites]
