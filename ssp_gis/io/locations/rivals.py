"""Choose among the *readings* of a table: the sets of columns that might hold its locations.

Readings come in order of how plain their headers are, and each has been tried on the same sample of
rows. The plainest wins, unless its values rule it out. That is decided in three steps:

1. `weighed` compares the readings: one may show that another holds sizes, or is its sparse copy.
2. `winner` does the same for pixels, and takes the first reading with the mildest fault.
3. If another is as likely and puts the rows elsewhere, the table is refused; if nearly, noted.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.common.arrays import Array
from ...core.common.errors import SspError
from ...geo.notes import listing
from ..records import Location, NoLocations, Options
from .area import sample_of, swapped
from .columns import as_options, axis_of, may_be_size, names_a_place
from .words import ROLES, having, words_of

# What may be wrong with a reading, in the words that follow its columns in a message.
EMPTY = "hold no coordinates"
SIZES = "look like sizes"
PIXELS = "look like pixels"
UNFIT = "do not fit the CRS"
_FAULTS = ("", UNFIT, SIZES, PIXELS, EMPTY)
"""The mildest first."""

_EXACT = 4
"""So many decimals are rare in anything but degrees."""
_ROUGH = 2
"""Pixels and sizes have no more decimals than this."""
_GRID_VALUE = 10_000
"""Values beyond this are metres or feet of a map grid, and neither degrees nor sizes."""
_SAME_PLACE = 1e-3
"""Two readings agree if they put nine rows in ten this close: about 100 m, in degrees."""
_RELATED = 0.7
"""The rank correlation that the same places have in any two CRSs, on each axis."""
_FAR_FULLER = 15
"""A reading with so many times the rows of another that agrees with it replaces that."""
_PLAIN = having("place", "location", "lon", "lat", "x", "y", "wkt", "filler", "own")


class Reading(NamedTuple):
    rank: tuple[int, ...]
    """Lower for a plainer header. Its first number is 0 if the header names coordinates."""
    location: Location
    names: list[str]
    """The headers of its columns."""
    points: Array
    """The points of a sample of the rows. Every reading has the same sample."""
    fault: str = ""

    @property
    def columns(self) -> str:
        return " and ".join(self.names)

    @property
    def choice(self) -> str:
        """The options by which the user would choose this reading."""
        return as_options(*self.names) if self.names[1:] else f"the WKT in {self.columns}"

    @property
    def may_be_sizes(self) -> bool:
        """Tell whether a header also means length or width, as Länge and Breite do."""
        return not self.location.by_values and any(map(may_be_size, self.names))

    @property
    def is_plain(self) -> bool:
        """Tell whether the header speaks of the row's own place, unlike owner_lat."""
        if self.location.by_values or not (axis := axis_of(self.names[0])):
            return all(word in _PLAIN or word.isdigit() for word in words_of(self.names[0]))
        return {*axis.rest} <= ROLES["own"]

    @property
    def is_grid(self) -> bool:
        """Tell whether a good share of the values are those of a map grid."""
        return bool((abs(self.points) > _GRID_VALUE).mean() > 0.3)

    @property
    def is_exact(self) -> bool:
        return decimals(self.points) == _EXACT


def decimals(points: Array) -> int:
    """Count the decimals that nine in ten of the points have at most, up to `_EXACT`."""
    known = sample_of(points)
    rounded = (np.isclose(known, known.round(k), 0, 1e-9) for k in range(_EXACT))
    return next((k for k, same in enumerate(rounded) if same.sum() > 0.9 * len(known)), _EXACT)


def like_pixels(reading: Reading) -> bool:
    """Tell whether a reading is a bare x and y, with rough values that are never negative."""
    points = reading.points
    at = reading.location
    positive = not ((points.real < 0) | (points.imag < 0)).any()
    return at.family == "either" and at.y is not None and positive and decimals(points) <= _ROUGH


def at_home(points: Array, header: str) -> bool:
    """Tell whether points lie where one word serves for both length and longitude.

    That is Europe; and for a header in Hebrew or Arabic script, the Middle East as well.
    """
    south = 12 if max(header) > "\u0590" else 34
    north = 72
    east = 64
    there = (points.imag > south) & (points.imag < north) & (points.real < east)
    return bool(there.mean() >= 0.8)


def weighed(readings: list[Reading]) -> list[Reading]:
    """Mark the sizes that other columns give away, and drop the sparse copies of other columns."""
    sound = [reading for reading in readings if not reading.fault]
    left = []
    for reading in readings:
        if reading.fault or not any(_is_sparse_copy(reading, other) for other in sound):
            sizes = any(_shown_to_be_sizes(reading, other) for other in readings)
            left.append(reading._replace(fault=SIZES) if sizes else reading)
    return left


def winner(
    readings: list[Reading], headers: list[str], options: Options, notes: list[str]
) -> Reading:
    """Choose the first reading with the mildest fault. Refuse if one as likely disagrees."""
    readings = _contenders(readings, options)
    at = min(range(len(readings)), key=lambda k: _FAULTS.index(readings[k].fault))
    best = readings[at]
    passed_over = readings[:at]
    if best.fault in (SIZES, PIXELS):
        raise NoLocations(
            f"The columns {best.columns} {best.fault}, not like places on Earth. Name the "
            f"coordinates with --x and --y, from: {listing(headers, 20)}."
        )
    rivals = [other for other in readings[at + 1 :] if other.fault == best.fault != EMPTY]
    if tied := [other for other in rivals if other.rank == best.rank and not _agree(other, best)]:
        choices = "; or ".join(reading.choice for reading in [best, *tied][:6])
        raise SspError(f"It has several sets of coordinates. Choose with --x and --y: {choices}.")
    reasons = [f"Passed over {one.columns}, which {one.fault}." for one in passed_over[:3]]
    doubts = [_doubt_note(other) for other in rivals if _casts_doubt(other, best)][:1]
    if reasons or doubts:
        notes.append(" ".join([f"The locations were read from {best.columns}.", *reasons, *doubts]))
    fit = [] if best.fault or best.location.y is None else ["The values fit."]
    why = " ".join([best.location.why, *fit, *reasons])
    return best._replace(location=best.location._replace(why=why))


def _contenders(readings: list[Reading], options: Options) -> list[Reading]:
    """Keep the readings that may replace all plainer ones, and mark any that hold pixels."""
    no_crs = options.crs is None and not options.projected
    left = []
    for k, reading in enumerate(readings):
        if all(_may_replace(reading, earlier, options) for earlier in readings[:k]):
            pixels = no_crs and any(_shown_to_be_pixels(reading, other) for other in readings)
            left.append(reading._replace(fault=PIXELS) if pixels else reading)
    return left


def _doubt_note(other: Reading) -> str:
    """Word the warning that other columns put the sites elsewhere."""
    either_way = ", or the other way round" if other.location.by_values else ""
    return (
        f"{other.columns} put the sites elsewhere: if they are meant, pass {other.choice}"
        f"{either_way}."
    )


def _apart(other: Reading, reading: Reading, quantile: float = 0.5) -> float:
    """Measure how far apart two readings put the rows, in their units; NaN if none has both."""
    apart = abs(other.points - reading.points)
    if other.location.by_values and not reading.location.by_values:  # Its order is not yet known.
        apart = np.minimum(apart, abs(swapped(other.points) - reading.points))
    apart = apart[np.isfinite(apart)]
    return float(np.quantile(apart, quantile)) if len(apart) else np.nan


def _agree(other: Reading, reading: Reading) -> bool:
    return _apart(other, reading, 0.9) <= _SAME_PLACE


def _unrelated(reading: Reading, other: Reading) -> bool:
    """Tell whether two readings fail to vary together, as the same places in two CRSs would."""
    one = reading.points
    two = other.points
    both = np.isfinite(one + two) & (one != 0) & (two != 0)
    axes = pd.DataFrame([p[both] for p in (one.real, one.imag, two.real, two.imag)])
    ties = axes.T.corr("spearman").abs().iloc[:2, 2:].fillna(0)
    return bool(both.sum() > 2 and ties.max(axis=1).min() < _RELATED)


def _is_sparse_copy(reading: Reading, other: Reading) -> bool:
    """Tell whether the other reading has far more rows, and agrees on the shared ones."""
    fuller = len(sample_of(other.points)) >= _FAR_FULLER * len(sample_of(reading.points))
    return fuller and _agree(other, reading)


def _shown_to_be_sizes(reading: Reading, other: Reading) -> bool:
    """Tell whether Länge and Breite, or their like, are sizes, as `other` has the real places."""
    known = sample_of(reading.points)
    if not reading.may_be_sizes or other.may_be_sizes or not len(known):
        return False
    digits = decimals(known)
    other_digits = decimals(other.points)
    if (known.real < 0).any() or (known.imag < 0).any() or digits == _EXACT:
        return False
    if other.is_grid:
        return _unrelated(reading, other)
    likely_degrees = at_home(known, reading.names[0]) and (digits > 1 or other_digits == digits)
    if other.fault or likely_degrees:
        return False
    return other_digits >= digits and _apart(other, reading) > 1


def _shown_to_be_pixels(reading: Reading, other: Reading) -> bool:
    """Tell whether whole, positive x and y are pixels, as `other` has exact degrees elsewhere."""
    if reading.fault or other.fault or not like_pixels(reading) or decimals(reading.points):
        return False
    # Degrees that were only rounded to whole numbers would be nearer than this.
    return other.is_plain and other.is_exact and _apart(other, reading) > 1.5


def _may_replace(reading: Reading, earlier: Reading, options: Options) -> bool:
    """Tell whether a reading may replace an earlier one, or might be of some other place."""
    if not earlier.fault or earlier.rank == reading.rank:
        return True
    if earlier.location.by_values or reading.is_plain or reading.location.y is None:
        return True
    if reading.location.by_values and earlier.fault == EMPTY:
        return names_a_place(reading.names[0]) or reading.is_exact
    if earlier.is_grid:  # It lacks only its CRS, so the other must be of the same places.
        degrees_named = options.crs is not None and not options.projected
        return reading.is_grid or degrees_named or not _unrelated(reading, earlier)
    # A bare x and y may be anything, but a latitude and a longitude are meant.
    meant = earlier.location.family == "degrees" and earlier.is_plain and not earlier.may_be_sizes
    return not meant and (not reading.location.by_values or reading.is_exact)


def _casts_doubt(other: Reading, best: Reading) -> bool:
    """Tell whether other degrees are likely enough, and far enough off, to deserve a warning."""
    vague = best.location.family == "either" and other.location.family == "degrees"
    if best.fault or best.location.y is None or other.rank[0] or not (vague or best.may_be_sizes):
        return False
    # Rough numbers beside exact ones are counts, offsets and the like.
    as_exact = decimals(other.points) >= min(decimals(best.points), _EXACT - 1)
    degrees_off = 1 if best.may_be_sizes else 10  # An owner's address may be some degrees away.
    return as_exact and _apart(other, best) > degrees_off
