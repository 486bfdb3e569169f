"""The package as it is built and installed."""

import os
import subprocess
import sys

import geopandas as gpd
import pytest
from helpers import PLACES, ROOT

import ssp_gis


def test_the_check_for_the_oldest_qgis_also_passes_on_these_libraries():
    script = ROOT / "tests" / "support" / "oldest_core.py"
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=False)
    assert "The core works" in done.stdout, done.stderr


def test_the_core_needs_only_numpy_and_scipy():
    modules = ", ".join(
        ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for path in (ROOT / "ssp_gis" / "core").rglob("[a-z]*.py")
    )
    barred = ["geopandas", "shapely", "pyproj", "fiona", "pandas", "pyogrio", "pythoncdt"]
    script = f"import sys; sys.modules.update(dict.fromkeys({barred})); import {modules}"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.slow
def test_a_built_wheel_runs_the_main_job_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
    )
    [wheel] = tmp_path.glob("*.whl")
    subprocess.run([sys.executable, "-m", "zipfile", "-e", wheel, tmp_path / "site"], check=True)
    assert (
        "ssp-gis = ssp_gis.cli.main:main"
        in next(tmp_path.glob("site/*/entry_points.txt")).read_text()
    )
    script = "import sys, ssp_gis.cli.main as cli; print(cli.__file__); sys.exit(cli.main())"
    command = [
        sys.executable,
        "-c",
        script,
        "solve",
        PLACES,
        "--from",
        "Peoria",
        "--to",
        "Champaign",
        "-o",
        "a.gpkg",
    ]
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    out = subprocess.run(
        command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True
    ).stdout
    assert out.startswith(str(tmp_path / "site")) and "10 hops, against 12" in out
    assert (
        len(gpd.read_file(tmp_path / "a.gpkg", layer="layer_styles")) == 10
        and ssp_gis.__version__ in wheel.name
    )
