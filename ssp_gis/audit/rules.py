"""The rules of a stored result, from its layers and its summary."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..api.built import built_from
from ..api.rules import column_prices, own_columns
from ..core.earth.polygons import Polygons
from ..core.results.layers.common import STANDING_LAYERS
from ..core.results.layers.rules import OWN_COLUMNS
from ..core.rules.given import Candidates, GivenRules, Zones
from ..core.rules.prices import Prices, prices_of
from ..core.rules.table import LAYER_KINDS, TEXT_KINDS, Kind, Rule, all_rules
from ..geo.notes import warn
from ..geo.toolkit import crs_text
from ..io.stored import Stored, numbers
from .profiles import stored_profiles


def stored_rules(stored: Stored, table: pd.DataFrame) -> GivenRules:
    """`table` holds the attributes of the sites. The layers are in the plane already."""
    values: dict[str, Any] = {}
    for rule in all_rules(Kind.LENGTH):
        metres = stored.number(rule.figure)
        values[rule.name] = None if np.isnan(metres) else metres
    priced: list[str] = []
    for rule in all_rules(Kind.PRICE):
        column = stored.text(f"{rule.name}_column")
        price = stored.number(rule.figure)
        values[rule.name] = column or (np.inf if np.isnan(price) else price)
        priced += rule.priced_layers if column else ()
    for rule in all_rules(*LAYER_KINDS):
        if rule.name in stored.layers:
            values[rule.name] = [_layer(stored, rule, priced=rule.name in priced)]
    for rule in all_rules(Kind.NUMBER):
        number = stored.number(rule.figure)
        values[rule.name] = rule.default if np.isnan(number) else number
    for rule in all_rules(Kind.LEVEL):
        metres = stored.number(rule.figure)
        is_set = rule.name in (stored.text("rules") or "")
        values[rule.name] = (False if is_set else None) if np.isnan(metres) else metres
    for rule in all_rules(*TEXT_KINDS):
        values[rule.name] = stored.text(rule.figure)
    for rule in all_rules(Kind.SWITCH):
        values[rule.name] = stored.text(f"{rule.name}_column") or stored.number(rule.figure) == 1
    if "standing_sites" in stored.layers:
        layers = {name: stored.layers[name] for name in STANDING_LAYERS}
        values["built"] = [built_from("standing_sites", layers, crs_text(stored.crs), {})]
    secure = values["secure_cost"]
    site_prices = None
    if isinstance(secure, str):
        site_prices = column_prices(table, secure, "the sites", np.arange(len(table)))
    elif "secure_cost" in (stored.text("rules") or ""):
        site_prices = Prices(np.full(len(table), secure))
    rules = GivenRules.of(
        values, site_prices, own_columns(values, table, "the sites", np.arange(len(table)))
    )
    return rules._replace(surveyed=stored_profiles(stored)) if rules.terrain else rules


def _layer(stored: Stored, rule: Rule, *, priced: bool) -> Candidates | Zones:
    layer = stored.layers[rule.name]
    prices = prices_of(numbers(layer["cost"]), "cost", rule.name, warn) if priced else None
    if rule.kind is Kind.POINTS:
        named = (name for name in OWN_COLUMNS if stored.text(f"{name}_column"))
        own = {x: numbers(layer[OWN_COLUMNS[x]]) for x in named if OWN_COLUMNS[x] in layer}
        return Candidates(stored.points(rule.name), None, rule.name, prices, own)
    return Zones(Polygons(list(layer.geometry.to_wkb()), None), rule.name, prices)
