"""Rows that are in other UTM zones than their table's CRS."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from ...core.common.arrays import Array
from ...core.common.errors import SspError
from ...geo.notes import listing
from ...geo.toolkit import GeoToolkit
from .area import sample_of
from .words import ROLES, having, words_of

_ZONE = re.compile(r"(?:.*(?:UTM|MGA|ZON[EA]?)[ _-]*)?(\d\d?)(?:\.0)? ?([C-X]?)[A-Z]{0,4}")
_CODE = re.compile(r"(?:EPSG:)?(\d{4,5})(?:\.0)?")


def in_one_zone(points: Array, table: pd.DataFrame, crs: Any, notes: list[str]) -> Array:
    """Move rows to the zone of `crs`, if a column gives them several and the points bear it out.

    One CRS cannot describe such a table. It can describe one with a single zone, so there it holds.
    """
    target = GeoToolkit().describe(crs.to_wkt()).proj if crs.is_projected else ""
    if not (own := _zone_of(target)):
        return _by_prefix(points, target, crs.name, notes)
    seam = _at_a_seam(sample_of(points), own, target)
    for name, column in table.items():
        words = set(words_of(str(name)))
        if not words & having("zone", "utm", "crs") or column.nunique() > 200:
            continue
        codes, labels = pd.factorize(column)
        zones = np.array([*_zones([str(v).strip().upper() for v in labels], own < 0), 0])[codes]
        found = np.unique(zones[zones != 0])
        if (zones != 0).sum() <= (codes >= 0).sum() / 2:
            continue
        # A bare "zone" may be one of fares or of planning, and those count from 1.
        low = abs(found).min()
        high = abs(found).max()
        near = low > 3 and low - 1 <= abs(own) <= high + 1
        bare = words <= having("zone", "utm", "crs", "numbered", "place", "filler")
        spelt = not any(re.fullmatch(r"\d\d?(\.0)?", str(label)) for label in labels)
        of_utm = words & ROLES["utm"] or (words & ROLES["crs"] and spelt)
        said = bool(of_utm and (bare or near or words & ROLES["zone"]))
        if high - low > 12 or not (said or (near and (bare or seam))):
            continue
        if (found == own).all():
            return points
        several = len(found) > 1 and low - 3 <= abs(own) <= high + 3
        moved = _converted(points, zones, own, target) if several else points
        if several and _borne_out(points, moved, zones, crs, said):
            notes.append(
                f"The column {name} gives the rows' UTM zones ({listing(abs(found))}), and they "
                f"were converted to {crs.name}."
            )
            return moved
        if not (several and said):
            remedy = "call it utm_zone" if several else "name that zone's CRS with --crs"
            notes.append(
                f"The column {name} may give the rows' UTM zones ({listing(abs(found))}), but "
                f"they were read as written, in {crs.name}. If it does, {remedy}."
            )
    if seam:
        notes.append(
            "The rows may come from two UTM zones: they lie at both edges of this one. If so, "
            "add a column utm_zone that gives each row's."
        )
    return points


def _converted(points: Array, zones: Array, own: int, target: str) -> Array:
    """Move each point from its own UTM zone to `target`. A point with no zone becomes NaN."""
    points = np.where(zones == 0, np.nan, points)
    for zone in set(np.unique(zones).tolist()) - {0, own}:
        rows = (zones == zone) & (points != 0)
        points[rows] = _moved(points[rows], zone, target)
    return points


def _borne_out(points: Array, moved: Array, zones: Array, crs: Any, said: bool) -> bool:
    """Tell whether the rows are each in their own zone, and not all in one CRS already."""
    rows = np.flatnonzero(np.isfinite(points + moved) & (points != 0))
    groups = [rows[zones[rows] == zone] for zone in np.unique(zones[rows])]
    rows = np.concatenate([rows[:0], *(some[:: len(some) // 200 + 1] for some in groups)])
    points = points[rows]
    moved = moved[rows]
    zones = zones[rows]
    other = points != moved
    if not other.any() or abs(points - points.mean()).max() < 50_000:  # The wards of one town.
        return False
    places = GeoToolkit().transform(points[other], crs.to_wkt(), crs.geodetic_crs.to_wkt())
    beside = abs((places.real + 363 - 6 * abs(zones[other])) % 360 - 180) <= 3.01
    if beside.mean() > 0.9 and np.median(abs(moved - points)[other]) < 1e6:  # Not the equator's.
        return False
    apart = zones[:, None] != zones
    before, after = (abs(p[:, None] - p)[apart].min(initial=np.inf) for p in (points, moved))
    return said or bool(after < max(before, 100_000))


def _by_prefix(points: Array, target: str, name: str, notes: list[str]) -> Array:
    """Convert points from other Gauss-Krüger zones, whose number is an easting's millions."""
    match = re.search(r"tmerc .*lon_0=(\d+) .*x_0=(\d+)500000 ", target)
    meridian, own = map(int, match.groups()) if match else (-1, 0)
    width = {3 * own: 3, 6 * own - 3: 6, 6 * own - 183: 6}.get(meridian)
    if width is None:
        return points
    zones, rest = np.divmod(np.nan_to_num(points.real), 1e6)
    zones[(abs(zones - own) > 3) | (abs(rest - 5e5) > 3.4e5) | (zones == 0)] = own
    others = np.unique(zones[zones != own]).astype(int).tolist()
    points = points.copy()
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
    """Parse labels such as 32U, 18S or EPSG:25832 as UTM zones: negative in the south, or 0."""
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


def _moved(points: Array, zone: int, target: str) -> Array:
    source = re.sub(r"zone=\d+( \+south)?", f"zone={abs(zone)}{' +south' * (zone < 0)}", target)
    return GeoToolkit().transform(points, source, target)


def _at_a_seam(points: Array, zone: int, target: str) -> bool:
    """Tell whether sites at both edges of a zone would be neighbours if in two zones."""
    west = points[points.real < 5e5]
    east = points[points.real >= 5e5]
    if min(len(west), len(east)) > 1 and abs(zone) < 60 and west.real.min() > 1e5:
        gap = east.real.min() - west.real.max()
        seam = abs(_moved(west, zone + (1 if zone > 0 else -1), target)[:, None] - east).min()
        return bool(gap > 150_000 and seam < gap / 10)
    return False
