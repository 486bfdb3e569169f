"""Run work in the background, with progress and a cancel."""

from __future__ import annotations

import functools
import gc
import html
import time
import traceback
from typing import Any, Callable

from qgis.core import QgsApplication, QgsMessageLog, QgsTask
from qgis.PyQt.QtCore import QObject, QTimer

from ...common import Cancelled, tr
from ...core.common.errors import SspError
from ...threads import on_lasting_thread

_EVERY_MS = 2000
"""The time between collections, so that a long search does not pile up garbage."""


class Collector:
    """Keep Python's collector of garbage on the main thread while a task runs.

    Left alone, it runs in whichever thread makes most objects, which is the solver's. There it
    may destroy QGIS objects that the main thread is sending events to, and so crash QGIS.

    Call `hold` before each task and `release` after it, both on the main thread.
    """

    def __init__(self) -> None:
        self._tasks = 0
        self._timer: QTimer | None = None
        """Runs in place of the automatic collector, if that was on."""

    def hold(self) -> None:
        """Count one more task, and collect garbage by a timer in place of automatically."""
        self._tasks += 1
        if self._timer is None and gc.isenabled():
            gc.disable()
            self._timer = QTimer()
            self._timer.timeout.connect(lambda: gc.collect())
            self._timer.start(_EVERY_MS)

    def release(self) -> None:
        """Count one task fewer. After the last, turn automatic collection on again."""
        self._tasks -= 1
        if self._timer is not None and not self._tasks:
            self._timer.stop()
            self._timer = None
            gc.enable()


_COLLECTOR = Collector()


class Task(QgsTask):
    """Calls `work` in a thread, and then `done` on the main one, each with this task."""

    def __init__(self, work: Callable[[Task], Any], done: Callable[[Task], None]) -> None:
        flags = QgsTask.Flag.CanCancel | QgsTask.Flag.CancelWithoutPrompt
        super().__init__(tr("Secure Corridor"), flags | getattr(QgsTask.Flag, "Silent", flags))
        self._work = work
        self.done = done
        self.value: Any = None
        self.error: str | None = None
        self.notes: list[str] = []
        self._reported = time.monotonic()
        _COLLECTOR.hold()

    def report(self, fraction: float) -> None:
        """Show progress, at a limited rate. Raise `Cancelled` if the user has cancelled."""
        if self.isCanceled():
            raise Cancelled
        # Each step repaints two bars, which a short solve would feel.
        step = 1 if time.monotonic() > self._reported + 0.25 else 15
        if 100 * fraction >= self.progress() + step:
            self._reported = time.monotonic()
            self.setProgress(100 * fraction)

    def run(self) -> bool:
        """Do the work on a lasting thread, and keep its `value` or its `error`."""
        try:
            self.value = on_lasting_thread(lambda: self._work(self))
        except Cancelled:
            return False
        except SspError as error:
            self.error = str(error)
        except Exception as error:  # Uncaught, it would open a Python error dialog.
            QgsMessageLog.logMessage(
                html.escape(traceback.format_exc(), False), tr("Secure Corridor")
            )
            self.error = tr("Unexpected error: {0}. The log has the details.").format(repr(error))
        return True  # The message bar reports a failure, so the task manager need not.

    def finished(self, result: bool) -> None:
        _COLLECTOR.release()
        self.done(self)


class Runner(QObject):
    """Runs tasks with the panel's progress bar. Only the latest one's end is acted on."""

    def __init__(self, report: Any, note: Callable[[str], None], parent: QObject) -> None:
        super().__init__(parent)
        self._report = report
        self._note = note
        self.latest: Task | None = None
        self.running: list[Task] = []

    def start(self, work: Callable[[Task], Any], done: Callable[[Task], None]) -> None:
        """Start `work` in the background. `done` is called only if it is still the latest task."""
        self.latest = Task(work, functools.partial(self._finished, done))
        self.latest.progressChanged.connect(self._show_progress)
        self.running.append(self.latest)
        self._report.set_busy(True)
        QgsApplication.taskManager().addTask(self.latest)

    def cancel(self) -> None:
        """Cancel the latest task, and hide the progress bar."""
        # Forgotten first, as a task that is still queued ends within this call.
        task = self.latest
        self.latest = None
        if task is not None:
            task.cancel()
        self._report.set_busy(False)

    def close(self) -> None:
        for task in list(self.running):
            task.done = lambda _: None
            task.cancel()
            task.waitForFinished(30_000)

    def _show_progress(self, percent: float) -> None:
        self._report.progress.setValue(int(percent))

    def _finished(self, done: Callable[[Task], None], task: Task) -> None:
        """Show a finished task's notes, and call `done` if it is still the latest."""
        self.running.remove(task)
        for note in task.notes:
            self._note(note)
        if task is self.latest:
            self.latest = None
            self._report.set_busy(False)
            done(task)
