"""Open land as boxes: a ball around each gives a bound, and a point in each a plan.

Boxes that cannot be on a cheaper plan are dropped and the most promising are split, until none is
left or the budget of work is spent.
"""

from __future__ import annotations

import math

import numpy as np

from ...common.arrays import Array
from ...common.margins import SAME_COST
from ..links.graph import Graph
from ..links.region import SearchRegion
from ..links.spots import CostBounds, Spots, all_of, with_others
from ..objective import Objective, Relaxation
from ..patience import Patience
from ..polish import polished
from ..spacing_bound import BoxSieve
from .base import Sampler
from .boxes import Boxes, first_boxes, split

# The budget of a proof, which comes to some seconds. `Problem.budget` scales it.
_FIRST_BOXES = 150_000
_BOXES_A_ROUND = 30_000
_BOXES_IN_ALL = 250_000
_PAIRS_A_ROUND = 1_500_000
_PAIRS_IN_ALL = 12_000_000
_FAULTS_IN_ALL = 400
_A_ROUND = 0.015
"""The share of that budget which even a round of few boxes takes."""
_IDLE = 0.45
_LEAST_GAIN = 0.1
"""The search ends once that share of the budget has not closed this share of the gap.

A cheaper plan often comes late. With a quarter of this patience, searches took a third less time,
but one in ten of them ended a site dearer.
"""
_COARSE_ROUNDS = 2
"""These tell too little to give up after."""
_FEWEST_SPLITS = 8
_LEAST_SHARE_SPLIT = 1 / 20
"""So that every round makes some headway, whatever it costs."""
_SEEDED_WAYS = 4
"""Of the relaxation's cheapest chains, so many are moved towards real ones in a round."""
_SEED_POLISH = 10
"""Rounds of that moving. The points need only come near a chain."""


class BoxSampler(Sampler):
    """Covers the land with boxes, and splits them. A `sieve` rules out some before any search."""

    def __init__(
        self, objective: Objective, region: SearchRegion, seeds: Array, sieve: BoxSieve | None
    ) -> None:
        super().__init__(objective, region, seeds)
        self._problem = problem = objective.problem
        self._sieve = sieve
        most = int(_FIRST_BOXES * problem.budget / objective.work_a_box)
        self._boxes = first_boxes(region, problem.room, most, problem.progress, sieve)
        self._rank = np.zeros(0)
        self._rounds = 0
        self._pairs = 0.0
        """The work of this round on testing links."""
        self._spent = 0.0
        """The share of the budget that is used up."""
        self._patience = Patience(_IDLE, _LEAST_GAIN)
        self._bounds = objective.bounds
        self._alive = 0
        """The highest bounds within the region, and the boxes that the last round left."""

    def relaxation(self) -> Graph:
        """Begin a round with a ball for each box."""
        objective = self.objective
        self._problem.progress(max(self._rounds / objective.most_rounds, self._spent))
        if self._sieve is not None:
            self._boxes = self._boxes.sifted(self._sieve, objective.cost_to_beat)
        self._spend(len(self._boxes.centre) * objective.work_a_box / _BOXES_IN_ALL)
        objective.faults = 0
        return self._graph(self.listed, self._boxes, self._boxes.balls(self._problem.room))

    def narrow(self, balls: Graph, relaxation: Relaxation) -> None:
        """Take seeds along the cheapest chains, and drop the spots that no better plan can use."""
        self._pairs = balls.work
        self._bounds = np.maximum(self._bounds, relaxation.bounds)
        first_box = len(balls.points) - len(self._boxes.centre)
        ways = relaxation.ways
        for k in np.roll(np.arange(len(ways)), -self._rounds * _SEEDED_WAYS)[:_SEEDED_WAYS]:
            self.seeds = all_of(self.seeds, self._seeds_along(balls, ways[k], first_box))
        alive = relaxation.rank < np.inf
        alive[balls.first : balls.first + len(self.objective.ends.point)] = True
        self.listed = self.listed.only(alive[balls.first : first_box])
        boxes = self._boxes._replace(
            forth=relaxation.forth[first_box:], back=relaxation.back[first_box:]
        )
        self._boxes = boxes.only(alive[first_box:])
        self._rank = relaxation.rank[first_box:][alive[first_box:]]

    def points(self) -> Graph:
        """Offer the seeds, the incumbent's own sites, and a point in each box."""
        tried = all_of(self.seeds, self.objective.on_the_land(self.objective.new_points))
        on_land = self._boxes.only(np.isfinite(self._boxes.price))
        listed = with_others(self.listed, tried)
        graph = self._graph(listed, on_land, on_land.points(self._problem.room))
        graph.is_sample = True
        return graph

    def refine(self, points: Graph) -> bool:
        """Split the boxes of lowest rank, if there is budget left and the region can prove it."""
        objective = self.objective
        self._rounds += 1
        self._pairs += points.work
        self._spend(self._pairs / _PAIRS_IN_ALL + objective.faults / _FAULTS_IN_ALL)
        alive = self._boxes.through < objective.cost_to_beat * SAME_COST
        too_narrow = objective.has_plan and objective.beats(self.region.bound_outside)
        if self._spent > 1 or self._rounds == objective.most_rounds or not alive.any():
            return False
        if self._has_stalled(int(alive.sum())):
            return False
        if too_narrow and self._rounds == 1:  # Save the budget for a wider region.
            return False
        boxes = self._boxes.only(alive)
        marked = self._worth_splitting(boxes, self._rank[alive])
        self._boxes = split(self.region, self._problem.room, boxes, marked)
        return True

    def _has_stalled(self, alive: int) -> bool:
        """Tell whether neither the gap is closing, nor the number of boxes that are left."""
        work = self._spent + self._rounds * _A_ROUND
        is_idle = self._patience.has_run_out(work, self.objective.gap(self._bounds))
        is_narrowing = alive < self._alive
        self._alive = alive
        return is_idle and not is_narrowing and self._rounds > _COARSE_ROUNDS

    def _spend(self, share: float) -> None:
        self._spent += share / self._problem.budget

    def _graph(self, points: Spots, boxes: Boxes, of_boxes: Spots) -> Graph:
        """Link some points and a spot for each box, but for pairs that no better plan can use."""
        unknown = np.zeros(len(points.point))
        forth = np.append(unknown, boxes.forth)
        back = np.append(unknown, boxes.back)
        bounds = CostBounds(forth, back, self.objective.cost_to_beat)
        return self.objective.graph_of(self.region, all_of(points, of_boxes), bounds)

    def _worth_splitting(self, boxes: Boxes, rank: Array) -> Array:
        """Mark the boxes of lowest rank, and of equals the largest, as far as the budget goes."""
        count = len(boxes.centre)
        budget = self._problem.budget
        # Pairs grow as the square of the boxes, and each box that is split adds three.
        affordable = count * math.sqrt(_PAIRS_A_ROUND * budget / (self._pairs + 1))
        fewest = count * _LEAST_SHARE_SPLIT + _FEWEST_SPLITS
        wanted = int(max(min(affordable - count, _BOXES_A_ROUND * budget) / 3, fewest))
        marked = np.zeros(count, bool)
        marked[np.lexsort((-boxes.radius, np.round(rank * 1e6)))[:wanted]] = True
        return marked & (boxes.radius > self._problem.rules.snap)

    def _seeds_along(self, balls: Graph, way: Array, first_box: int) -> Spots:
        """Move a point in each ball of a chain towards a real chain."""
        rules = self._problem.rules
        is_box = way >= first_box
        box = way[is_box] - first_box
        points = balls.points[way]
        points[is_box] = self._boxes.point[box]
        step = np.zeros(len(way))
        step[is_box] = 2 * self._boxes.radius[box]
        fixed = (way < balls.first) | rules.spare.holds(points)
        fixed |= np.isin(points, list(self.objective.passable))
        fixed[[0, -1]] = True
        shore = rules.land.shore if self._problem.room else None
        before = np.arange(len(way) - 1)
        moved = polished(
            self.region,
            points,
            balls.price[way],
            is_box,
            fixed,
            before,
            step,
            shore,
            _SEED_POLISH,
            self._problem.progress,
        )
        return self.objective.on_the_land(moved[is_box])
