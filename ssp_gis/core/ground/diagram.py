"""The sites and the study area in one plane."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .area import Area, padded_box, padded_hull
from ..arrays import Array
from ..errors import SspError
from .mesh import End
from .polygons import Outline, planar_region
from .projection import Ground
from ..search.window import Scene
from .sites import first_at_location, merge_distance, spatial_order
from ..toolkit import Toolkit
from .trip import check_sample, check_trip

_LARGEST = 1e30
"""Beyond this, squares of squares of coordinates overflow."""


class TooFewSites(SspError):
    def __str__(self) -> str:
        return (
            f"At least two sites at different locations are needed; found {self.args[0]}. "
            "Use more sites, or a wider selection."
        )


class Place(NamedTuple):
    """An end as the user gave it: a row of the sites, or a point in `crs` (by default, theirs)."""

    row: int = -1
    point: complex = 0j
    crs: str | None = None


class Sheet:
    """Projects the rows, merges those that coincide, and remembers which row is which site."""

    def __init__(
        self,
        toolkit: Toolkit,
        rows: Array,
        source: str | None,
        crs: str | None,
        area: str | Outline,
    ) -> None:
        self.toolkit, self.rows, self.source, self.crs = toolkit, rows, source, crs
        self.ground = Ground(toolkit, crs)
        points = self.project(rows, source)
        lost = np.flatnonzero(~(abs(points) < _LARGEST))
        if len(lost):
            raise SspError(
                f"{len(lost):,} sites cannot be placed in the plane, the first at "
                f"({rows[lost[0]].real:g}, {rows[lost[0]].imag:g}). Check that their CRS is the "
                "right one."
            )
        check_sample(self.ground, rows, source, points)
        self.resolution = merge_distance(points)
        first = first_at_location(points, self.resolution)
        kept = np.flatnonzero(first == np.arange(len(rows)))
        if len(kept) < 2:
            raise TooFewSites(len(kept))
        self.row_of_site = kept[spatial_order(points[kept])]
        site = np.empty(len(rows), np.int32)
        site[self.row_of_site] = np.arange(len(kept), dtype=np.int32)
        self.site_of_row = site[first]
        sites = points[self.row_of_site]
        if isinstance(area, Outline):
            self.scene = Scene(sites, Area(planar_region(self.ground, area, crs)))
        else:
            self.scene = Scene(sites, padded_box(sites) if area == "box" else padded_hull(sites))
        millimetre = min(1e-3 / self.ground.unit, 1e-3 * self.scene.spacing)
        self.snap = max(self.resolution, millimetre)
        """A location this close to a site is that site."""

    def project(self, points: Array, crs: str | None) -> Array:
        if crs is None or self.crs is None or crs == self.crs:
            return points
        return self.toolkit.transform(points, crs, self.crs)

    def end(self, place: Place, role: str) -> End:
        """Find a place in the scene. `role` names it in messages."""
        sites = self.scene.sites
        if place.row >= 0:
            site = int(self.site_of_row[place.row])
        else:
            self.confirm_sites()
            point = self.project(np.array([place.point]), place.crs or self.source)[0]
            if not abs(point) < _LARGEST:
                raise SspError(
                    f"The {role} ({place.point.real:g}, {place.point.imag:g}) is not a possible "
                    "location. Give it as x, y in the sites' CRS: longitude first."
                )
            site = int(abs(sites - point).argmin())
            if abs(sites[site] - point) > self.snap:
                site = -1
        found = End(point) if site < 0 else End(sites[site], site)
        if not self.scene.area.covers(np.array([found.point]))[0]:
            turned = np.array([complex(place.point.imag, place.point.real)])
            swapped = (
                place.row < 0
                and self.scene.area.covers(self.project(turned, place.crs or self.source))[0]
            )
            remedy = "Move it inside, or choose a larger area."
            remedy = (
                "Its x and y look swapped: x, or longitude, comes first." if swapped else remedy
            )
            raise SspError(f"The {role} lies outside the study area. {remedy}")
        if place.row < 0:
            given, crs = np.array([place.point]), place.crs or self.source
            check_trip(self.ground, given, crs, np.array([point]))
        return found

    def confirm(self, points: Array, site: Array) -> None:
        """Check that planar points, some of them these sites, still lead to the user's own."""
        known = (site >= 0) & (site < len(self.row_of_site))
        given = self.rows[self.row_of_site.take(site, mode="clip")]
        if self.source is not None and self.crs is not None and not known.all():
            new = points[~known]
            same = self.source == self.crs
            given[~known] = new if same else self.toolkit.transform(new, self.crs, self.source)
        check_trip(self.ground, given, self.source, points)

    def confirm_sites(self) -> None:
        """Check that the sites would still be projected as they were."""
        sample = slice(None, None, len(self.row_of_site) // 100 + 1)
        given = self.rows[self.row_of_site[sample]]
        check_sample(self.ground, given, self.source, self.scene.sites[sample])
