"""Results, whose layers are built on first use."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from ..core.common.errors import SspError
from ..core.common.progress import Progress, silent
from ..core.earth.projection import named_plane
from ..core.questions.plan import Plan
from ..core.results.layers.common import Layers
from ..core.results.layers.corridor import CorridorLayers
from ..core.results.layers.reach import ReachLayers
from ..core.results.layers.route import RouteLayers
from ..core.results.layers.tables import Table
from ..core.results.layers.tree import TreeLayers
from ..core.results.names import Directory
from ..core.results.steps import Step, Stretch
from ..core.results.words import no_zones_note
from ..core.terrain.profile import Profile
from ..core.wave import reach as core_reach
from ..core.wave.wave import UNREACHED
from ..geo.frames import FrameAttributes, frame_of
from ..geo.from_plane import FromPlane
from ..geo.notes import recorded, require, warn
from ..geo.toolkit import crs_text
from ..io.write import check_geopackage, write_geopackage
from .handover import Handover
from .rules import Rules, candidate_attributes
from .sites import Sites


def _plane(text: str) -> pyproj.CRS:
    crs = pyproj.CRS(text)
    named = named_plane(text, crs.to_wkt())
    return crs if named == crs.to_wkt() else pyproj.CRS(named)


class _Layer:
    """A layer as an attribute."""

    def __init__(self, doc: str) -> None:
        self.__doc__ = doc

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, result: _Result | None, owner: type) -> Any:
        if result is None:
            return self
        frame = vars(result)[self._name] = result._from_plane.layer(result._planar(self._name))
        return frame


class _Result:
    study_area = _Layer("The boundary that the answer holds within.")
    guards = _Layer("The points along that boundary that block disks.")

    def __init__(self, sites: Sites, layers: Layers) -> None:
        self._sites = sites
        self._layers = layers
        self._candidates: FrameAttributes | None = None
        self.crs: pyproj.CRS | None = sites.crs
        self.planar_crs: pyproj.CRS | None = _plane(layers.crs) if layers.crs else None
        self.summary: dict[str, Any] = dict(layers.figures)
        self._ground = layers.ground
        self._planar_layers: dict[str, gpd.GeoDataFrame] = {}

    @cached_property
    def _from_plane(self) -> FromPlane:
        return FromPlane(self.planar_crs, self.crs, *self._layers.given_points())

    def _planar(self, name: str) -> gpd.GeoDataFrame:
        """A layer in the plane of the solve."""
        if name not in self._planar_layers:
            self._planar_layers[name] = self._frame(self._layers.table(name))
        return self._planar_layers[name]

    def _frame(self, table: Table, *, as_wkb: bool = False) -> Any:
        own = self._sites.attributes
        source = (self._candidates or own) if table.source == "candidate" else own
        return frame_of(table, self.planar_crs, source.table, source.row, as_wkb=as_wkb)

    def to_file(
        self,
        path: str | os.PathLike[str],
        *,
        overwrite: bool = False,
        engine: str | None = None,
        layers: Iterable[str] = (),
    ) -> None:
        """Write a GeoPackage with default QGIS styles, whole or not at all.

        Parameters
        ----------
        path : path
            Its name ends in .gpkg.
        overwrite : bool
            Whether to replace a file that exists.
        engine : {"pyogrio", "fiona"}, optional
            The GDAL binding that writes it.
        layers : list of str or "all"
            The optional layers to add.

        Examples
        --------
        >>> import geopandas, numpy, ssp_gis
        >>> grid = geopandas.GeoSeries.from_xy(*numpy.mgrid[:7, :7].reshape(2, -1) * 100, crs=3857)
        >>> corridor = ssp_gis.secure_corridor(grid, 8, 32)
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     corridor.to_file(path := pathlib.Path(folder, "plan.gpkg"), layers=["diagram"])
        ...     ssp_gis.read_result(path).hops
        4
        """
        write_layers(self, Path(os.path.expanduser(path)), overwrite, engine, layers, silent)


def write_layers(
    result: _Result,
    path: Path,
    overwrite: bool,
    engine: str | None,
    layers: Iterable[str],
    progress: Progress,
) -> None:
    """Write a result's GeoPackage as `to_file` does, and report the progress."""
    check_geopackage(path, overwrite=overwrite)
    tables = result._layers.tables(layers, progress)
    if "build_zones" in tables and result.summary["rules"]:
        warn(no_zones_note())
    frames = {
        name: (table.kind, result._frame(table, as_wkb=True)) for name, table in tables.items()
    }
    write_geopackage(path, frames, result.planar_crs, overwrite=overwrite, engine=engine)


class _Plan(_Result, Handover):
    """What a corridor, a tree and a route share."""

    inserted_sites = _Layer("The new sites between the ends.")
    secured_sites = _Layer("The ends and the existing sites used, with their attributes.")
    cells = _Layer("The corridor's cells after insertion, clipped to the area.")
    served = _Layer("The same, as far as each is within its site's range, and in sight.")
    stretches = _Layer("A route, or the path under terrain, in pieces that are served or not.")
    links = _Layer("A straight line for each link.")
    diagram = _Layer("The cells of the corridor and its surroundings, after insertion.")
    candidates = _Layer("The usable candidates near the corridor.")
    build_within = _Layer("The land on which the rules allow new sites, with its prices.")
    no_build = _Layer("The land on which they forbid them.")
    places = _Layer("Some of the `places` that were given, as landmarks around the plan.")
    standing_sites = _Layer("All the sites of the earlier results that are built.")
    standing_links = _Layer("Their links, each with what became of it.")

    def __init__(
        self,
        sites: Sites,
        kind: type[CorridorLayers],
        plan: Any,
        rules: Rules | None,
        notes: Iterable[str],
    ) -> None:
        candidates = candidate_attributes(rules)
        directory = Directory(
            sites.names, candidates and sites.names.alike(candidates), sites.places
        )
        layers = kind(sites.planner, plan, sites.record(rules, notes), directory)
        super().__init__(sites, layers)
        self._candidates = candidates
        self._surface = layers.plan.rules and layers.plan.rules.surface
        self._take_figures()

    def _profiles(self) -> list[Profile]:
        layers: Any = self._layers
        return list(layers.route.profiles or ())

    def _stretches(self) -> list[Stretch]:
        layers: Any = self._layers
        return list(layers.listed_stretches())

    def _steps(self) -> list[Step]:
        layers: Any = self._layers
        return list(layers.steps())


class _Joined(_Plan):
    """What a corridor and a tree share."""

    disks = _Layer("One empty disk a link, through both of its sites.")
    path = _Layer("A way from end to end that never leaves the cells.")
    baseline_path = _Layer("The best route over existing sites only.")
    baseline_cells = _Layer("The cells of that route.")


class Corridor(_Joined):
    """A verified corridor, from `secure_corridor`.

    Attributes
    ----------
    hops : int
    baseline_hops : int or None
        The hops over existing sites alone, if there is such a route.
    cost, baseline_cost : float
        The prices of the sites between the ends; the second is None if there is no baseline.
    total_cost : float or None
        `cost`, and the price of building the ends at which no site stands, unless that is unknown.
    cost_lower_bound : float
        What no corridor can undercut, as proved.
    optimal : bool
        Whether the cost equals that bound.
    n_inserted, n_secured : int
        The new and the existing sites between the ends, each once.
    n_new_ends : int
        The ends at which no site stands.
    tolerance_m : float or None
        How far all new sites may be off at once; None if there are none.
    crs : pyproj.CRS or None
        That of the sites, and of every layer.
    planar_crs : pyproj.CRS or None
        The plane in which it was solved, and in which its GeoPackage is written.
    summary : dict

    Examples
    --------
    >>> import geopandas, numpy, ssp_gis
    >>> grid = geopandas.GeoSeries.from_xy(*numpy.mgrid[:7, :7].reshape(2, -1) * 100, crs=3857)
    >>> corridor = ssp_gis.secure_corridor(grid, 8, 32)
    >>> corridor.hops, corridor.baseline_hops
    (4, 6)
    >>> len(corridor.links), len(corridor.cells)
    (4, 5)
    """

    wavefront = _Layer("The disks of the front, by round.")
    build_zones = _Layer(
        "Where each step's site may stand. Choosing one narrows the others' zones."
    )

    def __init__(
        self, sites: Sites, plan: Plan, rules: Rules | None = None, notes: Iterable[str] = ()
    ) -> None:
        super().__init__(sites, CorridorLayers, plan, rules, notes)
        self.hops: int = self.summary["hops"]
        self.baseline_hops: int | None = self.summary["baseline_hops"]


class Tree(_Joined):
    """A verified tree, from `secure_tree`.

    A tree has the members of a `Corridor`, but for `hops`, `baseline_hops`, `build_zones` and
    `wavefront`.

    Examples
    --------
    >>> import geopandas, numpy, ssp_gis
    >>> grid = geopandas.GeoSeries.from_xy(*numpy.mgrid[:7, :7].reshape(2, -1) * 100, crs=3857)
    >>> tree = ssp_gis.secure_tree(grid, [23, 24, 25])
    >>> tree.n_inserted, len(tree.links)
    (0, 2)
    """

    def __init__(
        self, sites: Sites, plan: Plan, rules: Rules | None = None, notes: Iterable[str] = ()
    ) -> None:
        super().__init__(sites, TreeLayers, plan, rules, notes)


class RoutePlan(_Plan):
    """A verified plan for a route, from `secure_route`.

    It has the members of a `Tree`, but for `path`, `disks` and the baseline's layers. Every one of
    its sites is paid for.

    Attributes
    ----------
    route_length_m, longest_gap_m : float
    served_share, baseline_share : float
        The share of the route that it serves, and that existing sites alone could.
    """

    nearby_sites = _Layer("The existing sites that it uses, or whose cells the route crosses.")

    def __init__(
        self, sites: Sites, found: Any, rules: Rules | None = None, notes: Iterable[str] = ()
    ) -> None:
        super().__init__(sites, RouteLayers, found, rules, notes)
        self.route_length_m: float = self.summary["route_length_m"]
        self.served_share: float = self.summary["served_share"]
        self.longest_gap_m: float = self.summary["longest_gap_m"]
        self.baseline_share: float = self.summary["baseline_share"]


class Reach(_Result):
    """The hops from one start to everywhere, from `Network.reach`.

    Attributes
    ----------
    crs, planar_crs, summary
        As for a `Corridor`.

    Examples
    --------
    >>> import geopandas, numpy, ssp_gis
    >>> grid = geopandas.GeoSeries.from_xy(*numpy.mgrid[:7, :7].reshape(2, -1) * 100, crs=3857)
    >>> reach = ssp_gis.Network(grid).reach(8)
    >>> reach.summary["n_reached"]
    49
    """

    wavefront = _Layer("The disks of the front, by round.")
    sites = _Layer("Every site, with its hops and baseline hops.")
    reach = _Layer("For each count of hops, where a site is within that many of the start.")
    coverage = _Layer("For each count of hops, the ground that the cell of such a site can cover.")

    def __init__(self, sites: Sites, reach: core_reach.Reach) -> None:
        super().__init__(sites, ReachLayers(sites.planner, reach, sites.record()))
        self._reach = reach

    def __repr__(self) -> str:
        return (
            f"<Reach: {self.summary['n_reached']:,} sites within {self.summary['most_hops']} hops>"
        )

    def plot(self, ax: Any = None) -> Any:
        """Draw a map of the hops, with a legend and a scale bar.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import geopandas, numpy, ssp_gis
        >>> grid = geopandas.GeoSeries.from_xy(*numpy.mgrid[:7, :7].reshape(2, -1) * 100, crs=3857)
        >>> reach = ssp_gis.Network(grid).reach(8)
        >>> ax = reach.plot()
        >>> from matplotlib import pyplot
        >>> pyplot.close(ax.figure)
        """
        require("matplotlib", "Drawing a map")
        from .maps.reach import draw_reach

        return draw_reach(self, ax)

    def hops_to(self, points: Any) -> pd.Series:
        """Count the hops of a corridor from the start to each of some locations.

        Parameters
        ----------
        points : GeoSeries or GeoDataFrame
            Single points in any CRS. With none, they are taken to be in that of the sites.

        Returns
        -------
        Series
            Whole numbers on the index of `points`. Null where a location is missing, outside the
            study area or beyond `max_hops`.

        Examples
        --------
        >>> import geopandas, numpy, ssp_gis
        >>> grid = geopandas.GeoSeries.from_xy(*numpy.mgrid[:7, :7].reshape(2, -1) * 100, crs=3857)
        >>> reach = ssp_gis.Network(grid).reach(8)
        >>> reach.hops_to(geopandas.GeoSeries.from_xy([130, 9000], [120, 0])).tolist()
        [1, <NA>]
        """
        if not isinstance(points, gpd.GeoSeries | gpd.GeoDataFrame):
            raise SspError(f"hops_to takes a GeoSeries of points, not {type(points).__name__}.")
        geometry = np.asarray(points.geometry.array)
        if (shapely.get_type_id(geometry) > 0).any():
            raise SspError(
                "hops_to takes single points. Use explode() or representative_point() first."
            )
        xy, row = shapely.get_coordinates(geometry, return_index=True)
        crs = crs_text(points.crs or self._sites.crs)
        hops = np.full(len(geometry), UNREACHED, np.int64)
        hops[row] = self._reach.hops_from_crs(xy.view(complex)[:, 0], crs)
        return pd.Series(pd.arrays.IntegerArray(hops, hops == UNREACHED), points.index, name="hops")

    def corridor_to(self, end: Any) -> Corridor:
        """Find the corridor from the start to a place, with the wave that is already grown.

        Parameters
        ----------
        end
            As for `secure_corridor`.

        Returns
        -------
        Corridor

        Examples
        --------
        >>> import geopandas, numpy, ssp_gis
        >>> grid = geopandas.GeoSeries.from_xy(*numpy.mgrid[:7, :7].reshape(2, -1) * 100, crs=3857)
        >>> reach = ssp_gis.Network(grid).reach(8)
        >>> reach.corridor_to(32).hops
        4
        """
        place = self._sites.place(end, "end")
        with recorded() as notes:
            plan = self._sites.planner.corridor_from(self._reach, place, warn)
        return Corridor(self._sites, plan, None, notes)
