"""The work itself, for the panel and for Processing."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsPointXY, QgsReferencedPointXY

from ..common import tr
from ..core.arrays import Array
from ..core.errors import SspError
from ..core.ground.diagram import Place
from ..core.layers.common import Layers
from ..core.layers.corridor import CorridorLayers
from ..core.layers.reach import ReachLayers
from ..core.output.files import replacing
from ..core.output.spreadsheet import write_matrix
from ..core.plan import Warn
from ..core.planner import Planner
from ..core.progress import Progress, part
from ..core.words import id_column
from .expressions import matching
from .reading import Sites, as_complex, outline_of
from .source import Source
from .toolkit import QgisToolkit, geometry_of
from .writing import write_geopackage


class Step(NamedTuple):
    role: str
    name: str | None
    extent: Any


class Outcome(NamedTuple):
    path: Path
    layers: list[str]
    figures: dict[str, Any]
    crs: Any
    steps: list[Step]


class Study:
    """Sites and an area, read once for many questions."""

    def __init__(
        self,
        sites: Source,
        area: str | Source,
        context: Any,
        warn: Warn,
        progress: Progress,
        planar_crs: Any = None,
    ) -> None:
        self.toolkit = toolkit = QgisToolkit(context)
        self.sites = Sites(sites, toolkit, warn, progress)
        outline = area if isinstance(area, str) else outline_of(area, toolkit)
        planar = None if planar_crs is None else toolkit.name(planar_crs)
        self.planner = Planner(toolkit, self.sites.points, self.sites.crs, outline, planar)
        if note := self.planner.merge_note():
            warn(note)

    def _place(self, point: QgsReferencedPointXY) -> Place:
        return Place(point=as_complex(point), crs=self.toolkit.name(point.crs()))

    def snapped(self, point: QgsReferencedPointXY, radius: float) -> QgsReferencedPointXY:
        """The nearest site, if it is within `radius` in the point's own CRS; else the point."""
        place, diagram = self._place(point), self.planner.diagram
        crs = place.crs or self.sites.crs
        planar = diagram.project(np.array([place.point]), crs)[0]
        if not radius or not np.isfinite(planar):
            return point
        site = self.sites.points[diagram.row_of_site[abs(diagram.sites - planar).argmin()]]
        seen = self.toolkit.transform(np.array([site]), self.sites.crs, crs)[0]
        if abs(seen - place.point) > radius:
            return point
        return QgsReferencedPointXY(QgsPointXY(site.real, site.imag), self.sites.source.crs)

    def corridor(
        self,
        points: Sequence[QgsReferencedPointXY],
        tolerance: float,
        extra: Iterable[str],
        path: Path,
        warn: Warn,
        progress: Progress,
    ) -> Outcome:
        places = [self._place(point) for point in points]
        plan = self.planner.corridor(places, tolerance, warn, part(progress, 0, 0.7))
        layers = CorridorLayers(self.planner, plan, self._source())
        outcome, tables = self._write(layers, extra, path, part(progress, 0.7, 1))
        extents = [geometry_of(cell).boundingBox() for cell in tables["cells"].geometry]
        return outcome._replace(
            steps=list(map(Step, layers.roles, self.sites.texts(plan.rows), extents))
        )

    def reach(
        self, start: QgsReferencedPointXY, max_hops: int | None, path: Path, progress: Progress
    ) -> Outcome:
        reach = self.planner.reach(self._place(start), max_hops, part(progress, 0, 0.1))
        layers = ReachLayers(self.planner, reach, self._source())
        return self._write(layers, (), path, part(progress, 0.1, 1))[0]

    def matrix(
        self, origins: str, destinations: str, context: Any, path: Path, progress: Progress
    ) -> int:
        """Write the hops between the sites that two expressions pick, and count the pairs."""
        starts, ends = self._matching(origins, context), self._matching(destinations, context)
        counts = []
        for k, origin in enumerate(starts):
            progress(k / len(starts))
            counts.append(self.planner.matrix_row(origin, ends))
        named = [self._named(rows) for rows in (starts, ends)]
        with replacing(path, overwrite=True) as scratch:
            write_matrix(scratch, named[0], named[1], np.array(counts), priced=False)
        return len(starts) * len(ends)

    def _named(self, rows: Array) -> list[Any]:
        codes = zip(self.sites.texts(rows, id_column), self.sites.ids[rows].tolist())
        return list(zip(self.sites.texts(rows), [code or feature for code, feature in codes]))

    def _matching(self, condition: str, context: Any) -> Array:
        ids = matching(condition, self.sites.source, context)
        rows = np.flatnonzero(np.isin(self.sites.ids, ids))
        if not len(rows):
            raise SspError(tr('No site meets "{0}". Check its values.').format(condition))
        return rows

    def _source(self) -> dict[str, Any]:
        return {**self.sites.counts, "source": self.sites.source.name}

    def _write(
        self, layers: Layers, extra: Iterable[str], path: Path, progress: Progress
    ) -> tuple[Outcome, dict[str, Any]]:
        tables, crs = (
            layers.tables(extra, part(progress, 0, 0.7)),
            self.toolkit.crs(layers.crs),
        )
        write_geopackage(path, tables, crs, self.sites, part(progress, 0.7, 1))
        return Outcome(path, layers.present(extra), layers.figures, crs, []), tables
