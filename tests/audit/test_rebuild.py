"""`ssp-gis verify` passes what `solve` wrote, and finds or names every change to it."""

import contextlib
import json
import shutil
import sqlite3

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import random_cases
import shapely
from helpers import BOUNDARY, CHAMPAIGN, PEORIA, PLACES, ROOT, series, uniform
from shapely import affinity

from ssp_gis import SspError, VerificationError, secure_corridor
from ssp_gis.audit.rebuild import audit
from ssp_gis.io.stored import Stored

LAYERS = [
    "summary", "inserted_sites", "secured_sites", "disks", "cells", "path", "baseline_path",
    "baseline_cells", "guards", "study_area",
]  # fmt: skip
RECORDS = ("USPS", "GEOID", "NAME", "source", "version", "format_version")


@pytest.fixture(scope="module")
def written(peoria, tmp_path_factory):
    path = tmp_path_factory.mktemp("written") / "out.gpkg"
    peoria.to_file(path)
    return path


def moved(layer, step, metres):
    layer.loc[layer.step == step, "geometry"] = layer.geometry[layer.step == step].translate(
        0, metres
    )
    return layer


@pytest.mark.parametrize(
    ("name", "spoil", "message"),
    [
        (
            "inserted_sites",
            lambda layer: moved(layer, 5, 6000),
            "Link 6 (step 5 to step 6) has no door",
        ),
        ("inserted_sites", lambda layer: layer[layer.step != 5], "step 5 has 0 sites"),
        ("secured_sites", lambda layer: moved(layer, 10, 100), "no site where step 10 is"),
        ("summary", lambda table: table.assign(tolerance_m=500.0), "500 m of tolerance claimed"),
        ("inserted_sites", lambda layer: layer.assign(lon=layer.lon + 0.001), "The lon and lat"),
        ("summary", lambda table: table.assign(n_inserted=1), "counts in the summary"),
        (
            "disks",
            lambda layer: layer.assign(center_x=layer.center_x + 99 * (layer.step == 2)),
            "Link 2",
        ),
        ("path", lambda layer: layer.set_geometry(layer.simplify(1e6)), "The shape of path"),
        (
            "study_area",
            lambda layer: layer.set_geometry([affinity.scale(layer.geometry[0], 0.1, 0.1)]),
            "leaves the study area",
        ),
    ],
)
@pytest.mark.sampled
def test_verify_finds_what_was_changed(cli, peoria, name, spoil, message):
    peoria.to_file("out.gpkg")
    pyogrio.write_dataframe(spoil(gpd.read_file("out.gpkg", layer=name)), "out.gpkg", layer=name)
    status, _, err = cli("verify", "out.gpkg", PLACES)
    assert status == 1 and message in err


def test_verify_names_the_link_that_a_new_neighbour_shuts(cli, peoria, illinois):
    peoria.to_file("out.gpkg")
    intruder = peoria.disks.centroid[[6]].to_crs(illinois.crs).to_frame("geometry")
    pd.concat([illinois, intruder]).to_file("more.gpkg")
    status, _, err = cli("verify", "out.gpkg", "more.gpkg")
    assert status == 1 and "Link 7 (step 6 to step 7) has no door" in err
    assert cli("verify", "more.gpkg", "out.gpkg")[0] == cli("verify", PLACES, PLACES)[0] == 2


def edits(layer):
    """Each column changed in its last row, and the shapes moved, grown, lost and reprojected."""
    last = layer.index == layer.index[-1]
    for column, values in layer.items():
        if values.dtype.kind == "b":
            yield column, layer.assign(**{column: values ^ last})
        elif values.dtype.kind in "if":
            step = 5000 if column.startswith("witness") else 1
            yield column, layer.assign(**{column: values.fillna(0) + step * last})
            if column.endswith("_m") and values.iloc[-1] > 0:
                yield column, layer.assign(**{column: values * np.where(last, 0.99, 1)})
        elif column != "geometry" and not column.startswith(RECORDS):
            yield column, layer.assign(**{column: values.where(~last, "box")})
    if "geometry" in layer:
        shapes = layer.geometry
        yield "shape", layer.set_geometry(shapes.where(~last, shapes.translate(2, 1)))
        if shapes.area.any():
            yield "shape", layer.set_geometry(shapes.where(~last, shapes.buffer(2)))
        yield "shape", layer.set_geometry(shapes.where(~last, None))
        yield "row", layer[~last]
        yield "crs", layer.to_crs(4326)
        yield "crs", layer.to_crs(32616)


@pytest.mark.parametrize("name", LAYERS)
@pytest.mark.slow
def test_every_edit_is_found_or_named(written, illinois, tmp_path, name):
    before, passed = audit(Stored(written, None), illinois)["not_checked"], []
    for what, layer in edits(gpd.read_file(written, layer=name)):
        path = shutil.copy(written, tmp_path / "edited.gpkg")
        pyogrio.write_dataframe(layer, path, layer=name)
        try:
            named = audit(Stored(path, None), illinois)["not_checked"]
        except SspError:
            continue
        if not (named != before if name == "guards" else what in " ".join(named)):
            passed.append(what)
    assert passed == []


def test_a_cell_must_hold_its_site(cli, written):
    cells = gpd.read_file(shutil.copy(written, "out.gpkg"), layer="cells")
    swapped = cells.set_geometry(cells.geometry.array[[0, 2, 1, *range(3, 11)]])
    pyogrio.write_dataframe(swapped, "out.gpkg", layer="cells")
    status, _, err = cli("verify", "out.gpkg", PLACES)
    assert status == 1 and "The shape of step 1 in cells" in err


def test_a_baseline_cannot_be_hidden(cli, written):
    shutil.copy(written, "out.gpkg")
    for name in ("baseline_path", "baseline_cells"):
        pyogrio.write_dataframe(gpd.read_file(written, layer=name)[:0], "out.gpkg", layer=name)
    summary = gpd.read_file(written, layer="summary").assign(baseline_hops=None, hops_saved=None)
    pyogrio.write_dataframe(summary, "out.gpkg", layer="summary")
    assert "baseline_hops should be 12" in cli("verify", "out.gpkg", PLACES)[2]


def test_what_cannot_be_recomputed_is_named(cli, illinois):
    options = {"tolerance": 300, "via": [shapely.Point(-89.2, 40.15)]}
    corridor = secure_corridor(illinois, PEORIA, CHAMPAIGN, area=gpd.read_file(BOUNDARY), **options)
    corridor.to_file("out.gpkg", layers=["wavefront"])
    illinois[illinois.NAME != "Cairo city"].to_crs(26916).to_file("fewer.gpkg")
    status, out, _ = cli("verify", "out.gpkg", "fewer.gpkg", "--json")
    named = " ".join(json.loads(out)["not_checked"])
    assert status == 0
    for words in ("wavefront", "study_area", "hops_for_tolerance", "no baseline", "n_sites"):
        assert words in named
    said = cli("verify", "out.gpkg", "fewer.gpkg")[1]
    assert "Not checked: that no corridor is shorter" in said and "_" not in said


@pytest.mark.sampled
@pytest.mark.parametrize("crs", [None, 32616])
@pytest.mark.parametrize("seed", range(4))
def test_sites_within_centimetres_far_from_the_origin(crs, seed):
    sites = series(5e5 + 44e5j + 5e-7 * uniform(300, seed), crs)
    random_cases.verify_stored(secure_corridor(sites, 0, 1), sites)


def test_a_column_of_a_later_format_is_supplied_to_an_older_file_and_then_checked(illinois):
    released = Stored(ROOT / "tests/data/format_1.gpkg", None)
    sites = illinois[illinois.NAME < "E"]
    assert audit(released, sites)["cost"] == 14
    assert sum(released.layers[x].cost.sum() for x in ("inserted_sites", "secured_sites")) == 14
    del released.layers["inserted_sites"]["cost"]
    with pytest.raises(VerificationError, match="lost its column cost"):
        audit(released, sites)


def test_a_column_of_its_own_format_is_not_supplied(tmp_path):
    file = shutil.copy(ROOT / "tests/data/format_2.gpkg", tmp_path / "a.gpkg")
    with contextlib.closing(sqlite3.connect(file)) as database:
        database.execute("ALTER TABLE inserted_sites RENAME cost TO price")
    with pytest.raises(VerificationError, match="lost its column cost"):
        audit(Stored(file, None), gpd.read_file(ROOT / "sample_data/michigan_places.shp"))
