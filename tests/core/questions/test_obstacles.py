"""When there is no way, the message names the rule, the place, and a value that works."""

import re

import geopandas as gpd
import numpy as np
import pytest
import shapely
from helpers import series
from random_rules import priced

from ssp_gis import NoCorridorError, Rules, secure_corridor

SITES = gpd.GeoDataFrame(
    {"name": ["Ash", "Birch", "Cedar", "Elm"]}, geometry=series([0, 4000, 12400, 16000]).array
)


def refusal(sites=SITES, end=3, **options):
    with pytest.raises(NoCorridorError) as caught:
        secure_corridor(sites, 0, end, rules=Rules(**options))
    return str(caught.value)


def metres(text, words):
    value, unit = re.search(rf"{words} ([\d.]+) (k?m)", text).groups()
    return float(value) * (1000 if unit == "km" else 1)


def test_the_range_that_a_gap_needs():
    text = refusal(candidates=series([1000j]), max_range=3000)
    assert re.match(
        r"There is no corridor with a range of 3 km: the gap near (Birch|Cedar) .* needs 4.2 km",
        text,
    )


@pytest.mark.slow
def test_the_range_across_forbidden_land_would_do():
    lake = shapely.box(5000, -1e5, 12000, 1e5)
    needed = metres(refusal(no_build=lake, max_range=3000), "needs")
    assert 3500 <= needed < 3650
    assert secure_corridor(SITES, 0, 3, rules=Rules(no_build=lake, max_range=needed)).hops > 1


def test_the_widest_door_would_do():
    none = SITES.geometry[:0]
    widest = metres(refusal(candidates=none, min_door=6000), "one of")
    corridor = secure_corridor(SITES, 0, 3, rules=Rules(candidates=none, min_door=widest))
    assert corridor.summary["narrowest_door_m"] == pytest.approx(widest, rel=0.02)


def test_a_gap_with_nothing_to_build_or_secure():
    sites = priced(np.arange(9) * 1000 + 0j, [1, 1, 1, np.nan, np.nan, np.nan, 1, 1, 1])
    text = refusal(sites, 8, secure_cost="price", build_within=shapely.box(0, -9, 500, 9))
    assert "in the gap near (4000, " in text and "build_within and secure_cost" in text


def test_that_there_is_none_is_said_only_where_the_graph_alone_decides():
    rules = Rules(candidates=series([1000j]), max_range=3000)
    notched = shapely.box(-5e3, -5e3, 2e4, 5e3) - shapely.box(7e3, 3e3, 9e3, 5e3)
    for options in ({"area": notched}, {"via": [1]}):
        with pytest.raises(NoCorridorError, match=r"^No corridor was found"):
            secure_corridor(SITES, 0, 3, rules=rules, **options)
