"""The core's rules, from QGIS layers and from the sites that the user has refused."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np
from qgis.core import NULL, QgsFeatureRequest

from ..common import tr
from ..core import wkb
from ..core.arrays import Array
from ..core.ground.polygons import Polygons
from ..core.layers.curves import circles
from ..core.plan import Warn
from ..core.planner import Planner
from ..core.progress import Progress
from ..core.rules.given import Points, Rules, no_column, prices_of
from ..core.words import unusable_note
from .reading import Sites, as_complex, check_shapes, polygons_of
from .source import RuleSources, Source
from .toolkit import QgisToolkit


class RuleReader:
    """Reads a layer once. The same sources give the same object, which is prepared once."""

    def __init__(self, sites: Sites, planner: Planner, toolkit: QgisToolkit) -> None:
        self._sites, self._planner, self._toolkit = sites, planner, toolkit
        self._read: dict[str, tuple[Any, Any]] = {}
        self.candidates: Sites | None = None

    def rules(self, given: RuleSources | None, warn: Warn, progress: Progress) -> Rules | None:
        self.candidates = None
        if given is None:
            return None
        if (source := given.candidates) is not None:
            self.candidates = self._once(
                "candidates", source, lambda: self._points(source, warn, progress)
            )
        circles = [
            (as_complex(p), self._toolkit.name(p.crs()), size) for p, size in given.forbidden
        ]
        key = given._replace(forbidden=circles, left_out=sorted(given.left_out))
        rules: Rules = self._once("rules", key, lambda: self._made(key, warn))
        return rules

    def _once(self, name: str, key: Any, read: Callable[[], Any]) -> Any:
        if name not in self._read or self._read[name][0] != key:
            self._read[name] = key, read()
        return self._read[name][1]

    def _points(self, source: Source, warn: Warn, progress: Progress) -> Sites:
        check_shapes(source, "points")
        return Sites(source, self._toolkit, warn, progress)

    def _polygons(self, name: str, source: Source) -> tuple[Polygons, Array]:
        check_shapes(source, "polygons")
        found: tuple[Polygons, Array] = self._once(
            name, source, lambda: polygons_of(source, self._toolkit)
        )
        return found

    def _made(self, given: RuleSources, warn: Warn) -> Rules:
        build, secure, listed = given.build_cost, given.secure_cost, self.candidates
        rules = Rules(
            build_cost=build, secure_cost=secure, max_range=given.max_range, min_door=given.min_door
        )
        if given.build_within is not None:
            land, ids = self._polygons("build_within", given.build_within)
            rules = rules._replace(
                build_within=land, land_prices=_prices(given.build_within, build, ids)
            )
        if listed is not None:
            prices = _prices(listed.source, build, listed.ids)
            rules = rules._replace(
                candidates=Points(listed.points, listed.crs), candidate_prices=prices
            )
        barred = [] if given.no_build is None else [self._polygons("no_build", given.no_build)[0]]
        barred += [self._circle(*circle) for circle in given.forbidden]
        prices = _prices(self._sites.source, secure, self._sites.ids)
        rules = rules._replace(no_build=barred, site_prices=prices).checked()
        if rules.unusable:
            warn(unusable_note(rules.unusable))
        if given.left_out:  # With any other row at the same site.
            site = self._planner.diagram.site_of_row
            out = np.isin(site, site[np.isin(self._sites.ids, given.left_out)])
            rules = rules._replace(
                site_prices=np.where(out, np.inf, secure if prices is None else prices)
            )
        return rules

    def _circle(self, point: complex, crs: str | None, metres: float) -> Polygons:
        diagram = self._planner.diagram
        centre = diagram.project(np.array([point]), crs or self._sites.crs)
        radius = 1.002 * metres / diagram.ground.scales(centre)[:, 1]  # Its sides cut corners.
        return Polygons([wkb.polygons([circles(centre, radius)])], diagram.crs)


def _prices(source: Source, column: float | str, ids: Array) -> Array | None:
    """The price of each of these features, if it comes from a field."""
    if not isinstance(column, str):
        return None
    layer, field = tr("the layer '{0}'").format(source.name), source.fields.lookupField(column)
    if field < 0:
        raise no_column(column, layer, source.fields.names())
    values = {
        f.id(): f[field]
        for f in source.features(QgsFeatureRequest().setSubsetOfAttributes([field]))
    }
    return prices_of(
        (None if (v := values.get(k)) == NULL else v for k in ids.tolist()), column, layer
    )
