"""The questions of the wide benchmark: each feature on a small and a large input, as plain data."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import inputs
import numpy as np
import shapely

import ssp_gis

Question = dict[str, Any]
"""Its `kind`, the file of `sites`, its `places` in degrees, its `rules`, and any `more`."""

_SAMPLE = inputs.SAMPLE.parent


class Ground:
    """Some sites and what goes with them, as files in a folder."""

    def __init__(self, name: str, sites: gpd.GeoDataFrame, folder: Path, seed: int) -> None:
        self.name = name
        self.folder = folder
        self.dice = np.random.default_rng(seed)
        self.sites = sites.to_crs(4326).reset_index(drop=True)
        self.sites["lon"] = self.sites.geometry.x
        self.file = self.saved("sites", self.sites)
        self.points = (self.sites.geometry.x + 1j * self.sites.geometry.y).to_numpy()
        self.near = np.arange(len(self.points))
        """The sites among which places are chosen."""

    def saved(self, name: str, frame: Any) -> str:
        frame.to_file(path := self.folder / f"{self.name}_{name}.gpkg")
        return str(path)

    def candidates(self, count: int) -> str:
        """Scatter priced candidates over the box of the places."""
        points = self.points[self.near]
        x, y = (self.dice.uniform(v.min(), v.max(), count) for v in (points.real, points.imag))
        prices = {"price": self.dice.uniform(1, 4, count)}
        frame = gpd.GeoDataFrame(prices, geometry=gpd.points_from_xy(x, y), crs=4326)
        return self.saved(f"{count}_candidates", frame)

    def ask(self, kind: str, count: int, rules: Any = None, **more: Any) -> Question:
        """Choose random places. The first two are the farthest apart of six."""
        some = self.points[self.dice.choice(self.near, max(count, 6), replace=False)]
        far = list(divmod(int(abs(some[:6, None] - some[:6]).argmax()), 6))
        some = np.append(some[far], np.delete(some, far))[:count]
        places = [(place.real, place.imag) for place in some]
        return {"kind": kind, "sites": self.file, "places": places, "rules": rules or {}, **more}


def _on_flat_ground(ground: Ground, land: str, road: str, many: int) -> dict[str, Question]:
    ask = ground.ask
    listed = {"candidates": ground.candidates(many), "build_cost": "price"}
    ranged = {"max_range": 9000, "build_cost": 3}
    return {
        "plain": ask("solve", 2),
        "via, tolerance": ask("solve", 3, tolerance=200),
        "report": ask("solve", 2, report=True),
        "land": ask("solve", 2, {"build_within": land, "build_cost": 1.25}),
        "range": ask("solve", 2, {"max_range": 5000, "build_cost": 4}),
        "max_link": ask("solve", 2, {"max_link": 14_000, "build_cost": 2}),
        "min_door": ask("solve", 2, {"min_door": 2000}),
        "candidates": ask("solve", 2, {**listed, "max_range": 9000}),
        "off, candidates": ask("solve", 2, {**listed, "switch_off": True, "max_link": 14_000}),
        "budget, range": ask("solve", 2, {"max_range": 14_000, "max_new": 5}),
        "off, budget": ask("solve", 2, {"max_range": 14_000, "max_new": 4, "switch_off": True}),
        "trade-off": ask("tradeoff", 2),
        "backup": ask("solve", 2, {**ranged, "backup": True}),
        "tree of 6": ask("tree", 6),
        "tree of 6, range": ask("tree", 6, ranged),
        "tree of 40, candidates": ask("tree", 40, {**listed, "max_range": 12_000}),
        "reach": ask("reach", 1),
        "matrix": ask("matrix", 12),
        "matrix, range": ask("matrix", 3, ranged),
        "route": ask("route", 0, {"max_range": 5000, "build_cost": 8}, along=road),
    }


def _under_terrain(ground: Ground, rules: Any, road: str) -> dict[str, Question]:
    ask = ground.ask
    return {
        "terrain": ask("solve", 2, rules),
        "terrain, off": ask("solve", 2, {**rules, "switch_off": True, "frequency_mhz": 915}),
        "terrain, backup": ask("solve", 2, {**rules, "backup": True}),
        "terrain, tree": ask("tree", 5, rules),
        "terrain, route": ask("route", 0, rules, along=road),
    }


def questions(data: Path, folder: Path, state: str, seed: int) -> Iterator[tuple[str, Question]]:
    """Write the inputs to a folder, and name each question. `data` holds the public files."""
    places = ssp_gis.read_sites(data / "2025_Gaz_place_national.txt", where=inputs.MAINLAND)
    states = gpd.read_file(data / "cb_2018_us_state_20m.zip")
    small = Ground("small", places[state == places.USPS], folder, seed)
    large = Ground("large", places, folder, seed)
    large.near = np.flatnonzero(large.sites.USPS.isin(["IL", "IN", "MI", "OH", "WI"]))
    for ground, many in ((small, 5000), (large, 30_000)):
        bends = ground.ask("route", 3)["places"]
        road = ground.saved("road", gpd.GeoSeries([shapely.LineString(bends)], crs=4326))
        for name, question in _on_flat_ground(
            ground, ground.saved("land", states), road, many
        ).items():
            yield f"{name}: {ground.name}", question

    masts = ssp_gis.read_sites(_SAMPLE / "jacksboro_masts.csv", crs=4269)
    small = Ground("hills", masts, folder, seed)
    rules = {"terrain": str(_SAMPLE / "jacksboro_terrain.tif"), "site_height": "height_m"}
    road = str(_SAMPLE / "jacksboro_road.geojson")
    for name, question in _under_terrain(small, {**rules, "max_link": 12_000}, road).items():
        yield f"{name}: small", question

    towers = ssp_gis.read_sites(data / "white_mountains_towers.csv", crs=4326)
    large = Ground("mountains", towers, folder, seed)
    rules = {"terrain": str(data / "N44W072.hgt"), "site_height": "agl_m"}
    roads = gpd.read_file(data / "white_mountains_roads.geojson")
    road = large.saved("road", roads[roads.part == 1])
    priced = {**rules, "max_range": 15_000, "build_cost": 8}
    for name, question in _under_terrain(large, priced, road).items():
        yield f"{name}: large", question
