"""The columns that may hold a table's locations, going by their headers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..records import Location
from .words import ROLES, having, words_of

_AXES = (
    ("degrees", "lon", "lat"),
    ("projected", "easting", "northing"),
    ("degrees", "length", "width"),
    ("either", "x", "y"),
)
_AXIS_WORDS = having(*(role for _, *roles in _AXES for role in roles))
_FILLER = having("place", "filler", "unit", "utm", "crs", "north", "south", "east", "west")


class Axis(NamedTuple):
    family: str
    axis: int
    rest: tuple[str, ...]
    """The words that say which place is meant, as "stop" in stop_lat."""
    part: int
    """1 for a header that may mean minutes, 2 for seconds, and otherwise 0."""


def part_of(words: Sequence[str]) -> int:
    found = [k for k, role in enumerate(("minute", "second"), 1) if ROLES[role] & set(words)]
    return found[0] if len(found) == 1 else 0


def axis_of(header: str) -> Axis | None:
    """Parse a header as the name of a coordinate axis, or return None if it names none."""
    words = words_of(header)
    for family, *roles in _AXES:
        for word in words:
            if word in ROLES[roles[0]] or word in ROLES[roles[1]]:
                rest = (w for w in words if w not in _FILLER and w not in _AXIS_WORDS)
                return Axis(
                    family,
                    int(word in ROLES[roles[1]]),
                    tuple(w for w in rest if w != "o" and not (w.isdigit() and len(w) > 1)),
                    part_of(words) if family == "degrees" else 0,
                )
    return None


def may_be_size(header: str) -> bool:
    words = set(words_of(header))
    return bool(words & having("length", "width")) and not words & having("lon", "lat", "place")


def _is_likely_size(header: str) -> bool:
    return may_be_size(header) and not ROLES["usual"] & {*words_of(header)}


def is_run_on(header: str) -> bool:
    """Tell whether the axis is only a part of a word, as in gpslat, but also in plat."""
    words = re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", header)
    return header.isascii() and not _AXIS_WORDS & {word.lower() for word in words}


def names_a_place(header: str) -> bool:
    return bool(having("place", "location", "lon", "lat", "wkt", "x") & {*words_of(header)})


def named_location(headers: Sequence[str], x: str, y: str) -> Location | None:
    """The columns that the user named. NAME:1 and NAME:2 are the numbers in one column's cells."""
    exact = [h.strip() for h in headers]
    folded = [h.strip().lower() for h in headers]

    def position(name: str) -> int | None:
        plain = name.strip().lower()
        return (
            exact.index(name) if name in exact else folded.index(plain) if plain in folded else None
        )

    first, second, why = position(x), position(y), "They were named with --x and --y."
    if first is not None and second is not None:
        return Location(first, second, (axis_of(headers[first]) or ("either",))[0], why, True)
    if {x[-2:], y[-2:]} == {":1", ":2"} and (k := position(x[:-2])) is not None:
        same = k == position(y[:-2])
        return Location(k, k, "either", why, True, x.endswith("1")) if same else None
    return None


def by_headers(headers: Sequence[str], projected: bool) -> list[tuple[tuple[int, ...], Location]]:
    """Each set of columns that is named like coordinates, with its rank, the likeliest first."""
    axes = [(k, axis) for k, axis in enumerate(map(axis_of, headers)) if axis is not None][:50]
    order = ("projected", "either", "degrees") if projected else ("degrees", "either", "projected")
    pairs = [
        (i, one, j, other)
        for i, one in axes
        for j, other in axes
        if (one.axis, other.axis, one.family) == (0, 1, other.family)
    ]
    # Failing an exact match, words in another script may be translations that we do not know.
    pairs = [p for p in pairs if p[1].rest == p[3].rest] or [
        p for p in pairs if _latin(p[1].rest) == _latin(p[3].rest)
    ]
    if any(p[1].family == "degrees" and not p[1].part + p[3].part for p in pairs):
        pairs = [p for p in pairs if not p[1].part + p[3].part]
    ranked: list[tuple[tuple[int, ...], Location]] = [
        (
            (
                projected and one.family == "degrees",
                sum(map(_is_likely_size, (headers[i], headers[j]))),
                bool(one.rest),
                order.index(one.family),
                one.part + other.part,
                bool(one.rest) and is_run_on(headers[i]),
                may_be_size(headers[i]) + may_be_size(headers[j]),
                len(words_of(headers[i]) + words_of(headers[j])) > 2,
            ),
            Location(i, j, one.family, "Their headers name coordinates."),
        )
        for i, one, j, other in pairs
    ]
    ranked += [
        ((0, 0, 0, 3), Location(k, None, "either", "Its header names a geometry."))
        for k, header in enumerate(headers)
        if "".join(words_of(header)) in ROLES["wkt"]
    ]
    return sorted(ranked, key=lambda entry: entry[0])


def _latin(words: Sequence[str]) -> list[str]:
    return [word for word in words if re.match("[a-z0-9]", word)]


def names_of(headers: Sequence[object], location: Location) -> list[str]:
    """Name a location's columns as --x and --y would."""
    names = [str(headers[k]).strip() for k in location[:2] if k is not None]
    if location.in_one_cell:
        return [f"{names[0]}:{k}" for k in ((1, 2) if location.x_first else (2, 1))]
    return names


def as_options(x: str, y: str) -> str:
    return f'--x "{x}" --y "{y}"'
