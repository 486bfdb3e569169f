"""The choice of plane, and lengths on the ground.

A stereographic projection maps circles to circles, so the empty disks in its plane are those of
the globe, at any extent.
"""

from __future__ import annotations

import re

import numpy as np

from ..common.arrays import Array
from ..common.language import tr
from ..common.toolkit import CrsFacts, Toolkit

LONLAT = "EPSG:4326"

PLANE_NAME = "Stereographic at"
"""How the name of every plane from `stereographic` begins."""
_KEPT_DATUMS = {"NAD83": "EPSG:4269", "NAD27": "EPSG:4267"}
_EQUATOR = 6378137.0
_ECCENTRICITY_2 = 0.00669437999014
_MEAN_RADIUS = 6371008.8
_MOST_SQUASH = 1.0002
"""The most that a conformal plane shows. Its ellipsoid may differ so much from that of WGS 84."""
_MOST_STRETCH = 1.05
"""Beyond this, as in Mercator far from the equator, a conformal plane bends the cells' edges."""
_SAMPLE = 30
"""Sites at which a plane is measured, beside the outermost."""


def is_world_map(facts: CrsFacts) -> bool:
    """Whether this is a geographic CRS or Web Mercator."""
    terms = set(facts.proj.split())
    on_web_sphere = bool(terms & {"+b=6378137", "+R=6378137"})
    return facts.geographic or "+proj=webmerc" in terms or ("+proj=merc" in terms and on_web_sphere)


def keeps_circles(toolkit: Toolkit, crs: str, points: Array) -> bool:
    """Whether circles around these points are circles on the ground too, as a solve needs."""
    if is_world_map(toolkit.describe(crs)):
        return False
    outermost = [
        pick(axis) for axis in (points.real, points.imag) for pick in (np.argmin, np.argmax)
    ]
    sample = np.append(points[:: len(points) // _SAMPLE + 1], points[outermost])
    squash, stretch = Ground(toolkit, crs).distortions(sample)
    return squash <= _MOST_SQUASH and stretch <= _MOST_STRETCH


def world_width(facts: CrsFacts) -> float:
    """How far x runs before the map repeats itself; 0 unless it is in degrees or Web Mercator."""
    if not is_world_map(facts):
        return 0.0
    return 360.0 if facts.geographic else 2 * np.pi * _EQUATOR / facts.metres_per_unit


def directions(lonlat: Array) -> Array:
    """Unit vectors from the centre of the globe, one a row."""
    lon = np.radians(lonlat.real)
    lat = np.radians(lonlat.imag)
    across = np.cos(lat)
    return np.column_stack([across * np.cos(lon), across * np.sin(lon), np.sin(lat)])


def lonlat_under(space: Array) -> Array:
    """Where the line from the Earth's centre to each row of x, y and z meets the ellipsoid."""
    x, y, z = space.T
    latitude = np.arctan2(z, (1 - _ECCENTRICITY_2) * np.hypot(x, y))
    return np.degrees(np.arctan2(y, x)) + 1j * np.degrees(latitude)


def arc_over(chords: Array) -> Array:
    """The metres over the Earth between two points of it, from rows of their x, y and z apart."""
    sine = np.linalg.norm(chords, axis=1) / (2 * _MEAN_RADIUS)
    return 2 * _MEAN_RADIUS * np.arcsin(np.minimum(sine, 1))


def mean_direction(vectors: Array) -> Array:
    total = vectors.mean(axis=0)
    if np.linalg.norm(total) < 1e-9:  # Opposite points: any direction square to them will do.
        total = np.cross(vectors[0], np.eye(3)[abs(vectors[0]).argmin()])
    return total / np.linalg.norm(total)


def widest_void(sites: Array) -> tuple[Array, float]:
    """Estimate the direction that is farthest from every site, and how many degrees that is."""
    turn = np.arange(2000) + 0.5
    tries = directions(137.508 * turn + 1j * np.degrees(np.arcsin(turn / 1000 - 1)))
    coarse = np.unique(np.round(sites * 50) @ [1e6, 1e3, 1], return_index=True)[1]
    nearness = np.array(
        [(sites[coarse] @ block.T).max(axis=0) for block in np.split(tries, 20)]
    ).ravel()
    return tries[nearness.argmin()], float(np.degrees(np.arccos(nearness.min())))


def clear_antipode(centre: Array, sites: Array) -> Array:
    """Shift a centre by a few degrees, so that no site is near the point sent to infinity."""
    behind = sites[sites @ centre < -0.97]
    if not len(behind):
        return centre
    options = centre + np.random.default_rng(0).uniform(-0.05, 0.05, (64, 3))
    options /= np.linalg.norm(options, axis=1)[:, None]
    return options[int(np.argmax([(behind @ option).min() for option in options]))]


def stereographic(centre: Array, source: CrsFacts) -> str:
    """Write the PROJ string of a stereographic plane centred on a direction.

    A North American datum is kept, as PROJ installs differ on how to shift it to WGS 84.
    """
    datum = next((name for name in _KEPT_DATUMS if f"+datum={name}" in source.proj), "WGS84")
    lat = np.degrees(np.arcsin(np.clip(centre[2], -1, 1)))
    lon = np.degrees(np.arctan2(centre[1], centre[0]))
    return (
        f"+proj=stere +lat_0={lat:.4f} +lon_0={lon:.4f} +k=1 +x_0=0 +y_0=0 "
        f"+datum={datum} +units=m +no_defs +type=crs"
    )


def degrees_under(crs: str) -> str | None:
    """The geographic CRS of a plane from `stereographic`, or None for any other CRS."""
    own = re.fullmatch(
        r"\+proj=stere .* \+datum=(NAD83|NAD27|WGS84) \+units=m \+no_defs \+type=crs", crs
    )
    return own and _KEPT_DATUMS.get(own[1], LONLAT)


def named_plane(proj: str, wkt: str) -> str:
    """Give the WKT of a plane from `stereographic` a name in place of "unknown"."""
    centre = re.match(r"\+proj=stere \+lat_0=(\S+) \+lon_0=(\S+) ", proj)
    if centre is None:
        return wkt
    lat, lon = map(float, centre.groups())
    name = f"{PLANE_NAME} {abs(lat):.2f}{'NS'[lat < 0]} {abs(lon):.2f}{'EW'[lon < 0]}"
    return re.sub(r'^(PROJC\w+)\["unknown"', rf'\1["{name}"', wkt)


class Ground:
    """Where planar points are on the Earth, and how far apart. With no CRS, a unit is a metre."""

    def __init__(self, toolkit: Toolkit, crs: str | None) -> None:
        self.toolkit = toolkit
        facts = None if crs is None else toolkit.describe(crs)
        self.crs = crs if facts is not None and facts.proj else None
        """None unless it is tied to the Earth."""
        self.unit = 1.0 if facts is None else facts.metres_per_unit

    def lonlat(self, points: Array) -> Array:
        """Convert planar points to longitude and latitude, with NaN for any that has none."""
        unknown = np.full(len(points), complex(np.nan, np.nan))
        if self.crs is None or not len(points):
            return unknown
        lonlat = self.toolkit.transform(points, self.crs, LONLAT)
        return np.where(np.isfinite(lonlat), lonlat, unknown)

    def in_space(self, points: Array) -> Array:
        """Convert planar points to Earth-centred x, y and z in metres; NaN if not on the Earth."""
        unit = directions(self.lonlat(points))
        normal = _EQUATOR / np.sqrt(1 - _ECCENTRICITY_2 * unit[:, 2:] ** 2)
        return unit * normal * [1, 1, 1 - _ECCENTRICITY_2]

    def lonlat_between(self, a: Array, b: Array, share: Array | float) -> Array:
        """Locate a share of the shortest way between planar points. A pair may take many."""
        start = self.in_space(a)
        end = self.in_space(b)
        return lonlat_under(start + (end - start) * np.reshape(share, (-1, 1)))

    def metres(self, a: Array, b: Array) -> Array:
        """The distances between pairs of points."""
        planar = abs(b - a) * self.unit
        # Measure a tiny length as part of a longer one, above the rounding of degrees.
        longer = 1 / np.clip(planar, 1e-300, 1)
        arc = arc_over(self.in_space(a + (b - a) * longer) - self.in_space(a)) / longer
        return np.where(np.isfinite(arc), arc, planar)

    def scales(self, points: Array) -> Array:
        """The most and the fewest metres that a planar unit spans at each point, in two columns."""
        step = 10 / self.unit
        here = self.in_space(points)
        slopes = [(self.in_space(points + way * step) - here) / step for way in (1, 1j)]
        jacobian = np.stack(slopes, axis=2)
        jacobian[~np.isfinite(jacobian).all(axis=(1, 2))] = self.unit * np.eye(3, 2)
        return np.linalg.svd(jacobian, compute_uv=False)

    def distortions(self, points: Array) -> tuple[float, float]:
        """The worst ratios at these points: of one direction's scale to another's, and to 1."""
        most, fewest = (self.scales(points) / self.unit).T
        fewest = np.maximum(fewest, 1e-9)
        return float((most / fewest).max()), float(max(most.max(), 1 / fewest.min()))

    def distortion(self, points: Array) -> str | None:
        """Word a warning if the plane's cells at these points are not those on the ground."""
        squash, stretch = self.distortions(points)
        if squash > _MOST_SQUASH**2:
            return tr(
                "The planar CRS is stretched {0:.2%} more one way than another along the "
                "corridor, so a door that is open in it may be shut on the ground. Solve with no "
                "planar CRS, or with a conformal one."
            ).format(squash - 1)
        if stretch > 1.2:
            return tr(
                "The planar CRS is stretched by {0:.0%} along the corridor, so the drawn "
                "cells drift from those on the ground. Use only the sites of the region, "
                "or choose a planar CRS centred on it."
            ).format(stretch - 1)
        return None
