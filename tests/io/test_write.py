"""The GeoPackage: its layers, its attributes, and that it is written whole or not at all."""

import datetime
import os
import signal
import sqlite3
import subprocess
import sys

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
from helpers import CHAMPAIGN, PEORIA, PLACES, ROOT, grid, series
from shapely import Point

from ssp_gis import Network, SspError, secure_corridor
from ssp_gis.io import write as _write

COLUMNS = {
    "inserted_sites": ["step", "lon", "lat", "tolerance_m", "pinned"],
    "secured_sites": ["step", "role", "pinned", "site_id", "USPS", "GEOID", "NAME"],
    "cells": ["step", "role"],
    "disks": ["step", "center_x", "center_y", "radius_m", "door_m", "witness_x", "witness_y"],
    "path": ["hops", "length_m"],
    "baseline_path": ["hops", "length_m"],
    "baseline_cells": ["step", "role"],
    "study_area": ["kind"],
    "guards": ["guard"],
}


def test_layers_read_back_as_they_were(peoria, tmp_path, engine):
    path = tmp_path / "out.gpkg"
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
        1,
        "hull",
    )
    styles = gpd.read_file(path, layer="layer_styles")
    assert set(styles.f_table_name) == set(COLUMNS) and (styles.f_table_schema == "").all()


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


def test_a_file_is_replaced_only_on_request_and_then_wholly(peoria, tmp_path):
    path = tmp_path / "out.gpkg"
    peoria.to_file(path, layers=["diagram"])
    with pytest.raises(SspError, match="already exists"):
        peoria.to_file(path)
    other = sqlite3.connect(path)
    other.execute("PRAGMA journal_mode = WAL")
    other.execute("SELECT * FROM summary")
    with pytest.raises(SspError, match="is open in QGIS"):
        peoria.to_file(path, overwrite=True)
    other.close()
    peoria.to_file(path, overwrite=True)
    assert "diagram" not in pyogrio.list_layers(path) and os.listdir(tmp_path) == ["out.gpkg"]


def test_an_interrupt_or_a_cancel_leaves_the_earlier_file(peoria, illinois, tmp_path, monkeypatch):
    path, write = tmp_path / "out.gpkg", _write._with_pyogrio
    path.write_bytes(b"earlier")

    def interrupted(scratch, name, *rest):
        if name == "cells":
            raise KeyboardInterrupt
        write(scratch, name, *rest)

    monkeypatch.setattr(_write, "_with_pyogrio", interrupted)
    with pytest.raises(KeyboardInterrupt):
        peoria.to_file(path, overwrite=True)
    assert path.read_bytes() == b"earlier" and os.listdir(tmp_path) == ["out.gpkg"]
    fractions = []
    secure_corridor(illinois, PEORIA, CHAMPAIGN, progress=fractions.append)
    assert fractions == sorted(fractions) and (fractions[0], fractions[-1]) == (0, 1)
    with pytest.raises(ZeroDivisionError):
        secure_corridor(illinois, PEORIA, CHAMPAIGN, progress=lambda done: 1 / (done < 0.5))


def solve_in_a_process(tmp_path, preparation, *more):
    (tmp_path / "out.gpkg").write_bytes(b"earlier")
    script = (
        f"import os, resource, signal, sys, ssp_gis._cli as c\n{preparation}\nsys.exit(c.main())"
    )
    words = (
        "solve",
        PLACES,
        "--from",
        "Peoria",
        "--to",
        "Champaign",
        "-o",
        "out.gpkg",
        "--overwrite",
        *more,
    )
    done = subprocess.run(
        [sys.executable, "-Bc", script, *words],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    assert (tmp_path / "out.gpkg").read_bytes() == b"earlier"
    return done


@pytest.mark.skipif(os.name != "posix", reason="needs resource limits")
@pytest.mark.parametrize("size", [20_000, 200_000, 300_000])
def test_a_full_disk_leaves_the_earlier_file(tmp_path, engine, size):
    done = solve_in_a_process(
        tmp_path, f"resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))", "--engine", engine
    )
    assert (
        done.returncode == 2
        and done.stderr.startswith("error: Could not write")
        and done.stderr.count("\n") == 1
    )
    assert os.listdir(tmp_path) == ["out.gpkg"]


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGTERM", "SIGINT"])
def test_a_kill_during_the_write_leaves_the_earlier_file(tmp_path, name):
    kill = f"""
import pyogrio
signal.signal(signal.SIGINT, signal.default_int_handler)
write = pyogrio.write_dataframe
pyogrio.write_dataframe = lambda *a, **k: (write(*a, **k), os.kill(os.getpid(), signal.{name}))"""
    done = solve_in_a_process(tmp_path, kill)
    assert (
        done.returncode == (-signal.SIGKILL if name == "SIGKILL" else 130)
        and "Traceback" not in done.stderr
    )
    assert name == "SIGKILL" or os.listdir(tmp_path) == ["out.gpkg"]


def test_a_name_that_begins_with_a_tilde(peoria, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    peoria.to_file("~nobody at all.gpkg")
    assert os.listdir() == ["~nobody at all.gpkg"]
