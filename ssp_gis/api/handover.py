"""What any corridor or tree can be handed on as, whether it is fresh or read from its file."""

from __future__ import annotations

import io
import os
from pathlib import Path
from typing import Any

from ..core.common.errors import SspError
from ..core.earth.projection import Ground
from ..core.results.output.crew import steps_as, write_steps
from ..core.results.report.page import Picture, Report, brief, check_report_target, write_report
from ..core.results.steps import Step
from ..core.results.words import cost_details, headline, is_priced, total_price
from ..core.terrain.profile import Profile
from ..geo.notes import require

_REPORT_DPI = 200
_REPORT_SIZE = 0.85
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

    def plot(self, ax: Any = None) -> Any:
        """Draw a map with a legend and a scale bar, and return its matplotlib Axes."""
        require("matplotlib", "Drawing a map")
        from .maps.plan import draw_plan

        return draw_plan(self, ax)

    def plot_profile(self, ax: Any = None) -> Any:
        """Under terrain, draw the ground, masts and lines of sight, and return the Axes."""
        require("matplotlib", "Drawing a profile")
        from .maps.profile import draw_profile

        if not (profiles := self._profiles()):
            raise SspError("There is no profile to draw. It needs the rule terrain, and a link.")
        return draw_profile(profiles, self._steps(), ax)

    def explore(self, **options: Any) -> Any:
        """Return a folium map of the styled layers. `options` are those of geopandas' `explore`."""
        for module in ("folium", "mapclassify", "matplotlib", "xyzservices"):
            require(module, "explore")
        from .maps.web import web_map

        return web_map(self, options)

    def export_sites(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the sites in order, in WGS 84, as CSV, GeoJSON, KML or GPX by the name's ending."""
        write_steps(Path(os.path.expanduser(path)), self._steps(), overwrite=overwrite)

    def to_html(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the report: one page that opens offline, for those who have no GIS."""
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
    return Report(result.summary, result._steps(), sketches, result._reopened)


def draw_picture(result: Handover) -> Picture:
    """Draw the report's map, as a PNG."""
    require("matplotlib", "The report's map")
    from .maps.canvas import save
    from .maps.plan import draw_plan, size_for

    png = io.BytesIO()
    width, height = (_REPORT_SIZE * inches for inches in size_for(result))
    save(
        png,
        (width, height),
        lambda ax: draw_plan(result, ax, titled=False, planar=True),
        _REPORT_DPI,
    )
    return Picture(png.getvalue())


def crew_file(result: Handover, suffix: str) -> bytes:
    """Return what `export_sites` would write to a file with this ending."""
    return steps_as(suffix, result._steps())
