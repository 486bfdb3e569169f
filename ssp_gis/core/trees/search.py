"""The cheapest tree that can be found, its baseline, and a bound on any other.

Over a finite list of spots the tree comes straight from the graph: exactly for a few terminals, and
by choosing forks for more. On open land the forks are chosen among a grid of points, and each
branch is then solved as a corridor. Either way, `build_tree` links and verifies the sites.
"""

from __future__ import annotations

import functools
import itertools
import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..common.arrays import NONE, Array, group_leaders
from ..common.errors import NoCorridorError
from ..common.margins import SAME_COST, proved_bound
from ..common.progress import Progress, part
from ..ground.diagram import Diagram
from ..ground.mesh import End
from ..optimise.clearest import prefer_clearest
from ..optimise.leg import bettered_leg, cheapest_leg
from ..optimise.links.graph import Graph, Nodes
from ..optimise.links.limits import graph_decides
from ..optimise.links.spots import Spots, all_of, candidates_in, spots_at
from ..optimise.loop import optimise, sampler_for
from ..optimise.placing import roomier
from ..optimise.problem import Problem
from ..optimise.samplers.boxes import Boxes, first_boxes, split
from ..wave.chain import Chain
from ..wave.corridor import solve, within_area
from ..wave.leg import Blocked, solve_leg
from ..wave.solution import Fault, Solution, Strays, Verified, route_or_fault
from .bounds import (
    bound_by_balls,
    bound_by_spacing,
    bound_by_tours,
    dearest_pairs,
    pair_by_waves,
    pairs_by_spacing,
)
from .build import build_tree
from .cost_maps import CostMaps, WaveCostMaps
from .exact import MOST_TERMINALS
from .forks import MANY_TERMINALS, Skeleton, choose_forks, spanned, spanning_pairs
from .objective import SteinerTree

_GRID = 60_000
"""About so many points of the land are tried as forks: twice that with no rules, half with some,
and an eighth where links must be tested in pairs."""
_GRID_A_SITE = 400
_TESTED_GRID_A_SITE = 48
"""Among few sites a finer grid than this gains nothing."""
_BRANCH_EFFORT = 0.1
"""The share of a proof's budget for each branch of a tree with many terminals."""
_SHAKES = 6
"""Random moves of the forks among few terminals. Later ones hardly ever gain."""
_PAIRS_FOR_A_BOUND = 2
"""Pairs of terminals, of those that are dearest in the tree, whose corridors may be bounded."""
_PAIR_PATIENCE = 0.1
"""Among many terminals one pair is a weak bound, and not worth a long proof."""
_CLEARLY_CHEAPER = 1 - 1e-6
"""Fields add a little for each hop, to break ties. A gain must be more than that."""

# The shares of the progress bar at which each stage ends.
_BASELINE_DONE = 0.15
_FORKS_DONE = 0.65
_BRANCHES_DONE = 0.9

_NO_SEEDS = np.zeros(0, complex)


class Apart(NamedTuple):
    """Nothing joins the terminals."""

    group: Array
    """For each terminal, a label that it shares with those that it can be joined to."""


class _Found(NamedTuple):
    """What one stage of the search came to."""

    route: Verified | Strays | None
    bound: float = 0.0


def cheapest_tree(problem: Problem, terminals: list[End]) -> Solution | Apart:
    """Find the cheapest tree, with more guards where a path strays or a neck is shut."""
    diagram = problem.diagram
    for _ in range(len(terminals) + 2):
        outcome, diagram = within_area(
            diagram, terminals, functools.partial(_attempt, problem, terminals)
        )
        if isinstance(outcome, Solution):
            break
        opened = _with_open_neck(diagram, _among(diagram, terminals), outcome)
        if opened is diagram:
            break
        diagram = opened
    return outcome


def _attempt(
    problem: Problem, terminals: list[End], guarded: Diagram
) -> tuple[Solution | Apart, Diagram] | Strays:
    """Search among the guards as they stand."""
    outcome = _TreeSearch(problem._replace(diagram=guarded), _among(guarded, terminals)).solution()
    return outcome if isinstance(outcome, Strays) else (outcome, guarded)


def _among(diagram: Diagram, terminals: list[End]) -> list[End]:
    """The terminals as a diagram knows them. It may have made a site of one that lay in no disk."""
    is_grown = len(diagram.sites) > len(diagram.row_of_site)
    return [diagram.at(end.point) for end in terminals] if is_grown else terminals


def _with_open_neck(diagram: Diagram, terminals: list[End], apart: Apart) -> Diagram:
    """The diagram in which a corridor joins two of the groups, or this one if that is no help."""
    other = terminals[int((apart.group != apart.group[0]).argmax())]
    try:
        return solve(diagram, [terminals[0], other]).diagram
    except NoCorridorError:
        return diagram


class _TreeSearch:
    """One attempt, with the guards as they stand."""

    def __init__(self, problem: Problem, terminals: list[End]) -> None:
        self.problem = problem
        self.terminals = terminals
        self.diagram = problem.diagram
        self.rules = problem.rules
        self.progress = problem.progress
        self.finishing = problem._replace(progress=lambda _: self.progress(_BRANCHES_DONE))
        """The same problem, for the work after the branches."""
        self.region = problem.whole_region()
        self.least_price = self.rules.least_price(self.diagram)
        self.new_ends = spots_at(
            np.array([end.point for end in terminals if end.site < 0], complex)
        )
        """The terminals at which no site stands."""
        self.by_wave = not (self.rules.given.in_force or problem.room)
        """With no rules and no tolerance, waves give every cost exactly."""
        self.few = len(terminals) <= MOST_TERMINALS
        """Whether the search over a list of spots is exact."""
        self.group = np.arange(len(terminals))
        """As for `Apart`, by the latest search."""
        self._full_effort = 1.0 if graph_decides(self.rules.given) else _BRANCH_EFFORT
        """A proof is wasted on a corridor that the other branches may spoil."""
        self._corridors: dict[tuple[frozenset[complex], float], tuple[Chain | None, float]] = {}
        """By the points of their two ends and the effort, those solved so far, with their costs."""
        self._unverified_chains: list[Chain] = []

    def solution(self) -> Solution | Strays | Apart:
        """The cheaper of the baseline and the best tree with new sites."""
        if not self.diagram.area.padding and self._spanning.group.any():
            return Apart(self._spanning.group)  # Only the wave knows of walls.
        without_building = self.problem.during(0, _BASELINE_DONE)._replace(build=False)
        existing_only = self._by_the_loop(without_building, _NO_SEEDS).route
        baseline = existing_only if isinstance(existing_only, Verified) else None

        on_hilltops = self.rules.on_land and bool(self.rules.given.terrain)
        if on_hilltops:
            route, bound = self._on_hilltops()
        elif self.rules.on_land:
            listed = all_of(self.new_ends, candidates_in(self.region, self.problem.room))
            route, bound = self._on_land(listed, baseline)
        else:
            route, bound = self._by_the_loop(
                self.problem.during(_BASELINE_DONE, _BRANCHES_DONE), _NO_SEEDS
            )
        if isinstance(route, Strays):
            return route
        options = [one for one in (baseline, route) if one is not None]
        if not options:
            return Apart(self.group)
        route = min(options, key=lambda one: one.cost)
        if self.rules.given.in_force:  # With none, each branch was placed for room already.
            route = roomier(self.finishing, route, route.layout.points[route.layout.terminal])
        if not route.layout.movable.any():
            baseline = route
        if not (self.problem.room or on_hilltops):  # Those have all their bound already.
            bound = self._best_bound(route, bound)
        return Solution(self.diagram, route, baseline, [], proved_bound(bound, route.cost))

    def _best_bound(self, route: Verified, bound: float) -> float:
        """Try the other bounds, for as long as the tree is not proved."""
        progress = self.finishing.progress
        if bound < route.cost * SAME_COST:
            bound = max(bound, bound_by_tours(self._unruled, self._spanning, self.least_price))
        if bound < route.cost * SAME_COST:
            bound = max(bound, bound_by_spacing(self.region, self.terminals, route.cost, progress))
        end_at = {end.point: end for end in self.terminals}
        for cost, a, b in itertools.islice(dearest_pairs(route), _PAIRS_FOR_A_BOUND):
            if bound < cost * SAME_COST:
                bound = max(bound, self._bound_of_pair(end_at[a], end_at[b], cost))
        return bound

    def _bound_of_pair(self, start: End, end: End, cost: float) -> float:
        """A tree holds a corridor between these two, in which other terminals cost nothing."""
        if self.by_wave:
            nodes = self._unruled.nodes.nodes_of(self.terminals)
            pair = self.terminals.index(start), self.terminals.index(end)
            return pair_by_waves(self._unruled, nodes, pair, cost)
        problem = self.finishing._replace(unpaid=tuple(self.terminals), effort=self._full_effort)
        if not self.few:
            problem = problem._replace(patience=min(problem.patience, _PAIR_PATIENCE))
        return cheapest_leg(problem, start, end, to_beat=(None, cost)).bound

    def _by_the_loop(self, problem: Problem, seeds: Array, floor: float = 0.0) -> _Found:
        """Find a tree over the spots that a sampler offers, and its bound."""
        tree = SteinerTree(problem, self.terminals)
        tree.raise_bounds(floor)
        optimise(tree, sampler := sampler_for(tree, self.region, seeds))
        self.group = tree.group
        if problem.seeks_clearance:
            prefer_clearest(tree, sampler)
        # On hilltops another tree is worth more than a new start among more guards.
        strays = None if problem.builds_on_land else tree.strays
        return _Found(strays or tree.route, tree.bound if tree.route else floor)

    def _on_hilltops(self) -> _Found:
        """Solve on flat ground first, for the bound and for points to try beside the hilltops."""
        flat = self.problem.during(_BASELINE_DONE, _FORKS_DONE).without_terrain()
        on_flat = _TreeSearch(flat, self.terminals).solution()
        if isinstance(on_flat, Strays):
            return _Found(on_flat)
        if isinstance(on_flat, Apart):
            return self._by_the_loop(self.finishing, _NO_SEEDS)
        layout = on_flat.route.layout
        return self._by_the_loop(self.finishing, layout.points[layout.movable], on_flat.bound)

    def _on_land(self, listed: Spots, baseline: Verified | None) -> _Found:
        """Choose forks among points of the land, and then solve each branch as a corridor."""
        room = self.problem.room
        progress = part(self.progress, _BASELINE_DONE, _BASELINE_DONE)
        coarse = first_boxes(self.region, room, 4 * _GRID, progress)
        boxes = self._refined(coarse)
        spots = all_of(listed, boxes.points(room))
        if self.by_wave:
            cost_maps = self._unruled = self._wave_cost_maps(spots, progress)
        else:
            graph = Graph(self.region, spots, progress)
            cost_maps = CostMaps(graph, graph.tolls(graph.nodes_of(self.terminals)), progress)
        skeleton = self._skeleton(cost_maps, baseline)
        self.group = skeleton.group[: len(self.terminals)]
        route = None
        if not self.group.any():
            route = build_tree(self.finishing, self.terminals, self._branches(cost_maps, skeleton))
            route = route or self._strayed_branch()
        if not (self.by_wave or isinstance(route, Strays)):
            route = self._against_corridors(route, listed, boxes)
        # With a tolerance, the caller takes the bound from the same question without one.
        if room or isinstance(route, Strays):
            return _Found(route)
        bound = bound_by_balls(self.region, self.terminals, listed, coarse, self.finishing.progress)
        return _Found(route, bound)

    def _refined(self, boxes: Boxes) -> Boxes:
        """Split all the boxes for as long as the grid of forks can afford it."""
        sites = len(self.region.sites)
        if self.region.limits.tests:
            most = min(_GRID / 8, _TESTED_GRID_A_SITE * sites)
        else:
            most = min(2 * _GRID if self.by_wave else _GRID / 2, _GRID_A_SITE * sites)
        while 0 < 4 * len(boxes.centre) <= most:
            boxes = split(self.region, self.problem.room, boxes, boxes.radius > 0)
        return boxes

    def _strayed_branch(self) -> Strays | None:
        """Where a branch leaves the area, if that is why no tree stood."""
        for chain in self._unverified_chains:
            fault = route_or_fault(self.diagram, chain.layout())
            if isinstance(fault, Fault) and fault.strays is not None:
                return fault.strays
        return None

    @property
    def _shakes(self) -> int:
        """How often the forks are moved at random."""
        if self.few:
            return _SHAKES
        return 2 if len(self.terminals) < MANY_TERMINALS else 0

    def _skeleton(self, cost_maps: CostMaps, baseline: Verified | None) -> Skeleton:
        """The best that is found from no forks, and from the baseline's if that is exact."""
        terminals = cost_maps.nodes.nodes_of(self.terminals)
        starts = [NONE]
        if baseline is not None and self.few:
            tree = baseline.layout
            forks = np.bincount(tree.tail, minlength=len(tree.points)) > 1
            k = np.flatnonzero(forks & ~tree.terminal)
            starts.append(cost_maps.nodes.nodes_of(list(map(End, tree.points[k], tree.site[k]))))
        marks = np.linspace(_BASELINE_DONE, _FORKS_DONE, len(starts) + 1)
        found = [
            choose_forks(
                cost_maps, terminals, start, self._shakes, part(self.progress, *marks[k : k + 2])
            )
            for k, start in enumerate(starts)
        ]
        return min(found, key=lambda skeleton: (skeleton.group.max(), skeleton.cost))

    def _branches(self, cost_maps: CostMaps, skeleton: Skeleton) -> list[End]:
        """The forks, and the sites of each branch: a corridor's, or the grid's if cheaper."""
        ends = dict(zip(skeleton.keys.tolist(), cost_maps.nodes.ends(skeleton.keys)))
        sites = list(ends.values())[len(self.terminals) :]
        ends.update(zip(skeleton.keys.tolist(), self.terminals))
        effort = self._full_effort if self.few else _BRANCH_EFFORT
        for done, (a, b, on_grid) in enumerate(skeleton.branches):
            share = _FORKS_DONE + (_BRANCHES_DONE - _FORKS_DONE) * done / len(skeleton.branches)
            chain, cost = self._corridor(ends[a], ends[b], effort, share)
            if chain is not None and (self.by_wave or cost <= on_grid):
                sites += _between(chain)
            elif not self.by_wave:
                sites += cost_maps.nodes.ends(cost_maps.way(a, b, on_grid)[1:-1])
        return sites

    def _corridor(
        self, start: End, end: End, effort: float, share: float
    ) -> tuple[Chain | None, float]:
        """The corridor between two terminals or forks, and its cost. Each is solved once."""
        pair = frozenset((start.point, end.point)), effort
        if pair not in self._corridors:
            quiet = part(self.progress, share, share)
            self._corridors[pair] = self._solved(start, end, effort, quiet)
        return self._corridors[pair]

    def _solved(
        self, start: End, end: End, effort: float, quiet: Progress
    ) -> tuple[Chain | None, float]:
        """Solve one branch: by the wave if there are no rules, and else as a leg."""
        try:
            unruled = solve_leg(self.diagram, start, end, 0.0, quiet).chain
        except Blocked:
            return None, math.inf
        self._unverified_chains.append(unruled)
        if self.by_wave:
            return unruled, unruled.hops - 1.0
        problem = self.problem._replace(progress=quiet, effort=effort)
        search = bettered_leg(problem, unruled)
        return search.chain, search.cost

    def _against_corridors(
        self, route: Verified | None, listed: Spots, boxes: Boxes
    ) -> Verified | Strays | None:
        """Solve pairs of terminals, until it is clear that no spanning tree of them is cheaper.

        The grid can miss a way that a corridor's finer search finds.
        """
        cost = math.inf if route is None else route.cost * _CLEARLY_CHEAPER
        if 0 < self.least_price < math.inf and cost <= self.least_price * self._spanning.cost:
            return route
        least = pairs_by_spacing(self.region, self.terminals, cost, self.finishing.progress)
        # The spacing bound comes near enough for a tree of many.
        effort = self._full_effort if self.few or least is None else _BRANCH_EFFORT
        if least is None:
            least = self._bounds_of_pairs(listed, boxes)
        chains: dict[tuple[int, int], Chain | None] = {}
        part_of = self._standing_parts()
        while len(pairs := spanning_pairs(least)) == len(self.terminals) - 1:
            if sum(least[pair] for pair in pairs) >= cost:
                break
            if not (unsolved := [pair for pair in pairs if pair not in chains]):
                sites = [site for pair in pairs for site in _between(chains[pair])]
                other = build_tree(self.finishing, self.terminals, sites)
                if isinstance(other, Strays) or (other is not None and other.cost < cost):
                    return other
                break
            i, j = max(unsolved, key=lambda pair: least[pair])
            ends = self.terminals[i], self.terminals[j]
            chains[i, j], price = self._corridor(*ends, effort, _BRANCHES_DONE)
            if price < math.inf and part_of[i] != part_of[j]:
                # Any other pair between these two parts would cost the same, so none is solved.
                alike = np.outer(part_of == part_of[i], part_of == part_of[j])
                least[alike | alike.T] = np.inf
            least[i, j] = price
        return route

    def _standing_parts(self) -> Array:
        """A label for each terminal, shared by free ones that are known to be joined for free."""
        prices = self.rules.prices(self.diagram)
        free = {
            end.point: k
            for k, end in enumerate(self.terminals)
            if end.site >= 0 and prices[end.site] == 0
        }
        pairs = [
            [free[point] for point in ends]
            for (ends, _), (_, cost) in self._corridors.items()
            if cost == 0 and len(ends & free.keys()) == 2
        ]
        return group_leaders(len(self.terminals), *np.array(pairs, int).reshape(-1, 2).T)

    def _bounds_of_pairs(self, listed: Spots, boxes: Boxes) -> Array:
        """For each two terminals, what their corridor must cost at least, by the balls."""
        progress = self.finishing.progress
        graph = Graph(self.region, all_of(listed, boxes.balls(self.problem.room)), progress)
        nodes = graph.nodes_of(self.terminals)
        cost_maps = CostMaps(graph, graph.tolls(nodes), progress)
        bounds = []
        longest = max((branch[2] for branch in spanned(cost_maps, nodes).branches), default=0.0)
        for node in nodes.tolist():
            cost_map = cost_maps.of(node, 2 * longest)
            bounds.append(np.minimum(cost_map.at(nodes), cost_map.limit))
            cost_maps.keep(NONE)
        return np.maximum(bounds, np.transpose(bounds))

    def _wave_cost_maps(self, spots: Spots, progress: Progress) -> CostMaps:
        nodes = Nodes(self.region, spots)
        return WaveCostMaps(nodes, nodes.nodes_of(self.terminals), progress)

    @cached_property
    def _unruled(self) -> CostMaps:
        """The costs with no rules."""
        return self._wave_cost_maps(self.new_ends, part(self.progress, 0, 0))

    @cached_property
    def _spanning(self) -> Skeleton:
        """The spanning tree of the terminals alone, with no rules."""
        return spanned(self._unruled, self._unruled.nodes.nodes_of(self.terminals))


def _between(chain: Chain | None) -> list[End]:
    return [] if chain is None else [chain.end(step) for step in range(1, chain.hops)]
