"""Rasters as GDAL reads them, and sight against an independent judge."""

import shutil
import subprocess
import sys

import geopandas as gpd
import numpy as np
import pytest
import rasterio
from helpers import series
from hills import JACKSBORO, MASTS, rolling, slow_clearance, write_raster
from rasterio.warp import Resampling, calculate_default_transform, reproject
from scipy.ndimage import maximum_filter

from ssp_gis import Network, NoCorridorError, Rules, SspError, SspWarning, read_sites
from ssp_gis.core.optimise.links import sight
from ssp_gis.core.terrain import tiles

ORIGIN = 500_000 + 4_000_000j
PLACE = {"west": ORIGIN.real - 10_000, "north": ORIGIN.imag + 20_000, "cell": 100}
TWO = series(ORIGIN + np.array([50 + 50j, 20_050 + 50j]), 32616)
NO_BUILDING = {"candidates": TWO[:0]}


def flat(height=100):
    return np.full((400, 400), height, "f4")


def with_ridge(height):
    """Halfway between the two sites."""
    heights = flat()
    heights[:, 200] += height
    return heights


@pytest.fixture
def terrain(tmp_path):
    def write(heights, name="ground.tif", **options):
        return write_raster(tmp_path / name, heights, **{"crs": 32616, **PLACE, **options})

    return write


def clearance(path, **rules):
    rules = Rules(terrain=path, **NO_BUILDING, **rules)
    return Network(TWO).corridor(0, 1, rules=rules).summary["least_clearance_m"]


def test_the_bulge_and_the_fresnel_zone_at_the_middle_of_20_km(terrain):
    path = terrain(flat())
    assert clearance(path, mast_height=40) == pytest.approx(40 - 5.89, abs=0.02)
    spare = clearance(path, mast_height=40, frequency_mhz=915)
    assert spare == pytest.approx(40 - 5.89 - 0.6 * 40.5, abs=0.05)


@pytest.mark.parametrize(
    ("stored", "options"),
    [
        (with_ridge(20), {}),
        (with_ridge(20) / 0.3048, {"unit": "ft"}),
        ((with_ridge(20) * 10).astype("i2"), {"scale": 0.1}),
        (with_ridge(20).astype("u1"), {"unit": "m"}),
    ],
    ids=["metres", "feet", "scaled", "bytes"],
)
def test_a_ridge_of_one_cell_is_seen_in_any_unit(terrain, stored, options):
    assert clearance(terrain(stored, **options)) == pytest.approx(30 - 20 - 5.89, abs=0.02)


@pytest.mark.parametrize("shift", [0, 13, 29, 47])
def test_a_knife_edge_between_the_even_samples_is_seen_whole(terrain, shift):
    """The ridge rises 2 m in each metre, so a sample just beside it would miss much of it."""
    rules = Rules(terrain=terrain(with_ridge(200)), mast_height=300, **NO_BUILDING)
    sites = series(ORIGIN + np.array([50 + shift + 50j, 20_050 + 50j]), 32616)
    spare = Network(sites).corridor(0, 1, rules=rules).summary["least_clearance_m"]
    assert spare == pytest.approx(300 - 200 - 5.88, abs=0.05)


def test_an_hgt_tile(tmp_path):
    heights = np.full((1201, 1201), 200, ">i2")
    heights[:, 600] = 215
    heights.tofile(tmp_path / "N36W087.hgt")
    sites = series([-86.55 + 36.5j, -86.45 + 36.5j], 4326)
    corridor = Network(sites).corridor(0, 1, rules=Rules(terrain=tmp_path / "N36W087.hgt"))
    assert corridor.summary["least_clearance_m"] == pytest.approx(30 - 15 - 1.18, abs=0.02)
    assert list(corridor.secured_sites.ground_m) == [200, 200]


@pytest.mark.parametrize(
    ("heights", "options", "told"),
    [
        (flat().astype("u1"), {}, "as a hillshade or another picture does"),
        (np.array([flat()] * 3), {}, "has 3 bands"),
        (flat(), {"unit": "degC"}, "the unit 'degC'"),
        (flat(), {"crs": None}, "no CRS for the terrain"),
        (flat(), {"west": 0}, "lies outside the terrain ground.tif"),
        (flat(-9999), {}, "lies in a void of the terrain"),
    ],
    ids=["hillshade", "photograph", "temperature", "no CRS", "elsewhere", "empty"],
)
def test_what_is_no_terrain_is_refused(terrain, heights, options, told):
    with pytest.raises(SspError, match=told):
        clearance(terrain(heights, **options))


def test_a_broken_file_is_refused(terrain, tmp_path):
    (tmp_path / "text.tif").write_text("no raster")
    cut = terrain(flat())
    cut.write_bytes(cut.read_bytes()[:100_000])
    for path in (tmp_path / "text.tif", cut):
        with pytest.raises(SspError, match="cannot be read as a raster"):
            clearance(path)


@pytest.mark.slow
@pytest.mark.parametrize(("void", "nodata"), [(0, 0), (np.nan, None), (-32768, None)])
def test_a_void_is_never_clear_and_is_located(terrain, void, nodata):
    heights = flat()
    heights[190:210, 200] = void
    path = terrain(heights, nodata=nodata)
    with pytest.raises(NoCorridorError, match=r"ground that the terrain lacks, near \(5099\d\d"):
        clearance(path)
    with pytest.warns(SspWarning, match="The terrain lacks some ground"):
        assert Network(TWO).corridor(0, 1, rules=Rules(terrain=path)).hops == 2


def test_a_blocked_link_is_named_with_the_masts_that_clear_it(terrain):
    path = terrain(with_ridge(50))
    with pytest.raises(NoCorridorError, match=r"blocked 10.0 km along.*Masts of 56 m and 56 m"):
        clearance(path)
    assert 0 < clearance(path, mast_height=56) < 1


@pytest.mark.slow
def test_on_open_land_a_mast_goes_on_the_ridge_and_has_no_tolerance(terrain, tmp_path):
    network, rules = Network(TWO), Rules(terrain=terrain(with_ridge(200)))
    corridor = network.corridor(0, 1, rules=rules)
    assert corridor.inserted_sites[["ground_m", "mast_m"]].to_numpy().tolist() == [[300, 30]]
    assert (corridor.tolerance_m, corridor.cost_lower_bound, corridor.optimal) == (None, 0, False)
    corridor.export_sites(tmp_path / "crew.csv")
    assert "sight was checked only from there" in (tmp_path / "crew.csv").read_text()
    with pytest.raises(SspError, match="A tolerance cannot be kept under terrain"):
        network.corridor(0, 1, rules=rules, tolerance=5)


def test_only_tiles_under_the_links_are_read_and_few_need_be_held(terrain, monkeypatch):
    heights = rolling(np.random.default_rng(0), 1600, 3)
    path, windows = terrain(heights, cell=25), []
    read = rasterio.io.DatasetReader.read
    monkeypatch.setattr(
        rasterio.io.DatasetReader,
        "read",
        lambda *a, **k: windows.append(k["window"]) or read(*a, **k),
    )
    monkeypatch.setattr(tiles, "_MOST_TILES", 2)
    ends = ORIGIN + 50 + 50j, ORIGIN + 20_050 + 50j
    right = slow_clearance(heights, PLACE["west"], PLACE["north"], 25, *ends, (30, 30))
    assert clearance(path) == pytest.approx(right, abs=0.05)
    assert windows[0] == ((0, 1600), (0, 1600))  # One look over it all, for fills.
    assert {rows for rows, _ in windows[1:]} == {(768, 1025)}


@pytest.fixture(scope="module")
def masts():
    return read_sites(MASTS, crs=4269)


@pytest.mark.slow
def test_a_network_tests_no_link_twice(masts, monkeypatch):
    tested, real = [], sight._Lines.glance

    def noting(lines):
        if sys._getframe(1).f_code.co_name == "clearances":  # Not a traveller on the path.
            tested.extend(zip(lines._start.tolist(), lines._span.tolist()))
        return real(lines)

    monkeypatch.setattr(sight._Lines, "glance", noting)
    network = Network(masts)
    for ends, price in (((0, 11), 1), ((11, 0), 2), ((0, 10), 1)):
        network.corridor(*ends, rules=Rules(terrain=JACKSBORO, build_cost=price))
    assert len(tested) == len(set(tested)) > 1000


@pytest.mark.slow
def test_a_search_of_the_hilltops_can_be_cancelled(masts):
    seen = []

    def cancel(fraction):
        seen.append(fraction)
        if len(seen) == 60:
            raise InterruptedError

    network, rules = Network(masts), Rules(terrain=JACKSBORO)
    with pytest.raises(InterruptedError):
        network.corridor(0, 11, rules=rules, progress=cancel)
    assert seen == sorted(seen)
    fresh = Network(masts).corridor(0, 11, rules=rules)
    assert network.corridor(0, 11, rules=rules).cost == fresh.cost


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("gdal_viewshed"), reason="GDAL's programs are not installed")
def test_sight_agrees_with_gdal_viewshed(tmp_path):
    with rasterio.open(JACKSBORO) as source:
        sizes = source.width, source.height
        place, *sizes = calculate_default_transform(
            source.crs, 32616, *sizes, *source.bounds, resolution=30
        )
        heights = np.zeros(sizes[::-1], "f4")
        grid = {"dst_transform": place, "dst_crs": "EPSG:32616"}
        reproject(rasterio.band(source, 1), heights, resampling=Resampling.bilinear, **grid)
    path = write_raster(tmp_path / "utm.tif", heights, place.c, place.f, 30, crs=32616)
    rows, columns = np.random.default_rng(0).integers(100, 900, (2, 400))
    high = np.argsort(-heights[rows, columns])[:60]
    rows, columns = rows[high], columns[high]
    x, y = rasterio.transform.xy(place, rows, columns)
    points, verdicts = gpd.GeoSeries.from_xy(x, y, crs=32616), []
    rules = Rules(terrain=path, **NO_BUILDING)
    for k in range(3):
        watcher = "-ox", x[k], "-oy", y[k], "-oz", 30
        words = "gdal_viewshed", "-q", "-cc", 0.75, "-om", "GROUND", *watcher, path, "seen.tif"
        subprocess.run(list(map(str, words)), cwd=tmp_path, check=True)
        with rasterio.open(tmp_path / "seen.tif") as file:
            needed = file.read(1)[rows, columns]  # The mast that would just be seen.
        for j in range(k + 1, 60):
            hops = Network(points[[k, j]]).matrix([k], [j], rules=rules).hops
            verdicts.append((needed[j] < 30, hops.notna()[0]))
    theirs, ours = np.array(verdicts).T
    # GDAL carries a horizon from cell to cell, and so errs where a link grazes the ground.
    assert (theirs == ours).mean() > 0.97 and 30 < theirs.sum() < len(theirs) - 30


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 8])
def test_open_land_is_no_dearer_than_the_summits_as_candidates(masts, seed):
    with rasterio.open(JACKSBORO) as file:
        heights = file.read(1)
        is_summit = heights == maximum_filter(heights, 21)
        summits = gpd.GeoSeries.from_xy(*file.xy(*np.nonzero(is_summit)), crs=file.crs)
    places = np.random.default_rng(seed).choice(len(masts), 5, replace=False).tolist()
    rules = {"terrain": JACKSBORO, "site_height": "height_m", "build_cost": 4}
    rules |= {"mast_height": 10, "frequency_mhz": 300}
    network = Network(masts)
    listed = network.tree(places, rules=Rules(candidates=summits, **rules))
    assert network.tree(places, rules=Rules(**rules)).cost <= listed.cost
