"""Maps."""

import os
import warnings
from xml.etree import ElementTree

import matplotlib
import pytest
from helpers import FOUR_SITES
from matplotlib.figure import Figure

from ssp_gis import SspWarning, secure_corridor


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
    drawn = name in ax.get_title("left")
    assert drawn != any("No installed font" in str(note.message) for note in notes)
    if os.environ.get("REQUIRE_QGIS"):  # The full check installs a font for Japanese.
        assert drawn == (name == "東京")


@pytest.mark.parametrize(
    "ends", [("Peoria", "Champaign"), ("Quincy", "Danville"), ("Chicago", "Joliet")]
)
def test_labels_do_not_cover_each_other(illinois, ends):
    corridor = secure_corridor(illinois, *({"NAME": f"{name} city"} for name in ends))
    ax = corridor.plot(Figure(figsize=(9, 7.5), layout="constrained").add_subplot())
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) == corridor.hops + 1
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)
