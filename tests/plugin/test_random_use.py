"""An analyst's random actions in the real window, against the library."""

import contextlib
import os
import re

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hills import rolling, write_raster
from panel_cases import cost_in, points_in, with_refusals
from qgis_cases import titles

import ssp_gis


def random_layers(work, seed):
    draw = np.random.default_rng(seed).uniform

    def save(name, shapes, crs):
        number = np.arange(len(shapes))
        columns = {"name": [f"site {k}" for k in number], "kind": number % 4}
        columns["price"] = draw(0.5, 2, len(shapes)).round(1)
        frame = gpd.GeoDataFrame(columns, geometry=shapes, crs=4269)
        frame.to_crs(crs).to_file(work / f"{name}.gpkg")

    def points(count):
        return gpd.points_from_xy(draw(-90, -88, count), draw(39.5, 41, count))

    for name, crs in (("degrees", 4269), ("mercator", 3857), ("utm", 26916), ("spots", 3857)):
        save(name, points(90), crs)
    boxes = [shapely.box(-90.1 + k / 9, 39.4 + k / 20, -88.2 + k / 9, 41.1) for k in range(4)]
    save("areas", boxes, 4269)
    save("land", [point.buffer(0.45, 2) for point in points(6)], 4269)
    for name, relief in (("plain", 0.0), ("hills", 12.0)):
        heights = rolling(np.random.default_rng(seed), 500, relief)
        write_raster(work / f"{name}.tif", heights, -91, 42, 0.008, crs=4326, unit="m")
    save("lakes", [point.buffer(0.1, 2) for point in points(6)], 26916)


def frame(crs, shapes, prices):
    return gpd.GeoDataFrame(
        {"price": np.array(prices, float)}, geometry=shapely.from_wkb(shapes), crs=crs
    )


def library_answers(note):
    """The library's corridor or tree for the analyst's choices, and its reach map, or Nones."""
    if not (note["sites"] and note["sites"][1] and note["area"] and note["pins"]):
        return None, None
    sites, area, corridor, reach = frame(*note["sites"]), note["area"], None, None
    pins = points_in(sites.crs, note["pins"])
    area = area if isinstance(area, str) else frame(*area)
    with contextlib.suppress(ssp_gis.SspError):
        if note["reach"] is not None:
            reach = ssp_gis.Network(sites, area=area).reach(pins[0], max_hops=note["max_hops"])
        if note["complete"] and None not in note["rules"].values():
            given = {k: frame(*v) if isinstance(v, list) else v for k, v in note["rules"].items()}
            sites, rules = with_refusals(sites, given, note["refusals"])
            network = ssp_gis.Network(sites, area=area)
            options = {"tolerance": note["tolerance"], "rules": rules}
            if note["joining"]:
                corridor = network.tree(pins, **options)
            else:
                corridor = network.corridor(pins[0], pins[-1], via=pins[1:-1], **options)
    return corridor, reach


def check_costs(summary, corridor, where):
    cost, bound, baseline = cost_in(summary)
    assert baseline == pytest.approx(corridor.baseline_cost), where
    assert bound <= corridor.cost + 0.01 and corridor.cost_lower_bound <= cost + 0.01, where
    if corridor.optimal and bound == cost:
        assert cost == pytest.approx(corridor.cost), where


@pytest.mark.parametrize("seed", os.environ.get("SSP_SEEDS", "0").split())
def test_random_use_shows_only_the_librarys_answers(in_window, tmp_path, seed):
    random_layers(tmp_path, int(seed))
    actions = os.environ.get("SSP_ACTIONS", "220")
    notes = in_window(tmp_path, "random_use.py", SSP_SEED=seed, SSP_ACTIONS=actions)["use"]
    for k, note in enumerate(notes):
        where = f"note {k} in {tmp_path / 'seen.json'}, after {note['after']}: {note['messages']}"
        corridor, reach = library_answers(note)
        assert note["project_crs"] and not note["broken"] and not note["unlisted"], where
        assert not re.search("Unexpected|is open in|no definition", str(note["messages"])), where
        kinds = [title.split(" (")[0] for title in titles(note)]
        assert len(kinds) == len(set(kinds)), where
        assert sum(kind.startswith("Kept") for kind in kinds) == note["kept"], where
        if note["reach"] is not None and note["pins"]:
            assert sorted(note["reach"]) == sorted(reach.sites.hops.dropna()), where
        if note["summary"]:
            assert corridor is not None and note["filed"], where
            if note["joining"]:
                assert f">{corridor.summary['n_terminals']} place" in note["summary"], where
                assert len(note["steps"]) == note["cells"], where
                check_costs(note["summary"], corridor, where)
                if not corridor.summary["rules"]:
                    assert cost_in(note["summary"])[0] == corridor.cost, where
                continue
            hops = int(re.search(r"(\d+) hops?, verified", note["summary"])[1])
            again = sum("Passed again" in step for step in note["steps"])
            assert len(note["steps"]) == note["cells"] + again == hops + 1, where
            assert ("Cost" in note["summary"]) == bool(corridor.summary["rules"] or again), where
            if corridor.summary["rules"]:
                check_costs(note["summary"], corridor, where)
                continue
            assert hops == corridor.hops, where
            if baseline := re.search(
                r"against (\d+) over existing sites \(\d+ fewer", note["summary"]
            ):
                assert int(baseline[1]) == corridor.baseline_hops, where
            else:
                assert (corridor.baseline_hops or 0) <= corridor.hops, where
        else:
            assert corridor is None or note["cancelled"], where
            assert note["cells"] is None or not note["pins"], where
    assert sum(bool(note["summary"]) for note in notes) > len(notes) / 5
    assert {note["joining"] for note in notes if "Cost" in note["summary"]} == {True, False}
