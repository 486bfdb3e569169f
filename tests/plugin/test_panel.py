"""The panel, in the real window."""

import re

from helpers import PLACES
from qgis_cases import is_emptied


def test_two_clicks_put_a_styled_corridor_on_the_map(window, peoria):
    assert all(window["install"].values())
    seen = window["two_clicks"]
    [(title, layers)] = seen["groups"]
    assert title == "Secure corridor" and seen["at_rest"] and not seen["messages"]
    assert (layers["Cells"], layers["Disks"], layers["Sites to build"]) == (
        11,
        10,
        peoria.n_inserted,
    )
    assert layers["Path"] == layers["Baseline path"] == 1
    assert seen["labelled"] and seen["colour"] == "#d55e00"
    assert all(
        text in seen["summary"]
        for text in ("10 hops", "12 over existing sites (2 fewer", "Tolerance: 46")
    )
    assert (seen["steps"][0], seen["steps"][-1].splitlines()[0]) == (
        "0  Start: Peoria city (1759000)",
        "10  End: Champaign city (1712385)",
    )
    assert all(window["zoom_to_step"].values())


def test_the_panel_solves_again_in_place(window, cli):
    zones = window["tolerance_and_zones"]
    assert "11 hops" in zones["summary"] and zones["groups"][0][1]["Build zones"] == 10
    with_via, without = window["via"]
    assert (
        with_via["markers"],
        len(with_via["steps"]),
        without["markers"],
        len(without["steps"]),
    ) == (3, 14, 2, 11)
    dragged = window["drag_with_saved_output"]
    assert len(dragged["groups"]) == 1 and not dragged["messages"]
    assert re.match(
        r"7  End \(to build\): 40\.5[56]\d\d°N 88\.(79|80)\d\d°W\n", dragged["steps"][-1]
    )
    assert "7 hops" in cli("verify", window["work"] / "saved.gpkg", PLACES)[1]
    assert [title for title, _ in window["reach"]["groups"]] == ["Secure corridor", "Reach map"]
    assert window["selection_and_edits"] == [2, 5, 4]


def test_the_panel_gives_one_plain_message(window):
    outside, inside = window["polygon_area_and_outside"]
    assert inside["groups"][0][1]["Cells"] and is_emptied(outside)
    for (message,), words in (
        (window["no_layer"]["messages"], "no sites layer"),
        (window["locked_output"]["messages"], "is open in QGIS or another program"),
        (outside["messages"], "outside the study area"),
        (window["bad_layers"][0], "has no CRS"),
        (window["bad_layers"][1], "At least two sites"),
        (window["unload_while_busy"]["without_scipy"], "needs scipy"),
    ):
        assert words in message


def test_a_large_layer_solves_in_the_background_and_can_be_cancelled(window):
    seen = window["large_layer_and_cancel"]
    assert seen["busy"] and is_emptied(seen["cancelled"]) and not seen["cancelled"]["messages"]
    assert seen["solved"]["groups"][0][1]["Cells"] and len(seen["progress"]) > 3


def test_toolbox_and_batch(window):
    assert window["toolbox"]["hops"] == 10 and window["batch"] == [10, 11]
    assert window["toolbox"]["colour"] == window["two_clicks"]["colour"]
    assert list(window["toolbox"]["groups"][0][1]) == list(window["two_clicks"]["groups"][0][1])


def test_unloading_leaves_nothing_but_the_settings(window):
    assert not any(window["unload_while_busy"]["left"].values())
    assert window["unload_while_busy"]["remembered"] == 25
