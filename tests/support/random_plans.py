"""Seeded budgets, backups and extensions, most of them against every subset of the sites.

For more than the tests run: python tests/support/random_plans.py FIRST_SEED COUNT
"""

import dataclasses
import functools
import tempfile

import numpy as np
import pandas as pd
from helpers import nulls_as_none, points_of, series, validate, validate_backup
from random_cases import case as awkward_case
from random_cases import run, scatter, verify_stored
from random_radios import N_SITES, Case, found
from slow_plans import joined, survives

from ssp_gis import Network, Rules


def check_budgets(case, ends):
    def at_most(budget):
        return case.slow.cheapest(ends, joined, lambda k: sum(x >= N_SITES for x in k) <= budget)

    curve = found(lambda: case.network.tradeoff(*ends, rules=case.rules))
    if curve is None:
        assert at_most(99) is None
        return False
    right = [at_most(budget) for budget in range(len(curve))]
    assert [None if pd.isna(cost) else cost for cost in curve.cost] == right
    assert curve.optimal.dropna().all() and right.index(at_most(99)) == len(curve) - 1
    budget = int(case.random.integers(len(curve)))
    rules = dataclasses.replace(case.rules, max_new=budget)
    plan = found(lambda: case.network.corridor(*ends, rules=rules))
    assert (plan and plan.cost) == right[budget]
    if plan is not None:
        assert plan.n_inserted <= budget and plan.optimal
        validate(plan, case.standing(plan))
        verify_stored(plan, case.sites)
    return True


def check_backup(case, ends):
    rules = dataclasses.replace(case.rules, backup=True, separation=0)
    plan = found(lambda: case.network.corridor(*ends, rules=rules))
    right = case.slow.cheapest(ends, survives)
    assert (plan and plan.cost) == right
    if plan is not None:
        assert plan.optimal
        existing = case.slow.cheapest(ends, survives, lambda k: max(k, default=0) < N_SITES)
        assert plan.baseline_cost == existing
        validate_backup(plan, case.standing(plan))
        verify_stored(plan, case.sites)
        apart = case.network.corridor(*ends, rules=dataclasses.replace(rules, separation=None))
        assert apart.cost_lower_bound == right <= apart.cost
        validate_backup(apart, case.standing(apart))
        verify_stored(apart, case.sites)
    return plan is not None


def check_extension(case, ends):
    if (first := found(lambda: case.network.corridor(*ends, rules=case.rules))) is None:
        return False
    rules, ends = dataclasses.replace(case.rules, built=first), case.places(2)
    stands = np.isin(
        case.nodes, np.append(*map(points_of, (first.secured_sites, first.inserted_sites)))
    )
    case.slow.prices = np.where(stands, 0, case.slow.prices)
    case.slow.optional = case.slow.optional & ~stands
    plan, right = (
        found(lambda: case.network.corridor(*ends, rules=rules)),
        case.slow.cheapest(ends, joined),
    )
    if plan is None:
        assert right is None
        return False
    assert plan.cost_lower_bound == right <= plan.cost  # It may pay more to cut nothing.
    assert plan.optimal or "cut" not in set(plan.standing_links.fate)
    standing = pd.concat([case.standing(plan).geometry, plan.standing_sites.geometry])
    validate(plan, standing.drop_duplicates())
    used = np.isin(
        case.nodes, np.append(*map(points_of, (plan.secured_sites, plan.inserted_sites)))
    )
    links = case.slow.links(frozenset(np.flatnonzero(used | ~case.slow.optional)))
    for line, fate in zip(plan.standing_links.geometry, plan.standing_links.fate):
        i, j = (abs(case.nodes - complex(*xy)).argmin() for xy in line.coords)
        assert (j in links[i]) == (fate == "holds")
    verify_stored(plan, case.sites)
    return True


def check_via(case, ends):
    """The cheapest corridor through via sites is the cheapest tree of its stops, in any budget."""
    stops = list(dict.fromkeys([*ends, *case.places(2)]))
    if not np.isfinite(case.slow.prices[stops[2:]]).all():
        return False
    budget = [None, 0, 1, 2][case.random.integers(4)]
    rules = dataclasses.replace(case.rules, max_new=budget)
    plan = found(lambda: case.network.corridor(*ends, via=stops[2:], rules=rules))
    most = np.inf if budget is None else budget
    tree = case.slow.cheapest(stops, joined, lambda k: sum(x >= N_SITES for x in k) <= most)
    if plan is None:
        assert tree is None
        return False
    right = tree + case.slow.prices[stops[2:]].sum()
    assert plan.cost_lower_bound <= right == plan.cost and plan.n_inserted <= most
    validate(plan, case.standing(plan))
    verify_stored(plan, case.sites)
    return plan.optimal


def check_agreement(case, ends):
    """The corridor, the trade-off and the matrix give one answer, also beside what is built."""
    first = found(lambda: case.network.corridor(*case.places(2), rules=case.rules))
    for more in ({}, {"built": first}, {"built": first, "max_new": 1}, {"backup": True}):
        rules = dataclasses.replace(case.rules, **more)
        plan = found(functools.partial(case.network.corridor, *ends, rules=rules))
        pair = case.network.matrix(ends[:1], ends[1:], rules=rules).iloc[0]
        assert nulls_as_none([pair.cost, pair.cost_lower_bound]) == [
            plan and plan.cost,
            plan and plan.cost_lower_bound,
        ]
        if "backup" not in more:
            curve = found(functools.partial(case.network.tradeoff, *ends, rules=rules))
            assert (None if curve is None else curve.cost.iloc[-1]) == (plan and plan.cost)
    return plan is not None


def check_awkward(seed):
    """On open land, among degenerate sites and in odd areas. Returns whether it was proved."""
    points, start, end, area = awkward_case(seed)
    random, sites = np.random.default_rng(seed), series(points)
    size, network = abs(points - points.mean()).max(), Network(sites, area=area)
    spots = series(points.mean() + 2 * size * (scatter(random, 8) - 0.5 - 0.5j))
    choices = [
        {},
        {"max_link": 0.5 * size},
        {"no_build": spots.buffer(0.2 * size)},
        {"build_cost": 2},
    ]
    rules = choices[seed // 3 % 4] | ({"switch_off": True} if seed % 5 == 0 else {})
    if (single := found(lambda: network.corridor(start, end, rules=Rules(**rules)))) is None:
        return False
    more = [{"backup": True}, {"max_new": single.n_inserted // 2}, {"built": single}][seed % 3]
    plan = found(lambda: network.corridor(start, end, rules=Rules(**rules, **more)))
    if plan is None:
        assert "built" not in more
        return False
    verify_stored(plan, sites)
    if "built" in more:
        assert (plan.cost, plan.summary["n_links_lost"]) == (0, 0)
    else:
        assert plan.cost >= single.cost_lower_bound * (1 + ("backup" in more))
        assert plan.n_inserted <= more.get("max_new", np.inf)
    return plan.optimal


def check(seed):
    """Returns whether there was a plan, and it was proved."""
    if seed % 4 == 3:
        return check_awkward(seed // 4)
    with tempfile.TemporaryDirectory() as folder:
        case = Case(seed, folder)
        checks = check_budgets, check_backup, check_extension, check_via, check_agreement
        return checks[seed % 5](case, case.places(2))


if __name__ == "__main__":
    run(check, "proved")
