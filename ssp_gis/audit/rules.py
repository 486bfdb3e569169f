"""The rules of a stored result, from its layers and its summary."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..api.built import built_from
from ..core.earth.polygons import Polygons
from ..core.results.layers.common import STANDING_LAYERS
from ..core.results.layers.rules import OWN_COLUMNS
from ..core.rules.assembly import assemble_rules, price_for
from ..core.rules.given import Candidates, GivenRules, Zones
from ..core.rules.prices import Prices, prices_of
from ..core.rules.table import LAYER_KINDS, TEXT_KINDS, Kind, Rule, all_rules
from ..geo.frames import FrameAttributes
from ..geo.notes import warn
from ..geo.toolkit import crs_text
from ..io.stored import Stored, numbers
from .profiles import stored_profiles


def stored_rules(stored: Stored, table: pd.DataFrame) -> GivenRules:
    """Rebuild a stored result's rules, in its plane. `table` holds the sites' attributes."""
    values: dict[str, Any] = {}
    for rule in all_rules(Kind.PRICE):
        column = stored.text(f"{rule.name}_column")
        price = stored.number(rule.figure)
        values[rule.name] = column or (np.inf if np.isnan(price) else price)
    for rule in all_rules(*LAYER_KINDS):
        if rule.name in stored.layers:
            priced = isinstance(price_for(rule.name, values), str)
            values[rule.name] = [_layer(stored, rule, priced=priced)]
    for rule in all_rules(Kind.LENGTH, Kind.NUMBER):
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
    rules = assemble_rules(values, {}, FrameAttributes(table, np.arange(len(table))), warn)
    if rules.site_prices is None and "secure_cost" in (stored.text("rules") or ""):
        rules = rules._replace(site_prices=Prices(np.full(len(table), rules.secure_cost)))
    return rules._replace(surveyed=stored_profiles(stored)) if rules.terrain else rules


def _layer(stored: Stored, rule: Rule, *, priced: bool) -> Candidates | Zones:
    """Read a rule's stored layer, with the prices and own values that were written beside it."""
    layer = stored.layers[rule.name]
    prices = prices_of(numbers(layer["cost"]), "cost", rule.name, warn) if priced else None
    if rule.kind is Kind.POINTS:
        named = (name for name in OWN_COLUMNS if stored.text(f"{name}_column"))
        own = {x: numbers(layer[OWN_COLUMNS[x]]) for x in named if OWN_COLUMNS[x] in layer}
        if "site_range" in own:  # The layer gives the usual range to those with none of their own.
            is_usual = own["site_range"] == stored.number("max_range_m")
            own["site_range"] = np.where(is_usual, np.nan, own["site_range"])
        return Candidates(stored.points(rule.name), None, rule.name, prices, own)
    return Zones(Polygons(list(layer.geometry.to_wkb()), None), rule.name, prices)
