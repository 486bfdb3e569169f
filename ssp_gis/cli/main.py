"""The command line: its arguments, and how it reports trouble."""

from __future__ import annotations

import argparse
import functools
import gc
import importlib
import logging
import re
import signal
import sys
import threading
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from ..core.common.errors import NoCorridorError, SspError, SspWarning, VerificationError
from ..core.common.phrases import printable
from ..core.common.version import VERSION
from ..core.rules.table import Kind, all_rules
from .flags import (
    FILE_OPTIONS,
    POINT_OPTIONS,
    LastWins,
    add_file_flags,
    frequency,
    length,
    level,
    share,
)

_SITE = "a name, an id, COLUMN=VALUE, or X,Y in the sites' CRS"
_OPTIONAL_LAYERS = {
    "solve": "diagram, wavefront, build_zones or all",
    "tree": "diagram",
    "route": "served, diagram or all",
}
_REPEATS = (
    "A flag that names a file may be repeated, and the layers add up. Options such as "
    "--no-build-where belong to the file named before them."
)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {message.rstrip('.')}. See '{self.prog} --help'.\n")


def _parser() -> argparse.ArgumentParser:
    """Build the parser, with a subcommand for each function in `commands`."""
    parser = _Parser(
        prog="ssp-gis",
        description="Find the shortest secure corridor in a Voronoi diagram.",
        epilog="Exit status: 0 done, 1 no corridor or failed verification, 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=f"ssp-gis {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, output: str | None = None) -> Any:
        """Add a subcommand with the flags that it shares, and return its `add_argument`."""
        sub = commands.add_parser(
            name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}."
        )
        if name == "verify":
            sub.add_argument("corridor", metavar="OUT.gpkg", help="the corridor to check")
        meaning = "a vector file or a table of locations"
        if name == "verify":
            meaning += "; a route can do without"
        sub.add_argument(
            "sites", nargs="?" if name == "verify" else None, metavar="SITES", help=meaning
        )
        sub.add_argument(
            "--json", action="store_true", help="print one JSON object instead of text"
        )
        _reading(sub.add_argument_group("reading the sites"))
        if output:
            sub.add_argument(
                "-o",
                "--output",
                required=name != "tradeoff",
                metavar=output,
                help="the file to write",
            )
            sub.add_argument("--overwrite", action="store_true", help="replace files that exist")
            _naming(sub.add_argument_group("names"), with_places=name != "matrix")
            _studying(sub.add_argument_group("the study area"))
        if output and name != "reach":
            _ruling(sub.add_argument_group("the rules", _REPEATS))
        if name in ("solve", "reach", "tradeoff"):
            sub.add_argument(
                "--from", dest="start", required=True, metavar="A", help=f"the start: {_SITE}"
            )
        if name in _OPTIONAL_LAYERS:
            _planning(sub.add_argument, name)
        if output == "OUT.gpkg":
            sub.add_argument("--plot", metavar="FILE", help="also draw a map: .png, .pdf or .svg")
        return sub.add_argument

    add = command("solve", "find the shortest corridor, or the cheapest under rules", "OUT.gpkg")
    add("--to", dest="end", required=True, metavar="B", help="the end, given like the start")
    add(
        "--via",
        action="append",
        default=[],
        metavar="C",
        help="a site to use on the way; repeatable",
    )
    add = command("tradeoff", "list the cheapest corridor for each budget of new sites", "OUT.csv")
    add("--to", dest="end", required=True, metavar="B", help="the end, given like the start")
    add("--plot", metavar="FILE", help="also draw the curve: .png, .pdf or .svg")
    add = command("tree", "join several places by one cheap set of sites", "OUT.gpkg")
    add(
        "--terminal",
        action="append",
        default=[],
        metavar="A",
        help=f"a place to join: {_SITE}; repeatable",
    )
    add("--terminals", metavar="SQL", help="also join the sites that meet this condition")
    add = command("route", "serve a given road or track by the cheapest sites", "OUT.gpkg")
    add_file_flags(commands.choices["route"], "--along", "the lines of the route", FILE_OPTIONS)
    add(
        "--min-share",
        type=share,
        default=1.0,
        metavar="SHARE",
        help="serve at least this much, as in 95%%",
    )
    add("--max-cost", type=float, metavar="N", help="serve as much as this sum can")

    add = command("verify", "check a stored corridor, tree or route against the sites")
    add(
        "--terrain",
        action="append",
        metavar="FILE",
        help="also check the profiles against this raster; repeatable",
    )
    command("info", "show how a sites file is understood")
    add = command("reach", "map the hops from one start to everywhere", "OUT.gpkg")
    add("--max-hops", type=int, metavar="K", help="stop after this many hops")
    add = command("matrix", "count the hops between many sites", "OUT.csv")
    add("--origins", required=True, metavar="SQL", help="the condition that origins meet")
    add("--destinations", required=True, metavar="SQL", help="the condition that destinations meet")
    add("--jobs", type=int, metavar="N", help="use this many local processes")
    add("--scheduler", metavar="ADDRESS", help="or use the Dask cluster at this address")
    return parser


def _planning(add: Any, command: str) -> None:
    """Add the flags that solve, tree and route share."""
    if command != "route":
        add(
            "--tolerance",
            action=LastWins,
            type=length,
            default=0.0,
            metavar="LENGTH",
            help="how far each new site may be off, in metres or as in 50ft",
        )
    add(
        "--layers",
        nargs="+",
        action="extend",
        default=[],
        metavar="NAME",
        help=f"more layers to write: {_OPTIONAL_LAYERS[command]}",
    )
    add("--report", metavar="FILE", help="also write a report for those who have no GIS: .html")
    add("--profile", metavar="FILE", help="under terrain, also draw the links from the side")
    add(
        "--export-sites",
        metavar="FILE",
        help="also write the sites in WGS 84: .csv, .geojson, .kml or .gpx",
    )


def _reading(group: Any) -> None:
    """Add the flags that say how to read the sites."""
    add = group.add_argument
    add("--layer", metavar="NAME", help="the layer, sheet or ZIP member, if there are several")
    add("--where", metavar="SQL", help="keep the rows that meet this, as in \"USPS = 'IL'\"")
    add("--x", metavar="COLUMN", help="the longitude or easting column")
    add("--y", metavar="COLUMN", help="the latitude or northing column")
    add("--crs", help="the coordinates' CRS, as in EPSG:32616, or 'planar' for plain units")
    add("--encoding", help="the text encoding, as in cp1252")
    add("--engine", choices=("pyogrio", "fiona"), help="the GDAL binding (default: pyogrio)")


def _naming(group: Any, *, with_places: bool) -> None:
    """Add the flags that say what the sites are called, and where to find other places."""
    add = functools.partial(group.add_argument, action=LastWins, metavar="COLUMN")
    add("--name-column", help="what people call a site (default: a column such as name)")
    add("--id-column", help="what identifies it (default: a column whose values all differ)")
    if with_places:
        meaning = "towns to show on the map, and to look a name up in if no site has it"
        add_file_flags(group, "--places", meaning, FILE_OPTIONS | POINT_OPTIONS)


def _studying(group: Any) -> None:
    """Add the flags for the study area and the plane."""
    add = group.add_argument
    add(
        "--area",
        action=LastWins,
        default="hull",
        metavar="hull|box|FILE",
        help="where the corridor may run (default: hull)",
    )
    for name, (metavar, meaning) in FILE_OPTIONS.items():
        add(f"--area-{name}", action=LastWins, metavar=metavar, help=meaning)
    add("--planar-crs", metavar="CRS", help="the projected CRS to solve in")


def _ruling(group: Any) -> None:
    """Add a flag for every rule in the table, as its kind demands."""
    for rule in all_rules():
        text = rule.help[0].lower() + rule.help[1:].replace("%", "%%")
        add = functools.partial(group.add_argument, action=LastWins, dest=rule.name)
        if rule.kind is Kind.POLYGONS:
            add_file_flags(group, rule.flag, text, FILE_OPTIONS)
        elif rule.kind is Kind.POINTS:
            add_file_flags(group, rule.flag, text, FILE_OPTIONS | POINT_OPTIONS)
        elif rule.kind is Kind.PRICE:
            text += f" (default: {rule.default:g})"
            add(rule.flag, metavar="N|COLUMN", help=text)
        elif rule.kind is Kind.SWITCH and rule.takes_column:
            add(rule.flag, nargs="?", const=True, metavar="COLUMN", help=text)
        elif rule.kind is Kind.SWITCH:
            add(rule.flag, action="store_const", const=True, help=text)
        elif rule.kind is Kind.COLUMN:
            add(rule.flag, metavar="COLUMN", help=text)
        elif rule.kind is Kind.RASTER:
            text += "; or a folder or a ZIP of them; repeatable"
            add(rule.flag, action="append", metavar="FILE", help=text)
        elif rule.kind is Kind.CHOICE:
            add(rule.flag, choices=rule.choices, help=text)
        elif rule.kind is Kind.LEVEL:
            add(rule.flag, type=level, metavar="LENGTH|none", help=text)
        elif rule.unit == "MHz":
            add(rule.flag, type=frequency, metavar="MHZ", help=f"{text} (or as in 5.8GHz)")
        elif rule.kind is Kind.RESULTS:
            add(rule.flag, action="append", metavar="OUT.gpkg", help=f"{text}; repeatable")
        elif rule.in_metres:
            text += (
                " (or with km, ft or mi)"
                if rule.default is None
                else f" (default: {rule.default:g})"
            )
            add(rule.flag, type=length, metavar="LENGTH", help=text)
        else:
            add(rule.flag, type=float, metavar="N", help=text)


def _joined(argv: Sequence[str]) -> list[str]:
    """Attach negative coordinates to their flag, or argparse takes them for one."""
    words: list[str] = []
    for word in argv:
        if (
            words
            and words[-1] in ("--from", "--to", "--via", "--terminal", "--sea-level")
            and re.match(r"-[\d.]", word)
        ):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words


def _show(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
    if issubclass(category, SspWarning):
        start = "\r\033[K" if sys.stderr.isatty() else ""
        print(f"{start}note: {printable(message)}", file=sys.stderr)


def _interrupt(*_: Any) -> NoReturn:
    for number in (signal.SIGINT, signal.SIGTERM):  # A second one would cut the clearing up short.
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    args = _parser().parse_args(_joined(sys.argv[1:] if argv is None else argv))
    if argv is None and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, _interrupt)  # So that a kill clears up scratch files.
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, _interrupt)
        logging.disable(logging.CRITICAL)  # GDAL and Dask log what our one message says.
        sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        commands = _commands()

        with warnings.catch_warnings():
            warnings.simplefilter("always", SspWarning)
            warnings.showwarning = _show
            getattr(commands, args.command)(args)
    except SspError as error:
        print(f"error: {printable(error)}", file=sys.stderr)
        return 1 if isinstance(error, NoCorridorError | VerificationError) else 2
    except MemoryError:
        print("error: Out of memory. Keep fewer sites with --where.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Stopped. No file was left half-written.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        return 0
    except OSError as error:
        subject = printable(error.filename or "A file")[-200:]
        print(
            f"error: {subject}: {error.strerror or printable(error)}. Check the name and folder.",
            file=sys.stderr,
        )
        return 2
    return 0


def _commands() -> Any:
    """Import the commands. The garbage collector would walk the libraries again and again."""
    if (name := f"{__package__}.commands") not in sys.modules:
        gc.disable()
        try:
            importlib.import_module(name)
            gc.freeze()
        finally:
            gc.enable()
    return sys.modules[name]
