"""Messages in the user's language. QGIS supplies a translator; the library stays in English."""

from __future__ import annotations

from typing import Callable

_translator: Callable[[str], str] = str


def tr(text: str) -> str:
    """Give it a literal, so that Qt's tools find the text, and format what it returns."""
    return _translator(text)


def translate_with(translator: Callable[[str], str]) -> None:
    global _translator
    _translator = translator
