"""Judge coordinates by where they fall: within their CRS's area of use, or far from it."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyproj

from ...core.common.arrays import Array, as_points
from ...core.common.errors import SspError
from ...geo.toolkit import GeoToolkit
from ..records import Location
from .columns import as_options, names_of

_PLACEHOLDERS = (0, 1, 99, 999, 9999, 99999, 999999, 9999999)
_EDGE = 0.3
_FAR = 4.0
"""Degrees beyond an area of use: at its edge, and further than a CRS is often stretched."""


def swapped(points: Array) -> Array:
    """Exchange x and y."""
    return as_points(np.column_stack([points.imag, points.real]))


def sample_of(points: Array) -> Array:
    """Pick up to 500 evenly spaced points, leaving out the missing ones and (0, 0)."""
    for some in (points[:: len(points) // 2000 + 1], points):
        known = some[np.isfinite(some) & (some != 0)]
        if len(known) >= 250:
            break
    return known[:: len(known) // 500 + 1]


def share_inside(points: Array, crs: Any, margin: float = _FAR) -> float:
    """The share of the points within `margin` degrees of the area of use, or of the globe."""
    if not len(points) or not (crs.is_projected or crs.is_geographic):
        return 0.0
    if crs.is_projected:
        points = GeoToolkit().transform(points, crs.to_wkt(), crs.geodetic_crs.to_wkt())
    west, south, east, north = _area_of(crs.to_wkt())
    with np.errstate(invalid="ignore"):
        along = (points.real - west + margin) % 360 <= ((east - west) % 360 or 360) + 2 * margin
    across = (points.imag >= max(south - margin, -90)) & (points.imag <= min(north + margin, 90))
    return float((along & across & (abs(points.real) <= 360)).mean())


@functools.lru_cache(maxsize=8)
def _area_of(wkt: str) -> tuple[float, float, float, float]:
    crs = pyproj.CRS(wkt)
    if crs.area_of_use is None and (code := crs.to_authority()):  # A .prj file gives none.
        crs = pyproj.CRS.from_authority(*code)
    return crs.area_of_use.bounds if crs.area_of_use else (-180, -90, 180, 90)


def ungrouped(points: Array) -> Array:
    """Undo, on each axis whose values allow it, a dot between thousands read as a decimal point."""
    result = points.copy()
    known = sample_of(points)
    for values, seen in ((result.real, known.real), (result.imag, known.imag)):
        if (abs(seen) < 1000).all() and np.allclose(seen, seen.round(3), 0, 1e-9):
            values[:] = (values * 1000).round()
        elif (seen % 1 != 0).any():  # Its dots mark decimals, and so must the other's.
            return points
    return result


def settled(
    points: Array, headers: Sequence[Any], location: Location, crs: Any, notes: list[str]
) -> tuple[Array, Location]:
    """Turn the axes, or read thousands, where only that puts the sites in the area of use."""
    known = sample_of(points)
    (x, y) = names_of(headers, location)
    if not len(known) or location.family == "degrees":
        return points, location
    small = (abs(known.real) <= 180).all() and (abs(known.imag) <= 90).all()
    larger = ungrouped(known) if crs.is_projected and (known != known.round()).any() else known
    if (larger != known).any() and not (small and (known.real < 0).any()):
        fits = max(share_inside(p, crs, _EDGE) for p in (larger, swapped(larger))) > 0.9
        west, _, east, _ = _area_of(crs.to_wkt())
        if fits and (east - west) % 360 and (small or share_inside(known, crs, 1) > 0.1):
            if (known != known.round(2)).mean() > 0.8:
                raise SspError(
                    f"The dot in coordinates such as ({known[0].real:.3f}, {known[0].imag:.3f}) "
                    "may mark decimals or thousands. Save them with no grouping; or use "
                    "--crs EPSG:4326 for degrees, or --crs planar for plain units."
                )
        elif fits and (east - west) % 360:
            notes.append(
                f"Values such as {known[0].real:.3f} in {x} and {known[0].imag:.3f} in {y} were "
                f"read as thousands, as only that puts the sites where {crs.name} is used."
            )
            points = ungrouped(points)
            known = larger
    straight, turned = (share_inside(p, crs, _EDGE) for p in (known, swapped(known)))
    x_is_north = any(a.direction == "north" and a.abbrev in ("X", "x") for a in crs.axis_info)
    by_letter = x_is_north and location.family == "either"
    north_first = crs.is_projected and crs.axis_info[0].direction == "north"
    in_doubt = by_letter or (north_first and location.family == "either")
    clear = by_letter or share_inside(known, crs) < 0.1
    if turned > 0.9 and straight < 0.5 and clear and not location.named:
        notes.append(
            f"The axes were swapped: {x} was taken as the northing and {y} as the easting, as "
            f"only that puts the sites where {crs.name} is used."
        )
        return swapped(points), location.turned()
    if turned > 0.9 and (straight < 0.5 or (in_doubt and not location.named)):
        notes.append(
            f"The axes may be swapped: the sites lie where {crs.name} is used if {x} is the "
            f"northing. If it is, pass {as_options(y, x)}."
        )
    elif crs.is_projected and not small and share_inside(known, crs, 3 * _FAR) < 0.1:
        notes.append(f"The sites lie far from where {crs.name} is used. Check --crs.")
    return points, location


def without_placeholders(points: Array) -> Array:
    """Blank (0, 0), (-9999, -9999) and the like, unless they lie among the projected sites."""
    for values in (points.real, points.imag):  # One of the two may be missing alone.
        if (zero := values == 0).any() and len(rest := values[~zero & np.isfinite(points)]) > 5:
            alone = abs(rest).min() > max(np.ptp(rest), 100_000)
            points = np.where(zero & alone, np.nan, points)
    doubtful = points.real == points.imag
    doubtful[doubtful] = np.isin(abs(points.real[doubtful]), _PLACEHOLDERS)
    if not doubtful.any():
        return points
    others = points[~doubtful & np.isfinite(points)]
    for value in np.unique(points[doubtful]):
        same = points == value
        offsets = others - value
        in_a_grid = (offsets.real == 0).any() and (offsets.imag == 0).any()
        reach = 10_000 if same.sum() == 1 else 1000
        if len(others) and not in_a_grid and abs(offsets).min() > reach:
            points = np.where(same, np.nan, points)
    return points


def grids_at(point: complex) -> int:
    """Count the regional CRSs that cover a place: none at sea, and a dozen in much of Europe."""
    west, south, east, north = _regions().T
    inside = (west <= point.real) & (point.real <= east) & (south <= point.imag)
    return int((inside & (point.imag <= north)).sum())


@functools.cache
def _regions() -> Array:
    known = pyproj.database.query_crs_info("EPSG", pyproj.enums.PJType.PROJECTED_CRS)
    boxes = np.array(list({crs.area_of_use.bounds for crs in known if crs.area_of_use}))
    return boxes[(boxes[:, 2] - boxes[:, 0]) * (boxes[:, 3] - boxes[:, 1]) < 400]
