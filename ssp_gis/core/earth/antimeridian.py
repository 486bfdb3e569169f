"""Polygons that cross 180° of longitude without being cut there.

A side from 179° to -179° is meant to be 2° long. Drawn straight it spans the globe, and turns its
polygon inside out. Such a ring is carried on past 180° instead, as from 179° to 181°.
"""

from __future__ import annotations

import numpy as np

from ..common import wkb
from ..common.arrays import Array
from ..common.language import tr
from ..common.toolkit import CrsFacts, Toolkit
from .polygons import Polygons
from .projection import world_width

_CROSSING = 0.75
"""A side that spans this share of the globe crosses. One of a half to that may be meant as is."""
_POLAR = 50 / 360
"""A ring around the globe holds a pole if it lies this far from the equator, as Antarctica does."""


def the_short_way(toolkit: Toolkit, polygons: Polygons, name: str) -> tuple[Polygons, list[str]]:
    """The polygons with their rings unbroken, and notes on how their long sides were read."""
    facts = None if polygons.crs is None else toolkit.describe(polygons.crs)
    if facts is None or not (width := world_width(facts)):
        return polygons, []
    shapes = list(polygons.shapes)
    crossing = False
    as_drawn = False
    for row, data in enumerate(shapes):
        region = wkb.read_polygons(data)
        if any(_jumps(ring, width).any() for rings in region for ring in rings):
            unbroken = [[_unbroken(ring, facts) for ring in rings] for rings in region]
            shapes[row] = wkb.polygons([_with_holes_in_place(rings, width) for rings in unbroken])
            for old, new in zip(region, unbroken):
                crossing |= any(one is not other for one, other in zip(old, new))
                as_drawn |= any(_jumps(ring, width).any() for ring in new)
    notes = []
    if crossing:
        note = tr(
            "Sides of {0} that jump across the antimeridian (180°) were taken the short way. "
            "If one is meant to span the globe, give it a vertex in the middle."
        )
        notes.append(note.format(name))
    if as_drawn:
        note = tr(
            "Sides of {0} that span over half the globe were taken as drawn. If one is meant to "
            "cross the antimeridian, cut its polygon at 180°."
        )
        notes.append(note.format(name))
    return polygons._replace(shapes=shapes), notes


def _jumps(ring: Array, width: float) -> Array:
    """Give each side 1 if it spans over half the globe eastwards, -1 if westwards, or else 0."""
    span = np.diff(ring.real)
    long = abs(span) > width / 2 * (1 + 1e-9)
    if long.any():
        # A side from one edge of the map to the other, between two that run along those edges,
        # is the top or bottom of a band around the globe.
        moves = np.flatnonzero(np.diff(ring) != 0)
        upright = abs(span[moves]) < 1e-8 * width
        whole = abs(abs(span[moves]) - width) < 1e-5 * width
        long[moves[whole & np.roll(upright, 1) & np.roll(upright, -1)]] = False
    return np.sign(span) * long


def _unbroken(ring: Array, facts: CrsFacts) -> Array:
    """The ring with its jumps taken the short way; the same object if it is meant as drawn."""
    width = world_width(facts)
    jumps = _jumps(ring, width)
    if not (abs(np.diff(ring.real))[jumps != 0] > _CROSSING * width).any():
        return ring
    if len(ring) == 5 and np.ptp(ring.imag) > width / 4:  # A box around most of the world.
        return ring
    moved = ring - width * np.append(0, jumps.cumsum())
    if jumps.sum():
        latitude = ring.imag.mean()
        if abs(latitude) < _POLAR * width:
            return ring
        # Web Mercator never reaches a pole, but a whole width from the equator is within 0.3°.
        pole = 1j * np.sign(latitude) * (90 if facts.geographic else width)
        edge = np.linspace(moved[-1].real, moved[0].real, 5) + pole
        moved = np.concatenate([moved, edge, moved[:1]])
    return moved - width * round((moved.real.min() + moved.real.max()) / 2 / width)


def _with_holes_in_place(rings: list[Array], width: float) -> list[Array]:
    """Shift each hole around the globe to wherever it meets its shell."""
    shell, *holes = rings
    west = shell.real.min()
    east = shell.real.max()
    copies = (hole + turn for hole in holes for turn in (-width, 0, width))
    return [shell, *(hole for hole in copies if hole.real.min() < east and hole.real.max() > west)]
