"""From what the user names to the rasters in it: folders, ZIPs and the sources of a VRT."""

from __future__ import annotations

import html
import os
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ..common.errors import SspError
from ..common.language import tr

_RASTERS = re.compile(r"\.(tiff?|hgt|asc|img|bil|flt|dem|dt[012]|nc|jp2|vrt)(\.gz)?$", re.I)
"""The files of a folder or a ZIP that may be heights. A file that is named itself may be any."""
_PACKED = re.compile(r"^(/vsi(zip|gzip|tar)/\{?)+")
_SUBDATASET = re.compile(r'[A-Za-z]\w+:(?:"([^"]+)"|((?:[A-Za-z]:)?[^:]+))(:.*)?')
_SOURCE = re.compile(r"(?s)<(\w+Source|GDALWarpOptions)\b.*?</\1>")
_SOURCE_NAME = re.compile(r"<Source(?:Filename|Dataset)([^>]*)>([^<]*)<")

Rectangle = tuple[float, float, float, float]
"""A first column and row, a width and a height."""


def unreadable(name: str, cause: object) -> SspError:
    text = tr(
        "The terrain {0} cannot be read as a raster ({1}). Give a whole GeoTIFF or .hgt file."
    )
    return SspError(text.format(name, " ".join(str(cause).split())[:200].rstrip(".")))


def title_of(name: str) -> str:
    """What messages call a raster that GDAL knows by this name."""
    return re.split(r"[/\\]", name.rstrip("/\\"))[-1].replace('"', "")


def file_behind(name: str) -> str:
    """The file on this computer that holds a raster. Raises if there is none, as for a server."""
    path = name
    if not os.path.exists(name) and (part := _SUBDATASET.fullmatch(name)):
        path = part[1] or part[2]
    if _PACKED.match(path):
        inner = Path(_PACKED.sub("", path).replace("}/", "/"))
        path = str(next((x for x in (inner, *inner.parents) if os.path.isfile(x)), inner))
    if not os.path.exists(path):
        raise unreadable(title_of(name), tr("it points to a server, or to a file that is missing"))
    return path


def stamp_of(name: str) -> tuple[int, int]:
    """The size and the time of the file behind a raster."""
    facts = os.stat(file_behind(name))
    return facts.st_size, facts.st_mtime_ns


def rasters_in(path: str) -> list[str]:
    """GDAL's names for the rasters in a folder or a ZIP, or for the one at any other path."""
    if os.path.isdir(path) and not os.path.exists(os.path.join(path, "hdr.adf")):  # An Esri grid.
        found = [name for file in _files_under(path) for name in _unpacked(file, named=False)]
    else:
        found = _unpacked(path, named=True)
    if not found:
        text = tr("The terrain {0} holds no raster. Give GeoTIFF or .hgt files, or their folder.")
        raise SspError(text.format(title_of(path)))
    # A VRT beside its tiles holds nothing more.
    return [name for name in found if not name.lower().endswith(".vrt")] or found


def _files_under(folder: str) -> Iterator[str]:
    for parent, _, files in sorted(os.walk(folder)):
        paths = (Path(parent, file) for file in sorted(files))
        yield from (str(path) for path in paths if not _is_hidden(path.relative_to(folder).parts))


def _is_hidden(parts: tuple[str, ...]) -> bool:
    return any(part.startswith((".", "__MACOSX")) for part in parts)


def _unpacked(path: str, *, named: bool) -> list[str]:
    """The names by which GDAL unpacks a file. One that is not `named` must look like a raster."""
    if path.lower().endswith(".zip") and os.path.isfile(path):
        try:
            with zipfile.ZipFile(path) as archive:
                members = sorted(filter(_RASTERS.search, archive.namelist()))
        except (OSError, zipfile.BadZipFile) as error:
            raise unreadable(title_of(path), error) from error
        names = [f"/vsizip/{path}/{x}" for x in members if not _is_hidden(PurePosixPath(x).parts)]
    else:
        names = [path] if named or _RASTERS.search(path) else []
    is_packed = re.compile(r"(?!/vsigzip/).*\.gz$", re.I).match
    return [f"/vsigzip/{name}" if is_packed(name) else name for name in names]


def why_unopened(name: str, cause: object) -> SspError:
    """The error for a raster that GDAL refuses."""
    title = title_of(name)
    if re.search(r"\.hgt(\.gz)?$", title, re.I) and not re.match(
        r"[NS]\d\d[EW]\d{3}\.", title, re.I
    ):
        text = tr(
            "The terrain {0} cannot be placed: only its name says where an .hgt tile lies. Rename "
            "it as it was published, such as N44W072.hgt."
        )
        return SspError(text.format(title))
    return unreadable(title, cause)


class VrtSource(NamedTuple):
    """One of the rasters that a VRT is made of."""

    name: str
    taken: Rectangle | None
    placed: Rectangle | None
    """These two are in its own cells and in the VRT's. Without them it may lie anywhere."""
    is_rescaled: bool


def sources_of(name: str, vrt: str) -> list[VrtSource]:
    """List the sources in the XML of a VRT, which GDAL knows by this name."""
    found = []
    for source in (match[0] for match in _SOURCE.finditer(vrt)):
        if named := _SOURCE_NAME.search(source):
            own = html.unescape(named[2])
            if 'relativeToVRT="1"' in named[1]:
                part = _SUBDATASET.fullmatch(own)
                file = own if part is None else part[1] or part[2]
                own = own.replace(file, os.path.join(os.path.dirname(name), file), 1)
            rectangles = (_rectangle(source, tag) for tag in ("SrcRect", "DstRect"))
            is_rescaled = re.search(r"<(ScaleRatio|LUT|Exponent)>(?!1<)", source) is not None
            found.append(VrtSource(own, next(rectangles), next(rectangles), is_rescaled))
    return found


def _rectangle(source: str, tag: str) -> Rectangle | None:
    """Read the rectangle with this tag from the XML of a VRT's source, or None if it has none."""
    if (found := re.search(f"<{tag} [^>]*>", source)) is None:
        return None
    numbers = dict(re.findall(r'(\w+)="([^"]*)"', found[0]))
    column, row, width, height = (float(numbers[key]) for key in ("xOff", "yOff", "xSize", "ySize"))
    return column, row, width, height
