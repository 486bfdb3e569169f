"""Rows that are in other UTM zones than their table's CRS."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.errors import SspError
from ...geo.notes import listing
from ...geo.toolkit import GeoToolkit
from .area import sample_of
from .words import ROLES, having, words_of

_ZONE = re.compile(r"(?:.*(?:UTM|MGA|ZON[EA]?)[ _-]*)?(\d\d?)(?:\.0)? ?([C-X]?)[A-Z]{0,4}")
_CODE = re.compile(r"(?:EPSG:)?(\d{4,5})(?:\.0)?")


def in_one_zone(points: Array, table: pd.DataFrame, crs: Any, notes: list[str]) -> Array:
    """Move each row from the zone that a column gives it to that of `crs`."""
    target = GeoToolkit().describe(crs.to_wkt()).proj if crs.is_projected else ""
    if not (own := _zone_of(target)):
        return _by_prefix(points, target, crs.name, notes)
    known = sample_of(points)
    seam = _at_a_seam(known, own, target)
    one_town = len(known) > 0 and abs(known - known.mean()).max() < 50_000
    for name, column in table.items():
        words = set(words_of(str(name)))
        if not (seam or words & having("zone", "utm")) or column.nunique() > 200:
            continue
        codes, labels = pd.factorize(column)
        zones = np.array([*_zones([str(v).strip().upper() for v in labels], own < 0), 0])[codes]
        found = np.unique(zones[zones != 0])
        if (zones != 0).sum() <= (codes >= 0).sum() / 2:
            continue
        # A bare "zone" may be one of fares or of planning, and those count from 1.
        low, high = abs(found).min(), abs(found).max()
        near = low > 3 and low - 1 <= abs(own) <= high + 1 and high - low <= 12
        bare = words <= having("zone", "utm", "numbered", "place", "filler")
        said = (bare or near or words & ROLES["zone"]) if words & ROLES["utm"] else (bare and near)
        splits = seam and len(found) == 2 and high - low == 1 and _splits(points, zones == found[0])
        if not (said or (near and splits)) or (one_town and len(found) > 1):
            continue
        if (found != own).any():
            zones = np.where(zones == 0, found[0] * (len(found) == 1), zones)
            points = np.where(zones == 0, np.nan, points)
            for zone in found[found != own].tolist():
                source = f"zone={abs(zone)}{' +south' * (zone < 0)}"
                rows = (zones == zone) & (points != 0)
                points[rows] = _moved(points[rows], source, target)
            notes.append(
                f"The column {name} gives the rows' UTM zones ({listing(abs(found))}), and they "
                f"were converted to {crs.name}."
            )
        return points
    if seam:
        notes.append(
            "The rows may come from two UTM zones: they lie at both edges of this one. If so, "
            "add a column utm_zone that gives each row's."
        )
    return points


def _splits(points: Array, marked: Array) -> bool:
    """Whether the marked rows are just those on one side of the central meridian."""
    same = (marked == (points.real < 5e5))[np.isfinite(points) & (points != 0)]
    return bool(same.all() or not same.any())


def _by_prefix(points: Array, target: str, name: str, notes: list[str]) -> Array:
    """In Gauss-Krüger grids and their like, an easting's millions are the number of its zone."""
    match = re.search(r"tmerc .*lon_0=(\d+) .*x_0=(\d+)500000 ", target)
    meridian, own = map(int, match.groups()) if match else (-1, 0)
    width = {3 * own: 3, 6 * own - 3: 6, 6 * own - 183: 6}.get(meridian)
    if width is None:
        return points
    zones, rest = np.divmod(np.nan_to_num(points.real), 1e6)
    zones[(abs(zones - own) > 3) | (abs(rest - 5e5) > 3.4e5) | (zones == 0)] = own
    others, points = np.unique(zones[zones != own]).astype(int).tolist(), points.copy()
    for zone in others:
        source = target.replace(f"lon_0={meridian} ", f"lon_0={meridian + width * (zone - own)} ")
        source = source.replace(f"x_0={own}500000 ", f"x_0={zone}500000 ")
        points[zones == zone] = GeoToolkit().transform(points[zones == zone], source, target)
    if others:
        notes.append(
            f"Eastings that begin with the zone {listing(others)} were converted to {name}."
        )
    return points


def _zone_of(proj: str) -> int:
    """A PROJ string's UTM zone, negative in the south, or else 0."""
    match = re.search(r"\+proj=utm \+zone=(\d+)( \+south)?", proj)
    return int(match[1]) * (-1 if match[2] else 1) if match else 0


def _zones(labels: list[str], south: bool) -> list[int]:
    """32, 32U, 18S or EPSG:25832. S is a band in the north, unless N or the CRS says otherwise."""
    s_is_south = south or any(label.endswith(("N", "NORTH")) for label in labels)
    zones = []
    for label in labels:
        if code := _CODE.fullmatch(label):
            try:
                zones.append(_zone_of(GeoToolkit().describe(f"EPSG:{code[1]}").proj))
            except SspError:
                zones.append(0)
        elif (match := _ZONE.fullmatch(label)) and int(match[1]) <= 60:
            below = {"": south, "S": s_is_south}.get(match[2], match[2] < "N")
            zones.append(int(match[1]) * (-1 if below else 1))
        else:
            zones.append(0)
    return zones


def _moved(points: Array, zone: str, target: str) -> Array:
    return GeoToolkit().transform(points, re.sub(r"zone=\d+( \+south)?", zone, target), target)


def _at_a_seam(points: Array, zone: int, target: str) -> bool:
    """Sites at both edges of a zone, and none between, may be neighbours across two zones."""
    west, east = points[points.real < 5e5], points[points.real >= 5e5]
    if min(len(west), len(east)) > 1 and abs(zone) < 60 and west.real.min() > 1e5:
        gap = east.real.min() - west.real.max()
        seam = abs(
            _moved(west, f"zone={abs(zone) + 1}{' +south' * (zone < 0)}", target)[:, None] - east
        ).min()
        return bool(gap > 150_000 and seam < gap / 10)
    return False
