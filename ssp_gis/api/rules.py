"""A planner's rules, as frames and numbers."""

from __future__ import annotations

import dataclasses
import hashlib
import pickle
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.arrays import Array, as_points
from ..core.errors import SspError
from ..core.ground.polygons import Polygons
from ..core.rules import given
from ..core.words import count
from ..geo.notes import warn
from ..geo.points import split_frame
from ..geo.toolkit import crs_text

_KINDS = ("points", "lines", "polygons")


class _Layer(NamedTuple):
    """A snapshot, so that a later change to the frame cannot change the rules."""

    table: pd.DataFrame
    shapes: Any
    """Points as complex numbers, or polygons as WKB."""
    row: Array
    crs: Any
    bare: bool
    """Whether it came as a shapely geometry, in the sites' CRS."""
    prices: Array | None


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Rules:
    """Where sites may stand, what they cost, and how far they serve.

    A geometry is a GeoDataFrame or GeoSeries in any CRS, or a shapely geometry in that of the
    sites. It is read now, so later changes to it have no effect. A row whose price is empty or
    infinite cannot be used.

    Parameters
    ----------
    build_within : polygons, optional
        Where new sites may stand.
    candidates : points, optional
        Where new sites may stand. With `build_within`, either will do; with neither, anywhere.
    no_build : polygons, optional
        Where none may stand, whatever the above say. The path may cross them.
    build_cost : float or str
        The price of a new site, or a column of `candidates` and `build_within`.
    secure_cost : float or str
        The price of using an existing site, or a column of the sites.
    max_range : float, optional
        Metres. No point of the path is farther from the site that serves it.
    min_door : float, optional
        Metres. No door is narrower.
    """

    build_within: Any = None
    candidates: Any = None
    no_build: Any = None
    build_cost: float | str = 1.0
    secure_cost: float | str = 1.0
    max_range: float | None = None
    min_door: float | None = None

    def __post_init__(self) -> None:
        given.Rules(**vars(self)).checked()
        column = self.build_cost if isinstance(self.build_cost, str) else None
        layers = {
            name: _snapshot(value, name, None if name == "no_build" else column)
            for name in ("build_within", "candidates", "no_build")
            if (value := getattr(self, name)) is not None
        }
        vars(self).update(_layers=layers)

    def __repr__(self) -> str:
        own = {
            name: f"<{len(layer.table):,} rows>" for name, layer in vars(self)["_layers"].items()
        }
        for field in dataclasses.fields(self)[3:]:
            if getattr(self, field.name) != field.default:
                own[field.name] = repr(getattr(self, field.name))
        return f"Rules({', '.join(f'{name}={value}' for name, value in own.items())})"


def fingerprint(rules: Rules) -> bytes:
    """The same for rules that say the same."""
    own = vars(rules)
    if "_fingerprint" not in own:
        facts = {name: layer._replace(table=None) for name, layer in own["_layers"].items()}
        numbers = rules.build_cost, rules.secure_cost, rules.max_range, rules.min_door
        own["_fingerprint"] = hashlib.sha256(pickle.dumps((facts, numbers))).digest()
    return bytes(own["_fingerprint"])


def candidate_rows(rules: Rules | None) -> tuple[pd.DataFrame, Array] | None:
    layer = None if rules is None else vars(rules)["_layers"].get("candidates")
    return None if layer is None else (layer.table, layer.row)


def for_core(rules: Rules, table: pd.DataFrame, row: Array, crs: Any) -> given.Rules:
    """The rules for the sites in `table`, whose points are those of the rows `row`."""
    layers: dict[str, _Layer] = vars(rules)["_layers"]
    shapes: dict[str, Any] = {}
    for name, layer in layers.items():
        if not layer.bare and (layer.crs is None) != (crs is None):
            lacks, has = (name, "the sites") if layer.crs is None else ("the sites", name)
            raise SspError(
                f"There is no CRS for {lacks}, but there is one for {has}. Set it with set_crs, "
                "or put a .prj file beside a shapefile."
            )
        kind = given.Points if name == "candidates" else Polygons
        shapes[name] = kind(layer.shapes, crs_text(crs) if layer.bare else layer.crs)
    secure, prices = rules.secure_cost, {name: layer.prices for name, layer in layers.items()}
    return given.Rules(
        shapes.get("build_within"),
        shapes.get("candidates"),
        [shapes["no_build"]] if "no_build" in shapes else [],
        rules.build_cost,
        secure,
        rules.max_range,
        rules.min_door,
        prices.get("build_within"),
        prices.get("candidates"),
        column_prices(table, secure, "the sites")[row] if isinstance(secure, str) else None,
    )


def column_prices(table: pd.DataFrame, column: str, layer: str) -> Array:
    names = [str(name) for name in table.columns]
    same = [k for k, name in enumerate(names) if name.lower() == column.lower()]
    if not same:
        raise given.no_column(column, layer, names)
    values = table.iloc[:, names.index(column) if column in names else same[0]]
    if pd.api.types.is_numeric_dtype(values):
        return given.prices_of(values.to_numpy(float, na_value=np.nan), column, layer)
    return given.prices_of(values.to_numpy(object, na_value=None), column, layer)


def _snapshot(value: Any, name: str, column: str | None) -> _Layer:
    bare, wanted = isinstance(value, shapely.Geometry), 0 if name == "candidates" else 2
    value = gpd.GeoSeries([value]) if bare else value
    table, geometry = split_frame(value, name)
    shapes, row = np.asarray(geometry.array), np.arange(len(geometry))
    kind = shapely.get_type_id(shapes)
    while (bundle := (kind == 7) | (kind == 4)).any():  # Collections and multipoints.
        parts, owner = shapely.get_parts(shapes[bundle], return_index=True)
        shapes, row = np.append(shapes[~bundle], parts), np.append(row[~bundle], row[bundle][owner])
        kind = shapely.get_type_id(shapes)
    if (kind != 0).any() or wanted:
        size = np.where(shapely.is_empty(shapes), -1, shapely.get_dimensions(shapes))
        # An overlay may leave a line beside a row's polygon; a row of lines alone is a mistake.
        if (wrong := (size >= 0) & ~np.isin(row, row[size == wanted])).any():
            raise given.wrong_shapes(name, _KINDS[size[wrong][0]], _KINDS[wanted])
        shapes, row = shapes[size == wanted], row[size == wanted]
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    if not np.isfinite(xy).all():
        raise SspError(f"There are coordinates in {name} that are not numbers. Repair them.")
    if geometry.crs is not None and geometry.crs.is_geographic and (abs(xy[:, 1]) > 100).any():
        raise SspError(f"The coordinates of {name} are impossible in degrees. Set the right CRS.")
    if wanted:
        stored: Any = list(shapely.to_wkb(shapes, output_dimension=2))
    else:
        stored, row = as_points(xy), row[owner]
    if lost := len(table) - int(np.count_nonzero(np.bincount(row))):
        warn(f"Skipped {count(lost, 'row')} of {name} with no geometry.")
    prices = None if column is None else column_prices(table, column, name)[row]
    return _Layer(table.copy(), stored, row, crs_text(geometry.crs), bare, prices)
