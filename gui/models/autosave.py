"""A copy of unsaved work in the user folder, which outlives a crash but not a clean quit."""

import logging
import secrets
import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from dsp.errors import StillroomError
from dsp.files import clear_stale_scratch, make_folder, user_folder
from dsp.project.document import PROJECT_SUFFIX, Project
from dsp.project.storage import save_project
from gui.models.session import Session
from gui.workers import LatestJob, Pool

DELAY_MS = 1000  # The wait between an edit and the copy.
RETRY_MS = 15_000  # The wait before another try, after a copy has failed.

log = logging.getLogger(__name__)


def recovery_folder() -> Path:
    return user_folder() / "Recovery"


def origin_of(copy: Project) -> Path | None:
    """The project file that `copy` holds changes to, if it had been saved before."""
    return Path(copy.copy_of) if copy.copy_of else None


class Copy:
    """One window's file. Its lock holds for as long as that window's process lives."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = QLockFile(str(path.with_suffix(".lock")))
        self._lock.setStaleLockTime(0)  # Age alone never frees the lock.
        self._writing = threading.Lock()
        self._discarded = False

    def claim(self) -> bool:
        return self._lock.isLocked() or self._lock.tryLock(0)

    def release(self) -> None:
        self._lock.unlock()

    def store(self, project: Project | None) -> None:
        """Write `project`, or remove the file for None. Safe in a worker."""
        with self._writing:
            if project is None:
                with suppress(OSError):
                    self.path.unlink()
            elif not self._discarded:
                make_folder(self.path.parent)
                if not self.claim():
                    raise StillroomError(f"{self.path.parent} is full or protected.")
                save_project(self.path, project)

    def discard(self) -> None:
        self._discarded = True
        self.store(None)
        self.release()


def abandoned_copies() -> Iterator[Copy]:
    """What crashed windows left, newest first. Each is claimed, so no other window offers it."""
    folder = recovery_folder()
    written: dict[Path, float] = {}
    clear_stale_scratch(folder)
    for path in folder.glob("[!.]*"):
        with suppress(OSError):
            if path.suffix in (PROJECT_SUFFIX, ".lock"):
                name = path.with_suffix(PROJECT_SUFFIX)
                written[name] = max(written.get(name, 0.0), path.stat().st_mtime)
    for path in sorted(written, key=written.__getitem__, reverse=True):
        copy = Copy(path)
        if copy.claim():
            if path.exists():
                yield copy
            else:
                copy.release()


class Autosave(QObject):
    failed = Signal(str)  # This is emitted only once, until a copy has been written again.

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self.copy = Copy(recovery_folder() / (secrets.token_hex(8) + PROJECT_SUFFIX))
        self._failing = False
        self._job = LatestJob(self, Pool.AUTOSAVE)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.save_soon)
        session.saved_state_changed.connect(self._schedule)

    def save_now(self) -> None:
        """For when the next moment may not come. Raises if the copy cannot be written."""
        self._job.cancel()
        self.copy.store(self._unsaved())

    def save_soon(self) -> None:
        copy, project = self.copy, self._unsaved()
        self._job.start(lambda _: copy.store(project), on_done=self._stored, on_error=self._failed)

    def adopt(self, copy: Copy) -> None:
        """Carry on in the file of recovered work, so that it is never without one."""
        self.close()
        self.copy = copy
        self._schedule()

    def close(self) -> None:
        self._timer.stop()
        self._job.cancel()
        self.copy.discard()

    def _schedule(self) -> None:
        # An edit does not restart the timer, or steady work would never be saved.
        if not 0 <= self._timer.remainingTime() <= DELAY_MS:
            self._timer.start(DELAY_MS)

    def _unsaved(self) -> Project | None:
        session = self._session
        if not (session.tracks and session.modified):
            return None
        origin = session.project_path
        return replace(session.project(), copy_of=str(origin) if origin else None)

    def _stored(self, _: None) -> None:
        self._failing = False

    def _failed(self, error: Exception) -> None:
        if not self._failing:
            log.warning("Autosave failed", exc_info=error)
            self.failed.emit(f"Autosave is not working, so save your project yourself. {error}")
        self._failing = True
        if not self._timer.isActive():
            self._timer.start(RETRY_MS)
