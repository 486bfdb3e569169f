"""Rules from the command line's flags and files."""

from __future__ import annotations

import re
from argparse import Namespace
from typing import Any

from ..api.rules import Rules
from ..core.errors import SspError
from ..geo.notes import warn
from ..io.read import read_polygons, read_sites

LAYERS = ("build_within", "candidates", "no_build")


def rules_of(args: Namespace) -> Rules | None:
    values = {name: _layer(args, name) for name in LAYERS}
    for name in ("build_cost", "secure_cost", "max_range", "min_door"):
        values[name] = getattr(args, name)
    values = {name: value for name, value in values.items() if value is not None}
    return Rules(**values) if values else None


def _layer(args: Namespace, name: str) -> Any:
    flag, path = "--" + name.replace("_", "-"), getattr(args, name)
    options = {key: getattr(args, f"{name}_{key}") for key in ("layer", "where")}
    if path is None:
        if any(options.values()):
            raise SspError(
                f"{flag}-where and {flag}-layer choose from a file. Name it with {flag} FILE."
            )
        return None
    try:
        if name != "candidates":
            return read_polygons(path, engine=args.engine, **options)
        return _candidates(path, args, options)
    except SspError as error:
        raise SspError(
            re.sub(
                r"--area\b|--(?=layer\b|where\b)", lambda m: flag + "-" * (m[0] == "--"), str(error)
            )
        ) from error


def _candidates(path: str, args: Namespace, options: dict[str, Any]) -> Any:
    """A table of candidates may need the options that the table of sites did."""
    like_sites = {"crs": args.crs, "x": args.x, "y": args.y}
    if str(args.crs).lower() == "planar":
        options = {**options, "crs": "planar"}
    try:
        return read_sites(path, engine=args.engine, **options)
    except SspError:
        if not any(like_sites.values()):
            raise
    candidates = read_sites(path, engine=args.engine, **{**options, **like_sites})
    warn("Read the candidates with the same --crs, --x and --y as the sites.")
    return candidates
