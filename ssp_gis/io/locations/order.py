"""Decide which of two numbers is x, where no header of their own says."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ...core.common.arrays import Array
from ...core.common.errors import SspError
from ..records import Location, Options
from .area import grids_at, sample_of, share_inside, swapped
from .cells import pairs_in
from .columns import as_options, axis_of, names_of
from .words import having, words_of

_DUMPS = {(19, 4), (12, 9), (14, 6)}
"""The number of columns and the latitude's position, in well-known tables with no header."""


def ordered(
    sample: pd.DataFrame, location: Location, points: Array, options: Options, notes: list[str]
) -> Location:
    """Decide which of two numbers is x, given `points` read with y first. Refuse if in doubt."""
    turned = location.turned()
    column = sample.iloc[:, location.x].dropna()
    known = sample_of(points)
    y_first, x_first = (names_of(list(sample.columns), at) for at in (location, turned))
    if (
        location.in_one_cell
        and (pairs := pairs_in(column)).sure.sum() >= (pairs["first"] != "").sum()
    ):
        return location._replace(why=f"{location.why} They say which is which.")

    def taken(turn: bool, reason: str, *, sure: bool = True) -> Location:
        """Return the location in the chosen order with its reason, and add a note unless `sure`."""
        x, y = x_first if turn else y_first
        said = f"{x} was taken as x and {y} as y, as {reason}."
        if not sure:
            notes.append(f"{said} If the sites look misplaced, pass {as_options(y, x)}.")
        return (turned if turn else location)._replace(why=f"{location.why} {said}")

    words = words_of(str(column.name))
    axes = [axis_of(w) for w in words if w in having("lon", "lat", "x", "y", "easting", "northing")]
    if location.family == "degrees":
        wild, wild_if_turned = ((abs(p.imag) > 90).mean() for p in (known, swapped(known)))
        if abs(wild - wild_if_turned) > 0.02:
            return taken(wild > wild_if_turned, "no latitude is beyond 90")
    if len({axis.axis for axis in axes if axis}) == 2 and axes[0]:
        return taken(axes[0].axis == 0, "the header gives that order")
    if options.crs is not None:
        shares = [share_inside(p, options.crs, 0.5) for p in (known, swapped(known))]
        if abs(shares[0] - shares[1]) > 0.5:
            return taken(shares[1] > shares[0], "only that fits the CRS's area of use")
    if location.family != "degrees" or not len(known):
        return taken(True, "eastings usually come first", sure=False)
    if not location.in_one_cell and (len(sample.columns), location.y) in _DUMPS:
        return taken(False, "the table is laid out like GeoNames or OpenFlights", sure=False)
    # Latitude usually comes first, but not in GeoJSON's brackets or at the start of a line.
    bracket = column.astype(str).str.strip().str[-1:].mode()[0] if location.in_one_cell else ""
    some = known[:: len(known) // 20 + 1]
    here, there = (np.mean([grids_at(p) for p in form]) for form in (some, swapped(some)))
    if bracket == "]" or (not location.in_one_cell and location.y == 0):
        clear = here >= max(3 * there, 6)
    else:
        remote = (here < 0.5 and there >= 2) or not -60 < np.median(some.imag) < 72
        # Tehran and Riyadh, turned, lie in Europe, which has more grids but little Arabic script.
        arabic = re.search("[\u0620-\u064a]", sample.head(20).to_csv())
        clear = not remote and (bracket == ")" or bool(arabic) or there < max(3 * here, 6))
    if not clear:
        raise SspError(
            f"Nothing says which of {known[0].imag:.10g} and {known[0].real:.10g} is the latitude. "
            f"Pass {as_options(*y_first)} if it is the first, or else {as_options(*x_first)}."
        )
    return taken(False, "the latitude usually comes first", sure=False)
