"""Any path that the system accepts names its own file."""

import os
import shutil
import sqlite3
import tempfile
from pathlib import Path

import geopandas as gpd
import pytest
import shapely

from ssp_gis import SspError, read_sites, secure_corridor
from ssp_gis.io.formats.gdal import list_layers, read_layer

pytestmark = pytest.mark.skipif(os.name != "posix", reason="Windows refuses most of these names")

LATIN_1 = os.fsdecode(b"caf\xe9")
NAMES = ["new!towns", "a;b #c?d=%41|e", "zip:towns", "x\\towns", "~towns", "t\tab\n", LATIN_1]
TOWNS = gpd.GeoDataFrame(
    {"name": list("abcd")}, geometry=shapely.points([(1, 2), (2, 2), (1, 3), (2, 3.5)]), crs=4326
)


def place(folder, stem, suffix, frame=TOWNS):
    """Write under a plain name, and move the files."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir="/tmp") as plain:
        path = Path(plain, "plain" + suffix)
        if suffix == ".parquet":
            frame.to_parquet(path)
        else:
            frame.to_file(path, driver="KML" if suffix == ".kml" else None)
        for part in Path(plain).iterdir():
            shutil.move(part, folder / (stem + part.suffix))
    return folder / (stem + suffix)


def names_in(path, **options):
    return sorted(read_sites(path, **options).rename(columns=str.lower)["name"])


@pytest.mark.sampled
@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".fgb", ".kml", ".parquet"])
def test_a_name_reads_its_own_file(tmp_path, monkeypatch, engine, suffix):
    monkeypatch.chdir(tmp_path)
    place(tmp_path, "towns", suffix, TOWNS[:2])
    for stem in [*NAMES, "n" * (255 - len(suffix))]:
        assert names_in(place(tmp_path, stem, suffix).name, engine=engine) == list("abcd")


@pytest.mark.sampled
@pytest.mark.parametrize("folder", [*NAMES, "a.zip!", "/".join(["deep" * 50] * 4)], ids=range(9))
def test_any_folder_working_folder_and_tmpdir(tmp_path, monkeypatch, engine, folder):
    path = place(tmp_path / folder, "towns", ".gpkg")
    monkeypatch.chdir(path.parent)
    monkeypatch.setattr(tempfile, "tempdir", str(path.parent))
    shutil.copy(path, "n" * 255)
    for name in (path, "towns.gpkg", "n" * 255):
        assert names_in(name, engine=engine) == list("abcd")
    corridor = secure_corridor(TOWNS, 0, 3)
    outputs = ["a!b;c.gpkg", "o" * 250 + ".gpkg"]
    for name in outputs:
        corridor.to_file(name, engine=engine)
        assert read_layer(Path(name), "summary", engine).hops[0] == corridor.hops
    assert set(os.listdir()) == {"towns.gpkg", "n" * 255, *outputs}


def test_a_layer_is_named_after_the_real_file(tmp_path, engine):
    path = place(tmp_path, "new!towns", ".shp")
    assert [layer.name for layer in list_layers(path, engine)] == ["new!towns"]
    assert names_in(path, layer="new!towns", engine=engine) == list("abcd")


def test_a_name_that_is_not_utf8_reaches_the_summary(tmp_path, engine):
    sites = read_sites(place(tmp_path, LATIN_1, ".shp"), layer=LATIN_1, engine=engine)
    secure_corridor(sites, 0, 3).to_file(out := tmp_path / f"{LATIN_1}.gpkg", engine=engine)
    assert read_layer(out, "summary", engine).source[0] == r"caf\xe9.shp"


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_links_are_followed(tmp_path, engine, suffix):
    (link := tmp_path / f"link{suffix}").symlink_to(place(tmp_path / "a!b", "towns", suffix))
    assert names_in(link, engine=engine) == list("abcd")


@pytest.mark.parametrize("links", [True, False])
def test_edits_in_the_log_of_an_open_file_are_read(tmp_path, monkeypatch, engine, links):
    def refuse(*_):
        raise PermissionError

    if not links:
        monkeypatch.setattr(Path, "symlink_to", refuse)
    other = sqlite3.connect(path := place(tmp_path, "a!b", ".gpkg"), isolation_level=None)
    other.execute("PRAGMA journal_mode = WAL")
    other.execute("DELETE FROM plain WHERE name = 'a'")
    assert names_in(path, engine=engine) == list("bcd")
    other.close()


def test_a_shapefile_takes_no_part_of_its_namesake(tmp_path, engine):
    place(tmp_path, "TOWNS", ".shp")
    if (tmp_path / "towns.shp").exists():
        pytest.skip("names here ignore case")
    place(tmp_path, "towns", ".shp").with_suffix(".dbf").unlink()
    assert "name" not in read_sites(tmp_path / "towns.shp", engine=engine)


def test_impossible_paths_get_one_message(tmp_path):
    corridor = secure_corridor(TOWNS, 0, 3)
    (tmp_path / "loop.gpkg").symlink_to("loop.gpkg")
    for name, words in (("n" * 300, "shorter name"), ("loop", "Mend the link"), ("a\0", "null")):
        with pytest.raises(SspError, match=words):
            corridor.to_file(tmp_path / f"{name}.gpkg")
        with pytest.raises(SspError, match="Check the name"):
            read_sites(tmp_path / f"{name}.gpkg")
