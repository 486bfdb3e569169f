"""What callers may pass."""

import pandas as pd
import pytest
import shapely
from helpers import FOUR_SITES, grid, series

import ssp_gis
from ssp_gis import SspError, SspWarning, secure_corridor


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((FOUR_SITES, 17, 0), "not a label"),
        ((FOUR_SITES, [0, 1], 0), "not a label"),
        ((FOUR_SITES, {"kind": "a"}, 3), r"matches several sites.*\{'code': 1\}"),
        ((FOUR_SITES, {"kind": "z"}, 3), "No site has kind = 'z'"),
        ((FOUR_SITES, {}, 3), "empty mapping"),
        ((FOUR_SITES, shapely.box(0, 0, 1, 1), 3), "must be a point"),
        ((FOUR_SITES.set_axis([0, 0, 1, 2]), 0, 2), "matches several"),
        ((FOUR_SITES[:1], 0, 0), "At least two"),
        ((FOUR_SITES[:0], 0, 0), "At least two"),
        ((series([1j, 1j]), 0, 1), "At least two"),
        ((pd.DataFrame(FOUR_SITES), 0, 1), "GeoDataFrame"),
    ],
)
def test_bad_arguments(arguments, words):
    with pytest.raises(SspError, match=words):
        secure_corridor(*arguments)


@pytest.mark.parametrize("area", ["circle", 5, shapely.Point(0, 0), shapely.Polygon()])
def test_bad_areas(area):
    with pytest.raises(SspError, match="area"):
        secure_corridor(FOUR_SITES, 0, 1, area=area)


def test_rows_with_no_location_are_skipped_aloud():
    sites = series(grid(10), 32616)
    sites[0], sites[1] = None, shapely.Point()
    with pytest.warns(SspWarning, match=r"Skipped 2 rows .*rows 0, 1") as notes:
        corridor = secure_corridor(sites, 33, 66)
    assert (corridor.hops, corridor.summary["rows_skipped"], notes[0].filename) == (4, 2, __file__)
    assert corridor.secured_sites.site_id.iloc[[0, -1]].tolist() == [33, 66]
    with pytest.raises(SspError, match="no usable location"):
        secure_corridor(sites, 0, 66)


def test_an_end_may_be_one_row_of_any_layer(illinois):
    start, end = (illinois[name == illinois.NAME] for name in ("Peoria city", "Champaign city"))
    for ends in ((start, end.geometry), (start.iloc[0], end.to_crs(3435))):
        corridor = secure_corridor(illinois, *ends)
        assert corridor.hops == 10
        assert corridor.secured_sites.site_id.iloc[[0, -1]].tolist() == [*start.index, *end.index]
    twins = pd.concat([FOUR_SITES, FOUR_SITES], ignore_index=True)
    assert secure_corridor(twins, twins[4:5], 1).secured_sites.site_id.tolist() == [4, 1]
    for rows in (illinois[:2], illinois[:0]):
        with pytest.raises(SspError, match=f"one location, but {len(rows)} were given"):
            secure_corridor(illinois, rows, end)


def test_progress_may_be_a_flag(capsys):
    network = ssp_gis.Network(FOUR_SITES)
    for ask in (
        lambda flag: network.corridor(0, 3, progress=flag),
        lambda flag: network.reach(0, progress=flag),
        lambda flag: network.matrix([0], [3], progress=flag),
    ):
        for flag in (True, False):
            ask(flag)
            assert ("100%" in capsys.readouterr().err) == flag
        with pytest.raises(SspError, match="progress must be"):
            ask("yes")
