"""Carry the rules into a diagram's plane, once for any number of questions."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..common.arrays import Array, in_box, run_starts
from ..common.language import tr
from ..common.progress import Progress, part, silent
from ..earth.antimeridian import the_short_way
from ..earth.round_trip import check_sample
from ..ground.diagram import Diagram
from ..ground.sites import first_at_location
from ..terrain.doubts import refuse_heights_above_sea
from ..terrain.surface import Surface
from .built import Standing, standing_in
from .given import GivenRules, Zones
from .land import Land, allowed_land
from .own import ByPlace, nowhere
from .parcels import Box, Parcels, all_parcels, box_region, parcels_of, planar_parcels
from .planar import AS_GOOD_AS_ENDLESS, PlanarRules, reach_of
from .prices import Prices

_RADIO_MHZ = 30, 300_000
"""Links that need a line of sight use these bands. Other values are likely GHz or Hz."""


def planar_rules(
    diagram: Diagram, given: GivenRules, progress: Progress = silent, surface: Surface | None = None
) -> PlanarRules:
    """Project the rules' layers and read their columns. `surface` is that of their terrain."""
    notes = list(surface.notes if surface else ())
    if (mhz := given.frequency_mhz) and not _RADIO_MHZ[0] <= mhz <= _RADIO_MHZ[1]:
        notes.append(_odd_frequency(mhz))

    no_build = _parcels(diagram, given.no_build, 0, notes, part(progress, 0, 0.2))
    within = _parcels(
        diagram, given.build_within, given.build_cost, notes, part(progress, 0.2, 0.6)
    )
    if not (given.build_within or given.candidates) and float(given.build_cost) < np.inf:
        within = parcels_of(box_region(*_surroundings(diagram)), float(given.build_cost))
    barred = Land(diagram.toolkit, no_build).shore
    land = allowed_land(diagram.toolkit, within, barred, part(progress, 0.6, 0.8))
    candidates, price, row = _usable_candidates(diagram, given, barred, surface, notes)
    progress(1.0)

    site_price, row_of_site = _best_rows(diagram, given)
    standing = standing_in(diagram, given.built)
    if given.built and not diagram.area.covers(standing.points).any():
        notes.append(_elsewhere(tr("what is built")))
    points = np.append(diagram.sites[: len(row_of_site)], candidates)
    masts, ranges = (
        _own_values(given, rule, points, row_of_site, row, diagram)
        for rule in ("site_height", "site_range")
    )
    if surface is not None and given.site_height:
        _check_masts(given.site_height, masts, surface)
    return PlanarRules(
        given=given,
        ground=diagram.ground,
        snap=diagram.snap,
        notes=tuple(notes),
        surface=surface,
        build_within=within if given.build_within else None,
        no_build=no_build,
        barred=barred,
        land=land,
        candidates=candidates,
        price=price,
        row=row,
        site_price=site_price,
        row_of_site=row_of_site,
        masts=_or_as_built(masts, standing, standing.masts, diagram.snap),
        ranges=_or_as_built(ranges, standing, standing.ranges, diagram.snap),
        standing=standing,
    )


def _parcels(
    diagram: Diagram,
    layers: Sequence[Zones],
    price: float | str,
    notes: list[str],
    progress: Progress,
) -> Parcels:
    """Gather the usable polygons of one rule's layers."""
    found = []
    for k, layer in enumerate(layers):
        polygons, of_sides = the_short_way(diagram.toolkit, layer.polygons, layer.name)
        prices = _per_row(layer.prices, price, len(polygons.shapes))
        share = part(progress, k / len(layers), (k + 1) / len(layers))
        found.append(planar_parcels(diagram, polygons, prices, _surroundings(diagram), share))
        notes += of_sides
        if (prices < np.inf).any() and not found[-1].meet(_box_of(diagram)):
            notes.append(_elsewhere(layer.name))
    return all_parcels(found)


def _usable_candidates(
    diagram: Diagram, given: GivenRules, barred: Land, surface: Surface | None, notes: list[str]
) -> tuple[Array, Array, Array]:
    """Keep those that have a price, are near the area and are not forbidden, with their rows."""
    layers = [(np.zeros(0, complex), np.zeros(0), np.zeros(0, bool))]
    for layer in given.candidates:
        points = diagram.project(layer.points, layer.crs)
        with np.errstate(invalid="ignore"):
            near = in_box(points, *_box_of(diagram))
        if len(points) and not near.any():
            notes.append(_elsewhere(layer.name))
        check_sample(diagram.ground, layer.points[near], layer.crs, points[near])
        layers.append((points, _per_row(layer.prices, given.build_cost, len(points)), near))
    points, price, near = map(np.concatenate, zip(*layers))

    row = np.flatnonzero(near & (price < np.inf))
    if surface is not None:
        row = row[~surface.is_water(points[row])]
    if barred.parcels.parts:
        row = row[np.isinf(barred.price_at(points[row]))]
        row = row[barred.distance(points[row], diagram.snap) >= diagram.snap]
    if (given.site_height or given.site_range) and len(row):
        # One location has one height and one range: those of its cheapest row.
        row = row[np.argsort(price[row], kind="stable")]
        row = np.sort(row[first_at_location(points[row], diagram.snap) == np.arange(len(row))])
    return points[row], price[row], row


def _usual(given: GivenRules, rule: str) -> float:
    """The height or the range of a site that has none of its own."""
    return float(given.mast_height) if rule == "site_height" else reach_of(given, "max_range")


def _best_rows(diagram: Diagram, given: GivenRules) -> tuple[Array, Array]:
    """Choose among the rows at each site: its price, and that row."""
    prices = _per_row(given.site_prices, given.secure_cost, len(diagram.site_of_row))
    rows = diagram.row_of_site
    if len(prices) > len(rows) and (given.site_prices is not None or given.own):
        largest_first = [
            -np.where(np.isnan(given.own[rule]), _usual(given, rule), given.own[rule])
            for rule in ("site_range", "site_height")
            if rule in given.own
        ]
        order = np.lexsort((*largest_first, prices, diagram.site_of_row))
        rows = order[run_starts(diagram.site_of_row[order])]
    return prices[rows], rows


def _own_values(
    given: GivenRules,
    rule: str,
    points: Array,
    site_rows: Array,
    candidate_rows: Array,
    diagram: Diagram,
) -> ByPlace:
    """Place a column at the `points` of the sites and the candidates. A site's value goes first."""
    if not getattr(given, rule):
        return nowhere(_usual(given, rule))
    of_sites = given.own.get(rule, np.full(len(diagram.site_of_row), np.nan))
    listed = [x.own.get(rule, np.full(len(x.points), np.nan)) for x in given.candidates]
    values = np.append(of_sites[site_rows], np.concatenate([np.zeros(0), *listed])[candidate_rows])
    first = (first_at_location(points, diagram.snap) == np.arange(len(points))) & ~np.isnan(values)
    if rule == "site_range":
        values[values >= AS_GOOD_AS_ENDLESS] = np.inf
    return ByPlace(points[first], values[first], _usual(given, rule), diagram.snap)


def _or_as_built(own: ByPlace, standing: Standing, as_built: Array, snap: float) -> ByPlace:
    """Let a site that is built keep its height or range, unless today's sites give it another."""
    known = ~np.isnan(as_built) & ~((standing.site >= 0) & own.holds(standing.points))
    if not known.any():
        return own
    built = ByPlace(standing.points[known], as_built[known], 0.0, snap)
    other = ~built.holds(own.points)
    points = np.append(built.points, own.points[other])
    return ByPlace(points, np.append(built.values, own.values[other]), own.usual, snap)


def _box_of(diagram: Diagram) -> Box:
    return diagram.area.low, diagram.area.high


def _surroundings(diagram: Diagram) -> Box:
    """The study area's bounding box, with a margin."""
    margin = 0.05 * diagram.area.extent * (1 + 1j)
    return diagram.area.low - margin, diagram.area.high + margin


def _elsewhere(layer: str) -> str:
    return tr(
        "All that is usable of {0} lies outside the study area. Check its CRS, and that its x "
        "and y are not swapped."
    ).format(layer)


def _odd_frequency(mhz: float) -> str:
    return tr(
        "A frequency of {0:g} MHz is unusual for a radio link. It is in MHz: for 2.4 GHz, give "
        "2400."
    ).format(mhz)


def _per_row(prices: Prices | None, price: float | str, rows: int) -> Array:
    return np.full(rows, float(price) if rows else 0.0) if prices is None else prices.values


def _check_masts(column: str, masts: ByPlace, surface: Surface) -> None:
    """Raise if these are heights above the sea. An even sample and the tallest few will tell."""
    on_raster = np.flatnonzero(surface.covers(cells := surface.cells_at(masts.points)))
    order = on_raster[masts.values[on_raster].argsort()]
    sample = np.union1d(order[:: len(order) // 50 + 1], order[-5:])
    refuse_heights_above_sea(column, masts.values[sample], surface.heights(cells[sample]))
