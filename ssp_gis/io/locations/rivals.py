"""Choose among the readings of a table. The plainest header wins, unless its values rule it out."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.errors import SspError
from ...geo.notes import listing
from ..records import Location, NoLocations, Options
from .area import sample_of, swapped
from .columns import as_options, axis_of, may_be_size, names_a_place
from .words import ROLES, having, words_of

EMPTY, SIZES, PIXELS = "hold no coordinates", "look like sizes", "look like pixels"
UNFIT = "do not fit the CRS"
_FAULTS = ("", UNFIT, SIZES, PIXELS, EMPTY)
_EXACT = 4
"""So many decimals are rare in anything but degrees."""
_PLAIN = having("place", "location", "lon", "lat", "x", "y", "wkt", "filler", "own")


class Reading(NamedTuple):
    rank: tuple[int, ...]
    location: Location
    names: list[str]
    points: Array
    """Those of a sample of the rows, the same for every reading."""
    fault: str = ""

    @property
    def columns(self) -> str:
        return " and ".join(self.names)

    @property
    def choice(self) -> str:
        return as_options(*self.names) if self.names[1:] else f"the WKT in {self.columns}"

    @property
    def may_be_sizes(self) -> bool:
        return not self.location.by_values and any(map(may_be_size, self.names))

    @property
    def is_plain(self) -> bool:
        """Whether its header speaks of the row's own place, unlike owner_lat."""
        if self.location.by_values or not (axis := axis_of(self.names[0])):
            return all(word in _PLAIN or word.isdigit() for word in words_of(self.names[0]))
        return {*axis.rest} <= ROLES["own"]


def decimals(points: Array) -> int:
    known = sample_of(points)
    rounded = (np.isclose(known, known.round(k), 0, 1e-9) for k in range(_EXACT))
    return next((k for k, same in enumerate(rounded) if same.sum() > 0.9 * len(known)), _EXACT)


def like_pixels(reading: Reading) -> bool:
    points, at = reading.points, reading.location
    positive = not ((points.real < 0) | (points.imag < 0)).any()
    return at.family == "either" and at.y is not None and positive and decimals(points) <= 2


def at_home(points: Array, header: str) -> bool:
    """Whether points lie where one word serves for both length and longitude."""
    south = 12 if max(header) > "\u0590" else 34  # In Hebrew or Arabic script.
    return bool(((points.imag > south) & (points.imag < 72) & (points.real < 64)).mean() >= 0.8)


def weighed(readings: list[Reading]) -> list[Reading]:
    """Mark the sizes that other columns give away, and drop the sparse copies of other columns."""
    sound = [reading for reading in readings if not reading.fault]
    return [
        r._replace(fault=SIZES) if any(_shows_sizes(other, r) for other in readings) else r
        for r in readings
        if r.fault or not any(_fills(other, r) for other in sound)
    ]


def winner(
    readings: list[Reading], headers: list[str], options: Options, notes: list[str]
) -> Reading:
    """The first of the readings with the least fault. One as likely, and elsewhere, is refused."""
    readings = [
        reading._replace(fault=PIXELS)
        if options.crs is None
        and not options.projected
        and any(_shows_pixels(other, reading) for other in readings)
        else reading
        for k, reading in enumerate(readings)
        if all(_may_replace(reading, earlier, options) for earlier in readings[:k])
    ]
    at = min(range(len(readings)), key=lambda k: _FAULTS.index(readings[k].fault))
    best = readings[at]
    if best.fault in (SIZES, PIXELS):
        raise NoLocations(
            f"The columns {best.columns} {best.fault}, not like places on Earth. Name the "
            f"coordinates with --x and --y, from: {listing(headers, 20)}."
        )
    others = [r for r in readings[at + 1 :] if r.fault == best.fault != EMPTY]
    if tied := [r for r in others if r.rank == best.rank and not _apart(r, best, 0.9) <= 1e-3]:
        choices = "; or ".join(reading.choice for reading in [best, *tied][:6])
        raise SspError(f"It has several sets of coordinates. Choose with --x and --y: {choices}.")
    passed = [f"Passed over {r.columns}, which {r.fault}." for r in readings[:at]][:3]
    doubts = [
        f"{r.columns} put the sites elsewhere: if they are meant, pass {r.choice}"
        f"{', or the other way round' * r.location.by_values}."
        for r in others
        if _casts_doubt(r, best)
    ][:1]
    if passed or doubts:
        notes.append(" ".join([f"The locations were read from {best.columns}.", *passed, *doubts]))
    fit = [] if best.fault or best.location.y is None else ["The values fit."]
    why = " ".join([best.location.why, *fit, *passed])
    return best._replace(location=best.location._replace(why=why))


def _apart(other: Reading, reading: Reading, quantile: float = 0.5) -> float:
    """How far from each other they put the rows; NaN if no row has both."""
    apart = abs(other.points - reading.points)
    if other.location.by_values and not reading.location.by_values:  # Its order is not yet known.
        apart = np.minimum(apart, abs(swapped(other.points) - reading.points))
    apart = apart[np.isfinite(apart)]
    return float(np.quantile(apart, quantile)) if len(apart) else np.nan


def _is_grid(reading: Reading) -> bool:
    return bool((abs(reading.points) > 10_000).mean() > 0.3)


def _unrelated(reading: Reading, other: Reading) -> bool:
    """Whether they fail to vary together, as the same places in two CRSs would."""
    one, two = reading.points, other.points
    both = np.isfinite(one + two) & (one != 0) & (two != 0)
    axes = pd.DataFrame([p[both] for p in (one.real, one.imag, two.real, two.imag)])
    ties = axes.T.corr("spearman").abs().iloc[:2, 2:].fillna(0)
    return bool(both.sum() > 2 and ties.max(axis=1).min() < 0.7)


def _fills(other: Reading, reading: Reading) -> bool:
    """Whether it has far more rows, and agrees on those that both have."""
    fuller = len(sample_of(other.points)) >= 15 * len(sample_of(reading.points))
    return fuller and _apart(other, reading, 0.9) <= 1e-3


def _shows_sizes(other: Reading, reading: Reading) -> bool:
    known = sample_of(reading.points)
    if not reading.may_be_sizes or other.may_be_sizes or not len(known):
        return False
    if (known.real < 0).any() or (known.imag < 0).any() or (digits := decimals(known)) == _EXACT:
        return False
    if _is_grid(other):
        return _unrelated(reading, other)
    likely = at_home(known, reading.names[0]) and (digits > 1 or decimals(other.points) == digits)
    return (
        not (other.fault or likely)
        and decimals(other.points) >= digits
        and _apart(other, reading) > 1
    )


def _shows_pixels(other: Reading, reading: Reading) -> bool:
    """Whole, positive x and y give way to the row's own exact degrees, if those lie elsewhere."""
    if reading.fault or other.fault or not like_pixels(reading) or decimals(reading.points):
        return False
    return other.is_plain and decimals(other.points) == _EXACT and _apart(other, reading) > 1.5


def _may_replace(reading: Reading, earlier: Reading, options: Options) -> bool:
    """Columns that may be another place's do not stand in for faulty coordinates."""
    if not earlier.fault or earlier.rank == reading.rank:
        return True
    if earlier.location.by_values or reading.is_plain or reading.location.y is None:
        return True
    if reading.location.by_values and earlier.fault == EMPTY:
        return names_a_place(reading.names[0]) or decimals(reading.points) == _EXACT
    if _is_grid(earlier):
        picked = _is_grid(reading) or (options.crs is not None and not options.projected)
        return picked or not _unrelated(reading, earlier)
    # A bare x and y may be anything, but a latitude and a longitude are meant.
    meant = earlier.location.family == "degrees" and earlier.is_plain and not earlier.may_be_sizes
    return not meant and (not reading.location.by_values or decimals(reading.points) == _EXACT)


def _casts_doubt(other: Reading, best: Reading) -> bool:
    """Plain x and y, or Länge and Breite, outrank a latitude with other words, if only just."""
    vague = best.location.family == "either" and other.location.family == "degrees"
    if best.fault or best.location.y is None or other.rank[0] or not (vague or best.may_be_sizes):
        return False
    # Rough numbers beside exact ones are counts, offsets and the like.
    exact = decimals(other.points) >= min(decimals(best.points), 3)
    return exact and _apart(other, best) > (1 if best.may_be_sizes else 10)
