"""Hook the plugin into QGIS, and out again."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QCoreApplication, QLocale, Qt, QTranslator
from qgis.PyQt.QtWidgets import QAction

from .algorithms.provider import Provider
from .common import FOLDER, SCOPE, icon, tr
from .project.storage import drop_unused


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.action: Any = None
        self.controller: Any = None
        self.translator = QTranslator()
        locale = QLocale(QgsApplication.locale())
        if self.translator.load(locale, "secure_corridor", "_", str(FOLDER / "i18n")):
            QCoreApplication.installTranslator(self.translator)

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        """Add the provider, the toolbar button and the menu entry, and listen to the project."""
        self.initProcessing()
        self.action = QAction(icon(), tr("Secure Corridor"), self.iface.mainWindow())
        self.action.setObjectName("secureCorridorAction")
        self.action.setToolTip(tr("Secure Corridor: click a start and an end on the map"))
        self.action.triggered.connect(self.show_panel)
        self.iface.addToolBarIcon(self.action)
        self.iface.addPluginToVectorMenu(tr("&Secure Corridor"), self.action)
        QgsProject.instance().writeProject.connect(self._saving)
        QgsProject.instance().readProject.connect(self._opened)

    def _saving(self, _: Any) -> None:
        """Before the project is saved, write pending results and note whether the panel is open."""
        project = QgsProject.instance()
        if self.controller is not None:
            self.controller.results.before_saving()
        drop_unused(project)
        if self.controller is not None and project.readEntry(SCOPE, "question")[0]:
            project.writeEntry(SCOPE, "open", str(self.controller.active))

    def _opened(self, _: Any) -> None:
        """Take up a project's question, so that no change to its layers goes unnoticed."""
        project = QgsProject.instance()
        if self.controller is not None or project.readEntry(SCOPE, "question")[0]:
            self._load_panel()
            self.controller.reopen(project.readEntry(SCOPE, "open")[0] == "True")

    def _load_panel(self) -> None:
        """Create the controller and its hidden panel on first use."""
        if self.controller is None:
            from .panel.controller import Controller

            self.controller = Controller(self.iface)
            self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.controller.panel)
            self.controller.panel.hide()

    def show_panel(self) -> None:
        """Open the panel, with the project's question if this is its first use."""
        is_new = self.controller is None
        self._load_panel()
        if is_new:
            self.controller.restore()
        self.controller.show()

    def unload(self) -> None:
        """Take the panel, the button, the provider and the translator out of QGIS."""
        if self.controller is not None:
            self.controller.close()
        if self.action is not None:
            QgsProject.instance().writeProject.disconnect(self._saving)
            QgsProject.instance().readProject.disconnect(self._opened)
            self.iface.removeToolBarIcon(self.action)
            self.iface.removePluginVectorMenu(tr("&Secure Corridor"), self.action)
            self.action.setParent(None)
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider("ssp")
        QCoreApplication.removeTranslator(self.translator)
        self.provider = self.action = self.controller = None
