"""Write a file whole or not at all."""

from __future__ import annotations

import contextlib
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

from .errors import SspError


def check_target(path: Path, *, overwrite: bool) -> None:
    """Refuse, before any work, a path that could not or should not be written."""
    if path.is_dir():
        raise SspError(f"{path} is a folder. Give the name of a file to write.")
    if not path.parent.is_dir():
        raise SspError(f"The folder {path.parent} does not exist. Create it, or write elsewhere.")
    if not path.exists():
        return
    if not overwrite:
        raise SspError(
            f"{path} already exists. Choose another name, or pass --overwrite "
            "(overwrite=True in Python) to replace it."
        )
    # SQLite would apply the old file's journal to the new one.
    for suffix in ("-wal", "-shm", "-journal"):
        if os.path.exists(f"{path}{suffix}"):
            raise SspError(
                f"{path} is open in QGIS or another program ({path.name}{suffix} lies beside it). "
                "Close it there, or write to another name."
            )


@contextlib.contextmanager
def replacing(path: Path, *, overwrite: bool) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` only if the block finishes."""
    check_target(path, overwrite=overwrite)
    target = path.resolve()
    folder = None
    try:
        folder = tempfile.mkdtemp(prefix=".ssp-partial-", dir=target.parent)
        scratch = Path(folder, "output" + path.suffix)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        check_target(path, overwrite=overwrite)
        if target.exists():
            shutil.copymode(target, scratch)
        os.replace(scratch, target)
    except OSError as error:
        raise cannot_write(path, error.strerror or str(error)) from error
    finally:
        if folder is not None:
            shutil.rmtree(folder, ignore_errors=True)


def check_complete(path: Path, counts: Mapping[str, int]) -> None:
    """GDAL only logs a failure to flush as it closes a GeoPackage, so look at what arrived."""
    try:
        with contextlib.closing(sqlite3.connect(path)) as database:
            sound = database.execute("PRAGMA quick_check").fetchall() == [("ok",)]
            stored = database.execute("SELECT table_name, feature_count FROM gpkg_ogr_contents")
            sound &= {name: count or 0 for name, count in stored} == counts
    except sqlite3.Error as error:
        raise OSError(str(error)) from error
    if not sound:
        raise OSError("the file came out incomplete")


def cannot_write(path: Path, reason: str) -> SspError:
    return SspError(
        f"Could not write {path} ({' '.join(reason.split())[:160]}). Check that the disk has room, "
        "that you may write there, and that no other program has the file open."
    )
