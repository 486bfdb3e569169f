"""Find sites by their layer's display name."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpression,
    QgsFeatureRequest,
    QgsProject,
    QgsReferencedPointXY,
)

from ...bridge.late import study_class
from ...bridge.source import from_layer
from ...common import tr
from ...core.common.errors import SspError
from ...core.common.phrases import printable
from .question import MapPoint

_MOST = 200


def coordinates(lon: float | None, lat: float | None) -> str:
    if lon is None or lat is None or not math.isfinite(lon + lat):
        return tr("unnamed site")
    return f"{abs(lat):.4f}°{'NS'[lat < 0]} {abs(lon):.4f}°{'EW'[lon < 0]}"


def whereabouts(spot: MapPoint) -> str:
    seen = spot.seen_in(QgsCoordinateReferenceSystem("EPSG:4326"))
    return coordinates(None, None) if seen is None else coordinates(seen.x(), seen.y())


def label_of(spot: MapPoint) -> str:
    return spot.name or whereabouts(spot)


def _display(layer: Any) -> str:
    return "coalesce(to_string(({}\n)), '')".format(layer.displayExpression() or "NULL")


def _name(layer: Any, feature: Any) -> str:
    context = layer.createExpressionContext()
    context.setFeature(feature)
    return printable(QgsExpression(_display(layer)).evaluate(context) or "").strip()


def name_of(layer: Any, key: int | None) -> str:
    return "" if layer is None or key is None else _name(layer, layer.getFeature(key))


def matches(layer: Any, text: str, selected_only: bool) -> dict[str, tuple[int, str]]:
    """The id and name of each site whose name holds `text`, by a label of its own, best first."""
    shown = _display(layer)
    position = f"strpos(lower({shown}), lower({QgsExpression.quotedString(text)}))"
    test = f"{position} > 0" + (" and is_selected()" if selected_only else "")
    request = QgsFeatureRequest().setFilterExpression(test).setLimit(_MOST)
    request.setExpressionContext(layer.createExpressionContext())
    request.addOrderBy(f"{position} > 1").addOrderBy(f"lower({shown})")
    by_name = defaultdict(list)
    for feature in layer.getFeatures(request):
        if not feature.geometry().isEmpty():
            by_name[_name(layer, feature)].append(feature)
    found = {}
    for name, features in by_name.items():
        labels = [name] if len(features) == 1 else _told_apart(layer, name, features)
        for label, feature in zip(labels, features):
            found[f"{label} #{feature.id()}" if label in found else label] = feature.id(), name
    return found


def _told_apart(layer: Any, name: str, features: list[Any]) -> list[str]:
    """Label features that share a name, by their place and by the field that differs most.

    Fields of words are preferred to codes, and of equals the shortest is taken.
    """
    columns = [[printable(f[k])[:30] for f in features] for k in range(layer.fields().count())]
    best = max(
        (column for column in columns if len(set(column)) > 1),
        key=lambda c: (all(x[:1].isalpha() for x in c), len(set(c)), -len("".join(c))),
        default=None,
    )
    labels = []
    for k, feature in enumerate(features):
        centre = QgsReferencedPointXY(feature.geometry().boundingBox().center(), layer.crs())
        place = whereabouts(MapPoint.at(centre))
        labels.append(f"{name} ({best[k]}, {place})" if best else f"{name} ({place})")
    return labels


def spots_of(layer: Any, keys: list[int], warn: Any = lambda _: None) -> list[MapPoint]:
    """Locate features as the solver does, which takes a polygon at a point inside it."""
    study_class()
    from ...bridge.reading import Sites
    from ...bridge.toolkit import QgisToolkit

    toolkit = QgisToolkit(QgsProject.instance().transformContext())
    sites = Sites(from_layer(layer)._replace(selected=keys), toolkit, warn, lambda _: None)
    found = sorted(zip(sites.ids.tolist(), sites.referenced()), key=lambda pair: pair[0])
    return [MapPoint.at(point, name_of(layer, key)) for key, point in found]


def spot_of(layer: Any, key: int, name: str) -> MapPoint:
    if not (spots := spots_of(layer, [key])):
        raise SspError(tr("'{0}' has no usable location. Choose another site.").format(name))
    return spots[0]
