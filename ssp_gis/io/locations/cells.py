"""Both coordinates in one cell, alone or among other text."""

from __future__ import annotations

import re

import pandas as pd

from ...core.common.numerals import LOOKALIKES

_NUMBER = r"[-+]?\d+(?:\.\d+)?"
_POINTED = r"[-+]?\d+\.\d+"
_COMMA = r"[-+]?\d+,\d+"
_PART = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = rf"""(?:\d{{6,7}}|{_PART}(?:[°'\s:-]{{1,3}}{_PART}){{0,2}})[\s°'"]{{0,3}}"""
_SIGNED = rf"""[-+]?{_PART}\s?°(?:\s?{_PART}\s?'(?:\s?{_PART}\s?(?:"|''))?)?"""
_GAP = r"[\s,;/|]{1,5}"
_IS = r"""[a-z]{0,7}["']?\s?[:=]?\s?["']?"""
_START = r"(?<![\w.+-])"
_END = r"(?!\w|\.\d)"

# `x` and `y` are groups whose axis the form settles. `a` and `b` are the first and the second.
_FORMS = [
    re.compile(form, re.IGNORECASE | re.DOTALL | re.ASCII)
    for form in (
        rf"lat{_IS}(?P<y>{_POINTED})(?![\d\s°]*[NS]\b).*?l(?:on|ng){_IS}(?P<x>{_POINTED})",
        rf"l(?:on|ng){_IS}(?P<x>{_POINTED})(?![\d\s°]*[EW]\b).*?lat{_IS}(?P<y>{_POINTED})",
        rf"""(?:POINT\s?Z?\s?\(|coordinates["']:\s?\[)\s?(?P<x>{_NUMBER}){_GAP}(?P<y>{_NUMBER})""",
        rf"(?:geo:|/@|[?&](?:q|ll|query)=|map=\d+/)(?P<y>{_NUMBER})(?:[,/]|%2C)(?P<x>{_NUMBER})",
        r"^(?P<y>[-+]\d\d\.\d+)(?P<x>[-+]\d{3}\.\d+)",
        rf"{_START}(?P<y>{_ANGLE}[NS])(?:{_GAP})?(?P<x>{_ANGLE}[EWO])\b",
        rf"{_START}(?P<x>{_ANGLE}[EWO])(?:{_GAP})?(?P<y>{_ANGLE}[NS])\b",
        rf"\b(?P<y>[NS]\s?{_ANGLE})(?:{_GAP})?(?P<x>[EWO]\s?{_ANGLE}){_END}",
        rf"\b(?P<x>[EWO]\s?{_ANGLE})(?:{_GAP})?(?P<y>[NS]\s?{_ANGLE}){_END}",
        rf"{_START}(?P<a>{_SIGNED}){_GAP}(?P<b>{_SIGNED})",
        # Survey apps add the height and the accuracy.
        r"^(?P<y>-?\d+\.\d{4,}) (?P<x>-?\d+\.\d{4,}) -?\d+(\.\d+)? \d+(\.\d{1,3})?$",
        rf"{_START}(?P<a>{_POINTED}){_GAP}(?P<b>{_POINTED}){_END}",
        rf"{_START}(?P<a>{_COMMA}){_GAP}(?P<b>{_COMMA}){_END}",
        rf"(?:^|[(\[])\s?(?P<a>{_NUMBER}){_GAP}(?P<b>{_NUMBER})\s?[)\]]?$",
    )
]
_STREET = re.compile(r"([NSEWO ,]*\d{1,3}\b){1,3}[NSEWO ,]*", re.IGNORECASE)
"""An address in a grid of streets, such as 50 N 100 W."""


def pairs_in(column: pd.Series) -> pd.DataFrame:
    """Each cell's `first` and `second` number, or its y and x if the cell itself is `sure`."""
    rows = [_pair(cell) if isinstance(cell, str) else ("", "", False) for cell in column]
    return pd.DataFrame(rows, column.index, ["first", "second", "sure"])


def _pair(cell: str) -> tuple[str, str, bool]:
    """Find a cell's two coordinates, and whether its form proves that they are y and then x."""
    text = " ".join(cell[-500:].translate(LOOKALIKES).split())
    for form in _FORMS:
        found = list(form.finditer(text))
        if "x" in form.groupindex:
            found = [match for match in found if not _STREET.fullmatch(match[0])]
            if found:
                return found[-1]["y"], found[-1]["x"], True
        elif found:  # Several pairs are a line or an outline.
            return (found[0]["a"], found[0]["b"], False) if len(found) == 1 else ("", "", False)
    return "", "", False
