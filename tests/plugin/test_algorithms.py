"""The Processing algorithms, against the library."""

import json
import re
import shutil

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely
from helpers import CHAMPAIGN, PEORIA, PLACES, ROOT
from qgis_cases import EXPRESSIONS

import ssp_gis


@pytest.mark.parametrize(
    ("name", "sites"),
    [
        ("sample", PLACES),
        ("feet", "in_feet.gpkg"),
        ("mercator", "in_mercator.gpkg"),
        ("messy", "in_messy.gpkg"),
        ("polygons", "in_squares.gpkg"),
        ("text", PLACES),
        ("memory", PLACES),
        ("state", PLACES),
    ],
)
def test_processing_gives_the_librarys_answer(headless, cli, peoria, name, sites):
    seen = headless["cases"][name]
    assert (seen["HOPS"], seen["BASELINE_HOPS"], seen["N_INSERTED"]) == (10, 12, peoria.n_inserted)
    assert seen["TOLERANCE_M"] == pytest.approx(peoria.tolerance_m, rel=0.05)
    assert gpd.read_file(seen["OUTPUT"], layer="secured_sites").NAME.iloc[-1] == "Champaign city"
    assert "fid_1" not in gpd.read_file(seen["OUTPUT"], layer="secured_sites")
    assert cli("verify", seen["OUTPUT"], headless["work"] / sites)[0] == 0


def test_processing_reports_what_it_skipped_and_merged(headless):
    notes = " ".join(headless["cases"]["messy"]["notes"])
    assert "Skipped 1 feature" in notes and "Merged 3 duplicate" in notes
    assert "Skipped 1 feature" in headless["cases"]["text"]["notes"][0]
    assert "internal point" in headless["cases"]["polygons"]["notes"][0]


@pytest.mark.parametrize(
    ("ours", "theirs"), [("everything", "library"), ("reach", "library_reach")]
)
def test_the_plugins_layers_and_columns_are_the_librarys(headless, ours, theirs):
    def layout(name):
        path = headless["work"] / f"{name}.gpkg"
        return {
            layer: list(pyogrio.read_info(path, layer=layer)["fields"])
            for layer, _ in pyogrio.list_layers(path)
        }

    assert layout(ours) == layout(theirs)
    assert len(headless["styles"]) == 15 and all(headless["styles"].values())


def test_via_reach_matrix_and_models(headless, illinois, cli):
    work, network = headless["work"], ssp_gis.Network(illinois)
    expected = network.corridor(PEORIA, CHAMPAIGN, tolerance=400, via=[shapely.Point(-89.2, 40.15)])
    assert headless["cases"]["everything"]["HOPS"] == expected.hops
    assert cli("verify", work / "everything.gpkg", PLACES)[0] == 0
    for layer in ("sites", "reach", "coverage"):
        ours, theirs = (
            gpd.read_file(work / name, layer=layer) for name in ("reach.gpkg", "library_reach.gpkg")
        )
        assert ours.hops.tolist() == theirs.hops.tolist()
        assert ours.area.tolist() == pytest.approx(theirs.area.tolist(), rel=1e-4)
    cli(
        "matrix",
        PLACES,
        "--origins",
        "NAME LIKE 'Peoria%'",
        "--destinations",
        "NAME LIKE 'Ch%'",
        "-o",
        work / "cli.csv",
    )
    assert (work / "matrix.csv").read_text() == (work / "cli.csv").read_text()
    assert headless["model"] == 11
    assert sorted(headless["help_texts"]) == ["ssp:matrix", "ssp:reach", "ssp:securecorridor"]
    assert min(headless["help_texts"].values()) > 100


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("no CRS", "has no CRS"),
        ("Mars", "knows no way from the CRS"),
        ("ends on Mars", "knows no way from the CRS"),
        ("unknown CRS", "no definition of the CRS"),
        ("unknown plane", "does not know the planar CRS"),
        ("too few", "At least two"),
        ("outside", "outside the study area"),
        ("own input", "is open in QGIS"),
        ("no folder", "does not exist"),
        ("bad field", "no field NOPE"),
    ],
)
def test_processing_gives_one_plain_message(headless, name, words):
    seen = headless["cases"][name]
    assert words in seen["error"] and "Traceback" not in seen["error"] and not seen["wrote"]


def test_expressions_have_their_context_and_report_failures(headless):
    for text, expected in EXPRESSIONS.items():
        seen = headless["expressions"][text]
        assert seen == expected if isinstance(expected, int) else expected in str(seen), text


def test_values_arrive_unchanged_and_datetimes_in_utc(headless):
    assert headless["values"] == [
        [None, None],
        [0, "2020-01-02T03:04:05.678Z"],
        [10**17 + 1, "2020-01-02T01:04:05.000Z"],
        [10**17 + 2, "2020-01-02T03:04:05.000Z"],
    ]
    rows = pd.read_csv(headless["work"] / "values.csv", dtype=str)
    assert rows.destination.tolist() == ["'0", "'1", "'2"]
    assert rows.destination_id.tolist() == ["0", str(10**17 + 1), str(10**17 + 2)]


def test_a_point_keeps_its_own_crs(headless):
    assert headless["referenced_points"].get("HOPS") == 10


def test_too_many_columns_are_named_as_the_cause(headless):
    *refused, fitted = headless["wide"]
    assert refused and fitted is None
    assert all("fewer columns" in error and "disk" not in error for error in refused)


def test_a_result_on_a_network_drive_is_replaced(headless):
    assert headless["network_drive"] is True


def test_qgis_process(in_qgis, plugin_zip, tmp_path, ends):
    shutil.unpack_archive(
        plugin_zip, tmp_path / "config" / "profiles" / "default" / "python" / "plugins"
    )
    program = shutil.which("qgis_process.bin") or "qgis_process"
    in_qgis(tmp_path, program, "plugins", "enable", "secure_corridor", QT_QPA_PLATFORM="offscreen")
    values = [
        f"SITES={PLACES}",
        f"OUTPUT={tmp_path / 'out.gpkg'}",
        "START={},{}".format(*ends[0]),
        "END={},{}".format(*ends[1]),
    ]
    output = in_qgis(
        tmp_path,
        program,
        "run",
        "ssp:securecorridor",
        "--json",
        "--",
        *values,
        QT_QPA_PLATFORM="offscreen",
    )
    results = json.loads(output)["results"]
    assert (results["HOPS"], results["BASELINE_HOPS"]) == (10, 12)


def test_the_commands_of_the_manual(in_qgis, plugin_zip, tmp_path):
    shutil.unpack_archive(plugin_zip, tmp_path / "config/profiles/default/python/plugins")
    (tmp_path / "sample_data").symlink_to(PLACES.parent)
    script = re.search(r"```sh\n(qgis_process.*?)```", (ROOT / "docs/qgis.md").read_text(), re.S)[1]
    script = script.replace("qgis_process", shutil.which("qgis_process.bin") or "qgis_process")
    in_qgis(tmp_path, "sh", "-ec", f"cd {tmp_path}\n{script}", QT_QPA_PLATFORM="offscreen")
    assert gpd.read_file(tmp_path / "corridor.gpkg", layer="summary").hops[0] > 5
