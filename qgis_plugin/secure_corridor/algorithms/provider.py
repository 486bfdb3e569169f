"""The Processing provider `ssp`."""

from __future__ import annotations

from typing import Any

from qgis import core

from ..common import icon, tr
from .corridor import Corridor
from .matrix import Matrix
from .reach import Reach
from .route import Route
from .tradeoff import Tradeoff
from .tree import Tree


class Provider(core.QgsProcessingProvider):
    def id(self) -> str:
        return "ssp"

    def name(self) -> str:
        return tr("Secure Corridor")

    def icon(self) -> Any:
        return icon()

    def loadAlgorithms(self) -> None:
        for algorithm in (Corridor, Tree, Route, Reach, Matrix, Tradeoff):
            self.addAlgorithm(algorithm())
