"""What callers pass, the map that they get, and the installed package."""

import os
import subprocess
import sys
import warnings
from xml.etree import ElementTree

import geopandas as gpd
import matplotlib
import pandas as pd
import pytest
import shapely
from helpers import PLACES, ROOT, grid, series
from matplotlib.figure import Figure

import ssp_gis
from ssp_gis import SspError, SspWarning, secure_corridor

SITES = gpd.GeoDataFrame(
    {"kind": list("aabc"), "code": [1, 2, 3, 4]}, geometry=series([0, 9, 9j, 9 + 8j], 32616)
)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((SITES, 17, 0), "not a label"),
        ((SITES, [0, 1], 0), "not a label"),
        ((SITES, {"kind": "a"}, 3), r"matches several sites.*\{'code': 1\}"),
        ((SITES, {"kind": "z"}, 3), "No site has kind = 'z'"),
        ((SITES, {}, 3), "empty mapping"),
        ((SITES, shapely.box(0, 0, 1, 1), 3), "must be a point"),
        ((SITES.set_axis([0, 0, 1, 2]), 0, 2), "matches several"),
        ((SITES[:1], 0, 0), "At least two"),
        ((SITES[:0], 0, 0), "At least two"),
        ((series([1j, 1j]), 0, 1), "At least two"),
        ((pd.DataFrame(SITES), 0, 1), "GeoDataFrame"),
    ],
)
def test_bad_arguments(arguments, words):
    with pytest.raises(SspError, match=words):
        secure_corridor(*arguments)


@pytest.mark.parametrize("area", ["circle", 5, shapely.Point(0, 0), shapely.Polygon()])
def test_bad_areas(area):
    with pytest.raises(SspError, match="area"):
        secure_corridor(SITES, 0, 1, area=area)


def test_rows_with_no_location_are_skipped_aloud():
    sites = series(grid(10), 32616)
    sites[0], sites[1] = None, shapely.Point()
    with pytest.warns(SspWarning, match=r"Skipped 2 rows .*rows 0, 1") as notes:
        corridor = secure_corridor(sites, 33, 66)
    assert (corridor.hops, corridor.summary["rows_skipped"], notes[0].filename) == (4, 2, __file__)
    assert corridor.secured_sites.site_id.iloc[[0, -1]].tolist() == [33, 66]
    with pytest.raises(SspError, match="no usable location"):
        secure_corridor(sites, 0, 66)


def test_the_map_has_its_legend_and_scale_bar(peoria):
    ax = peoria.plot(Figure().add_subplot())
    legend = " ".join(text.get_text() for text in ax.get_legend().get_texts())
    assert all(
        words in legend
        for words in ("New site", "to secure", "Existing sites only: 12 hops", "10 hops")
    )
    assert ax.artists[0].txt_label.get_text() == "20 km"
    assert "0 hops" in secure_corridor(SITES, 0, 0).plot(Figure().add_subplot()).get_title("left")


def test_an_end_may_be_one_row_of_any_layer(illinois):
    start, end = (illinois[name == illinois.NAME] for name in ("Peoria city", "Champaign city"))
    for ends in ((start, end.geometry), (start.iloc[0], end.to_crs(3435))):
        corridor = secure_corridor(illinois, *ends)
        assert corridor.hops == 10
        assert corridor.secured_sites.site_id.iloc[[0, -1]].tolist() == [*start.index, *end.index]
    twins = pd.concat([SITES, SITES], ignore_index=True)
    assert secure_corridor(twins, twins[4:5], 1).secured_sites.site_id.tolist() == [4, 1]
    for rows in (illinois[:2], illinois[:0]):
        with pytest.raises(SspError, match=f"one location, but {len(rows)} were given"):
            secure_corridor(illinois, rows, end)


def test_progress_may_be_a_flag(capsys):
    network = ssp_gis.Network(SITES)
    for ask in (
        lambda flag: network.corridor(0, 3, progress=flag),
        lambda flag: network.reach(0, progress=flag),
        lambda flag: network.matrix([0], [3], progress=flag),
    ):
        for flag in (True, False):
            ask(flag)
            assert ("100%" in capsys.readouterr().err) == flag
        with pytest.raises(SspError, match="progress must be"):
            ask("yes")


def test_names_stay_text_on_a_map(tmp_path):
    named = SITES.assign(name=["a\x00\x0b<b> & $x_1$\ufffe", "", "", "end"])
    ax = secure_corridor(named, 0, 3).plot(Figure().add_subplot())
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(tmp_path / "map.svg")
    assert "a <b> & $x_1$" in "".join(ElementTree.parse(tmp_path / "map.svg").getroot().itertext())


@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize("name", ["東京", "\U0010fff0"])
def test_no_name_is_drawn_as_boxes(tmp_path, name):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always", SspWarning)
        ax = secure_corridor(SITES.assign(name=name), 0, 3).plot(Figure().add_subplot())
        ax.figure.savefig(tmp_path / "map.png")
    drawn = name in ax.get_title("left")
    assert drawn != any("No installed font" in str(note.message) for note in notes)
    if os.environ.get("REQUIRE_QGIS"):  # The full check installs a font for Japanese.
        assert drawn == (name == "東京")


def test_the_core_needs_only_numpy_and_scipy():
    modules = ", ".join(
        f"ssp_gis.core.{path.stem}" for path in (ROOT / "ssp_gis" / "core").glob("[a-z]*.py")
    )
    barred = ["geopandas", "shapely", "pyproj", "fiona", "pandas", "pyogrio", "pythoncdt"]
    script = f"import sys; sys.modules.update(dict.fromkeys({barred})); import {modules}"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_a_built_wheel_runs_the_main_job_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
    )
    [wheel] = tmp_path.glob("*.whl")
    subprocess.run([sys.executable, "-m", "zipfile", "-e", wheel, tmp_path / "site"], check=True)
    assert (
        "ssp-gis = ssp_gis._cli:main" in next(tmp_path.glob("site/*/entry_points.txt")).read_text()
    )
    script = "import sys, ssp_gis._cli as cli; print(cli.__file__); sys.exit(cli.main())"
    command = [
        sys.executable,
        "-c",
        script,
        "solve",
        PLACES,
        "--from",
        "Peoria",
        "--to",
        "Champaign",
        "-o",
        "a.gpkg",
    ]
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    out = subprocess.run(
        command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True
    ).stdout
    assert out.startswith(str(tmp_path / "site")) and "10 hops, against 12" in out
    assert (
        len(gpd.read_file(tmp_path / "a.gpkg", layer="layer_styles")) == 9
        and ssp_gis.__version__ in wheel.name
    )
