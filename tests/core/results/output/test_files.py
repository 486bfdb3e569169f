"""What can go wrong at the target, and what a GeoPackage cannot hold as it is."""

import errno
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pyogrio
import pytest
from helpers import CHAMPAIGN, PEORIA, PLACES, ROOT

from ssp_gis import SspError, secure_corridor
from ssp_gis.core.results.output.files import replacing
from ssp_gis.io import write as writer

posix = pytest.mark.skipif(os.name != "posix", reason="needs links and modes")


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


@pytest.mark.sampled
@pytest.mark.parametrize("fault", ["row", "layer", "page"])
def test_a_silently_incomplete_file_replaces_nothing(peoria, tmp_path, monkeypatch, engine, fault):
    write = getattr(writer, f"_with_{engine}")

    def lossy(path, name, kind, frame, crs):
        if name != "cells" or fault != "layer":
            write(path, name, kind, frame[1:] if (name, fault) == ("cells", "row") else frame, crs)
        if (name, fault) == ("layer_styles", "page"):
            os.truncate(path, path.stat().st_size - 4096)

    monkeypatch.setattr(writer, f"_with_{engine}", lossy)
    (path := tmp_path / "out.gpkg").write_bytes(b"earlier")
    with pytest.raises(SspError, match=r"Could not write.*(came out incomplete|is malformed)"):
        peoria.to_file(path, overwrite=True, engine=engine)
    assert path.read_bytes() == b"earlier"


@pytest.mark.skipif(os.name != "posix", reason="needs resource limits")
@pytest.mark.slow
def test_a_disk_with_no_room_for_the_spatial_index_gets_no_file(tmp_path, engine):
    """GDAL drops the index without a word, and the smaller layers after it may still fit."""
    script = f"""
import os, resource, helpers, ssp_gis
reach = ssp_gis.Network(helpers.series(helpers.uniform(8000, 0))).reach(0, max_hops=1)
reach.to_file("whole.gpkg", engine="{engine}")
whole = os.path.getsize("whole.gpkg")
for share in (0.3, 0.7, 0.8, 0.9):
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(share * whole), whole))
    try:
        reach.to_file("out.gpkg", engine="{engine}", overwrite=True)
    except ssp_gis.SspError as error:
        print(error)
"""
    environment = {**os.environ, "PYTHONPATH": f"{ROOT}:{ROOT / 'tests/support'}"}
    said = subprocess.check_output(
        [sys.executable, "-Bc", script], cwd=tmp_path, env=environment, text=True
    )
    assert said.count("Check that the disk") == 4 and os.listdir(tmp_path) == ["whole.gpkg"]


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

    monkeypatch.setattr(writer, "_with_pyogrio", fail)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=free))
    with pytest.raises(SspError) as caught:
        peoria.to_file(tmp_path / "out.gpkg")
    assert ("room" in str(caught.value).rpartition(").")[2]) == disk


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


@pytest.mark.slow
def test_without_fiona(tmp_path):
    script = f"""
import sys
sys.modules["fiona"] = None
from ssp_gis.cli.main import main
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


def test_a_file_is_replaced_only_on_request_and_then_wholly(peoria, tmp_path):
    path = tmp_path / "out.gpkg"
    peoria.to_file(path, layers=["diagram"])
    with pytest.raises(SspError, match="already exists"):
        peoria.to_file(path)
    other = sqlite3.connect(path)
    other.execute("PRAGMA journal_mode = WAL")
    other.execute("SELECT * FROM summary")
    with pytest.raises(SspError, match="is open in QGIS"):
        peoria.to_file(path, overwrite=True)
    other.close()
    peoria.to_file(path, overwrite=True)
    assert "diagram" not in pyogrio.list_layers(path) and os.listdir(tmp_path) == ["out.gpkg"]


def test_an_interrupt_or_a_cancel_leaves_the_earlier_file(peoria, illinois, tmp_path, monkeypatch):
    path, write = tmp_path / "out.gpkg", writer._with_pyogrio
    path.write_bytes(b"earlier")

    def interrupted(scratch, name, *rest):
        if name == "cells":
            raise KeyboardInterrupt
        write(scratch, name, *rest)

    monkeypatch.setattr(writer, "_with_pyogrio", interrupted)
    with pytest.raises(KeyboardInterrupt):
        peoria.to_file(path, overwrite=True)
    assert path.read_bytes() == b"earlier" and os.listdir(tmp_path) == ["out.gpkg"]
    fractions = []
    secure_corridor(illinois, PEORIA, CHAMPAIGN, progress=fractions.append)
    assert fractions == sorted(fractions) and (fractions[0], fractions[-1]) == (0, 1)
    with pytest.raises(ZeroDivisionError):
        secure_corridor(illinois, PEORIA, CHAMPAIGN, progress=lambda done: 1 / (done < 0.5))


def solve_in_a_process(tmp_path, preparation, *more):
    (tmp_path / "out.gpkg").write_bytes(b"earlier")
    script = f"import os, resource, signal, ssp_gis.cli.main as c\n{preparation}\nexit(c.main())"
    words = (
        "solve",
        PLACES,
        "--from",
        "Peoria",
        "--to",
        "Champaign",
        "-o",
        "out.gpkg",
        "--overwrite",
        *more,
    )
    done = subprocess.run(
        [sys.executable, "-Bc", script, *words],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    assert (tmp_path / "out.gpkg").read_bytes() == b"earlier"
    return done


@pytest.mark.skipif(os.name != "posix", reason="needs resource limits")
@pytest.mark.parametrize("size", [20_000, 200_000, 300_000])
@pytest.mark.slow
def test_a_full_disk_leaves_the_earlier_file(tmp_path, engine, size):
    done = solve_in_a_process(
        tmp_path, f"resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))", "--engine", engine
    )
    assert (
        done.returncode == 2
        and done.stderr.startswith("error: Could not write")
        and done.stderr.count("\n") == 1
    )
    assert os.listdir(tmp_path) == ["out.gpkg"]


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGTERM", "SIGINT"])
@pytest.mark.slow
def test_a_kill_during_the_write_leaves_the_earlier_file(tmp_path, name):
    kill = f"""
import pyogrio
signal.signal(signal.SIGINT, signal.default_int_handler)
write = pyogrio.raw.write
pyogrio.raw.write = lambda *a, **k: (write(*a, **k), os.kill(os.getpid(), signal.{name}))"""
    done = solve_in_a_process(tmp_path, kill)
    assert (
        done.returncode == (-signal.SIGKILL if name == "SIGKILL" else 130)
        and "Traceback" not in done.stderr
    )
    assert name == "SIGKILL" or os.listdir(tmp_path) == ["out.gpkg"]
