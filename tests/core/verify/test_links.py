"""Doors and room, on cases that can be worked by hand."""

import numpy as np
import pytest

from ssp_gis import VerificationError
from ssp_gis.core.earth.area import Area
from ssp_gis.core.verify.doors import Shut, Strayed
from ssp_gis.core.verify.links import verify
from ssp_gis.core.verify.tolerance import room_in

SQUARE = 50 * np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j, -1 - 1j])
SAFETY = 0.999


def link(others, new=(False, False), *, holes=(), ends=(-3, 3), hint=np.nan, widest=None):
    """Verify one link, by default from (-3, 0) to (3, 0)."""
    chain, new = np.array(ends, complex), np.array(new)
    others = np.concatenate([others, chain[~new], SQUARE[:4]])
    area, widest = Area([[SQUARE, *holes]]), widest and np.array([float(widest)])
    return verify(others, chain, new, np.array([hint], complex), area, widest=widest)


def test_a_door_runs_between_two_circumcentres():
    """The circle through both ends and (0, 9) has its centre at (0, 4); with (0, -3), at (0, 0)."""
    links = link([9j, -3j])
    assert (links.door[0], links.middle[0]) == pytest.approx((4, 2j))
    assert links.gate[0].real == 0 and 0 < links.gate[0].imag < 4


def test_the_nearest_points_need_not_be_those_that_end_a_door():
    behind = np.concatenate([side * (3.5 + 0.01 * np.arange(12)) for side in (-1, 1)])
    assert link([*behind, 9j, -3j]).door[0] == pytest.approx(4)


@pytest.mark.parametrize("others", [[2j, -2j], [3j, -3j], [0.5]], ids=["shut", "corner", "between"])
def test_cells_that_share_no_edge_are_not_linked(others):
    with pytest.raises(Shut, match="has no door"):
        link(others)


def test_a_site_is_not_linked_to_itself():
    with pytest.raises(VerificationError, match="joins a site to itself"):
        link([9j], ends=(1, 1))


def test_a_new_site_of_the_chain_can_shut_another_link():
    chain, new = np.array([-3, 3, 1j]), np.array([False, False, True])
    others = np.append(SQUARE[:4], [-3, 3, -1j])
    with pytest.raises(Shut, match="Link 1"):
        verify(others, chain, new, np.full(2, np.nan, complex), Area([[SQUARE]]))


def hole(west, south, east, north):
    corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    return np.array([complex(*corner) for corner in corners])


def test_only_the_part_of_a_door_within_the_area_counts():
    assert link([9j, -3j], holes=[hole(-0.1, 3, 0.1, 6)]).door[0] == pytest.approx(3)


@pytest.mark.parametrize("x", [-1.5, 0, 1.5])
def test_a_wall_across_the_way_is_noticed(x):
    with pytest.raises(Strayed):
        link([9j, -3j], holes=[hole(x - 0.1, -20, x + 0.1, 20)])


def test_two_new_sites_have_room_up_to_the_rim_of_an_empty_disk():
    """Moved 2 outwards, they lie on one circle with (0, 5) and (0, -5), and the door is a point."""
    assert link([5j, -5j], (True, True)).room[0] == pytest.approx(2 * SAFETY)


def test_a_hint_is_checked_and_not_believed():
    """About (4, 0), the site at (3, 0) has room, but an empty disk cannot hold the other."""
    assert link([5j, -5j], (False, True), hint=4).room[0] == pytest.approx(2 * SAFETY)
    centres, chain, new = np.array([[4 + 0j]]), np.array([-3, 3 + 0j]), np.array([False, True])
    unlimited = np.array([np.inf])
    assert room_in(np.array([5j, -5j]), chain, ([0], [1]), new, centres, 0.0, unlimited) == 0


@pytest.mark.parametrize(("new", "room"), [(True, 1), (False, 2)])
def test_other_new_sites_come_to_meet_a_link(new, room):
    """Those at (0, 5) and (0, -5) reach the link's circle after 2, or meet it after 1."""
    chain, pairs = np.array([-3, 3, 5j, -5j]), ([0, 1, 1], [1, 2, 3])
    movable, centres = np.array([new, new, True, True]), np.zeros((3, 1), complex)
    found = room_in(SQUARE[:4], chain, pairs, movable, centres, 0.0, np.full(3, np.inf))
    assert found[0, 0] == pytest.approx(room)


@pytest.mark.parametrize(
    ("new", "room"), [((True, True), 1), ((False, True), 2), ((True, False), 2)]
)
def test_a_range_leaves_what_the_link_lacks_of_twice_its_length(new, room):
    """At a range of 4, two sites may be 8 apart, and these are 6."""
    assert link([], new).room[0] > 20
    assert link([], new, widest=4).room[0] == pytest.approx(room * SAFETY, rel=1e-3)


def test_a_site_beside_a_link_pushes_its_disk_out_of_range():
    """To keep (0, -1) out, a disk of radius 6 is centred at (0, 5), √34 from the ends."""
    found = link([-1j], (True, True), widest=6).room[0]
    assert found == pytest.approx((6 - 34**0.5) * SAFETY, rel=0.01)
    assert link([-1j], (True, True), widest=4.9).room[0] == 0
