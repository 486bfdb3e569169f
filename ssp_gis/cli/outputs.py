"""The files that a command writes: checked before any slow work, and then all written or none."""

from __future__ import annotations

import contextlib
import os
from argparse import Namespace
from pathlib import Path
from typing import Any

from ..api.bar import bar
from ..api.handover import build_report, crew_file, draw_picture
from ..api.results import write_layers
from ..core.common.errors import SspError
from ..core.questions.budget import Budget
from ..core.results.output.crew import check_steps_target
from ..core.results.output.files import check_target, replacing
from ..core.results.output.spreadsheet import write_tradeoff
from ..core.results.report.page import check_report_target, page
from ..geo.notes import require
from ..io.write import check_geopackage
from .rules import rule_paths

_FLAGS = ("output", "plot", "profile", "export_sites", "report")
_PICTURES = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".tif", ".tiff")
_TABLES = {"matrix": "matrix", "tradeoff": "trade-off"}
"""The commands whose output is a CSV file, and what that is called."""


def _named(args: Namespace) -> dict[str, str]:
    return {flag: name for flag in _FLAGS if (name := getattr(args, flag, None)) is not None}


def outputs_of(args: Namespace) -> list[str]:
    return list(_named(args).values())


def check_outputs(args: Namespace) -> None:
    """Raise if an output has a wrong name, lacks a package, or would replace what it must not."""
    paths = {flag: Path(name) for flag, name in _named(args).items()}
    output = paths.get("output")
    table = _TABLES.get(args.command)
    if table and output and output.suffix.lower() not in (".csv", ".txt"):
        raise SspError(f"The {table} is a CSV file, so its name must end in .csv, unlike {output}.")
    if len(set(map(os.path.abspath, paths.values()))) < len(paths):
        raise SspError("Two outputs have the same name. Give each its own.")
    if "profile" in paths and not args.terrain:
        raise SspError("--profile draws the ground under each link, and so needs --terrain.")
    if "export_sites" in paths:
        check_steps_target(paths["export_sites"], overwrite=args.overwrite)
    if "report" in paths:
        check_report_target(paths["report"], overwrite=args.overwrite)
        require("matplotlib", "--report")
    inputs = [x for x in (args.sites, args.area, *rule_paths(args)) if x and os.path.exists(x)]
    for path in paths.values():
        if path.exists() and any(map(path.samefile, inputs)):
            raise SspError(f"{path} is an input of this run. Write to another name.")
        check_target(path, overwrite=args.overwrite)
    if output and not table:
        check_geopackage(output, overwrite=args.overwrite)
    for flag in (flag for flag in ("plot", "profile") if flag in paths):
        require("matplotlib", f"--{flag}")
        if paths[flag].suffix.lower() not in _PICTURES:
            raise SspError(
                f"Cannot draw {paths[flag]}. End its name in .png, .pdf, .svg, .jpg or .tif."
            )


def write_result(args: Namespace, result: Any, layers: list[str]) -> None:
    """Write a result's files, the GeoPackage last. If one fails, none replaces an earlier file."""
    with contextlib.ExitStack() as stack, bar("Writing") as progress:
        scratch = _scratch_files(args, stack, but="output")
        if "plot" in scratch:
            from ..api.maps import canvas, plan, reach

            size = canvas.MAP_SIZE if args.command == "reach" else plan.size_for(result)
            draw: Any = reach.draw_reach if args.command == "reach" else plan.draw_plan
            canvas.save(scratch["plot"], size, lambda ax: draw(result, ax, planar=True))
        if "profile" in scratch:
            from ..api.maps import canvas, profile

            canvas.save(scratch["profile"], profile.SIZE, result.plot_profile)
        if "report" in scratch:
            scratch["report"].write_bytes(page(build_report(result), draw_picture(result)))
        if "export_sites" in scratch:
            scratch["export_sites"].write_bytes(crew_file(result, Path(args.export_sites).suffix))
        write_layers(result, Path(args.output), args.overwrite, args.engine, layers, progress)


def write_budgets(args: Namespace, budgets: list[Budget], title: str) -> None:
    """Write the trade-off's table and curve, if their flags ask for them."""
    with contextlib.ExitStack() as stack:
        scratch = _scratch_files(args, stack)
        if "output" in scratch:
            write_tradeoff(scratch["output"], budgets)
        if "plot" in scratch:
            from ..api.maps import canvas, curve

            canvas.save(
                scratch["plot"], curve.SIZE, lambda ax: curve.draw_curve(budgets, title, ax)
            )


def _scratch_files(args: Namespace, stack: contextlib.ExitStack, but: str = "") -> dict[str, Path]:
    """Open a scratch file for each output flag, to be put in place if the stack closes cleanly."""
    return {
        flag: stack.enter_context(replacing(Path(name), overwrite=args.overwrite))
        for flag, name in _named(args).items()
        if flag != but
    }
