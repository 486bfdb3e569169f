"""Warnings, and optional dependencies."""

from __future__ import annotations

import contextlib
import importlib
import sys
import warnings
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path
from types import FrameType
from typing import Any

from ..core.common.errors import SspError, SspWarning

_PACKAGE = str(Path(__file__).parents[1])
_RECORD: ContextVar[list[str]] = ContextVar("warnings")


def warn(message: str) -> None:
    """Tell the user, pointing at their own line of code."""
    _RECORD.get([]).append(message)
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame = frame.f_back
        level = level + 1
    warnings.warn(message, SspWarning, stacklevel=level)


@contextlib.contextmanager
def recorded() -> Iterator[list[str]]:
    """Yield a list that gathers the warnings of this block, but for those of an inner one."""
    token = _RECORD.set(notes := list[str]())
    try:
        yield notes
    finally:
        _RECORD.reset(token)


def require(module: str, purpose: str) -> Any:
    """Import an optional module, or raise an error that says what needs it and how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.split(".")[0]
        raise SspError(f"{purpose} needs {package}. Install it: pip install {package}") from error


def one_line(error: object) -> str:
    """Another library's message, fit to quote."""
    return " ".join(str(error).split())[:200].rstrip(".")


def listing(items: Any, most: int = 8, longest: int = 60) -> str:
    names = [" ".join(str(item).split())[:longest] for item in items]
    more = f", and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
