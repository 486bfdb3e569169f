"""What any corridor or tree can be handed on as, whether it is fresh or read from its file."""

from __future__ import annotations

import functools
import io
import os
from pathlib import Path
from typing import Any

from ..core.common.errors import SspError
from ..core.earth.projection import Ground
from ..core.results.output.crew import steps_as, write_steps
from ..core.results.report.page import Picture, Report, brief, check_report_target, write_report
from ..core.results.steps import Step, Stretch
from ..core.results.words import cost_details, headline, is_priced, total_price
from ..core.terrain.profile import Profile
from ..geo.notes import require

_REPORT_DPI = 220
_REPORT_SIZE = 0.7
"""The report's map is drawn smaller than a plot, so that its words can be read on a phone."""


class Handover:
    """A subclass has `summary`, two CRSs and the layers in each, and gives steps and profiles."""

    summary: dict[str, Any]
    _ground: Ground
    _surface: Any = None
    """The terrain, if its raster is at hand."""
    _reopened = False

    def _take_figures(self) -> None:
        """Copy the main figures of the summary to attributes."""
        self.cost: float = self.summary["cost"]
        self.total_cost: float | None = self.summary["total_cost"]
        self.baseline_cost: float | None = self.summary["baseline_cost"]
        self.cost_lower_bound: float = self.summary["cost_lower_bound"]
        self.optimal: bool = self.summary["optimal"]
        self.n_inserted: int = self.summary["n_inserted"]
        self.n_new_ends: int = self.summary["n_new_ends"]
        self.n_secured: int = self.summary["n_secured"]
        self.tolerance_m: float | None = self.summary["tolerance_m"]

    def _steps(self) -> list[Step]:
        raise NotImplementedError

    def _profiles(self) -> list[Profile]:
        """Return the ground under the link to each step but the first; none without terrain."""
        raise NotImplementedError

    def _stretches(self) -> list[Stretch]:
        raise NotImplementedError

    def plot(self, ax: Any = None) -> Any:
        """Draw a map with a legend and a scale bar.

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
        >>> corridor = ssp_gis.secure_corridor(grid, 8, 32)
        >>> ax = corridor.plot()
        >>> from matplotlib import pyplot
        >>> pyplot.close(ax.figure)
        """
        require("matplotlib", "Drawing a map")
        from .maps.plan import draw_plan

        return draw_plan(self, ax)

    def plot_profile(self, ax: Any = None) -> Any:
        """Draw the ground, the masts and the lines of sight, from the side.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        matplotlib Axes

        Raises
        ------
        SspError
            If the result was not solved under terrain, or has no link.

        Examples
        --------
        >>> import geopandas, numpy, ssp_gis
        >>> grid = geopandas.GeoSeries.from_xy(*numpy.mgrid[:7, :7].reshape(2, -1) * 100, crs=3857)
        >>> import rasterio
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "plain.tif")
        ...     where = {"crs": 3857, "transform": rasterio.Affine(20, 0, -500, 0, -20, 1100)}
        ...     with rasterio.open(path, "w", "GTiff", 80, 80, 1, dtype="float32", **where) as file:
        ...         file.write(numpy.full((1, 80, 80), 50.0))
        ...     rules = ssp_gis.Rules(terrain=path, terrain_unit="m")
        ...     ax = ssp_gis.secure_corridor(grid, 8, 9, rules=rules).plot_profile()
        >>> from matplotlib import pyplot
        >>> pyplot.close(ax.figure)
        """
        require("matplotlib", "Drawing a profile")
        from .maps.profile import draw_profile

        if not (profiles := self._profiles()):
            raise SspError("There is no profile to draw. It needs the rule terrain, and a link.")
        return draw_profile(profiles, self._steps(), ax)

    def explore(self, **options: Any) -> Any:
        """Make a web map of the styled layers.

        Parameters
        ----------
        **options
            As for geopandas' `explore`.

        Returns
        -------
        folium.Map

        Examples
        --------
        >>> import geopandas, numpy, ssp_gis
        >>> grid = geopandas.GeoSeries.from_xy(*numpy.mgrid[:7, :7].reshape(2, -1) * 100, crs=3857)
        >>> corridor = ssp_gis.secure_corridor(grid, 8, 32)
        >>> type(corridor.explore()).__name__
        'Map'
        """
        for module in ("folium", "mapclassify", "matplotlib", "xyzservices"):
            require(module, "explore")
        from .maps.web import web_map

        return web_map(self, options)

    def export_sites(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the sites in order, in WGS 84, for a field crew.

        Parameters
        ----------
        path : path
            Its ending chooses the format: .csv, .geojson, .kml or .gpx.
        overwrite : bool
            Whether to replace a file that exists.

        Examples
        --------
        >>> import geopandas, numpy, ssp_gis
        >>> grid = geopandas.GeoSeries.from_xy(*numpy.mgrid[:7, :7].reshape(2, -1) * 100, crs=3857)
        >>> corridor = ssp_gis.secure_corridor(grid, 8, 32)
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     corridor.export_sites(path := pathlib.Path(folder, "crew.geojson"))
        ...     geopandas.read_file(path).crs.name
        'WGS 84'
        """
        write_steps(Path(os.path.expanduser(path)), self._steps(), overwrite=overwrite)

    def to_html(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the report: one page that opens offline, for those who have no GIS.

        Parameters
        ----------
        path : path
            Its name ends in .html.
        overwrite : bool
            Whether to replace a file that exists.

        Examples
        --------
        >>> import geopandas, numpy, ssp_gis
        >>> grid = geopandas.GeoSeries.from_xy(*numpy.mgrid[:7, :7].reshape(2, -1) * 100, crs=3857)
        >>> corridor = ssp_gis.secure_corridor(grid, 8, 32)
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     corridor.to_html(path := pathlib.Path(folder, "plan.html"))
        ...     "<html" in path.read_text("utf-8")
        True
        """
        check_report_target(target := Path(os.path.expanduser(path)), overwrite=overwrite)
        write_report(target, build_report(self), draw_picture(self), overwrite=overwrite)

    def _repr_html_(self) -> str:
        return brief(Report(self.summary, self._steps(), (), self._reopened))

    def __repr__(self) -> str:
        cost = f"; cost {cost_details(self.summary)[0][1]}" if is_priced(self.summary) else ""
        total = f"; total cost {total_price(self.summary)}" if self.n_new_ends else ""
        return f"<{type(self).__name__}: {headline(self.summary)}{total}{cost}>"


def build_report(result: Handover) -> Report:
    """Gather a result's figures, steps and sketches of the terrain for its report."""
    sketches = [profile.sketch() for profile in result._profiles()]
    return Report(result.summary, result._steps(), sketches, result._reopened, result._stretches())


def draw_picture(result: Handover) -> Picture:
    """Draw the report's map, as a PNG."""
    require("matplotlib", "The report's map")
    from .maps.canvas import legend_entries, save
    from .maps.plan import draw_plan, size_for

    png = io.BytesIO()
    handles: list[Any] = []
    width, height = (_REPORT_SIZE * inches for inches in size_for(result))
    draw = functools.partial(draw_plan, result, planar=True, legend=handles)
    save(png, (width, height), draw, _REPORT_DPI)
    return Picture(png.getvalue(), legend_entries(handles))


def crew_file(result: Handover, suffix: str) -> bytes:
    """Return what `export_sites` would write to a file with this ending."""
    return steps_as(suffix, result._steps())
