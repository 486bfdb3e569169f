"""Load the layers of a Processing run once it has finished."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
)

from ..core.common.errors import SspError
from .legend import RESULT_PROPERTY, add_node, titles
from .storage import attach, file_of, is_temporary, layer_uri


class _IntoGroup(QgsProcessingLayerPostProcessorInterface):
    """Gather the layers that Processing loads. With `groupName`, QGIS would add a second group."""

    def __init__(self, name: str, names: list[str], title: str, copies: dict[str, Path]) -> None:
        super().__init__()
        self.copies = copies
        """Shared by one result's layers: where the project keeps a temporary file."""
        self.name = name
        self.names = names
        self.title = title

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        """Name and style a loaded layer, and move it into its result's group.

        A temporary file is first copied into the project.
        """
        layer.setName(titles()[self.name])
        root = context.project().layerTreeRoot()
        file = file_of(layer)
        if is_temporary(Path(file)):
            try:
                if file not in self.copies:
                    self.copies[file] = attach(context.project(), Path(file))
                layer.setDataSource(layer_uri(self.copies[file], self.name), layer.name(), "ogr")
            except SspError as error:
                feedback.pushWarning(str(error))
        layer.loadDefaultStyle()  # Processing leaves it out.
        layer.setCustomProperty(RESULT_PROPERTY, self.name)
        loose = root.findLayer(layer.id())
        if loose is None:
            return
        group = next(
            (g for g in root.findGroups() if g.customProperty(RESULT_PROPERTY) == file), None
        )
        if group is None:
            group = root.insertGroup(0, self.title)
            group.setCustomProperty(RESULT_PROPERTY, file)
        add_node(group, layer, self.name, self.names)
        loose.parent().removeChildNode(loose)


class _AsTable(QgsProcessingLayerPostProcessorInterface):
    """Keep a temporary table within the project, so that it is saved with it."""

    def __init__(self, path: Path, title: str) -> None:
        super().__init__()
        self.path = path
        self.title = title

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        layer.setName(self.title)
        if is_temporary(self.path):
            try:
                copy = attach(context.project(), self.path)
                layer.setDataSource(f"{copy}{_TYPED}", self.title, "ogr")
            except SspError as error:
                feedback.pushWarning(str(error))


_TYPED = "|option:AUTODETECT_TYPE=YES"
"""Without this, GDAL gives every column of a CSV file as text."""
_ALIVE: list[Any] = []
"""Python would otherwise collect a post-processor before QGIS calls it."""


def load_on_completion(context: Any, path: Path, names: list[str], title: str) -> None:
    """Have Processing load these layers of a file, as one group, when the run ends."""
    copies: dict[str, Path] = {}
    for name in names:
        into_group = _IntoGroup(name, names, title, copies)
        _load(context, layer_uri(path, name), titles()[name], name.upper(), into_group)


def load_table_on_completion(context: Any, path: Path, title: str) -> None:
    _load(context, f"{path}{_TYPED}", title, "OUTPUT", _AsTable(path, title))


def _load(context: Any, source: str, title: str, output: str, then: Any) -> None:
    details = QgsProcessingContext.LayerDetails(title, context.project(), output)
    details.forceName = True
    _ALIVE.append(then)
    details.setPostProcessor(then)
    context.addLayerToLoadOnCompletion(source, details)
