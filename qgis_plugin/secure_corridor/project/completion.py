"""Load the layers of a Processing run once it has finished."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
)

from ..core.common.errors import SspError
from .groups import RESULT_PROPERTY, add_node, titles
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


_ALIVE: list[_IntoGroup] = []
"""Python would otherwise collect a post-processor before QGIS calls it."""


def load_on_completion(context: Any, path: Path, names: list[str], title: str) -> None:
    """Have Processing load these layers of a file, as one group, when the run ends."""
    copies: dict[str, Path] = {}
    for name in names:
        details = QgsProcessingContext.LayerDetails(titles()[name], context.project(), name.upper())
        details.forceName = True
        _ALIVE.append(_IntoGroup(name, names, title, copies))
        details.setPostProcessor(_ALIVE[-1])
        context.addLayerToLoadOnCompletion(layer_uri(path, name), details)
