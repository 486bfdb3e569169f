"""Put one question of the wide benchmark to one front end, and print its time and figures as JSON.

    python benchmarks/wide_ways.py WAY QUESTION FOLDER

It runs in a process of its own, which for Processing is QGIS's Python. So each way has its imports.
"""

from __future__ import annotations

import importlib
import json
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

Asked = Callable[[], dict[str, Any]]
"""A question that is ready to be timed. It returns its result's figures."""

_LAYERS = ("build_within", "candidates")


def python(question: dict[str, Any], folder: Path) -> Asked:
    """From frames to a result. Reading the inputs and importing are not timed."""
    import geopandas as gpd
    import shapely

    import ssp_gis

    sites = gpd.read_file(question["sites"])
    places = [shapely.Point(place) for place in question["places"]]
    given = question["rules"]
    frames = {name: gpd.read_file(given[name]) for name in _LAYERS if name in given}
    rules = ssp_gis.Rules(**{**given, **frames}) if given else None
    ssp_gis.secure_corridor(sites[:20], 0, 1)
    kind = question["kind"]

    def ask() -> dict[str, Any]:
        network = ssp_gis.Network(sites)
        if kind == "reach":
            return {"rows": len(network.reach(places[0]).coverage)}
        if kind == "matrix":
            rows = sites.sindex.nearest(places, return_all=False)[1].tolist()
            return {"rows": len(network.matrix(rows, rows, rules=rules))}
        if kind == "tradeoff":
            return {"rows": len(network.tradeoff(*places, rules=rules))}
        plan: Any
        if kind == "route":
            plan = network.route(gpd.read_file(question["along"]), rules=rules)
        elif kind == "tree":
            plan = network.tree(places, rules=rules)
        else:
            tolerance = question.get("tolerance", 0)
            plan = network.corridor(*places[:2], via=places[2:], tolerance=tolerance, rules=rules)
        if "report" in question:
            plan.to_html(folder / "report.html")
        return {"cost": plan.cost, "cost_lower_bound": plan.cost_lower_bound}

    return ask


def _near(places: list[list[float]]) -> str:
    """An expression, of SQL and of QGIS alike, for the sites at these places."""
    return " OR ".join(f"(lon > {x - 1e-7} AND lon < {x + 1e-7})" for x, _ in places)


def command(question: dict[str, Any], folder: Path) -> Asked:
    """From starting the program to its file."""
    kind = question["kind"]
    places = [f"{x},{y}" for x, y in question["places"]]
    flags = {"solve": ["from", "to", "via"], "tradeoff": ["from", "to"], "reach": ["from"]}
    options = list(zip(flags.get(kind, ["terminal"] * len(places)), places))  # noqa: B905
    if kind == "matrix":
        options = [(flag, _near(question["places"])) for flag in ("origins", "destinations")]
    options += [(name, question[name]) for name in ("tolerance", "along") if name in question]
    options += [("report", str(folder / "report.html"))] * ("report" in question)
    options += [(name.removesuffix("_mhz"), value) for name, value in question["rules"].items()]
    words = [f"--{flag.replace('_', '-')}={value}".removesuffix("=True") for flag, value in options]
    output = folder / ("out.csv" if kind in ("matrix", "tradeoff") else "out.gpkg")
    line = [sys.executable, "-m", "ssp_gis", kind, question["sites"], *words, "-o", output]

    def ask() -> dict[str, Any]:
        done = subprocess.run([*line, "--json"], capture_output=True, text=True, check=False)
        if done.returncode:
            raise RuntimeError(done.stderr)
        return dict(json.loads(done.stdout))

    return ask


def processing(question: dict[str, Any], folder: Path) -> Asked:
    """From the layers' files to the result's, in a QGIS that has started."""
    core = importlib.import_module("qgis.core")
    application = core.QgsApplication([], True)
    application.initQgis()
    sys.path.append(f"{application.pkgDataPath()}/python/plugins")
    importlib.import_module("processing.core.Processing").Processing.initialize()
    plugin = importlib.import_module("secure_corridor").classFactory(None)
    plugin.initProcessing()

    kind = question["kind"]
    places = question["places"]
    given = {name.upper(): value for name, value in question["rules"].items()}
    if isinstance(given.get("BUILD_COST"), str):
        given["BUILD_COST_FIELD"] = given.pop("BUILD_COST")
    given.update(zip(("START", "END"), (f"{x},{y}" for x, y in places)))  # noqa: B905
    if points := places if kind == "tree" else places[2:]:
        layer = folder / "points.geojson"
        layer.write_text(json.dumps({"type": "MultiPoint", "coordinates": points}))
        given["TERMINALS" if kind == "tree" else "VIA"] = str(layer)
    given.update(ORIGINS=_near(places), DESTINATIONS=_near(places), ROUTE=question.get("along"))
    given.update(SITES=question["sites"], TOLERANCE=question.get("tolerance", 0), LOAD=False)
    given["OUTPUT"] = str(folder / ("out.csv" if kind in ("matrix", "tradeoff") else "out.gpkg"))
    if "report" in question:
        given["REPORT"] = str(folder / "report.html")

    def ask() -> dict[str, Any]:
        run = importlib.import_module("processing").run
        results = run(f"ssp:{'securecorridor' if kind == 'solve' else kind}", given)
        return {name.lower(): value for name, value in results.items()}

    ask.__dict__["keeps_alive"] = application, plugin
    return ask


WAYS = {way.__name__: way for way in (python, command, processing)}


def main() -> None:
    way, question, folder = sys.argv[1:]
    ask = WAYS[way](json.loads(question), Path(folder))
    began = time.perf_counter()
    try:
        figures = ask()
    except Exception as error:  # A refusal is an answer too, and each way has its own class.
        figures = {"refused": str(error).strip().splitlines()[-1]}
    seconds = time.perf_counter() - began
    kept = {name: figures.get(name) for name in ("cost", "cost_lower_bound", "refused")}
    print(json.dumps({"seconds": seconds, **kept}), flush=True)


if __name__ == "__main__":
    main()
