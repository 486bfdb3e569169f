"""The geopandas API: sites in, questions asked."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from typing import Any

import numpy as np
import pandas as pd

from ..core.questions.budget import Budget
from ..core.questions.route import Goal
from .bar import reporting
from .matrix import hop_matrix
from .questions import find_budgets, find_corridor, find_reach, find_route, find_tree
from .results import Corridor, Reach, RoutePlan, Tree
from .rules import Rules
from .sites import Sites, several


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
        The CRS to solve in. By default the sites' own if it is conformal there, and else a
        stereographic one centred on the sites.
    name_column, id_column : str, optional
        The columns that say what people call a site and what identifies it, in every report, list
        and file. By default the name is from a column such as `name`. The id is from a column whose
        values all differ, and from the index only if there is none.
    places : GeoDataFrame, optional
        Towns in any CRS. A name that no site has is looked up there, and maps show some of them.

    Examples
    --------
    >>> import geopandas, numpy, ssp_gis
    >>> grid = geopandas.GeoSeries.from_xy(*numpy.mgrid[:7, :7].reshape(2, -1) * 100, crs=3857)
    >>> network = ssp_gis.Network(grid)
    >>> [network.corridor(8, end).hops for end in (9, 16, 32)]
    [1, 2, 4]
    """

    def __init__(
        self,
        sites: Any,
        *,
        area: Any = "hull",
        planar_crs: Any = None,
        name_column: str | None = None,
        id_column: str | None = None,
        places: Any = None,
    ) -> None:
        self._sites = Sites(sites, area, planar_crs, name_column, id_column, places)
        self._planner = self._sites.planner

    def __repr__(self) -> str:
        return f"<Network of {self._planner.n_sites:,} sites in a {self._planner.area_kind} area>"

    def corridor(
        self,
        start: Any,
        end: Any,
        *,
        tolerance: float = 0.0,
        via: Iterable[Any] = (),
        rules: Rules | None = None,
        progress: Callable[[float], object] | bool | None = None,
    ) -> Corridor:
        """Find the shortest or cheapest corridor, and verify it.

        Parameters
        ----------
        start, end, tolerance, via, rules, progress
            As for `secure_corridor`.

        Returns
        -------
        Corridor

        Examples
        --------
        >>> import geopandas, numpy, ssp_gis
        >>> grid = geopandas.GeoSeries.from_xy(*numpy.mgrid[:7, :7].reshape(2, -1) * 100, crs=3857)
        >>> ssp_gis.Network(grid).corridor(8, 10, via=[9]).hops
        2
        """
        stops = [self._sites.place(stop, "via site") for stop in several(via)]
        places = [self._sites.place(start, "start"), *stops, self._sites.place(end, "end")]
        return find_corridor(self._sites, places, tolerance, rules, progress)

    def tradeoff(
        self,
        start: Any,
        end: Any,
        *,
        rules: Rules | None = None,
        progress: Callable[[float], object] | bool | None = None,
    ) -> pd.DataFrame:
        """Find what each new site buys: the cheapest corridor for every budget of new sites.

        Parameters
        ----------
        start, end, rules, progress
            As for `secure_corridor`. The table stops at any `max_new` in the rules.

        Returns
        -------
        DataFrame
            A row for each `max_new`, from 0 up to the first that reaches the lowest cost:
            `n_inserted`, `hops`, `cost`, `cost_lower_bound` and `optimal`. They are null for a
            budget with no corridor.

        Examples
        --------
        >>> import geopandas, numpy, ssp_gis
        >>> grid = geopandas.GeoSeries.from_xy(*numpy.mgrid[:7, :7].reshape(2, -1) * 100, crs=3857)
        >>> table = ssp_gis.Network(grid).tradeoff(8, 32)
        >>> table["hops"].tolist()
        [6, 5, 4]
        """
        ends = [self._sites.place(start, "start"), self._sites.place(end, "end")]
        table = pd.DataFrame(
            find_budgets(self._sites, ends, rules, progress), columns=Budget._fields
        )
        kinds = {"n_inserted": "Int64", "hops": "Int64", "optimal": "boolean"}
        return table.astype({**kinds, "cost": float, "cost_lower_bound": float})

    def tree(
        self,
        terminals: Iterable[Any],
        *,
        tolerance: float = 0.0,
        rules: Rules | None = None,
        progress: Callable[[float], object] | bool | None = None,
    ) -> Tree:
        """Join several places by one cheap set of sites, and verify it.

        Parameters
        ----------
        terminals, tolerance, rules, progress
            As for `secure_tree`.

        Returns
        -------
        Tree

        Examples
        --------
        >>> import geopandas, numpy, ssp_gis
        >>> grid = geopandas.GeoSeries.from_xy(*numpy.mgrid[:7, :7].reshape(2, -1) * 100, crs=3857)
        >>> ssp_gis.Network(grid).tree([23, 25, 17]).cost
        1.0
        """
        places = [self._sites.place(one, "terminal") for one in several(terminals)]
        return find_tree(self._sites, places, tolerance, rules, progress)

    def route(
        self,
        route: Any,
        *,
        rules: Rules | None = None,
        min_share: float = 1.0,
        max_cost: float | None = None,
        traveller_height: float = 2.0,
        progress: Callable[[float], object] | bool | None = None,
    ) -> RoutePlan:
        """Find the cheapest sites that serve a route, and verify them.

        Parameters
        ----------
        route, rules, min_share, max_cost, traveller_height, progress
            As for `secure_route`.

        Returns
        -------
        RoutePlan
        """
        height = None if traveller_height == Rules.traveller_height else traveller_height
        return find_route(self._sites, route, Goal(min_share, max_cost), rules, progress, height)

    def reach(
        self,
        start: Any,
        *,
        max_hops: int | None = None,
        progress: Callable[[float], object] | bool | None = None,
    ) -> Reach:
        """Grow one wave from a place, to count the hops to everywhere.

        Parameters
        ----------
        start, progress
            As for `secure_corridor`.
        max_hops : int, optional
            Where the wave stops. By default it covers the whole area.

        Returns
        -------
        Reach

        Examples
        --------
        >>> import geopandas, numpy, ssp_gis
        >>> grid = geopandas.GeoSeries.from_xy(*numpy.mgrid[:7, :7].reshape(2, -1) * 100, crs=3857)
        >>> ssp_gis.Network(grid).reach(24, max_hops=1)
        <Reach: 5 sites within 1 hops>
        """
        return find_reach(self._sites, self._sites.place(start, "start"), max_hops, progress)

    def matrix(
        self,
        origins: Iterable[Any],
        destinations: Iterable[Any],
        *,
        rules: Rules | None = None,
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
        rules, progress
            As for `secure_corridor`.

        Returns
        -------
        DataFrame
            `origin`, `destination`, `hops` and `baseline_hops`, a pair to a row. A count is null
            where there is no way, as from or to a site outside the study area. Rules add `cost`,
            `baseline_cost`, `cost_lower_bound` and `optimal`.

        Examples
        --------
        >>> import geopandas, numpy, ssp_gis
        >>> grid = geopandas.GeoSeries.from_xy(*numpy.mgrid[:7, :7].reshape(2, -1) * 100, crs=3857)
        >>> ssp_gis.Network(grid).matrix([8], [9, 32])
           origin  destination  hops  baseline_hops
        0       8            9     1              1
        1       8           32     4              6
        """
        first, second = [
            np.array([self._sites.site(site, role) for site in several(sites)], int)
            for sites, role in ((origins, "origin"), (destinations, "destination"))
        ]
        starts, ends = map(self._sites.attributes.labels, (first, second))
        binding = self._sites.rules(rules)
        with reporting(progress, "Counting hops") as report:
            figures = hop_matrix(self._planner, first, second, binding, executor, report)
        pairs = figures.ravel()
        columns: dict[str, Any] = {
            "origin": [label for label in starts for _ in ends],
            "destination": ends * len(starts),
            "hops": pd.array(pairs["hops"], "Int64"),
            "baseline_hops": pd.array(pairs["baseline_hops"], "Int64"),
        }
        if rules is not None:
            columns |= {name: pairs[name] for name in ("cost", "baseline_cost", "cost_lower_bound")}
            proved = pairs["cost_lower_bound"] >= pairs["cost"]
            columns["optimal"] = pd.arrays.BooleanArray(proved, np.isnan(pairs["cost"]))
        return pd.DataFrame(columns)


def secure_corridor(
    sites: Any,
    start: Any,
    end: Any,
    *,
    area: Any = "hull",
    planar_crs: Any = None,
    name_column: str | None = None,
    id_column: str | None = None,
    tolerance: float = 0.0,
    via: Iterable[Any] = (),
    rules: Rules | None = None,
    progress: Callable[[float], object] | bool | None = None,
) -> Corridor:
    """Find the shortest secure corridor from `start` to `end`, and verify it.

    Parameters
    ----------
    sites, area, planar_crs, name_column, id_column
        As for `Network`.
    start, end : index label, name, mapping, Point, or one row of a GeoDataFrame
        A text that is no label is looked up as a name, which must fit one site.
        A ``{column: value}`` mapping must match one site. A Point is in the sites' CRS, and becomes
        a new site unless one is already there. So does a row of another frame. It keeps its name.
    tolerance : float
        Metres by which every inserted site may be misplaced. This may cost hops.
    via : list
        Sites that the corridor must use, in order, each given like `start`.
    rules : Rules, optional
        Land, prices, ranges, terrain and more. The corridor is then the cheapest found.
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
    network = Network(
        sites, area=area, planar_crs=planar_crs, name_column=name_column, id_column=id_column
    )
    return network.corridor(
        start, end, tolerance=tolerance, via=via, rules=rules, progress=progress
    )


def secure_tree(
    sites: Any,
    terminals: Iterable[Any],
    *,
    area: Any = "hull",
    planar_crs: Any = None,
    name_column: str | None = None,
    id_column: str | None = None,
    tolerance: float = 0.0,
    rules: Rules | None = None,
    progress: Callable[[float], object] | bool | None = None,
) -> Tree:
    """Find a cheap set of sites whose cells join all the `terminals`, and verify it.

    Parameters
    ----------
    sites, area, planar_crs, name_column, id_column
        As for `Network`.
    terminals : list, GeoDataFrame or GeoSeries
        The places to join, each given like the start of a corridor. They cost nothing, and one
        that is repeated counts once.
    tolerance, rules, progress
        As for `secure_corridor`.

    Returns
    -------
    Tree
        Its `optimal` says whether it is proved cheapest.

    Raises
    ------
    NoCorridorError
        If no tree is found. It names the groups that stay apart.
    SspError
        For bad input, such as a terminal outside the area.

    Examples
    --------
    >>> import geopandas, numpy, ssp_gis
    >>> grid = geopandas.GeoSeries.from_xy(*numpy.mgrid[:7, :7].reshape(2, -1) * 100, crs=3857)
    >>> tree = ssp_gis.secure_tree(grid, [23, 25, 17])
    >>> tree.cost, tree.optimal
    (1.0, True)
    """
    network = Network(
        sites, area=area, planar_crs=planar_crs, name_column=name_column, id_column=id_column
    )
    return network.tree(terminals, tolerance=tolerance, rules=rules, progress=progress)


def secure_route(
    sites: Any,
    route: Any,
    *,
    rules: Rules | None = None,
    min_share: float = 1.0,
    max_cost: float | None = None,
    traveller_height: float = 2.0,
    planar_crs: Any = None,
    name_column: str | None = None,
    id_column: str | None = None,
    progress: Callable[[float], object] | bool | None = None,
) -> RoutePlan:
    """Find the cheapest sites that keep a traveller on a given route in contact, and verify them.

    Parameters
    ----------
    sites, planar_crs, name_column, id_column
        As for `Network`.
    route : shapely line, GeoDataFrame or GeoSeries, or a list of these
        Any lines, which may branch, cross or lie apart. A shapely line is in the sites' CRS.
    rules, progress
        As for `secure_corridor`. `min_door` and `backup` are refused.
    min_share : float
        The share of the route's length that must be served.
    max_cost : float, optional
        With it, the plan serves as much as this sum can.
    traveller_height : float
        Under terrain, the metres from the ground to the traveller's antenna.

    Returns
    -------
    RoutePlan

    Raises
    ------
    NoCorridorError
        If the share cannot be met. It names the stretch, and what would serve it.

    Examples
    --------
    >>> import geopandas, shapely, ssp_gis
    >>> sites = geopandas.GeoSeries.from_xy([0, 1000, 2000], [0, 0, 0])
    >>> road = shapely.LineString([(0, 100), (2000, 100)])
    >>> plan = ssp_gis.secure_route(sites, road, rules=ssp_gis.Rules(build_cost=5))
    >>> plan.cost, plan.served_share, len(plan.stretches)
    (3.0, 1.0, 3)
    """
    network = Network(sites, planar_crs=planar_crs, name_column=name_column, id_column=id_column)
    return network.route(
        route,
        rules=rules,
        min_share=min_share,
        max_cost=max_cost,
        traveller_height=traveller_height,
        progress=progress,
    )
