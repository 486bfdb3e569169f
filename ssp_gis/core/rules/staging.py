"""The diagram of one question, where the rules change which sites stand in it.

A site that is switched off is a *spare*: it has no cell, and the search takes it as it takes a
candidate, at its price to secure. The area and the guards stay those of all the sites.

The sites of earlier results are *standing*: they join the diagram, and cost nothing.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..common.arrays import Array
from ..ground.diagram import Diagram
from .own import ByPlace
from .planar import PlanarRules


def staged(diagram: Diagram, rules: PlanarRules, stops: Array) -> tuple[Diagram, PlanarRules]:
    """The sites at the points `stops` stay on. With no such rule, nothing is changed."""
    if rules.given.switch_off:
        diagram, rules = _switched_off(diagram, rules, stops)
    if rules.given.built:
        diagram, rules = _with_standing(diagram, rules)
    if not len(diagram.sites):  # A diagram needs a site, and the first stop will be one anyway.
        diagram = diagram.with_sites(stops[:1])
    return diagram, rules


def _switched_off(
    diagram: Diagram, rules: PlanarRules, stops: Array
) -> tuple[Diagram, PlanarRules]:
    """Take the sites that are off out of the diagram, and list them as spares."""
    count = len(diagram.row_of_site)
    off = np.ones(count, bool)
    if (marks := rules.given.own.get("switch_off")) is not None:
        off[diagram.site_of_row[marks != 1]] = False  # One row that stays on keeps the cell.
    off &= ~_among(diagram.sites[:count], rules.standing.points, diagram.snap)
    woken = off & _among(diagram.sites[:count], stops, diagram.snap)
    off &= ~woken
    kept = np.flatnonzero(~off)
    price = rules.prices(diagram)[:count]
    spare = np.flatnonzero(off & (price < np.inf))
    dimmed = replace(
        rules,
        site_price=rules.site_price[kept],
        row_of_site=rules.row_of_site[kept],
        spare=ByPlace(diagram.sites[spare], price[spare], np.inf, diagram.snap),
        spare_rows=rules.row_of_site[spare],
        woken=diagram.sites[:count][woken],
    )
    return diagram.with_only(kept), dimmed


def _with_standing(diagram: Diagram, rules: PlanarRules) -> tuple[Diagram, PlanarRules]:
    """Add the sites of earlier results to the diagram, at no price."""
    points = rules.standing.points
    missing = points[~_among(points, diagram.sites, diagram.snap)]
    stage = diagram.with_sites(missing, diagram.area.covers(missing))
    stands = _among(stage.sites, points, diagram.snap)
    return stage, rules.repriced(np.where(stands, 0.0, rules.prices(stage)))


def _among(points: Array, others: Array, snap: float) -> Array:
    """Mark the points at which one of the others stands."""
    return ByPlace(others, others.real, 0.0, snap).holds(points)
