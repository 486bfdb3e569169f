"""Propose every reading of a table's locations, and try each on the values."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...core.common.arrays import Array
from ...core.common.errors import SspError
from ...geo.notes import listing
from ..records import Location, Options
from .area import sample_of, share_inside, swapped, ungrouped
from .cells import pairs_in
from .columns import by_headers, may_be_size, named_location, names_a_place, names_of
from .companions import completed
from .numbers import parse_coordinates
from .order import ordered
from .rivals import (
    EMPTY,
    PIXELS,
    SIZES,
    UNFIT,
    Reading,
    at_home,
    decimals,
    like_pixels,
    weighed,
    winner,
)
from .words import ROLES, words_of

_WKT = r"(?i)\s*(SRID=\d+;)?(MULTI)?(POINT|POLYGON)[ ZM]*\("
_LINE_WKT = r"(?i)\s*(SRID=\d+;)?\s*(MULTI)?LINESTRING"
_POLYGON_WKT = r"(?i)\s*(SRID=\d+;)?(MULTI|CURVE|GEOMETRYCOLLECTION.*)?(POLYGON|SURFACE)[ ZM]*\("
_MANY_DIGITS = {"projected": r"-?\d{5,8}([.,]\d*)?", "degrees": r"-?\d{1,3}[.,]\d{4,}"}


def coordinates(
    table: pd.DataFrame, location: Location, crs: Any, planar: bool, notes: list[str]
) -> Array:
    """The point of each row, with NaN where a value is no number."""
    x = table.iloc[:, location.x]
    y = table.iloc[:, location.y]
    if location.in_one_cell:
        pairs = pairs_in(x)
        keep = pairs.sure | (not location.x_first)
        y = pairs["first"].where(keep, pairs["second"]).rename(x.name)
        x = pairs["second"].where(keep, pairs["first"]).rename(x.name)
    on_a_map = crs is not None and crs.is_projected
    named = location.family == "degrees"
    degrees = not planar and (named if crs is None else crs.is_geographic)
    values = parse_coordinates(x, y, degrees=degrees, on_a_map=on_a_map)
    points = np.empty(len(table), complex)
    points.real, points.imag = values
    angles = named or not (planar or (abs(points) > 400).any())
    if location.y is not None and not location.in_one_cell and angles and not on_a_map:
        points.real, points.imag = completed(table, (location.x, location.y), values, notes)
    return points


def best_reading(
    table: pd.DataFrame, options: Options, notes: list[str], *, headless: bool = False
) -> Location | None:
    """Choose a table's location columns: the ones the user named, or the clearly best."""
    headers = [str(name) for name in table.columns]
    if options.x is not None and options.y is not None:
        return named_location(headers, options.x, options.y)
    if not len(table):
        return None
    if options.polygons:
        return _shape_column(table, _LINE_WKT if options.lines else _POLYGON_WKT)
    proposed = by_headers(headers, options.projected)[:24]
    filled = [table.iloc[:, at.x].notna().to_numpy().argmax() for _, at in proposed]
    step = len(table) // 300 + 1
    sample = table.iloc[
        np.union1d(np.arange(0, len(table), step), filled).astype(int)[: len(table)]
    ]
    readings = weighed([_tried(sample, rank, location, options) for rank, location in proposed])
    sound = [reading for reading in readings if not reading.fault]
    if not sound:
        lettered = [_tried(sample, (1,), at, options) for at in _by_letters(sample)]
        taken = {r.location.x for r in readings if r.fault != EMPTY}
        unnamed = [at for at in _by_values(sample, options, headless) if at.x not in taken]
        tried = [_tried(sample, (2,), at._replace(by_values=True), options) for at in unnamed]
        readings += [r for r in tried if not r.fault or r.location.y in (None, r.location.x)]
        readings += [r for r in lettered if not r.fault or options.crs is None]
    elif options.crs is None and not options.projected and all(map(like_pixels, sound)):
        named = [at for at in _by_values(sample, options, False) if names_a_place(headers[at.x])]
        readings += [_tried(sample, (0, 2), at._replace(by_values=True), options) for at in named]
    if not readings:
        return None
    best = winner(readings, headers, options, notes)
    if best.location.by_values and best.location.y is not None:
        return ordered(sample, best.location, best.points, options, notes)
    return best.location


def _shape_column(table: pd.DataFrame, wkt: str) -> Location | None:
    """The one column of such shapes in WKT. Any coordinates beside it are only their centres."""
    found = [
        k
        for k, (_, column) in enumerate(table.items())
        if not pd.api.types.is_numeric_dtype(column)
        and column.dropna().astype(str).str.match(wkt).any()
    ]
    if len(found) > 1:
        names = listing(table.columns[found])
        raise SspError(f"Several of its columns hold polygons: {names}. Keep only one.")
    return Location(found[0], None, "either", "Its values are WKT.") if found else None


def _by_letters(sample: pd.DataFrame) -> Iterator[Location]:
    """Propose columns whose headers differ only as E from N, and whose numbers are long."""
    names = [str(name) for name in sample.columns]
    for i, name in enumerate(names):
        for east in re.finditer("[Ee]", name[:40]):
            other = name[: east.start()] + {"E": "N", "e": "n"}[east[0]] + name[east.end() :]
            if other in names:
                j = names.index(other)
                cells = sample.iloc[:, [i, j]].dropna().astype(str).stack()
                for family, form in _MANY_DIGITS.items():
                    if len(cells) and cells.str.fullmatch(form).mean() > 0.6:
                        yield Location(i, j, family, "Their headers differ as E from N.")


def _by_values(sample: pd.DataFrame, options: Options, headless: bool) -> Iterator[Location]:
    """Propose columns of WKT or of pairs; and with no header, neighbours with many digits."""
    family = "projected" if options.projected else "degrees"
    exact = []
    for k, (name, column) in enumerate(sample.items()):
        cells = column.dropna().astype(str)
        digits = r"-?\d{5,8}(\.\d*)?" if options.projected else r"\D?\d{1,3}[.,]\d{3,}.{0,4}|.*°.*"
        exact.append(len(cells) > 0 and cells.str.fullmatch(digits).mean() > 0.5)
        if headless and k and exact[k] and exact[k - 1]:
            yield Location(k, k - 1, family, "Only they hold numbers like coordinates.")
        if not len(cells) or pd.api.types.is_numeric_dtype(column):
            continue
        if cells.str.match(_WKT).mean() > 0.5:
            yield Location(k, None, "either", "Its values are WKT.")
            continue
        pairs = pairs_in(cells.iloc[:: len(cells) // 50 + 1])
        said = names_a_place(str(name))
        form = r"\d{5}$|\d{5}[.,]" if options.projected else r"[.,]\d{3}|°"
        form = r"[.,]\d|°|\d{5}" if said else form
        sound = pairs.sure | (pairs["first"].str.contains(form) & pairs.second.str.contains(form))
        if sound.mean() > (0.1 if said else 0.3):
            large = pairs["first"].str.match(r"-?\d{5,}([.,]\d+)?$").mean() > 0.3
            yield Location(k, k, "projected" if large else "degrees", "Its cells hold pairs.")


def _tried(
    sample: pd.DataFrame, rank: tuple[int, ...], location: Location, options: Options
) -> Reading:
    """Parse the sample's points from one set of columns, and record any fault that they show."""
    planar = options.projected and options.crs is None
    names = names_of(list(sample.columns), location)
    if location.y is None:
        text = sample.iloc[:, location.x].astype(object).fillna("").astype(str)
        numbers = text.str[:200].str.extract(r"^[^(]*[A-Za-z] *[( ]+(\S+) +([^\s,)]+)")
        x, y = (pd.to_numeric(numbers[k], errors="coerce").to_numpy(float) for k in (0, 1))
        points = np.array(list(map(complex, x, y)), complex)
        if np.isfinite(points).any() and text.str.match("(?i)SRID=").any():
            return Reading(rank, location, names, points)
    else:
        try:
            points = coordinates(sample, location, options.crs, planar, [])
        except SspError:  # It is raised again if this reading wins.
            return Reading(rank, location, names, np.full(len(sample), np.nan, complex), UNFIT)
    reading = Reading(rank, location, names, points)
    known = sample_of(points)
    either_way = location.by_values or location.family != "degrees"
    pixels = ROLES["pixel"] & {*words_of(names[0])} - {"image", "img"}
    if not len(known):
        return reading._replace(fault=EMPTY)
    if all(map(may_be_size, names)) and _like_sizes(known, names, options):
        return reading._replace(fault=SIZES)
    if planar:
        return reading
    if options.crs is None and pixels and like_pixels(reading):
        return reading._replace(fault=PIXELS)
    fits = _fits(known, location.family, options, either_way, location.by_values)
    return reading._replace(fault="" if fits else UNFIT)


def _like_sizes(points: Array, names: list[str], options: Options) -> bool:
    """Tell whether Länge and Breite hold sizes, by their units or by rough, unlikely values."""
    if any(re.search(r"[(\[ ](c?m|mm|km|meter)\b", name, re.IGNORECASE) for name in names):
        return bool((points.real >= 0).all())
    if options.crs is not None and not options.projected:
        return False
    positive = (points.real >= 0).all() and (points.imag >= 0).all()
    scattered = points.real.max() > 1.5 * points.real.min()
    return bool(positive and scattered and decimals(points) <= 2 and not at_home(points, names[0]))


def _fits(points: Array, family: str, options: Options, either_way: bool, unnamed: bool) -> bool:
    """Tell whether most points are plausible as degrees, or in the CRS that the user named."""

    def in_degrees(points: Array) -> float:
        return float(((abs(points.real - 90) <= 270) & (abs(points.imag) <= 90)).mean())

    if not options.projected:
        share = max(in_degrees(points), in_degrees(swapped(points)) * unnamed)
        return family != "projected" and share >= (0.9 if either_way else 0.5)
    if family == "degrees" or (in_degrees(points) > 0.9):
        return False
    forms = [points, swapped(points), ungrouped(points)]
    return max(share_inside(form, options.crs, 0.5 if unnamed else 4) for form in forms) > 0.8
