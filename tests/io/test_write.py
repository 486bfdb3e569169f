"""The GeoPackage: its layers, its attributes, and that it is written whole or not at all."""

import contextlib
import datetime
import errno
import os
import sqlite3
from unittest.mock import Mock

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
from helpers import PEORIA, PLACES, ROOT, InPlane, grid, series
from shapely import Point

from ssp_gis import Network, SspError, SspWarning, secure_corridor
from ssp_gis.core.common.version import FORMAT_VERSION
from ssp_gis.io import write

COLUMNS = {
    "inserted_sites": ["step", "lon", "lat", "tolerance_m", "pinned", "cost"],
    "secured_sites": [
        "step",
        "role",
        "pinned",
        "cost",
        "shown_name",
        "shown_id",
        "site_id",
        "USPS",
        "GEOID",
        "NAME",
    ],
    "cells": ["step", "role"],
    "disks": ["step", "center_x", "center_y", "radius_m", "door_m", "witness_x", "witness_y"],
    "path": ["hops", "length_m"],
    "links": ["step", "length_m"],
    "baseline_path": ["hops", "length_m"],
    "baseline_cells": ["step", "role"],
    "study_area": ["kind"],
    "guards": ["guard"],
}


@pytest.mark.sampled
def test_layers_read_back_as_they_were(peoria, tmp_path, engine):
    path = tmp_path / "out.gpkg"
    peoria = InPlane(peoria)
    peoria.to_file(path, engine=engine)
    assert set(pyogrio.list_layers(path)[:, 0]) == {*COLUMNS, "summary", "layer_styles"}
    for name, columns in COLUMNS.items():
        stored, own = gpd.read_file(path, layer=name, engine=engine), getattr(peoria, name)
        assert stored.crs.equals(peoria.crs) and stored.geom_equals_exact(own, 0).all()
        assert stored[columns].to_dict("list") == own.drop(columns="geometry").to_dict("list")
    summary = gpd.read_file(path, layer="summary", engine=engine).iloc[0]
    assert (summary.hops, summary.baseline_hops, summary.format_version, summary["area"]) == (
        10,
        12,
        FORMAT_VERSION,
        "hull",
    )
    styles = gpd.read_file(path, layer="layer_styles")
    assert set(styles.f_table_name) == set(COLUMNS) and (styles.f_table_schema == "").all()


@pytest.mark.sampled
@pytest.mark.parametrize("end", [33, 34, 66])
def test_trivial_corridors_with_no_crs_write_and_verify(tmp_path, engine, cli, end):
    sites = series(grid(10))
    corridor = secure_corridor(sites, 33, end)
    corridor.to_file("out.gpkg", engine=engine, layers="all")
    assert len(gpd.read_file("out.gpkg", layer="inserted_sites")) == corridor.n_inserted
    pd.DataFrame({"x": sites.x, "y": sites.y}).to_csv("grid.csv")
    assert cli("verify", "out.gpkg", "grid.csv", "--crs", "planar", "--engine", engine)[0] == 0


def test_a_file_of_format_version_1_still_verifies(cli, engine):
    assert (
        cli("verify", ROOT / "tests" / "data" / "format_1.gpkg", PLACES, "--engine", engine)[0] == 0
    )


@pytest.mark.sampled
@pytest.mark.parametrize(
    "index", [list("abcd"), [7, 7, 8, 9], pd.MultiIndex.from_product([[1, 2], ["x", "y"]])]
)
def test_awkward_attributes_survive(tmp_path, engine, index):
    columns = {
        "fid": [5] * 4,
        "GEOM": "g",
        "step": -1,
        "name": list("wxyz"),
        "Name": "東京",
        "fid_1": 1.5,
        3: True,
        "day": datetime.date(2020, 2, 29),
        "when": pd.Timestamp("2020-02-29 12:30"),
        "tags": [["a", 1]] * 4,
        "kind": pd.Categorical(list("pqpq")),
        "mixed": [b"\1", 1, "two", None],
        "wait": pd.Timedelta("1h"),
        "huge": np.uint64(2**63),
        "gaps": pd.array([1, None, 3, 4]),
        "nothing": None,
        "site_id": "own",
    }
    sites = gpd.GeoDataFrame(
        columns, geometry=series([0, 100, 100j, 100 + 90j]).array, crs=32616
    ).set_axis(index)
    before = sites.copy()
    secure_corridor(sites, {"name": "w"}, Point(60, 55)).to_file(
        tmp_path / "out.gpkg", engine=engine
    )
    pd.testing.assert_frame_equal(sites, before)
    start, end = (
        row for _, row in gpd.read_file(tmp_path / "out.gpkg", layer="secured_sites").iterrows()
    )
    expected = {
        "step": 0,
        "fid_2": 5,
        "GEOM_1": "g",
        "step_1": -1,
        "name": "w",
        "Name_1": "東京",
        "fid_1": 1.5,
        "3": True,
        "day": "2020-02-29",
        "when": pd.Timestamp("2020-02-29 12:30Z"),
        "kind": "p",
        "mixed": "01",
        "gaps": 1,
        "huge": str(2**63),
        "site_id_1": "own",
        "tags": '["a", 1]',
    }
    assert start[list(expected)].to_dict() == expected
    assert (
        str(start.site_id).removesuffix(".0") == str(next(iter(index)))
        and end[["site_id", "name", "when"]].isna().all()
    )


def test_reach_layers(illinois, tmp_path, engine):
    Network(illinois).reach(PEORIA, max_hops=4).to_file(tmp_path / "out.gpkg", engine=engine)
    sites = gpd.read_file(tmp_path / "out.gpkg", layer="sites")
    assert (
        len(sites) == len(illinois)
        and sites.hops.max() == 4
        and not (sites.hops > sites.baseline_hops).any()
    )
    for name in ("reach", "coverage"):
        assert gpd.read_file(tmp_path / "out.gpkg", layer=name).hops.tolist() == [1, 2, 3, 4]


def test_a_name_that_begins_with_a_tilde(peoria, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    peoria.to_file("~nobody at all.gpkg")
    assert os.listdir() == ["~nobody at all.gpkg"]


def corridor_with(columns):
    points = series([0, 100, 100j, 100 + 90j]).array
    return secure_corridor(gpd.GeoDataFrame(columns, geometry=points, crs=32616), 0, 1)


def first_site(path, columns):
    return sqlite3.connect(path).execute(f"SELECT {columns} FROM secured_sites").fetchone()


@pytest.mark.slow
def test_columns_past_the_limit_are_left_out_aloud(tmp_path, engine):
    corridor = corridor_with(pd.DataFrame(np.ones((4, 1997), int)).add_prefix("c"))
    with pytest.warns(SspWarning, match=r"without c1991, c1992, c1993, c1994, c1995, c1996\."):
        corridor.to_file(tmp_path / "out.gpkg", engine=engine)
    assert len(first_site(tmp_path / "out.gpkg", "*")) == 2000


def test_datetimes_are_stored_in_utc(tmp_path, engine):
    moment = pd.Timestamp("2020-02-29 12:30:01.250Z")
    zones = [datetime.timezone(datetime.timedelta(hours=k)) for k in range(1, 5)]
    columns = {
        "naive": [moment.tz_localize(None)] * 3 + [None],
        "zoned": moment.tz_convert("America/Chicago"),
        "mixed": [moment.astimezone(zone) for zone in zones],
        "arrow": pd.Series([moment] * 4, dtype="timestamp[us, tz=Asia/Tokyo][pyarrow]"),
    }
    corridor_with(columns).to_file(tmp_path / "out.gpkg", engine=engine)
    assert first_site(tmp_path / "out.gpkg", ",".join(columns)) == ("2020-02-29T12:30:01.250Z",) * 4


def test_long_ids_of_any_dtype_are_stored_exactly(tmp_path, engine):
    big = 123456789012345679
    columns = {
        "objects": pd.Series([big, np.nan, 1, 2], dtype=object),
        "labels": pd.Categorical.from_codes([0, -1, 0, 0], [big]),
        "huge": pd.Series([10**20 + 1, None, 1, 2], dtype=object),
    }
    corridor_with(columns).to_file(tmp_path / "out.gpkg", engine=engine)
    assert first_site(tmp_path / "out.gpkg", ",".join(columns)) == (big, big, str(10**20 + 1))


@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize("installed", [True, False, "before 14"])
def test_many_points_are_stored_as_few_are(tmp_path, monkeypatch, dated, installed):
    """They go by way of Arrow, if it is there and they have no datetimes."""
    columns = {
        "OGC_FID": [7, 7, -(2**63), 2**63 - 1],
        "wkb_geometry": ["", None, "=1+1", "'); --"],
        "a.b": pd.Series(["東京", "\udce9", None, "x" * 70_000], dtype=object),
        "held": pd.Series(["é", None, "", "a\nb"], dtype="string[pyarrow]"),
        "plain": pd.Series(["é", None, "", "a\nb"], dtype="string[python]"),
        "reals": [np.nan, np.inf, -0.5, 1e-320],
        "gaps": pd.array([1, None, 3, 2**62]),
        "flags": pd.array([True, None, False, True]),
        "sure": [True, False, False, True],
        "nothing": None,
        **({"when": pd.Timestamp("1969-12-31 23:59:59.250Z")} if dated else {}),
    }
    points = series([0, 100, 100j, 100 + 90j]).array
    reach = Network(gpd.GeoDataFrame(columns, geometry=points, crs=32616)).reach(0)

    def stored(path):
        reach.to_file(path, engine="pyogrio")
        with contextlib.closing(sqlite3.connect(path)) as database:
            return [
                database.execute(f"SELECT {query}").fetchall()
                for query in (
                    "* FROM sites",
                    "* FROM rtree_sites_geom ORDER BY id",
                    "name, sql FROM sqlite_master ORDER BY name",
                    "table_name, min_x, max_y, srs_id FROM gpkg_contents",
                    "held, plain FROM sites",
                )
            ]

    few = stored(tmp_path / "few.gpkg")
    monkeypatch.setattr(write, "_MANY_POINTS", 3)
    monkeypatch.setattr(pyogrio.raw, "write_arrow", spy := Mock(wraps=pyogrio.raw.write_arrow))
    if installed is not True:
        modules = {"pyarrow": Mock(Table=object)} if installed else {}
        monkeypatch.setattr(write, "sys", Mock(modules=modules))
    assert stored(tmp_path / "many.gpkg") == few
    assert few[-1] == [(text, text) for text in ("é", None, "", "a\nb")]
    layers = [call.kwargs["layer"] for call in spy.call_args_list]
    assert ("sites" in layers) == (installed is True and not dated)


def test_only_a_large_file_has_large_pages(peoria, tmp_path, monkeypatch):
    def page_size():
        peoria.to_file(tmp_path / "out.gpkg", engine="pyogrio", overwrite=True)
        assert len(gpd.read_file(tmp_path / "out.gpkg", layer="cells", bbox=box)) == peoria.hops + 1
        with contextlib.closing(sqlite3.connect(tmp_path / "out.gpkg")) as database:
            return database.execute("PRAGMA page_size").fetchone()[0]

    box = tuple(InPlane(peoria).cells.total_bounds)
    assert page_size() == 4096
    monkeypatch.setattr(write, "_LARGE", 1000)
    assert page_size() == 32768


@pytest.mark.parametrize("engine", ["pyogrio", "fiona"])
def test_a_disk_that_fails_behind_the_writer_loses_nothing(peoria, tmp_path, monkeypatch, engine):
    """A system may report such a failure to one sync only."""
    faults = [OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))]

    def fsync(file):
        if faults:
            raise faults.pop()

    (path := tmp_path / "out.gpkg").write_text("earlier")
    monkeypatch.setattr(write, "_LARGE", 1000)
    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(SspError, match="Make room"):
        peoria.to_file(path, engine=engine, overwrite=True)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "earlier"
    peoria.to_file(path, engine=engine, overwrite=True)
    assert len(gpd.read_file(path, layer="cells")) == peoria.hops + 1


@pytest.mark.parametrize("own", [None, "cache_size=100"])
def test_gdal_is_left_as_it_was_set(peoria, tmp_path, monkeypatch, own):
    pyogrio.set_gdal_config_options({"OGR_SQLITE_PRAGMA": own})
    try:
        peoria.to_file(tmp_path / "out.gpkg", engine="pyogrio")
        assert pyogrio.get_gdal_config_option("OGR_SQLITE_PRAGMA") == own
        monkeypatch.setattr(pyogrio.raw, "write", None)
        with pytest.raises(SspError, match="Could not write"):
            peoria.to_file(tmp_path / "failed.gpkg", engine="pyogrio")
        assert pyogrio.get_gdal_config_option("OGR_SQLITE_PRAGMA") == own
    finally:
        pyogrio.set_gdal_config_options({"OGR_SQLITE_PRAGMA": None})
