"""Put a front end's values and layers together as `GivenRules`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Callable, NamedTuple

from ..earth.polygons import Polygons
from .attributes import Attributes, read_own_values, read_prices
from .given import Candidates, GivenRules, Zones
from .prices import Prices
from .table import Kind, all_rules, rule_named


class RuleLayer(NamedTuple):
    """One layer of a rule, as a front end has read it."""

    attributes: Attributes
    shapes: Any
    """Points as complex numbers, or polygons as WKB."""
    crs: str | None
    prices: Prices | None
    source: str
    """Its file or layer, for a report."""


def price_for(rule: str, values: Mapping[str, Any]) -> Any:
    """Return the number or the column that prices a rule's layers, or None if none is given."""
    prices = (price for price in all_rules(Kind.PRICE) if rule in price.priced_layers)
    return next((values.get(price.name) for price in prices), None)


def assemble_rules(
    values: Mapping[str, Any],
    layers: Mapping[str, Sequence[RuleLayer]],
    sites: Attributes,
    warn: Callable[[str], object],
) -> GivenRules:
    """Read the columns that the rules name, and check that the rules can all hold.

    Both mappings go by the name of a rule. `values` may hold finished `Zones` or `Candidates`,
    which are listed after that rule's `layers`.
    """
    finished = {
        rule: [*(_finish(rule, layer, values) for layer in listed), *values.get(rule, ())]
        for rule, listed in layers.items()
    }
    prices = read_prices(sites, values.get("secure_cost"), warn)
    own = read_own_values(sites, values, Kind.COLUMN, Kind.SWITCH)
    return GivenRules.of({**values, **finished}, prices, own)


def _finish(rule: str, layer: RuleLayer, values: Mapping[str, Any]) -> Zones | Candidates:
    """Turn a layer into zones, or into candidates with their own ranges and mast heights."""
    title = layer.attributes.title
    if rule_named(rule).kind is Kind.POLYGONS:
        return Zones(Polygons(layer.shapes, layer.crs), title, layer.prices, layer.source)
    own = read_own_values(layer.attributes, values, Kind.COLUMN)
    return Candidates(layer.shapes, layer.crs, title, layer.prices, own, layer.source)
