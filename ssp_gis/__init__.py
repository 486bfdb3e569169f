"""Shortest secure corridors in Voronoi diagrams."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api.network import Network, secure_corridor, secure_route, secure_tree
    from .api.reopened import read_result
    from .api.results import Corridor, Reach, RoutePlan, Tree
    from .api.rules import Rules
    from .core.common.errors import NoCorridorError, SspError, SspWarning, VerificationError
    from .io.read import read_sites

__all__ = [
    "Corridor",
    "Network",
    "NoCorridorError",
    "Reach",
    "RoutePlan",
    "Rules",
    "SspError",
    "SspWarning",
    "Tree",
    "VerificationError",
    "read_result",
    "read_sites",
    "secure_corridor",
    "secure_route",
    "secure_tree",
]

# Imported on first use, so that `ssp-gis --help` and the core do not wait for geopandas.
_HOMES = {
    "Corridor": ".api.results",
    "Reach": ".api.results",
    "Rules": ".api.rules",
    "RoutePlan": ".api.results",
    "secure_route": ".api.network",
    "Tree": ".api.results",
    "secure_tree": ".api.network",
    "Network": ".api.network",
    "secure_corridor": ".api.network",
    "read_sites": ".io.read",
    "read_result": ".api.reopened",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module(".core.common.version", __name__).VERSION
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES.get(name, ".core.common.errors"), __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
