"""Tell usable longitudes and latitudes from typos, placeholders and mix-ups."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..common.arrays import Array
from ..common.errors import SspError
from ..common.language import tr

CENSUS_CRS = "EPSG:4269"


def usable_degrees(lon: Array, lat: Array, crs_name: str, swap: str, other_crs: str) -> Array:
    """Return the longitudes within ±180, and NaN for each row that has no usable location.

    Raises if the data as a whole is not in degrees. `swap` and `other_crs` are the remedies.
    """
    given = np.isfinite(lon) & np.isfinite(lat) & ((lon != 0) | (lat != 0))
    turned = given & (abs(lat) > 90) & (abs(lat) <= 360) & (abs(lon) <= 90)
    if _swapped(lon[given], lat[given], int(turned.sum())):
        raise SspError(
            tr(
                "Longitude and latitude look swapped: {0:,} latitudes, such as {1:g}, are "
                "impossible. {2}"
            ).format(int(turned.sum()), lat[turned][0], swap)
        )
    east = (lon > 180) & (lon <= 360)
    if east.sum() > (lon < 0).sum():
        lon = np.where(east, lon - 360, lon)
    usable = given & (abs(lon) <= 180 + 1e-9) & (abs(lat) <= 90)
    if usable.sum() < given.sum() / 2:
        k = (given & ~usable).argmax()
        raise SspError(
            tr(
                "Coordinates such as ({0:.10g}, {1:.10g}) are impossible in {2}, which is "
                "in degrees; they look projected. {3}"
            ).format(lon[k], lat[k], crs_name, other_crs)
        )
    return np.where(usable, lon, np.nan)


def _swapped(lon: Array, lat: Array, turned: int) -> bool:
    """Whether the impossible latitudes are the data's own, rather than a few typos."""
    if not turned or (abs(lon) > 90).mean() > 0.1:
        return False
    polar = (abs(lat) > 80) & (abs(lat) <= 90)
    return turned > len(lat) / 2 or turned >= max(4, len(lat) / 4) or bool(polar.mean() > 0.02)


def internal_point_columns(columns: Iterable[Any]) -> tuple[Any, Any] | None:
    """The longitude and latitude columns of the Census internal point, if there are any."""
    names = list(columns)
    lon = [name for name in names if re.fullmatch(r"INTPTLONG?\d*", str(name).upper())]
    lat = [name for name in names if re.fullmatch(r"INTPTLAT\d*", str(name).upper())]
    return (lon[0], lat[0]) if lon and lat else None
