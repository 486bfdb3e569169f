"""A result is drawn from memory at once, and its file follows."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QTimer

from ...common import tr
from ...core.common.errors import SspError
from ...core.common.progress import silent
from ...project import storage
from ...project.groups import ResultGroup
from .messages import Messages
from .task import Task

_PAUSE_MS = 300
"""The wait before a file is written, so that the writing does not hold up the drawing."""


class _Due(NamedTuple):
    outcome: Any
    target: Path | None


class Filing:
    """Writes the file of what `group` shows, and has its layers read that."""

    def __init__(self, group: ResultGroup, messages: Messages) -> None:
        self._group = group
        self._messages = messages
        self._due: _Due | None = None
        self._tasks: list[Task] = []
        self._awaited: Task | None = None
        """The task whose file is still wanted."""
        self._pause = QTimer()
        self._pause.setSingleShot(True)
        self._pause.timeout.connect(self._start)

    @property
    def busy(self) -> bool:
        return self._pause.isActive() or bool(self._tasks)

    def expect(self, outcome: Any, output: str) -> None:
        """Schedule this result's file. It replaces one still due, unless that has another name."""
        name = output if output.lower().endswith(".gpkg") else f"{output}.gpkg"
        target = Path(name).absolute() if output else None
        if self._due is not None and self._due.target not in (None, target):
            self._save_only()
        self._stop()
        self._due = _Due(outcome, target)
        self._pause.start(_PAUSE_MS)

    def finish(self) -> bool:
        """Write what is due now. False if that failed, so that the layers are only in memory."""
        self._stop()
        if self._due is not None:
            self._file(self._write())
        return self._due is None

    def abandon(self) -> None:
        """Give up the pending file as its layers are emptied, but save one that the user named."""
        self._stop()
        if self._due is not None and self._due.target is not None:
            self._save_only()
        self._due = None

    def close(self) -> None:
        self.finish()
        for task in self._tasks:
            task.done = lambda _: None
            task.waitForFinished(30_000)

    def _stop(self) -> None:
        """Stop the timer, and cancel any background write."""
        self._pause.stop()
        # Forgotten first, as a task that is still queued ends within `cancel`.
        task = self._awaited
        self._awaited = None
        if task is not None:
            task.cancel()

    def _start(self) -> None:
        """Start to write the pending result to a temporary file, in the background."""
        if (due := self._due) is not None:
            path = storage.temporary("result.gpkg")
            done = functools.partial(self._written, path)
            self._awaited = Task(lambda task: due.outcome.write(path, task.report), done)
            self._tasks.append(self._awaited)
            QgsApplication.taskManager().addTask(self._awaited)

    def _written(self, path: Path, task: Task) -> None:
        """Put a background write's file to use, or discard it if it is no longer wanted."""
        self._tasks.remove(task)
        if task is not self._awaited:
            storage.discard(path)
            return
        self._awaited = None
        if task.error is not None:
            self._messages.complain(task.error)
        elif path.exists():
            self._file(path)
        else:  # Cancelled from outside, as when QGIS exits.
            self.finish()

    def _write(self) -> Path | None:
        """Write the pending result to a temporary file now. Return None if that fails."""
        path = storage.temporary("result.gpkg")
        try:
            return self._due and self._due.outcome.write(path, silent)
        except SspError as error:
            self._messages.complain(str(error))
            return None

    def _save_only(self) -> None:
        if written := self._write():
            self._saved(written, "{0}")
            storage.discard(written)

    def _saved(self, written: Path, complaint: str) -> Path | None:
        """Copy a written file to the output that the user named. None if there is no such copy."""
        if self._due is not None and self._due.target is not None:
            try:
                return storage.save_as(self._group.project, written, self._due.target)
            except SspError as error:
                self._messages.complain(complaint.format(error))
        return None

    def _file(self, written: Path | None) -> None:
        """Move a written file to the user's output or into the project, and show it from there."""
        if written is None or self._due is None:
            return
        path = self._saved(written, tr("{0} The result is within the project for now."))
        try:
            if path is None or not storage.can_open(path):
                path = storage.attach(self._group.project, written)
            self._group.read_from(path, self._due.outcome.layers)
            self._due = None
        except SspError as error:
            self._messages.complain(str(error))
        storage.discard(written)
