"""The rules and the study area, from the command line's flags and files."""

from __future__ import annotations

import functools
import os
import re
import warnings
from argparse import Namespace
from collections.abc import Callable
from typing import Any

import pandas as pd

from ..api.rules import Rules
from ..core.common.errors import SspError, SspWarning
from ..core.common.phrases import name_column
from ..core.rules.prices import typed_price
from ..core.rules.table import LAYER_KINDS, Kind, Rule, all_rules, names_of
from ..geo.notes import recorded, warn
from ..io.read import read_shapes, read_sites
from ..io.records import NoCrs
from .flags import FILE_OPTIONS, LayerFile

Reader = Callable[..., Any]


def rules_of(args: Namespace) -> Rules | None:
    """Build the rules from their flags, or return None if no flag gives one."""
    given = [rule for rule in all_rules() if getattr(args, rule.name) is not None]
    return Rules(**{rule.name: _value(rule, args) for rule in given}) if given else None


def _value(rule: Rule, args: Namespace) -> Any:
    """What a rule's flags say, as `Rules` takes it."""
    typed = getattr(args, rule.name)
    if rule.kind is Kind.POINTS:
        return [_layer(read_sites, rule.flag, file, args) for file in typed]
    if rule.kind is Kind.POLYGONS:
        read = functools.partial(read_shapes, forbidding=rule.name == "no_build")
        return [_layer(read, rule.flag, file, args) for file in typed]
    return _price(typed) if rule.kind is Kind.PRICE else typed


def rule_paths(args: Namespace) -> list[str | None]:
    files = (
        getattr(args, name, None) or () for name in (*names_of(*LAYER_KINDS), "along", "places")
    )
    others = [path for name in ("terrain", "built") for path in getattr(args, name, None) or ()]
    return [file.path for several in files for file in several] + others


def area_of(args: Namespace, sites_crs: Any) -> Any:
    """The study area, as `Network` takes it."""
    given = {name: getattr(args, f"area_{name}") for name in FILE_OPTIONS}
    options = {name: value for name, value in given.items() if value is not None}
    if args.area in ("hull", "box"):
        if options:
            raise _no_file("--area", options)
        return args.area
    if not os.path.exists(args.area):
        raise SspError(
            f"--area takes hull, box or a file of polygons, and {args.area} does not exist."
        )
    read = functools.partial(read_shapes, usual_crs=sites_crs)
    return _layer(read, "--area", LayerFile(args.area, options), args)


def route_of(args: Namespace, sites_crs: Any) -> list[Any]:
    """Read the lines of each file that `--along` names."""
    read = functools.partial(read_shapes, usual_crs=sites_crs, lines=True)
    return [_layer(read, "--along", file, args) for file in args.along]


def places_of(args: Namespace) -> Any:
    """Read the towns of the files that `--places` names, as one frame. None if there is no file."""
    files = getattr(args, "places", None) or ()
    frames = [_layer(read_sites, "--places", file, args) for file in files]
    if len(frames) < 2:
        return frames[0] if frames else None
    named = (x.rename(columns={name_column(x.columns): "name"}) for x in frames)
    return pd.concat([x.to_crs(frames[0].crs) if x.crs else x for x in named], ignore_index=True)


def _price(text: str) -> float | str:
    """A number, or else the name of a column."""
    try:
        return float(text)
    except ValueError:
        amount = typed_price(text, warn) if text.strip() else None
        return text if amount is None else amount


def _layer(read: Reader, flag: str, file: LayerFile, args: Namespace) -> Any:
    """Read a file with its own options, or failing that with those of the sites."""
    if file.path is None:
        raise _no_file(flag, file.options)
    options = {"engine": args.engine, **file.options}
    if str(args.crs).lower() == "planar":
        options.setdefault("crs", "planar")
    try:
        return _read(read, flag, file.path, options)
    except SspError as error:
        names = ["crs", "x", "y"] if read is read_sites else ["crs"] * isinstance(error, NoCrs)
        borrowed = {
            name: value for name in names if name not in options and (value := getattr(args, name))
        }
        if not borrowed:
            raise
        try:
            layer = _read(read, flag, file.path, options | borrowed)
        except SspError:
            raise error from None
    same = " and ".join(f"--{name}" for name in borrowed)
    warn(f"Read {os.path.basename(file.path)} with the same {same} as the sites.")
    return layer


def _read(read: Reader, flag: str, path: str, options: dict[str, Any]) -> Any:
    """Read a file, and make each message name that file and its own flags."""

    def own(message: object) -> str:
        return re.sub(r"(?<![\w-])--(layer|where|crs|encoding|x|y)\b", rf"{flag}-\1", str(message))

    with recorded(), warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always", SspWarning)
        try:
            layer = read(path, **options)
        except SspError as error:
            raise type(error)(own(error)) from error
    for note in notes:
        if issubclass(note.category, SspWarning):
            warn(f"{os.path.basename(path)}: {own(note.message)}")
    return layer


def _no_file(flag: str, options: dict[str, str]) -> SspError:
    return SspError(
        f"{flag}-{next(iter(options))} says how to read a file. Name it with {flag} FILE."
    )
