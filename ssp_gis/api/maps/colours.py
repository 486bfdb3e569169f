"""The colours of all plots: Okabe and Ito's, which colour-blind readers can tell apart."""

from collections.abc import Mapping
from typing import Any, NamedTuple

NEW = "#D55E00"
NEW_CELL = "#F8D9A0"
OLD = "#0072B2"
OLD_CELL = "#BFE0F5"
BASELINE = "#6B6B6B"
GROUND = "#B9A98C"
ZONE = "#9AD0F0"
STANDING = "#00785A"
STANDING_CELL = "#C4E8DA"
BACKUP = "#AA3377"
LOST = "#CC0000"
GAP = "#B0003A"
TOWN = "#4A4A4A"
LINK = "#562C8C"
CELL_COLOURS = {"inserted": NEW_CELL, "secured": OLD_CELL, "standing": STANDING_CELL}


def cell_roles(cells: Any) -> Any:
    """Give each row of a layer of cells its key in `CELL_COLOURS`."""
    roles = cells["role"].where(cells["role"].isin(CELL_COLOURS), "secured")
    return roles.mask(cells["to_build"].astype(bool), "inserted") if "to_build" in cells else roles


class RouteLook(NamedTuple):
    """How to draw some rows of the layer `path`."""

    name: str
    hops: int | None
    rows: slice
    colour: str = "black"
    points: float = 1.7
    pixels: int = 3
    """These two are the line's width, in a plot and on a web map."""


def route_looks(summary: Mapping[str, Any], name: str) -> list[RouteLook]:
    """The look of each route, from the bottom up. A path with no backup is called `name`."""
    if not summary.get("backup_hops"):
        return [RouteLook(name, summary.get("hops"), slice(None))]
    # The backup is wider, so as to show where it runs close beside the first.
    return [
        RouteLook("Route 2, the backup", summary["backup_hops"], slice(1, None), BACKUP, 3.6, 6),
        RouteLook("Route 1", summary["hops"], slice(1)),
    ]
