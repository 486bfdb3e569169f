"""The box in which a place is typed: by the name of a site, or as coordinates."""

from __future__ import annotations

from typing import Any

from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QStringListModel, Qt, QTimer, pyqtSignal

from ...common import tr
from ...core.common.errors import SspError
from ..asking import names
from ..asking.inputs import no_sites_note
from ..asking.question import MapPoint
from ..asking.typed_places import readings


class NameBox(QtWidgets.QLineEdit):
    chosen = pyqtSignal(object)
    failed = pyqtSignal(str)
    needs_sites = pyqtSignal()

    def __init__(self, sites: Any, selected: Any) -> None:
        super().__init__()
        self._sites = sites
        self._selected = selected
        self._shown = ""
        self._found: dict[str, tuple[int, str]] = {}
        """The sites that the text may name, and below the places that it may mean, by label."""
        self._places: dict[str, MapPoint] = {}
        self.setToolTip(tr("Part of a site's name, or coordinates such as 40.69N 89.59W"))
        self.setPlaceholderText(tr("Name, coordinates or a click"))
        self._labels = QStringListModel(self)
        self.choices = QtWidgets.QCompleter(self._labels, self)
        self.choices.setCompletionMode(
            QtWidgets.QCompleter.CompletionMode.UnfilteredPopupCompletion
        )
        self.choices.setWidget(self)
        self.choices.activated.connect(self._choose)
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.setInterval(200)
        self._pause.timeout.connect(self._suggest)
        self.textEdited.connect(self._typed)
        self.returnPressed.connect(self._entered)

    def show_spot(self, spot: MapPoint | None) -> None:
        self._shown = "" if spot is None else names.label_of(spot)
        if not self.isModified():  # A result must not interrupt the typing.
            self._revert()

    def _revert(self) -> None:
        self._pause.stop()
        self.setText(self._shown)
        self.setCursorPosition(0)

    def focusInEvent(self, event: Any) -> None:
        super().focusInEvent(event)
        if event.reason() == Qt.FocusReason.MouseFocusReason:
            QTimer.singleShot(0, self.selectAll)

    def focusOutEvent(self, event: Any) -> None:
        super().focusOutEvent(event)
        if not self.choices.popup().isVisible():
            self._revert()

    def _typed(self, _: str) -> None:
        self.choices.popup().selectionModel().clear()
        self._pause.start()

    def _search(self) -> None:
        """List the sites whose names hold the typed text, and the coordinates that it may mean."""
        self.needs_sites.emit()
        layer = self._sites.currentLayer()
        text = self.text().strip()
        only = self._selected.isChecked()
        self._found = names.matches(layer, text, only) if text and layer is not None else {}
        places = readings(text, layer) if layer is not None else []
        self._places = {names.whereabouts(spot): spot for spot in places}
        self._labels.setStringList([*self._found, *self._places])

    def _suggest(self) -> None:
        """Show the matches in a pop-up list, or hide the list if there are none."""
        self._search()
        popup = self.choices.popup()
        if self._found or self._places:
            box = self.rect()
            box.setWidth(max(box.width(), min(popup.sizeHintForColumn(0) + 30, 600)))
            self.choices.complete(box)
            popup.selectionModel().clear()
        else:
            popup.hide()

    def _entered(self) -> None:
        """On Enter, choose the one match, or say that there are several or none."""
        popup = self.choices.popup()
        text = self.text().strip()
        if popup.isVisible() and popup.selectionModel().hasSelection():
            return  # The list reports it.
        if not text or not self.isModified():
            self._revert()
            return
        self._pause.stop()
        popup.hide()
        self._search()
        same = [k for k, (_, name) in self._found.items() if name.lower() == text.lower()]
        if len(labels := same or [*self._found, *self._places]) == 1:
            self._choose(labels[0])
        elif labels:
            self.failed.emit(tr("Several places match '{0}'. Choose from the list.").format(text))
            self._pause.start()
        elif self._sites.currentLayer() is None:
            self.failed.emit(no_sites_note())
        else:
            self.failed.emit(
                tr(
                    "No site is called '{0}'. Check the spelling, and the display name in the "
                    "properties of the layer under 'Sites'. Or type coordinates, as in "
                    "40.69N 89.59W."
                ).format(text)
            )

    def _choose(self, label: str) -> None:
        """Emit the place that a label of the list stands for."""
        self.choices.popup().hide()
        self._revert()
        if label in self._places:
            self.chosen.emit(self._places[label])
        elif label in self._found and (layer := self._sites.currentLayer()) is not None:
            try:
                self.chosen.emit(names.spot_of(layer, *self._found[label]))
            except SspError as error:
                self.failed.emit(str(error))
