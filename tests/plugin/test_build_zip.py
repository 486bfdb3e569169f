"""The ZIP, as the plugin repository would check it."""

import configparser
import subprocess
import sys
import zipfile

import pytest

import ssp_gis


@pytest.mark.slow
def test_the_zip_meets_the_repository_rules(plugin_zip, tmp_path):
    with zipfile.ZipFile(plugin_zip) as archive:
        names = [name.removeprefix("secure_corridor/") for name in archive.namelist()]
        assert {name.split("/")[0] for name in archive.namelist()} == {"secure_corridor"}
        archive.extractall(tmp_path)
    assert {
        "__init__.py",
        "metadata.txt",
        "LICENSE",
        "core/wave/wave.py",
        "styles/cells.qml",
        "styles/report.css",
    } <= set(names)
    assert all(
        name == "LICENSE" or name.endswith((".py", ".qml", ".css", ".svg", ".txt"))
        for name in names
    )
    metadata = configparser.ConfigParser()
    metadata.read(tmp_path / "secure_corridor" / "metadata.txt")
    for key in [
        "name",
        "description",
        "about",
        "author",
        "email",
        "homepage",
        "tracker",
        "repository",
    ]:
        assert metadata["general"][key]
    assert metadata["general"]["version"] == ssp_gis.__version__
    bandit = subprocess.run(
        [sys.executable, "-m", "bandit", "-qr", tmp_path],
        capture_output=True,
        text=True,
        check=False,
    )
    assert bandit.returncode == 0, bandit.stdout
