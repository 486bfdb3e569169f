"""What the user has asked, as plain data that a project can store."""

from __future__ import annotations

import collections
import json
from collections.abc import Iterable
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsPointXY,
    QgsProject,
    QgsReferencedPointXY,
)

from ...core.rules.table import LAYER_KINDS, Kind, all_rules, names_of

RULE_LAYERS = names_of(*LAYER_KINDS, Kind.RASTER)


def crs_text(crs: Any) -> str:
    """Name a CRS in a way that means the same on another machine."""
    if crs.authid().startswith("EPSG:") or not crs.isValid():
        return crs.authid()
    return "WKT:" + crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)


class MapPoint(NamedTuple):
    x: float
    y: float
    crs: str
    name: str = ""
    snap: float = 0.0
    """The distance within which it has yet to snap to a site, in its CRS."""
    feature: int | None = None
    fingerprint: str = ""
    """The id of the feature that it stands on, and a digest by which to know that one again."""

    @classmethod
    def at(cls, point: Any, name: str = "", snap: float = 0.0) -> MapPoint:
        return cls(point.x(), point.y(), crs_text(point.crs()), name, snap)

    @property
    def point(self) -> QgsReferencedPointXY:
        crs = QgsCoordinateReferenceSystem(self.crs)
        return QgsReferencedPointXY(QgsPointXY(self.x, self.y), crs)

    def seen_in(self, crs: Any) -> QgsPointXY | None:
        return all_seen_in([self], crs)[0]


def all_seen_in(spots: Iterable[MapPoint], crs: Any) -> list[QgsPointXY | None]:
    """Transform map points to a CRS, with None for each that has no place in it."""
    transforms = {}
    seen = []
    for spot in spots:
        if spot.crs not in transforms:
            own = QgsCoordinateReferenceSystem(spot.crs)
            transforms[spot.crs] = QgsCoordinateTransform(own, crs, QgsProject.instance())
        try:
            seen.append(transforms[spot.crs].transform(QgsPointXY(spot.x, spot.y)))
        except QgsCsException:
            seen.append(None)
    return seen


class Refusal(NamedTuple):
    """Forbidden ground, or with no radius a site left out: by place, as feature ids change."""

    spot: MapPoint
    radius_m: float = 0.0


def _record_of_rules() -> Any:
    defaults = ["" if rule.name in RULE_LAYERS else rule.default for rule in all_rules()]
    return collections.namedtuple("RuleValues", names_of(), defaults=defaults)


RuleValues: Any = _record_of_rules()
"""A field for each rule. Layers are ids, which outlast a removed layer."""


class Options(NamedTuple):
    tolerance: float = 0.0
    zones: bool = False
    context: bool = False
    output: str = ""

    def extra_layers(self) -> list[str]:
        return ["build_zones"] * self.zones + ["wavefront", "diagram"] * self.context


class Along(NamedTuple):
    """A route, and how much of it to serve."""

    layer: str = ""
    drawn: tuple[MapPoint, ...] = ()
    """The id of a layer of lines; or with none, the vertices that were clicked."""
    min_share: float = 1.0
    max_cost: float | None = None


class Question(NamedTuple):
    start: MapPoint | None = None
    via: tuple[MapPoint, ...] = ()
    end: MapPoint | None = None
    refusals: tuple[Refusal, ...] = ()
    rules: RuleValues = RuleValues()
    options: Options = Options()
    max_hops: int = 0
    """The most hops of the reach map; 0 is no limit."""
    refusal_m: float = 0.0
    """The radius of the next refusal; 0 suits it to the corridor."""
    joining: bool = False
    """Whether it is of a tree that joins the terminals. The ends then wait for their turn."""
    terminals: tuple[MapPoint, ...] = ()
    routing: bool = False
    """Whether it is of the route `along`, in place of a corridor or a tree."""
    along: Along = Along()

    @property
    def is_corridor(self) -> bool:
        return not (self.joining or self.routing)

    @property
    def is_begun(self) -> bool:
        return bool(self.markers) or self.complete

    @property
    def set_aside(self) -> dict[str, str]:
        """Find the rules that are set but cannot apply. They keep their values for later.

        Each is mapped to the rule that it needs, or to "" if it is for another mode.
        """
        aside = {}
        usual = RuleValues()
        for rule in all_rules():
            if getattr(self.rules, rule.name) == getattr(usual, rule.name):
                continue
            if (self.joining and not rule.for_trees) or (self.routing and not rule.for_routes):
                aside[rule.name] = ""
            elif rule.needs and not getattr(self.rules, rule.needs):
                aside[rule.name] = rule.needs
        return aside

    @property
    def rules_in_force(self) -> RuleValues:
        return self.rules._replace(**{name: getattr(RuleValues(), name) for name in self.set_aside})

    @property
    def markers(self) -> list[MapPoint]:
        if self.routing:
            return [] if self.along.layer else list(self.along.drawn)
        if self.joining:
            return list(self.terminals)
        return [spot for spot in (self.start, *self.via, self.end) if spot is not None]

    @property
    def complete(self) -> bool:
        if self.routing:
            return bool(self.along.layer) or len(self.along.drawn) > 1
        if self.joining:
            return len(self.terminals) > 1
        return self.start is not None and self.end is not None

    def with_markers(self, spots: list[MapPoint]) -> Question:
        """Return the question with its markers moved to these places, in order."""
        if self.routing:
            return self._replace(along=self.along._replace(layer="", drawn=tuple(spots)))
        if self.joining:
            return self._replace(terminals=tuple(spots))
        rest = list(spots)
        start = rest.pop(0) if self.start else None
        end = rest.pop() if self.end else None
        return self._replace(start=start, via=tuple(rest), end=end)

    def with_work_of(self, other: Question) -> Question:
        """Copy from `other` all that *Undo* takes back. Options that only shape the output stay."""
        options = self.options._replace(tolerance=other.options.tolerance)
        return other._replace(options=options, max_hops=self.max_hops, refusal_m=self.refusal_m)

    def with_result_of(self, other: Question) -> Question:
        """Copy from `other` all that its result depended on. Other modes keep their markers."""
        idle = ["start", "via", "end"] * (not other.is_corridor)
        idle += ["terminals"] * (not other.joining) + ["along"] * (not other.routing)
        return self.with_work_of(other)._replace(**{name: getattr(self, name) for name in idle})

    def cleared(self) -> Question:
        """Return the question without this mode's markers, and without refusals."""
        return self.with_result_of(
            Question(
                joining=self.joining, routing=self.routing, rules=self.rules, options=self.options
            )
        )

    def to_json(self) -> str:
        return json.dumps(plain(self))

    @classmethod
    def from_json(cls, text: str) -> Question:
        """Read what `to_json` wrote. A question saved before trees existed is of a corridor."""
        saved = json.loads(text)
        along = Along(**saved.get("along", {}))
        return cls(
            saved["start"] and MapPoint(**saved["start"]),
            tuple(MapPoint(**spot) for spot in saved["via"]),
            saved["end"] and MapPoint(**saved["end"]),
            tuple(Refusal(MapPoint(**no["spot"]), no["radius_m"]) for no in saved["refusals"]),
            RuleValues(**saved["rules"]),
            Options(**saved["options"]),
            saved["max_hops"],
            saved["refusal_m"],
            saved.get("joining", False),
            tuple(MapPoint(**spot) for spot in saved.get("terminals", ())),
            saved.get("routing", False),
            along._replace(
                drawn=tuple(MapPoint(**spot) for spot in saved.get("along", {}).get("drawn", ()))
            ),
        )


def plain(value: Any) -> Any:
    """Named tuples as dicts and numpy's numbers as Python's, at any depth."""
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return list(map(plain, value))
    return value.item() if hasattr(value, "item") else value
