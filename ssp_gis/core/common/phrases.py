"""Lengths, prices, counts and names in words, for any message. It needs no numpy."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Callable, NamedTuple

from .language import tr

NAME_COLUMNS = (
    "name",
    "fullname",
    "feature_name",
    "namelsad",
    "title",
    "label",
    "site",
    "nom",
    "nombre",
)
"""The usual headers of a column of names, the likeliest first."""


class Identity(NamedTuple):
    """What people call a site or a place."""

    name: str | None = None
    id: int | str | None = None
    is_own: bool = False
    """Whether the id is the user's own. Otherwise it is a row's number, which a filter changes."""

    @property
    def called(self) -> str | None:
        return self.name or (str(self.id) if self.is_own else None)


def name_column(columns: Iterable[Any]) -> Any:
    """The column that names the sites, or None."""
    by_lower = {str(column).lower(): column for column in reversed(list(columns))}
    exact = (by_lower[name] for name in NAME_COLUMNS if name in by_lower)
    return next(exact, next((by_lower[n] for n in reversed(by_lower) if "name" in n), None))


def usual_id_column(columns: Iterable[Any]) -> Any:
    """The first column with a header that is usual for ids, or None."""
    pattern = r"geoid\d*|id|feature_id|pointid|objectid|site_id|station_id|stop_id"
    return next((name for name in columns if re.fullmatch(pattern, str(name).lower())), None)


def printable(text: Any) -> str:
    """A user's text on one line, without the characters that a terminal or an SVG cannot take."""
    return re.sub("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]+", " ", str(text))


def listed_notes(notes: Iterable[str]) -> str | None:
    """Join the distinct notes, one a line, as the summary stores them. None if there are none."""
    return "\n".join(dict.fromkeys(map(printable, notes))) or None


def length(metres: float) -> str:
    """A length for people, rounded to about three figures."""
    if metres >= 10_000:
        return f"{metres / 1000:,.0f} km" if metres >= 100_000 else f"{metres / 1000:.1f} km"
    return f"{metres:,.0f} m" if metres >= 100 else f"{metres:.3g} m"


def allowance(metres: float) -> str:
    """Format a tolerance as `length` does, but never rounded up."""
    if metres <= 0:
        return length(0)
    unit = 1.0 if 100 <= metres < 10_000 else 10.0 ** (math.floor(math.log10(metres)) - 2)
    return length(math.floor(metres / unit) * unit)


def distance(metres: float, rounding: Callable[[float], int] = round) -> str:
    """A limit for people to type, to three figures, rounded as asked."""
    unit = 10.0 ** (math.floor(math.log10(metres)) - 2) if metres > 0 else 1.0
    metres = rounding(round(metres / unit, 7)) * unit
    return f"{metres / 1000:,.6g} km" if metres >= 1000 else f"{metres:.6g} m"


def price(cost: float) -> str:
    return f"{cost:,.2f}".rstrip("0").rstrip(".") if 1 <= cost < 1e15 else f"{cost:.3g}"


def percent(share: float) -> str:
    """Format a share to a tenth of a per cent, rounded down, so that only the whole is 100%."""
    return f"{math.floor(round(1000 * share, 7)) / 10:g}%"


def least_price(bound: float) -> str:
    """Format a lower bound as `price` does, but rounded down, so that it is still a bound."""
    unit = 0.01 if bound >= 1 else 10.0 ** (math.floor(math.log10(bound or 1)) - 2)
    return price(math.floor(round(bound / unit, 5)) * unit if bound < 1e12 else bound)


def count(number: int, noun: str) -> str:
    """Put a number before a noun in the singular or plural, translated if the noun is known."""
    forms = {
        "hop": (tr("{0} hop"), tr("{0} hops")),
        "extra hop": (tr("{0} extra hop"), tr("{0} extra hops")),
        "site": (tr("{0} site"), tr("{0} sites")),
        "new site": (tr("{0} new site"), tr("{0} new sites")),
        "existing site": (tr("{0} existing site"), tr("{0} existing sites")),
        "duplicate site": (tr("{0} duplicate site"), tr("{0} duplicate sites")),
        "place": (tr("{0} place"), tr("{0} places")),
        "candidate": (tr("{0} candidate"), tr("{0} candidates")),
        "polygon": (tr("{0} polygon"), tr("{0} polygons")),
        "feature": (tr("{0} feature"), tr("{0} features")),
    }
    one, many = forms.get(noun, ("{0} " + noun, "{0} " + noun + "s"))
    return (one if number == 1 else many).format(f"{number:,}")


def unusable_note(rows: Mapping[str, int], *, all_off: bool = False) -> str:
    """Word the note on rows with no price. `all_off` is whether every unused site is off."""
    listed = tr(" and ").join(count(number, noun) for noun, number in rows.items())
    note = tr("Left out {0} with an empty or infinite price.").format(listed)
    if "site" in rows and not all_off:
        note += " " + tr("Such a site keeps its cell, unless it is switched off.")
    return note


def skipped_note(rows: Sequence[Any], total: int, noun: str = "row") -> str:
    """Word the note on `total` rows with no usable location, of which `rows` are the first few."""
    listed = ", ".join(map(str, rows[:5])) + (", ..." if total > 5 else "")
    nouns = noun + "s" * (total > 1)
    if noun == "feature":
        nouns = tr("features") if total > 1 else tr("feature")
    return tr("Skipped {0} with no usable location ({1} {2}).").format(
        count(total, noun), nouns, listed
    )


def no_polygon_note(rows: int, layer: str) -> str:
    return tr("Skipped {0} of {1} with no polygon.").format(count(rows, "feature"), layer)


def polygon_note(total: int, internal: int) -> str:
    """Word the note on `total` polygons taken as sites, `internal` of them at a Census point."""
    how = tr("its Census internal point") if internal else tr("a point inside it")
    if 0 < internal < total:
        how += tr(", or else a point inside it")
    return tr("Took {0} as sites, each at {1}.").format(count(total, "polygon"), how)
