"""The core's rules, from QGIS layers and from the sites that the user has refused."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np
from qgis.core import NULL, QgsFeatureRequest

from ..common import tr
from ..core.common import wkb
from ..core.common.arrays import Array
from ..core.common.phrases import unusable_note
from ..core.common.progress import Progress
from ..core.earth.polygons import Polygons
from ..core.questions.plan import Warn
from ..core.questions.planner import Planner
from ..core.results.layers.curves import circles
from ..core.rules.built import built_of
from ..core.rules.given import Candidates, GivenRules, Zones, check_choice
from ..core.rules.own import own_values
from ..core.rules.prices import Prices, no_column, prices_of
from ..core.rules.table import Kind, all_rules, names_of, rule_named
from .raster import raster_of
from .reading import Sites, as_complex, check_shapes, layer_name, polygons_of
from .source import RuleSources, Source
from .toolkit import QgisToolkit


def recording(warn: Warn) -> tuple[Warn, list[str]]:
    """The same way to warn, and a list of what it is then told."""
    notes: list[str] = []

    def both(note: str) -> None:
        notes.append(note)
        warn(note)

    return both, notes


class RuleReader:
    """Reads a layer once. The same sources give the same object, which is prepared once."""

    def __init__(self, sites: Sites, planner: Planner, toolkit: QgisToolkit) -> None:
        self._sites = sites
        self._planner = planner
        self._toolkit = toolkit
        self._read: dict[str, tuple[Any, Any, list[str]]] = {}
        self.warnings: list[str] = []
        """Of reading the latest rules, also if that was done for an earlier question."""
        self.candidates: Sites | None = None

    def rules(self, given: RuleSources | None, warn: Warn, progress: Progress) -> GivenRules | None:
        self.candidates = None
        self.warnings = []
        if given is None:
            return None
        if (source := given.values.get("candidates")) is not None:
            self.candidates = self._once(
                "candidates", source, warn, lambda told: self._points(source, told, progress)
            )
        circles = [
            (as_complex(p), self._toolkit.name(p.crs()), size) for p, size in given.forbidden
        ]
        key = given._replace(forbidden=circles, left_out=sorted(given.left_out))
        all_is_land = given.values.get("sea_level") is False  # It would equal a level of 0.
        rules: GivenRules = self._once(
            "rules", (key, all_is_land), warn, lambda told: self._made(key, told)
        )
        return rules

    def _once(self, name: str, key: Any, warn: Warn, read: Callable[[Warn], Any]) -> Any:
        if name not in self._read or self._read[name][0] != key:
            before = len(self.warnings)
            (told, notes) = recording(warn)
            self._read[name] = key, read(told), notes + self.warnings[before:]
        self.warnings += self._read[name][2]
        return self._read[name][1]

    def _points(self, source: Source, warn: Warn, progress: Progress) -> Sites:
        check_shapes(source, "points")
        return Sites(source, self._toolkit, warn, progress)

    def _zones(self, rule: str, source: Source, column: Any, warn: Warn) -> Zones:
        check_shapes(source, "polygons")
        polygons, ids = self._once(
            rule, source, warn, lambda told: polygons_of(source, self._toolkit, told, rule)
        )
        return Zones(polygons, layer_name(source), _prices(source, column, ids, warn), source.name)

    def _made(self, given: RuleSources, warn: Warn) -> GivenRules:
        values = {rule.name: rule.default for rule in all_rules(Kind.PRICE)} | dict(given.values)
        prices_in = {
            name: values[price.name]
            for price in all_rules(Kind.PRICE)
            for name in price.priced_layers
        }
        for name in names_of(Kind.POLYGONS):
            if name in values:
                values[name] = [self._zones(name, values[name], prices_in.get(name), warn)]
        if (listed := self.candidates) is not None:
            prices = _prices(listed.source, prices_in["candidates"], listed.ids, warn)
            title = layer_name(listed.source)
            own = _own(listed, values, Kind.COLUMN)
            values["candidates"] = [
                Candidates(listed.points, listed.crs, title, prices, own, listed.source.name)
            ]
        for name in names_of(Kind.RASTER):
            if name in values:
                check_choice(rule_named("terrain_unit"), unit := values.get("terrain_unit"))
                layers = values[name] if isinstance(values[name], list) else [values[name]]
                values[name] = raster_of(layers, unit, self._toolkit, warn)
        values["built"] = [built_of(one) for one in values.get("built", ())]
        circles = [self._circle(*circle) for circle in given.forbidden]
        values["no_build"] = [*values.get("no_build", ()), *circles]
        secure = values["secure_cost"]
        prices = _prices(self._sites.source, secure, self._sites.ids, warn)
        rules = GivenRules.of(values, prices, _own(self._sites, values, Kind.COLUMN, Kind.SWITCH))
        if rules.unusable:
            warn(unusable_note(rules.unusable, all_off=rules.switch_off is True))
        if given.left_out:  # With any other row at the same site.
            site = self._planner.diagram.site_of_row
            out = np.isin(site, site[np.isin(self._sites.ids, given.left_out)])
            others = secure if prices is None else prices.values
            rules = rules._replace(site_prices=Prices(np.where(out, np.inf, others)))
        return rules

    def _circle(self, point: complex, crs: str | None, metres: float) -> Zones:
        diagram = self._planner.diagram
        centre = diagram.project(np.array([point]), crs or self._sites.crs)
        radius = 1.002 * metres / diagram.ground.scales(centre)[:, 1]  # Its sides cut corners.
        circle = Polygons([wkb.polygons([circles(centre, radius)])], diagram.crs)
        return Zones(circle, tr("a spot that you forbade"), None, tr("a spot that was refused"))


def _prices(source: Source, column: Any, ids: Array, warn: Warn) -> Prices | None:
    """The price of each of these features, if it comes from a field."""
    if not isinstance(column, str):
        return None
    layer = layer_name(source)
    field = source.fields.lookupField(column)
    if field < 0:
        raise no_column(column, layer, source.fields.names())
    return prices_of(_cells(source, field, ids), column, layer, warn)


def _own(sites: Sites, values: dict[str, Any], *kinds: Kind) -> dict[str, Array]:
    """By rule, each point's value in the field that it names, if the layer has that."""
    found = {}
    source = sites.source
    for rule in all_rules(*kinds):
        column = values.get(rule.name)
        if isinstance(column, str) and (field := source.fields.lookupField(column)) >= 0:
            cells = _cells(source, field, sites.ids)
            found[rule.name] = own_values(rule, cells, column, layer_name(source))
    return found


def _cells(source: Source, field: int, ids: Array) -> list[Any]:
    values = {
        f.id(): f[field]
        for f in source.features(QgsFeatureRequest().setSubsetOfAttributes([field]))
    }
    return [None if (value := values.get(k)) == NULL else value for k in ids.tolist()]
