"""What each command does."""

from __future__ import annotations

import contextlib
import functools
import json
import re
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..api import lookup
from ..api.bar import bar
from ..api.matrix import hop_matrix
from ..api.questions import find_budgets, find_corridor, find_reach, find_route, find_tree
from ..api.rules import Rules
from ..api.sites import Sites
from ..audit.rebuild import audit, in_words
from ..audit.route import audit_route
from ..core.common import phrases
from ..core.common.errors import SspError
from ..core.ground.diagram import Place
from ..core.questions.pairs import count_unproved
from ..core.questions.route import Goal
from ..core.results import words
from ..core.results.layers.corridor import CorridorLayers
from ..core.results.layers.route import RouteLayers
from ..core.results.layers.tree import TreeLayers
from ..core.results.output.files import replacing
from ..core.results.output.spreadsheet import write_matrix
from ..geo.notes import one_line, recorded, require, warn
from ..io.raster import open_raster
from ..io.read import read_sites
from ..io.report import READ_OPTIONS, describe_sites
from ..io.stored import Stored
from ..io.where import matching
from .outputs import check_outputs, outputs_of, write_budgets, write_result
from .rules import area_of, places_of, route_of, rules_of
from .workers import Workers

_NUMBER = r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*"


def solve(args: Namespace) -> None:
    """Find a corridor, write its files and print its summary."""
    layers = _extra_layers(args, CorridorLayers)
    sites, rules = _prepare(args)
    start = _place(sites, args.start, "--from")
    end = _place(sites, args.end, "--to")
    via = [_place(sites, text, "--via") for text in args.via]
    with bar("Solving") as progress:
        corridor = find_corridor(sites, [start, *via, end], args.tolerance, rules, progress)
    title = f"{_title(sites, start)} to {_title(sites, end)}"
    lines = [("Ends", title), *words.summary_lines(corridor.summary), _verified(corridor.summary)]
    if {"build_zones", "all"} & set(layers) and not corridor.summary["rules"]:
        lines.append(
            ("Build zones", "choosing one site narrows the others' zones; pin it with --via")
        )
    _deliver(args, corridor, layers, lines)


def tree(args: Namespace) -> None:
    """Join the places by a tree, write its files and print its summary."""
    layers = _extra_layers(args, TreeLayers)
    if not args.terminal and args.terminals is None:
        raise SspError("Name the places to join: --terminal for each, or --terminals SQL.")
    sites, rules = _prepare(args)
    places = [_place(sites, text, "--terminal") for text in args.terminal]
    if args.terminals is not None:
        rows = np.flatnonzero(matching(sites.table, args.terminals, "--terminals"))
        places += map(Place, rows.tolist())
    with bar("Solving") as progress:
        result = find_tree(sites, places, args.tolerance, rules, progress)
    lines = words.summary_lines(result.summary)
    _deliver(args, result, layers, [*lines, _verified(result.summary)])


def route(args: Namespace) -> None:
    """Serve a route, write the plan's files and print its summary."""
    layers = _extra_layers(args, RouteLayers)
    if not args.along:
        raise SspError("Name the file of the route's lines with --along.")
    sites, rules = _prepare(args)
    with recorded() as notes:
        lines = route_of(args, sites.crs)
    sites.warnings += notes
    with bar("Solving") as progress:
        result = find_route(sites, lines, Goal(args.min_share, args.max_cost), rules, progress)
    verified = "Verified", "every stretch that is served, and every link and rule"
    _deliver(args, result, layers, [*words.summary_lines(result.summary), verified])


def tradeoff(args: Namespace) -> None:
    """Print the cheapest corridor for each budget of new sites, and write any table or plot."""
    sites, rules = _prepare(args)
    start = _place(sites, args.start, "--from")
    end = _place(sites, args.end, "--to")
    with bar("Solving") as progress:
        budgets = find_budgets(sites, [start, end], rules, progress)
    title = f"{_title(sites, start)} to {_title(sites, end)}"
    write_budgets(args, budgets, title)
    wrote = [("Wrote", " and ".join(outputs_of(args)))] if outputs_of(args) else []
    _print(args, {"budgets": [one._asdict() for one in budgets]}, [("Ends", title), *wrote])
    rows = [] if args.json else [words.budget_headers(), *map(words.budget_cells, budgets)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.rjust, row, widths)))


def _extra_layers(args: Namespace, kind: type[CorridorLayers]) -> list[str]:
    layers = [name.strip() for names in args.layers for name in names.split(",") if name.strip()]
    kind.names(layers)
    return layers


def _verified(figures: dict[str, Any]) -> tuple[str, str]:
    sites = phrases.count(figures["n_sites"], "site")
    return "Verified", f"every link{' and rule' * bool(figures['rules'])}, among {sites}"


def reach(args: Namespace) -> None:
    """Grow a wave from one start, and write the map of hops."""
    sites, _ = _prepare(args)
    start = _place(sites, args.start, "--from")
    with bar("Growing the wave") as progress:
        result = find_reach(sites, start, args.max_hops, progress)
    figures = result.summary
    lines = [
        ("Start", _title(sites, start)),
        ("Reached", f"{figures['n_reached']:,} of {phrases.count(figures['n_sites'], 'site')}"),
        (
            "Farthest",
            f"{phrases.count(figures['most_hops'], 'hop')}, against "
            f"{figures['most_baseline_hops']:,} over existing sites",
        ),
    ]
    _deliver(args, result, [], lines)


def matrix(args: Namespace) -> None:
    """Count the hops from each origin to each destination, and write them as a CSV file."""
    if args.jobs is not None and (args.scheduler or args.jobs < 1):
        raise SspError("Give --jobs as 1 or more, or --scheduler, but not both.")
    sites, given = _prepare(args)
    rules = sites.rules(given)
    origins = np.flatnonzero(matching(sites.table, args.origins, "--origins"))
    destinations = np.flatnonzero(matching(sites.table, args.destinations, "--destinations"))
    with _executor(args) as executor, bar("Counting hops") as progress:
        counts = hop_matrix(sites.planner, origins, destinations, rules, executor, progress)
    with replacing(Path(args.output), overwrite=args.overwrite) as scratch:
        starts, ends = (sites.names.of(rows) for rows in (origins, destinations))
        write_matrix(scratch, starts, ends, counts, priced=rules is not None)
    unjoined = int(np.isnan(counts["hops"]).sum())
    figures = {
        "n_origins": len(origins),
        "n_destinations": len(destinations),
        "n_unjoined": unjoined,
    }
    size = " by ".join(map(phrases.count, counts.shape, ("origin", "destination")))
    lines = [
        ("Matrix", size),
        ("No corridor", phrases.count(unjoined, "pair")),
        ("Wrote", args.output),
    ]
    if rules is not None:
        figures["n_unproved"] = count_unproved(counts)
        lines.insert(2, ("Not proved cheapest", phrases.count(figures["n_unproved"], "pair")))
    _print(args, figures, lines)


def info(args: Namespace) -> None:
    figures, lines = describe_sites(_read_sites(args))
    _print(args, figures, lines)


def verify(args: Namespace) -> None:
    """Check a stored result against its sites, and print what was and was not checked."""
    corridor = Stored(
        Path(args.corridor), args.engine, "Give the corridor first and the sites second."
    )
    sites = _sites_to_verify(args, corridor)
    raster = args.terrain and open_raster(args.terrain, corridor.text("terrain_unit_given"))
    if corridor.kind.is_route:
        _verify_route(args, audit_route(corridor, sites, raster))
        return
    figures = audit(corridor, sites, raster)
    backed_up = corridor.number("backup_hops") > 0
    size = phrases.count(figures["hops"], "link" if backed_up else corridor.kind.link_noun)
    lines = [("Verified", f"{size}; every link has a door within the area")]
    if backed_up:
        lines.append(("Backup", "a flow shows that the ends stay joined if any one site is lost"))
    if figures["rules"]:
        lines.append(
            (
                "Rules",
                f"{figures['rules']}: all obeyed, at a cost of {words.total_price(figures)}",
            )
        )
    if figures["tolerance_m"] is not None:
        lines.append(("Tolerance", phrases.allowance(figures["tolerance_m"])))
    if caveat := words.tolerance_caveat(figures):
        lines.append(("Caution", caveat))
    if figures["least_clearance_m"] is not None:
        lines.append(("Least clearance", words.clearance(figures)))
    lines.append(("Not checked", in_words(figures["not_checked"])))
    _print(args, {"verified": True, **figures}, lines)


def _verify_route(args: Namespace, figures: dict[str, Any]) -> None:
    share = phrases.percent(figures["served_share"])
    served = f"{share} of {phrases.length(figures['route_length_m'])}"
    how = "served, if it is in sight" if figures["terrain"] and not args.terrain else "served"
    lines = [
        ("Verified", f"{served} is {how}, at a cost of {phrases.price(figures['cost'])}"),
        ("Not checked", in_words(figures["not_checked"])),
    ]
    _print(args, {"verified": True, **figures}, lines)


def _sites_to_verify(args: Namespace, corridor: Stored) -> Any:
    """Read the sites as the stored result did, if that works. A route can do without them."""
    if args.sites is None:
        if corridor.kind.is_route:
            return None
        raise SspError("Give the sites file after the result. Only a route is verified without.")
    summary = corridor.summary
    stored = {
        name: summary.get(f"source_{name}") for name in READ_OPTIONS if getattr(args, name) is None
    }
    stored = {name: value for name, value in stored.items() if isinstance(value, str) and value}
    try:
        sites = _read_sites(args, **stored)
    except SspError:
        if not stored:
            raise
        # Another file of the same sites may need none of them.
        sites = _read_sites(args)
        stored = {}
    if stored:
        warn(
            "Read the sites as the corridor did: "
            + ", ".join(f'--{k} "{v}"' for k, v in stored.items())
        )
    return sites


def _read_sites(args: Namespace, **stored: Any) -> Any:
    options = {name: getattr(args, name) for name in READ_OPTIONS}
    return read_sites(args.sites, engine=args.engine, **{**options, **stored})


def _prepare(args: Namespace) -> tuple[Sites, Rules | None]:
    """Check the outputs before any slow work, then read the sites, the area and the rules."""
    check_outputs(args)
    with bar("Reading") as progress:
        frame = _read_sites(args)
        progress(0.7)
        with recorded() as notes:
            named = args.name_column, args.id_column, places_of(args)
            sites = Sites(frame, area_of(args, frame.crs), args.planar_crs, *named)
            rules = None if args.command == "reach" else rules_of(args)
    sites.warnings += notes
    return sites, rules


def _place(sites: Sites, text: str, flag: str) -> Place:
    """Find the place that a flag names, as X,Y, as COLUMN=VALUE or by name."""
    if pair := re.fullmatch(f"{_NUMBER},{_NUMBER}", text):
        return sites.place(shapely.Point(float(pair[1]), float(pair[2])), flag)
    column, equals, value = text.partition("=")
    if equals and column.strip():
        find = functools.partial(lookup.by_values, values={column.strip(): value.strip()})
    else:
        find = functools.partial(lookup.by_name, name=text)
    return sites.look_up(find, f"'{text}'", flag + ' "{}={}"')


def _title(sites: Sites, place: Place) -> str:
    """Return a place's name or id, or else its coordinates."""
    point = place.point if place.row < 0 else sites.planner.points[place.row]
    called = place.identity.called or sites.names.called(place.row)
    return called or f"({point.real:.10g}, {point.imag:.10g})"


def _deliver(args: Namespace, result: Any, layers: list[str], lines: list[tuple[str, str]]) -> None:
    """Write a result's files, and then print its figures."""
    write_result(args, result, layers)
    figures = {}
    if args.json:  # Naming a CRS takes a search of PROJ's database.
        crs, plane = (None if x is None else x.to_string() for x in (result.crs, result.planar_crs))
        figures = {"crs": crs, **result.summary, "planar_crs": plane}
    _print(args, figures, [*lines, ("Wrote", " and ".join(outputs_of(args)))])


def _print(args: Namespace, figures: dict[str, Any], lines: list[tuple[str, str]]) -> None:
    width = max(len(label) for label, _ in lines) + 2
    text = "\n".join(f"{label + ':':<{width}}{phrases.printable(value)}" for label, value in lines)
    print(json.dumps(figures) if args.json else text, flush=True)


@contextlib.contextmanager
def _executor(args: Namespace) -> Iterator[Any]:
    """Yield a Dask client for --scheduler, local workers for --jobs, or else None."""
    if args.scheduler:
        distributed = require("distributed", "--scheduler")
        try:
            client = distributed.Client(args.scheduler, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise SspError(
                f"No Dask scheduler answers at {args.scheduler} ({one_line(error)}). Check the "
                "address."
            ) from error
        with client:
            if not client.nthreads():
                warn("The cluster has no workers yet; waiting for one.")
            yield client
    elif (args.jobs or 1) > 1:
        with Workers(args.jobs) as workers:
            yield workers
    else:
        yield None
