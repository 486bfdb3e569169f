"""The solver's messages can be translated."""

import ast

import pytest
from helpers import FOUR_SITES, ROOT
from shapely import Point

from ssp_gis import SspError, secure_corridor
from ssp_gis.core.common import language
from ssp_gis.core.results import words
from ssp_gis.core.rules.table import names_of


def test_messages_go_through_the_translator(monkeypatch, peoria):
    monkeypatch.setattr(language, "_translator", lambda text: f"«{text}»")
    with pytest.raises(SspError, match=r"^«The «end» lies outside the study area\. «Move it"):
        secure_corridor(FOUR_SITES, 0, Point(900, 900))
    assert words.headline(peoria.summary).startswith("««10 hops», against 12")
    assert all(label[0] == "«" for label, _ in words.details(peoria.summary))


def test_no_error_or_note_of_the_core_is_a_bare_text():
    bare = []
    for path in (ROOT / "ssp_gis" / "core").rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text("utf-8"))):
            name = getattr(getattr(call, "func", None), "id", "")
            texts = [type(arg) for arg in getattr(call, "args", ())] if name else []
            told = name in ("warn", "Shut", "Blocked", "Unlawful") or name.endswith("Error")
            if told and name != "AssertionError" and {ast.Constant, ast.JoinedStr} & set(texts):
                bare.append(f"{path.name}:{call.lineno}")
            if name == "tr" and texts != [ast.Constant]:
                bare.append(f"{path.name}:{call.lineno}")
    assert bare == []


def test_no_message_names_an_option_but_through_its_label():
    names = [name for name in (*names_of(), "min_share", "max_cost", "max_hops") if "_" in name]
    for path in [*(ROOT / "ssp_gis/core").rglob("*.py"), *(ROOT / "qgis_plugin").rglob("*.py")]:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "tr":
                assert not [name for name in names if name in ast.unparse(node)], path
