"""The layers in Python are in the sites' CRS."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from helpers import CHAMPAIGN, PEORIA, InPlane, series, uniform
from matplotlib.figure import Figure

from ssp_gis import Network, read_result, secure_corridor

ACROSS = uniform(200) / 1e4 + 175 + 50j


def wrapped(lonlat):
    return lonlat - 360 * (lonlat.real > 180)


@pytest.mark.parametrize("crs", [4269, 5070, 32616])
def test_layers_join_with_the_sites_and_save_in_place(illinois, crs, tmp_path):
    sites = illinois.to_crs(crs)
    plan = secure_corridor(sites, PEORIA, CHAMPAIGN)
    assert plan.crs == plan.cells.crs == crs and plan.planar_crs.is_projected
    used = set(plan.secured_sites.site_id)
    for layer in (plan.cells, plan.secured_sites, plan.path):
        assert set(sites.sjoin(layer[["geometry"]]).index) == used
    plan.to_file(tmp_path / "plan.gpkg")
    assert gpd.read_file(tmp_path / "plan.gpkg", layer="cells").crs == plan.planar_crs
    again = read_result(tmp_path / "plan.gpkg")
    assert again.crs == crs and again.cells.geom_equals_exact(plan.cells, 1e-6).all()


@pytest.mark.sampled
@pytest.mark.parametrize(
    "sites",
    [
        series(wrapped(ACROSS), 4326),
        series(ACROSS, 4326),
        series(ACROSS, 4326).to_crs(3857),
        series(ACROSS, 4326).to_crs(8857),
        series(uniform(200).real * 0.0036 - 180 + 1j * (81 + uniform(200).imag / 12e3), 4326),
    ],
    ids=["degrees", "to 360", "mercator", "equal earth", "pole"],
)
def test_shapes_across_the_antimeridian_hold_the_same_ground(sites):
    network = Network(sites)
    ends = int(ACROSS.real.argmin()), int(ACROSS.real.argmax())
    plan, reach = network.corridor(*ends), network.reach(ends[0])
    for result, name in (
        (plan, "cells"),
        (plan, "study_area"),
        (plan, "diagram"),
        (reach, "reach"),
    ):
        layer, planar = getattr(result, name), getattr(InPlane(result), name)
        assert layer.is_valid.all()
        np.testing.assert_allclose(layer.to_crs(planar.crs).area, planar.area, 0.005)
    assert sites.within(plan.study_area.geometry[0]).all()
    assert plan.cells.sindex.query(sites, "within").shape[1] == plan.n_secured + 2
    assert plan.path.to_crs(plan.planar_crs).length[0] == pytest.approx(
        InPlane(plan).path.length[0], 1e-3
    )


def test_a_plot_overlays_the_sites(illinois, peoria):
    ax = illinois.plot(ax=Figure().add_subplot())
    peoria.plot(ax=ax)
    view = shapely.box(ax.get_xlim()[0], ax.get_ylim()[0], ax.get_xlim()[1], ax.get_ylim()[1])
    assert peoria.secured_sites.within(view).all() and view.area < 4
    ends = next(line for line in ax.lines if line.get_label() == "Start and end").get_xydata()
    assert (
        ends.tolist()
        == shapely.get_coordinates(peoria.secured_sites.geometry.iloc[[0, -1]]).tolist()
    )
