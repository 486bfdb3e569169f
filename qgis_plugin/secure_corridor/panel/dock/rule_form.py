"""The page of rules: a field for each in the table, in groups that fold."""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...common import tr
from ...core.rules.table import Group, Kind, Rule, all_rules
from ..asking.described import set_aside_note
from ..asking.question import RULE_LAYERS, Question, RuleValues
from .controls import form_of, scrolling
from .rule_fields import field_for


def _label(rule: Rule) -> Any:
    text = rule.label if rule.in_metres or not rule.unit else f"{rule.label} ({rule.unit})"
    return QtWidgets.QLabel(text)


def _counted(title: str, count: int) -> str:
    return tr("{0} ({1} set)").format(title, count) if count else title


class RuleForm(QObject):
    changed = pyqtSignal()

    def __init__(self, sites: Any) -> None:
        super().__init__(sites)
        self._sites = sites
        self.fields = {rule.name: field_for(rule) for rule in all_rules()}
        self.labels = {rule.name: _label(rule) for rule in all_rules()}
        self.layers = {name: self.fields[name] for name in RULE_LAYERS}
        self.groups = {group: self._box_for(group) for group in Group}
        column = QtWidgets.QVBoxLayout()
        column.setSpacing(2)
        for box in self.groups.values():
            column.addWidget(box)
        column.addStretch()
        self.page = scrolling(column)
        for field in self.fields.values():
            field.changed.connect(self.changed)

    def _box_for(self, group: Group) -> Any:
        """Make a group's box. It starts folded, so that all the groups are in sight."""
        names = [rule.name for rule in all_rules() if rule.group is group]
        body = QtWidgets.QWidget()
        body.setLayout(form_of(*((self.labels[name], self.fields[name]) for name in names)))
        body.layout().setContentsMargins(0, 0, 0, 0)
        box = QgsCollapsibleGroupBoxBasic(group.title)
        QtWidgets.QVBoxLayout(box).addWidget(body)
        box.layout().setContentsMargins(4, 2, 2, 4)
        box.setCollapsed(True)
        return box

    def show_question(self, question: Question) -> None:
        """Count the rules that are set, and make their labels bold. One set aside is struck out."""
        is_set = {
            name: value != getattr(RuleValues(), name)
            for name, value in question.rules._asdict().items()
        }
        aside = question.set_aside
        for name, label in self.labels.items():
            font = label.font()
            font.setBold(is_set[name])
            font.setStrikeOut(name in aside)
            label.setFont(font)
            label.setToolTip(set_aside_note(name, aside[name]) if name in aside else "")
        for group, box in self.groups.items():
            count = sum(is_set[rule.name] for rule in all_rules() if rule.group is group)
            box.setTitle(_counted(group.title, count))

    def value(self) -> RuleValues:
        return RuleValues(**{name: field.value() for name, field in self.fields.items()})

    def set_value(self, rules: RuleValues) -> None:
        for name, field in self.fields.items():
            field.set_value(getattr(rules, name))
        self.offer_fields()

    def offer_fields(self) -> None:
        """Offer each rule that takes a column the fields of the layers that it reads."""
        for rule in all_rules():
            boxes = [self.layers[name].box for name in rule.priced_layers] or [self._sites]
            if rule.kind is Kind.COLUMN:
                boxes.append(self.layers["candidates"].box)
            if rule.kind is Kind.COLUMN or rule.takes_column:
                self.fields[rule.name].offer([box.currentLayer() for box in boxes])

    def title(self) -> str:
        count = sum(mine != usual for mine, usual in zip(self.value(), RuleValues()))
        return _counted(tr("Rules"), count)
