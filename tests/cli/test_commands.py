"""The commands, their messages and their exit statuses."""

import json
import os
import subprocess
import sys

import geopandas as gpd
import pyogrio
import pytest
from helpers import BOUNDARY, PLACES
from matplotlib import image

ROUTE = "solve", PLACES, "--from", "Peoria", "--to", "Champaign"


def test_the_main_job(cli):
    status, out, err = cli(
        *ROUTE, "-o", "out.gpkg", "--plot", "map.png", "--layers", "build_zones,diagram"
    )
    assert (status, err) == (0, "")
    for words in (
        "Peoria city to Champaign city",
        "10 hops, against 12",
        "To build",
        "To secure",
        "Tolerance",
        "Narrowest door",
    ):
        assert words in out
    assert {"build_zones", "diagram"} < set(pyogrio.list_layers("out.gpkg")[:, 0])
    assert image.imread("map.png").std() > 0.05
    assert cli("verify", "out.gpkg", PLACES)[0] == 0


def test_json_and_options(cli):
    area = "--area", BOUNDARY, "--area-where", "STUSPS = 'IL'", "--planar-crs", "EPSG:26916"
    words = (
        "--from",
        "-89.6,40.7",
        "--via",
        "-89.2,40.15",
        "--to",
        "geoid=1712385",
        "--tolerance",
        300,
    )
    status, out, _ = cli(
        "solve",
        PLACES,
        *words,
        *area,
        "--where",
        "NAME <> 'Peoria city'",
        "-o",
        "out.gpkg",
        "--json",
    )
    figures = json.loads(out)
    assert (
        status == 0
        and figures["tolerance_m"] >= 300
        and figures["hops"] == figures["n_inserted"] + figures["n_secured"] + 1
    )
    info = json.loads(cli("info", PLACES, "--where", "NAME <> 'Peoria city'", "--json")[1])
    for key in ("rows_read", "rows_skipped", "duplicates_merged", "n_sites", "crs"):
        assert figures[key] == info[key]
    assert (figures["crs"], figures["planar_crs"]) == ("EPSG:4269", "EPSG:26916")
    status, _, err = cli("verify", "out.gpkg", PLACES)
    assert status == 0 and "NAME <> 'Peoria city'" in err


def test_info_shows_what_was_understood(cli, tmp_path):
    (tmp_path / "a.csv").write_bytes(
        "Ort;Breite;Länge\nA;50,1;8\nB;50,1;8\nC;;\nD;51;9\n".encode("cp1252")
    )
    status, out, err = cli("info", "a.csv")
    lines = dict(map(str.strip, line.split(":", 1)) for line in out.splitlines())
    assert status == 0 and "WGS 84" in err
    assert (lines["Format"], lines["Encoding"], lines["Extent"]) == (
        "semicolon-separated text",
        "cp1252",
        "x 8 to 9, y 50.1 to 51",
    )
    assert (lines["Skipped"], lines["Merged"], lines["Sites"]) == ("1 (first at rows 4)", "1", "2")


def test_reach(cli):
    status, out, _ = cli(
        "reach",
        PLACES,
        "--from",
        "peoria, il",
        "--max-hops",
        3,
        "-o",
        "out.gpkg",
        "--plot",
        "map.svg",
    )
    assert status == 0 and "3 hops" in out and os.path.getsize("map.svg") > 1000
    assert gpd.read_file("out.gpkg", layer="reach").hops.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--from", "Peorea"), "Did you mean Peoria city"),
        (("--from", "Windsor"), "matches several sites: Windsor village (IL, GEOID="),
        (("--from", "NAME=Peoria"), "Peoria Heights village"),
        (("--from", "NOPE=1"), "no column 'NOPE'"),
        (("--from", "40.7,-89.6"), "outside the study area. Its x and y look swapped"),
        (("--where", "USPS = IL"), "single quotes"),
        (("--tolerance", "-5"), "0 or more"),
        (("--tolerance", "far"), "one with km, ft or mi. See"),
        (("--area", "circle"), "hull, box or a file"),
        (("--area", PLACES), "no polygons"),
        (("--area-where", "1"), "--area FILE"),
        (("--layers", "rivers"), "no layer called"),
        (("--plot", "map.doc"), ".png"),
        (("-o", "out.shp"), ".gpkg"),
        (("-o", "no/out.gpkg"), "does not exist"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(cli, words, message):
    status, out, err = cli(*ROUTE, "-o", "out.gpkg", *words)
    assert (status, out, err.count("\n"), os.listdir()) == (2, "", 1, [])
    assert err.startswith("error: ") and message in err


def test_no_corridor_is_status_1_and_inputs_are_never_overwritten(cli, illinois):
    illinois[illinois.NAME.isin(["Peoria city", "Champaign city"])].to_crs(26916).buffer(
        2e4
    ).to_file("two.gpkg")
    status, _, err = cli(*ROUTE, "--area", "two.gpkg", "-o", "out.gpkg")
    assert status == 1 and "separate parts" in err
    status, _, err = cli(*ROUTE, "--area", "two.gpkg", "-o", "two.gpkg", "--overwrite")
    assert status == 2 and "is an input" in err


def test_help_does_not_import_geopandas():
    command = [sys.executable, "-X", "importtime", "-m", "ssp_gis", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "solve" in done.stdout and "geopandas" not in done.stderr and "numpy" not in done.stderr


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal(tmp_path):
    import pty
    import termios

    ours, theirs = pty.openpty()
    if hasattr(termios, "tcsetwinsize"):
        termios.tcsetwinsize(theirs, (24, 80))
    script = (
        "from ssp_gis.api import bar; from ssp_gis.cli import main; bar._DELAY = 0; main.main()"
    )
    subprocess.run(
        [sys.executable, "-c", script, *ROUTE, "-o", tmp_path / "out.gpkg"],
        stderr=theirs,
        check=True,
    )
    os.close(theirs)
    assert b"Solving" in os.read(ours, 1 << 16)
    os.close(ours)
