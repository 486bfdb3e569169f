"""The sites in one plane, within a guarded study area."""

from __future__ import annotations

import copy
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Array, computable
from ..common.errors import SspError
from ..common.language import tr
from ..common.phrases import Identity
from ..common.toolkit import Toolkit
from ..earth.area import Area, padded_box, padded_hull
from ..earth.polygons import Polygons, planar_region
from ..earth.projection import Ground
from ..earth.round_trip import check_round_trip, check_sample
from .guards import MOST_GUARDS, guard_spacing, place_guards
from .mesh import End, Mesh
from .sites import first_at_location, merge_distance, spatial_order

_LEVELS = 5


class TooFewSites(SspError):
    def __str__(self) -> str:
        return tr(
            "At least two sites at different locations are needed; found {0}. Use "
            "more sites, or a wider selection."
        ).format(self.args[0])


class Place(NamedTuple):
    """An end as the user gave it: a row of the sites, or a point in `crs` (by default, theirs)."""

    row: int = -1
    point: complex = 0j
    crs: str | None = None
    identity: Identity = Identity()
    """Of a point that is a row of another layer, such as a town."""


class Diagram:
    """Projects the rows, merges those that coincide, and remembers which row is which site."""

    def __init__(
        self,
        toolkit: Toolkit,
        rows: Array,
        source: str | None,
        crs: str | None,
        area: str | Polygons,
    ) -> None:
        self.toolkit = toolkit
        self.rows = rows
        self.source = source
        self.crs = crs
        self.ground = Ground(toolkit, crs)
        points = self.project(rows, source)
        lost = np.flatnonzero(~computable(points))
        if len(lost):
            raise SspError(
                tr(
                    "{0:,} sites cannot be placed in the plane, the first at ({1:g}, {2:g}). "
                    "Check that their CRS is the right one."
                ).format(len(lost), rows[lost[0]].real, rows[lost[0]].imag)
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
        self.sites = sites = points[self.row_of_site]
        """Distinct, and in spatial order."""
        if isinstance(area, Polygons):
            self.area = Area(planar_region(self.ground, area, crs))
            self.securable = self.area.covers(sites)
        else:
            self.area = padded_box(sites) if area == "box" else padded_hull(sites)
            self.securable = np.ones(len(sites), bool)
        self.spacing = guard_spacing(self.area, int(self.securable.sum()))
        self._exits = np.zeros(0, complex)
        self.guards = place_guards(self.area, self.spacing, sites, self._exits)
        self.obstacles = np.zeros(0, complex)
        """New sites of other legs, which block disks as guards do."""
        self._mesh: Mesh | None = None
        self._finer: Diagram | None = None
        self._level = 0
        self._guarded = len(sites)
        """The sites after these came later than the guards."""
        millimetre = min(1e-3 / self.ground.unit, 1e-3 * self.spacing)
        self.snap = max(self.resolution, millimetre)
        """A location this close to a site is that site."""

    def __getstate__(self) -> dict[str, Any]:
        """Leave the mesh out of copies and pickles."""
        return {**vars(self), "_mesh": None, "_finer": None}

    def changed(self, **fields: Any) -> Diagram:
        other = copy.copy(self)
        vars(other).update(fields)
        return other

    def with_guards(self, ends: Array, exits: Any = (), finer: float = 1.0) -> Diagram:
        """Guard afresh: also where a corridor left the area, and more finely by this factor."""
        exits = np.append(self._exits, exits)
        spacing = self.spacing / finer
        guards = place_guards(self.area, spacing, np.append(self.sites, ends), exits)
        return self.changed(guards=guards, spacing=spacing, _exits=exits, _guarded=len(self.sites))

    @property
    def can_be_finer(self) -> bool:
        too_many = self.area.perimeter / self.spacing > MOST_GUARDS
        return not (self.area.padding or too_many or self._level >= _LEVELS)

    def finer(self) -> Diagram:
        """Return the diagram with guards three times as close, which may open a neck.

        It is made once, and is the same for every question.
        """
        if self._finer is None:
            closer = self.with_guards(self.sites[:0], finer=3.0)
            self._finer = closer.changed(_level=self._level + 1)
        return self._finer

    def with_sites(self, points: Array, usable: Array | bool = True) -> Diagram:
        securable = np.append(self.securable, np.ones(len(points), bool) & usable)
        return self.changed(sites=np.append(self.sites, points), securable=securable)

    def with_only(self, kept: Array) -> Diagram:
        """Keep only these sites, in order, among the same guards. Other rows get the site -1."""
        number = np.full(len(self.sites), -1, np.int32)
        number[kept] = np.arange(len(kept))
        return self.changed(
            sites=self.sites[kept],
            securable=self.securable[kept],
            row_of_site=self.row_of_site[kept],
            site_of_row=number[self.site_of_row],
            _guarded=0,
        )

    def once_each(self, ends: list[End], others: Array) -> Array:
        """The ends that are new sites, and the others, sorted. Of twins, the first stays."""
        points = np.append(np.array([end.point for end in ends if end.site < 0], complex), others)
        if len(points) < 2:
            return points
        return np.unique(points[first_at_location(points, self.resolution)])

    @property
    def triangulated(self) -> bool:
        return self._mesh is not None

    @property
    def mesh(self) -> Mesh:
        """The mesh of all the sites, guards and obstacles, triangulated on first use."""
        if self._mesh is None:
            mesh = self.mesh_of(slice(None), None)
            if self._guarded < len(self.sites):
                mesh.add_spans(self.area, np.arange(self._guarded, len(self.sites)))
            self._mesh = mesh
        return self._mesh

    def mesh_of(self, chosen: Array | slice, box: tuple[complex, complex] | None) -> Mesh:
        """Triangulate the chosen sites with the guards and obstacles. `box` is their window."""
        points = np.concatenate([self.sites[chosen], self.guards, self.obstacles])
        securable = self.securable[chosen]
        if len(self.obstacles):  # One may fall on a site or a guard, which blocks as well.
            order = np.arange(len(points))
            alone = first_at_location(points, self.resolution) == order
            points = points[alone | (order < len(points) - len(self.obstacles))]
        return Mesh(points, securable, self.area, self.spacing, box)

    def project(self, points: Array, crs: str | None) -> Array:
        if crs is None or self.crs is None or crs == self.crs:
            return points
        return self.toolkit.transform(points, crs, self.crs)

    def holds(self, place: Place) -> bool:
        point = self.project(np.array([place.point]), place.crs or self.source)
        return place.row >= 0 or bool(self.area.covers(point)[0])

    def at(self, point: complex) -> End:
        """The site at a planar location, or else the location."""
        site = int(abs(self.sites - point).argmin())
        near = abs(self.sites[site] - point) <= self.snap
        return End(self.sites[site], site) if near else End(point)

    def end(self, place: Place, role: str) -> End:
        """Find a place among the sites. `role` names it in messages."""
        if place.row >= 0:
            site = int(self.site_of_row[place.row])
            found = End(self.sites[site], site)
        else:
            self.confirm_sites()
            point = self.project(np.array([place.point]), place.crs or self.source)[0]
            if not computable(point):
                raise SspError(
                    tr(
                        "The {0} ({1:g}, {2:g}) is not a possible location. Give it as x, y in "
                        "the sites' CRS: longitude first."
                    ).format(role, place.point.real, place.point.imag)
                )
            found = self.at(point)
        if not self.area.covers(np.array([found.point]))[0]:
            turned = np.array([complex(place.point.imag, place.point.real)])
            swapped = (
                place.row < 0
                and self.area.covers(self.project(turned, place.crs or self.source))[0]
            )
            remedy = tr("Move it inside, or choose a larger area.")
            remedy = (
                tr("Its x and y look swapped: x, or longitude, comes first.") if swapped else remedy
            )
            raise SspError(tr("The {0} lies outside the study area. {1}").format(role, remedy))
        if place.row < 0:
            given = np.array([place.point])
            crs = place.crs or self.source
            check_round_trip(self.ground, given, crs, np.array([point]))
        return found

    def confirm(self, points: Array, site: Array) -> None:
        """Check that planar points, some of them these sites, still lead to the user's own."""
        known = (site >= 0) & (site < len(self.row_of_site))
        given = points.copy()
        given[known] = self.rows[self.row_of_site[site[known]]]
        if self.source is not None and self.crs is not None and not known.all():
            new = points[~known]
            same = self.source == self.crs
            given[~known] = new if same else self.toolkit.transform(new, self.crs, self.source)
        check_round_trip(self.ground, given, self.source, points)

    def confirm_sites(self) -> None:
        """Check that the sites would still be projected as they were."""
        sample = slice(None, None, len(self.row_of_site) // 100 + 1)
        given = self.rows[self.row_of_site[sample]]
        check_sample(self.ground, given, self.source, self.sites[sample])
