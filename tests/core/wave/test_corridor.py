"""A path that would leave the study area gets more guards, for a corridor and a tree alike."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

from ssp_gis import Network, NoCorridorError
from ssp_gis.core.wave import corridor as guarded


@pytest.fixture(params=["corridor", "via", "tree"])
def by_a_ragged_shore(request):
    """An area, and a question whose places stand in bays too small for the first guards."""
    dice, x = np.random.default_rng(32), np.arange(0, 10_001, 250)
    y = dice.integers(0, 250, len(x))
    area = shapely.Polygon([*zip(x, y, strict=True), (1e4, 1e4), (0, 1e4)])
    at = [shapely.Point(x[k], y[k] + 5) for k in dice.choice(len(x) - 2, 5, replace=False) + 1]
    sites = gpd.GeoSeries(shapely.points(dice.uniform(200, 1e4, (4, 2))), crs=32616)
    network = Network(sites, area=gpd.GeoSeries([area], crs=32616))
    return area, {
        "corridor": lambda: network.corridor(at[0], at[1]),
        "via": lambda: network.corridor(at[0], at[1], via=[at[3]]),
        "tree": lambda: network.tree(at[:3]),
    }[request.param]


def test_the_path_is_turned_back_into_the_area(by_a_ragged_shore):
    area, ask = by_a_ragged_shore
    assert ask().path.within(area).all()


def test_a_path_that_still_strays_is_refused(by_a_ragged_shore, monkeypatch):
    monkeypatch.setattr(guarded, "_REPAIRS", 1)
    with pytest.raises(NoCorridorError, match=r"kept inside the study area|No tree was found"):
        by_a_ragged_shore[1]()
