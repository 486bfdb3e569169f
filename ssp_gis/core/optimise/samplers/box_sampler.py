"""What the searches over boxes share: their budget, the boxes to split, and points to try."""

from __future__ import annotations

import math

import numpy as np

from ...common.arrays import Array
from ..graph import Graph
from ..objective import Best
from ..polish import polished
from ..spots import Spots
from .boxes import Boxes

# The budget of a proof, which comes to some seconds. `Problem.budget` scales it.
FIRST_BOXES = 150_000
ROUNDS = 24
_BOXES_A_ROUND = 30_000
_BOXES_IN_ALL = 250_000
_PAIRS_A_ROUND = 1_500_000
_PAIRS_IN_ALL = 12_000_000
_FAULTS_IN_ALL = 400
_FEWEST_SPLITS = 8
_LEAST_SHARE_SPLIT = 1 / 20
"""So that every round makes some headway, whatever it costs."""
_SEED_POLISH = 10
"""Rounds of moving the points of the balls' cheapest way. They need only come near a chain."""


def share_spent(best: Best, n_boxes: float) -> float:
    """How much of the budget went on a round with so many boxes."""
    work = n_boxes / _BOXES_IN_ALL + best.pairs / _PAIRS_IN_ALL + best.faults / _FAULTS_IN_ALL
    return work / best.problem.budget


def worth_splitting(best: Best, boxes: Boxes, rank: Array) -> Array:
    """Mark those of lowest `rank`, and of equals the largest, as far as the budget goes."""
    count = len(boxes.centre)
    effort = best.problem.budget
    # Pairs grow as the square of the boxes, and each box that is split adds three.
    affordable = count * math.sqrt(_PAIRS_A_ROUND * effort / (best.pairs + 1))
    fewest = count * _LEAST_SHARE_SPLIT + _FEWEST_SPLITS
    wanted = int(max(min(affordable - count, _BOXES_A_ROUND * effort) / 3, fewest))
    marked = np.zeros(count, bool)
    marked[np.lexsort((-boxes.radius, np.round(rank * 1e6)))[:wanted]] = True
    return marked & (boxes.radius > best.problem.rules.snap)


def seeds_along(best: Best, graph: Graph, way: Array, boxes: Boxes) -> Spots:
    """Move a point in each ball of a way towards a real chain. The balls are the last spots."""
    first_box = len(graph.points) - len(boxes.centre)
    rules = best.problem.rules
    if not (is_box := way >= first_box).any():
        return best.ends.only(np.zeros(0, int))
    box = way[is_box] - first_box
    points = graph.points[way]
    step = np.zeros(len(way))
    points[is_box] = boxes.point[box]
    step[is_box] = 2 * boxes.radius[box]
    fixed = (way < graph.first) | np.isin(points, list(best.passable)) | rules.spare.holds(points)
    fixed[[0, -1]] = True
    shore = rules.land.shore if best.problem.room else None
    before = np.arange(len(way) - 1)
    price = graph.price[way]
    moved = polished(graph.region, points, price, is_box, fixed, before, step, shore, _SEED_POLISH)
    return best.on_the_land(moved[is_box])
