"""A widget for each kind of rule."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import pyqtSignal

from ...common import tr
from ...core.rules.table import Kind, Rule
from .built_choice import BuiltChoice
from .controls import FILTER, layer_box, narrow, row_of
from .numbers import FrequencyBox, LengthBox, LevelBox, NumberBox


class LayerChoice(QtWidgets.QWidget):
    """A rule's layer. Once that is removed, the rule stands until the user drops it."""

    changed = pyqtSignal()

    def __init__(self, kinds: Any, tip: str) -> None:
        super().__init__()
        self.layer_id = ""
        # Before the list exists, so as to come before it moves on to another layer.
        QgsProject.instance().layersWillBeRemoved.connect(self._let_go)
        self.box = layer_box(kinds)
        self.box.setToolTip(tip)
        self.drop = narrow(QtWidgets.QPushButton(tr("Layer gone: drop rule")))
        column = QtWidgets.QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.box)
        column.addWidget(self.drop)
        self.drop.hide()
        self.box.layerChanged.connect(self._moved)
        self.box.activated.connect(self._chosen)
        self.drop.clicked.connect(self._chosen)

    def value(self) -> str:
        return self.layer_id

    def set_value(self, layer_id: str, gone: bool = False) -> None:
        """Show this layer without a signal. If it is missing or `gone`, offer to drop the rule."""
        layer = None if gone else QgsProject.instance().mapLayer(layer_id)
        blocked = self.box.blockSignals(True)
        self.box.setLayer(layer)
        self.box.blockSignals(blocked)
        self.layer_id = layer_id
        self.drop.setVisible(bool(layer_id) and self.box.currentLayer() is None)

    def _let_go(self, ids: list[str]) -> None:
        if self.layer_id in ids:
            self.set_value(self.layer_id, gone=True)

    def _moved(self, layer: Any) -> None:
        if layer is not None or self.drop.isHidden():
            self._chosen()

    def _chosen(self, *_: Any) -> None:
        """Take the list's layer as the rule's, and signal if that is a change."""
        layer = self.box.currentLayer()
        before = self.layer_id
        self.layer_id = "" if layer is None else layer.id()
        self.drop.hide()
        if self.layer_id != before:
            self.changed.emit()


class FieldChoice(QtWidgets.QWidget):
    """A field, or one of some `plain` values. It stays chosen when its layer no longer has it."""

    changed = pyqtSignal()

    def __init__(self, tip: str, plain: list[tuple[str, Any]]) -> None:
        super().__init__()
        self.setToolTip(tip)
        self._plain = plain
        self.field = narrow(QtWidgets.QComboBox())
        self._list([], plain[0][1])
        self.setLayout(row_of(self.field))
        self.field.currentIndexChanged.connect(self._changed)

    def _changed(self, *_: Any) -> None:
        self.changed.emit()

    def value(self) -> Any:
        return self._chosen()

    def _chosen(self) -> Any:
        return self._values[self.field.currentIndex()]

    def set_value(self, value: Any) -> None:
        self._list([], value)
        self._changed()

    def offer(self, layers: list[Any]) -> None:
        """List the numeric fields first. The others may hold numbers as text."""
        fields = [field for x in layers if x is not None for field in x.fields()]
        fields.sort(key=lambda field: not field.isNumeric())
        self._list([field.name() for field in fields], self._chosen())

    def _list(self, names: list[str], chosen: Any) -> None:
        """Refill the list with the plain values, these fields and `chosen`, without a signal."""
        texts = {value: text for text, value in self._plain}
        self._values = list(dict.fromkeys([*texts, *names, chosen]))
        self.field.blockSignals(True)
        self.field.clear()
        for value in self._values:
            self.field.addItem(texts.get(value, value), value)
        self.field.setCurrentIndex(self._values.index(chosen))
        self.field.blockSignals(False)


class Price(FieldChoice):
    """A number, or a field."""

    def __init__(self, tip: str) -> None:
        super().__init__(tip, [(tr("Fixed"), "")])
        self.number = NumberBox(1.0, "1", tip)
        self.layout().addWidget(self.number)
        self.number.valueChanged.connect(self._changed)

    def _changed(self, *_: Any) -> None:
        self.number.setHidden(bool(self._chosen()))
        self.changed.emit()

    def value(self) -> float | str:
        return self._chosen() or self.number.value()

    def set_value(self, value: float | str) -> None:
        self._list([], value if isinstance(value, str) else "")
        self.number.setValue(1 if isinstance(value, str) else value)
        self._changed()


class Number(QtWidgets.QWidget):
    """A length or another number. Left blank, it is the rule's default."""

    changed = pyqtSignal()

    def __init__(self, rule: Rule) -> None:
        super().__init__()
        self._default = rule.default
        unset = -1.0 if rule.may_be_zero else 0.0
        self._blank = unset if rule.default is None else rule.default
        """What the box holds while it is blank."""
        text = tr("None") if rule.unit else tr("No limit")
        text = tr("Automatic") if rule.name == "separation" else text
        text = text if rule.default is None else f"{rule.default:g} {rule.unit}"
        self.number: NumberBox
        if rule.in_metres:
            self.number = LengthBox(text, rule.help, self._blank)
        elif rule.unit == "MHz":
            self.number = FrequencyBox(self._blank, text, rule.help)
        else:
            self.number = NumberBox(self._blank, text, rule.help, tr("number"))
        self.setLayout(row_of(self.number))
        self.number.valueChanged.connect(self.changed)

    def value(self) -> float | None:
        return self._default if self.number.value() == self._blank else self.number.value()

    def set_value(self, value: float | None) -> None:
        self.number.setValue(self._blank if value is None else value)


class Level(QtWidgets.QWidget):
    """A sea level. Its value is text, as a question could not tell a level of 0 from False."""

    changed = pyqtSignal()

    def __init__(self, rule: Rule) -> None:
        super().__init__()
        self.number = LevelBox(rule.help)
        self.setLayout(row_of(self.number))
        self.number.valueChanged.connect(self.changed)

    def value(self) -> str | None:
        return self.number.level()

    def set_value(self, value: str | None) -> None:
        self.number.set_level(value)


def field_for(rule: Rule) -> Any:
    """Make the widget for a rule. Each has `value`, `set_value` and the signal `changed`."""
    layers = {
        Kind.POINTS: FILTER.PointLayer,
        Kind.POLYGONS: FILTER.PolygonLayer,
        Kind.RASTER: FILTER.RasterLayer,
    }
    if rule.kind in layers:
        return LayerChoice(layers[rule.kind], rule.help)
    if rule.kind is Kind.RESULTS:
        return BuiltChoice(rule.help)
    if rule.kind is Kind.LEVEL:
        return Level(rule)
    if rule.kind is Kind.CHOICE:
        return FieldChoice(rule.help, [(tr("As it says"), None), *((x, x) for x in rule.choices)])
    if rule.kind is Kind.COLUMN:
        return FieldChoice(rule.help, [(tr("Same for all"), None)])
    if rule.kind is Kind.SWITCH:
        return FieldChoice(rule.help, [(tr("No"), False), (tr("Yes"), True)])
    return Price(rule.help) if rule.kind is Kind.PRICE else Number(rule)
