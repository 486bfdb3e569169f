"""A planner's rules, as frames and numbers."""

from __future__ import annotations

import dataclasses
import hashlib
import pickle
from collections.abc import Mapping
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.common.arrays import Array, as_points
from ..core.common.errors import SspError
from ..core.common.phrases import count
from ..core.rules import given
from ..core.rules.assembly import RuleLayer, assemble_rules, price_for
from ..core.rules.attributes import read_own_values, read_prices
from ..core.rules.prices import Prices
from ..core.rules.table import LAYER_KINDS, Kind, Rule, all_rules, names_of, rule_named
from ..geo.frames import FrameAttributes
from ..geo.notes import recorded, warn
from ..geo.points import split_frame, unbundle
from ..geo.toolkit import crs_text
from ..io.raster import open_raster
from ..io.report import report_of
from .built import earlier_result

_KINDS = ("points", "lines", "polygons")


class _Snapshot(NamedTuple):
    """A copy of a layer, so that a later change to the frame cannot change the rules."""

    attributes: FrameAttributes
    shapes: Any
    """Points as complex numbers, or polygons as WKB."""
    crs: str | None
    prices: Prices | None
    source: str
    """Its file, if that is known."""
    bare: bool
    """Whether it came as a shapely geometry, in the sites' CRS."""

    def beside_sites(self, sites_crs: Any) -> RuleLayer:
        """Return the layer for sites in this CRS. Raises if only one of the two has a CRS."""
        if not self.bare and (self.crs is None) != (sites_crs is None):
            names = (self.attributes.title, "the sites")
            raise SspError(
                "There is no CRS for {}, but there is one for {}. Set it with set_crs, or put a "
                ".prj file beside a shapefile.".format(*(names[::-1] if self.crs else names))
            )
        crs = crs_text(sites_crs) if self.bare else self.crs
        return RuleLayer(self.attributes, self.shapes, crs, self.prices, self.source)


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Rules:
    """Where sites may stand, what they cost, and how far they serve.

    A geometry is a GeoDataFrame or GeoSeries in any CRS, a shapely geometry in that of the sites,
    or a list of these, which add up. It is read now, so later changes to it have no effect. A row
    whose price is empty or infinite cannot be used.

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
        Metres. No point of the path is farther from the site that serves it, so two linked sites
        can be twice as far apart.
    min_door : float, optional
        Metres. No door is narrower.
    max_link : float, optional
        Metres. No two linked sites are farther apart.
    site_range : str, optional
        A column of the sites and candidates: each one's own range in metres, or else `max_range`.
    switch_off : bool or str
        True, or a yes-or-no column: the existing sites that have no cell unless they are used.
    terrain : path or list of paths, optional
        Rasters of ground heights in any CRS, or a folder or a ZIP of them. Every link needs a line
        of sight over them.
    terrain_unit : {"m", "ft", "us-ft"}, optional
        The unit of their heights, in place of what they say.
    sea_level : float or False, optional
        Metres. Lower ground is water at this height, and takes no new site. False says that all is
        land. One of the two is needed if much of the study area lies well below 0.
    mast_height : float
        Metres from the ground to an antenna.
    site_height : str, optional
        A column of the sites and candidates: each one's own, or else `mast_height`.
    traveller_height : float
        Metres from the ground to the antenna of one who travels a route or a path.
    frequency_mhz : float, optional
        With it, a link must also clear 60% of its first Fresnel zone.
    sight_margin : float
        Metres that every link must have to spare, for trees and for the raster's error. Within
        500 m of a mast it grows from 0 in proportion to the distance.
    max_new : int, optional
        The most new sites between a corridor's ends.
    backup : bool
        Whether a corridor's ends must stay joined if any one site between them is lost.
    separation : float, optional
        With `backup`, the least metres between a site of one route and a site of the other. By
        default a quarter of the single corridor's median link, or as much less as it takes.
    built : result, path or list of these, optional
        Earlier corridors or trees. All their sites stand, and cost nothing.

    Raises
    ------
    SspError
        If a value is impossible, or a layer has the wrong kind of shapes.

    Examples
    --------
    >>> import geopandas, numpy, ssp_gis
    >>> grid = geopandas.GeoSeries.from_xy(*numpy.mgrid[:7, :7].reshape(2, -1) * 100, crs=3857)
    >>> rules = ssp_gis.Rules(build_cost=10, secure_cost=2)
    >>> corridor = ssp_gis.secure_corridor(grid, 8, 32, rules=rules)
    >>> corridor.n_inserted, corridor.n_secured, corridor.cost
    (0, 5, 10.0)
    """

    build_within: Any = None
    candidates: Any = None
    no_build: Any = None
    build_cost: float | str = 1.0
    secure_cost: float | str = 1.0
    max_range: float | None = None
    min_door: float | None = None
    max_link: float | None = None
    site_range: str | None = None
    switch_off: bool | str = False
    terrain: Any = None
    terrain_unit: str | None = None
    sea_level: float | bool | None = None
    mast_height: float = 30.0
    site_height: str | None = None
    traveller_height: float = 2.0
    frequency_mhz: float | None = None
    sight_margin: float = 0.0
    max_new: int | None = None
    backup: bool = False
    separation: float | None = None
    built: Any = None

    def __post_init__(self) -> None:
        """Check every value, and copy the layers so that later changes to them have no effect."""
        listed = {name: _listed(getattr(self, name), name) for name in names_of(*LAYER_KINDS)}
        given.check_choice(rule_named("terrain_unit"), self.terrain_unit)
        with recorded() as of_terrain:
            raster = None if self.terrain is None else open_raster(self.terrain, self.terrain_unit)
        earlier = self.built if isinstance(self.built, list | tuple) else [self.built]
        vars(self).update(
            _raster=raster, _built=[earlier_result(one) for one in earlier if one is not None]
        )
        given.check_values(_numbers(self) | listed)
        with recorded() as notes:
            layers = {
                rule.name: [
                    _snapshot(value, rule, _name(rule.name, k, listed[rule.name]), vars(self))
                    for k, value in enumerate(listed[rule.name])
                ]
                for rule in all_rules(*LAYER_KINDS)
            }
        vars(self).update(_layers=layers, _warnings=[*of_terrain, *notes])

    def __repr__(self) -> str:
        """List the rules that are set, with a count of rows in place of each layer."""
        own = {
            rule: f"<{sum(len(layer.attributes.table) for layer in layers):,} rows>"
            for rule, layers in vars(self)["_layers"].items()
            if layers
        }
        for rule in all_rules():
            if rule.kind not in LAYER_KINDS and getattr(self, rule.name) != rule.default:
                own[rule.name] = repr(getattr(self, rule.name))
        return f"Rules({', '.join(f'{name}={value}' for name, value in own.items())})"


def _numbers(rules: Rules) -> dict[str, Any]:
    """Every field that is no layer. One that the table of rules lacks fails in `for_core`."""
    layers = names_of(*LAYER_KINDS)
    names = (field.name for field in dataclasses.fields(rules))
    values = {name: getattr(rules, name) for name in names if name not in layers}
    return values | {"terrain": vars(rules)["_raster"], "built": vars(rules)["_built"]}


def fingerprint(rules: Rules) -> bytes:
    """Hash all that the rules say, so that equal rules are prepared once."""
    own = vars(rules)
    if "_fingerprint" not in own:
        values = _numbers(rules)
        facts: dict[str, Any] = {
            rule: [x._replace(attributes=x.attributes._replace(table=None)) for x in layers]
            for rule, layers in own["_layers"].items()
        }
        facts["own"] = [
            read_own_values(x.attributes, values, Kind.COLUMN) for x in own["_layers"]["candidates"]
        ]
        own["_fingerprint"] = hashlib.sha256(pickle.dumps((facts, values))).digest()
    return bytes(own["_fingerprint"])


def candidate_attributes(rules: Rules | None) -> FrameAttributes | None:
    """Join the attributes of all layers of candidates, if there are any."""
    layers = [x.attributes for x in vars(rules)["_layers"]["candidates"]] if rules else []
    if len(layers) < 2:
        return layers[0] if layers else None
    table = pd.concat([layer.table for layer in layers])
    first = np.cumsum([0, *(len(layer.table) for layer in layers)])
    rows = np.concatenate([layer.row + first[k] for k, layer in enumerate(layers)])
    table = table if table.index.is_unique else table.reset_index(drop=True)
    return FrameAttributes(table, rows, "candidates")


def for_core(rules: Rules, sites: FrameAttributes, crs: Any) -> given.GivenRules:
    """Convert the rules for these sites, which are in this CRS."""
    layers = {
        rule: [snapshot.beside_sites(crs) for snapshot in snapshots]
        for rule, snapshots in vars(rules)["_layers"].items()
    }
    return assemble_rules(_numbers(rules), layers, sites, warn)


def column_prices(table: pd.DataFrame, price: Any, layer: str, rows: Array) -> Prices | None:
    """Read the prices of a frame's rows, if `price` names a column."""
    return read_prices(FrameAttributes(table, rows, layer), price, warn)


def _listed(value: Any, rule: str) -> list[Any]:
    """The layers of a rule. A list of bare geometries is one layer."""
    if not isinstance(value, list | tuple):
        return [] if value is None else [value]
    if not value and rule != "no_build":  # It could mean nowhere, or anywhere.
        raise SspError(f"The list for {rule} is empty. Give a layer, or leave the rule out.")
    return [value] if _is_bare(value) else list(value)


def _is_bare(value: Any) -> bool:
    """Whether this is a shapely geometry, or a list of them."""
    several = value if isinstance(value, list | tuple) and value else [value]
    return all(isinstance(one, shapely.Geometry) for one in several)


def _name(rule: str, k: int, layers: list[Any]) -> str:
    """Name one of a rule's layers for messages: by its file or its number, if there are several."""
    if len(layers) == 1:
        return rule
    return f"{rule} ({file})" if (file := _file_of(layers[k])) else f"{rule}[{k}]"


def _file_of(layer: Any) -> str:
    read = report_of(layer) if hasattr(layer, "attrs") else None
    return read.source if read else ""


def _snapshot(value: Any, rule: Rule, name: str, values: Mapping[str, Any]) -> _Snapshot:
    """Check one layer of a rule, and keep its points or polygons with their prices."""
    wanted = 0 if rule.kind is Kind.POINTS else 2
    bare = _is_bare(value)
    table, geometry = split_frame(gpd.GeoSeries(value) if bare else value, name)
    if rule.name == "no_build" and (missing := shapely.is_missing(geometry.array)).any():
        raise given.lost_zones(name, list(table.index[missing]))
    shapes, row = _parts(np.asarray(geometry.array), wanted, name)
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    if not np.isfinite(xy).all():
        raise SspError(f"There are coordinates in {name} that are not numbers. Repair them.")
    if geometry.crs is not None and geometry.crs.is_geographic and (abs(xy[:, 1]) > 100).any():
        raise SspError(
            f"The coordinates of {name} are impossible in degrees. Set the right CRS, and check "
            "that x and y are not swapped."
        )
    if wanted:
        stored: Any = list(shapely.to_wkb(shapes, output_dimension=2))
    else:
        stored = as_points(xy)
        row = row[owner]
    if lost := len(table) - int(np.count_nonzero(np.bincount(row))):
        warn(f"Skipped {count(lost, 'row')} of {name} with no geometry.")
    prices = column_prices(table, price_for(rule.name, values), name, row)
    crs = crs_text(geometry.crs)
    return _Snapshot(
        FrameAttributes(table.copy(), row, name), stored, crs, prices, _file_of(value), bare
    )


def _parts(shapes: Array, wanted: int, name: str) -> tuple[Array, Array]:
    """The geometries of the wanted dimension, out of any collections, each with its row."""
    shapes, row, kind = unbundle(shapes, shapely.get_type_id(shapes))
    if not wanted and (kind == 0).all():
        return shapes, row
    size = np.where(shapely.is_empty(shapes), -1, shapely.get_dimensions(shapes))
    # An overlay may leave a line beside a row's polygon; a row of lines alone is a mistake.
    if (wrong := (size >= 0) & ~np.isin(row, row[size == wanted])).any():
        raise given.wrong_shapes(name, _KINDS[size[wrong][0]], _KINDS[wanted])
    return shapes[size == wanted], row[size == wanted]
