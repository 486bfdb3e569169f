"""Users' text stays text in the matrix."""

import csv

import geopandas as gpd
import pandas as pd
from helpers import series, uniform


def test_names_stay_text_in_a_spreadsheet(cli):
    names = ["=1+1", "+x", "-x", "@x", "007", "1/2", "Zürich, CH"]
    gpd.GeoDataFrame({"name": names}, geometry=series(uniform(7), 32616)).to_file("a.gpkg")
    assert (
        cli("matrix", "a.gpkg", "--origins", "name = '=1+1'", "--destinations", "1", "-o", "a.csv")[
            0
        ]
        == 0
    )
    with open("a.csv", encoding="utf-8-sig") as file:
        assert [row["destination"] for row in csv.DictReader(file)] == [
            f"'{name}" for name in names[:-1]
        ] + names[-1:]


def test_ids_stay_text_in_a_spreadsheet(cli):
    columns = {"name": list("abc"), "id": ["=cmd()", "007", "-1+1"]}
    gpd.GeoDataFrame(columns, geometry=series(uniform(3), 32616)).to_file("a.gpkg")
    cli("matrix", "a.gpkg", "--origins", "name = 'a'", "--destinations", "1", "-o", "a.csv")
    table = pd.read_csv("a.csv", dtype=str)
    assert set(table.origin_id) == {"'=cmd()"}
    assert table.destination_id.tolist() == ["'=cmd()", "007", "'-1+1"]
