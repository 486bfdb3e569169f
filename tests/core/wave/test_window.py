"""A window against the whole."""

import numpy as np
import pytest
from helpers import (
    both_hops,
    series,
    uniform,
)
from shapely import Point

from ssp_gis import Network, secure_corridor
from ssp_gis.core.wave import window


@pytest.mark.slow
def test_a_window_gives_the_answer_of_the_whole(monkeypatch):
    random = np.random.default_rng(0)
    sites = uniform(9000)
    sites = series(sites[(abs(sites - (5e4 + 5e4j)) > 9e3) & (abs(sites.real - 2e4) > 2e3)])
    for area in ("hull", Point(5e4, 5e4).buffer(6e4).difference(Point(7e4, 7e4).buffer(4e3))):
        whole = Network(sites, area=area)
        inside = sites[sites.within(whole.reach(0, max_hops=0).study_area.geometry[0])]
        whole.reach(inside.index[0])
        for start in random.choice(inside.index, 12):
            end = inside.distance(inside[start]).sort_values().index[random.integers(5, 300)]
            with monkeypatch.context() as patch:
                patch.setattr(window, "_FEW_SITES", 0)
                windowed = secure_corridor(sites, start, end, area=area)
            assert both_hops(windowed) == both_hops(whole.corridor(start, end))
