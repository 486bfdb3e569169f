"""Find the columns that hold a table's locations."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from ...core.errors import SspError
from ...geo.notes import listing
from ..records import Location

_AXES = {
    "degrees": (
        "lon lng long longitude longitud intptlon intptlong lange laenge langengrad laengengrad",
        "lat latitude latitud intptlat breite breitengrad",
    ),
    "either": ("x xcoord coordx abscisse", "y ycoord coordy ordonnee"),
    "projected": (
        "easting eastings east rechtswert ostwert este est utmx utme",
        "northing northings north hochwert nordwert norte nord utmy utmn",
    ),
}
_AXIS_OF = {
    word: (family, axis)
    for family, axes in _AXES.items()
    for axis, words in enumerate(axes)
    for word in words.split()
}
_FILLER_WORDS = """
    dec decimal dd deg degree degrees grad grados degres wgs nad etrs epsg gps geo geographic
    geogr geographische geografische coord coords coordinate coordinates coordenada coordonnee
    koordinate koord point pos prim primary m ft feet metres meters in n e w s west south
"""
_FILLER = frozenset(_FILLER_WORDS.split())
_WKT = frozenset(
    (
        "wkt",
        "geometry",
        "geom",
        "thegeom",
        "wktgeom",
        "geomwkt",
        "wktgeometry",
        "geometrywkt",
        "shape",
        "geometrie",
        "geometria",
    )
)


def words_of(header: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", header[:200]).encode("ascii", "ignore").decode()
    if plain.strip().lower() in _AXIS_OF:
        return [plain.strip().lower()]
    return re.findall(r"[a-z]+|\d+", re.sub(r"([a-z])([A-Z][a-z]|[XY]$)", r"\1 \2", plain).lower())


def axis_of(header: str) -> tuple[str, int, tuple[str, ...]] | None:
    """A header's family and axis, and its other words, as "stop" in stop_lat."""
    words = words_of(header)
    for family in ("degrees", "projected", "either"):
        for word in words:
            if _AXIS_OF.get(word, ("", 0))[0] == family:
                rest = (w for w in words if w not in _FILLER and w not in _AXIS_OF)
                return (
                    family,
                    _AXIS_OF[word][1],
                    tuple(w for w in rest if not (w.isdigit() and len(w) > 1)),
                )
    return None


def locations(
    headers: Sequence[str], x: str | None, y: str | None, projected: bool
) -> list[Location]:
    """The columns that the user named, or else the likeliest ones."""
    if x is None or y is None:
        return find_locations(headers, projected)
    named = _named_columns(headers, x, y)
    return [] if named is None else [named]


def _named_columns(headers: Sequence[str], x: str, y: str) -> Location | None:
    exact, folded = [h.strip() for h in headers], [h.strip().lower() for h in headers]
    if x.strip().lower() not in folded or y.strip().lower() not in folded:
        return None
    first, second = (
        exact.index(name) if name in exact else folded.index(name.strip().lower())
        for name in (x, y)
    )
    return Location(first, second, (axis_of(headers[first]) or ("either",))[0])


def find_locations(headers: Sequence[str], projected: bool) -> list[Location]:
    """The likeliest columns for the locations: none, one choice, or several that tie."""
    axes = [(k, axis) for k, axis in enumerate(map(axis_of, headers)) if axis is not None][:50]
    order = ("projected", "either", "degrees") if projected else ("degrees", "either", "projected")
    ranked = [
        (
            (projected and family == "degrees", bool(rest), order.index(family)),
            Location(i, j, family),
        )
        for i, (family, first, rest) in axes
        for j, other in axes
        if first == 0 and other == (family, 1, rest)
    ]
    ranked += [
        ((False, False, 3), Location(k, None, "either"))
        for k, header in enumerate(headers)
        if "".join(words_of(header)) in _WKT
    ]
    best = min((rank for rank, _ in ranked), default=None)
    return [location for rank, location in ranked if rank == best]


def several_locations(headers: Sequence[str], found: Sequence[Location]) -> SspError:
    pairs = [" and ".join(headers[k].strip() for k in (x, y) if k is not None) for x, y, _ in found]
    return SspError(
        f"It has several sets of coordinates: {listing(pairs)}. Choose with --x and --y."
    )
