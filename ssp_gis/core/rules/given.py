"""The rules as the user gave them, and the checks that every front end shares."""

from __future__ import annotations

import math
import numbers
import sys
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Array
from ..common.errors import SspError
from ..common.language import option, tr
from ..earth.polygons import Polygons
from ..terrain.profile import Headroom
from ..terrain.raster import Raster
from .built import Built
from .prices import HIGHEST, Prices, one_currency, too_high
from .table import Kind, Rule, all_rules, names_of

_HIGHEST_COUNT = 2**31 - 1


class Zones(NamedTuple):
    """One layer of land to build on, or of forbidden ground."""

    polygons: Polygons
    name: str
    """What messages call the layer."""
    prices: Prices | None = None
    source: str = ""
    """Its file or layer, for a report."""


class Candidates(NamedTuple):
    """One layer of points at which new sites may stand."""

    points: Array
    crs: str | None
    name: str
    prices: Prices | None = None
    own: Mapping[str, Array] = {}
    """By rule, each point's value in that rule's column, if the layer has it."""
    source: str = ""


class GivenRules(NamedTuple):
    """All the rules of a question, as the user gave them.

    The layers of one rule add up. A price that is text names the column that was read.
    """

    build_within: Sequence[Zones] = ()
    candidates: Sequence[Candidates] = ()
    no_build: Sequence[Zones] = ()
    build_cost: float | str = 1.0
    secure_cost: float | str = 1.0
    limits: Mapping[str, float] = {}
    """The lengths that are in force, in metres, by the names of their rules."""
    site_prices: Prices | None = None
    """For each of the planner's points."""
    site_range: str | None = None
    switch_off: bool | str = False
    terrain: Raster | str | None = None
    """Only its name, if a stored result is checked by the profiles that it has `surveyed`."""
    terrain_unit: str | None = None
    sea_level: float | bool | None = None
    mast_height: float = 30.0
    site_height: str | None = None
    traveller_height: float = 2.0
    frequency_mhz: float | None = None
    sight_margin: float = 0.0
    max_new: int | None = None
    backup: bool = False
    separation: float | None = None
    built: Sequence[Built] = ()
    own: Mapping[str, Array] = {}
    """As for `Candidates`, for the planner's points."""
    surveyed: Mapping[tuple[complex, complex], tuple[Array, Array]] = {}
    """By the two ends of a link, the distances along it and the heights of the ground there."""

    @classmethod
    def of(
        cls,
        values: Mapping[str, Any],
        site_prices: Prices | None = None,
        own: Mapping[str, Array] | None = None,
    ) -> GivenRules:
        """Build the rules from the value of each, by name. Raise if they cannot all hold."""
        check_values(values)
        lengths = names_of(Kind.LENGTH)
        limits = {name: float(values[name]) for name in lengths if values.get(name)}
        others = {k: v for k, v in values.items() if k not in lengths}
        if others.get("max_new") is not None:
            others["max_new"] = int(others["max_new"])
        rules = cls(**others, limits=limits, site_prices=site_prices, own=own or {})
        for rule in all_rules(Kind.COLUMN, Kind.SWITCH):
            read = [rules.own, *(layer.own for layer in rules.candidates)]
            column = values.get(rule.name)
            if isinstance(column, str) and not any(rule.name in own for own in read):
                raise _no_own_column(rule, column)
        columns = [prices for kind in rules._price_columns().values() for prices in kind]
        one_currency([rules.build_cost, rules.secure_cost, *columns], tr("The question"))
        return rules

    @property
    def in_force(self) -> list[str]:
        """The names of the rules that differ from the paper's."""
        return [rule.name for rule in all_rules() if self._applies(rule)]

    @property
    def headroom(self) -> Headroom:
        return Headroom(self.frequency_mhz, self.sight_margin)

    @property
    def to_check(self) -> list[str]:
        """The rules in force, and `site_range` if a site that is built has a range of its own."""
        inherited = not self.site_range and any(np.isfinite(x.ranges).any() for x in self.built)
        return self.in_force + ["site_range"] * inherited

    def without_own_ranges(self) -> GivenRules:
        built = [one._replace(ranges=one.ranges * np.nan) for one in self.built]
        return self._replace(site_range=None, built=built)

    def _applies(self, rule: Rule) -> bool:
        """Tell whether a rule is set to anything but its default."""
        if rule.kind is Kind.LENGTH:
            return rule.name in self.limits
        if rule.name == "secure_cost" and self.site_prices is not None:
            return True
        value = getattr(self, rule.name)
        return bool(
            value != rule.default if rule.kind in (Kind.PRICE, Kind.NUMBER, Kind.LEVEL) else value
        )

    @property
    def unusable(self) -> dict[str, int]:
        """How many rows of each kind have no price."""
        counts = {
            noun: sum(int(np.isinf(prices.values).sum()) for prices in columns)
            for noun, columns in self._price_columns().items()
        }
        return {noun: count for noun, count in counts.items() if count}

    def _price_columns(self) -> dict[str, list[Prices]]:
        """List the columns of prices that were read, by the noun for their rows."""
        return {
            "site": [self.site_prices] if self.site_prices else [],
            "candidate": [layer.prices for layer in self.candidates if layer.prices],
            "polygon": [layer.prices for layer in self.build_within if layer.prices],
        }


def check_values(values: Mapping[str, Any]) -> None:
    """Raise if a number is impossible, or a column has no layer. A rule left out is not set."""
    for rule in all_rules(Kind.PRICE, Kind.LENGTH):
        check = _check_price if rule.kind is Kind.PRICE else _check_length
        check(rule, value := values.get(rule.name, rule.default))
        layers = [values.get(name) for name in rule.priced_layers]
        if isinstance(value, str) and layers and not any(layers):
            raise _column_of_nothing(value)
    for rule in all_rules(Kind.NUMBER, Kind.LEVEL, Kind.CHOICE, Kind.COLUMN, Kind.SWITCH):
        value = values.get(rule.name, rule.default)
        checks = {Kind.NUMBER: _check_number, Kind.LEVEL: _check_level, Kind.CHOICE: check_choice}
        checks.get(rule.kind, _check_column)(rule, value)
        if rule.needs and value != rule.default and not values.get(rule.needs):
            raise SspError(
                tr("{0} does nothing without {1}. Give that too, or leave this out.").format(
                    option(rule.name), option(rule.needs)
                )
            )
    if values.get("backup") and values.get("max_new") is not None:
        raise not_with(option("max_new"), option("backup"))


def not_with(rule: str, other: str) -> SspError:
    text = tr("The rule {0} is not supported with {1}. Leave one of them out.")
    return SspError(text.format(rule, other))


def _check_number(rule: Rule, value: Any) -> None:
    """Raise unless a value suits its rule: positive or perhaps 0, and whole if it is a count."""
    if value is None and rule.default is None:
        return
    if not (is_length(value) and (value or rule.may_be_zero) and (rule.unit or value % 1 == 0)):
        wanted = tr("a number of {0}").format(rule.unit) if rule.unit else tr("a whole number")
        least = tr("0 or more") if rule.may_be_zero else tr("above 0")
        raise SspError(
            tr("The {0} must be {1}, {2}, not {3}.").format(rule.noun, wanted, least, shown(value))
        )
    if not rule.unit and value > _HIGHEST_COUNT:
        raise SspError(tr("The {0} is too high. For no limit, leave it out.").format(rule.noun))


def _check_level(rule: Rule, value: Any) -> None:
    if not (value is None or value is False or (_is_number(value) and -500 <= value <= 9000)):
        text = tr("{0} must be a height in metres, or False if all is land, not {1}.")
        raise SspError(text.format(option(rule.name), shown(value)))


def check_choice(rule: Rule, value: Any) -> None:
    """Raise unless this is one of a rule's choices, or None."""
    if value is not None and not (isinstance(value, str) and value in rule.choices):
        text = tr("{0} must be one of {1}, not {2}.")
        raise SspError(text.format(option(rule.name), ", ".join(rule.choices), shown(value)))


def _check_column(rule: Rule, value: Any) -> None:
    """Raise unless a value is None, a column's name, or for a switch yes or no."""
    takes_column = rule.kind is Kind.COLUMN or rule.takes_column
    if takes_column and isinstance(value, str) and value:
        return
    if value is None or (rule.kind is Kind.SWITCH and isinstance(value, (bool, np.bool_))):
        return
    wanted = [tr("True or False")] * (rule.kind is Kind.SWITCH)
    wanted += [tr("the name of a column")] * takes_column
    raise SspError(
        tr("{0} must be {1}, not {2}.").format(
            option(rule.name), tr(", or ").join(wanted), shown(value)
        )
    )


def _no_own_column(rule: Rule, column: str) -> SspError:
    layers = tr("the sites or the candidates") if rule.kind is Kind.COLUMN else tr("the sites")
    text = tr("There is no column '{0}' in {1}, which {2} names. Check its spelling.")
    return SspError(text.format(column, layers, option(rule.name)))


def _check_price(rule: Rule, price: Any) -> None:
    """Raise unless a price is a column's name, or a number of 0 or more that can be added up."""
    if isinstance(price, str):
        return
    if not (_is_number(price) and price >= 0):
        raise SspError(
            tr("The {0} must be a price of 0 or more, or the name of a column, not {1}.").format(
                rule.noun, shown(price)
            )
        )
    if HIGHEST < price < math.inf:
        raise too_high(tr("The {0}").format(rule.noun))


def _check_length(rule: Rule, metres: Any) -> None:
    """Raise unless a length is None or positive, or 0 where that turns the rule off."""
    if metres is not None and not (is_length(metres) and (rule.zero_is_off or metres >= 1e-300)):
        raise SspError(
            tr("The {0} must be a positive number of metres, not {1}.").format(
                rule.noun, shown(metres)
            )
        )


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def is_length(value: Any) -> bool:
    """Whether this is a number, 0 or more, that a float can hold."""
    return _is_number(value) and bool(0 <= value <= sys.float_info.max)


def shown(value: Any) -> str:
    """A bad value, short enough for a message."""
    if isinstance(value, int) and abs(value) > sys.float_info.max:
        return tr("a number of over 300 digits")
    return f"{float(value):g}" if isinstance(value, float) else f"{value!r:.60}"


def _column_of_nothing(column: str) -> SspError:
    """Make the error for a column of build costs with no layer to read it from."""
    return SspError(
        tr(
            "The build cost '{0}' names a column, but there are no candidates and no land to "
            "build within. Give one of those, or a number."
        ).format(column)
    )


def lost_zones(layer: str, rows: Sequence[Any], cause: str = "") -> SspError:
    """The error for rows of no-build land whose polygon cannot be read. They are never skipped."""
    listed = ", ".join(map(str, rows[:5])) + ", ..." * (len(rows) > 5)
    listed = (tr("row {0}") if len(rows) == 1 else tr("rows {0}")).format(listed)
    return SspError(
        tr(
            "No polygon can be read from {0} of {1}, so sites could be built on ground that it "
            "forbids. {2}"
        ).format(listed, layer, cause or tr("Repair their geometry, or leave those rows out."))
    )


def wrong_shapes(layer: str, found: str, wanted: str) -> SspError:
    """Make the error for a layer that holds the wrong kind of geometry, with its remedy."""
    remedy = {
        "polygons": tr("Buffer them, or choose a layer of polygons."),
        "points": tr("Choose a layer of points; polygons go in as the land to build within."),
    }
    kinds = {"points": tr("points"), "lines": tr("lines"), "polygons": tr("polygons")}
    return SspError(
        tr("There are {0} in {1}, where {2} are needed. {3}").format(
            kinds[found], layer, kinds[wanted], remedy[wanted]
        )
    )
