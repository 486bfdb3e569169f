"""A corridor, a tree or a route from its GeoPackage, without its sites."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.common.arrays import as_points
from ..core.common.errors import SspError, VerificationError
from ..core.common.phrases import Identity, listed_notes
from ..core.earth.projection import Ground
from ..core.results.kinds import kind_of
from ..core.results.listing import Drawing, listed_stretches, steps_of
from ..core.results.steps import AGAIN, Step, Stretch
from ..core.results.summary import plan_columns
from ..core.terrain.profile import Headroom, Profile
from ..geo.from_plane import FromPlane
from ..geo.toolkit import GeoToolkit, crs_text, parse_crs
from ..io.outline import outline_of, stretches_in
from ..io.stored import Stored, numbers
from .handover import Handover


def read_result(path: str | os.PathLike[str]) -> StoredResult:
    """Reopen a corridor, a tree or a route of any format version, without its sites.

    The result has the figures and the stored layers, with `plot`, `plot_profile`, `explore`,
    `to_html` and `export_sites`. It is not verified anew: `ssp-gis verify` does that.

    Raises
    ------
    SspError
        If the file is no whole corridor or tree, or is of a later version.
    """
    if not isinstance(path, str | os.PathLike):
        raise SspError(f"read_result takes the path of a GeoPackage, not {path!r:.60}.")
    file = Path(os.path.expanduser(path))
    try:
        return StoredResult(
            Stored(file, None, "Give the GeoPackage of a corridor, a tree or a route.")
        )
    except VerificationError as error:
        raise SspError(f"{file} has been changed, and cannot be reopened. {error}") from None


class StoredResult(Handover):
    """A corridor, a tree or a route from `read_result`. Each stored layer is an attribute."""

    _reopened = True

    def __init__(self, stored: Stored) -> None:
        self.planar_crs = stored.crs
        self._ground = Ground(GeoToolkit(), crs_text(stored.crs))
        (self._layout, _), self._marks = outline_of(stored)
        self._layers = {name: x.reset_index(drop=True) for name, x in stored.every_layer().items()}
        self.summary = _figures(stored)
        self._take_figures()
        self.crs = self.summary["sites_crs"] and parse_crs(self.summary["sites_crs"])
        self._from_plane = FromPlane(self.planar_crs, self.crs)
        if stored.kind.is_chain:
            self.hops = self.summary["hops"]
            self.baseline_hops = self.summary["baseline_hops"]
        self._found = None
        if len(self._layers["stretches"]):
            self._found = stretches_in(stored, self._ground, len(self._layout.points))
        if stored.kind.is_route:
            for name in ("route_length_m", "served_share", "longest_gap_m", "baseline_share"):
                setattr(self, name, self.summary[name])
        self._surveys = stored.surveys()[: self._layout.n_links]

    def __getattr__(self, name: str) -> Any:
        """Give a stored layer in the sites' CRS, and keep it for the next time."""
        if name not in vars(self).get("_layers", ()):
            raise AttributeError(f"This stored result has no layer or figure called {name!r}.")
        layer = self._layers[name]
        is_drawn = isinstance(layer, gpd.GeoDataFrame)
        vars(self)[name] = self._from_plane.layer(layer) if is_drawn else layer
        return vars(self)[name]

    def _planar(self, name: str) -> gpd.GeoDataFrame:
        return self._layers[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._layers]

    def _steps(self) -> list[Step]:
        """List the steps from the stored layers, as a fresh result would."""
        old = self._layers["secured_sites"]
        new = self._layers["inserted_sites"]
        row = self._marks.row
        again = self._marks.again
        roles = np.append(old["role"].to_numpy(object), np.full(len(new), "inserted", object))[row]
        # With no rules, a column called "cost" may be one of the sites' own.
        own = {"cost": np.isin(roles, ["secured", "inserted"]) * 1.0, "pinned": self._marks.pinned}
        terrain = bool(self.summary["terrain"])
        for name in ["cost"] * bool(self.summary["rules"]) + ["ground_m", "mast_m"] * terrain:
            own[name] = np.append(numbers(old[name]), numbers(new[name]))[row]
        if self.n_new_ends:
            none = np.zeros(len(new))
            is_listed = np.isin(np.arange(len(row)), self._layout.listed)
            own["to_build"] = (np.append(numbers(old["to_build"]), none)[row] == 1) & is_listed
            prices = np.append(numbers(old["build_price"]), none)[row]
            own["cost"] = np.where(own["to_build"], prices, own["cost"])
        roles[again] = AGAIN
        own["cost"][again] = 0.0
        links = {x: numbers(self._layers["links"][x]) for x in ["clearance_m"] * terrain}
        if self._found is not None and kind_of(self.summary).is_route:
            own["served_m"] = self._found.metres_by_site(len(row))
            links["door_m"] = np.zeros(0)
            paths = []
        else:
            links["door_m"] = numbers(self._layers["disks"]["door_m"])
            paths = self._layers["path"].geometry
        named = [*_named(old, "site_id"), *_named(new, "candidate_id")]
        ways = [as_points(shapely.get_coordinates(line)) for line in paths]
        plan = Drawing(self._layout, ways, roles, own, links)
        return steps_of(plan, [named[k] for k in row], self._ground, self.summary)

    def _stretches(self) -> list[Stretch]:
        return listed_stretches(self._found, self._ground)

    def _profiles(self) -> list[Profile]:
        """Rebuild each link's profile from the stored ground and the masts' heights."""
        if not self._surveys:
            return []
        masts = [step.mast_m or 0.0 for step in self._steps()]
        headroom = Headroom(self.summary["frequency_mhz"], self.summary["sight_margin_m"] or 0.0)
        ends = zip(self._surveys, self._layout.tail, masts[1:], strict=True)
        return [Profile(*survey, (masts[tail], mast), headroom) for survey, tail, mast in ends]


def _named(layer: pd.DataFrame, key: str) -> list[Identity]:
    """Identify each row. One that has no id of its own has its label in the column `key`."""
    names, codes, labels = (
        layer[x].convert_dtypes().to_numpy(object, na_value=None)
        if x in layer
        else [None] * len(layer)
        for x in ("shown_name", "shown_id", key)
    )
    return [
        Identity(name, label if code is None else code, code is not None)
        for name, code, label in zip(names, codes, labels, strict=True)
    ]


def _figures(stored: Stored) -> dict[str, Any]:
    """The summary in plain values. A figure that had another meaning is named in its warnings."""
    kinds = plan_columns(stored.summary)
    figures: dict[str, Any] = {
        name: None if pd.isna(value) else kinds[name].kind(value)
        for name, value in stored.summary.items()
        if name in kinds
    }
    if lacking := [name for name in kinds if name not in figures]:
        raise VerificationError(f"Its summary has lost the column {lacking[0]}.")
    notes = [f"When this file was written, {one.how}. Solve again." for one in stored.redefined]
    if notes:
        figures["warnings"] = listed_notes([*(figures["warnings"] or "").splitlines(), *notes])
    return figures
