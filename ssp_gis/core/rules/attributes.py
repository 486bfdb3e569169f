"""A layer's attributes, whichever front end holds them: its prices and own values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Callable, Protocol

from ..common.arrays import Array
from .own import own_values
from .prices import Prices, no_column, prices_of
from .table import Kind, all_rules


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
    def distinct_rows(self) -> Array:
        """One such position for each row that has a shape."""

    @property
    def has_own_labels(self) -> bool:
        """Whether the user chose the `labels`, so that they are more than the rows' numbers."""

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
