"""A result under terrain is checked from its own file, and against a raster if one is given."""

import shutil
import sqlite3

import pytest
import rasterio
from hills import JACKSBORO, MASTS

from ssp_gis import Network, Rules, read_sites

pytestmark = pytest.mark.xdist_group("profiles")  # So that one worker makes the file, once.


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    rules = Rules(terrain=JACKSBORO, site_height="height_m", frequency_mhz=915, max_link=12_000)
    path = tmp_path_factory.mktemp("terrain") / "plan.gpkg"
    Network(read_sites(MASTS, crs=4269)).corridor(0, 11, rules=rules).to_file(path)
    return path


def test_it_verifies_with_and_without_the_raster(cli, stored):
    status, out, _ = cli("verify", stored, MASTS)
    assert status == 0 and "give --terrain" in out and "Least clearance" in out
    status, out, _ = cli("verify", stored, MASTS, "--terrain", JACKSBORO)
    assert status == 0 and "give --terrain" not in out


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("change", "told"),
    [
        ("UPDATE summary SET mast_height_m = 1", "has no line of sight"),
        ("UPDATE summary SET frequency_mhz = 5", "has no line of sight"),
        ("UPDATE summary SET max_link_m = 900", "is longer than 900 m"),
        ("UPDATE summary SET least_clearance_m = 99", "least_clearance_m"),
        ("DELETE FROM profiles WHERE link = 2", "lacks a link"),
        ("UPDATE profiles SET heights = '1 2 3' WHERE link = 1", "not a whole profile"),
        ("UPDATE profiles SET distances = '0 9', heights = '1 1'", "does not fit its two sites"),
        ("UPDATE profiles SET clearance_m = 99", "clearance_m"),
    ],
)
def test_a_changed_file_fails(cli, stored, change, told):
    with sqlite3.connect(shutil.copy(stored, "changed.gpkg")) as file:
        file.execute(change)
    file.close()
    status, _, err = cli("verify", "changed.gpkg", MASTS)
    assert status == 1 and told in err


@pytest.mark.parametrize(("rise", "told"), [(400, "is blocked in other.tif"), (-9, "differs from")])
def test_another_raster_fails(cli, stored, rise, told):
    with rasterio.open(shutil.copy(JACKSBORO, "other.tif"), "r+") as file:
        heights = file.read(1)
        heights[170] += rise
        file.write(heights, 1)
    status, _, err = cli("verify", stored, MASTS, "--terrain", "other.tif")
    assert status == 1 and told in err
