"""A summary of an earlier format, in today's words."""

import json

import pytest
from helpers import ROOT

from ssp_gis.core.results import words
from ssp_gis.core.results.summary import plan_columns, upgraded


@pytest.fixture
def stored():
    """The summary of format 2 that a QGIS project holds."""
    return json.loads((ROOT / "tests/data/answer_2.json").read_text())["figures"]


def test_it_gains_every_column_and_keeps_every_value(stored):
    today = upgraded(stored)
    assert set(today) == set(plan_columns(stored)) and stored.items() <= today.items()
    assert (today["total_cost"], today["n_new_ends"], today["backup"]) == (24, 0, None)
    assert upgraded(today) == today


def test_a_kept_result_is_put_in_words_once_upgraded(stored):
    stored = upgraded(stored)
    assert (words.n_to_build(stored), words.total_price(stored)) == (1, "24")
    assert words.headline(stored).startswith("18 hops; no route over existing sites")
    caution = dict(words.summary_lines(stored))["Caution"]
    assert caution == "Within the tolerance, a site may still be out of range."
