"""The core's rules, from QGIS layers and from the sites that the user has refused."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np

from ..common import tr
from ..core.common import wkb
from ..core.common.phrases import unusable_note
from ..core.common.progress import Progress
from ..core.earth.polygons import Polygons
from ..core.questions.plan import Warn
from ..core.questions.planner import Planner
from ..core.results.layers.curves import circles
from ..core.rules.assembly import RuleLayer, assemble_rules, price_for
from ..core.rules.attributes import read_prices
from ..core.rules.built import built_of
from ..core.rules.given import GivenRules, Zones, check_choice
from ..core.rules.prices import Prices
from ..core.rules.table import Kind, names_of, rule_named
from .raster import raster_of
from .reading import FeatureAttributes, Sites, as_complex, check_shapes, polygons_of
from .source import RuleSources, Source
from .toolkit import QgisToolkit


def recording(warn: Warn) -> tuple[Warn, list[str]]:
    """Wrap `warn`, and return the wrapper with the list in which it also keeps each note."""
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
        """Convert the rules for the core, reading only the layers that have changed."""
        self.candidates = None
        self.warnings = []
        if given is None:
            return None
        for note in given.notes:
            self.warnings.append(note)
            warn(note)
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
        """Call `read`, unless `name` was last read for an equal key, and keep its warnings."""
        if name not in self._read or self._read[name][0] != key:
            before = len(self.warnings)
            (told, notes) = recording(warn)
            self._read[name] = key, read(told), notes + self.warnings[before:]
        self.warnings += self._read[name][2]
        return self._read[name][1]

    def _points(self, source: Source, warn: Warn, progress: Progress) -> Sites:
        check_shapes(source, "points")
        return Sites(source, self._toolkit, warn, progress)

    def _layer(self, rule: str, source: Source, price: Any, warn: Warn) -> RuleLayer:
        """Read a rule's polygons, or take the candidates, with the prices in the field `price`."""
        if rule == "candidates" and (points := self.candidates) is not None:
            prices = read_prices(points.table, price, warn)
            return RuleLayer(points.table, points.points, points.crs, prices, source.name)
        check_shapes(source, "polygons")
        (shapes, crs), ids = self._once(
            rule, source, warn, lambda told: polygons_of(source, self._toolkit, told, rule)
        )
        table = FeatureAttributes(source, ids)
        return RuleLayer(table, shapes, crs, read_prices(table, price, warn), source.name)

    def _made(self, given: RuleSources, warn: Warn) -> GivenRules:
        """Assemble the rules, with the spots and the sites that the user has refused."""
        values = dict(given.values)
        layers = {
            name: [self._layer(name, source, price_for(name, values), warn)]
            for name in names_of(Kind.POLYGONS) + names_of(Kind.POINTS)
            if (source := values.pop(name, None)) is not None
        }
        for name in names_of(Kind.RASTER):
            if name in values:
                check_choice(rule_named("terrain_unit"), unit := values.get("terrain_unit"))
                rasters = values[name] if isinstance(values[name], list) else [values[name]]
                values[name] = raster_of(rasters, unit, self._toolkit, warn)
        values["built"] = [built_of(one) for one in values.get("built", ())]
        values["no_build"] = [self._circle(*circle) for circle in given.forbidden]
        rules = assemble_rules(values, layers, self._sites.table, warn)
        if rules.unusable:
            warn(unusable_note(rules.unusable, all_off=rules.switch_off is True))
        if given.left_out:  # With any other row at the same site.
            site = self._planner.diagram.site_of_row
            out = np.isin(site, site[np.isin(self._sites.ids, given.left_out)])
            others = rules.secure_cost if rules.site_prices is None else rules.site_prices.values
            rules = rules._replace(site_prices=Prices(np.where(out, np.inf, others)))
        return rules

    def _circle(self, point: complex, crs: str | None, metres: float) -> Zones:
        """Make a no-build zone of this radius around a refused spot."""
        diagram = self._planner.diagram
        centre = diagram.project(np.array([point]), crs or self._sites.crs)
        radius = 1.002 * metres / diagram.ground.scales(centre)[:, 1]  # Its sides cut corners.
        circle = Polygons([wkb.polygons([circles(centre, radius)])], diagram.crs)
        return Zones(circle, tr("a spot that you forbade"), None, tr("a spot that was refused"))
