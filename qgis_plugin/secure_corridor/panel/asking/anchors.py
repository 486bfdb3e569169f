"""Keep each marker on the feature that it was put on, or say that it no longer is."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Sequence
from typing import Any, Callable

from qgis.core import QgsPointXY, QgsReferencedPointXY, QgsUnitTypes

from ...common import tr
from .names import label_of
from .question import MapPoint

_METRES = QgsUnitTypes.decodeDistanceUnit("meters")[0]


def site_under(study: Any, point: Any) -> tuple[Any, list[int]]:
    """Find the site within a metre, in the sites' CRS, and the ids of all features there.

    With no such site, it gives the point itself and no id.
    """
    metre = QgsUnitTypes.fromUnitToUnitFactor(_METRES, point.crs().mapUnits())
    site = study.snapped(point, metre if math.isfinite(metre) else 0)
    if site is point:
        return point, []
    return site, study.sites.ids[study.sites.points == complex(site.x(), site.y())].tolist()


def anchored(
    study: Any, markers: Sequence[MapPoint], points: Sequence[Any], warn: Callable[[str], None]
) -> list[MapPoint]:
    """The markers at these points, each tied to its feature. One whose feature has moved follows.

    Saving a shapefile renumbers its features, so an id counts only with the same fingerprint.
    """
    sites = study.sites
    # A marker takes its site's own coordinates. If the layer's CRS has changed since it was put
    # there, PROJ may find the two in one place, and yet carry them to the plane apart.
    found = [site_under(study, point) for point in points]
    prints = _fingerprints(sites, {x.feature for x in markers}.union(*(x for _, x in found)))
    placed = []
    for marker, (point, keys) in zip(markers, found):
        key = next((k for k in keys if prints[k] == marker.fingerprint), None)
        if key is None and marker.feature is not None:
            now = sites.points[sites.ids == marker.feature]
            if len(now) == 1 and prints[marker.feature] == marker.fingerprint:
                key = marker.feature
                point = QgsReferencedPointXY(QgsPointXY(now[0].real, now[0].imag), sites.source.crs)
                warn(
                    tr("The site '{0}' has moved, and its marker with it.").format(label_of(marker))
                )
            elif not keys:
                note = tr("'{0}' is not among the sites now. Its marker stays, as a new site.")
                warn(note.format(label_of(marker)))
        key = next(iter(keys), None) if key is None else key
        placed.append(MapPoint.at(point)._replace(feature=key, fingerprint=prints.get(key, "")))
    return placed


def _fingerprints(sites: Any, keys: set[Any]) -> dict[Any, str]:
    """Digest each of these features: its layer's name, and its own name or else its attributes."""
    import numpy as np  # A study has checked that it is there.

    rows = np.flatnonzero(np.isin(sites.ids, [key for key in keys if key is not None]))
    attributes = sites.attributes(rows)
    prints = {}
    for key, name in zip(sites.ids[rows].tolist(), sites.texts(rows)):
        known_by = repr([sites.source.name, name or attributes.get(key)])
        prints[key] = hashlib.sha256(known_by.encode()).hexdigest()[:16]
    return prints
