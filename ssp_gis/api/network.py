"""The geopandas API: sites in, questions asked."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from . import lookup as _lookup
from .bar import reporting
from .matrix import hop_matrix
from ..geo.points import points_of
from .results import Corridor, Reach
from ..geo.notes import warn
from ..geo.toolkit import GeoToolkit, crs_text
from ..core.arrays import Array
from ..core.errors import SspError
from ..core.ground.polygons import Outline
from ..core.planner import Planner
from ..core.words import skipped_note
from ..core.ground.diagram import Place
from ..io.report import report_of


class Network:
    """Sites and a study area, prepared once for many questions.

    Parameters
    ----------
    sites : GeoDataFrame or GeoSeries
        Never modified. A multipoint counts as its points, and a polygon as a point inside it. Rows
        with no location are skipped and sites at one location merged, each with an `SspWarning`.
    area : "hull", "box", polygon, GeoDataFrame or GeoSeries
        Where the corridor may run. A shapely polygon is in the sites' CRS.
    planar_crs : optional
        The CRS to solve in. By default the sites' own if it is projected; for degrees and Web
        Mercator, a stereographic one centred on the sites.
    """

    def __init__(self, sites: Any, *, area: Any = "hull", planar_crs: Any = None) -> None:
        self._table, geometry = _split(sites)
        crs, read = geometry.crs, report_of(sites)
        row, points, _ = points_of(np.asarray(geometry.array), self._table, crs)
        usable = np.isfinite(points)
        skipped = np.zeros(0, int)
        if not usable.all():
            skipped = np.setdiff1d(row, row[usable])
            row, points = row[usable], points[usable]
        if len(skipped):
            warn(skipped_note(list(self._table.index[skipped[:5]]), len(skipped)))
        if crs is None and not (read and read.planar):
            warn("The sites have no CRS, so their coordinates are taken as metres on a plane.")
        self._crs, self._row = crs, row
        self._planner = Planner(
            GeoToolkit(), points, crs_text(crs), _outline(area, crs), crs_text(planar_crs)
        )
        if note := self._planner.merge_note():
            warn(note)
        self._source = {"rows_read": len(self._table), "rows_skipped": len(skipped)}
        if read and read.n_points == len(self._table):
            self._source = read.for_summary()

    def __repr__(self) -> str:
        return f"<Network of {self._planner.n_sites:,} sites in a {self._planner.area_kind} area>"

    def corridor(
        self,
        start: Any,
        end: Any,
        *,
        tolerance: float = 0.0,
        via: Iterable[Any] = (),
        progress: Callable[[float], object] | bool | None = None,
    ) -> Corridor:
        """Find the corridor with the fewest hops. The arguments are those of `secure_corridor`."""
        stops = [self._place(stop, "via site") for stop in _several(via)]
        places = [self._place(start, "start"), *stops, self._place(end, "end")]
        with reporting(progress, "Solving") as report:
            plan = self._planner.corridor(places, tolerance, warn, report)
        return Corridor(self, plan)

    def reach(
        self,
        start: Any,
        *,
        max_hops: int | None = None,
        progress: Callable[[float], object] | bool | None = None,
    ) -> Reach:
        """Grow one wave from `start`, over the whole area or for `max_hops` hops."""
        with reporting(progress, "Growing the wave") as report:
            survey = self._planner.reach(self._place(start, "start"), max_hops, report)
        return Reach(self, survey)

    def matrix(
        self,
        origins: Iterable[Any],
        destinations: Iterable[Any],
        *,
        executor: Executor | None = None,
        progress: Callable[[float], object] | bool | None = None,
    ) -> pd.DataFrame:
        """Count the hops from each origin to each destination, with one wave an origin.

        Parameters
        ----------
        origins, destinations : list, GeoDataFrame or GeoSeries
            Existing sites, each given like the start of a corridor. The result has their labels.
        executor : concurrent.futures.Executor, optional
            Runs the waves. A Dask client, or its executor, gets the sites once a worker.

        Returns
        -------
        DataFrame
            `origin`, `destination`, `hops` and `baseline_hops`, a pair to a row. A count is null
            where there is no way, as from or to a site outside the study area.
        """
        first, second = [
            np.array([self._site(site, role) for site in _several(sites)], int)
            for sites, role in ((origins, "origin"), (destinations, "destination"))
        ]
        starts, ends = (list(self._table.index[self._row[rows]]) for rows in (first, second))
        with reporting(progress, "Counting hops") as report:
            counts = hop_matrix(self._planner, first, second, executor, report).reshape(-1, 2)
        hops, baseline = (pd.arrays.IntegerArray(column.copy(), column < 0) for column in counts.T)
        return pd.DataFrame(
            {
                "origin": [label for label in starts for _ in ends],
                "destination": ends * len(starts),
                "hops": hops,
                "baseline_hops": baseline,
            }
        )

    def _place(self, given: Any, role: str) -> Place:
        if isinstance(given, Place):
            return given
        if _is_row(given):
            column = next(key for key, v in given.items() if isinstance(v, shapely.Geometry))
            given = gpd.GeoDataFrame([given], geometry=column, crs=self._crs)
        if isinstance(given, gpd.GeoSeries | gpd.GeoDataFrame):
            return self._feature(given, role)
        if isinstance(given, shapely.Geometry):
            if given.geom_type != "Point" or given.is_empty:
                raise SspError(f"The {role} must be a point, not {given.wkt:.40}.")
            return Place(point=complex(given.x, given.y))
        if isinstance(given, Mapping):
            rows = _lookup.by_values(self._table, given)
            return Place(self._one(rows, f"The {role} {_lookup.describe(given)}"))
        return Place(self._one(_lookup.by_label(self._table, given, role), f"The {role} {given!r}"))

    def _feature(self, given: Any, role: str) -> Place:
        """A row of any layer; of several sites at its location, the one with its label."""
        table, geometry = _split(given)
        points = points_of(np.asarray(geometry.array), table, geometry.crs).points
        if len(points) != 1 or not np.isfinite(points[0]):
            raise SspError(
                f"The {role} must be one location, but {np.isfinite(points).sum():,} were given. "
                "Select a single row that has one."
            )
        there = np.flatnonzero(self._planner.points == points[0])
        own = [k for k in there if self._table.index[self._row[k]] == table.index[0]]
        if own and geometry.crs == self._crs:
            return Place(int(own[0]))
        return Place(point=points[0], crs=crs_text(geometry.crs))

    def _site(self, given: Any, role: str) -> int:
        place, sheet = self._place(given, role), self._planner.sheet
        if place.row >= 0:
            return place.row
        if (site := sheet.end(place, role).site) < 0:
            raise SspError(f"A matrix joins existing sites, and none stands at that {role}.")
        return int(sheet.row_of_site[site])

    def _one(self, rows: Array, subject: str, example: str = "{{{!r}: {!r}}}") -> int:
        """The one site of these rows, as its position among the usable points."""
        found = np.flatnonzero(np.isin(self._row, rows))
        if not len(found):
            raise SspError(f"{subject} has no usable location. Choose another site.")
        if len(np.unique(self._planner.sheet.site_of_row[found])) > 1:
            key = _lookup.key_column(self._table, rows) if len(rows) > 1 else None
            remedy = "Give its coordinates instead."
            if key is not None:
                value = self._table[key].iloc[rows[:1]].tolist()[0]
                remedy = f"Pick one, for example {example.format(key, value)}."
            listed = _lookup.candidates(self._table, rows)
            raise SspError(f"{subject} matches several sites: {listed}. {remedy}")
        return int(found[0])


def secure_corridor(
    sites: Any,
    start: Any,
    end: Any,
    *,
    area: Any = "hull",
    planar_crs: Any = None,
    tolerance: float = 0.0,
    via: Iterable[Any] = (),
    progress: Callable[[float], object] | bool | None = None,
) -> Corridor:
    """Find the shortest secure corridor from `start` to `end`, and verify it.

    Parameters
    ----------
    sites, area, planar_crs
        As for `Network`.
    start, end : index label, mapping, Point, or one row of a GeoDataFrame
        A ``{column: value}`` mapping must match one site. A Point is in the sites' CRS, and becomes
        a new site unless one is already there.
    tolerance : float
        Metres by which every inserted site may be misplaced. This may cost hops.
    via : list
        Sites that the corridor must use, in order, each given like `start`.
    progress : callable or True, optional
        Called with the fraction done, from 0 to 1. It may raise to cancel. True shows a bar.

    Returns
    -------
    Corridor
        Of 0 hops for equal ends, 1 for cells that share an edge, 2 for cells that meet at a corner.

    Raises
    ------
    NoCorridorError
        If nothing joins the ends within the area.
    SspError
        For bad input, such as an end outside the area.

    Examples
    --------
    >>> import geopandas
    >>> x, y = zip(*[(500_000 + 100 * i, 100 * j) for i in range(10) for j in range(10)])
    >>> grid = geopandas.GeoSeries.from_xy(x, y, crs="EPSG:32616")
    >>> corridor = secure_corridor(grid, 33, 66)
    >>> corridor.hops, corridor.baseline_hops
    (4, 6)
    """
    network = Network(sites, area=area, planar_crs=planar_crs)
    return network.corridor(start, end, tolerance=tolerance, via=via, progress=progress)


def _is_row(given: Any) -> bool:
    """Whether this is what `frame.loc[label]` gives."""
    return type(given) is pd.Series and sum(isinstance(v, shapely.Geometry) for v in given) == 1


def _several(given: Any) -> list[Any]:
    if isinstance(given, gpd.GeoSeries | gpd.GeoDataFrame):
        return [given.iloc[[k]] for k in range(len(given))]
    one = isinstance(given, str | Mapping | shapely.Geometry) or not isinstance(given, Iterable)
    one = one or _is_row(given)
    return [] if given is None else [given] if one else list(given)


def _split(sites: Any) -> tuple[pd.DataFrame, gpd.GeoSeries]:
    if isinstance(sites, gpd.GeoSeries):
        return pd.DataFrame(index=sites.index), sites
    if isinstance(sites, gpd.GeoDataFrame) and sites.active_geometry_name in sites.columns:
        return pd.DataFrame(sites.drop(columns=sites.active_geometry_name)), sites.geometry
    raise SspError(
        "The sites must be a GeoDataFrame with a geometry, or a GeoSeries, not "
        f"{type(sites).__name__}. "
        "ssp_gis.read_sites makes one from a file."
    )


def _outline(area: Any, crs: Any) -> str | Outline:
    if isinstance(area, str) and area in ("hull", "box"):
        return area
    if isinstance(area, shapely.Geometry):
        area = gpd.GeoSeries([area], crs=crs)
    if not isinstance(area, gpd.GeoSeries | gpd.GeoDataFrame):
        raise SspError(f"The area must be 'hull', 'box' or polygons, not {area!r:.60}.")
    if area.crs is None and crs is not None:
        warn("The study area has no CRS, so it is taken to be in that of the sites.")
    shapes = np.asarray(area.geometry.array)
    shapes = shapes[shapely.get_dimensions(shapes) == 2]
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise SspError("The study area has coordinates that are not numbers. Repair its polygons.")
    return Outline(list(shapely.to_wkb(shapes, output_dimension=2)), crs_text(area.crs or crs))
