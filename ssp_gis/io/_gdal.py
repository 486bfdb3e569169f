"""GDAL, through pyogrio or fiona, with its failures turned into ours."""

from __future__ import annotations

import contextlib
import importlib.util
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd

from .._support import one_line, require
from ..core.errors import SspError


class LayerInfo(NamedTuple):
    name: str
    geometry: str | None
    features: int
    """-1 if only reading them would tell."""


def existing_file(path: Path) -> Path:
    if path.is_dir():
        raise SspError(f"{path} is a folder. Name the file in it.")
    if not path.exists():
        raise SspError(f"{path} does not exist. Check the name and the folder.")
    return path


def engine_for(engine: str | None) -> str:
    if engine is None:
        engine = "pyogrio" if importlib.util.find_spec("pyogrio") else "fiona"
    if engine not in ("pyogrio", "fiona"):
        raise SspError(f"There is no engine {engine!r}. Use 'pyogrio' or 'fiona'.")
    require(engine, f"The {engine} engine")
    return engine


@contextlib.contextmanager
def reading(kind: str = "a vector file") -> Iterator[None]:
    """Parsers raise all manner of errors on a damaged file; to the user they mean one thing."""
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
    with reading():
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
                kind, features = layer.schema["geometry"], -1
                with contextlib.suppress(TypeError):
                    features = len(layer)
                layers.append(LayerInfo(name, None if kind == "None" else kind, features))
        return layers


def read_layer(path: Path, layer: str, engine: str, encoding: str | None = None) -> Any:
    options: dict[str, Any] = {"encoding": encoding} if encoding else {}
    options |= (
        {"allow_unsupported_drivers": True} if engine == "fiona" else {"on_invalid": "ignore"}
    )
    with reading():
        return gpd.read_file(path, layer=layer, engine=engine, **options)
