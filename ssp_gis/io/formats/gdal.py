"""GDAL, through pyogrio or fiona, with its failures turned into ours."""

from __future__ import annotations

import contextlib
import importlib.util
import re
import stat
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ...core.common.errors import SspError
from ...core.results.layers.tables import readable
from ...geo.notes import listing, one_line, require, warn
from .code_pages import recode
from .engines import with_dates_as_text, with_fiona, with_pyogrio
from .paths import STAND_IN, for_reading
from .shapefile import has_wide_integers


class LayerInfo(NamedTuple):
    name: str
    geometry: str | None
    features: int
    """-1 if only reading them would tell."""


def existing_file(path: Path, *, or_folder: bool = False) -> Path:
    """Return the path if a file is there, and otherwise raise an error that says why not."""
    try:
        mode = path.stat().st_mode
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise SspError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise SspError(
            f"Cannot read {path}: {error.strerror}. Check the name, and that you may open it."
        ) from error
    if stat.S_ISDIR(mode) and not or_folder:
        raise SspError(f"{path} is a folder. Name the file in it.")
    return path


def engine_for(engine: str | None) -> str:
    """Check that the named engine is installed, or choose one: pyogrio if it is there."""
    if engine is None:
        engine = "pyogrio" if importlib.util.find_spec("pyogrio") else "fiona"
    if engine not in ("pyogrio", "fiona"):
        raise SspError(f"There is no engine {engine!r}. Use 'pyogrio' or 'fiona'.")
    require(engine, f"The {engine} engine")
    return engine


@contextlib.contextmanager
def reading(kind: str = "a vector file") -> Iterator[None]:
    """Silence a parser's warnings, and turn its errors into one about a damaged `kind` of file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (SspError, MemoryError):
        raise
    except Exception as error:
        raise SspError(
            f"It cannot be read as {kind} ({one_line(error)}). It may be damaged or cut short: "
            "save or download it again."
        ) from error


def defined_crs(frame: Any) -> Any:
    """A layer's CRS, or None for the placeholders that GDAL writes where there is none."""
    crs = frame.crs
    return None if crs is None or crs.name.lower().startswith("undefined") else crs


def list_layers(path: Path, engine: str) -> list[LayerInfo]:
    """List a vector file's layers, with their geometry types and numbers of features."""
    with for_reading(path) as plain, reading():
        layers = _layers(plain, engine)
    # GDAL names a layer that has no name of its own after its file.
    return [
        layer._replace(name=readable(path.stem)) if layer.name == STAND_IN else layer
        for layer in layers
    ]


def _layers(path: Path, engine: str) -> list[LayerInfo]:
    """Ask the engine for the layers at a path that GDAL can take as it is."""
    if engine == "pyogrio":
        import pyogrio

        return [
            LayerInfo(name, kind, pyogrio.read_info(path, layer=name)["features"])
            for name, kind in pyogrio.list_layers(path)
        ]
    import fiona

    layers = []
    for name in fiona.listlayers(path):
        with fiona.open(path, layer=name, allow_unsupported_drivers=True) as layer:
            kind = layer.schema["geometry"]
            features = -1
            with contextlib.suppress(TypeError):
                features = len(layer)
            layers.append(LayerInfo(name, None if kind == "None" else kind, features))
    return layers


def read_layer(
    path: Path, layer: str, engine: str, encoding: str | None = None, *, keyed: bool = False
) -> Any:
    """A layer as a frame. `encoding` is a shapefile's; `keyed` indexes a GeoPackage by its key."""
    read = with_fiona if engine == "fiona" else with_pyogrio
    # GDAL's iconv lacks some code pages, and in others drops each value's last letter.
    options = {"encoding": "UTF-8" if encoding == "utf-8" else "ISO-8859-1"} if encoding else {}
    dates: list[str] = []
    with for_reading(path) as plain, reading():
        named_after_file = plain.stem == STAND_IN and layer == readable(path.stem)
        if named_after_file and any(info.name == STAND_IN for info in _layers(plain, engine)):
            layer = STAND_IN
        if plain.suffix.lower() == ".shp" and has_wide_integers(plain):
            options["ADJUST_TYPE"] = "YES"
        try:
            frame = read(plain, layer, keyed, options)
        except (ValueError, OverflowError) as error:
            if not re.search(r"\b(day|month|year|hour|minute|second)\b", str(error)):
                raise
            # Both engines give up at an impossible date, and only pyogrio can go around it.
            require("pyogrio", "Reading a file with an impossible date")
            frame, dates = with_dates_as_text(plain, layer, keyed, options)
    if encoding and encoding != "utf-8":
        recode(frame, encoding)
    if dates:
        warn(f"There is an impossible date in {listing(dates)}, which was read as text.")
    return frame
