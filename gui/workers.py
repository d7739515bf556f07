"""The one way to run a job off the GUI thread: progress, cancel, stale results dropped."""

import atexit
import itertools
import os
import queue
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from enum import Enum
from functools import cache, partial
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal, Slot
from shiboken6 import isValid

from dsp.errors import Cancelled
from dsp.progress import Progress

PROGRESS_INTERVAL_S = 0.04  # The shortest time between two reports of a job's progress.

T = TypeVar("T")


class Pool(Enum):
    """Each pool has threads of its own, so that a long export never delays a repair."""

    WORK = "work"
    PICTURE = "picture"
    FILES = "files"
    AHEAD = "ahead"  # Work that nobody is waiting for yet.
    # The same for what is in sight, which must not queue behind hours of other work.
    IN_VIEW = "in view"
    AUTOSAVE = "autosave"  # This has one thread, so that copies are written in order.


# How far the system lowers each pool's priority, so that the mouse and playback come first.
_NICENESS = {Pool.PICTURE: 4, Pool.IN_VIEW: 6, Pool.AHEAD: 8}


class Job:
    """A handle on a function that is waiting or running in a worker thread."""

    def __init__(
        self,
        function: Callable[[Progress], Any],
        owner: QObject,
        on_done: Callable[[Any], object],
        on_error: Callable[[Exception], object] | None,
        on_progress: Callable[[float], object] | None,
    ) -> None:
        self._function, self._owner = function, owner
        self._on_done, self._on_error, self._on_progress = on_done, on_error, on_progress
        self._running = True
        self._reported_at = float("-inf")

    @property
    def running(self) -> bool:
        """True until the job is cancelled, loses its owner or has delivered its outcome."""
        return self._running and isValid(self._owner)

    def cancel(self) -> None:
        """No callback follows. The function stops at its next progress report."""
        self._running = False

    def _run(self) -> Callable[[], None]:
        """Do the work, and return what is left to do on the GUI thread."""
        try:
            if not self.running:
                raise Cancelled
            return partial(self._finish, self._on_done, self._function(self._report))
        except Cancelled:
            return self.cancel
        except Exception as error:
            return partial(self._finish, self._on_error or _unexpected, error)

    def _report(self, fraction: float) -> None:
        if not self.running:
            raise Cancelled
        now = time.monotonic()
        if self._on_progress and (fraction >= 1 or now - self._reported_at > PROGRESS_INTERVAL_S):
            self._reported_at = now
            _relay().posted.emit(deque([partial(self._show_progress, fraction)]))

    def _show_progress(self, fraction: float) -> None:
        if self.running and self._on_progress:
            self._on_progress(fraction)

    def _finish(self, callback: Callable[[Any], object], outcome: object) -> None:
        if self.running:
            self._running = False
            callback(outcome)


def _unexpected(error: Exception) -> None:
    sys.excepthook(type(error), error, error.__traceback__)


class _Relay(QObject):
    """Carries calls to the GUI thread.

    A call travels in a parcel that the GUI thread empties, so that a worker never holds the last
    reference to a widget and destroys it on the wrong thread.
    """

    posted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    @Slot(object)
    def _call(self, parcel: deque[Callable[[], None]]) -> None:
        parcel.pop()()


@cache
def _relay() -> _Relay:
    return _Relay()


class _Threads:
    """Threads that take the waiting job of highest priority, oldest first."""

    def __init__(self, pool: Pool) -> None:
        self.waiting: queue.PriorityQueue[tuple[int, int, Job]] = queue.PriorityQueue()
        self.unfinished: set[Job] = set()
        self._order = itertools.count()
        self._niceness = _NICENESS.get(pool, 0)
        alone = pool in (Pool.AHEAD, Pool.IN_VIEW, Pool.AUTOSAVE)
        threads = 1 if alone else max(2, min(4, (os.cpu_count() or 2) // 2))
        for _ in range(threads):
            threading.Thread(target=self._serve, name=pool.value, daemon=True).start()

    def add(self, job: Job, priority: int) -> None:
        self.unfinished.add(job)
        self.waiting.put((-priority, next(self._order), job))

    def _serve(self) -> None:
        # Linux does not favour the window's thread by itself, and only there is this per thread.
        if sys.platform == "linux":
            with suppress(OSError):
                os.nice(self._niceness)
        while True:
            job = self.waiting.get()[-1]
            parcel = deque([job._run()])
            self.unfinished.discard(job)
            del job
            _relay().posted.emit(parcel)
            self.waiting.task_done()


_pools: dict[Pool, _Threads] = {}


def run_job(
    function: Callable[[Progress], T],
    *,
    owner: QObject,
    on_done: Callable[[T], object],
    on_error: Callable[[Exception], object] | None = None,
    on_progress: Callable[[float], object] | None = None,
    pool: Pool = Pool.WORK,
    priority: int = 0,
) -> Job:
    """Run `function(progress)` in a worker; a higher `priority` starts sooner.

    Call this from the GUI thread. Callbacks arrive there too, and never after `Job.cancel` or
    the death of `owner`. Without `on_error`, an exception goes to `sys.excepthook`.
    """
    _relay()  # The relay must be made on the GUI thread.
    if pool not in _pools:
        _pools[pool] = _Threads(pool)
    job = Job(function, owner, on_done, on_error, on_progress)
    _pools[pool].add(job, priority)
    return job


class LatestJob:
    """A slot for one job, where only the newest request matters."""

    def __init__(self, owner: QObject, pool: Pool = Pool.WORK) -> None:
        self._owner, self._pool = owner, pool
        self._job: Job | None = None

    @property
    def running(self) -> bool:
        return self._job is not None and self._job.running

    def start(
        self,
        function: Callable[[Progress], T],
        *,
        on_done: Callable[[T], object],
        on_error: Callable[[Exception], object] | None = None,
        on_progress: Callable[[float], object] | None = None,
        priority: int = 0,
    ) -> Job:
        """Cancel the previous job and run this one, as `run_job` does."""
        self.cancel()
        self._job = run_job(
            function,
            owner=self._owner,
            on_done=on_done,
            on_error=on_error,
            on_progress=on_progress,
            pool=self._pool,
            priority=priority,
        )
        return self._job

    def cancel(self) -> None:
        if self._job:
            self._job.cancel()
            self._job = None


@atexit.register
def shut_down() -> None:
    """Cancel every job and wait until all have stopped. New jobs may be started afterwards."""
    for threads in _pools.values():
        for job in threads.unfinished.copy():
            job.cancel()
    for threads in _pools.values():
        threads.waiting.join()
