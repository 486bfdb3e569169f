"""Give a layer its default style, without undoing what the user has made of it."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMapLayer, QgsRenderContext, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtXml import QDomDocument

_DEFAULT = "secure_corridor/default_style"
"""The default that a layer was last offered, by which to tell whether the user has changed it."""
_SYMBOLS = QgsMapLayer.StyleCategory.Symbology
_LOOK = _SYMBOLS | QgsMapLayer.StyleCategory.Labeling


def style_anew(layer: Any, default: str) -> None:
    _import(layer, default, QgsMapLayer.StyleCategory.AllStyleCategories)
    layer.setCustomProperty(_DEFAULT, default)


def restyle(layer: Any, default: str, *, if_unknown: bool) -> None:
    """Take the symbols of a new default, unless the user has changed those of the last.

    A default fits its result: a reach map's classes do. `if_unknown` says what to do with a layer
    from a project of format 2, which did not note its default.
    """
    last = layer.customProperty(_DEFAULT)
    if default != last:
        if _looks_like(layer, last) if last else if_unknown:
            _import(layer, default, _SYMBOLS)
        layer.setCustomProperty(_DEFAULT, default)


def renumber(layer: Any, key: str) -> None:
    """Have the style, also the user's own, read the column that now numbers the sites."""
    from ..core.results.layers.styles import renumbered  # It needs numpy, which a result has.

    document = QDomDocument()
    layer.exportNamedStyle(document, categories=_LOOK)
    _import(layer, renumbered(document.toString(), key), _LOOK)
    if last := layer.customProperty(_DEFAULT):
        layer.setCustomProperty(_DEFAULT, renumbered(last, key))


def _import(layer: Any, style: str, categories: Any) -> None:
    document = QDomDocument()
    document.setContent(style)
    layer.importNamedStyle(document, categories)
    layer.emitStyleChanged()


def _looks_like(layer: Any, style: str) -> bool:
    probe = QgsVectorLayer(QgsWkbTypes.displayString(layer.wkbType()), "", "memory")
    _import(probe, style, _SYMBOLS)
    return _symbols(probe) == _symbols(layer)


def _symbols(layer: Any) -> list[Any]:
    """Describe a layer's legend labels and symbols as plain values that can be compared."""

    def described(symbol: Any) -> Any:
        parts = symbol.symbolLayers()
        return [(x.properties(), x.subSymbol() and described(x.subSymbol())) for x in parts]

    if (renderer := layer.renderer()) is None:
        return []
    return [
        [item.label() for item in renderer.legendSymbolItems()],
        *((x.opacity(), described(x)) for x in renderer.symbols(QgsRenderContext())),
    ]
