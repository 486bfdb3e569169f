"""Propose every reading of a table's locations, try each on the values, and take a clear winner."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.errors import SspError
from ...geo.notes import listing
from ..records import Location, Options
from .area import sample_of, share_inside, swapped, ungrouped
from .cells import pairs_in
from .columns import as_options, by_headers, may_be_size, named_location, names_a_place, names_of
from .companions import completed
from .numbers import parse_coordinates
from .order import ordered
from .words import ROLES, words_of

_WKT = r"(?i)\s*(SRID=\d+;)?(MULTI)?(POINT|POLYGON)[ ZM]*\("
_EMPTY, _SIZES, _PIXELS = "hold no coordinates", "look like sizes", "look like pixels"
_UNFIT, _COARSE = "do not fit the CRS", "hold only whole numbers"
_MANY_DIGITS = {"projected": r"-?\d{5,8}([.,]\d*)?", "degrees": r"-?\d{1,3}[.,]\d{4,}"}
_FAULTS = ("", _COARSE, _UNFIT, _SIZES, _PIXELS, _EMPTY)


class _Reading(NamedTuple):
    rank: tuple[int, ...]
    location: Location
    points: Array
    fault: str


def coordinates(
    table: pd.DataFrame, location: Location, crs: Any, planar: bool, notes: list[str]
) -> Array:
    """The point of each row, with NaN where a value is no number."""
    x, y = table.iloc[:, location.x], table.iloc[:, location.y]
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
    """The columns that the user named, or else those that clearly suit best."""
    headers = [str(name) for name in table.columns]
    if options.x is not None and options.y is not None:
        return named_location(headers, options.x, options.y)
    if not len(table):
        return None
    proposed = by_headers(headers, options.projected)[:24]
    filled = [table.iloc[:, at.x].notna().to_numpy().argmax() for _, at in proposed]
    step = len(table) // 300 + 1
    sample = table.iloc[
        np.union1d(np.arange(0, len(table), step), filled).astype(int)[: len(table)]
    ]
    readings = [_tried(sample, rank, location, options) for rank, location in proposed]
    grids = [r.points for r in readings if (abs(r.points) > 10_000).mean() > 0.3]
    readings = [
        r._replace(fault=_SIZES) if any(r.rank[4:5]) and _unrelated(r.points, grids) else r
        for r in readings
    ]
    most = max((len(sample_of(r.points)) for r in readings if not r.fault), default=0)
    readings = [r for r in readings if r.fault or len(sample_of(r.points)) > most / 15]
    if all(reading.fault for reading in readings):
        taken = {r.location.x for r in readings if r.fault != _EMPTY}
        unnamed = [at for at in _by_values(sample, options, headless) if at.x not in taken]
        tried = [_tried(sample, (2,), at._replace(by_values=True), options) for at in unnamed]
        readings += [r for r in tried if not r.fault or r.location.y in (None, r.location.x)]
        lettered = [_tried(sample, (1,), at, options) for at in _by_letters(sample)]
        readings += [r for r in lettered if not r.fault or options.crs is None]
    elif options.crs is None and all(map(_like_pixels, (r for r in readings if not r.fault))):
        named = [at for at in _by_values(sample, options, False) if names_a_place(headers[at.x])]
        readings += [_tried(sample, (0, 2), at._replace(by_values=True), options) for at in named]
    if not readings:
        return None
    best = min(readings, key=lambda reading: _FAULTS.index(reading.fault))
    names = names_of(headers, best.location)
    if best.fault in (_SIZES, _PIXELS):
        raise SspError(
            f"The columns {' and '.join(names)} {best.fault}, not like places on Earth. Name the "
            f"coordinates with --x and --y, from: {listing(headers, 20)}."
        )
    rivals = [r for r in readings if r is best or _contests(r, best)]
    if len(rivals) > 1:
        raise _several(headers, [reading.location for reading in rivals])
    location = best.location
    if location.by_values and location.y is not None:
        location = ordered(sample, location, best.points, options, notes)
    passed = [
        f"Passed over {' and '.join(names_of(headers, r.location))}, which {r.fault}."
        for r in readings[: [r is best for r in readings].index(True)]
        if r.fault != _EMPTY
    ][:3]
    if passed:
        notes.append(f"The locations were read from {' and '.join(names)}. {' '.join(passed)}")
    fit = [] if best.fault or location.y is None else ["The values fit."]
    return location._replace(why=" ".join([location.why, *fit, *passed]))


def _several(headers: list[str], found: list[Location]) -> SspError:
    names = [names_of(headers, location) for location in found]
    choices = [as_options(*pair) if len(pair) == 2 else f"the WKT in {pair[0]}" for pair in names]
    return SspError(
        f"It has several sets of coordinates. Choose with --x and --y: {'; or '.join(choices[:6])}."
    )


def _contests(other: _Reading, best: _Reading) -> bool:
    """Whether a reading is as likely as the best one, and puts the sites elsewhere."""
    if other.fault != best.fault or other.fault == _EMPTY:
        return False
    apart = abs(other.points - best.points)
    if other.location.by_values and not best.location.by_values:  # Its order is not yet known.
        apart = np.minimum(apart, abs(swapped(other.points) - best.points))
    apart = apart[np.isfinite(apart)]
    if other.rank == best.rank:
        return not len(apart) or bool(np.quantile(apart, 0.9) > 1e-3)
    # Plain x and y outrank a latitude with other words, but not if that is on another continent.
    vague = best.location.family == "either" and other.location.family == "degrees"
    vague = vague or any(best.rank[4:5])  # So do Länge and Breite.
    both = best.location.y is not None and not best.fault and not best.rank[0] + other.rank[0]
    if _rough(other.points) and not _rough(best.points):  # Counts, offsets and the like.
        return False
    far = 1 if any(best.rank[4:5]) and _rough(best.points) else 10
    return vague and both and bool(len(apart) and np.median(apart) > far)


def _rough(points: Array) -> bool:
    known = sample_of(points)
    return bool(len(known) and np.isclose(known, known.round(2), 0, 1e-9).mean() > 0.9)


def _like_pixels(reading: _Reading) -> bool:
    positive = not (reading.points.real < 0).any()
    return reading.location.family == "either" and positive and _rough(reading.points)


def _by_letters(sample: pd.DataFrame) -> Iterator[Location]:
    """Headers that differ only as E from N, as in UTM_E, over numbers with many digits."""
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
    """Columns of WKT or of pairs; and with no header to go by, neighbours with many digits."""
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
) -> _Reading:
    planar = options.projected and options.crs is None
    if location.y is None:
        text = sample.iloc[:, location.x].astype(object).fillna("").astype(str)
        numbers = text.str[:200].str.extract(r"^[^(]*[A-Za-z] *[( ]+(\S+) +([^\s,)]+)")
        x, y = (pd.to_numeric(numbers[k], errors="coerce").to_numpy(float) for k in (0, 1))
        points = np.array(list(map(complex, x, y)), complex)
        if np.isfinite(points).any() and text.str.match("(?i)SRID=").any():
            return _Reading(rank, location, points, "")
    else:
        try:
            points = coordinates(sample, location, options.crs, planar, [])
        except SspError:  # It is raised again if this reading is the only one.
            return _Reading(rank, location, np.full(len(sample), np.nan, complex), _UNFIT)
    headers = names_of(list(sample.columns), location)
    known, either_way = sample_of(points), location.by_values or location.family != "degrees"
    if not len(known):
        fault = _EMPTY
    elif all(map(may_be_size, headers)) and _like_sizes(known, headers):
        fault = _SIZES
    elif planar:
        fault = ""
    elif options.crs is None and ROLES["pixel"] & {*words_of(headers[0])} - {"image", "img"}:
        fault = _PIXELS
    elif not _fits(known, location.family, options, either_way, location.by_values):
        fault = _UNFIT
    else:
        coarse = not options.projected and len(known) > 1 and (known == known.round()).all()
        fault = _COARSE if coarse and location.family == "either" and location.y is not None else ""
    return _Reading(rank, location, points, fault)


def _like_sizes(points: Array, headers: list[str]) -> bool:
    """Länge and Breite in metres; or positive, rough, and not where such languages are spoken."""
    if any(re.search(r"[(\[ ](c?m|mm|km|meter)\b", header, re.IGNORECASE) for header in headers):
        return bool((points.real >= 0).all())
    at_home = (points.imag > 12) & (points.imag < 72) & (points.real < 64)
    at_home &= (points.imag > 34) | (not headers[0].isascii() and ord(max(headers[0])) > 0x590)
    positive = (points.real >= 0).all() and (points.imag >= 0).all()
    return bool(_rough(points) and positive and at_home.mean() < 0.8)


def _unrelated(points: Array, grids: list[Array]) -> bool:
    """Whether the rows have projected coordinates, and these fail to vary with them."""
    ties = []
    for grid in grids:
        both = np.isfinite(points + grid) & (points != 0) & (grid != 0)
        axes = pd.DataFrame([p[both] for p in (points.real, points.imag, grid.real, grid.imag)])
        ties.append(axes.T.corr("spearman").abs().iloc[:2, 2:].max(axis=1).min(skipna=False))
    return bool(ties) and all(tie < 0.7 for tie in ties) and not (points.real < 0).any()


def _fits(points: Array, family: str, options: Options, either_way: bool, unnamed: bool) -> bool:
    def in_degrees(points: Array) -> float:
        return float(((abs(points.real - 90) <= 270) & (abs(points.imag) <= 90)).mean())

    if not options.projected:
        share = max(in_degrees(points), in_degrees(swapped(points)) * unnamed)
        return family != "projected" and share >= (0.9 if either_way else 0.5)
    if family == "degrees" or (in_degrees(points) > 0.9):
        return False
    forms = [points, swapped(points), ungrouped(points)]
    return max(share_inside(form, options.crs, 0.5 if unnamed else 4) for form in forms) > 0.8
