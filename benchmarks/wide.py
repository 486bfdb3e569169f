"""Time every feature through Python, the command line and Processing, beside an earlier commit.

    python benchmarks/wide.py DATA [--against COMMIT] [--state IL] [--only PATTERN] [--ways WAY...]

DATA is a folder with the public files that docs/performance.md names. Processing needs QGIS.
"""

from __future__ import annotations

import argparse
import compileall
import contextlib
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from speed import header, row
from wide_questions import Question, questions
from wide_ways import WAYS

import ssp_gis

ROOT = Path(__file__).resolve().parents[1]
PATIENCE = 45.0
"""Seconds after which a question is stopped."""
DEARER = 1.02
LOOSER = 0.05
"""An answer is worse if its cost rises by that factor, or its bound falls by this share."""

Answer = dict[str, Any]


class Version:
    """A source tree, and its plugin unpacked."""

    def __init__(self, tree: Path, folder: Path) -> None:
        self.tree = tree
        self.plugins = folder
        build = [sys.executable, f"{tree}/qgis_plugin/build_zip.py", "-o", f"{folder}/plugin.zip"]
        subprocess.run(build, check=True, capture_output=True)
        zipfile.ZipFile(folder / "plugin.zip").extractall(folder)
        for source in (tree / "ssp_gis", folder):  # As an install, or the first run, would.
            compileall.compile_dir(source, quiet=1)

    @classmethod
    def of_commit(cls, commit: str, folder: Path) -> Version:
        tar = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True)
        folder.mkdir()
        subprocess.run(["tar", "x"], cwd=folder, input=tar.stdout, check=True)
        return cls(folder, folder / "plugins")

    def ask(self, way: str, question: Question, qgis_python: str) -> Answer:
        """Ask in a fresh process."""
        in_qgis = way == "processing"
        path = str(self.plugins if in_qgis else self.tree)
        environment = {**os.environ, "PYTHONPATH": path, "QT_QPA_PLATFORM": "offscreen"}
        script = [qgis_python if in_qgis else sys.executable, str(ROOT / "benchmarks/wide_ways.py")]
        with tempfile.TemporaryDirectory() as folder:
            process = subprocess.Popen(
                [*script, way, json.dumps(question), folder],
                cwd=folder,
                env=environment,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
            with contextlib.suppress(subprocess.TimeoutExpired):
                return dict(json.loads(process.communicate(timeout=PATIENCE)[0]))
            os.killpg(process.pid, signal.SIGKILL)
            return {"seconds": PATIENCE, "refused": "stopped"}


def figures(answer: Answer) -> str:
    if answer.get("cost") is None:
        return str(answer["refused"] or "")[:12]
    return f"{answer['cost']:.5g} ({answer['cost_lower_bound']:.5g})"


def is_worse(old: Answer, new: Answer) -> bool:
    """Tell whether an answer is lost, dearer, or has a much lower bound."""
    if not old.get("cost") or new["refused"]:
        return bool(new["refused"] and not old["refused"])
    shares = [one["cost_lower_bound"] / (one["cost"] or 1) for one in (old, new)]
    return bool(new["cost"] > DEARER * old["cost"] or shares[1] < shares[0] - LOOSER)


def compare(args: argparse.Namespace, folder: Path) -> None:
    """Print a row for each question, and then the geometric mean of each way's gains."""
    before = Version.of_commit(args.against, folder / "before")
    now = Version(ROOT, folder / "now")
    gains: dict[str, list[float]] = {way: [] for way in args.ways}
    header("question", "cost (bound) before", "now", *(f"{way}: s, gain" for way in args.ways))
    for name, question in questions(args.data.resolve(), folder, args.state, args.seed):
        if not re.search(args.only, name):
            continue
        is_new = question["kind"] == "route" and not (before.tree / "ssp_gis/core/routes").exists()
        cells: list[str] = []
        for way in args.ways:
            new = now.ask(way, question, args.qgis_python)
            old = {"refused": "new"} if is_new else before.ask(way, question, args.qgis_python)
            cells += [] if cells else [figures(old), figures(new)]
            cells.append(f"{new['seconds']:.2f}")
            if not is_new:
                gains[way].append(old["seconds"] / new["seconds"])
                cells[-1] += f", {gains[way][-1]:.1f}x" + " WORSE" * is_worse(old, new)
        row(name, *cells)
    means = (f"{np.exp(np.log(some).mean()):.2f}x" for some in gains.values())
    row("geometric mean", "", "", *means)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--against", default="0307335", help="by default the last release")
    parser.add_argument("--state", default="IL", help="whose places are the small input")
    parser.add_argument("--seed", type=int, default=0, help="chooses the places to join")
    parser.add_argument("--only", default="", help="a pattern for the questions' names")
    parser.add_argument("--ways", nargs="+", choices=WAYS, default=list(WAYS))
    parser.add_argument("--qgis-python", default="/usr/bin/python3", help="which can import qgis")
    args = parser.parse_args()
    warnings.simplefilter("ignore", ssp_gis.SspWarning)
    with tempfile.TemporaryDirectory() as folder:
        compare(args, Path(folder))


if __name__ == "__main__":
    main()
