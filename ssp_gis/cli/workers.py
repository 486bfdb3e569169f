"""Local worker processes that never outlive the command.

`ProcessPoolExecutor` cannot stop a running task, leaves its workers behind when it is killed, and
takes at most 61 of them on Windows.
"""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import queue
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any


class Workers(Executor):
    """Each task waits in a thread of ours for the worker that took it."""

    def __init__(self, count: int) -> None:
        context = multiprocessing.get_context("spawn")
        count = min(count, os.cpu_count() or 1)
        self._threads = ThreadPoolExecutor(count)
        self._idle: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._processes = []
        with _deaf():
            for _ in range(count):
                ours, theirs = context.Pipe()
                self._processes.append(context.Process(target=_serve, args=(theirs,), daemon=True))
                self._processes[-1].start()
                theirs.close()
                self._idle.put(ours)

    def submit(self, work: Callable[..., Any], /, *args: Any, **options: Any) -> Future[Any]:
        return self._threads.submit(self._ask, (work, args, options))

    def _ask(self, task: Any) -> Any:
        """Send a task to an idle worker, and wait for its value or raise its error."""
        pipe = self._idle.get()
        try:
            pipe.send(task)
            value, error = pipe.recv()
        finally:
            self._idle.put(pipe)
        if error is not None:
            raise error
        return value

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """Stop at once: whoever wanted a result has already waited for it."""
        for process in self._processes:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes:
            process.join()


@contextlib.contextmanager
def _deaf() -> Iterator[None]:
    """Ctrl-C goes to the workers too. They inherit this, so that the parent alone answers it."""
    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            before = signal.signal(signal.SIGINT, signal.SIG_IGN)
            stack.callback(signal.signal, signal.SIGINT, before)
        yield


def _serve(pipe: Any) -> None:
    """Run a worker: answer each task from the pipe with its value or its error."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_follow_parent, daemon=True).start()
    with contextlib.suppress(EOFError, OSError):
        while True:
            work, args, options = pipe.recv()
            try:
                answer: Any = work(*args, **options), None
            except Exception as error:
                answer = None, error
            pipe.send(answer)


def _follow_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)
