"""The planes of a set of sites: one as a rule, and several if they cover the globe."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ..common.arrays import Array
from ..common.errors import SspError
from ..common.language import tr
from ..common.toolkit import Toolkit
from ..earth import projection
from ..earth.polygons import Polygons
from .diagram import Diagram, Place

_TETRAHEDRON = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / np.sqrt(3)
_NEAR = np.cos(np.radians(10))
"""No corridor between places this close to their middle goes round by the far side."""


class Atlas:
    """The diagrams of a set of sites: in one plane, or in several if they cover the globe.

    Each plane lacks a spot of the globe, but no shortest corridor passes four so far apart.
    """

    def __init__(
        self,
        toolkit: Toolkit,
        points: Array,
        crs: str | None,
        area: str | Polygons,
        planar_crs: str | None,
    ) -> None:
        self.toolkit = toolkit
        self.points = points
        self.crs = crs
        self.area = area
        self._globe = np.zeros((0, 3))
        """The sites' directions, if they are all over the globe."""
        self.diagram = self._recent = Diagram(toolkit, points, crs, self._plane(planar_crs), area)
        self.single = not len(self._globe)

    def _plane(self, chosen: str | None) -> str | None:
        """The CRS to solve in: the user's choice, the sites' own, or one centred on them."""
        if chosen is not None:
            facts = self.toolkit.describe(chosen)
            if facts.geographic:
                raise SspError(
                    tr(
                        "The planar CRS must be a projected one, and {0} is in degrees. Leave it "
                        "out to have one chosen."
                    ).format(facts.name)
                )
            if self.crs is None:
                raise SspError(tr("The sites have no CRS to project from. Set their CRS first."))
            return chosen
        if self.crs is None or projection.keeps_circles(self.toolkit, self.crs, self.points):
            return self.crs
        sites = self._directions(self.points, self.crs)
        centre = projection.mean_direction(sites)
        if (sites @ centre).min() < 0:
            if not isinstance(self.area, Polygons):
                void, width = projection.widest_void(sites)
                centre = -void
                self._globe = sites if width < 60 else self._globe
            elif len(corners := self.area.corners()):
                centre = projection.mean_direction(self._directions(corners, self.area.crs))
        return self._centred(centre, sites)

    def _centred(self, centre: Array, sites: Array) -> str:
        facts = self.toolkit.describe(str(self.crs))
        return projection.stereographic(projection.clear_antipode(centre, sites), facts)

    def _directions(self, points: Array, crs: str | None) -> Array:
        """Convert points to unit vectors from the Earth's centre. Raise if one is impossible."""
        lonlat = self.toolkit.transform(points, str(crs or self.crs), projection.LONLAT)
        bad = np.flatnonzero(~((abs(lonlat.imag) <= 90 + 1e-9) & (abs(lonlat.real) <= 360)))
        if len(bad):
            x = points[bad[0]].real
            y = points[bad[0]].imag
            name = self.toolkit.describe(str(crs or self.crs)).name
            hint = tr("Its x and y look swapped: longitude comes first.")
            raise SspError(
                tr("The location ({0:g}, {1:g}) is impossible in {2}. ").format(x, y, name)
                + (hint if abs(x) <= 90 and abs(y) <= 360 else tr("Set the right CRS."))
            )
        return projection.directions(lonlat)

    def _about(self, centre: Array) -> Diagram:
        crs = self._centred(centre, self._globe)
        if self._recent.crs != crs:
            self._recent = Diagram(self.toolkit, self.points, self.crs, crs, self.area)
        return self._recent

    def _towards(self, places: Sequence[Place]) -> Array:
        """Return the unit vector from the Earth's centre to each place."""
        return np.array(
            [
                self._globe[p.row]
                if p.row >= 0
                else self._directions(np.array([p.point]), p.crs)[0]
                for p in places
            ]
        )

    def around(self, places: Sequence[Place]) -> Diagram:
        """Return the diagram to try first for a question about these places."""
        if self.single:
            return self.diagram
        return self._about(projection.mean_direction(self._towards(places)))

    @cached_property
    def planes(self) -> list[Diagram]:
        """Diagrams in enough planes to hold the shortest corridor of any question."""
        return [self.diagram] if self.single else [self._about(axis) for axis in _TETRAHEDRON]

    def further(self, places: Sequence[Place]) -> Iterator[Diagram]:
        """Yield the diagrams to try after the first, whose missing spot may be in the way."""
        if not self.single:
            vectors = self._towards(places)
            if (vectors @ projection.mean_direction(vectors)).min() < _NEAR:
                yield from self.planes
