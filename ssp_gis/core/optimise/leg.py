"""The cheapest chain between two ends, and a bound on what any other can cost.

The search works within a *lens*: the triangles that a chain of at most so many hops can use. There
it finds the cheapest path through a graph of sites and spots. Candidates are spots as they are.
Open land is covered with boxes, and each round solves it twice:

1. with a ball around each box, which can do all that any site in it can. That is a lower bound;
2. with one point in each box, which gives a real chain.

Boxes that cannot be on a cheaper chain are dropped and the rest are split, until the two costs meet
or the budget is spent. If a chain beyond the lens could still be cheaper, the lens is widened.

Under a range, strings of beads come first. They often settle it, and otherwise rule out most boxes.
On open land, sampled disks go before the boxes too. Under terrain, hilltops take their place.
"""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array
from ..ground.mesh import End
from ..wave.chain import Chain, chain_of
from .objective import Best, Judge
from .problem import Problem, fault_in
from .region import SearchRegion, SearchRegions, whole_region
from .samplers.box_sampler import FIRST_BOXES, ROUNDS, seeds_along, share_spent, worth_splitting
from .samplers.boxes import Boxes, first_boxes, split
from .samplers.hilltops import FLAT_PATIENCE, search_hilltops
from .spacing_bound import BoxSieve, has_spacing_bound
from .spots import CostBounds, Spots, all_of, candidates_in, spares_of, spots_at
from .warm_starts.disk_chains import chain_disks, suits_disks
from .warm_starts.even_spacing import NEAR_ENOUGH, pull_taut, space_evenly, spacing_bound_for

_NEAR_BY_DISKS = 0.9
"""Boxes seldom better disks whose bound is this near. A wider gap may mean that the beads left too
much ground to sample, as they do where new sites are nearly free."""


class _Relaxed(NamedTuple):
    """The outcome of solving with balls: a lower bound, and what could still beat the best."""

    bound: float
    boxes: Boxes
    candidates: Spots


class Search(Best):
    """After `run`, it holds the best `chain` that was found, its `cost`, and the `bound`."""

    def __init__(self, problem: Problem, start: End, end: End, judge: Judge) -> None:
        super().__init__(problem, start, end, judge)
        self.bound = 0.0
        self._seeds = spots_at(np.zeros(0, complex))
        """Promising points of the land, tried beside those of the boxes."""
        self._sieve: BoxSieve | None = None

    def run(self, known: Chain | None, cost: float, seeds: Array) -> None:
        """Beat a `known` chain of this cost. `seeds` are points to try."""
        problem = self.problem
        rules = self.problem.rules
        self.chain = known
        self.cost = cost
        if self.start.point == self.end.point:
            self.chain = chain_of([self.start])
            self.cost = 0.0
        elif not problem.build:
            region = whole_region(problem.diagram, rules)
            self.take_exactly(self.graph_of(region, all_of(self.ends, spares_of(region)), None))
        elif rules.on_land and rules.given.terrain:
            self._on_terrain(seeds)
        else:
            self._in_lenses(seeds)

    def _on_terrain(self, seeds: Array) -> None:
        """The same question on flat ground gives the bound, and points to try beside hilltops."""
        problem = self.problem._replace(rules=self.problem.rules.flat, patience=FLAT_PATIENCE)
        flat = Search(problem, self.start, self.end, functools.partial(fault_in, problem))
        flat.run(self.chain, self.cost, seeds)
        if not self.settled_by(flat.bound):
            search_hilltops(
                self, seeds if flat.chain is None else flat.chain.new_points, flat.bound
            )
        self.bound = min(flat.bound, self.cost)

    def _in_lenses(self, seeds: Array) -> None:
        """Try beads, and then ever wider lenses."""
        problem = self.problem
        rules = self.problem.rules
        regions = SearchRegions(problem.diagram, rules, self.start, self.end)
        fewest = regions.fewest_hops(problem.progress) or 1
        floor = self.least_cost(fewest)
        self._add_seeds(seeds)
        if has_spacing_bound(rules):
            floor = max(floor, space_evenly(self))
            if self.settled_by(floor / NEAR_ENOUGH):
                self.bound = min(floor, self.cost)
                return
            self._sieve = BoxSieve(spacing_bound_for(self, self.cost), self.cost, problem.progress)
            if self._sieve.rules_out and suits_disks(problem):
                floor = chain_disks(self, self._sieve, floor)
                if floor >= _NEAR_BY_DISKS * self.cost:
                    self.bound = min(floor, self.cost)
                    return
        hops = self._first_width(fewest)
        # A list of candidates is searched even if the floor is met: a tie may have fewer new sites.
        while not (self.settled_by(floor) and (rules.on_land or self.bound)):
            hops = min(hops, self._most_hops())
            region = regions.within(hops, problem.progress)
            beyond = math.inf if region.whole else self.least_cost(hops + 1)
            self.bound = min(self._search_lens(region, beyond, floor), beyond)
            any_will_do = problem.effort < 1 and self.chain is not None
            if region.whole or hops >= self._most_hops() or any_will_do:
                break
            hops = 2 * hops if self.chain is None else self._most_hops()
        if has_spacing_bound(rules):
            pull_taut(self, max(self.bound, floor))
        self.bound = min(max(self.bound, floor), self.cost)

    def _first_width(self, fewest: int) -> float:
        """The hops of the first lens: a few over the fewest, and more on land, which detours."""
        if self.problem.rules.on_land:
            return fewest + 2 + fewest // 4
        if 2 * fewest < self._most_hops() < math.inf:
            return self._most_hops()  # Prices differ too much for a narrow lens to prove anything.
        return fewest + 2 + fewest // 12

    def _most_hops(self) -> float:
        """A chain of more hops cannot be cheaper than the best so far."""
        return self.hops_for(self.cost)

    def _add_seeds(self, points: Array) -> None:
        self._seeds = all_of(self._seeds, self.on_the_land(points))

    def _search_lens(self, region: SearchRegion, beyond: float, floor: float) -> float:
        """Improve the best chain within a lens, and return a bound for those that stay in it.

        `beyond` is a bound for the chains that leave it, and `floor` one for all chains.
        """
        room = self.problem.room
        effort = self.problem.budget
        candidates = candidates_in(region, room)
        if not self.problem.rules.on_land:
            return self.take_exactly(self.graph_of(region, all_of(self.ends, candidates), None))
        sieve = self._sieve
        most = int(FIRST_BOXES * effort)
        boxes = first_boxes(region, room, most, self.problem.progress, sieve)
        spent = 0.0
        bound = 0.0
        for done in range(ROUNDS):
            self.problem.progress(max(done / ROUNDS, spent))
            boxes = boxes if sieve is None else sieve.sifted(boxes, self.cost)
            n_boxes = len(boxes.centre)
            self.pairs = 0
            self.faults = 0
            relaxed, boxes, candidates = self._relax(region, boxes, candidates)
            bound = max(bound, relaxed)
            if bound == math.inf or self.settled_by(max(bound, floor)):
                break
            points = all_of(self.ends, candidates, self._seeds)
            bounds = self._cost_bounds(points, boxes.only(np.isfinite(boxes.price)))
            self.take_cheapest(region, all_of(points, boxes.points(room)), bounds)
            boxes = boxes.only(self.beats(boxes.through))
            spent += share_spent(self, n_boxes)
            # If the first round shows that this lens is too narrow to prove it, save the budget.
            too_narrow = not done and self.chain is not None and self.beats(beyond)
            if too_narrow or spent > 1 or not len(boxes.centre):
                break
            if self.settled_by(max(bound, floor)):
                break
            rank = boxes.through / (self.cost if self.chain else 1)
            boxes = split(region, room, boxes, worth_splitting(self, boxes, rank))
        return bound

    def _cost_bounds(self, points: Spots, boxes: Boxes) -> CostBounds:
        """For these points, of which nothing is known, and then a spot for each box."""
        unknown = np.zeros(len(points.point))
        forth = np.append(unknown, boxes.forth)
        back = np.append(unknown, boxes.back)
        return CostBounds(forth, back, self.cost)

    def _relax(self, region: SearchRegion, boxes: Boxes, candidates: Spots) -> _Relaxed:
        """Solve with a ball for each box, and learn what each costs from either end."""
        points = all_of(self.ends, candidates)
        spots = all_of(points, boxes.balls(self.problem.room))
        graph = self.graph_of(region, spots, self._cost_bounds(points, boxes))
        if min(ends := self.ends_in(graph)) < 0:
            return _Relaxed(math.inf, boxes, candidates)
        toll = graph.tolls(ends)
        size = len(graph.points)
        forth, before = graph.spread(toll, np.array(ends[:1]))
        if not self.beats(forth[ends[1]]):
            return _Relaxed(self.cost, boxes, candidates)
        back = graph.spread(toll, np.array(ends[1:]))[0]
        way = graph.way(before, ends[1])
        first_box = size - len(boxes.centre)
        self._seeds = all_of(self._seeds, seeds_along(self, graph, way, boxes))
        forth = forth[:size] + graph.price
        back = back[:size] + graph.price
        with np.errstate(invalid="ignore"):
            alive = self.beats(forth + back - graph.price)
        boxes = boxes._replace(forth=forth[first_box:], back=back[first_box:])
        return _Relaxed(
            float(graph.price[way[1:-1]].sum()),
            boxes.only(alive[first_box:]),
            candidates.only(alive[first_box - len(candidates.point) : first_box]),
        )
