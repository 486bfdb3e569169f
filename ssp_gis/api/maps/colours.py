"""The colours of all plots: Okabe and Ito's, which colour-blind readers can tell apart."""

from typing import Any

NEW, NEW_CELL = "#D55E00", "#F8D9A0"
OLD, OLD_CELL = "#0072B2", "#BFE0F5"
BASELINE = "#6B6B6B"
GROUND, ZONE = "#B9A98C", "#9AD0F0"
STANDING, STANDING_CELL = "#00785A", "#C4E8DA"
BACKUP, LOST = "#AA3377", "#CC0000"
CELL_COLOURS = {"inserted": NEW_CELL, "secured": OLD_CELL, "standing": STANDING_CELL}


def cell_roles(cells: Any) -> Any:
    """For each row of a layer of cells, its key in `CELL_COLOURS`."""
    roles = cells["role"].where(cells["role"].isin(CELL_COLOURS), "secured")
    return roles.mask(cells["to_build"].astype(bool), "inserted") if "to_build" in cells else roles
