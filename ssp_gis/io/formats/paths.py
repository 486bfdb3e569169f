"""Stand-ins for the paths that pyogrio, fiona, GDAL or SQLite would take for something else.

They parse a path as a URL or an archive's member, split it at backslashes, need it in UTF-8, and
limit its length. None has a way to escape one.
"""

from __future__ import annotations

import contextlib
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ...core.common.errors import SspError
from ...core.results.output.files import scratch_folder
from . import shapefile

STAND_IN = "ssp_gis_stand_in"

_PLAIN_PART = re.compile(r"[\w .,+=()@~&'$-]+")
_PARTS = {
    ".shp": shapefile.PARTS,
    ".tab": (".dat", ".dbf", ".map", ".id"),
    ".mif": (".mid",),
}


@contextlib.contextmanager
def for_reading(path: Path) -> Iterator[Path]:
    """Yield a plain path to the same data: itself, or a link or copy called `STAND_IN`."""
    real = Path(os.path.realpath(path))
    own = Path(os.path.realpath(path.parent), path.name)
    if _plain(own) and own == real and own.suffix.lower() != ".zip":
        yield own
        return
    suffix = path.suffix.lower()
    if suffix in _PARTS:
        files = {
            ending: path.with_suffix(spelt)
            for ending in _PARTS[suffix]
            for spelt in (ending.upper(), ending)
            if path.with_suffix(spelt).exists()
        }
    else:
        suffix = suffix if re.fullmatch(r"\.(?!zip)[a-z]{1,10}", suffix) else ".gpkg"
        files = {suffix + log: Path(f"{real}{log}") for log in ("-wal", "-shm", "-journal")}
        files = {ending: file for ending, file in files.items() if os.path.exists(file)}
    with _plain_folder() as folder:
        for ending, file in {**files, suffix: path}.items():
            link(file, folder / (STAND_IN + ending), copy=not _short(real))
        yield folder / (STAND_IN + suffix)


@contextlib.contextmanager
def for_writing(path: Path) -> Iterator[Path]:
    """Yield a plain path for a new file, which is at `path` once the block finishes."""
    if _plain(real := Path(os.path.realpath(path))):
        yield real
        return
    with _plain_folder() as folder:
        yield (stand_in := folder / (STAND_IN + path.suffix))
        shutil.copyfile(stand_in, path)


def _plain(path: Path) -> bool:
    """Tell whether GDAL, its engines and SQLite all take this path as it is."""
    text = str(path)
    return (
        all(_PLAIN_PART.fullmatch(part) for part in path.parts[1:])
        and not re.search("[!;?#%]", path.anchor)
        and not text.startswith(("/vsi", "//"))
        and os.fsencode(text) == text.encode(errors="replace")
        and _short(path)
    )


def _short(path: Path) -> bool:
    """Tell whether SQLite can take the path: 512 bytes at most, with "-journal" added."""
    longest = 240 if os.name == "nt" else 480
    return len(os.fsencode(path)) <= longest and len(os.fsencode(path.name)) <= 240


def link(file: Path, stand_in: Path, *, copy: bool = False) -> None:
    """Make `stand_in` a symbolic link to a file or folder, or a copy if asked or if that fails."""
    if not copy:
        with contextlib.suppress(OSError):  # Windows lets few users make links.
            stand_in.symlink_to(os.path.realpath(file))
            return
    (shutil.copytree if file.is_dir() else shutil.copyfile)(file, stand_in)


@contextlib.contextmanager
def _plain_folder() -> Iterator[Path]:
    """Yield a private temporary folder whose own path GDAL can take."""
    usual = [os.path.expandvars(r"%SystemRoot%\Temp")] if os.name == "nt" else ["/tmp", "/var/tmp"]
    with contextlib.ExitStack() as stack:
        for name in (tempfile.gettempdir(), *usual):
            parent = Path(os.path.realpath(name))
            if _plain(parent / ("x" * 64)):
                with contextlib.suppress(OSError):
                    folder = stack.enter_context(scratch_folder(parent, "ssp-gis-", private=True))
                    break
        else:
            raise SspError(
                "GDAL cannot take this path, nor that of the temporary folder. Set TMPDIR to a "
                "folder whose path has only letters and digits."
            )
        yield folder
