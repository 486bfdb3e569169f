"""A plan says so when it leans on the edge of the data."""

import geopandas as gpd
from helpers import BOUNDARY

from ssp_gis import secure_corridor


def test_building_beyond_the_sites_gets_a_note(illinois, peoria):
    notes = secure_corridor(illinois, "Chicago", "Cairo").summary["warnings"]
    assert "of the 29 new sites stand in the empty margin" in notes and "study area" in notes
    assert "margin" not in (peoria.summary["warnings"] or "")


def test_a_boundary_that_cuts_the_baseline_is_named(illinois):
    plan = secure_corridor(illinois, "Chicago", "Cairo", area=gpd.read_file(BOUNDARY))
    assert plan.baseline_hops is None and "boundary cuts every route" in repr(plan)
    assert "Widen the area" in plan.summary["warnings"] and "margin" not in plan.summary["warnings"]
