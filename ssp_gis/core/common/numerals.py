"""Numbers as people write them, for coordinates and prices alike."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

LOOKALIKES = str.maketrans("−–′’‘´″”“º˚\xa0\u202f\u2009", "--''''\"\"\"°°   ")  # noqa: RUF001
LOOKALIKES |= {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # Full-width forms.

OTHER_MARK = {",": ".", ".": ","}

GROUPED = {
    ",": r"\d,\d{3}(?:,\d{3}|\.)|\d,\d\d,\d{3}",
    ".": r"\d\.\d{3}(?:\.\d{3}|,)",
}
"""For each mark, what proves that it groups digits."""

DOUBTFUL = r"\s*[+-]?[1-9]\d{0,2}[.,]\d{3}\s*"
"""A number such as 1.200 or 1,200, whose one mark may set off decimals or thousands."""

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(E[+-]?\d+)?", re.ASCII)


def tidy(word: str) -> str:
    """Normalise a number: plain capitals, sign first, no spaces or apostrophes between digits."""
    word = word[:60].translate(LOOKALIKES).strip().upper().removeprefix("'")
    word = re.sub(r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2", word)  # Negatives, as in accounts.
    if re.fullmatch(r"[+-]?\d{1,3}([ ']\d{3})+([.,]\d+)?", word, re.ASCII):
        word = re.sub("[ ']", "", word)
    return word


def decimal_mark(word: str) -> str | None:
    """The decimal mark that a tidy number proves by itself, if it proves one."""
    for mark, pattern in GROUPED.items():
        if re.search(pattern, word):
            return OTHER_MARK[mark]
    if re.fullmatch(DOUBTFUL, word) or not (found := re.fullmatch(r"[+-]?\d*([.,])\d+", word)):
        return None
    return found[1]


def number(word: str, decimal: str = ".") -> float:
    """A tidy number with this decimal mark, or NaN. The other mark may group its digits."""
    group = OTHER_MARK[decimal]
    whole, _, fraction = word.partition(decimal)
    if group in whole:
        # India groups by twos, but for the last three digits.
        if not re.fullmatch(r"[+-]?\d{1,3}(,\d\d|[.,]\d{3})*[.,]\d{3}", whole, re.ASCII):
            return math.nan
        word = f"{whole.replace(group, '')}{decimal}{fraction}"
    word = word.replace(decimal, ".")
    return float(word) if _PLAIN.fullmatch(word) else math.nan


def typed_number(text: str, decimal: str = ".") -> float:
    """One number on its own, or NaN. `decimal` is its decimal mark, unless it proves the other."""
    word = tidy(text)
    return number(word, decimal_mark(word) or decimal)


def dots_look_like_groups(words: Sequence[str]) -> bool:
    """Detect a mix such as 850 and 1.200: written as decimals, they would be 850.000 or 1.2."""
    padded = (re.fullmatch(DOUBTFUL, word) and re.search(r"\.\d\d0", word) for word in words)
    return any(padded) and any(word.isdecimal() and word != "0" for word in words)
