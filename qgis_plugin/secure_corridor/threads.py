"""Threads that never end, for all work on QGIS objects away from the main thread.

A CRS belongs to the thread that first made it, and QGIS's caches hand it to every other. When that
thread ends, as those of Qt's pool do after 30 idle seconds, QGIS frees the PROJ object within, and
all copies go on as if they were sound. So a pool thread only waits for one of these.
"""

from __future__ import annotations

import queue
import threading
from collections.abc import Iterable
from concurrent.futures import Future
from typing import Any, Callable

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsVectorLayer
from qgis.PyQt.QtCore import QCoreApplication, QThread

_NAME = "secure_corridor worker"


class _Worker(threading.Thread):
    """Sleeps between jobs, also once the plugin is unloaded. As a daemon, it lets QGIS exit."""

    def __init__(self) -> None:
        super().__init__(name=_NAME, daemon=True)
        self.taken = threading.Lock()
        self._jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def run(self) -> None:
        while True:
            _fulfil(*self._jobs.get())

    def call(self, work: Callable[[], Any]) -> Any:
        future: Future[Any] = Future()
        self._jobs.put((work, future))
        return future.result()


def _fulfil(work: Callable[[], Any], future: Future[Any]) -> None:
    try:
        future.set_result(work())
    except BaseException as error:
        future.set_exception(error)


def _take_worker() -> Any:
    """An idle worker or a new one. They go by name, so a reloaded plugin finds the earlier ones."""
    worker: Any
    for worker in threading.enumerate():
        if worker.name == _NAME and worker.taken.acquire(blocking=False):
            return worker
    worker = _Worker()
    worker.taken.acquire()
    worker.start()
    return worker


def on_main_thread() -> bool:
    return QThread.currentThread() == QCoreApplication.instance().thread()


def renew_caches(codes: Iterable[str], layers: Iterable[str]) -> None:
    """Rebuild QGIS's CRS caches after a pool thread made a CRS, which would stay there dead.

    The caches can only be emptied whole, and the pool thread would then make even EPSG:4326 anew.
    So they are filled again here: with these CRSs, and with those of these layers' sources.
    """

    def renew() -> None:
        """Empty the caches, and fill them again from the thread that runs this."""
        QgsCoordinateTransform.invalidateCache()
        QgsCoordinateReferenceSystem.invalidateCache()
        for code in {"EPSG:4326", "EPSG:3857", *filter(None, codes)}:
            QgsCoordinateReferenceSystem(code)
        for source in layers:
            QgsVectorLayer(source, "", "ogr")

    on_lasting_thread(renew)


def on_lasting_thread(work: Callable[[], Any], context: Any = None) -> Any:
    """Do `work` and wait for it. A Processing `context` goes along, to load layers into."""
    if on_main_thread():
        return work()
    here = QThread.currentThread()
    worker = _take_worker()
    try:
        if context is None or context.thread() != here:
            return worker.call(work)
        context.pushToThread(worker.call(QThread.currentThread))
        try:
            return worker.call(work)
        finally:
            worker.call(lambda: context.pushToThread(here))
    finally:
        worker.taken.release()
