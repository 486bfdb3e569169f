"""The sites for a field crew, read back by GDAL."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from helpers import CHAMPAIGN, FOUR_SITES, PEORIA, PLACES, chain_of, points_of, series

from ssp_gis import Network, Rules, SspError, secure_corridor


@pytest.mark.parametrize("suffix", ["geojson", "kml", "gpx", "csv"])
def test_each_format_holds_every_step_in_wgs_84(peoria, tmp_path, suffix):
    peoria.export_sites(path := tmp_path / f"crew.{suffix}")
    found = gpd.read_file(path, layer=0)
    points = (
        points_of(found)
        if suffix != "csv"
        else found.lon.astype(float) + 1j * found.lat.astype(float)
    )
    assert (
        abs(points - points_of(series(chain_of(peoria)[0], peoria.planar_crs).to_crs(4326))).max()
        < 1e-7
    )
    assert found.rename(columns=str.lower)["name"].iloc[-1].endswith("Champaign city")
    with pytest.raises(SspError, match="already exists"):
        peoria.export_sites(path)


@pytest.mark.sampled
@pytest.mark.parametrize(("suffix", "layer"), [("kml", "Path"), ("gpx", "tracks")])
def test_a_device_gets_the_path_and_plain_names(illinois, peoria, tmp_path, suffix, layer):
    network = Network(illinois)
    backup = network.corridor(PEORIA, CHAMPAIGN, rules=Rules(backup=True, build_cost=3))
    for result, lines in (
        (network.tree([PEORIA, CHAMPAIGN, "Macomb"]), None),
        (backup, 2),
        (peoria, 1),
    ):
        result.export_sites(path := tmp_path / f"crew.{suffix}", overwrite=True)
        drawn = gpd.read_file(path, layer=layer).to_crs(result.crs)
        assert drawn.union_all().hausdorff_distance(result.path.union_all()) < 0.01
        assert lines in (None, len(drawn))
    names = gpd.read_file(path, layer=0).rename(columns=str.lower)["name"]
    assert list(names[:3]) == ["0 Start: Peoria city", "1 New site", "2 Secure: Washington city"]


def test_the_figures_of_each_step(cli, peoria):
    words = "solve", PLACES, "--from", "Peoria", "--to", "Champaign", "-o", "a.gpkg"
    assert (
        cli(*words, "--export-sites", "a.xls")[0] == 2
        and cli(*words, "--export-sites", "a.csv")[0] == 0
    )
    steps = pd.read_csv("a.csv")
    assert (
        steps.step.tolist() == list(range(11)) and steps.cost.sum() == 9 and steps.id[0] == 1759000
    )
    assert steps.door_m[1:].tolist() == pytest.approx(peoria.disks.door_m.tolist(), abs=1e-3)
    assert steps.distance_m[1:].tolist() == pytest.approx(abs(np.diff(chain_of(peoria)[0])), 1e-3)
    assert steps.tolerance_m.notna().tolist() == (steps.role == "inserted").tolist()


def test_names_stay_text_and_candidates_keep_theirs(tmp_path):
    sites = gpd.GeoDataFrame({"name": ["=1+1", "<b>&\x0b東"]}, geometry=series([5e5, 501e3], 32616))
    spots = gpd.GeoDataFrame({"name": ["Mast"]}, geometry=series([500.5e3], 32616))
    corridor = secure_corridor(sites, 0, 1, rules=Rules(candidates=spots, max_range=300))
    for name in ("a.csv", "a.kml", "a.gpx"):
        corridor.export_sites(tmp_path / name)
    assert pd.read_csv(tmp_path / "a.csv").name[:2].tolist() == ["'=1+1", "Mast"]
    assert (
        gpd.read_file(tmp_path / "a.kml", layer=0).Name[2]
        == gpd.read_file(tmp_path / "a.gpx", layer=0).name[2]
        == "2 End: <b>& 東"
    )


def test_sites_with_no_crs_are_refused(tmp_path):
    with pytest.raises(SspError, match="no place in WGS 84"):
        secure_corridor(FOUR_SITES.set_crs(None, allow_override=True), 0, 1).export_sites(
            tmp_path / "a.kml"
        )
