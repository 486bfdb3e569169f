"""The question of a route: its lines into the plane, the search, and the verified plan."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import NONE, Array, as_xy, bounds, computable, kd_tree
from ..common.errors import NoCorridorError, SspError, VerificationError
from ..common.language import option, tr
from ..common.margins import proved_bound
from ..common.phrases import distance, length, price
from ..common.progress import Progress, part
from ..earth.area import padded_hull
from ..earth.round_trip import check_sample
from ..ground.diagram import Diagram
from ..ground.guards import guard_spacing
from ..ground.naming import PlaceNames
from ..optimise.links.region import SearchRegion
from ..optimise.links.spots import Spots, spots_at, with_others
from ..routes.cover import Allowance
from ..routes.pieces import Lines, Pieces, pieces_of
from ..routes.road import Road
from ..routes.search import Found, RouteSearch
from ..routes.shortlist import Shortlist
from ..routes.stretches import Stretches, stretches_of
from ..rules.given import GivenRules, is_length, shown
from ..rules.planar import PlanarRules
from ..rules.staging import staged
from ..rules.table import all_rules
from ..verify.links import Links
from ..verify.route import check_link_lengths, check_stretches, needs_links
from ..verify.sight import clear_profiles
from ..verify.whole import check_budget
from ..wave.chain import Layout
from ..wave.solution import Solution, Verified, priced
from .corridors.earlier import fate_notes, fates_of
from .plan import Plan, Warn, tree_plan
from .refusals.unserved import why_unserved

MOST_VERTICES = 2_000_000
MOST_SITES = 10_000
_FAR_OFF_M = 100_000.0
"""A route that is farther from every site than this and their whole extent is a slip."""
_SHARE_ROUNDING = 1e-9


class Goal(NamedTuple):
    min_share: float = 1.0
    max_cost: float | None = None


class RoutePlan(NamedTuple):
    """A verified plan for a route, with what is needed to report it."""

    plan: Plan
    stretches: Stretches
    goal: Goal
    baseline_share: float
    baseline_cost: float | None
    nearby: Array
    """The rows of the existing sites that the plan's check depends on."""
    source: str


class Checked(NamedTuple):
    """A route that the verifier has passed, with the diagram and the rules in which it stands."""

    diagram: Diagram
    route: Verified
    rules: PlanarRules


def check_route_question(goal: Goal, rules: GivenRules, layers: Sequence[Lines]) -> None:
    """Raise at once for an impossible goal, a rule that a route does not take, or a bad route."""
    if not (is_length(goal.min_share) and 0 < goal.min_share <= 1):
        text = tr("{1} must be above 0 and at most 1, as 0.95 is for 95%, not {0}.")
        raise SspError(text.format(shown(goal.min_share), option("min_share")))
    if not (goal.max_cost is None or is_length(goal.max_cost)):
        text = tr("{0} must be 0 or more, not {1}.")
        raise SspError(text.format(option("max_cost"), shown(goal.max_cost)))
    for rule in all_rules():
        if not rule.for_routes and rule.name in rules.in_force:
            text = tr("The rule {0} is not supported for a route. Leave it out.")
            raise SspError(text.format(option(rule.name)))
    if (count := sum(len(line) for layer in layers for line in layer.vertices)) > MOST_VERTICES:
        text = tr("The route has {0:,} vertices, and the limit is {1:,}. Simplify or divide it.")
        raise SspError(text.format(count, MOST_VERTICES))
    if not any(len(line) > 1 for layer in layers for line in layer.vertices):
        raise _no_lines()


def _no_lines() -> SspError:
    return SspError(tr("The route has no line of any length. Give at least one."))


def planar_pieces(diagram: Diagram, layers: Sequence[Lines]) -> Pieces:
    """Carry the lines into the plane. Raise if they cannot be where the sites are."""
    lines: list[Array] = []
    for layer in (layer for layer in layers if layer.vertices):
        given = np.concatenate(layer.vertices)
        points = diagram.project(given, layer.crs)
        if not computable(points).all():
            text = tr("The route cannot be placed beside the sites. Check its CRS and its x and y.")
            raise SspError(text)
        check_sample(diagram.ground, given, layer.crs, points)
        lines += np.split(points, np.cumsum([len(line) for line in layer.vertices])[:-1])
    if not (pieces := pieces_of(lines)).size:
        raise _no_lines()
    gap = kd_tree(diagram.sites).query(as_xy(pieces.a))[0].min()
    if gap > diagram.area.extent + _FAR_OFF_M / diagram.ground.unit:
        text = tr(
            "The route lies far from all the sites. Check its CRS, and that its x and y are not "
            "swapped."
        )
        raise SspError(text)
    return pieces


def around_route(diagram: Diagram, pieces: Pieces, rules: GivenRules) -> Diagram:
    """Widen a padded study area, to hold all ground from which the route could be served."""
    if not diagram.area.padding:
        return diagram
    points = np.append(pieces.a, pieces.b)
    reach = kd_tree(diagram.sites).query(as_xy(points))[0].max() + abs(pieces.b - pieces.a).max()
    if rules.switch_off:
        low, high = bounds(np.append(points, diagram.sites))
        reach = abs(high - low)
    if not rules.site_range:
        reach = min(reach, 1.1 * rules.limits.get("max_range", math.inf) / diagram.ground.unit)
    low, high = bounds(points)
    low -= reach * (1 + 1j)
    high += reach * (1 + 1j)
    corners = [low, high, complex(low.real, high.imag), complex(high.real, low.imag)]
    area = padded_hull(np.append(diagram.sites, corners))
    wider = diagram.changed(area=area, spacing=guard_spacing(area, len(diagram.sites)))
    return wider.with_guards(diagram.sites[:0])


def rivals_of(diagram: Diagram, rules: PlanarRules) -> Array:
    """Mark the sites that are on whatever the plan is, and so take ground from its sites."""
    on = np.full(len(diagram.sites), not rules.given.switch_off)
    if (marks := rules.given.own.get("switch_off")) is not None:
        on[diagram.site_of_row[marks != 1]] = True
    return on


def plan_route(
    diagram: Diagram,
    rules: PlanarRules,
    pieces: Pieces,
    goal: Goal,
    names: PlaceNames,
    warn: Warn,
    progress: Progress,
) -> RoutePlan:
    """Search, and verify what is found. Raise if the goal cannot be met."""
    _refuse_short_range(rules, pieces)
    road = Road(pieces, diagram.sites[rivals_of(diagram, rules)], rules, 2 * diagram.area.extent)
    existing, candidates = _listed(diagram, rules)
    most_new = math.inf if rules.given.max_new is None else rules.given.max_new
    region = SearchRegion(diagram, rules) if rules.on_land and most_new else None
    shortlist = Shortlist(road, region, existing, candidates if most_new else candidates.only(NONE))
    allowed = Allowance((1 - goal.min_share) * road.length_m, most_new)
    if goal.max_cost is not None:
        allowed = Allowance(road.length_m, most_new, goal.max_cost)
    shortlist.look(allowed, part(progress, 0, 0.3))

    search = RouteSearch(shortlist)
    found = search.run(allowed, part(progress, 0.3, 0.7))
    if goal.max_cost is not None:  # Of the plans that serve as much, take the cheapest.
        allowed = _bought(road, found, goal, most_new)
        found = _cheapest(found, search.run(allowed, part(progress, 0.7, 0.7)))
    plain = Shortlist(road, None, existing, candidates.only(NONE))
    plain.look(allowed, part(progress, 0.7, 0.7))
    baseline = RouteSearch(plain).run(allowed, part(progress, 0.7, 0.75))
    if (found := _cheapest(baseline, found)) is None:
        raise why_unserved(search, allowed, names)
    bound = search.bound(allowed, part(progress, 0.75, 0.9))

    stretches = stretches_of(road, found.spots.point, found.served)
    _check_goal(road, stretches, found.cost, goal)
    solution = verified_route(
        diagram, rules, found.spots.point, found.parent, stretches, 0.0, part(progress, 0.9, 1)
    )
    plan = route_plan_of(solution, proved_bound(bound, solution.route.cost), warn)
    if rules.given.built:
        plan = plan._replace(fates=fates_of(plan.solution, solution.rules, part(progress, 1, 1)))
        for note in fate_notes(plan.fates, solution.route.layout, solution.rules, names):
            warn(note)
    return RoutePlan(
        plan,
        stretches,
        goal,
        1 - plain.cover(whole=False).lost() / road.length_m,
        baseline and baseline.cost,
        _nearby_rows(diagram, road, plan),
        "",
    )


def _listed(diagram: Diagram, rules: PlanarRules) -> tuple[Spots, Spots]:
    """List the usable sites, of which those that are built are free, and the candidates."""
    sites = spots_at(diagram.sites, 0.0, rules.prices(diagram))
    standing = rules.standing.points[diagram.area.covers(rules.standing.points)]
    existing = with_others(spots_at(standing), sites.only(sites.price < np.inf))
    candidates = spots_at(rules.candidates, 0.0, rules.price)
    taken = kd_tree(np.append(diagram.sites, rules.standing.points))
    is_free = taken.query(as_xy(candidates.point))[0] > rules.snap
    return existing, candidates.only(is_free & diagram.area.covers(candidates.point))


def _cheapest(*plans: Found | None) -> Found | None:
    return min(filter(None, plans), key=lambda plan: plan.cost, default=None)


def _bought(road: Road, found: Found | None, goal: Goal, most_new: float) -> Allowance:
    """Turn what a sum can buy into a share to serve. Raise if that is too little."""
    share = stretches_of(road, found.spots.point, found.served).share if found else 0.0
    if not share or share < goal.min_share < 1:
        text = tr("The best plan found for {0} serves {1:.1%} of the route. Raise {2}.")
        raise NoCorridorError(text.format(price(goal.max_cost or 0.0), share, option("max_cost")))
    return Allowance((1 - share) * road.length_m * (1 + _SHARE_ROUNDING), most_new)


def _refuse_short_range(rules: PlanarRules, pieces: Pieces) -> None:
    """Raise if the route needs more sites than can be planned, as with kilometres for metres."""
    reach = min(2 * rules.ranges.span[1], rules.given.limits.get("max_link", math.inf))
    metres = rules.ground.metres(pieces.a, pieces.b).sum()
    if rules.on_land and metres / reach > MOST_SITES:
        text = tr(
            "A route of {0} would take about {1:,.0f} sites that are {2} apart, and the limit is "
            "{3:,}. Ranges and links are in metres. Raise them, or take a part of the route."
        )
        raise SspError(text.format(length(metres), metres / reach, distance(reach), MOST_SITES))


def _check_goal(road: Road, stretches: Stretches, cost: float, goal: Goal) -> None:
    """Raise unless the stretches make up the whole route, and enough of them are served."""
    is_whole = math.isclose(stretches.metres.sum(), road.length_m, rel_tol=1e-6)
    if not (is_whole and meets(goal, stretches.share, cost)):
        raise VerificationError(tr("The plan does not serve as much of the route as it should."))


def meets(goal: Goal, share: float, cost: float) -> bool:
    if goal.max_cost is None:
        return share >= goal.min_share - _SHARE_ROUNDING
    return cost <= goal.max_cost * (1 + 1e-6) and not share + _SHARE_ROUNDING < goal.min_share < 1


def verified_route(
    diagram: Diagram,
    rules: PlanarRules,
    points: Array,
    parent: Array,
    stretches: Stretches,
    drift: float,
    progress: Progress,
) -> Checked:
    """Check the stretches, the sites and the links."""
    served = np.flatnonzero(stretches.site >= 0)
    rivals = diagram.sites[rivals_of(diagram, rules)]
    lines = [stretches.lines[k] for k in served]
    slack = 2 * rules.snap + 4 * drift
    check_stretches(rules, rivals, lines, points[stretches.site[served]], slack, progress)

    stage, rules = staged(diagram, rules, points)
    is_real = len(stage.row_of_site) > 0 or bool(rules.given.built)
    gap, site = kd_tree(stage.sites).query(as_xy(points))
    site[(gap > rules.snap) | (not is_real)] = -1
    head = np.arange(1, len(parent) + 1)
    layout = Layout(points, site, site < 0, np.zeros(len(points), bool), parent, head, points[head])
    no_doors = Links(*(np.zeros(len(parent)) for _ in Links._fields))
    route = priced(stage, rules, layout, no_doors, ())
    if needs_links(rules.given):
        if len(parent) != len(points) - 1 or (parent >= head).any():
            raise VerificationError(tr("The links do not join all the sites."))
        check_link_lengths(rules, *layout.link_ends)
    if rules.given.terrain:
        route = route._replace(profiles=clear_profiles(rules, *layout.link_ends))
    if rules.given.max_new is not None:
        check_budget(int(layout.movable.sum()), rules.given.max_new)
    return Checked(stage, route, rules)


def route_plan_of(verified: Checked, bound: float, warn: Warn) -> Plan:
    """Tie a verified route to the rows of its sites."""
    stage, route, rules = verified
    solution = Solution(stage, route, None, [], bound)
    return tree_plan(stage, solution, {}, 0.0, warn, rules)


def _nearby_rows(diagram: Diagram, road: Road, plan: Plan) -> Array:
    """List the rows of the plan's own sites, and of those whose cells the route crosses."""
    tree = kd_tree(diagram.sites)
    crossed = tree.query(as_xy(road.rivals[np.unique(road.rival_of_piece)]))[1]
    two_nearest = tree.query(as_xy(road.pieces.a[:1]), 2)[1].ravel()  # A diagram needs two.
    sites = np.concatenate([crossed, two_nearest, diagram.site_of_row[plan.rows[plan.rows >= 0]]])
    return np.flatnonzero(np.isin(diagram.site_of_row, sites))
