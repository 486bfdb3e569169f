"""An analyst's random actions in the real window, against the library."""

import contextlib
import os
import re

import geopandas as gpd
import numpy as np
import pytest
import shapely
from qgis_cases import titles

import ssp_gis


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
