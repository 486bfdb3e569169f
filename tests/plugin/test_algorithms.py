"""The Processing algorithms, against the library."""

import io
import json
import re
import shutil

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely
from awkward_zones import INVALID, assert_covers
from helpers import BOUNDARY, CHAMPAIGN, PEORIA, PLACES, ROOT
from qgis_cases import BAD_RULES, CITIES, EXPRESSIONS, QGIS_PROCESS, RULES

import ssp_gis


def layout(path):
    return {
        layer: list(pyogrio.read_info(path, layer=layer)["fields"])
        for layer, _ in pyogrio.list_layers(path)
    }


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


@pytest.mark.parametrize("name", RULES)
def test_rules_give_the_librarys_answer(headless, ruled, cli, name):
    rules = {
        key.lower().removesuffix("_field"): (
            gpd.read_file(ruled / value) if str(value).endswith(".gpkg") else value
        )
        for key, value in RULES[name].items()
    }
    sites, seen = ruled / "sites.gpkg", headless["cases"][name]
    expected = ssp_gis.secure_corridor(
        gpd.read_file(sites), PEORIA, CHAMPAIGN, rules=ssp_gis.Rules(**rules)
    )
    for key in ("hops", "baseline_hops", "cost", "baseline_cost", "cost_lower_bound", "optimal"):
        assert seen[key.upper()] == pytest.approx(getattr(expected, key)), key
    assert any("not proved cheapest" in note for note in seen["notes"]) != expected.optimal
    assert cli("verify", seen["OUTPUT"], sites)[0] == 0


@pytest.mark.parametrize("name", ["tree", "ruled tree"])
def test_a_tree_is_the_librarys(headless, ruled, cli, tmp_path, name):
    seen, path, options = headless["cases"][name], PLACES, {"tolerance": 300}
    if name == "ruled tree":
        rules = ssp_gis.Rules(candidates=gpd.read_file(ruled / "spots.gpkg"), build_cost="price")
        path, options = ruled / "sites.gpkg", {"rules": rules}
    sites = gpd.read_file(path)
    tree = ssp_gis.secure_tree(sites, sites[sites.NAME.isin(CITIES)], **options)
    counts = "n_terminals", "n_inserted", "n_secured"
    for key in ("cost", "baseline_cost", "cost_lower_bound", "optimal", *counts):
        assert seen[key.upper()] == pytest.approx(tree.summary[key]), key
    tree.to_file(tmp_path / "library.gpkg", layers=["diagram"] * (name == "tree"))
    assert layout(seen["OUTPUT"]) == layout(tmp_path / "library.gpkg")
    assert cli("verify", seen["OUTPUT"], path)[0] == 0


def test_odd_terminals_are_noted(headless, peoria):
    seen = headless["cases"]["odd terminals"]
    assert (seen["N_TERMINALS"], seen["COST"], seen["OPTIMAL"]) == (2, peoria.cost, True)
    assert "Places to join: Skipped 1 feature" in seen["notes"][0] and "once: 1" in seen["notes"][1]


def test_the_rules_tried_are_both_proved_and_not(headless):
    assert {headless["cases"][name]["OPTIMAL"] for name in RULES} == {True, False}


def test_rules_left_as_they_start_are_no_rules(headless):
    seen = headless["cases"]["as they start"]
    assert (seen["COST"], seen["BASELINE_COST"], seen["OPTIMAL"]) == (9, 11, True)
    assert not gpd.read_file(seen["OUTPUT"], layer="summary").rules[0] and not seen["notes"]


def test_a_matrix_under_rules_is_the_command_lines(headless, ruled, cli, tmp_path):
    seen, output = headless["cases"]["candidates matrix"], tmp_path / "cli.csv"
    pairs = "--origins", "NAME = 'Peoria city'", "--destinations", "NAME LIKE 'Ch%'"
    rules = "--candidates", ruled / "spots.gpkg", "--build-cost", "price"
    cli("matrix", ruled / "sites.gpkg", *pairs, *rules, "-o", output)
    pd.testing.assert_frame_equal(pd.read_csv(seen["OUTPUT"]), pd.read_csv(output))
    assert "baseline_cost" in output.read_text() and "Left out 1 candidate" in seen["notes"][0]


def test_processing_reports_what_it_skipped_and_merged(headless):
    notes = " ".join(headless["cases"]["messy"]["notes"])
    assert "Skipped 1 feature" in notes and "Merged 3 duplicate" in notes
    assert "Skipped 1 feature" in headless["cases"]["text"]["notes"][0]
    assert "internal point" in headless["cases"]["polygons"]["notes"][0]


@pytest.mark.parametrize(
    ("ours", "theirs"), [("everything", "library"), ("reach", "library_reach")]
)
def test_the_plugins_layers_and_columns_are_the_librarys(headless, ours, theirs):
    work = headless["work"]
    assert layout(work / f"{ours}.gpkg") == layout(work / f"{theirs}.gpkg")
    assert len(headless["styles"]) == 19 and all(headless["styles"].values())


def test_labels_cover_nothing_and_the_ends_give_way_to_the_steps(headless):
    steps = {str(step) for step in range(1, 10)}
    texts, covered = zip(*headless["labels"])
    assert not any(covered)
    assert all(set(near) == {"Peoria city", "Champaign city", *steps} for near in texts[:3])
    assert all("1" in far for far in texts if "Peoria city" in far)


def test_a_reach_map_has_a_scale_that_its_sites_do_not_hide(headless):
    most = gpd.read_file(headless["work"] / "reach.gpkg", layer="reach").hops.max()
    low, high, labels, colours = zip(*headless["reach_map"]["legend"])
    assert low == (1, *(count + 1 for count in high[:-1])) and high[-1] == most
    assert labels[0] == "1 to 5 hops" and len(set(colours)) == len(colours)
    assert 0 < headless["reach_map"]["ink"] < 0.2


def test_the_toolbox_loads_a_result_and_its_rules_as_one_group(window, illinois):
    seen = window["toolbox_with_rules"]
    [layers] = seen["added"]
    assert {"inserted_sites", "build_within"} < set(layers) and not seen["loose"]
    rules = ssp_gis.Rules(build_within=gpd.read_file(BOUNDARY), build_cost=1.25)
    assert seen["COST"] == ssp_gis.secure_corridor(illinois, PEORIA, CHAMPAIGN, rules=rules).cost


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
    assert sorted(headless["help_texts"]) == [
        "ssp:matrix",
        "ssp:reach",
        "ssp:route",
        "ssp:securecorridor",
        "ssp:tradeoff",
        "ssp:tree",
    ]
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
        ("no column matrix", "nope"),
        ("no terminals", "no places to join"),
        ("far terminal", "place 1 lies outside"),
        ("terminals apart", "[Peoria city]"),
        *((name, words) for name, (_, words) in BAD_RULES.items()),
    ],
)
def test_processing_gives_one_plain_message(headless, name, words):
    seen = headless["cases"][name]
    assert words in seen["error"] and "Traceback" not in seen["error"] and not seen["wrote"]


def test_qgis_translates_the_solvers_messages(headless):
    seen = headless["translated"]
    assert "«The «end» lies outside the study area" in seen["outside"]["error"]
    assert re.search("«.* has no CRS", seen["no CRS"]["error"])
    assert any(note.startswith("«Merged «3 duplicate sites»") for note in seen["messy"]["notes"])


def test_expressions_have_their_context_and_report_failures(headless):
    for text, expected in EXPRESSIONS.items():
        seen = headless["expressions"][text]
        assert seen == expected if isinstance(expected, int) else expected in str(seen), text


def test_values_arrive_unchanged_and_datetimes_in_utc(headless):
    # Later versions of GDAL leave out milliseconds of zero.
    assert [[n, at and at.replace(".000Z", "Z")] for n, at in headless["values"]] == [
        [None, None],
        [0, "2020-01-02T03:04:05.678Z"],
        [10**17 + 1, "2020-01-02T01:04:05Z"],
        [10**17 + 2, "2020-01-02T03:04:05Z"],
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
    program = QGIS_PROCESS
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
    script = script.replace("qgis_process", QGIS_PROCESS)
    in_qgis(tmp_path, "sh", "-ec", f"cd {tmp_path}\n{script}", QT_QPA_PLATFORM="offscreen")
    assert gpd.read_file(tmp_path / "corridor.gpkg", layer="summary").hops[0] > 5


@pytest.mark.parametrize("name", INVALID)
def test_an_invalid_polygon_loses_no_ground(headless, name):
    layer = gpd.read_file(headless["cases"][name]["OUTPUT"], layer="no_build")
    assert_covers(layer, INVALID[name][1])


def test_no_rule_is_changed_or_dropped_in_silence(headless):
    def new_sites(name):
        return gpd.read_file(cases[name]["OUTPUT"], layer="inserted_sites")

    cases = headless["cases"]
    assert "No polygon can be read from row 0 of the layer" in cases["curved"]["error"]
    assert "Skipped 1 feature of the layer" in cases["curved land"]["notes"][0]
    assert "There are lines in the layer" in cases["a line"]["error"]
    assert "lies outside the study area" in cases["swapped"]["notes"][0]
    assert set(new_sites("typed price").cost) == {1200}
    assert "taken the short way" in cases["antimeridian"]["notes"][0]
    assert new_sites("antimeridian").lon.abs().max() < 179


def test_the_panels_answer_in_a_project_of_format_2_is_read_whole(headless):
    seen, caution = headless["answer_of_format_2"], "a site may still be out of range"
    crew = pd.read_csv(io.StringIO(seen["crew"]))
    assert seen["same"] and "18 hops, verified" in seen["summary"] and caution in seen["summary"]
    assert crew.step.tolist() == list(range(19)) and crew.cost.sum() == 24
    assert crew.name[0] == "Peoria city" and caution in crew.tolerance_note.dropna().item()
