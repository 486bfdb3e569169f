"""The colours of all plots: Okabe and Ito's, which colour-blind readers can tell apart."""

from typing import Any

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
CELL_COLOURS = {"inserted": NEW_CELL, "secured": OLD_CELL, "standing": STANDING_CELL}


def cell_roles(cells: Any) -> Any:
    """For each row of a layer of cells, its key in `CELL_COLOURS`."""
    roles = cells["role"].where(cells["role"].isin(CELL_COLOURS), "secured")
    return roles.mask(cells["to_build"].astype(bool), "inserted") if "to_build" in cells else roles
