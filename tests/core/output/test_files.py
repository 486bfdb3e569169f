"""What can go wrong at the target, and what a GeoPackage cannot hold as it is."""

import datetime
import errno
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from helpers import PLACES, series

from ssp_gis import SspError, SspWarning, secure_corridor
from ssp_gis.core.output.files import replacing
from ssp_gis.io import write as _write

posix = pytest.mark.skipif(os.name != "posix", reason="needs links and modes")


def corridor_with(columns):
    points = series([0, 100, 100j, 100 + 90j]).array
    return secure_corridor(gpd.GeoDataFrame(columns, geometry=points, crs=32616), 0, 1)


def first_site(path, columns):
    return sqlite3.connect(path).execute(f"SELECT {columns} FROM secured_sites").fetchone()


@pytest.mark.parametrize("log", ["-wal", "-shm", "-journal"])
def test_a_leftover_log_is_refused(peoria, tmp_path, log):
    (tmp_path / f"out.gpkg{log}").write_bytes(b"earlier")
    with pytest.raises(SspError, match=f"out.gpkg{log} is left from"):
        peoria.to_file(tmp_path / "out.gpkg")
    assert os.listdir(tmp_path) == [f"out.gpkg{log}"]


@posix
def test_a_link_is_written_through_unless_its_file_is_open(peoria, tmp_path):
    (link := tmp_path / "link.gpkg").symlink_to("real/out.gpkg")
    with pytest.raises(SspError, match="real does not exist"):
        peoria.to_file(link)
    (tmp_path / "real").mkdir()
    peoria.to_file(link)
    other = sqlite3.connect(tmp_path / "real" / "out.gpkg")
    other.execute("PRAGMA journal_mode = WAL")
    assert other.execute("SELECT hops FROM summary").fetchall() == [(10,)]
    with pytest.raises(SspError, match="is open in QGIS"):
        peoria.to_file(link, overwrite=True)
    other.close()
    assert link.is_symlink()


@pytest.mark.parametrize(
    ("name", "overwrite", "words"), [("a", False, "already exists"), ("a-wal", True, "left from")]
)
def test_a_file_that_appears_during_the_write_is_kept(tmp_path, name, overwrite, words):
    with (
        pytest.raises(SspError, match=words),
        replacing(tmp_path / "a", overwrite=overwrite) as new,
    ):
        new.write_text("ours")
        (tmp_path / name).write_text("theirs")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {name: "theirs"}


@pytest.mark.parametrize("fault", ["row", "layer", "page"])
def test_a_silently_incomplete_file_replaces_nothing(peoria, tmp_path, monkeypatch, engine, fault):
    write = getattr(_write, f"_with_{engine}")

    def lossy(path, name, kind, frame):
        if name != "cells" or fault != "layer":
            write(path, name, kind, frame[1:] if (name, fault) == ("cells", "row") else frame)
        if (name, fault) == ("layer_styles", "page"):
            os.truncate(path, path.stat().st_size - 4096)

    monkeypatch.setattr(_write, f"_with_{engine}", lossy)
    (path := tmp_path / "out.gpkg").write_bytes(b"earlier")
    with pytest.raises(SspError, match="Could not write"):
        peoria.to_file(path, overwrite=True, engine=engine)
    assert path.read_bytes() == b"earlier"


@pytest.mark.parametrize(
    ("error", "free", "disk"),
    [
        (OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)), 2**40, True),
        (RuntimeError("INSERT " * 50 + "failed: database or disk is full"), 2**40, True),
        (RuntimeError("no such table: gpkg_contents"), 0, True),
        (RuntimeError("no such table: gpkg_contents"), 2**40, False),
        (OSError(errno.EACCES, os.strerror(errno.EACCES)), 0, False),
    ],
)
def test_the_disk_is_blamed_only_when_it_is_full(peoria, tmp_path, monkeypatch, error, free, disk):
    def fail(*_):
        raise error

    monkeypatch.setattr(_write, "_with_pyogrio", fail)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=free))
    with pytest.raises(SspError) as caught:
        peoria.to_file(tmp_path / "out.gpkg")
    assert ("room" in str(caught.value).rpartition(").")[2]) == disk


def test_columns_past_the_limit_are_left_out_aloud(tmp_path, engine):
    corridor = corridor_with(pd.DataFrame(np.ones((4, 1997), int)).add_prefix("c"))
    with pytest.warns(SspWarning, match=r"without c1994, c1995, c1996\."):
        corridor.to_file(tmp_path / "out.gpkg", engine=engine)
    assert len(first_site(tmp_path / "out.gpkg", "*")) == 2000


def test_datetimes_are_stored_in_utc(tmp_path, engine):
    moment = pd.Timestamp("2020-02-29 12:30:01.250Z")
    zones = [datetime.timezone(datetime.timedelta(hours=k)) for k in range(1, 5)]
    columns = {
        "naive": [moment.tz_localize(None)] * 3 + [None],
        "zoned": moment.tz_convert("America/Chicago"),
        "mixed": [moment.astimezone(zone) for zone in zones],
        "arrow": pd.Series([moment] * 4, dtype="timestamp[us, tz=Asia/Tokyo][pyarrow]"),
    }
    corridor_with(columns).to_file(tmp_path / "out.gpkg", engine=engine)
    assert first_site(tmp_path / "out.gpkg", ",".join(columns)) == ("2020-02-29T12:30:01.250Z",) * 4


def test_long_ids_of_any_dtype_are_stored_exactly(tmp_path, engine):
    big = 123456789012345679
    columns = {
        "objects": pd.Series([big, np.nan, 1, 2], dtype=object),
        "labels": pd.Categorical.from_codes([0, -1, 0, 0], [big]),
        "huge": pd.Series([10**20 + 1, None, 1, 2], dtype=object),
    }
    corridor_with(columns).to_file(tmp_path / "out.gpkg", engine=engine)
    assert first_site(tmp_path / "out.gpkg", ",".join(columns)) == (big, big, str(10**20 + 1))


@posix
def test_a_new_file_is_made_with_the_rights_of_its_folder(tmp_path):
    """On Windows, a file keeps the ACL of the folder in which it was made."""
    (tmp_path / "usual").mkdir()
    with replacing(tmp_path / "a", overwrite=False) as scratch:
        scratch.touch()
        assert scratch.parent.stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_a_folder_that_refuses_is_tried_once(tmp_path, monkeypatch):
    """On Windows, `os.access` passes any folder, and `mkdtemp` then tries name after name."""
    tries = []

    def refuse(path, *_):
        tries.append(path)
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))

    monkeypatch.setattr(os, "mkdir", refuse)
    monkeypatch.setattr(Path, "mkdir", refuse)
    monkeypatch.setattr(tempfile, "_os", SimpleNamespace(**{**vars(os), "name": "nt"}))
    with (
        pytest.raises(SspError, match="may write there"),
        replacing(tmp_path / "a", overwrite=True),
    ):
        pass
    assert len(tries) == 1


def test_without_fiona(tmp_path):
    script = f"""
import sys
sys.modules["fiona"] = None
from ssp_gis._cli import main
sites = {str(PLACES)!r}
print(
    main(["solve", sites, "--from", "Peoria", "--to", "Champaign", "-o", "out.gpkg"]),
    main(["verify", "out.gpkg", sites]),
    main(["info", sites, "--engine", "fiona"]),
)"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.endswith("0 0 2\n") and "pip install fiona" in done.stderr
