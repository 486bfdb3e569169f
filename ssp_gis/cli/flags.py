"""Flags that may be repeated. None of them drops an earlier value in silence."""

from __future__ import annotations

import argparse
import dataclasses
import sys
from collections.abc import Callable
from typing import Any

from ..core.common.errors import SspError
from ..core.common.lengths import typed_frequency, typed_length, typed_level, typed_share

FILE_OPTIONS = {
    "where": ("SQL", "keep the rows of that file that meet this"),
    "layer": ("NAME", "its layer, if there are several"),
    "crs": ("CRS", "its CRS, if it states none or a wrong one"),
    "encoding": ("NAME", "its text encoding"),
}
"""How to read a file of polygons, each with its placeholder and help."""
POINT_OPTIONS = {
    "x": ("COLUMN", "its longitude or easting column"),
    "y": ("COLUMN", "its latitude or northing column"),
}
"""What a file of points takes as well."""


@dataclasses.dataclass
class LayerFile:
    """A file that a flag such as `--no-build` names, and the options such as `--no-build-where`."""

    path: str | None = None
    options: dict[str, str] = dataclasses.field(default_factory=dict)


def add_file_flags(
    group: Any, flag: str, meaning: str, options: dict[str, tuple[str, str]]
) -> None:
    """Add a flag and its options, which together fill one list of `LayerFile`."""
    dest = group.add_argument(flag, action=_AddFile, metavar="FILE", help=meaning).dest
    for name, (metavar, text) in options.items():
        group.add_argument(
            f"{flag}-{name}", action=_SetOption, dest=dest, const=name, metavar=metavar, help=text
        )


def _last_file(namespace: argparse.Namespace, dest: str) -> LayerFile:
    """The file named last. Options that come before any file wait for the first."""
    if getattr(namespace, dest) is None:
        setattr(namespace, dest, [LayerFile()])
    last: LayerFile = getattr(namespace, dest)[-1]
    return last


class _AddFile(argparse.Action):
    def __call__(self, parser: Any, namespace: Any, path: Any, flag: str | None = None) -> None:
        if (last := _last_file(namespace, self.dest)).path is None:
            last.path = path
        else:
            getattr(namespace, self.dest).append(LayerFile(path))


class _SetOption(argparse.Action):
    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        if _last_file(namespace, self.dest).options.setdefault(self.const, value) != value:
            parser.error(f"{flag} is given twice for one file. Put each after its own file")


class LastWins(argparse.Action):
    """A flag that takes one value, and says so if a later one replaces it."""

    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        if getattr(namespace, self.dest) not in (self.default, value):
            print(f"note: {flag} is repeated, and only its last value counts.", file=sys.stderr)
        setattr(namespace, self.dest, value)


def length(text: str) -> float:
    """The metres in a flag's value. A bare number is left for the solver to judge."""
    return float(_typed(typed_length, text))


def frequency(text: str) -> float:
    """The MHz in a flag's value."""
    return float(_typed(typed_frequency, text))


def level(text: str) -> float | bool:
    """The metres of a sea level, or False for none."""
    return _typed(typed_level, text)


def _typed(read: Callable[[str], float | bool], text: str) -> float | bool:
    """Parse a bare number, or else let `read` parse it with its unit, as argparse expects."""
    try:
        return float(text)
    except ValueError:
        try:
            return read(text)
        except SspError as error:
            raise argparse.ArgumentTypeError(str(error)) from None


def share(text: str) -> float:
    """The share in a flag's value, as in 95% or 0.95."""
    try:
        return typed_share(text)
    except SspError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
