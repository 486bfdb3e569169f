"""Each rule of the table reaches every front end, the search, the cache key and the verifier."""

import dataclasses
import re

import numpy as np
import pytest
from helpers import ROOT, series
from hills import write_raster
from shapely import box

from ssp_gis import Network, NoCorridorError, Rules, VerificationError
from ssp_gis.api.rules import fingerprint
from ssp_gis.core.common.version import FORMAT_VERSION
from ssp_gis.core.ground.mesh import End
from ssp_gis.core.optimise.links import limits
from ssp_gis.core.questions.refusals import obstacles
from ssp_gis.core.rules.staging import staged
from ssp_gis.core.rules.table import Kind, all_rules, names_of
from ssp_gis.core.wave.chain import chain_of
from ssp_gis.core.wave.solution import verified

SITES = series([0, 600, 1800, 1200 + 900j, 1200 - 900j]).to_frame("geometry")
SITES = SITES.assign(reach=299, mast=5)
CORNER = -2000, 3000, 100

BROKEN_BY = {
    "build_within": box(0, 0, 9, 9),
    "candidates": series([5]),
    "no_build": box(1100, -9, 1300, 9),
    "build_cost": np.inf,
    "secure_cost": np.inf,
    "max_range": 299,
    "min_door": 5000,
    "max_link": 599,
    "site_range": "reach",
    "switch_off": True,
    "terrain": "ridge.tif",
    "terrain_unit": "m",
    "sea_level": 20,
    "mast_height": 5,
    "site_height": "mast",
    "traveller_height": 9,
    "frequency_mhz": 10,
    "sight_margin": 45,
    "max_new": 0,
    "backup": True,
    "separation": 5,
    "built": "earlier.gpkg",
}
"""For each rule, a value that the chain 0, 600, 1200 (new), 1800 breaks. A new rule needs one."""


@pytest.fixture
def broken(rule, tmp_path, monkeypatch):
    """The rule with that value, beside any that it needs."""
    monkeypatch.chdir(tmp_path)
    if rule.name == "built":
        Network(SITES).corridor(3, 4).to_file("earlier.gpkg")
    for name, metres in (("ridge.tif", 50), ("bank.tif", 10)):
        write_raster(name, np.where(np.arange(60) == 23, metres, 0.0) * np.ones((60, 1)), *CORNER)
    write_raster(
        "feet.tif", np.where(np.arange(60) == 23, 50, 0.0) * np.ones((60, 1)), *CORNER, unit="ft"
    )
    needed = {"terrain": {"terrain": "bank.tif"}, "backup": {"backup": True}, "": {}}[rule.needs]
    needed = {"terrain": "feet.tif"} if rule.name == "terrain_unit" else needed
    return Rules(**{rule.name: BROKEN_BY[rule.name]}, **needed)


STAGING = ["switch_off", "built"]
"""These forbid nothing, but change the diagram in which a chain is verified."""

each_rule = pytest.mark.parametrize("rule", all_rules(), ids=names_of())


def test_the_public_rules_are_those_of_the_table():
    fields = {field.name: field.default for field in dataclasses.fields(Rules)}
    assert fields == {rule.name: rule.default for rule in all_rules()}
    assert all(rule.since <= FORMAT_VERSION for rule in all_rules())
    assert all(rule.noun for rule in all_rules(Kind.PRICE, Kind.LENGTH))
    assert set(limits.LINK_TESTS) >= set(names_of(Kind.LENGTH))


@each_rule
def test_the_verifier_has_a_check(rule, broken):
    network = Network(SITES)
    diagram = network._planner.diagram
    chain = chain_of([diagram.at(0j), diagram.at(600), End(1200 + 0j, -1, True), diagram.at(1800)])
    assert verified(diagram, chain.layout()).costs.sum() == 2
    given = network._sites.rules(broken)
    assert given.in_force == [*filter(None, [rule.needs]), rule.name]
    prepared = network._planner.prepared(diagram, given, float)
    if rule.name == "traveller_height":  # It forbids no link. The tests of routes hold it.
        assert prepared.given.traveller_height == 9
        return
    if rule.name in STAGING:
        assert staged(diagram, prepared, chain.points[[0, -1]])[0] is not diagram
        return
    with pytest.raises(VerificationError):
        verified(diagram, chain.layout(), prepared)


@each_rule
def test_a_change_to_it_is_a_new_question(rule, broken):
    without = dataclasses.replace(broken, **{rule.name: rule.default})
    assert fingerprint(broken) != fingerprint(without)


@each_rule
def test_it_has_a_flag_and_is_documented(rule, cli):
    for command in ("solve", "tree", "matrix"):
        assert rule.flag in cli(command, "--help")[1].split()
    assert f"    {rule.name} : " in Rules.__doc__
    assert re.search(f"`{rule.name}.*`{rule.flag}[ `]", (ROOT / "docs/rules.md").read_text("utf-8"))
    assert f"`{rule.name.upper()}`" in (ROOT / "docs/qgis.md").read_text("utf-8")


def test_a_limit_with_no_explanation_of_its_own_is_still_named(monkeypatch):
    monkeypatch.delitem(obstacles._EXPLANATIONS, "min_door")
    rules = Rules(candidates=series([]), max_range=5000, min_door=900)
    with pytest.raises(
        NoCorridorError, match="with a door width of 900 m, but there is one without"
    ):
        Network(SITES).corridor(0, 2, rules=rules)
