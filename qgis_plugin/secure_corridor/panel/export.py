"""Ask where the crew's steps or the report should go, and write them."""

from __future__ import annotations

import functools
import re
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProject, QgsSettings
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QFileDialog

from ..common import tr
from ..core.common.errors import SspError
from ..core.results.words import question_of
from ..project import storage
from .asking.answer import Answer
from .asking.messages import Action, Messages
from .asking.task import Task

_FORMATS = {f"{name} (*.{name.lower()})": name.lower() for name in ("CSV", "GeoJSON", "KML", "GPX")}
_FOLDER = "secure_corridor/export_folder"
_LONGEST_NAME = 60


class Exports:
    """Writes files of the answer on show. A report is written in the background."""

    def __init__(self, parent: Any, messages: Messages) -> None:
        self._parent = parent
        self._messages = messages
        self.tasks: list[Task] = []

    def steps(self, answer: Answer) -> None:
        """Ask for a file, and write the steps to it as CSV, GeoJSON, KML or GPX."""
        from ..core.results.output.crew import write_steps

        try:
            if (path := self._chosen_file(tr("Export the steps"), _FORMATS, answer)) is not None:
                write_steps(path, answer.steps, overwrite=True)
                self._messages.note(tr("Wrote the steps to {0}.").format(path))
        except SspError as error:
            self._messages.complain(str(error))

    def report(self, answer: Answer, file: str, terrain: Any) -> None:
        """Ask for a file, and start to write the report. `terrain` is a raster layer, or None."""
        from ..core.results.report.page import Report, check_report_target, write_report
        from ..project.picture import picture_of

        # The next result may replace the file while the dialog is open, or the task runs.
        copy = storage.copied(Path(file), storage.temporary("result.gpkg"))
        rasters = [] if terrain is None else [(terrain.source(), terrain.crs().toWkt())]
        path = self._chosen_file(tr("Write the report"), {"HTML (*.html)": "html"}, answer)
        if path is None:
            storage.discard(copy)
            return
        check_report_target(path, overwrite=True)
        report = Report(answer.figures, answer.steps, answer.sketches, stretches=answer.stretches)

        def write(task: Task) -> Path:
            picture = picture_of(copy, rasters)
            task.report(0.9)
            write_report(path, report, picture, overwrite=True)
            return path

        self.tasks.append(Task(write, functools.partial(self._written, copy)))
        QgsApplication.taskManager().addTask(self.tasks[-1])

    def close(self) -> None:
        for task in list(self.tasks):
            task.done = lambda _: None
            task.waitForFinished(30_000)

    def _written(self, copy: Path, task: Task) -> None:
        """Offer to open a finished report, or say why there is none."""
        self.tasks.remove(task)
        storage.discard(copy)
        if task.error is not None:
            self._messages.complain(task.error)
        elif task.value is not None:
            show = functools.partial(QDesktopServices.openUrl, QUrl.fromLocalFile(str(task.value)))
            note = tr("Wrote the report to {0}.").format(task.value)
            self._messages.note(note, Action(tr("Open"), show))

    def _chosen_file(self, title: str, formats: dict[str, str], answer: Answer) -> Path | None:
        """Ask where to save, or return None if cancelled. `formats` maps filters to suffixes."""
        project = QgsProject.instance()
        folder = QgsSettings().value(_FOLDER, project.homePath())
        dialog = QFileDialog(self._parent, title, folder, ";;".join(formats))
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(next(iter(formats.values())))
        dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(formats[kind]))
        words = re.findall(r"[\w-]+", question_of(answer.figures, answer.steps))
        dialog.selectFile(" ".join(words)[:_LONGEST_NAME].strip())
        chosen = dialog.selectedFiles() if dialog.exec() else []
        dialog.deleteLater()
        if not chosen:
            return None
        self._messages.complain(None)
        storage.check_output(path := Path(chosen[0]), project.mapLayers().values())
        QgsSettings().setValue(_FOLDER, str(path.parent))
        return path
