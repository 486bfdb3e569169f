"""What each new site buys: the cheapest corridor for every budget, and for one."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...common.arrays import Array
from ...common.errors import NoCorridorError
from ...common.language import option, tr
from ...common.margins import ENOUGH_ROOM, SAME_COST, proved_bound
from ...common.phrases import count
from ...optimise.budget_legs import cheapest_by_budget
from ...optimise.links.graph import Graph
from ...optimise.links.spots import all_of, candidates_in, spots_at, with_others
from ...optimise.objectives.budgets import Budgets
from ...optimise.placing import roomier
from ...optimise.problem import Problem, check
from ...trees.build import build_tree
from ...trees.layered import MOST_STOPS, LayeredTrees
from ...wave.chain import Chain, joined
from ...wave.leg import legs_of
from ...wave.solution import Solution, Verified, verified
from ..budget import Budget
from .legs import relinked
from .via import as_terminals, cheapest_corridor, price_of_stops, walked

_UNCAPPED_DONE = 0.3


class Option(NamedTuple):
    """The best that was found for one budget, and a bound on any other corridor within it."""

    route: Verified | None
    bound: float


class Curve:
    """One corridor's question, for any budget of new sites."""

    def __init__(self, problem: Problem, unruled: Solution) -> None:
        problem = problem._replace(rules=problem.rules.without_plan_rules)
        self._later = problem.during(_UNCAPPED_DONE, 1)
        self.uncapped = cheapest_corridor(problem.during(0, _UNCAPPED_DONE), unruled)

    @cached_property
    def options(self) -> list[Option]:
        """For each budget from 0, up to the first that costs no more than any other."""
        if self.uncapped is None:
            return []
        return _options(self._later, self.uncapped)

    def within(self, most: int, *, alone: bool = False) -> Solution | None:
        """The trade-off's corridor for a budget. It raises if only the budget leaves none.

        If this budget `alone` is wanted, the search ends once it is proved.
        """
        uncapped = self.uncapped
        if uncapped is None or uncapped.route.layout.n_new <= most:
            return uncapped
        alone &= len(uncapped.legs) == 1  # Several legs share the budget out.
        options = _options(self._later, uncapped, most) if alone else self.options
        route, bound = options[min(most, len(options) - 1)]
        if route is None:
            raise too_few(most, options)
        route = roomier(self._later, route, np.array([end.point for end in uncapped.ends]))
        route = verified(uncapped.diagram, route.layout, self._later.rules.eased(max_new=most))
        return uncapped._replace(route=route, legs=legs_of(route.chain, uncapped.legs), bound=bound)


def _options(problem: Problem, uncapped: Solution, wanted: int | None = None) -> list[Option]:
    """Search each leg for all budgets, and keep each budget's best of the routes that verify."""
    ends = uncapped.ends
    most = uncapped.route.layout.n_new
    problem = problem._replace(unpaid=(ends[0], ends[-1]))
    floor = uncapped.bound if len(ends) == 2 else 0.0
    legs = []
    for k, leg in enumerate(uncapped.legs):
        share = problem.during(k / len(uncapped.legs), (k + 1) / len(uncapped.legs))
        seeds = leg.chain.new_points
        legs.append(cheapest_by_budget(share, ends[k], ends[k + 1], most, seeds, floor, wanted))

    problem = problem.during(1, 1)
    routes = [*_leg_by_leg(problem, uncapped, legs), uncapped.baseline, uncapped.route]
    bounds = np.max(
        [np.minimum(leg.bounds, leg.costs) for leg in legs], axis=0
    )  # Legs may share their sites.
    if len(legs) > 1:
        trees, by_trees = _along_trees(problem, uncapped, legs)
        routes = routes + trees
        bounds = np.maximum(bounds, by_trees)

    usable = [one for one in routes if one is not None and one.room >= ENOUGH_ROOM * problem.room]
    found = []
    route = None
    for budget, bound in enumerate(np.maximum(bounds, uncapped.bound).tolist()):
        for other in usable:
            if other.layout.n_new <= budget and (not route or other.cost < route.cost * SAME_COST):
                route = other
        found.append(Option(route, bound if route is None else proved_bound(bound, route.cost)))
    return found[: 1 + next(k for k, one in enumerate(found) if one.route is route)]


def _leg_by_leg(
    problem: Problem, uncapped: Solution, legs: list[Budgets]
) -> Iterator[Verified | None]:
    """Join the legs' own chains, for each budget whose best shares cost less than the last."""
    least = math.inf
    for cost, shares in zip(*_shared_out([leg.costs for leg in legs])):
        if cost < least * SAME_COST:
            chains = [leg.chains[share] for leg, share in zip(legs, shares)]
            yield (route := _as_one(problem, uncapped, [x for x in chains if x is not None]))
            least = least if route is None else cost


def _along_trees(
    problem: Problem, uncapped: Solution, legs: list[Budgets]
) -> tuple[list[Verified | None], Array]:
    """Corridors whose legs share sites, and each budget's bound. On land the legs give spots."""
    stops = uncapped.ends
    most = uncapped.route.layout.n_new
    terminals = as_terminals(stops)
    pins = len({stop.point for stop in stops if stop.movable})
    bounds = np.where(np.arange(most + 1) < pins, np.inf, 0.0)
    if not 2 <= len(terminals) <= MOST_STOPS:
        return [], bounds

    region = problem.whole_region()
    routes = []
    spots = spots_at(np.array([stop.point for stop in terminals if stop.site < 0], complex))
    chains = [uncapped.route.chain, *(x for leg in legs for x in leg.chains if x is not None)]
    on_land = legs[0].on_the_land(np.concatenate([chain.new_points for chain in chains]))
    spots = with_others(all_of(spots, candidates_in(region, problem.room)), on_land)
    graph = Graph(region, spots, problem.progress)
    nodes = graph.nodes_of(terminals)
    trees = LayeredTrees(graph, nodes, most - pins, problem.progress)
    for budget in range(most + 1 - pins):
        cost = math.inf
        if (chosen := trees.nodes_within(budget)) is not None:
            chosen = np.setdiff1d(chosen, nodes)
            cost = graph.price[chosen].sum() + price_of_stops(uncapped.route, stops)
            tree = build_tree(problem._replace(unpaid=()), terminals, graph.ends(chosen))
            routes.append(walked(problem, tree, stops) if isinstance(tree, Verified) else None)
        if not (problem.rules.on_land and budget):  # Then the graph has every spot.
            bounds[budget + pins] = cost
    return routes, bounds


def budgets_of(curve: list[Option], most: int | None) -> list[Budget]:
    """The rows of the trade-off, up to any `max_new`. It raises if that leaves no corridor."""
    if most is not None and (curve[: most + 1])[-1].route is None:
        raise too_few(most, curve)
    return [
        Budget(k)
        if route is None
        else Budget(k, route.layout.n_new, route.chain.hops, route.cost, bound, bound >= route.cost)
        for k, (route, bound) in enumerate(curve)
        if most is None or k <= most
    ]


def _shared_out(legs: list[Array]) -> tuple[Array, list[list[int]]]:
    """From each leg's cost by budget: the least sum for each budget, and each leg's share of it."""
    sums = legs[0]
    shares = [[k] for k in range(len(legs[0]))]
    for leg in legs[1:]:
        earlier = [int((sums[: k + 1] + leg[k::-1]).argmin()) for k in range(len(leg))]
        sums = np.array([sums[j] + leg[k - j] for k, j in enumerate(earlier)])
        shares = [[*shares[j], k - j] for k, j in enumerate(earlier)]
    return sums, shares


def _as_one(problem: Problem, uncapped: Solution, legs: list[Chain]) -> Verified | None:
    """Join the legs. If they shut each other's doors, read the links anew."""
    if isinstance(route := check(problem, joined(legs).layout()), Verified):
        return route
    if (other := relinked(problem, uncapped.ends, joined(legs))) is not None:
        route = check(problem, other.layout())
    return route if isinstance(route, Verified) else None


def too_few(most: int, curve: list[Option]) -> NoCorridorError:
    """Say that a budget is too low, and which will do."""
    fewest = next(k for k, option in enumerate(curve) if option.route is not None)
    none = (
        tr("There is no corridor") if curve[most].bound == math.inf else tr("No corridor was found")
    )
    if curve[fewest - 1].bound == math.inf:
        text = tr("{0} with at most {1}. The fewest that will do is {2:,}: raise {3} to that.")
    else:
        text = tr("{0} with at most {1}. One was found with {2:,}: raise {3} to that.")
    return NoCorridorError(text.format(none, count(most, "new site"), fewest, option("max_new")))
