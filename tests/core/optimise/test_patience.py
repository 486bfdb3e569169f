"""When a search stops."""

import pytest

from ssp_gis.core.optimise.patience import Patience


def work_at_the_stop(figure_at, patience):
    return next((w for w in range(1000) if patience.has_run_out(w, figure_at(w))), None)


@pytest.mark.parametrize(("last_gain", "stop"), [(0, 11), (12, 23), (100, 151)])
def test_it_waits_longer_for_a_search_that_gained_for_longer(last_gain, stop):
    assert work_at_the_stop(lambda work: 200 - min(work, last_gain), Patience(10)) == stop


def test_small_gains_count_once_they_add_up():
    assert work_at_the_stop(lambda work: 0.99**work, Patience(10, 0.05)) is None
    assert work_at_the_stop(lambda work: 0.999**work, Patience(10, 0.05)) == 11
