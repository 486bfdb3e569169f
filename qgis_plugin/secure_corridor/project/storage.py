"""Where a result's file is kept: in the project, or under the user's name. For the main thread."""

from __future__ import annotations

import contextlib
import os
import re
import shutil
import sqlite3
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils, QgsProviderRegistry

from ..common import tr
from ..core.common.errors import SspError
from ..core.results.output.files import cannot_write, check_target, replacing

_ATTACHED = "secure_corridor"


def layer_uri(path: Path, name: str) -> str:
    return f"{path}|layername={name}"


def file_of(layer: Any) -> str:
    """Return the path of the file that a layer reads, or "" if it reads none."""
    # QGIS takes any path with ".zip" in it for that of an archive.
    path, found, _ = layer.source().rpartition("|layername=")
    if found and os.path.isfile(path):
        return path
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return parts.get("path") or ""


def can_open(path: Path) -> bool:
    """Check that QGIS reads a GeoPackage's path as it is: `%20` is a space, `|name=` an option."""
    return not re.search(r"%[0-9a-fA-F]{2}|\|\w+[=:]", str(path))


def _same(one: Any, other: Any) -> bool:
    try:
        return os.path.samefile(one, other)
    except (OSError, ValueError):
        return False


def temporary(name: str) -> Path:
    return Path(QgsProcessingUtils.generateTempFilename(name))


def discard(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()


def is_temporary(path: Path) -> bool:
    return Path(QgsProcessingUtils.tempFolder()) in path.parents


def attach(project: Any, result: Path) -> Path:
    """Copy a result to a file that QGIS saves within the project, wherever that goes."""
    suffix = ".csv" if result.suffix.lower() == ".csv" else ".gpkg"
    return copied(result, Path(project.createAttachedFile(_ATTACHED + suffix)))


def copied(result: Path, path: Path) -> Path:
    """Copy a result's file to `path` and return that. A failure raises `SspError`."""
    try:
        shutil.copyfile(result, path)
    except OSError as error:
        raise cannot_write(path, error.strerror or str(error)) from error
    return path


def is_attached(project: Any, path: str) -> bool:
    return any(_same(path, other) for other in project.attachedFiles())


def drop_unused(project: Any) -> None:
    """Keep attached results that no layer reads out of the saved project."""
    ours = [path for path in project.attachedFiles() if Path(path).stem.endswith(f"_{_ATTACHED}")]
    sources = [layer.source() for layer in project.mapLayers().values()]
    for path in ours:
        if not any(os.path.basename(path) in source for source in sources):
            project.removeAttachedFile(path)


def check_output(path: Path, layers: Iterable[Any]) -> None:
    """Refuse a file that cannot be written or that a layer reads."""
    for layer in layers:
        if _same(path, file_of(layer)):
            raise SspError(
                tr(
                    "{0} is open in QGIS as the layer '{1}'. Remove its layers from the project, "
                    "or write to another name."
                ).format(path.name, layer.name())
            )
    check_target(path, overwrite=True)


def save_as(project: Any, result: Path, target: Path) -> Path:
    """Copy a result to `target`, which may be an earlier corridor or tree but nothing else."""
    check_output(target, project.mapLayers().values())
    if target.is_file() and not _is_result(target):
        raise SspError(
            tr("{0} exists and is not an earlier corridor or tree. Choose another name.").format(
                target
            )
        )
    with replacing(target, overwrite=True) as scratch:
        shutil.copyfile(result, scratch)
    return target


def _is_result(path: Path) -> bool:
    """Check whether a file is the GeoPackage of a corridor or a tree, by its summary table."""
    try:
        # By its plain path, as SQLite refuses the URI of a file on a network drive.
        with contextlib.closing(sqlite3.connect(path.absolute(), timeout=0)) as file:
            return bool(file.execute("SELECT format_version, n_inserted FROM summary").fetchone())
    except sqlite3.Error:
        return False
