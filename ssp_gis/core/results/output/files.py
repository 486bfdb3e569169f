"""Write a file whole or not at all."""

from __future__ import annotations

import contextlib
import errno
import os
import secrets
import shutil
import sqlite3
import stat
from collections.abc import Iterator, Mapping
from pathlib import Path

from ...common.errors import SspError
from ...common.language import tr

PRAGMA_OPTION = "OGR_SQLITE_PRAGMA"
SCRATCH_PRAGMAS = "journal_mode=MEMORY,synchronous=OFF"
"""With this value of GDAL's option, SQLite never waits for the disk. `replacing` does, once."""

_WITHOUT_INDEX = """SELECT table_name FROM gpkg_geometry_columns EXCEPT
SELECT table_name FROM gpkg_extensions WHERE extension_name = 'gpkg_rtree_index'"""


def check_target(path: Path, *, overwrite: bool) -> None:
    """Refuse, before any work, a path that could not or should not be written."""
    try:
        mode = path.stat().st_mode
    except (FileNotFoundError, NotADirectoryError):
        mode = None
    except (OSError, ValueError) as error:
        raise cannot_write(path, getattr(error, "strerror", None) or str(error)) from error
    if mode is not None and not stat.S_ISREG(mode):
        what = tr("a folder") if stat.S_ISDIR(mode) else tr("a device or a pipe")
        raise SspError(tr("{0} is {1}. Give the name of a file to write.").format(path, what))
    target = _behind(path)
    if not target.parent.is_dir():
        raise SspError(
            tr("The folder {0} does not exist. Create it, or write elsewhere.").format(
                target.parent
            )
        )
    if mode is not None and not overwrite:
        raise SspError(
            tr(
                "{0} already exists. Choose another name, or pass --overwrite "
                "(overwrite=True in Python) to replace it."
            ).format(path)
        )
    if not os.access(target.parent, os.W_OK):
        raise cannot_write(path, os.strerror(errno.EACCES))
    # SQLite would apply the old file's journal to the new one.
    for log in (f"{name}{end}" for name in (target, path) for end in ("-wal", "-shm", "-journal")):
        if os.path.exists(log):
            raise SspError(
                tr(
                    "{0} is left from an earlier {1}, and would spoil the new one. Close any "
                    "program that had that file open and delete it, or write to another name."
                ).format(log, target.name)
                if mode is None
                else tr(
                    "{0} is open in QGIS or another program ({1} exists). Close it there, or "
                    "write to another name."
                ).format(path, log)
            )


def _behind(path: Path) -> Path:
    """The file that writing to `path` would change."""
    return Path(os.path.realpath(path)) if path.is_symlink() else path


@contextlib.contextmanager
def scratch_folder(parent: Path, prefix: str, *, private: bool) -> Iterator[Path]:
    """Yield a new folder, and then remove it.

    Not by `mkdtemp`: on Windows, files keep its owner-only ACL when they move out, and it tries
    two billion names in a folder that refuses it.
    """
    folder = parent / (prefix + secrets.token_hex(6))
    folder.mkdir(0o700 if private else 0o777)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextlib.contextmanager
def replacing(path: Path, *, overwrite: bool) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` only if the block finishes."""
    check_target(path, overwrite=overwrite)
    target = _behind(path)
    private = os.name == "posix" and target.exists()  # Until it has the earlier file's mode.
    try:
        with scratch_folder(target.parent, ".ssp-partial-", private=private) as folder:
            scratch = folder / ("output" + path.suffix[:16])
            yield scratch
            sync(scratch)
            check_target(path, overwrite=overwrite)
            if target.exists():
                shutil.copymode(target, scratch)
            os.replace(scratch, target)
    except OSError as error:
        raise cannot_write(path, error.strerror or str(error)) from error


def sync(path: Path) -> None:
    """Wait until the disk has all that was written to a file."""
    with path.open("rb+") as written:
        os.fsync(written.fileno())


def check_complete(path: Path, counts: Mapping[str, int]) -> None:
    """GDAL only logs a failure to index or flush as it closes a file, so look at what arrived."""
    try:
        with contextlib.closing(sqlite3.connect(path)) as database:
            sound = database.execute("PRAGMA quick_check").fetchall() == [("ok",)]
            stored = database.execute("SELECT table_name, feature_count FROM gpkg_ogr_contents")
            sound &= {name: count or 0 for name, count in stored} == counts
            sound &= not database.execute(_WITHOUT_INDEX).fetchall()
    except sqlite3.Error as error:
        raise OSError(str(error)) from error
    if not sound:
        raise OSError(tr("the file came out incomplete"))


def cannot_write(path: Path, reason: str) -> SspError:
    """The error for a failed write, with the remedy that fits its reason."""
    reason = " ".join(reason.split())
    remedy = next((text for sign, text in _remedies().items() if sign in reason), None)
    with contextlib.suppress(OSError, ValueError):
        # On a full disk, GDAL often reports only a later failure.
        if remedy is None and shutil.disk_usage(_behind(path).parent).free < 2**22:
            remedy = _remedies()["disk is full"]
    reason = reason if len(reason) <= 160 else f"{reason[:60]} ... {reason[-95:]}"
    remedy = remedy or tr("Check that the disk takes a file of this size, or try another name.")
    return SspError(tr("Could not write {0} ({1}). {2}").format(path, reason, remedy))


def _remedies() -> dict[str, str]:
    """Map words in the reason for a failure to what the user can do about it."""
    no_room = tr("Make room on the disk, or write to another.")
    no_right = tr("Check that you may write there, and that no other program has the file open.")
    return {
        os.strerror(errno.ENOSPC): no_room,
        os.strerror(errno.EDQUOT): no_room,
        "disk is full": no_room,
        "not enough space": no_room,
        os.strerror(errno.EFBIG): tr("Write to a disk that takes larger files."),
        "disk I/O error": tr("Check that the disk is connected, and takes a file of this size."),
        os.strerror(errno.EACCES): no_right,
        os.strerror(errno.EPERM): no_right,
        os.strerror(errno.EROFS): no_right,
        "Access is denied": no_right,
        "another process": no_right,
        "database is locked": no_right,
        os.strerror(errno.ENAMETOOLONG): tr("Choose a shorter name."),
        os.strerror(errno.ELOOP): tr("Mend the link, or write to another name."),
        "too many columns": tr("Drop some of the sites' columns."),
    }
