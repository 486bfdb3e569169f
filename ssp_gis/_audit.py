"""Check a stored corridor against the sites file, trusting nothing but its geometry."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ._toolkit import GeoToolkit, crs_text
from .core.area import Area
from .core.arrays import Array, as_points, as_xy, kd_tree
from .core.errors import SspError, VerificationError
from .core.projection import Ground, directions
from .core.sites import first_at_location, merge_distance
from .core.toolkit import region_of
from .core.verify import link_name, verify
from .core.version import FORMAT_VERSION
from .io._gdal import defined_crs, engine_for, existing_file, list_layers, read_layer

_NEEDED = {
    "summary": ("format_version", "hops", "n_inserted", "n_secured", "tolerance_m"),
    "inserted_sites": ("step", "lon", "lat"),
    "secured_sites": ("step", "role", "site_id"),
    "disks": ("step", "center_x", "center_y"),
    "cells": ("step",),
    "path": (),
    "guards": (),
    "study_area": (),
}
_MOST_DRIFT_M = 5.0
"""Two PROJ installs may shift a datum this differently."""


def read_corridor(path: Path, engine: str | None) -> dict[str, Any]:
    engine = engine_for(engine)
    with existing_file(path).open("rb") as file:
        is_database = file.read(15) == b"SQLite format 3"
    present = {layer.name for layer in list_layers(path, engine)} if is_database else set()
    layers = {name: read_layer(path, name, engine) for name in _NEEDED if name in present}
    version = layers.get("summary", {}).get("format_version")
    if version is not None and (pd.to_numeric(version, errors="coerce") > FORMAT_VERSION).any():
        raise SspError(f"{path} was written by a later ssp_gis. Upgrade to read it.")
    for name, columns in _NEEDED.items():
        lacking = [column for column in columns if column not in layers.get(name, ())]
        if name not in layers or lacking or (name == "summary" and len(layers[name]) != 1):
            what = (
                f"the column {lacking[0]} of {name}"
                if name in layers and lacking
                else f"the {name} layer"
            )
            raise SspError(
                f"{path} is not a corridor from 'ssp-gis solve': it lacks {what}. "
                "Give the corridor first and the sites second."
            )
    return layers


def audit(layers: dict[str, Any], sites: Any) -> dict[str, Any]:
    """Raise `VerificationError` at the first fault; otherwise return what was measured."""
    claims, toolkit = layers["summary"].iloc[0], GeoToolkit()
    steps = _steps(layers, claims)
    chain, movable = _points(steps), (steps["role"] == "inserted").to_numpy(bool)
    stored = defined_crs(layers["secured_sites"])
    crs = crs_text(stored) if stored is not None and stored.is_projected else None
    ground, existing = Ground(toolkit, crs_text(stored)), _points(sites)
    if crs is not None and sites.crs is not None and sites.crs != stored:
        existing = toolkit.transform(existing, sites.crs.to_wkt(), crs)
    existing, drift = _other_sites(existing[np.isfinite(existing)], steps, chain, ground)
    others = np.append(existing, _points(layers["guards"]))
    outline = toolkit.union(toolkit.shapes(list(layers["study_area"].geometry.dropna().to_wkb())))
    if not (region := region_of(toolkit, outline)):
        raise VerificationError("The study area is missing.")
    disks = layers["disks"].sort_values("step")
    if list(disks["step"]) != list(range(1, len(chain))):
        raise VerificationError("The disks layer does not hold one disk for each link.")
    hints = disks.reindex(columns=["witness_x", "witness_y"]).to_numpy(float, na_value=np.nan)
    area = Area(region)
    links = verify(others, chain, movable, as_points(hints), area, drift)
    _check_disks(np.append(others, chain), chain, disks, drift + area.slack / 100)
    _check_path(layers, chain, area)
    _check_lonlat(layers["inserted_sites"], ground)
    tolerance = None
    if movable.any():
        scale = ground.scales(chain[movable])[:, 1].min()
        tolerance = float((links.room.min() + 2 * drift) * scale)
        if not claims["tolerance_m"] <= tolerance * 1.001:
            raise VerificationError(
                f"{link_name(int(links.room.argmin()))} is open, but is shown to allow only "
                f"{tolerance:.3g} m of the {claims['tolerance_m']:.3g} m of tolerance claimed."
            )
    return {"hops": len(chain) - 1, "n_inserted": int(movable.sum()), "tolerance_m": tolerance}


def _points(layer: Any) -> Array:
    return as_points(shapely.get_coordinates(layer.geometry.array))


def _steps(layers: dict[str, Any], claims: pd.Series) -> Any:
    new = layers["inserted_sites"][["step", "geometry"]].assign(role="inserted", listed=False)
    old = layers["secured_sites"]
    old = old[["step", "geometry", "role"]].assign(
        listed=old["site_id"].notna() | (old["role"] == "secured")
    )
    steps = pd.concat([old, new] if len(new) else [old]).sort_values("step")
    steps = steps[(steps.geom_type == "Point") & ~steps.is_empty]
    found = list(steps["step"])
    hops = int(claims["hops"]) if pd.notna(claims["hops"]) else -1
    for step in range(min(hops, len(found)) + 1):
        if found.count(step) != 1:
            raise VerificationError(
                f"{link_name(max(step - 1, 0))} is broken: step {step} has {found.count(step)} "
                "sites."
            )
    counted = len(found) - 1, len(new), int((old["role"] == "secured").sum())
    if not found or counted != (hops, claims["n_inserted"], claims["n_secured"]):
        raise VerificationError("The counts in the summary are not those of the site layers.")
    return steps


def _other_sites(existing: Array, steps: Any, chain: Array, ground: Ground) -> tuple[Array, float]:
    """Match the secured sites with the file's: return the rest, and the largest mismatch."""
    if not len(existing):
        raise VerificationError("None of the sites lies in the corridor's plane.")
    existing = existing[
        first_at_location(existing, merge_distance(existing)) == np.arange(len(existing))
    ]
    listed = np.flatnonzero(steps["listed"].to_numpy(bool))
    gap, nearest = kd_tree(existing).query(as_xy(chain[listed]))
    allowed = min(_MOST_DRIFT_M / ground.unit, 1e-3 * abs(np.diff(chain)).min(initial=np.inf))
    if (gap > allowed).any():
        step = int(listed[(gap > allowed).argmax()])
        raise VerificationError(
            f"{link_name(max(step - 1, 0))} fails: the sites file has no site where step {step} is."
        )
    return np.delete(existing, nearest), float(gap.max(initial=0))


def _check_disks(points: Array, chain: Array, disks: Any, slack: float) -> None:
    centre = as_points(disks[["center_x", "center_y"]].to_numpy(float, na_value=np.nan))
    centre = np.nan_to_num(centre)
    radius = np.maximum(abs(centre - chain[:-1]), abs(centre - chain[1:]))
    nearest = kd_tree(points).query(as_xy(centre))[0]
    if (full := nearest < radius * (1 - 1e-9) - 2 * slack).any():
        raise VerificationError(
            f"{link_name(int(full.argmax()))} fails: its stored disk is not an empty one through "
            "both sites."
        )


def _check_lonlat(inserted: Any, ground: Ground) -> None:
    """A crew builds from these columns, so they must say what the geometry does."""
    stated = as_points(inserted[["lon", "lat"]].to_numpy(float, na_value=np.nan))
    actual = ground.lonlat(_points(inserted))
    metres = np.linalg.norm(directions(stated) - directions(actual), axis=1) * 6.4e6
    if (wrong := np.isfinite(actual) & ~(metres <= _MOST_DRIFT_M)).any():
        step = inserted["step"].iloc[wrong.argmax()]
        raise VerificationError(f"The lon and lat of step {step} are not where its site is.")


def _check_path(layers: dict[str, Any], chain: Array, area: Area) -> None:
    cells = layers["cells"].sort_values("step")
    if list(cells["step"]) != list(range(len(chain))) or not cells.is_valid.all():
        raise VerificationError("The cells layer does not hold one valid cell for each step.")
    slack = 2 * area.slack
    grown = shapely.buffer(cells.geometry.array, slack)
    if not (holds := shapely.covers(grown, shapely.points(as_xy(chain)))).all():
        raise VerificationError(f"The cell of step {int(holds.argmin())} does not hold its site.")
    way = _points(layers["path"])
    if len(chain) > 1:
        ends = len(way) > 1 and abs(way[[0, -1]] - chain[[0, -1]]).max() <= slack
        if not (ends and shapely.union_all(grown).covers(shapely.linestrings(as_xy(way)))):
            raise VerificationError("The path does not run from start to end within the cells.")
