"""A verified corridor in the terms of the user: rows, via sites and metres."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Callable, NamedTuple

import numpy as np

from ..common.arrays import NONE, Array
from ..common.language import tr
from ..common.phrases import Identity
from ..ground.diagram import Diagram, Place
from ..ground.margin import in_margin
from ..rules.planar import PlanarRules
from ..wave.chain import Layout
from ..wave.solution import Solution

Warn = Callable[[str], object]

_FEWEST_WITH_AN_EDGE = 20
"""Fewer sites have no inside to speak of."""


class Plan(NamedTuple):
    """A verified corridor, with what is needed to report it."""

    solution: Solution
    rows: Array
    """The row of each step's site, or -1 for a new one."""
    pinned: Array
    """Marks the steps that the user chose by `via`."""
    tolerance_m: float | None
    required_m: float
    fewest_hops: int
    """The hops when no tolerance is demanded."""
    n_via: int
    rules: PlanarRules | None = None
    unruled_hops: int | None = None
    """With no rules and no tolerance."""
    fates: Array = NONE
    """What became of each link that was built already."""
    places: Mapping[complex, Identity] = {}
    """By their points, what the user called the places to join and the via sites."""


def fewest_metres(diagram: Diagram, solution: Solution) -> float:
    """The least ground length of a planar unit at any new site."""
    layout = solution.route.layout
    return float(diagram.ground.scales(layout.points[layout.movable])[:, 1].min())


def tolerance_of(diagram: Diagram, solution: Solution) -> float:
    """Infinite where none is stated: if nothing is built, for a route, and under terrain."""
    layout = solution.route.layout
    if not (layout.movable.any() and layout.terminal.any()) or solution.route.profiles is not None:
        return math.inf
    return solution.room * fewest_metres(diagram, solution)


def plan_of(
    diagram: Diagram,
    solution: Solution,
    places: Sequence[Place],
    required: float,
    fewest: int,
    warn: Warn,
    rules: PlanarRules | None = None,
) -> Plan:
    """Tie a corridor to the rows of its sites. `fewest` is its hops with no tolerance."""
    chain = solution.route.chain
    rows = _rows(diagram, solution.route.layout, warn, rules)
    steps = np.cumsum([0, *(leg.chain.hops for leg in solution.legs)])
    for step, place in reversed(list(zip(steps, places))):
        if place.row >= 0:  # Of several rows at one site, report the one that was named.
            rows[step] = place.row
    rows[-1] = rows[steps[-1]]  # A backup has the end twice.
    pinned = np.zeros(len(rows), bool)
    # A via site is marked where it is listed: at its first visit, or as an end.
    listed = np.flatnonzero(~solution.route.layout.repeats)
    for step in steps[1:-1]:
        own = listed[(solution.route.layout.points[listed] == chain.points[step]).argmax()]
        pinned[own] = True
        rows[own] = rows[step]
    if solution.baseline is not None and solution.baseline.layout.movable.any():
        solution = solution._replace(baseline=None)  # It would have to build a via site.
    if solution.detour:
        warn(
            tr(
                "The legs get in each other's way, so the corridor has {0} more hops than "
                "they have on their own, and may not be the shortest. Try moving a via "
                "site."
            ).format(solution.detour)
        )
    tolerance = tolerance_of(diagram, solution)
    reported = None if math.isinf(tolerance) else tolerance
    return Plan(
        solution,
        rows,
        pinned,
        reported,
        float(required),
        min(fewest, chain.hops),
        len(places) - 2,
        rules,
        min(fewest, chain.hops),
        places={chain.points[step]: place.identity for step, place in zip(steps, places)},
    )


def tree_plan(
    diagram: Diagram,
    solution: Solution,
    named: Mapping[complex, Place],
    required: float,
    warn: Warn,
    rules: PlanarRules | None,
) -> Plan:
    """`named` gives the place that the user chose at each terminal."""
    tree = solution.route.layout
    tolerance = tolerance_of(diagram, solution)
    chosen = np.array([named.get(point, Place()).row for point in tree.points.tolist()])
    rows = np.where(chosen < 0, _rows(diagram, tree, warn, rules), chosen)
    reported = None if math.isinf(tolerance) else tolerance
    plan = Plan(solution, rows, np.zeros(len(rows), bool), reported, float(required), 0, 0, rules)
    return plan._replace(places={point: place.identity for point, place in named.items()})


def _rows(diagram: Diagram, layout: Layout, warn: Warn, rules: PlanarRules | None) -> Array:
    """Check the way back to the user's coordinates, and find each site's row there."""
    diagram.confirm(layout.points, layout.site)
    if note := diagram.ground.distortion(layout.points):
        warn(note)
    if layout.terminal.any():  # A route builds where its lines run.
        _note_margin(diagram, layout, warn, rules)
    known = (layout.site >= 0) & (layout.site < len(diagram.row_of_site))
    rows = np.full(len(known), -1)
    rows[known] = (rules or diagram).row_of_site[layout.site[known]]
    if rules is not None:
        spare = rules.spare.find(layout.points)
        rows[spare >= 0] = rules.spare_rows[spare[spare >= 0]]
    return rows


def _note_margin(diagram: Diagram, layout: Layout, warn: Warn, rules: PlanarRules | None) -> None:
    """Say so if the plan builds beyond the sites, and the user has not said where the land is."""
    chose_land = rules is not None and (rules.given.build_within or rules.given.candidates)
    if chose_land or not diagram.area.padding or len(diagram.sites) < _FEWEST_WITH_AN_EDGE:
        return
    new = np.unique(layout.points[layout.movable])
    if (beyond := int(in_margin(diagram.sites, new, diagram.spacing).sum())) > 1:
        note = tr(
            "{0:,} of the {1:,} new sites stand in the empty margin beyond the edge of the data. "
            "The plan gains by having no neighbours there, though the file may merely lack them. "
            "Add the sites of the neighbouring ground, or give the region's boundary as the study "
            "area."
        )
        warn(note.format(beyond, len(new)))


def note_cut_baseline(solution: Solution, warn: Warn) -> None:
    """Name the cause if there is no baseline, where the rules cannot be it."""
    if solution.baseline is None:
        warn(
            tr(
                "The boundary of the study area cuts every route over existing sites: where it "
                "runs close, it takes the ground between their cells. Widen the area there to "
                "compare the plan with one."
            )
        )
