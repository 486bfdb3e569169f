"""Terrain in QGIS gives what the library gives."""

import numpy as np
import pandas as pd
import pytest
from helpers import series, zipped
from hills import JACKSBORO, MASTS, write_raster

from ssp_gis import Network, Rules, read_sites

RADIOS = {
    "terrain": JACKSBORO,
    "site_height": "height_m",
    "frequency_mhz": 915,
    "max_link": 12_000,
    "mast_height": 40,
}


@pytest.fixture(scope="module")
def masts():
    return read_sites(MASTS, crs=4269).assign(reach=9000)


@pytest.fixture(scope="module")
def job(in_window, tmp_path_factory, masts):
    work = tmp_path_factory.mktemp("radios")
    masts.to_file(work / "masts.gpkg")
    write_raster(work / "picture.tif", np.ones((9, 9), "u1"), -85, 37, 0.2, crs=4269)
    write_forms(work)
    return in_window(work, "terrain.py")


def write_forms(work):
    """Ground at 10 m with a bank at 20 m, between two sites."""
    ground, place = np.full((60, 60), 10, "f4"), (4_006_000, 100)
    ground[:, 30] = 20
    series([500_500 + 4_003_000j, 505_500 + 4_003_000j], 32616).to_file(work / "two.gpkg")
    (work / "tiles").mkdir()
    for k in (0, 20, 40):
        write_raster(
            work / f"tiles/{k}.tif", ground[:, k : k + 20], 500_000 + 100 * k, *place, crs=32616
        )
    for name, heights, options in (
        ("plain", ground, {}),
        ("feet", ground / 0.3048, {}),
        ("scaled", (ground * 10).astype("i2"), {"scale": 0.1}),
        ("declared", ground, {"nodata": 20}),
    ):
        write_raster(work / f"{name}.tif", heights, 500_000, *place, crs=32616, **options)
    (work / "plain.zip").write_bytes(zipped({"plain.tif": (work / "plain.tif").read_bytes()}))


def test_terrain_is_read_in_every_form_with_the_voids_that_the_layer_has(job):
    seen = job["as_downloaded"]
    assert seen["same"] == pytest.approx([30 - 10 - 0.37] * 13, abs=0.02)
    assert seen["flooded"] == pytest.approx(30 - 0.37, abs=0.02)
    assert all(
        str(one).startswith(("No corridor", "There is no corridor")) for one in seen["voids"]
    )


def test_the_panel_tells_a_sea_level_of_0_from_none(job):
    assert job["sea_and_frequency_in_the_panel"] == [[5800, None, True], [5800, 0, True]]


def test_the_panel_solves_on_a_raster_layer_and_shades_it(job, masts):
    seen, right = job["on_terrain"], Network(masts).corridor(0, 11, rules=Rules(**RADIOS))
    for name in ("cost", "hops", "mast_height_m", "frequency_mhz", "site_height_column"):
        assert seen["figures"][name] == right.summary[name]
    assert "Least clearance" in seen["summary"] and "at its planned point" in seen["summary"]
    assert seen["layers"].count("Hillshade of heights") == 1 and not seen["messages"]


def test_a_click_on_a_step_shows_its_profile_also_after_a_restart(job):
    seen = job["profile_of_a_step"]
    assert seen["hidden at first"] and seen["caption"].startswith("Step 1 to 2: ")
    assert np.subtract(seen["sketch"]["tops"], seen["sketch"]["feet"]) == pytest.approx([40, 40])
    assert job["reopened"]["sketch"] == seen["sketch"] and not job["reopened"]["solved again"]


def test_a_picture_is_refused_and_gets_no_hillshade(job):
    seen = job["a_picture"]
    assert "as a hillshade or another picture does" in seen["refused"]["messages"][0]
    assert seen["undone"]["figures"] == job["on_terrain"]["figures"] and not seen["layers"]


def test_processing_takes_every_rule_and_its_file_verifies(job, masts, cli):
    rules, work = Rules(**RADIOS, site_range="reach", switch_off=True), job["work"]
    assert job["in_processing"] == Network(masts).corridor(0, 11, rules=rules).cost
    assert list(pd.read_csv(work / "pairs.csv").cost) == [job["in_processing"]]
    assert (work / "terrain.html").read_text("utf-8").count("<svg") > 1
    status, out, err = cli(
        "verify", work / "processing.gpkg", work / "masts.gpkg", "--terrain", JACKSBORO
    )
    assert status == 0 and "switch_off" in out, err
