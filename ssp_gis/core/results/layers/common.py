"""What the layers of all results share. The library and the plugin both build on these."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ...common import wkb
from ...common.arrays import Array, Region
from ...common.errors import SspError
from ...common.language import tr
from ...common.progress import Progress, part, silent
from ...common.toolkit import Shape, region_of, shape_of
from ...common.version import FORMAT_VERSION, VERSION
from ...earth.area import Area
from ...ground.diagram import Diagram
from ...questions.planner import Planner
from ...wave.wave import Wave
from ..summary import COMMON_FIGURES, Figure
from .curves import circles, subdivided, without_cracks
from .styles import seam_through, style_table
from .tables import Table, polygon_table, record_table

RULE_LAYERS = ("candidates", "no_build", "build_within")
STANDING_LAYERS = ("standing_sites", "standing_links")

_WRITTEN_ANYWAY = (
    *RULE_LAYERS,
    *STANDING_LAYERS,
    "served",
    "stretches",
    "places",
    "profiles",
    "summary",
    "layer_styles",
)


class Layers:
    """The layers of one result. Each is a method of the same name."""

    standard: ClassVar[tuple[str, ...]]
    """Always written, in the order in which a map stacks them from the top."""
    optional: ClassVar[tuple[str, ...]] = ()
    figure_kinds: ClassVar[dict[str, Figure]]

    def __init__(self, planner: Planner, diagram: Diagram, source: Mapping[str, Any]) -> None:
        self._diagram = diagram
        self.toolkit = diagram.toolkit
        self.crs = diagram.crs
        self.ground = diagram.ground
        self.progress: Progress = silent
        self.figures: dict[str, Any] = {
            **dict.fromkeys([*self.figure_kinds, *COMMON_FIGURES]),
            "n_sites": planner.n_sites,
            "duplicates_merged": planner.duplicates_merged,
            "rows_read": len(planner.points),
            "rows_skipped": 0,
            **source,
            "area": planner.area_kind,
            "planar_crs": diagram.crs and (self.toolkit.describe(diagram.crs).proj or None),
            "sites_crs": planner.crs and self.toolkit.describe(planner.crs).code,
            "version": VERSION,
            "format_version": FORMAT_VERSION,
        }

    @classmethod
    def names(cls, extra: Iterable[str] = ()) -> list[str]:
        """The layers of a file: the standard ones and those asked for."""
        asked = [extra] if isinstance(extra, str) else list(extra)
        asked = list(cls.optional) if "all" in asked else asked
        for name in asked:
            if name not in (*cls.standard, *cls.optional, *_WRITTEN_ANYWAY):
                raise SspError(
                    tr("There is no layer called '{0}'. Choose from {1} or all.").format(
                        name, ", ".join(cls.optional)
                    )
                )
        return [*cls.standard, *(name for name in cls.optional if name in asked)]

    def present(self, extra: Iterable[str] = ()) -> list[str]:
        """Name the layers of this result's file: `names`, and any that its rules add."""
        return self.names(extra)

    def table(self, name: str) -> Table:
        table: Table = getattr(self, name)()
        return table

    def tables(self, extra: Iterable[str] = (), progress: Progress = silent) -> dict[str, Table]:
        """Make every table of this result's GeoPackage, with the optional layers in `extra`."""
        names = self.present(extra)
        tables = {}
        try:
            for k, name in enumerate(names):
                self.progress = part(progress, k / len(names), (k + 1) / len(names))
                self.progress(0.0)
                tables[name] = self.table(name)
        finally:
            self.progress = silent
        tables |= {**self.records(), "summary": self.summary()}
        return {**tables, "layer_styles": style_table(tables, self._seams(tables))}

    def records(self) -> dict[str, Table]:
        """Tables with no geometry, beside the summary."""
        return {}

    def _seams(self, names: Iterable[str]) -> dict[str, str]:
        """Map each of these layers that may cross 180° to the strip that its style leaves out."""
        rings = [ring for part in self._boundary(self._diagram.area) for ring in part]
        seam = seam_through(self._diagram, rings)
        return {} if seam is None else dict.fromkeys(self._by_the_seam(names), seam)

    def _by_the_seam(self, names: Iterable[str]) -> Iterable[str]:
        """Pick the layers that may cross 180° when the study area does."""
        return names

    def metres(self, a: Array, b: Array) -> Array:
        return self._diagram.ground.metres(a, b)

    def given_points(self) -> tuple[Array, Array]:
        """The sites in the plane, and the same as the user gave them."""
        rows = self._diagram.row_of_site
        return self._diagram.sites[: len(rows)], self._diagram.rows[rows]

    def summary(self) -> Table:
        return record_table(self.figures, {**self.figure_kinds, **COMMON_FIGURES})

    def study_area(self) -> Table:
        return polygon_table(
            [self._boundary(self._diagram.area)], kind=np.array([self.figures["area"]], object)
        )

    def _boundary(self, area: Area) -> Region:
        """An area's outline with short sides, so that it curves as it should in another CRS."""
        longest = self._diagram.area.extent / 300
        return [[subdivided(ring, longest) for ring in part] for part in area.region]

    def guards(self) -> Table:
        return Table("Point", self._diagram.guards, {"guard": np.arange(len(self._diagram.guards))})

    @cached_property
    def _outline(self) -> Shape:
        return shape_of(self.toolkit, wkb.read_polygons(self.study_area().geometry[0]))

    def _within_area(self, shapes: Iterable[Shape], count: int) -> list[Region]:
        """Cut `count` shapes to the study area, and report the progress."""
        regions = []
        for k, shape in enumerate(shapes):
            region = region_of(self.toolkit, shape)
            if region and not self._plainly_inside(region):
                region = region_of(self.toolkit, self.toolkit.intersection(shape, self._outline))
            regions.append(without_cracks(self.toolkit, region))
            self.progress(k / count)
        return regions

    def _plainly_inside(self, region: Region) -> bool:
        area = self._diagram.area
        return area.convex and bool(
            area.covers(np.concatenate([rings[0] for rings in region])).all()
        )

    def _fronts(self, waves: Iterable[tuple[Wave, int]]) -> Table:
        """The front disks of each wave up to its last round, with the rounds numbered on."""
        fronts = [wave.front_of(now) for wave, last in waves for now in range(1, last + 1)]
        centre = np.concatenate([np.zeros(0, complex), *(front.centre for front in fronts)])
        radius = np.concatenate([np.zeros(0), *(front.radius for front in fronts)])
        sizes = np.array([len(front.centre) for front in fronts], int)
        columns = {
            "round": np.repeat(np.arange(1, len(fronts) + 1), sizes),
            "center_x": centre.real,
            "center_y": centre.imag,
            "radius_m": self.metres(centre, centre + radius),
        }
        disks = [x for f in fronts for x in wkb.ring_polygons(circles(f.centre, f.radius))]
        return Table("Polygon", disks, columns)
