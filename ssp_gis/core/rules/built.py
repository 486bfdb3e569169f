"""What stands of earlier results: their sites, and the links between them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Array, as_xy, best_of_each, kd_tree
from ..common.errors import SspError
from ..common.language import option, tr
from ..common.margins import MOST_DRIFT_M
from ..common.phrases import name_column
from ..ground.diagram import Diagram
from ..ground.sites import first_at_location
from .earlier_result import SITE_LAYERS, EarlierResult
from .own import own_values
from .table import rule_named


class Built(NamedTuple):
    """One earlier result, with all that it stood on itself."""

    name: str
    crs: str | None
    points: Array
    masts: Array
    """The height of each, if it was planned under terrain; else NaN."""
    ranges: Array
    """The range of each in metres, if it has its own; else NaN."""
    names: list[str | None]
    links: Array
    """A row of two points for each."""


def built_of(result: EarlierResult) -> Built:
    """Gather the sites and the links from a result's layers."""
    points = []
    masts = []
    ranges = []
    names = []
    for layer in SITE_LAYERS:
        rows = [cells for _, cells in result.layers.get(layer, ())]
        points += [vertices[0] for vertices, _ in result.layers.get(layer, ())]
        stood = layer == "standing_sites"
        # On flat ground, a column called mast_m can only be one of the sites' own.
        masts += _column(rows, "mast_m" if stood or result.summary.get("terrain") else None)
        column = "range_m" if stood else result.summary.get("site_range_column") or ""
        ranges += list(
            own_values(rule_named("site_range"), _column(rows, column), column, result.name)
        )
        headers = rows[0] if rows else ()
        names += _column(rows, "shown_name" if "shown_name" in headers else name_column(headers))

    # A route has no path. Its links need no door, so nothing that is built later can shut them.
    own_links = ["links" if "links" in result.layers else "path"] * ("path" in result.layers)
    lines = [
        vertices if len(vertices) == 2 else vertices[::2]
        for layer in (*own_links, "standing_links")
        for vertices, _ in result.layers.get(layer, ())
    ]
    links = np.array([pair for line in lines for pair in zip(line, line[1:])], complex)
    if not points or not np.isfinite(np.append(np.array(points), links)).all():
        raise no_result(result.name)
    return Built(
        result.name,
        result.crs,
        np.array(points, complex),
        np.array(masts, float),
        np.array(ranges, float),
        [name and str(name) for name in names],
        links.reshape(-1, 2),
    )


def _column(rows: Sequence[Mapping[str, Any]], name: str | None) -> list[Any]:
    """The cells of a column, whose name may differ in case. With no such column they are None."""
    same = [
        key for key in (rows[0] if rows else ()) if name and key.lower() == name.strip().lower()
    ]
    key = name if name in same else next(iter(same), "")
    return [row.get(key or "") for row in rows]


def no_result(name: str) -> SspError:
    text = tr("{0} is not a whole corridor or tree. For {1}, give a result or its GeoPackage.")
    return SspError(text.format(name, option("built")))


class Standing(NamedTuple):
    """All the earlier results in one diagram's plane, with each site and link once."""

    points: Array
    site: Array
    """The diagram's site at each, or -1 where it has none."""
    masts: Array
    ranges: Array
    names: Array
    links: Array

    """A row for each, of two numbers among the points."""

    @property
    def names_by_point(self) -> dict[complex, str | None]:
        return dict(zip(self.points.tolist(), self.names))


def standing_in(diagram: Diagram, results: Sequence[Built]) -> Standing:
    """Carry the earlier results into a diagram's plane, and merge the sites that they share."""
    planar = [(np.zeros(0, complex), np.zeros(0), np.zeros(0), np.zeros((0, 2), int))]
    for one in results:
        if (one.crs is None) != (diagram.crs is None):
            text = tr("Only one of {0} and the sites has a CRS, so they cannot be laid together.")
            raise SspError(text.format(one.name) + " " + tr("Set that of the sites."))
        if not np.isfinite(points := diagram.project(one.points, one.crs)).all():
            raise SspError(tr("{0} lies too far from the sites. Check both.").format(one.name))
        links = kd_tree(one.points).query(as_xy(one.links.ravel()))[1].reshape(-1, 2)
        links = links + sum(len(before[0]) for before in planar)
        planar.append((points, one.masts, one.ranges, links))
    points, masts, ranges, links = map(np.concatenate, zip(*planar))
    if not len(points):
        return Standing(points, links[:, 0], masts, ranges, np.zeros(0, object), links)

    first, number = np.unique(first_at_location(points, diagram.snap), return_inverse=True)
    tallest, shortest = np.full((2, len(first)), np.nan)
    np.fmax.at(tallest, number, masts)
    np.fmin.at(shortest, number, ranges)
    names = np.full(len(first), None, object)
    for k, name in zip(number, (name for one in results for name in one.names)):
        names[k] = names[k] or name
    links = np.unique(np.sort(number[links], axis=1), axis=0) if len(links) else links
    site = _same_sites(diagram, points := points[first])
    points = np.where(site < 0, points, diagram.sites[site])
    return Standing(points, site, tallest, shortest, names, links[links[:, 0] != links[:, 1]])


def _same_sites(diagram: Diagram, points: Array) -> Array:
    """The site at each point, allowing for another datum shift or for rounded coordinates."""
    reach = max(min(MOST_DRIFT_M / diagram.ground.unit, 1e-3 * diagram.spacing), diagram.snap)
    gap, nearest = kd_tree(diagram.sites).query(as_xy(points))
    site = np.full(len(points), -1)
    closest = best_of_each(nearest, -gap)
    site[closest] = np.where(gap[closest] <= reach, nearest[closest], -1)
    return site
