"""A layer's attributes, whichever front end holds them: prices, own values, names and ids."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Callable, Protocol

from ..common.arrays import Array
from ..common.phrases import id_column, name_column
from .own import own_values
from .prices import Prices, no_column, prices_of
from .table import Kind, all_rules

NameAndId = tuple[Any, Any]


class Attributes(Protocol):
    """The table behind a layer's points or polygons, which are called its shapes.

    A row may have several shapes, or none. An empty cell is None.
    """

    @property
    def title(self) -> str:
        """What messages call the layer."""

    @property
    def row(self) -> Array:
        """The position of each shape's cell in a whole `column`."""

    @property
    def columns(self) -> Sequence[Any]:
        """The names of the columns."""

    def column(self, name: str) -> Any:
        """Return all the cells of a column, whose name may differ in case, or None if it lacks."""

    def cells(self, name: Any, shapes: Array) -> Sequence[Any]:
        """Return a few shapes' cells in one of the `columns`, fit to show."""

    def labels(self, shapes: Array) -> Sequence[Any]:
        """Return what identifies these shapes' rows: an index label, or a feature id."""


def read_prices(layer: Attributes, price: Any, warn: Callable[[str], object]) -> Prices | None:
    """Read each shape's price if `price` names a column, and else return None."""
    if not isinstance(price, str):
        return None
    if (cells := layer.column(price)) is None:
        raise no_column(price, layer.title, layer.columns)
    prices = prices_of(cells, price, layer.title, warn)
    return prices._replace(values=prices.values[layer.row])


def read_own_values(layer: Attributes, values: Mapping[str, Any], *kinds: Kind) -> dict[str, Array]:
    """Read each shape's value for every rule of these kinds that names a column of the layer."""
    return {
        rule.name: own_values(rule, cells, name, layer.title)[layer.row]
        for rule in all_rules(*kinds)
        if isinstance(name := values.get(rule.name), str)
        and (cells := layer.column(name)) is not None
    }


def read_names(layer: Attributes, points: Array) -> list[NameAndId]:
    """Read each point's name, and its code or else its label. The point -1 has neither."""
    known = points[points >= 0]
    names, codes = (
        [None] * len(known) if column is None else layer.cells(column, known)
        for column in (name_column(layer.columns), id_column(layer.columns))
    )
    keys = (label if code is None else code for code, label in zip(codes, layer.labels(known)))
    found = zip(names, (key if isinstance(key, int) else str(key) for key in keys))
    return [(None, None) if point < 0 else next(found) for point in points]


def name_steps(
    sites: Attributes, site: Array, candidates: Attributes | None, candidate: Array
) -> list[NameAndId]:
    """Name each step of a result after its candidate if it has one, and else after its site.

    `site` and `candidate` hold each step's point in the two layers, or -1.
    """
    named = read_names(sites, site)
    if candidates is None:
        return named
    listed = read_names(candidates, candidate)
    return [listed[k] if point >= 0 else named[k] for k, point in enumerate(candidate)]
