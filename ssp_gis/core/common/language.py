"""Messages in the user's language. QGIS supplies a translator; the library stays in English."""

from __future__ import annotations

from typing import Callable

_translator: Callable[[str], str] = str
_labeller: Callable[[str], str] = str


def tr(text: str) -> str:
    """Translate a message. Pass a literal, so that Qt's tools find it, and format the result."""
    return _translator(text)


def option(name: str) -> str:
    """What a message calls a rule or another option: its name in Python, or its label in QGIS."""
    return _labeller(name)


def translate_with(translator: Callable[[str], str], labeller: Callable[[str], str]) -> None:
    global _translator, _labeller
    _translator = translator
    _labeller = labeller
