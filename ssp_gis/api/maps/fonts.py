"""Fonts for names in any script."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterable

from matplotlib import font_manager, ft2font, rcParams


def families_for(texts: Iterable[str]) -> tuple[list[str], set[str]]:
    """The font families that draw these texts, and the characters that no installed font has."""
    default = str(font_manager.findfont(font_manager.FontProperties()))
    extra, lacking = _search(_lacking(default, frozenset("".join(texts))))
    return [*rcParams["font.family"], *extra], set(lacking)


def _lacking(path: str, characters: frozenset[str]) -> frozenset[str]:
    font = ft2font.FT2Font(path)
    return frozenset(c for c in characters if not font.get_char_index(ord(c)))


@functools.lru_cache(maxsize=16)
def _search(wanted: frozenset[str]) -> tuple[list[str], frozenset[str]]:
    """Find installed fonts for these characters. Return their families, and what none has."""
    families = []
    # Look afresh, as matplotlib's list misses the fonts that were installed after it.
    for path in sorted(font_manager.findSystemFonts(), key=_plainest) if wanted else ():
        with contextlib.suppress(OSError, RuntimeError, ValueError):  # A damaged or bitmap font.
            if (left := _lacking(path, wanted)) != wanted and "lastresort" not in path.lower():
                font_manager.fontManager.addfont(path)
                families.append(ft2font.FT2Font(path).family_name)
                wanted = left
        if not wanted:
            break
    return families, wanted


def _plainest(path: str) -> tuple[bool, bool, str]:
    name = path.lower()
    return "sans" not in name, any(style in name for style in ("bold", "italic", "mono")), name
