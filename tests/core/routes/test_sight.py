"""A traveller's sight under terrain, against GDAL's viewshed."""

import shutil
import subprocess

import numpy as np
import pytest
import rasterio
import shapely
from helpers import points_of, series
from hills import write_raster
from scipy.ndimage import gaussian_filter

from ssp_gis import Network, NoCorridorError, Rules

WEST, NORTH, CELL, SIZE = 500_000, 4_009_000, 30, 300
CORNER = WEST + 1j * (NORTH - CELL * SIZE)
SITES = CORNER + np.array([1500 + 1500j, 7500 + 2000j, 4500 + 4500j, 2000 + 7500j, 7500 + 7500j])
ROAD = shapely.LineString(
    [(z.real, z.imag) for z in CORNER + np.array([900 + 3e3j, 5e3 + 3.4e3j, 8e3 + 6e3j])]
)


@pytest.fixture(scope="module")
def hills(tmp_path_factory):
    ground = gaussian_filter(np.random.default_rng(1).normal(size=(SIZE, SIZE)), 18)
    path = tmp_path_factory.mktemp("hills") / "hills.tif"
    write_raster(
        path, (400 + 45 * ground / ground.std()).astype("f4"), WEST, NORTH, CELL, crs=32616
    )
    return path


@pytest.fixture(scope="module")
def network():
    return Network(series(SITES, 32616))


def seen_by_gdal(hills, site, points, folder):
    if not shutil.which("gdal_viewshed"):
        pytest.skip("gdal_viewshed is not installed")
    options = f"-q -ox {site.real} -oy {site.imag} -oz 30 -tz 2 -cc 0.75".split()
    subprocess.run(["gdal_viewshed", *options, hills, folder / "seen.tif"], check=True)
    with rasterio.open(folder / "seen.tif") as file:
        return np.array([v[0] > 0 for v in file.sample(zip(points.real, points.imag, strict=True))])


def sites_of(plan, key):
    layers = plan.inserted_sites, plan.secured_sites
    return {k: z for x in layers for k, z in zip(x[key], points_of(x), strict=True)}


def vertices(shapes):
    return shapely.get_coordinates(shapes).view(complex)[:, 0]


def test_a_route_is_in_sight_of_its_masts_which_see_each_other(network, hills, tmp_path):
    plan = network.route(ROAD, rules=Rules(terrain=hills, build_cost=2))
    sites = sites_of(plan, "node")
    seen = [
        seen_by_gdal(hills, sites[node], vertices(rows.geometry), tmp_path)
        for node, rows in plan.stretches.groupby("node")
    ]
    assert np.concatenate(seen).mean() > 0.95 and plan.served_share == 1 > plan.baseline_share
    assert len(plan.links) == len(sites) - 1 > 1 and (plan.links.clearance_m >= 0).all()
    high = network.route(ROAD, rules=Rules(terrain=hills, build_cost=2), traveller_height=300)
    assert high.cost < plan.cost and high.summary["traveller_height_m"] == 300


def test_a_corridor_says_what_sees_its_masts(network, hills, tmp_path):
    corridor = network.corridor(0, 4, rules=Rules(terrain=hills))
    sites, stretches = sites_of(corridor, "step"), corridor.stretches
    grid = CORNER + (100 * np.mgrid[:90, :90] + 15).reshape(2, -1).T @ [1, 1j]
    served = dict(zip(corridor.served.step, corridor.served.geometry, strict=True))
    agreed = []
    for step, cell in zip(corridor.cells.step, corridor.cells.geometry, strict=True):
        own = grid[shapely.contains_xy(cell, grid.real, grid.imag)]
        said = shapely.contains_xy(served[step], own.real, own.imag)
        agreed.append(said == seen_by_gdal(hills, sites[step], own, tmp_path))
    assert np.concatenate(agreed).mean() > 0.93
    assert corridor.served.area.sum() < 0.9 * corridor.cells.area.sum()

    along = vertices(shapely.segmentize(corridor.path.geometry[0], 10))
    to_rival = abs(SITES[:, None] - along).min(axis=0) + 0.01
    lit = [
        seen_by_gdal(hills, z, along, tmp_path) & (abs(along - z) <= to_rival)
        for z in sites.values()
    ]
    share = corridor.summary["served_share"]
    assert share == pytest.approx(np.any(lit, axis=0).mean(), abs=0.04) and share < 0.95
    assert stretches.length_m.sum() == pytest.approx(corridor.summary["length_m"])
    assert corridor.summary["longest_gap_m"] == stretches.length_m[~stretches.served].max()
    assert "plan the road as a route" in corridor._repr_html_()


def test_a_road_that_leaves_the_terrain_is_named(network, hills):
    way = shapely.LineString([(WEST + 500, NORTH - 7500), (WEST - 1000, NORTH - 7500)])
    with pytest.raises(NoCorridorError, match="terrain has no ground there"):
        network.route(way, rules=Rules(terrain=hills))
