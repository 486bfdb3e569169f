"""Messages in the user's language. QGIS supplies a translator; the library stays in English."""

from __future__ import annotations

from typing import Callable

_translator: Callable[[str], str] = str


def tr(text: str) -> str:
    """Translate a message. Pass a literal, so that Qt's tools find it, and format the result."""
    return _translator(text)


def translate_with(translator: Callable[[str], str]) -> None:
    global _translator
    _translator = translator
