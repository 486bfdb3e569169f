"""Maps."""

import os
import warnings
from xml.etree import ElementTree

import geopandas as gpd
import matplotlib
import numpy as np
import pytest
import shapely
from helpers import FOUR_SITES, point, points_of, series, uniform
from matplotlib.figure import Figure

from ssp_gis import Rules, SspWarning, secure_corridor, secure_tree


def test_the_map_has_its_legend_and_scale_bar(peoria):
    ax = peoria.plot(Figure().add_subplot())
    legend = " ".join(text.get_text() for text in ax.get_legend().get_texts())
    assert all(
        words in legend
        for words in ("New site", "to secure", "Existing sites only: 12 hops", "10 hops")
    )
    assert ax.artists[0].txt_label.get_text() == "20 km"
    assert "0 hops" in secure_corridor(FOUR_SITES, 0, 0).plot(Figure().add_subplot()).get_title(
        "left"
    )


def test_names_stay_text_on_a_map(tmp_path):
    named = FOUR_SITES.assign(name=["a\x00\x0b<b> & $x_1$\ufffe", "", "", "end"])
    ax = secure_corridor(named, 0, 3).plot(Figure().add_subplot())
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(tmp_path / "map.svg")
    assert "a <b> & $x_1$" in "".join(ElementTree.parse(tmp_path / "map.svg").getroot().itertext())


@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize("name", ["東京", "\U0010fff0"])
def test_no_name_is_drawn_as_boxes(tmp_path, name):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always", SspWarning)
        ax = secure_corridor(FOUR_SITES.assign(name=name), 0, 3).plot(Figure().add_subplot())
        ax.figure.savefig(tmp_path / "map.png")
    shown = name in ax.get_title("left")
    assert shown != any("No installed font" in str(note.message) for note in notes)
    if os.environ.get("REQUIRE_QGIS"):  # The full check installs a font for Japanese.
        assert shown == (name == "東京")


def drawn(result):
    ax = result.plot(Figure(figsize=(9, 7.5), layout="constrained").add_subplot())
    ax.figure.draw_without_rendering()
    return ax


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def check_labels(result):
    """Returns the texts of the labels, and of the list of names under the map."""
    ax = drawn(result)
    points = np.append(points_of(result.secured_sites), points_of(result.inserted_sites))
    sites = shapely.points(ax.transData.transform(np.column_stack([points.real, points.imag])))
    boxes = [shapely.box(*text.get_window_extent().extents) for text in ax.texts]
    for text, box in zip(ax.texts, boxes):
        gaps = shapely.distance(box, sites)
        assert gaps.argmin() == abs(points - complex(*text.xy)).argmin(), text.get_text()
        assert gaps.min() > 4 and shapely.intersects(box, boxes).sum() == 1
    assert ax.artists[0].get_window_extent().y1 <= ax.bbox.y0 + 0.01  # The scale bar.
    return [text.get_text() for text in ax.texts], ax.get_legend().get_title().get_text()


@pytest.mark.parametrize(
    "ends", [("Peoria", "Champaign"), ("Quincy", "Danville"), ("Chicago", "Joliet")]
)
def test_no_label_covers_a_site_or_stands_nearer_to_another(illinois, ends):
    corridor = secure_corridor(illinois, *ends)
    assert len(check_labels(corridor)[0]) == corridor.hops + 1


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_every_terminal_of_a_crowded_tree_is_named_on_the_map_or_under_it(illinois, seed):
    towns = illinois.sample(18, random_state=seed)
    tree = secure_tree(illinois, towns, rules=Rules(candidates=towns[:0]))
    labels, listed = check_labels(tree)
    assert all(name in labels or name in listed for name in towns.NAME)
    assert len(labels) >= 17
    ax = drawn(tree)
    places = ax.transData.transform(towns.get_coordinates()).view(complex)[:, 0]
    for text in ax.texts:
        middle = text.get_window_extent().get_points().mean(axis=0)
        if text.get_text() in set(towns.NAME):
            assert towns.NAME.iloc[abs(places - complex(*middle)).argmin()] == text.get_text()


def test_only_the_ground_in_range_is_shaded(tmp_path):
    sites = series([0, 20_000, 10_000 + 90_000j, 10_000 - 90_000j])
    corridor = secure_corridor(sites, 0, 1, rules=Rules(max_range=12_000))
    assert corridor.cells.total_bounds[3] > 40_000 > 12_000 >= corridor.served.total_bounds[3]
    right = corridor.cells.intersection(corridor.secured_sites.buffer(12_000, 256))
    assert list(corridor.served.area) == pytest.approx(list(right.area), 0.002)
    filled = [x for x in drawn(corridor).collections if x.get_facecolor()[:, 3].any()]
    assert max(abs(path.vertices[:, 1]).max() for x in filled for path in x.get_paths()) <= 12_000
    corridor.to_file(tmp_path / "a.gpkg")
    styles = gpd.read_file(tmp_path / "a.gpkg", layer="layer_styles").set_index("f_table_name")
    assert 'value="solid"' in styles.styleQML["served"] and 'value="no"' in styles.styleQML["cells"]


def test_a_hole_in_the_area_has_a_legend_entry(peoria):
    area = shapely.box(0, 0, 1e5, 1e5) - shapely.box(4e4, 4e4, 6e4, 6e4)
    corridor = secure_corridor(
        series(uniform(200)), point(2e4 + 5e4j), point(8e4 + 5e4j), area=area
    )
    assert "Not in the study area" in set(legend_of(drawn(corridor))) - set(
        legend_of(drawn(peoria))
    )


def test_two_routes_and_what_stands_are_told_apart(illinois, peoria):
    plan = secure_corridor(
        illinois, "Peoria", "Decatur", rules=Rules(backup=True, built=peoria, build_cost=9)
    )
    lines = {line.get_label().partition(":")[0]: line.get_color() for line in drawn(plan).lines}
    assert len({lines[x] for x in ("Route 1", "Route 2, the backup", "Link built already")}) == 3
    assert f"Site built already ({plan.summary['n_standing']} used)" in lines
