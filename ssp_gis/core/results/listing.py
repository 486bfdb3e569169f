"""A result as a list of steps: for the crew, the panel and the report."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Array, as_xy
from ..common.phrases import Identity
from ..earth.projection import Ground
from ..routes.stretches import Stretches, middle_of
from ..wave.chain import Layout
from .kinds import kind_of
from .steps import Step, Stretch
from .words import tolerance_caveat


class Drawing(NamedTuple):
    """A result in its plane, fresh or from a file."""

    layout: Layout
    ways: Sequence[Array]
    """The lines of its path: one for each route, or for each link of a tree."""
    roles: Array
    of_sites: Mapping[str, Array]
    of_links: Mapping[str, Array]
    """These two hold columns, under the names of a step's fields."""


def steps_of(
    plan: Drawing, named: Sequence[Identity], ground: Ground, figures: Mapping[str, Any]
) -> list[Step]:
    """List a step for each site, given its name and id. A backup's end closes both routes."""
    points = plan.layout.points
    lonlat = ground.lonlat(points)
    of_links = {"distance_m": ground.metres(*plan.layout.link_ends), **plan.of_links}
    columns = {
        "lon": lonlat.real,
        "lat": lonlat.imag,
        "x": points.real,
        "y": points.imag,
        **{name: _by_head(values, len(points)) for name, values in of_links.items()},
        **plan.of_sites,
        **_numbering(plan.layout, figures),
    }
    if "clearance_m" in columns:  # Never rounded up.
        columns["clearance_m"] = np.floor(100 * columns["clearance_m"] + 1e-6) / 100
    lists = {
        name: (values.round(_DECIMALS[name]) if name in _DECIMALS else values).tolist()
        for name, values in columns.items()
    }
    tolerance = figures["tolerance_m"] and math.floor(1e3 * figures["tolerance_m"]) / 1e3
    caveat = tolerance_caveat(figures)
    steps = []
    ways = _ways_by_step(plan, ground, figures)
    for k, ((name, key, is_own), role) in enumerate(zip(named, plan.roles)):
        own: Any = {field: None if x[k] != x[k] else x[k] for field, x in lists.items()}
        own["tolerance_m"] = tolerance if role == "inserted" else None
        own["tolerance_note"] = caveat if role == "inserted" else None
        own["way"] = ways.get(k, ())
        steps.append(Step(role=role, name=name, id=key, has_own_id=is_own, **own))
    return steps


def _by_head(of_links: Array, n_sites: int) -> Array:
    """Give each site the value of the link that leads to it. A route's sites may have none."""
    return np.append(np.full(n_sites - len(of_links), np.nan), of_links)


def listed_stretches(stretches: Stretches | None, ground: Ground) -> list[Stretch]:
    """List the stretches that are served, in order, and then the gaps, the longest first."""
    if stretches is None:
        return []
    rows: list[tuple[int | None, float, complex]] = [
        (int(site), float(metres), middle_of(line))
        for line, site, metres in zip(*stretches)
        if site >= 0
    ]
    rows += [(None, *gap) for gap in stretches.gaps()]
    lonlat = ground.lonlat(np.array([row[2] for row in rows], complex)).tolist()
    return [
        Stretch(site, metres, at.real, at.imag, *((z.real, z.imag) if z == z else (None, None)))
        for (site, metres, at), z in zip(rows, lonlat)
    ]


_DECIMALS = {
    "served_m": 2,
    **dict.fromkeys(("lon", "lat"), 8),
    "distance_m": 2,
    "door_m": 3,
}


def _numbering(layout: Layout, figures: Mapping[str, Any]) -> dict[str, Array]:
    """The fields that place each step: its number, and its route or the node that it hangs from."""
    if not kind_of(figures).is_chain:
        parents = np.array([None] * (len(layout.points) - layout.n_links) + layout.tail.tolist())
        return {"number": np.arange(len(layout.points)), "from_node": parents}
    return {"number": layout.steps, **({"route": layout.site_routes} if figures["backup"] else {})}


def _ways_by_step(plan: Drawing, ground: Ground, figures: Mapping[str, Any]) -> dict[int, Any]:
    """Map each step at which a line of the path ends to that line, in WGS 84."""
    if ground.crs is None or not plan.ways:
        return {}
    is_chain = kind_of(figures).is_chain
    ends = np.flatnonzero(plan.roles == "end") if is_chain else plan.layout.head
    lonlat = as_xy(ground.lonlat(np.concatenate(plan.ways))).round(8)
    lines = np.split(lonlat, np.cumsum([len(way) for way in plan.ways]))
    return {step: line.tolist() for step, line in zip(ends.tolist(), lines)}
