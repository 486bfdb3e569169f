"""Read a stored corridor, and check that its layers have the form of one."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.common.arrays import Array, as_points, computable
from ..core.common.errors import SspError, VerificationError
from ..core.common.version import FORMAT_VERSION
from ..core.results.kinds import kind_of
from ..core.results.layers.common import RULE_LAYERS, STANDING_LAYERS
from .formats.gdal import defined_crs, engine_for, existing_file, list_layers, read_layer
from .upgrade import redefined, upgrade

_POINT = (0,)
_LINE = (1,)
_POLYGON = (3, 6)
_BEYOND_ANY_STEP = 1e9
_NEVER_NULL = (
    "format_version",
    "n_inserted",
    "n_secured",
    "n_new_ends",
    "n_terminals",
    "route_length_m",
    "min_share",
    "baseline_share",
    "n_via",
    "cost",
    "cost_lower_bound",
    "optimal",
    "length_m",
    "tolerance_required_m",
    "hops_for_tolerance",
    "n_sites",
    "rows_read",
    "rows_skipped",
    "duplicates_merged",
)
_NEEDED = {
    "summary": ((), ("format_version", "hops", "n_inserted", "n_secured", "tolerance_m")),
    "inserted_sites": (_POINT, ("step", "lon", "lat", "pinned")),
    "secured_sites": (_POINT, ("step", "role", "site_id", "pinned")),
    "disks": (_POLYGON, ("step", "center_x", "center_y", "witness_x", "witness_y")),
    "cells": (_POLYGON, ("step",)),
    "path": (_LINE, ()),
    "links": (_LINE, ("step",)),
    "baseline_path": (_LINE, ()),
    "baseline_cells": (_POLYGON, ("step",)),
    "guards": (_POINT, ()),
    "study_area": (_POLYGON, ()),
}
"""The geometry types and the columns from which a corridor is rebuilt."""
_OF_A_ROUTE = {
    **{name: _NEEDED[name] for name in ("summary", "inserted_sites", "secured_sites", "links")},
    **{name: _NEEDED[name] for name in ("cells", "study_area")},
    "stretches": (_LINE, ("served", "length_m", "step")),
    "nearby_sites": (_POINT, ("in_plan", "site_id")),
}
_RULES = {
    "stretches": (_LINE, ("served", "length_m")),
    "candidates": (_POINT, ("cost", "chosen")),
    "build_within": (_POLYGON, ("cost",)),
    "no_build": (_POLYGON, ("part",)),
    "profiles": ((), ("from_x", "from_y", "to_x", "to_y", "distances", "heights")),
    "served": (_POLYGON, ("role",)),
    "standing_sites": (_POINT, ("name", "used", "mast_m")),
    "standing_links": (_LINE, ("fate",)),
    "places": (_POINT, ("name",)),
}
"""The geometry types and the columns of the layers that only some questions write."""
_ONLY_SHOWN = ("chosen", "part", "used")
"""Columns of these layers that a file may lack, as nothing is rebuilt from them."""


class Stored:
    """The layers of a result's file, each in order of step."""

    def __init__(
        self, path: Path, engine: str | None, remedy: str = "Give a result's GeoPackage."
    ) -> None:
        self._path = path
        self._engine = (engine := engine_for(engine))
        with existing_file(path).open("rb") as file:
            is_database = file.read(15) == b"SQLite format 3"
        try:
            self.names = [layer.name for layer in list_layers(path, engine)] if is_database else []
            known = (name for name in {**_NEEDED, **_OF_A_ROUTE, **_RULES} if name in self.names)
            self.layers = {name: read_layer(path, name, engine) for name in known}
        except SspError as error:
            raise SspError(f"{path}: {error}") from error
        version = self.layers.get("summary", {}).get("format_version")
        if version is not None and (numbers(version) > FORMAT_VERSION).any():
            raise SspError(f"{path} was written by a later ssp_gis. Upgrade to read it.")
        self.kind = kind_of(self.layers.get("summary", {}))
        listed = " ".join(map(str, self.layers.get("summary", {}).get("rules", ())))
        listed = listed.replace("terrain", "profiles").replace("built", " ".join(STANDING_LAYERS))
        self._forms = dict(_OF_A_ROUTE if self.kind.is_route else _NEEDED)
        for name in (name for name in _RULES if name in listed or name in self.names):
            self._forms.setdefault(name, _RULES[name])
        if version is not None and not (numbers(version) >= 4).any():
            del self._forms["links"]  # The upgrade makes it.
        for name, (_, columns) in self._forms.items():
            columns = columns if self.kind.is_chain else _as_in_a_tree(name, columns)
            lacking = [x for x in columns if x not in (*self.layers.get(name, ()), *_ONLY_SHOWN)]
            if name not in self.layers or lacking or (name == "summary" and len(version) != 1):
                column = f"the column {lacking[0]} of " if name in self.layers and lacking else ""
                raise SspError(
                    f"{path} is not a corridor from 'ssp-gis solve': it lacks {column}the {name} "
                    f"layer. {remedy}"
                )
        self.summary = self.layers["summary"].iloc[0]
        self.crs = self._common_crs()
        for name, layer in self.layers.items():
            for key in {self.kind.key, "to_node"} & set(layer.columns[:2]):
                order = self.positions(layer, _BEYOND_ANY_STEP, key)
                self.layers[name] = layer.iloc[order.argsort(kind="stable")]
        self._check_figures()
        upgrade(self.layers, self.crs)
        self.summary = self.layers["summary"].iloc[0]
        self.redefined = redefined(self.summary)

    def _check_figures(self) -> None:
        """Raise if a number is missing that every result of its format has."""
        for name in (*_NEVER_NULL, self.kind.size):
            if name in self.summary and not np.isfinite(self.number(name)):
                raise VerificationError(f"The {name} of the summary is empty, or is no number.")

    def positions(self, layer: Any, first_route: float, key: str) -> Array:
        """The numbers in a column, counted on after the first route for a backup's second."""
        second = self.number("backup") == 1 and "route" in layer and numbers(layer["route"]) == 2
        return numbers(layer[key]) + second * first_route

    def _common_crs(self) -> Any:
        """Return the plane that all layers share. Raise if one differs, or has a wrong shape."""
        found = {}
        for name, (kinds, _) in self._forms.items():
            layer = self.layers[name]
            if kinds and not (
                "geometry" in layer and _drawn(layer.geometry.array, kinds, name in _RULES)
            ):
                raise VerificationError(f"The {name} layer has a missing, broken or wrong shape.")
            if kinds:
                found[name] = defined_crs(layer)
        usual = max(found.values(), key=list(found.values()).count)
        for name, crs in found.items():
            if crs != usual or (crs is not None and crs.is_geographic):
                raise VerificationError(
                    f"The {name} layer is not in the plane that the corridor was solved in. "
                    "Verify the file as it was written, before any reprojection."
                )
        return usual

    def every_layer(self) -> dict[str, Any]:
        """Read the optional layers too. That of a rule which was not given is empty."""
        layers = {} if self.kind.is_route else {"served": self.layers["cells"]}
        for name in (*RULE_LAYERS, *STANDING_LAYERS, "stretches", "places"):
            layers[name] = gpd.GeoDataFrame(columns=_RULES[name][1], geometry=[], crs=self.crs)
        more = (x for x in self.names if x not in self.layers and x != "layer_styles")
        return layers | self.layers | {x: read_layer(self._path, x, self._engine) for x in more}

    def surveys(self) -> list[tuple[Array, Array]]:
        """Read each row of the profiles: the distances along its link, and the heights there."""
        table = self.layers.get("profiles")
        found = []
        rows = () if table is None else zip(table.distances, table.heights, strict=True)
        for row, texts in enumerate(rows, 1):
            try:
                distance, ground = np.array([str(text).split() for text in texts], float)
            except ValueError:
                distance = ground = np.zeros(0)
            if len(distance) < 2 or distance[0] or not np.isfinite([distance, ground]).all():
                raise VerificationError(f"Row {row} of the profiles layer is not a whole profile.")
            found.append((distance, ground))
        return found

    def number(self, name: str) -> float:
        """A figure of the summary, or NaN."""
        return float(numbers(pd.Series([self.summary.get(name)]))[0])

    def text(self, name: str) -> str | None:
        value = self.summary.get(name)
        return value if isinstance(value, str) and value else None

    def points(self, name: str) -> Array:
        return as_points(shapely.get_coordinates(self.layers[name].geometry.array))

    def lines(self, name: str) -> list[Array]:
        return [as_points(shapely.get_coordinates(line)) for line in self.layers[name].geometry]

    def pairs(self, name: str, prefix: str) -> Array:
        """The points in a layer's columns `prefix_x` and `prefix_y`."""
        x, y = (numbers(self.layers[name][f"{prefix}_{axis}"]) for axis in "xy")
        return as_points(np.column_stack([x, y]))


def _as_in_a_tree(name: str, columns: tuple[str, ...]) -> tuple[str, ...]:
    if name in ("disks", "links", "path", "baseline_path"):
        return ("from_node", "to_node", *columns[1:])
    return tuple({"step": "node", "hops": "n_links"}.get(column, column) for column in columns)


def numbers(column: pd.Series) -> Array:
    return pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)


def _drawn(shapes: Any, kinds: tuple[int, ...], land: bool) -> bool:
    sound = np.isin(shapely.get_type_id(shapes), kinds) & (land | shapely.is_valid(shapes))
    near = computable(shapely.get_coordinates(shapes))
    return bool((sound & ~shapely.is_empty(shapes)).all() and near.all())
