"""The report of how a file was read, which travels in the sites' `attrs`."""

from __future__ import annotations

import dataclasses
from typing import Any

import shapely

from ..core.common.arrays import as_points
from ..core.ground.diagram import TooFewSites
from ..core.questions.planner import Planner
from ..geo.notes import listing
from ..geo.toolkit import GeoToolkit, crs_text

READ_OPTIONS = ("layer", "where", "x", "y", "crs", "encoding")

_KEY = "ssp_gis"


@dataclasses.dataclass
class ReadReport:
    source: str
    options: dict[str, str | None]
    format: str = ""
    layer: str | None = None
    encoding: str | None = None
    coordinates: str = "geometry"
    planar: bool = False
    rows_read: int = 0
    rows_skipped: int = 0
    first_skipped: list[int] = dataclasses.field(default_factory=list)
    n_points: int = 0
    reason: str = ""
    warnings: list[str] = dataclasses.field(default_factory=list)

    def attach(self, sites: Any) -> None:
        sites.attrs[_KEY] = dataclasses.asdict(self)  # Plain, as Parquet stores attrs in JSON.

    def for_summary(self) -> dict[str, Any]:
        options = {f"source_{name}": value for name, value in self.options.items()}
        counts = {"rows_read": self.rows_read, "rows_skipped": self.rows_skipped}
        return {**counts, "source": self.source, **options}


def report_of(sites: Any) -> ReadReport | None:
    try:
        return ReadReport(**sites.attrs[_KEY])
    except (KeyError, TypeError):
        return None


def describe_sites(sites: Any) -> tuple[dict[str, Any], list[tuple[str, str]]]:
    """Describe the sites for `ssp-gis info`, as figures and as labelled lines."""
    read = ReadReport(**sites.attrs[_KEY])
    crs = sites.crs
    points = as_points(shapely.get_coordinates(sites.geometry.array))
    try:
        merged = Planner(GeoToolkit(), points, crs_text(crs), "box").duplicates_merged
    except TooFewSites:
        merged = len(points) - 1
    columns = [str(name) for name in sites.columns if name != sites.active_geometry_name]
    extent = [float(value) for value in sites.total_bounds]
    figures = {
        "format": read.format,
        "layer": read.layer,
        "encoding": read.encoding,
        "coordinates": read.coordinates,
        "reason": read.reason or None,
        "columns": columns,
        "crs": None if crs is None else crs.to_string(),
        "extent": extent,
        "rows_read": read.rows_read,
        "rows_skipped": read.rows_skipped,
        "first_skipped": read.first_skipped,
        "duplicates_merged": merged,
        "n_sites": len(points) - merged,
    }
    code = None if crs is None else crs.to_authority()
    first = f" (first at rows {listing(read.first_skipped)})" if read.rows_skipped else ""
    lines = [
        ("Format", read.format),
        ("Layer", read.layer),
        ("Encoding", read.encoding),
        ("Columns", listing(columns, 30) or "none"),
        ("Locations", read.coordinates),
        ("Why", read.reason),
        (
            "CRS",
            "plain planar units"
            if crs is None
            else crs.name + (f" ({':'.join(code)})" if code else ""),
        ),
        ("Extent", "x {0:.10g} to {2:.10g}, y {1:.10g} to {3:.10g}".format(*extent)),
        ("Rows read", f"{read.rows_read:,}"),
        ("Skipped", f"{read.rows_skipped:,}{first}"),
        ("Merged", f"{merged:,}"),
        ("Sites", f"{len(points) - merged:,}"),
    ]
    return figures, [(label, value) for label, value in lines if value]
