"""Features in a form that a background thread may read."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsProcessingFeatureSource,
    QgsVectorLayerFeatureSource,
)

from ..common import since
from ..core.common.errors import SspError
from ..core.terrain.files import stamp_of, title_of


class Display(NamedTuple):
    """A layer's display field or expression, which says what people call its features."""

    expression: str
    context: Any


class Source(NamedTuple):
    name: str
    crs: Any
    fields: Any
    size: int
    fetch: Any
    """From a feature request to an iterator."""
    kind: Any
    """Its WKB type."""
    selected: list[int] | None = None
    display: Display | None = None

    def features(self, request: QgsFeatureRequest) -> Iterator[Any]:
        return self.fetch(
            request if self.selected is None else request.setFilterFids(self.selected)
        )


class RasterSource(NamedTuple):
    name: str
    provider: str
    path: str
    crs: Any
    voids: list[tuple[float, float]]
    """The ranges of values that the user has declared to be no data."""
    stamp: tuple[int, int] | None
    """The size and the time of its file."""
    uses_nodata: bool = True
    """Whether the user has left the file's own value for no data in force."""


class RuleSources(NamedTuple):
    values: Mapping[str, Any]
    """The rules that are set, by name: a source, a number, yes or no, or the name of a field."""
    forbidden: Sequence[Any] = ()
    """Referenced points, each with the metres around it in which nothing may be built."""
    left_out: Sequence[int] = ()
    """The feature ids of sites that may not be used."""
    notes: Sequence[str] = ()
    """What the result's warnings must say of these rules."""


def from_layer(layer: Any, selected_only: bool = False) -> Source:
    """Take a snapshot of a layer. Call this on the main thread."""
    selected = sorted(layer.selectedFeatureIds()) if selected_only else None
    count = layer.featureCount() if selected is None else len(selected)
    snapshot = QgsVectorLayerFeatureSource(layer)
    return Source(
        layer.name(),
        layer.crs(),
        layer.fields(),
        count,
        snapshot.getFeatures,
        layer.wkbType(),
        selected,
        display_of(layer),
    )


def display_of(layer: Any) -> Display | None:
    """Take a layer's display name, unless QGIS has fallen back on a row's number or a measure."""
    if layer is None or not layer.displayExpression():
        return None
    if (k := layer.fields().lookupField(layer.displayField())) >= 0:
        field = layer.fields()[k]
        is_whole = re.search("int|long|serial", field.typeName().lower())
        if field.name() == "fid" or (field.isNumeric() and not is_whole):
            return None
    return Display(layer.displayExpression(), layer.createExpressionContext())


def from_raster(layer: Any) -> RasterSource:
    """Take what the solver needs of a raster layer. Call this on the thread that owns it."""
    path = layer.source()
    stamp = None
    provider = layer.dataProvider()
    with contextlib.suppress(SspError):  # The solver says so, if it is no file.
        stamp = stamp_of(path)
    voids = []
    uses_nodata = True
    if provider is not None:
        ranges = provider.userNoDataValues(1)
        voids = [(_or(void.min(), -math.inf), _or(void.max(), math.inf)) for void in ranges]
        uses_nodata = provider.useSourceNoDataValue(1) or not provider.sourceHasNoDataValue(1)
    return RasterSource(
        layer.name(), layer.providerType(), path, layer.crs(), voids, stamp, uses_nodata
    )


def from_tiles(path: str) -> RasterSource:
    """A folder or a ZIP of rasters, which is no layer."""
    return RasterSource(title_of(path), "gdal", path, QgsCoordinateReferenceSystem(), [], None)


def _or(bound: float, open_end: float) -> float:
    """QGIS gives NaN for the open end of a range."""
    return open_end if math.isnan(bound) else bound


def from_parameter(source: Any, display: Display | None = None) -> Source:
    """Wrap a Processing source, letting invalid polygons through: the solver repairs them."""
    if since(36):
        from qgis.core import Qgis

        unchecked = Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks
    else:
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    return Source(
        source.sourceName(),
        source.sourceCrs(),
        source.fields(),
        source.featureCount(),
        lambda request: source.getFeatures(request, unchecked),
        source.wkbType(),
        display=display,
    )
