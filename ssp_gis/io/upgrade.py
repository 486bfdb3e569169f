"""Bring a stored result of an earlier format to today's, as it is read.

What a later format added is filled in where the file implies it. No stored value is changed:
`redefined` names those that had another meaning.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.common import wkb
from ..core.common.arrays import as_points
from ..core.common.phrases import name_column, usual_id_column
from ..core.earth.projection import Ground
from ..core.results.layers.cells import within_range
from ..core.results.summary import upgraded
from ..geo.toolkit import GeoToolkit, crs_text

_PLACES = ("start", "end", "terminal")
_SITE_LAYERS = ("secured_sites", "inserted_sites")
_DEGREES = {"NAD83": "EPSG:4269", "NAD27": "EPSG:4267", "WGS84": "EPSG:4326"}
_CENTRED = rf"\+proj=stere .* \+k=1 \+x_0=0 \+y_0=0 \+datum=({'|'.join(_DEGREES)}) .*"


class Redefined(NamedTuple):
    """Stored figures that an earlier format worked out in another way."""

    figures: tuple[str, ...]
    """Of the summary."""
    columns: tuple[str, ...]
    """Of the layers. "path" stands for that layer, and "repeats" for the rows of later passes."""
    how: str


def upgrade(layers: dict[str, Any], crs: Any) -> None:
    """Add what format 4 has to a file's layers, which are in order and in the plane `crs`."""
    row = layers["summary"].iloc[0]
    stored: dict[str, Any] = {k: None if pd.isna(value) else value for k, value in row.items()}
    ground = Ground(GeoToolkit(), crs_text(crs))
    metres = pd.to_numeric(stored.get("max_range_m") or 0, errors="coerce")
    if "served" not in layers and metres > 0:
        layers["served"] = _served(layers, ground, metres)
    if stored["format_version"] >= 4:
        return
    if stored["format_version"] < 2:
        _price_the_sites(layers)
    if "standing_sites" in layers and "range_m" not in layers["standing_sites"]:
        layers["standing_sites"] = layers["standing_sites"].assign(range_m=np.nan)
    layers["links"] = _links(layers, ground)
    for name, key in zip(_SITE_LAYERS, ("site_id", "candidate_id"), strict=True):
        layers[name] = _with_names(layers[name], key, layers.get("standing_sites"))
    summary = {**upgraded(stored), **_new_ends(layers, upgraded(stored))}
    if stored["format_version"] < 3:
        summary["longest_link_m"] = layers["links"]["length_m"].max()
    # The solver centred a plane on sites in degrees. Any other plane was the sites' own.
    centred = re.fullmatch(_CENTRED, str(stored.get("planar_crs")))
    summary["sites_crs"] = _DEGREES[centred[1]] if centred else crs_text(crs)
    added = {name: value for name, value in summary.items() if name not in stored}
    layers["summary"] = layers["summary"].assign(**added)


def _served(layers: dict[str, Any], ground: Ground, metres: float) -> gpd.GeoDataFrame:
    """Cut each cell to the range of the site in it, which formats before 3 did not store."""
    cells = layers["cells"]
    points = np.append(*(layers[name].geometry.array for name in _SITE_LAYERS))
    cell, site = shapely.STRtree(points).query_nearest(cells.geometry.array, all_matches=False)
    cells = cells.iloc[cell]
    regions = within_range(
        ground,
        list(map(wkb.read_polygons, cells.geometry.to_wkb())),
        as_points(shapely.get_coordinates(points[site])),
        np.full(len(cells), metres),
    )
    return cells.set_geometry(shapely.from_wkb(list(map(wkb.polygons, regions))), crs=cells.crs)


def _price_the_sites(layers: dict[str, Any]) -> None:
    """Give each site between the ends the cost 1. An attribute called "cost" keeps its name."""
    layers["inserted_sites"] = layers["inserted_sites"].assign(cost=1.0)
    sites = layers["secured_sites"]
    if "cost" not in sites.columns.str.lower():
        cost = np.where(sites["role"].isin(_PLACES), 0.0, 1.0)
        sites.insert(sites.columns.get_loc("site_id"), "cost", cost)


def _with_names(sites: gpd.GeoDataFrame, key: str, stood: Any) -> gpd.GeoDataFrame:
    """Add `shown_name` and `shown_id`, from the attributes that follow the column `key`."""
    first = sites.columns.get_loc(key) + 1 if key in sites else len(sites.columns)
    attributes = [x for x in sites.columns[first:] if x != "geometry"]
    blank = pd.Series(None, sites.index, object)
    name, code = (
        blank if x is None else sites[x]
        for x in (name_column(attributes), usual_id_column(attributes))
    )
    if stood is not None:
        earlier = dict(zip(stood.geometry.to_wkb(), stood["name"], strict=True))
        name = name.astype(object).where(name.notna(), sites.geometry.to_wkb().map(earlier))
    return sites.assign(shown_name=name.map(str, na_action="ignore"), shown_id=code)


def _new_ends(layers: dict[str, Any], summary: Mapping[str, Any]) -> dict[str, Any]:
    """Mark the ends that are in no file of sites, and return the figures that count them."""
    sites = layers["secured_sites"]
    points = as_points(shapely.get_coordinates(sites.geometry.array))
    new = (sites["role"].isin(_PLACES) & sites["site_id"].isna()).to_numpy(bool, na_value=False)
    new = new & ~pd.Series(points).where(new).duplicated().to_numpy()
    if "standing_sites" in layers:
        stood = as_points(shapely.get_coordinates(layers["standing_sites"].geometry.array))
        new &= ~np.isin(points, stood)
    cost, price = pd.to_numeric([summary.get("cost"), summary.get("build_cost")], errors="coerce")
    if new.any():
        sites = sites.copy()
        at = sites.columns.get_loc("site_id")
        sites.insert(at, "build_price", np.where(new, price, np.nan), allow_duplicates=True)
        sites.insert(at, "to_build", new, allow_duplicates=True)
        layers["secured_sites"] = sites
        key = sites.columns[0]
        for name in {"cells", "served"} & set(layers):
            is_end = layers[name]["role"].isin(_PLACES)
            layers[name] = layers[name].assign(
                to_build=is_end & layers[name][key].isin(sites[key][new])
            )
    return {"n_new_ends": new.sum(), "total_cost": cost + (new.sum() * price if new.any() else 0)}


def _links(layers: dict[str, Any], ground: Ground) -> gpd.GeoDataFrame:
    """Draw the links from the path, which ran from site to door to site. The disks number them."""
    path = layers["path"]
    disks = layers["disks"]
    sites = [as_points(shapely.get_coordinates(line))[::2] for line in path.geometry]
    a, b = (
        np.concatenate([np.zeros(0, complex), *(x[k] for x in sites)])
        for k in (np.s_[:-1], np.s_[1:])
    )
    numbers = [x for x in ("step", "route", "from_node", "to_node") if x in disks]
    table = pd.DataFrame(disks).reset_index(drop=True).reindex(range(len(a)))
    links = table[numbers].assign(length_m=ground.metres(a, b))
    if "clearance_m" in table:
        links["clearance_m"] = table["clearance_m"]
    lines = shapely.linestrings(np.column_stack([a, b]).view(float).reshape(-1, 2, 2))
    return gpd.GeoDataFrame(links, geometry=lines, crs=path.crs)


def redefined(summary: Any) -> list[Redefined]:
    """What a result's own format meant otherwise, as far as its question brings that out."""
    version = summary["format_version"]
    rules = str(summary.get("rules")).split(", ")
    found = []
    if version < 3 and "max_range" in rules:
        found.append(
            Redefined(("tolerance_m",), ("tolerance_m",), "the tolerance ignored the range")
        )
    if version < 4 and {"max_range", "site_range"} & set(rules):
        how = "a door's width counted the part that is out of range"
        # Nor did a standing site record a range of its own.
        found.append(Redefined(("narrowest_door_m",), ("door_m", "range_m"), how))
    if version < 4 and {"max_link", "terrain"} & set(rules):
        how = "the path crossed the door of every link, however far off"
        found.append(Redefined(("length_m",), ("path",), how))
    if version < 4 and summary.get("n_via"):
        counts = "n_inserted", "n_secured", "n_standing"
        costs = "cost", "total_cost", "baseline_cost", "cost_lower_bound", "optimal"
        how = "a site was paid for at every pass, and a proof held only for that way of counting"
        found.append(Redefined((*counts, *costs), ("pinned", "repeats"), how))
    return found
