"""The built ZIP, in real QGIS. The scripts in in_qgis/ act, and these tests judge what they saw."""

import configparser
import contextlib
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from helpers import BOUNDARY, CHAMPAIGN, PEORIA, PLACES, ROOT

import ssp_gis

SCRIPTS = ROOT / "tests" / "in_qgis"
QGIS_PYTHON = os.environ.get("QGIS_PYTHON", "/usr/bin/python3")
MARS = "ESRI:104905"
ODD_NAMES = [
    "!a;b/c!d",
    "e#f?g&h",
    "i|j/k|l",
    "m%20n/m%20n",
    "m|subset=n",
    "50% é",
    "o.zip p",
    "q" * 240,
    "r" * 300,
]
EXPRESSIONS = {
    "n = 0 or is_selected()": 3,
    "n >= @least": 3,
    "n > mean(n) -- the upper half": 2,
    "@layer_name = 'row' and @qgis_version_no > 0": 5,
    "with_variable('k', 1, n = @k)": 1,
    "n = 0 or to_int('x' || n) > 0": "Cannot convert 'x1' to int",
    "n = 0 or n > @nope": "no variable @nope",
    "n = ": "Correct the expression",
}
"""Each with the origins that it picks of n = 0 to 4, or its error."""

pytestmark = pytest.mark.xdist_group("qgis")


@pytest.fixture(scope="module")
def plugin_zip(tmp_path_factory):
    target = tmp_path_factory.mktemp("dist") / "secure_corridor.zip"
    subprocess.run(
        [sys.executable, ROOT / "qgis_plugin" / "build_zip.py", "-o", target], check=True
    )
    return target


@pytest.fixture(scope="module")
def ends(illinois):
    return [
        illinois.geometry[end["NAME"] == illinois.NAME].iloc[0].coords[0]
        for end in (PEORIA, CHAMPAIGN)
    ]


@pytest.fixture(scope="module")
def in_qgis(plugin_zip, ends):
    if not (shutil.which("qgis") and shutil.which("xvfb-run")):
        (pytest.fail if os.environ.get("REQUIRE_QGIS") else pytest.skip)(
            "QGIS or xvfb-run is not installed"
        )

    def run(work, *command, **more):
        environment = {
            **{
                key: value
                for key, value in os.environ.items()
                if not key.startswith(("PROJ", "GDAL", "PYTHON"))
            },
            "PATH": f"{os.path.dirname(QGIS_PYTHON)}:{os.environ['PATH']}",
            "PYTHONDONTWRITEBYTECODE": "1",
            "QGIS_CUSTOM_CONFIG_PATH": str(work / "config"),
            "SSP_WORK": str(work),
            "SSP_SAMPLE": str(PLACES.parent),
            "SSP_SCRIPTS": str(SCRIPTS),
            "SSP_ZIP": str(plugin_zip),
            "SSP_ENDS": json.dumps(ends),
            "SSP_ODD_NAMES": json.dumps(ODD_NAMES),
            **more,
        }
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
        return done.stdout

    return run


def seen_in(work):
    seen = json.loads((work / "seen.json").read_text())
    assert seen.pop("uncaught") == []
    assert [
        value for value in seen.values() if isinstance(value, dict) and "crashed" in value
    ] == []
    return seen


@pytest.fixture(scope="module")
def in_window(in_qgis):
    def run(work, script, **more):
        options = "--nologo", "--noversioncheck", "--profiles-path", work / "profiles"
        command = "xvfb-run", "-a", "-s", "-screen 0 1500x950x24", "qgis", *options
        (work / "temp").mkdir()
        more.update(QT_QPA_PLATFORM="xcb", TMPDIR=str(work / "temp"))
        in_qgis(work, *command, "--code", SCRIPTS / script, **more)
        shutil.rmtree(work / "temp")
        return {**seen_in(work), "work": work}

    return run


@pytest.fixture(scope="module")
def window(in_window, tmp_path_factory):
    return in_window(tmp_path_factory.mktemp("window"), "window.py")


@pytest.fixture(scope="module")
def sessions(in_window, tmp_path_factory, illinois):
    work = tmp_path_factory.mktemp("sessions")
    illinois.to_crs(32616).to_file(work / "utm.gpkg")
    return {**in_window(work, "sessions.py"), **in_window(work, "sessions.py", SSP_NEXT_DAY="1")}


@pytest.fixture(scope="module")
def headless(in_qgis, plugin_zip, tmp_path_factory, illinois, peoria, ends):
    work = tmp_path_factory.mktemp("headless")
    shutil.unpack_archive(plugin_zip, work / "plugins")
    peoria.to_file(work / "library.gpkg", layers="all")
    ssp_gis.Network(illinois).reach(PEORIA).to_file(work / "library_reach.gpkg")

    def saved(name, frame):
        frame.to_file(work / name)
        return str(work / name)

    def written(crs):
        points = gpd.GeoSeries(map(shapely.Point, ends), crs=illinois.crs).to_crs(crs)
        return {name: f"{p.x!r},{p.y!r} [{crs}]" for name, p in zip(("START", "END"), points)}

    def corridor(sites=str(PLACES), crs="EPSG:4269", **more):
        return "securecorridor", {"SITES": sites, **written(crs), **more}

    messy = pd.concat([illinois, illinois[:3]], ignore_index=True).assign(step=1, Role="x")
    messy.geometry = [shapely.MultiPoint([point]) for point in messy.geometry]
    messy.loc[5, "geometry"] = messy.geometry[5].union(messy.geometry[6])
    messy.loc[6, "geometry"] = None
    squares = illinois.to_crs(32616).assign(
        INTPTLAT=illinois.geometry.y, INTPTLON=illinois.geometry.x
    )
    squares.geometry = squares.buffer(50).translate(20)
    table = illinois.assign(lon=illinois.geometry.x, lat=illinois.geometry.y).drop(
        columns="geometry"
    )
    pd.concat([table, table[:1].assign(lon=0, lat=0)]).to_csv(work / "sites.csv")
    text = f"{(work / 'sites.csv').as_uri()}?xField=lon&yField=lat"
    via = saved("pins.gpkg", gpd.GeoSeries([shapely.Point(-89.2, 40.15)], crs=4269).to_crs(3857))
    mars = illinois.set_crs(MARS, allow_override=True)
    cases = {
        "sample": corridor(),
        "feet": corridor(saved("in_feet.gpkg", illinois.to_crs(3435)), "EPSG:3857"),
        "mercator": corridor(saved("in_mercator.gpkg", illinois.to_crs(3857)), "EPSG:4326"),
        "messy": corridor(saved("in_messy.gpkg", messy)),
        "polygons": corridor(saved("in_squares.gpkg", squares.to_crs(4269))),
        "text": corridor(["delimitedtext", text + "&crs=EPSG:4269"]),
        "memory": corridor(["memory", str(PLACES)]),
        "state": corridor(AREA=saved("in_state.gpkg", gpd.read_file(BOUNDARY).to_crs(3435))),
        "everything": corridor(TOLERANCE=400, VIA=via, LAYERS=[0, 1, 2]),
        "reach": ("reach", {"SITES": str(PLACES), "START": written("EPSG:4269")["START"]}),
        "matrix": (
            "matrix",
            {
                "SITES": str(PLACES),
                "ORIGINS": "NAME LIKE 'Peoria%'",
                "DESTINATIONS": "NAME LIKE 'Ch%'",
            },
        ),
        "no CRS": corridor(["delimitedtext", text]),
        "Mars": corridor(saved("in_mars.gpkg", mars), START="-89.6,40.7", END="-88.3,40.1"),
        "ends on Mars": corridor(END=f"-88.3,40.1 [{MARS}]"),
        "unknown CRS": corridor(END="-88.3,40.1 [EPSG:999999]"),
        "unknown plane": corridor(PLANAR_CRS="EPSG:999999"),
        "too few": corridor(saved("in_one.gpkg", illinois[:1])),
        "outside": corridor(END="-70,30 [EPSG:4269]"),
        "own input": corridor(str(work / "in_feet.gpkg"), OUTPUT=str(work / "in_feet.gpkg")),
        "no folder": corridor(OUTPUT=str(work / "sites.csv" / "out.gpkg")),
        "bad field": (
            "matrix",
            {"SITES": str(PLACES), "ORIGINS": "NOPE = 1", "DESTINATIONS": "true"},
        ),
    }
    (work / "expressions.json").write_text(json.dumps(list(EXPRESSIONS)))
    (work / "cases.json").write_text(json.dumps(cases))
    in_qgis(
        work, QGIS_PYTHON, SCRIPTS / "headless.py", QT_QPA_PLATFORM="offscreen", TZ="Asia/Tokyo"
    )
    return {**seen_in(work), "work": work}


def test_the_zip_meets_the_repository_rules(plugin_zip, tmp_path):
    with zipfile.ZipFile(plugin_zip) as archive:
        names = [name.removeprefix("secure_corridor/") for name in archive.namelist()]
        assert {name.split("/")[0] for name in archive.namelist()} == {"secure_corridor"}
        archive.extractall(tmp_path)
    assert {"__init__.py", "metadata.txt", "LICENSE", "core/wave.py", "styles/cells.qml"} <= set(
        names
    )
    assert all(
        name == "LICENSE" or name.endswith((".py", ".qml", ".svg", ".txt")) for name in names
    )
    metadata = configparser.ConfigParser()
    metadata.read(tmp_path / "secure_corridor" / "metadata.txt")
    for key in [
        "name",
        "description",
        "about",
        "author",
        "email",
        "homepage",
        "tracker",
        "repository",
    ]:
        assert metadata["general"][key]
    assert metadata["general"]["version"] == ssp_gis.__version__
    bandit = subprocess.run(
        [sys.executable, "-m", "bandit", "-qr", tmp_path],
        capture_output=True,
        text=True,
        check=False,
    )
    assert bandit.returncode == 0, bandit.stdout


def test_two_clicks_put_a_styled_corridor_on_the_map(window, peoria):
    assert all(window["install"].values())
    seen = window["two_clicks"]
    [(title, layers)] = seen["groups"]
    assert title == "Secure corridor" and seen["at_rest"] and not seen["messages"]
    assert (layers["Cells"], layers["Disks"], layers["Inserted sites"]) == (
        11,
        10,
        peoria.n_inserted,
    )
    assert layers["Path"] == layers["Baseline path"] == 1
    assert seen["labelled"] and seen["colour"] == "#d55e00"
    assert all(
        text in seen["summary"] for text in ("10 hops", "2 fewer than the 12", "Tolerance: 46")
    )
    assert (seen["steps"][0], seen["steps"][-1]) == (
        "0  Start: Peoria city",
        "10  End: Champaign city",
    )
    assert all(window["zoom_to_step"].values())


def test_the_panel_solves_again_in_place(window, cli):
    zones = window["tolerance_and_zones"]
    assert "11 hops" in zones["summary"] and zones["groups"][0][1]["Build zones"] == 10
    with_via, without = window["via"]
    assert (
        with_via["markers"],
        len(with_via["steps"]),
        without["markers"],
        len(without["steps"]),
    ) == (3, 14, 2, 11)
    dragged = window["drag_with_saved_output"]
    assert (
        len(dragged["groups"]) == 1 and dragged["steps"][-1] == "7  End" and not dragged["messages"]
    )
    assert "7 hops" in cli("verify", window["work"] / "saved.gpkg", PLACES)[1]
    assert [title for title, _ in window["reach"]["groups"]] == ["Secure corridor", "Reach map"]
    assert window["selection_and_edits"] == [2, 5, 4]


def test_the_panel_gives_one_plain_message(window):
    outside, inside = window["polygon_area_and_outside"]
    assert inside["groups"] and not outside["groups"]
    for (message,), words in (
        (window["no_layer"]["messages"], "no sites layer"),
        (window["locked_output"]["messages"], "is open in QGIS or another program"),
        (outside["messages"], "outside the study area"),
        (window["bad_layers"][0], "has no CRS"),
        (window["bad_layers"][1], "At least two sites"),
        (window["unload_while_busy"]["without_scipy"], "needs scipy"),
    ):
        assert words in message


def test_a_large_layer_solves_in_the_background_and_can_be_cancelled(window):
    seen = window["large_layer_and_cancel"]
    assert seen["busy"] and not seen["cancelled"]["groups"] and not seen["cancelled"]["messages"]
    assert seen["solved"]["groups"] and len(seen["progress"]) > 3


def test_toolbox_and_batch(window):
    assert window["toolbox"]["hops"] == 10 and window["batch"] == [10, 11]
    assert window["toolbox"]["colour"] == window["two_clicks"]["colour"]
    assert list(window["toolbox"]["groups"][0][1]) == list(window["two_clicks"]["groups"][0][1])


def test_unloading_leaves_nothing_but_the_settings(window):
    assert not any(window["unload_while_busy"]["left"].values())
    assert window["unload_while_busy"]["remembered"] == 25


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


@pytest.mark.parametrize("name", ODD_NAMES, ids=lambda name: name[:9])
def test_an_output_may_have_any_name_that_the_system_takes(headless, sessions, name):
    panel, cells = sessions["odd_outputs"][name], headless["odd_outputs"][name]
    assert panel["groups"][0][1]["Cells"] == 11 and not panel["broken"]
    if len(name) > 255:
        assert "too long" in cells and "too long" in panel["messages"][0]
    else:
        assert cells == 11 and panel["wrote"] and not panel["messages"]


def titles(seen):
    return [title for title, _ in seen["groups"]]


def test_answers_outlive_the_pools_threads(sessions):
    first, *later = sessions["after_idling"]
    assert "10 hops" in first["summary"] and not first["broken"] and later == [first, first]
    assert sessions["in_the_pool"] == {"runs": [10] * 4, "dead": []}


def test_a_result_is_withdrawn_when_its_inputs_change(sessions, illinois):
    seen = sessions["changes"]
    assert not any(step["at_once"] for step in seen.values())
    cities = illinois[illinois.NAME.str.endswith("city")]
    hops = ssp_gis.secure_corridor(cities, PEORIA, CHAMPAIGN).hops
    assert hops < 10 and f">{hops} hops" in seen["hull"]["summary"]
    assert titles(seen["filter"]) == ["Secure corridor", "Reach map (out of date)"]
    for name, words in (("area removed", "no polygon layer"), ("sites removed", "no sites layer")):
        assert not seen[name]["summary"] and words in seen[name]["messages"][0]
        assert all(title.endswith("(out of date)") for title in titles(seen[name]))
    assert seen["sites removed"]["sites"] is None


def test_a_saved_project_reopens_whole(sessions):
    today, later = sessions["saving"], sessions["next_day"]
    for seen in (
        today["reopened"],
        today["again"],
        later["first.qgz"],
        later["copy.qgs"],
        later["again"],
    ):
        assert seen["sites"] == "places" and not seen["broken"] and not seen["messages"]
        assert seen["groups"][0] == today["before"]["groups"][0] and len(seen["groups"]) == 2
    assert today["again"]["summary"] == later["again"]["summary"] == today["before"]["summary"]
    assert len(later["second.qgz"]["groups"]) == 3 and not later["second.qgz"]["broken"]
    with zipfile.ZipFile(sessions["work"] / "second.qgz") as archive:
        assert sum(name.endswith(".gpkg") for name in archive.namelist()) == 3


def test_a_reopened_project_replaces_its_own_output(sessions, cli):
    seen = sessions["saving_with_output"]
    assert titles(seen) == ["Secure corridor"] and not seen["messages"] and not seen["elsewhere"]
    assert "11 hops" in cli("verify", sessions["work"] / "kept.gpkg", PLACES)[1]


def test_a_layers_name_stays_text(sessions):
    seen = sessions["markup"]
    message = f"The layer '{seen['name']}' has no CRS. Set one in its properties."
    assert seen["bar"] == [f"Secure Corridor: {message}"] and message in seen["log"]


def random_layers(work, seed):
    draw = np.random.default_rng(seed).uniform
    for name, crs in (("degrees", 4269), ("mercator", 3857), ("utm", 26916)):
        points = gpd.points_from_xy(draw(-90, -88, 90), draw(39.5, 41, 90), crs=4269)
        sites = gpd.GeoDataFrame({"kind": np.arange(90) % 4}, geometry=points)
        sites.to_crs(crs).to_file(work / f"{name}.gpkg")
    boxes = [shapely.box(-90.1 + k / 9, 39.4 + k / 20, -88.2 + k / 9, 41.1) for k in range(4)]
    gpd.GeoDataFrame({"kind": range(4)}, geometry=boxes, crs=4269).to_file(work / "areas.gpkg")


def library_answers(note):
    """The library's corridor and reach map for what the analyst had chosen, or None for each."""

    def series(crs, shapes):
        return gpd.GeoSeries(shapely.from_wkb(shapes), crs=crs)

    if not (note["sites"] and note["sites"][1] and note["area"] and note["pins"]):
        return None, None
    sites, area, corridor, reach = series(*note["sites"]), note["area"], None, None
    pins = [
        gpd.GeoSeries([shapely.Point(xy)], crs=crs).to_crs(sites.crs)[0]
        for crs, *xy in note["pins"]
    ]
    with contextlib.suppress(ssp_gis.SspError):
        network = ssp_gis.Network(sites, area=area if isinstance(area, str) else series(*area))
        if note["reach"] is not None:
            reach = network.reach(pins[0])
        if len(pins) > 1:
            corridor = network.corridor(
                pins[0], pins[-1], via=pins[1:-1], tolerance=note["tolerance"]
            )
    return corridor, reach


@pytest.mark.parametrize("seed", os.environ.get("SSP_SEEDS", "0").split())
def test_random_use_shows_only_the_librarys_answers(in_window, tmp_path, seed):
    random_layers(tmp_path, int(seed))
    actions = os.environ.get("SSP_ACTIONS", "300")
    notes = in_window(tmp_path, "random_use.py", SSP_SEED=seed, SSP_ACTIONS=actions)["use"]
    for k, note in enumerate(notes):
        where = f"note {k} in {tmp_path / 'seen.json'}, after {note['after']}: {note['messages']}"
        corridor, reach = library_answers(note)
        assert note["project_crs"] and not note["broken"] and not note["unlisted"], where
        assert not re.search("Unexpected|is open in|no definition", str(note["messages"])), where
        kinds = [title.split(" (")[0] for title in titles(note)]
        assert len(kinds) == len(set(kinds)), where
        if note["summary"]:
            assert corridor is not None, where
            assert int(re.search(r"(\d+) hops?, verified", note["summary"])[1]) == corridor.hops, (
                where
            )
            assert len(note["steps"]) == note["cells"] == corridor.hops + 1, where
            if baseline := re.search(r"fewer than the (\d+)", note["summary"]):
                assert int(baseline[1]) == corridor.baseline_hops, where
            else:
                assert (corridor.baseline_hops or 0) <= corridor.hops, where
        else:
            assert corridor is None or note["cancelled"], where
            assert note["cells"] is None or not note["pins"], where
        if note["reach"] is not None and note["pins"]:
            assert sorted(note["reach"]) == sorted(reach.sites.hops.dropna()), where
    assert sum(bool(note["summary"]) for note in notes) > len(notes) / 5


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
