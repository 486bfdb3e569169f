"""Warnings, and optional dependencies."""

from __future__ import annotations

import importlib
import sys
import warnings
from pathlib import Path
from types import FrameType
from typing import Any

from ..core.errors import SspError, SspWarning

_PACKAGE = str(Path(__file__).parents[1])


def warn(message: str) -> None:
    """Tell the user, pointing at their own line of code."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, SspWarning, stacklevel=level)


def require(module: str, purpose: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.split(".")[0]
        raise SspError(f"{purpose} needs {package}. Install it: pip install {package}") from error


def one_line(error: object) -> str:
    """Another library's message, fit to quote."""
    return " ".join(str(error).split())[:200].rstrip(".")


def listing(items: Any, most: int = 8) -> str:
    names = [" ".join(str(item).split())[:60] for item in items]
    more = f", and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
