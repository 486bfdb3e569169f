"""The core's tables as pandas and geopandas frames, and frames as the core's attributes."""

from __future__ import annotations

from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.common import wkb
from ..core.common.arrays import Array, distinct
from ..core.results.layers.tables import Table, attribute_names


class FrameAttributes(NamedTuple):
    """The core's `Attributes`, from a frame and the row in it of each point or polygon."""

    table: pd.DataFrame
    row: Array
    title: str = "the sites"

    @property
    def columns(self) -> list[Any]:
        return list(self.table.columns)

    @property
    def distinct_rows(self) -> Array:
        return distinct(self.row)

    @property
    def has_own_labels(self) -> bool:
        index = self.table.index
        return index.name not in (None, "fid") or not pd.api.types.is_integer_dtype(index)

    def column(self, name: str) -> Array | None:
        """Return the cells of the column with this name, or else with this name in another case."""
        names = [str(one) for one in self.columns]
        same = [k for k, one in enumerate(names) if one.lower() == name.lower()]
        if not same:
            return None
        cells = self.table.iloc[:, names.index(name) if name in names else same[0]]
        if pd.api.types.is_float_dtype(cells):  # Prices are then read without a loop.
            return cells.to_numpy(float, na_value=np.nan)
        return cells.to_numpy(object, na_value=None)

    def cells(self, name: Any, shapes: Array) -> list[Any]:
        cells = self.table.iloc[self.row[shapes], self.columns.index(name)]
        return list(cells.to_numpy(object, na_value=None))

    def labels(self, shapes: Array) -> list[Any]:
        return list(self.table.index[self.row[shapes]])


def frame_of(
    table: Table, crs: Any, attributes: pd.DataFrame, row_of_point: Array, *, as_wkb: bool = False
) -> pd.DataFrame:
    """Build a layer. `row_of_point` leads from the table's rows to those of `attributes`.

    With `as_wkb` it is a plain frame, whose geometry is as a file takes it.
    """
    table = table.beside(attributes.columns)
    columns = {name: _column(values) for name, values in table.columns.items()}
    if table.rows is not None:
        rows = np.append(row_of_point, -1)[table.rows]
        labels = attributes.index
        if isinstance(labels, pd.MultiIndex):
            labels = labels.to_flat_index().map(str)
        columns[f"{table.source}_id"] = _take(labels.to_series(), rows)
        for position, name in enumerate(attribute_names(attributes.columns, table)):
            columns[name] = _take(attributes.iloc[:, position], rows)
    if table.kind is None:
        return pd.DataFrame(columns)
    shapes = wkb.points(table.geometry) if table.kind == "Point" else table.geometry
    geometry = np.array(shapes, object)
    if as_wkb:
        return pd.DataFrame({**columns, "geometry": pd.Series(geometry, dtype=object)})
    return gpd.GeoDataFrame(columns, geometry=gpd.array.from_wkb(geometry), crs=crs)


def _column(values: Array) -> Any:
    if isinstance(values, np.ma.MaskedArray):
        return pd.arrays.IntegerArray(values.data, np.ma.getmaskarray(values))
    return values


def _take(column: pd.Series, rows: Array) -> pd.Series:
    """Pick rows, with nulls for -1, keeping whole numbers whole."""
    if column.empty:
        return column.reset_index(drop=True).reindex(range(len(rows)))
    picked = column.iloc[rows].reset_index(drop=True)
    if (rows >= 0).all():
        return picked
    return (picked.convert_dtypes() if picked.dtype.kind in "iub" else picked).where(rows >= 0)
