"""A link's profile, reduced to what a drawing of it needs. It needs no numpy."""

from __future__ import annotations

from typing import NamedTuple


class Sketch(NamedTuple):
    """Heights in metres, at even steps along the link."""

    length_m: float
    ground: list[float]
    """The highest near each step, with the Earth's bulge."""
    zone: list[float]
    """How far the ground must stay below the line of sight."""
    feet: tuple[float, float]
    tops: tuple[float, float]
    """The heights of the feet and of the tops of the two masts."""

    @property
    def sight(self) -> tuple[list[float], list[float], list[float]]:
        """The line of sight, and the upper and the lower edge of the zone around it."""
        (first, second) = self.tops
        last = len(self.ground) - 1
        line = [first + (second - first) * k / last for k in range(last + 1)]
        above, below = ([y + side * z for y, z in zip(line, self.zone)] for side in (1, -1))
        return line, above, below
