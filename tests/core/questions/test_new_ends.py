"""An end at which no site stands must be built, and counts in the total cost."""

import pandas as pd
import pytest
from helpers import PLACES, point, series
from random_cases import verify_stored

from ssp_gis import Network, Rules, SspWarning, read_result

ROW = series([0, 1000, 2000 + 5j, 3000, 4000, 2000 + 3000j])
START, END = point(500 + 300j), point(3500 + 300j)
PRICED = series([500 + 300j]).to_frame("geometry").assign(price=70)


@pytest.mark.parametrize(
    ("rules", "end", "figures"),
    [
        ({"build_cost": 100}, END, (2, 3, 203)),
        ({"build_cost": 100}, 4, (1, 3, 103)),
        ({"candidates": PRICED, "build_cost": "price"}, 4, (1, 3, 73)),
        ({"candidates": PRICED, "build_cost": "price"}, END, (2, 3, None)),
    ],
)
def test_the_total_has_its_price_if_that_is_known(rules, end, figures, tmp_path):
    plan = Network(ROW).corridor(START, end, rules=Rules(max_link=1100, **rules))
    assert (plan.n_new_ends, plan.cost, plan.total_cost) == figures
    verify_stored(plan, ROW)
    plan.to_file(tmp_path / "plan.gpkg")
    assert read_result(tmp_path / "plan.gpkg")._steps() == plan._steps()


def test_trees_and_the_tradeoff_own_up_to_them():
    tree = Network(ROW).tree([START, END, 5])
    assert (tree.n_new_ends, tree.total_cost) == (2, tree.cost + 2)
    with pytest.warns(SspWarning, match="No site stands at 2 of the ends"):
        Network(ROW).tradeoff(START, END)


def test_the_summary_and_the_crew_are_told(cli):
    ask = "solve", PLACES, "--from=-89.5,40.6", "--to", "Champaign", "--build-cost", "1000"
    lines = cli(*ask, "-o", "a.gpkg", "--export-sites", "a.csv")[1].splitlines()
    crew = pd.read_csv("a.csv")
    assert lines[1].split(":")[1].strip() == "1 new site, 1 of them at the places to join"
    assert lines[3].split() == ["Total", "cost:", f"{crew.cost.sum():,.0f}"]
    assert list(crew.to_build) == [True, *[False] * (len(crew) - 1)] and crew.cost[0] == 1000
