"""The records that every format's reader returns, and the options that it takes."""

from __future__ import annotations

import dataclasses
from typing import Any, NamedTuple

import pandas as pd

from ..core.common.arrays import Array
from ..core.common.errors import SspError


class NoLocations(SspError):
    """The file, sheet or member holds no sites, so another beside it may be meant."""


def no_shapes(options: Options) -> NoLocations:
    wanted = "lines" if options.lines else "polygons"
    return NoLocations(f"It has no {wanted}. Check that it is the right file.")


class NoCrs(SspError):
    """The file states no CRS, and its coordinates are not degrees."""


class Location(NamedTuple):
    """Positions of the x and y columns. `y` is None if `x` holds WKT, and `x` if it holds both."""

    x: int
    y: int | None
    family: str
    why: str = ""
    named: bool = False
    """Whether the user chose the columns."""
    x_first: bool = False
    """The order within a cell that holds both."""
    by_values: bool = False
    """Whether no header names the columns as coordinates."""

    @property
    def in_one_cell(self) -> bool:
        return self.x == self.y

    def turned(self) -> Location:
        """Exchange the roles of the x and y columns."""
        x = self.x if self.y is None else self.y
        return self._replace(x=x, y=self.x, x_first=not self.x_first)


@dataclasses.dataclass(frozen=True)
class Options:
    layer: str | None = None
    x: str | None = None
    y: str | None = None
    projected: bool = False
    """Whether the user named a CRS that is not in degrees."""
    encoding: str | None = None
    engine: str = "pyogrio"
    polygons: bool = False
    """Whether the polygons of a study area or of a rule are wanted, rather than sites."""
    lines: bool = False
    """With `polygons`: whether the shapes that are wanted are the lines of a route."""
    crs: Any = None
    """The CRS that the user named, as pyproj's."""


@dataclasses.dataclass
class Records:
    """Rows, indexed by their numbers in the file, with a geometry or with `location` columns."""

    table: pd.DataFrame
    format: str
    geometry: Array | None = None
    location: Location | None = None
    crs: Any = None
    layer: str | None = None
    encoding: str | None = None
    key: pd.Series | None = None
    """A GeoPackage's `fid`, which a condition may use, but which is no attribute."""
    why_unreadable: str = ""
    """The likely cause and its remedy, if some rows have no geometry."""
    notes: list[str] = dataclasses.field(default_factory=list)

    def keep(self, marked: Array) -> None:
        """Drop all rows but the marked ones."""
        self.table = self.table[marked]
        self.geometry = None if self.geometry is None else self.geometry[marked]
