"""What the fixtures ask of QGIS, and the tests judge."""

import json
import os

from helpers import ROOT

SCRIPTS = ROOT / "tests" / "plugin" / "in_qgis"
QGIS_PYTHON = os.environ.get("QGIS_PYTHON", "/usr/bin/python3")
MARS = "ESRI:104905"
ODD_NAMES = [
    "!a;b/c!d",
    "e#f?g&h",
    "i|j/k|l",
    "m%20n/m%20n",
    "m|subset=n",
    "50% é",
    "o.zip p",
    "q" * 240,
    "r" * 300,
]
EXPRESSIONS = {
    "n = 0 or is_selected()": 3,
    "n >= @least": 3,
    "n > mean(n) -- the upper half": 2,
    "@layer_name = 'row' and @qgis_version_no > 0": 5,
    "with_variable('k', 1, n = @k)": 1,
    "n = 0 or to_int('x' || n) > 0": "Cannot convert 'x1' to int",
    "n = 0 or n > @nope": "no variable @nope",
    "n = ": "Correct the expression",
}
"""Each with the origins that it picks of n = 0 to 4, or its error."""


def seen_in(work):
    seen = json.loads((work / "seen.json").read_text())
    assert seen.pop("uncaught") == []
    assert [
        value for value in seen.values() if isinstance(value, dict) and "crashed" in value
    ] == []
    return seen


def titles(seen):
    return [title for title, _ in seen["groups"]]
