"""An earlier result as a front end reads it for the rule `built`. It needs no numpy."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

SITE_LAYERS = ("inserted_sites", "secured_sites", "standing_sites")
BUILT_LAYERS = (*SITE_LAYERS, "links", "path", "standing_links")
"""Where a result has all that stands once it is built. Before format 4, its path has its links."""


class EarlierResult(NamedTuple):
    """A result as a front end reads it for the rule `built`, in plain values."""

    name: str
    crs: str | None
    summary: Mapping[str, Any]
    layers: Mapping[str, Sequence[tuple[list[complex], Mapping[str, Any]]]]
    """The layers of `BUILT_LAYERS` that it has: the vertices and the attributes of each row."""
