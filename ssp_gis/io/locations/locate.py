"""Give each row its point, and the points their CRS."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pyproj
import shapely

from ...core.common.arrays import Array, as_points, bounds, computable
from ...core.common.errors import SspError
from ...core.earth.degrees import usable_degrees
from ...core.earth.projection import LONLAT
from ...geo.notes import listing, warn
from ...geo.points import Points, points_of
from ...geo.toolkit import GeoToolkit, parse_crs
from ..records import Location, NoCrs, Options, Records, no_shapes
from .area import sample_of, settled, without_placeholders
from .columns import as_options, names_of
from .readings import best_reading, coordinates
from .zones import in_one_zone

_NAME_THE_CRS = (
    "Name their CRS with --crs, as in --crs EPSG:32616, or use --crs planar for plain units."
)
_ASSUMED = (
    "No CRS is given, so the coordinates were taken as WGS 84 longitude and latitude (EPSG:4326)."
)


def choose_columns(records: Records, options: Options) -> None:
    """Set the location columns of a layer that has no geometry, or whose geometry is overruled."""
    if records.location is None and (records.geometry is None or options.x is not None):
        found = best_reading(records.table, options, records.notes)
        if found is None and options.polygons:
            raise no_shapes(options)
        if found is None:
            headers = listing(records.table.columns, 20)
            raise SspError(f"Name its coordinates with --x and --y, from: {headers}.")
        records.location = found
        records.geometry = None
        records.crs = None


def geometry_from_wkt(records: Records) -> None:
    """Parse a WKT column, and take the CRS from an SRID prefix."""
    if records.location is not None and records.location.y is None:
        text = records.table.iloc[:, records.location.x].astype(object).fillna("").astype(str)
        codes = text.str.extract(r"(?i)^SRID=(\d+);", expand=False).dropna().unique()
        if len(codes) > 1:
            raise SspError(
                f"Its rows are in several CRSs: {listing(codes)}. Reproject them to one."
            )
        records.crs = f"EPSG:{codes[0]}" if len(codes) else records.crs
        words = [
            re.sub(r"(?i)^SRID=\d+;", "", word) if word.count("(") - word.count("),") < 500 else ""
            for word in text
        ]
        try:
            with np.errstate(all="ignore"):
                records.geometry = shapely.from_wkt(np.array(words, object), on_invalid="ignore")
        except NotImplementedError as error:
            raise SspError(
                "Its WKT has curves. Convert them to points or plain polygons."
            ) from error
        if (shapely.is_missing(records.geometry) & (text != "")).any():
            records.why_unreadable = (
                "Their WKT may be cut short, or have a ring that is not closed."
            )


def chosen_crs(records: Records, given: pyproj.CRS | None, planar: bool) -> pyproj.CRS | None:
    """The CRS that the user named, or else the file's own. None if there is neither."""
    own = None if records.crs is None else parse_crs(records.crs)
    if given is not None and own is not None and not own.equals(given, ignore_axis_order=True):
        warn(f"The file's own CRS, {own.name}, was set aside for {given.name}.")
    return None if planar else given or own


def crs_of_polygons(
    shapes: Array, stated: pyproj.CRS | None, planar: bool, usual: pyproj.CRS | None
) -> pyproj.CRS | None:
    """Choose the polygons' CRS: the stated one, or else WGS 84 for degrees, or the `usual` one."""
    if stated is not None or planar:
        return stated
    try:
        _check_degrees_are_likely(as_points(shapely.get_coordinates(shapes)), "either")
    except NoCrs:
        if usual is None or usual.is_geographic:
            raise
    else:
        if usual is None or not usual.is_geographic:
            warn(_ASSUMED)
            return parse_crs(LONLAT)
    warn(f"No CRS is given, so the coordinates were taken to be in {usual.name}, as the sites are.")
    return usual


def locate(
    records: Records, crs: pyproj.CRS | None, planar: bool
) -> tuple[Points, pyproj.CRS | None]:
    """The points, NaN where unusable, and their CRS: the one given, the file's, or WGS 84."""
    table = records.table
    location = records.location or Location(0, None, "either")
    crs = chosen_crs(records, crs, planar)
    in_degrees = (
        crs is not None
        and crs.is_geographic
        and crs.axis_info[0].unit_name.lower().startswith("deg")
    )
    swap = "Swap x and y in the file."
    notes = list[str]()
    if records.geometry is not None:
        found = points_of(records.geometry, table, crs)
        if records.location is not None and crs is not None and records.crs is None:
            found = found._replace(
                points=in_one_zone(found.points, table.iloc[found.row], crs, notes), unchanged=False
            )
    else:
        points = coordinates(table, location, crs, planar, notes)
        if crs is not None:
            points, location = settled(points, table.columns, location, crs, notes)
            points = in_one_zone(points, table, crs, notes)
        found = Points(np.arange(len(table)), points, False)
        swap = f"Pass {as_options(*names_of(table.columns, location)[::-1])}."
        records.location = location._replace(why=" ".join([location.why, *notes]))
    points = np.where(computable(found.points), found.points, np.nan)
    assumed = crs is None and not planar
    if assumed:
        if location.family != "degrees":
            _check_degrees_are_likely(points, location.family)
        crs = parse_crs(LONLAT)
        in_degrees = True
    if crs is not None and in_degrees:
        points.real = usable_degrees(points.real, points.imag, crs.name, swap, _NAME_THE_CRS)
        known = sample_of(points)
        if records.geometry is None and len(known) > 5 and (known == known.round()).all():
            notes.append(
                "The coordinates are all whole numbers. If they are pixels, use --crs planar; if "
                "minutes are in other columns, call those lat_min and lon_min."
            )
    elif crs is not None and crs.is_projected:
        points = _possible(without_placeholders(points), crs, location.family == "degrees")
    for note in notes:
        warn(note)
    if assumed and np.isfinite(points).any():
        warn(_ASSUMED)
    return Points(found.row, points, found.unchanged and bool((points == found.points).all())), crs


def _check_degrees_are_likely(points: Array, family: str) -> None:
    """Raise NoCrs unless the points, but for a few wild ones, are in the range of degrees."""
    points = points[np.isfinite(points)]
    outside = (points.real < -180) | (points.real > 360) | (abs(points.imag) > 90)
    wild = abs(points) > 900
    if len(points) and (
        family == "projected" or (outside & ~wild).mean() > 0.002 or wild.mean() > 0.1
    ):
        example = points[outside.argmax()]
        turned = (
            outside.any() and (abs(points.real) <= 90).all() and (abs(points.imag) <= 180).all()
        )
        raise NoCrs(
            f"Coordinates such as ({example.real:.10g}, {example.imag:.10g}) are not longitude and "
            f"latitude{', unless swapped,' if turned else ','} and no CRS is given. {_NAME_THE_CRS}"
        )


def _possible(points: Array, crs: pyproj.CRS, named_as_degrees: bool) -> Array:
    """Blank the points that are nowhere on Earth in a projected CRS."""
    given = np.isfinite(points)
    if not given.any():
        return points
    low, high = bounds(points[given])
    if max(-low.real, high.real) <= 360 and max(-low.imag, high.imag) <= 90:
        problem = f"The coordinates look like degrees, but {crs.name} is projected."
        if named_as_degrees:
            raise SspError(f"{problem} Leave out --crs; to solve in that CRS, use --planar-crs.")
        if low.real < 0 and crs.utm_zone:
            raise SspError(
                f"{problem} Negative eastings are impossible in it: try --crs EPSG:4326."
            )
        if (points[given].real % 1 != 0).any():
            warn(f"{problem} If they are degrees, use --crs EPSG:4326.")
    corners = np.array([low, high, complex(low.real, high.imag), complex(high.real, low.imag)])
    if _on_earth(corners, crs).all():
        return points
    possible = _on_earth(points, crs)
    if possible.sum() < given.sum() / 2:
        example = points[given & ~possible][0]
        raise SspError(
            f"Coordinates such as ({example.real:.10g}, {example.imag:.10g}) are impossible in "
            f"{crs.name}. Name the right CRS with --crs."
        )
    return np.where(possible, points, np.nan)


def _on_earth(points: Array, crs: Any) -> Array:
    """Mark the points that come back from the globe to where they were."""
    toolkit = GeoToolkit()
    text = crs.to_wkt()
    globe = crs.geodetic_crs.to_wkt()
    with np.errstate(invalid="ignore"):
        back = toolkit.transform(toolkit.transform(points, text, globe), globe, text)
        return abs(back - points) < 1000
