"""Ask where the crew's steps or the report should go, and write them."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProject, QgsSettings
from qgis.PyQt.QtWidgets import QFileDialog

from ..bridge.source import from_raster
from ..common import tr
from ..core.common.errors import SspError
from ..core.results.steps import Step
from ..project.storage import check_output
from .asking.answer import Answer
from .asking.messages import Messages

_FORMATS = {f"{name} (*.{name.lower()})": name.lower() for name in ("CSV", "GeoJSON", "KML", "GPX")}
_FOLDER = "secure_corridor/export_folder"


def export_steps(parent: Any, steps: list[Step], messages: Messages) -> None:
    """Ask for a file, and write the steps to it as CSV, GeoJSON, KML or GPX."""
    from ..core.results.output.crew import write_steps

    if (path := _chosen_file(parent, tr("Export the steps"), _FORMATS)) is not None:
        done = tr("Wrote the steps to {0}.")
        _write(path, lambda file: write_steps(file, steps, overwrite=True), done, messages)


def export_report(parent: Any, answer: Answer, file: str, terrain: Any, messages: Messages) -> None:
    """Ask for a file, and write the HTML report to it.

    `file` holds the result, and `terrain` is its raster layer, if any.
    """
    from ..core.results.report.page import Report, write_report
    from ..project.picture import picture_of

    def write(path: Path) -> None:
        raster = [] if terrain is None else [from_raster(terrain)]
        picture = picture_of(Path(file), QgsProject.instance().transformContext(), raster)
        write_report(path, report, picture, overwrite=True)

    report = Report(
        answer.figures,
        [row.step for row in answer.rows],
        answer.sketches,
        stretches=answer.stretches,
    )
    if (
        path := _chosen_file(parent, tr("Write the report"), {"HTML (*.html)": "html"})
    ) is not None:
        _write(path, write, tr("Wrote the report to {0}."), messages)


def _chosen_file(parent: Any, title: str, formats: dict[str, str]) -> Path | None:
    """Ask where to save, or return None if cancelled. `formats` maps filters to suffixes."""
    folder = QgsSettings().value(_FOLDER, QgsProject.instance().homePath())
    dialog = QFileDialog(parent, title, folder, ";;".join(formats))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(next(iter(formats.values())))
    dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(formats[kind]))
    chosen = dialog.selectedFiles() if dialog.exec() else []
    dialog.deleteLater()
    return next(map(Path, chosen), None)


def _write(path: Path, write: Callable[[Path], None], done: str, messages: Messages) -> None:
    """Check the path and call `write`. Then show the message `done`, or else the error."""
    messages.complain(None)
    try:
        check_output(path, QgsProject.instance().mapLayers().values())
        write(path)
    except SspError as error:
        messages.complain(str(error))
    else:
        QgsSettings().setValue(_FOLDER, str(path.parent))
        messages.note(done.format(path))
