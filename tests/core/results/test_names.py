"""The user's own names and ids reach every report, list and file."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from helpers import PLACES, ROOT, series, uniform
from pages import Page

from ssp_gis import Network, Rules, SspError, read_result, secure_corridor, secure_tree
from ssp_gis.api.handover import build_report, draw_picture

N = 40
ORIGIN = 300_000 + 4_430_000j


def towers(**columns):
    return gpd.GeoDataFrame(columns, geometry=series(ORIGIN + uniform(N), 32616))


CODES = [f"33-{k:06}" for k in range(N)]
CITIES = [f"City {k // 2}" for k in range(N)]
TOWERS = towers(city=CITIES, agl_m=np.arange(N) + 5, oas=CODES)


def crew_of(plan, tmp_path):
    plan.export_sites(tmp_path / "crew.csv", overwrite=True)
    return pd.read_csv(tmp_path / "crew.csv", dtype=str, keep_default_na=False)


@pytest.mark.parametrize(
    ("columns", "key"),
    [
        ({"height": np.arange(N) + 5, "lat": np.linspace(40, 41, N), "tag": CODES}, CODES[3]),
        ({"name": [f"Hill {k}" for k in range(N)], "asr": np.arange(N) + 1000}, 1003),
        ({"note": [f"x{k}" for k in range(N)], "site_code": CODES}, CODES[3]),
        ({"id": np.arange(N) // 2, "oas": CODES}, CODES[3]),
        ({"oas": [None, *CODES[1:]], "name": [f"Hill {k}" for k in range(N)]}, "Hill 3"),
        (
            {
                "bands": list(np.arange(2 * N).reshape(N, 2)),
                "built": pd.date_range("2020", periods=N),
            },
            None,
        ),
        ({"city": CITIES, "population": np.arange(N) * 7}, None),
    ],
)
def test_the_usual_id_is_a_column_of_codes_that_all_differ(columns, key):
    plan = secure_corridor(towers(**columns), 3, 9)
    assert plan.secured_sites.shown_id[0] == key and plan.secured_sites.site_id[0] == 3
    assert build_report(plan).steps[0].id == (3 if key is None else key)


def test_a_town_called_none_is_no_blank():
    names = ["None", *(f"Hill {k}" for k in range(1, N))]
    assert secure_corridor(towers(name=names), 0, 9).secured_sites.shown_id[0] == "None"
    with pytest.raises(SspError, match="several have 'None'"):
        secure_corridor(towers(tag=["None", *names[:-1]]), 0, 9, id_column="tag")


def test_an_id_means_the_same_tower_after_a_filter(cli, tmp_path):
    TOWERS.to_file("towers.gpkg")
    for where in ("agl_m > 0", "agl_m > 7"):
        ask = "solve", "towers.gpkg", "--where", where, "--from", CODES[4], "--to", CODES[9]
        files = "-o", "a.gpkg", "--report", "a.html", "--export-sites", "a.csv", "--overwrite"
        assert cli(*ask, *files)[0] == 0
        page = Page(tmp_path / "a.html")
        assert f"A plan to join site {CODES[4]} and site {CODES[9]}" in page.text
        assert page.row("0")[:2] == ["Start", CODES[4]]
        assert pd.read_csv("a.csv").id[0] == CODES[4]


def test_given_columns_reach_the_file_the_map_and_a_later_plan(tmp_path):
    network = Network(TOWERS, name_column="CITY", id_column="agl_m")
    plan = network.tree([4, 9, 30])
    plan.to_file(tmp_path / "a.gpkg")
    for result in (plan, read_result(tmp_path / "a.gpkg")):
        assert crew_of(result, tmp_path).loc[0, ["name", "id"]].tolist() == ["City 2", "9"]
        assert {"City 2", "City 4", "City 15"} <= {x.get_text() for x in result.plot().texts}
    later = secure_corridor(TOWERS[["geometry"]], 4, 9, rules=Rules(built=tmp_path / "a.gpkg"))
    assert crew_of(later, tmp_path).name[0] == "City 2"


@pytest.mark.parametrize(
    ("given", "told"),
    [
        ({"id_column": "city"}, "several have 'City 0'"),
        ({"name_column": "town"}, "no column 'town' in the sites. Choose one of: city, agl_m, oas"),
    ],
)
def test_a_column_that_cannot_serve_is_refused(given, told):
    with pytest.raises(SspError, match=told):
        secure_corridor(TOWERS, 0, 1, **given)


def test_a_row_of_another_frame_keeps_its_name(illinois, tmp_path):
    towns = illinois[illinois.NAME.isin(["Bloomington city", "Lexington city", "Le Roy city"])]
    assert set(towns.NAME) < set(crew_of(secure_tree(TOWERS, towns), tmp_path).name)
    plan = secure_corridor(TOWERS, towns.iloc[[0]], 9)
    assert f"join Bloomington city and site {CODES[9]}" in Page(plan._repr_html_()).text


def test_towns_are_looked_up_in_a_second_file_and_drawn(cli):
    TOWERS.to_file("towers.gpkg")
    ask = "solve", "towers.gpkg", "--places", PLACES, "--to", CODES[9], "-o", "a.gpkg"
    status, _, err = cli(*ask, "--from", "Bloomingtn")
    assert status == 2 and "No place is called 'Bloomingtn'. Did you mean Bloomington" in err
    status, out, _ = cli(*ask, "--from", "Bloomington")
    assert status == 0 and f"Bloomington city to {CODES[9]}" in out
    assert cli("verify", "a.gpkg", "towers.gpkg")[0] == 0
    plan = read_result("a.gpkg")
    assert plan.secured_sites.shown_id[0] == "1706613" and plan.n_new_ends == 1
    assert len(set(plan.places.name) & {x.get_text() for x in plan.plot().texts}) >= 5


def test_the_report_speaks_to_a_director(illinois, peoria, tmp_path):
    tree = secure_tree(illinois, ["Peoria", "Pekin", "Lincoln"], rules=Rules(max_range=9000))
    for plan in (peoria, tree):
        plan.to_html(tmp_path / "a.html", overwrite=True)
        text = Page(tmp_path / "a.html").text
        assert not [x for x in ("pgrade", "erminal", "+proj", "twice as long") if x in text]
        assert ("the trade-off may find a plan that builds fewer" in text) == (plan is peoria)
        assert "Link" in [meaning for _, meaning in draw_picture(plan).legend]
    dearer = secure_corridor(illinois, "Peoria", "Champaign", rules=Rules(build_cost=1.01))
    assert dearer.n_inserted and "trade-off" not in dearer._repr_html_()


def test_a_file_of_the_last_release_has_its_names():
    old = read_result(ROOT / "tests/data/format_3.gpkg")
    assert old.secured_sites.shown_name.tolist() == old.secured_sites.NAME.tolist()


def test_the_web_map_has_the_links_on_tiles_that_serve_a_file(peoria):
    page = peoria.explore().get_root().render()
    assert '"Links"' in page and "arcgisonline" in page and "tile.openstreetmap" not in page
