"""Where to try sites for a route, and a coarse look at what each would serve."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import NONE, Array, as_xy, bounds, distinct, kd_tree
from ..common.balls import Balls
from ..common.progress import Progress
from ..optimise.links.region import SearchRegion
from ..optimise.links.sight import sees_traveller
from ..optimise.links.spots import Spots
from ..optimise.samplers.boxes import QUARTERS, Boxes, surveyed
from .cover import Cover, matrix_of
from .road import Road, pairs_in_batches

FARTHEST_SIGHT_M = 30_000.0
"""Under terrain, the land is not searched for a mast that stands farther from the traveller."""
_FINENESS = 1 / 8
"""Marks are so far apart, as a share of the distance from which a site can serve them."""
_FEWEST_MARKS = 80
_MOST_MARKS = 35_000
_MOST_BOXES_TO_SPLIT = 300_000
_LEAST_REACH = 0.3
"""Near a rival there is little room for another site. It counts as this share of the median."""
_ON_THE_ROAD = 0.7
"""Half the diagonal of a box on the route, in the steps between marks."""


class Marks(NamedTuple):
    """Points along a route, each of which stands for the part around it."""

    point: Array
    metres: Array
    reach: Array
    """From how far a new site could serve it."""
    step: Array
    """The planar distance between the marks there, were there no ends of lines."""


def marks_along(road: Road, longest_step_m: float = np.inf) -> Marks:
    """Lay marks closer together where a site would have to stand nearer."""
    pieces = road.pieces
    middle = (pieces.a + pieces.b) / 2
    planar = abs(pieces.b - pieces.a)
    reach = road.reach(middle, road.rules.ranges.usual)
    order = reach.argsort()
    median = reach[order][planar[order].cumsum().searchsorted(planar.sum() / 2)]
    step = np.maximum(_FINENESS * np.maximum(reach, _LEAST_REACH * median), road.rules.snap)
    step = np.minimum(step, longest_step_m / road.scale_at(middle))
    count = (planar / step).sum()
    step *= count / np.clip(count, _FEWEST_MARKS, _MOST_MARKS)

    counted = np.append(0, (planar / step).cumsum())
    edges = np.interp(np.arange(0, counted[-1]), counted, np.arange(pieces.size + 1))
    edges = road.metres_to(np.union1d(edges, [*pieces.runs(pieces.line), pieces.size]))
    position = road.position_at((edges[:-1] + edges[1:]) / 2)
    points = pieces.at(position)
    reach = road.reach(points, road.rules.ranges.usual)
    return Marks(points, np.diff(edges), reach, step[pieces.piece_at(position)])


def boxes_beside(region: SearchRegion, marks: Marks, progress: Progress) -> Boxes:
    """Cover all land that could serve a mark. Farther from the route, larger boxes do as well."""
    tree = kd_tree(marks.point)
    reaches = Balls(marks.point, marks.reach + 2 * marks.step)
    low, high = bounds(marks.point)
    size = (max((high - low).real, (high - low).imag) + 2 * reaches.radius.max()) / np.sqrt(2)
    centre = np.array([(low + high) / 2])
    done = [(centre[:0], np.zeros(0))]
    while len(centre):
        progress(0.0)
        gap, mark = tree.query(as_xy(centre))
        useful = gap <= reaches.radius[mark] + size
        doubtful = np.flatnonzero(~useful & (gap <= reaches.radius.max() + size))
        useful[doubtful[distinct(reaches.meeting(Balls(centre[doubtful], size))[1])]] = True
        # So much may a ball grow, and reach no more of a straight road than one on that road does.
        spare = (gap - size).clip(0) ** 2 / (2 * reaches.radius[mark])
        step = np.maximum(marks.step[mark], _FINENESS / 2 * marks.reach[mark])
        large = (size > _ON_THE_ROAD * step + spare) & (len(centre) < _MOST_BOXES_TO_SPLIT)
        done.append((centre[useful & ~large], np.full(np.count_nonzero(useful & ~large), size)))
        centre = (centre[useful & large, None] + size * QUARTERS).ravel()
        size /= 2
    centre, radius = map(np.concatenate, zip(*done))
    return surveyed(region, 0.0, centre, radius, np.zeros(len(centre)), np.zeros(len(centre)))


def ring_around(points: Array, radius: Array) -> Array:
    """Points on two circles around each, to try in its place."""
    turns = np.exp(2j * np.pi * np.arange(12) / 12) * np.tile([1, 0.5], 6)
    return (points[:, None] + radius[:, None] * turns).ravel()


def cover_of_marks(
    road: Road,
    marks: Marks,
    spots: Spots,
    is_new: Array,
    progress: Progress,
    *,
    sight: bool = False,
    anywhere: bool = False,
) -> Cover:
    """Make a cover whose rows are the marks. A spot with a radius serves all that its ball might.

    With `anywhere`, a mark counts as served if any of the part that it stands for might be.
    """
    rules = road.rules
    ranges = np.where(spots.radius > 0, rules.ranges.usual, rules.ranges.at(spots.point))
    if sight:
        ranges = np.minimum(ranges, np.where(is_new, FARTHEST_SIGHT_M, np.inf))
    scale = road.scale_at(marks.point)
    spot_scale = rules.ground.scales(spots.point)[:, 1] if len(spots.point) else np.zeros(0)
    half = 1.001 * marks.metres / scale / 2 * anywhere + rules.snap
    to_rival = road.to_rival(marks.point) + half
    widest = np.minimum(to_rival, 1.01 * ranges.max(initial=0) / scale) + half
    found = [(NONE, NONE)]
    balls = Balls(marks.point, widest), Balls(spots.point, spots.radius)
    for mark, spot in pairs_in_batches(*balls, progress):
        gap = abs(marks.point[mark] - spots.point[spot]) - spots.radius[spot] - half[mark]
        in_range = gap * np.minimum(scale[mark], spot_scale[spot]) <= ranges[spot]
        kept = in_range & (gap <= to_rival[mark])
        if sight:
            pairs = spots.point, spot[kept], marks.point, mark[kept]
            kept[kept] = sees_traveller(rules, *pairs, progress, roughly=True)
        found.append((mark[kept].astype(np.int32), spot[kept].astype(np.int32)))
    row, column = map(np.concatenate, zip(*found))
    matrix = matrix_of(row, column, (len(marks.point), len(spots.point)))
    return Cover(matrix, marks.metres, marks.point, spots.price, is_new)


def spanning_sides(points: Array) -> tuple[Array, Array]:
    """Join points by their shortest tree, and give the two ends of each side.

    It is Prim's method, as scipy's would need the distances of all pairs in memory.
    """
    gap = abs(points - points[0])
    nearest = np.zeros(len(points), int)
    joined = np.arange(len(points)) == 0
    for _ in range(len(points) - 1):
        k = np.where(joined, np.inf, gap).argmin()
        joined[k] = True
        nearer = ~joined & (abs(points - points[k]) < gap)
        nearest[nearer] = k
        gap[nearer] = abs(points[nearer] - points[k])
    return points[nearest[1:]], points[1:]
