"""Terrain as people download and join it gives the clean file's ground, or is refused."""

import gzip
import shutil
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pytest
from helpers import point, series
from hills import rolling, write_raster
from pages import Page
from random_cases import verify_stored

from ssp_gis import Network, NoCorridorError, Rules, SspError, SspWarning
from ssp_gis.io.raster import open_raster

WEST, NORTH, CELL = 500_000, 4_006_000, 100
HILLS = rolling(np.random.default_rng(0), 60, 5)
SITES = series(WEST + 4e6j + np.array([500 + 3000j, 5500 + 3000j]), 32616).to_frame("geometry")
US_FOOT = 1200 / 3937
needs_gdal = pytest.mark.skipif(
    not shutil.which("gdalbuildvrt"), reason="GDAL's programs are missing"
)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def raster(name, heights=HILLS, column=0, **options):
    Path(name).parent.mkdir(exist_ok=True)
    return write_raster(
        name, heights, WEST + column * CELL, NORTH, CELL, **{"crs": 32616, **options}
    )


def thirds(heights=HILLS, **options):
    return [raster(f"tiles/{k}.tif", heights[:, k : k + 20], k, **options) for k in (0, 20, 40)]


def vrt(name, *sources):
    subprocess.run(["gdalbuildvrt", "-q", name, *sources], check=True)
    return name


def zipped(name, *files):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file)
        archive.writestr("__MACOSX/._0.tif", "no raster")
    return name


def gzipped(name):
    Path(f"{name}.gz").write_bytes(gzip.compress(Path(name).read_bytes()))
    return f"{name}.gz"


def solved(terrain, sites=SITES, **rules):
    return Network(sites).corridor(
        0, 1, rules=Rules(terrain=terrain, **{"candidates": SITES[:0], **rules})
    )


FORMS = {
    "list": thirds,
    "folder": lambda: thirds() and "tiles",
    "zip": lambda: zipped("tiles.zip", *thirds()),
    "zip beside its file": lambda: zipped("tiles/again.zip", *thirds()) and "tiles",
    "with a hillshade": lambda: zipped(
        "a.zip", raster("a.tif"), raster("shade.tif", HILLS.astype("u1"))
    ),
    "gzip": lambda: gzipped(raster("a.tif")),
    "gdal's name": lambda: f"/vsizip/{zipped('a.zip', raster('a.tif'))}/a.tif",
    "overlapping": lambda: [raster("a.tif", HILLS[:, 25:], 25), raster("b.tif", HILLS[:, :35])],
    "mixed units": lambda: [
        thirds(unit="m")[0],
        raster("b.tif", HILLS[:, 20:] / 0.3048, 20, unit="ft"),
    ],
    "alpha": lambda: raster("a.tif", [HILLS, np.full_like(HILLS, 255)], alpha="YES"),
    "vertical crs": lambda: raster("a.tif", HILLS / US_FOOT, crs="EPSG:32616+6360"),
}
MOSAICS = {
    "of feet": lambda: vrt("a.vrt", *thirds(HILLS / US_FOOT, unit="US survey foot")),
    "of mosaics": lambda: vrt("b.vrt", vrt("a.vrt", *thirds(HILLS / 0.3048, unit="ft"))),
    "of a zip": lambda: vrt("a.vrt", f"/vsizip/{zipped('a.zip', raster('a.tif'))}/a.tif"),
}


@pytest.mark.parametrize("form", [*FORMS, *(pytest.param(x, marks=needs_gdal) for x in MOSAICS)])
def test_every_form_has_the_same_ground(form):
    opened = open_raster({**FORMS, **MOSAICS}[form]())
    np.testing.assert_allclose(opened.metres((0, 0, 60, 60)), HILLS, atol=1e-3)
    assert opened.transform[::3] == (WEST, NORTH) and opened.metres((0, 0, 60, 60), 7).shape == (
        9,
        9,
    )


def with_a_block_of(fill):
    heights = HILLS.copy()
    heights[:, 25:35] = fill
    return heights


LOW = HILLS - 480
"""So low that only the lack of a tile tells a 0 from ground."""
HOLES = {
    "missing tile": lambda: thirds(LOW)[::2],
    "fill of 0": lambda: raster("a.tif", with_a_block_of(0)),
    "fill of -1": lambda: raster("a.tif", with_a_block_of(-1)),
    "fill of -99 ft": lambda: raster("a.tif", with_a_block_of(-99), unit="ft"),
    "transparent": lambda: raster("a.tif", [HILLS, with_a_block_of(0)], alpha="YES"),
}
HOLED_MOSAICS = {
    "mosaic": lambda: vrt("a.vrt", *thirds(LOW)[::2]),
    "mosaic of one": lambda: vrt("b.vrt", vrt("a.vrt", *thirds(LOW)[::2])),
}


@pytest.mark.parametrize(
    "hole", [*HOLES, *(pytest.param(x, marks=needs_gdal) for x in HOLED_MOSAICS)]
)
def test_no_link_crosses_a_hole(hole):
    with pytest.raises(NoCorridorError, match="ground that the terrain lacks"):
        solved({**HOLES, **HOLED_MOSAICS}[hole]())


@pytest.mark.parametrize(
    ("terrain", "told"),
    [
        (lambda: [raster("a.tif"), raster("b.tif", column=60.5)], "Join them into one raster"),
        (lambda: [raster("a.tif"), raster("b.tif", column=60, crs=32617)], "differ in their CRS"),
        (lambda: [raster("dsm.tif"), raster("dtm.tif")], "cover the same ground"),
        (lambda: raster("a.tif", crs=3435), "Give terrain_unit"),
        (lambda: raster("a.tif", HILLS.astype("u1"), crs="EPSG:32616+5703"), "as a hillshade"),
        (lambda: Path("tile.hgt").write_bytes(bytes(2 * 1201**2)) and "tile.hgt", "Rename it"),
        (lambda: Path("empty").mkdir() or "empty", "holds no raster"),
    ],
)
def test_what_is_in_doubt_is_refused_with_the_cause(terrain, told):
    with pytest.raises(SspError, match=told):
        Rules(terrain=terrain())


def test_the_unit_may_be_given_and_is_stated(cli):
    SITES.assign(name=["a", "b"], agl_ft=[100, None]).to_file("sites.gpkg")
    ask = (
        "solve",
        "sites.gpkg",
        "--from",
        "a",
        "--to",
        "b",
        "--site-height",
        "agl_ft",
        "-o",
        "a.gpkg",
    )
    tiles = [word for name in thirds(HILLS / 0.3048, unit="m") for word in ("--terrain", name)]
    status, out, err = cli(
        *ask, *tiles, "--terrain-unit", "ft", "--frequency", "5.8GHz", "--report", "a.html"
    )
    span = f"read in feet; its ground is from {HILLS.min():.0f} to {HILLS.max():.0f} m"
    for text in (out, Page(Path("a.html").read_text()).text):
        assert span in text and "1 site of the plan took the default height of 30 m" in text, err
    assert "5800 MHz" in out and cli("verify", "a.gpkg", "sites.gpkg", *tiles)[0] == status == 0


def strait(bed):
    return raster("a.tif", np.where(abs(np.arange(60) - 30) < 20, bed, 5.0) * np.ones((60, 1)))


def test_a_sea_bed_is_water_or_land_as_the_user_says():
    with pytest.raises(SspError, match="below sea level, down to -40 m"):
        solved(strait(-40))
    as_land, as_sea = (solved("a.tif", sea_level=level, mast_height=0.3) for level in (False, 0))
    assert min(as_land._profiles()[0].ground) == -40 and min(as_sea._profiles()[0].ground) == 0
    for plan in (as_land, as_sea):
        verify_stored(plan, SITES)
    assert solved(strait(-6)).summary["terrain_lowest_m"] == -6  # A polder.


def test_no_site_is_built_in_the_water():
    network, limits = Network(SITES), {"terrain": strait(-40), "max_link": 3000}
    assert network.corridor(0, 1, rules=Rules(sea_level=False, **limits)).n_inserted == 1
    with pytest.raises(NoCorridorError):
        network.corridor(0, 1, rules=Rules(sea_level=0, **limits))
    with pytest.raises(SspError, match="stands in the water"):
        network.corridor(
            0, 1, via=[point(WEST + 3000 + 4_003_000j)], rules=Rules(sea_level=0, **limits)
        )


@pytest.mark.parametrize(
    ("column", "heights"),
    [("height_amsl", [30, 30]), ("height", [530, 540]), ("height", [30, 900])],
)
def test_masts_above_the_sea_are_refused(column, heights):
    with pytest.raises(SspError, match="seem to be above sea level"):
        solved(raster("a.tif"), SITES.assign(**{column: heights}), site_height=column)


def test_tall_masts_and_masts_on_low_ground_are_not():
    for ground, column, mast in ((HILLS, "agl", 530), (LOW, "height", 40)):
        plan = solved(
            raster(f"{column}.tif", ground), SITES.assign(**{column: mast}), site_height=column
        )
        assert list(plan.secured_sites.mast_m) == [mast, mast]


def test_a_grid_in_degrees_needs_no_crs():
    sites = series([-89.99 + 40.01j, -89.95 + 40.02j], 4326)
    with pytest.warns(SspWarning, match="taken as WGS 84"):
        assert solved(write_raster("a.tif", HILLS, -90, 40.05, 0.001), sites).hops == 1
