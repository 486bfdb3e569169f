"""Show a result in the project, as a group of styled layers. For the main thread only."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsDataProvider, QgsVectorLayer, QgsWkbTypes

from ..common import SCOPE, tr
from .legend import RESULT_PROPERTY, add_node, is_more, titles
from .storage import drop_unused, file_of, layer_uri
from .styling import renumber, restyle, style_anew

_TITLE = "secure_corridor/title"
"""The name that the plugin last gave a group. Any other is the user's, and stays."""


def _set_source(layer: Any, source: str, provider: str) -> None:
    """Point a layer at other data, read-only. Its style stays, as its kind of shape does."""
    if layer.isEditable():
        layer.rollBack()
    layer.setDataSource(source, layer.name(), provider, QgsDataProvider.ProviderOptions())
    layer.setReadOnly(True)  # The next result would undo any edit.


def _hold(layer: Any, kind: Any, crs: Any, fields: Any, features: Iterable[Any] = ()) -> None:
    """Have a layer show features from memory."""
    _set_source(layer, QgsWkbTypes.displayString(kind), "memory")
    layer.setCrs(crs)
    layer.dataProvider().addAttributes(fields.toList())
    layer.updateFields()
    layer.dataProvider().addFeatures(list(features))
    layer.updateExtents()


def _empty(layer: Any) -> None:
    """Remove a layer's features but keep its columns, which a table in a print layout may list."""
    if layer.providerType() != "memory" or layer.featureCount():
        source = layer.dataProvider() if layer.isValid() else layer  # Without its virtual fields.
        _hold(layer, layer.wkbType(), layer.crs(), source.fields())


def _key_of(layer: Any) -> str | None:
    """The column that numbers its sites. It comes first, or after a file's feature id."""
    return next((name for name in layer.fields().names()[:2] if name in ("step", "node")), None)


class ResultGroup:
    """The layers of the latest result. The project keeps their ids.

    They are never replaced, only filled and emptied: styles, joins and print layouts hang on them.
    """

    def __init__(self, project: Any, key: str) -> None:
        self.project = project
        self._key = key

    def layers(self) -> dict[str, Any]:
        """Return the layers that the user has not removed, by their names in the result's file."""
        found = map(self.project.mapLayer, self.project.readListEntry(SCOPE, self._key)[0])
        return {x.customProperty(RESULT_PROPERTY): x for x in found if x is not None}

    def file(self) -> str:
        """The file that they show, or "" while they are empty or a draft."""
        return next((file_of(x) for x in self.filled().values()), "")

    def filled(self) -> dict[str, Any]:
        """The layers that read a file."""
        return {name: x for name, x in self.layers().items() if x.providerType() == "ogr"}

    def draft(self, outcome: Any, title: str) -> None:
        """Show a result that has no file yet."""

        def fill(name: str, layer: Any) -> None:
            sheet = outcome.sheets[name]
            _hold(layer, sheet.kind, outcome.crs, sheet.fields, sheet.features)

        self._fill(outcome, title, 0, fill)

    def show(self, outcome: Any, path: Path, title: str, position: int) -> None:
        """Show a result from its file."""
        self._fill(outcome, title, position, partial(self._read, path))

    def read_from(self, path: Path, names: list[str]) -> None:
        """Exchange a draft for its file, which has the layers of these names."""
        for name, layer in self.layers().items():
            if name in names:
                self._read(path, name, layer)
        drop_unused(self.project)

    def empty(self) -> None:
        for layer in self.layers().values():
            _empty(layer)
        self._mark(tr(" (empty)"))
        drop_unused(self.project)

    def is_current(self) -> bool:
        return any(_unmarked(group) == group.name() for group in self._groups())

    def outdate(self, *, hide: bool = False) -> None:
        """Say in the legend that the layers answer an earlier question."""
        if self.is_current():
            self._mark(tr(" (out of date)"))
            for group in self._groups() if hide else ():
                self._move_others_out(group)
                group.setItemVisibilityChecked(False)

    @staticmethod
    def _read(path: Path, name: str, layer: Any) -> None:
        _set_source(layer, layer_uri(path, name), "ogr")

    def _fill(
        self, outcome: Any, title: str, position: int, fill: Callable[[str, Any], None]
    ) -> None:
        """Fill the layers that the result has, adding any that are missing, and empty the rest."""
        present = self.layers()
        added = {}
        had_stretches = "stretches" in present and present["stretches"].featureCount() > 0
        if "stretches" in outcome.layers and not had_stretches and "links" in present:
            self._tick(present["links"])  # They are now lines of sight, or a route's relays.
        for name, layer in present.items():
            if name not in outcome.layers:
                _empty(layer)
                continue
            key = _key_of(layer)
            fill(name, layer)
            if key and (new_key := _key_of(layer)) and new_key != key:
                renumber(layer, new_key)
            restyle(layer, outcome.styles[name], if_unknown=name == "reach")
        for name in outcome.layers:
            if name not in present:
                added[name] = layer = QgsVectorLayer("None", titles()[name], "memory")
                fill(name, layer)
                style_anew(layer, outcome.styles[name])
        if added:
            self._add(added, outcome.layers, position)
        for group in self._groups():
            ours = _unmarked(group) in ("", group.customProperty(_TITLE))
            group.setName(title if ours else _unmarked(group))
            group.setCustomProperty(_TITLE, title)
            group.setItemVisibilityChecked(True)
        drop_unused(self.project)

    def _add(self, layers: Mapping[str, Any], names: list[str], position: int) -> None:
        """Add new layers to the project and the group, which is made at `position` if missing."""
        group = next(iter(self._groups()), None)
        if group is None:
            group = self.project.layerTreeRoot().insertGroup(position, "")
            group.setCustomProperty(SCOPE, self._key)
        ids = [layer.id() for layer in (*self.layers().values(), *layers.values())]
        for name, layer in layers.items():
            layer.setCustomProperty(RESULT_PROPERTY, name)
            layer.setReadOnly(True)
            self.project.addMapLayer(layer, False)
            add_node(group, layer, name, names)
        self.project.writeEntry(SCOPE, self._key, ids)

    def _groups(self) -> list[Any]:
        groups = groups_below(self.project.layerTreeRoot())
        return [group for group in groups if group.customProperty(SCOPE) == self._key]

    def _tick(self, layer: Any) -> None:
        if (node := self.project.layerTreeRoot().findLayer(layer)) is not None:
            node.setItemVisibilityChecked(True)

    def _mark(self, mark: str) -> None:
        """Put a mark on the group's name, in place of a question that its layers may not answer."""
        for group in self._groups():
            name = _unmarked(group)
            if name == group.customProperty(_TITLE):
                group.setCustomProperty(_TITLE, name := name.partition(":")[0])
            group.setName(name + mark)

    def _move_others_out(self, group: Any) -> None:
        """Move the user's layers out of the group: QGIS adds a layer beside the active one."""
        parent = group.parent()
        ours = list(map(group.findLayer, self.layers().values()))
        for holder in (group, *filter(is_more, group.children())):
            for node in [x for x in holder.children() if x not in ours and not is_more(x)]:
                parent.insertChildNode(parent.children().index(group), node.clone())
                holder.removeChildNode(node)


def _unmarked(group: Any) -> str:
    name: str = group.name()
    return name.removesuffix(tr(" (out of date)")).removesuffix(tr(" (empty)"))


def groups_below(node: Any) -> list[Any]:
    return [found for group in node.findGroups() for found in (group, *groups_below(group))]
