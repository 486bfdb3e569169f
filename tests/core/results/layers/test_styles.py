from xml.etree import ElementTree

import geopandas as gpd
import pytest
from helpers import PEORIA

import ssp_gis
from ssp_gis.core.results.layers.styles import hop_classes


@pytest.mark.parametrize("most", [1, 2, 12, 13, 24, 25, 61, 120, 121, 5001])
def test_each_count_of_hops_is_in_one_of_a_few_classes(most):
    classes = hop_classes(most)
    assert [k for low, high in classes for k in range(low, high + 1)] == list(range(1, most + 1))
    assert min(most, 5) <= len(classes) <= 12


@pytest.mark.parametrize(
    ("limit", "legend"), [(0, ["1 hop"]), (1, ["1 hop"]), (3, ["1 hop", "2 hops", "3 hops"])]
)
def test_the_legend_of_a_small_reach_map(illinois, tmp_path, limit, legend):
    ssp_gis.Network(illinois).reach(PEORIA, max_hops=limit).to_file(tmp_path / "reach.gpkg")
    styles = gpd.read_file(tmp_path / "reach.gpkg", layer="layer_styles")
    parsed = dict(zip(styles.f_table_name, map(ElementTree.fromstring, styles.styleQML)))
    assert [part.get("label") for part in parsed["reach"].iter("range")] == legend
