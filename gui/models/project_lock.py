"""Keeps two windows, or two computers, from saving over each other's work in one project."""

from pathlib import Path

from PySide6.QtCore import QLockFile

from dsp.files import stamp

# The age, in milliseconds, at which a lock left by another computer's crash no longer counts.
_STALE_MS = 24 * 3600 * 1000


class ProjectLock:
    """A hidden file beside the project, which says that a window has it open."""

    def __init__(self, path: Path) -> None:
        self.path, real = path, path.resolve()
        self._lock = QLockFile(str(real.with_name(f".{real.name}.lock")))
        self._lock.setStaleLockTime(_STALE_MS)
        # The size and date of the project's file when this window last read or wrote it.
        self.known: tuple[int, int] | None = None
        # Whether the file holds work that could not be opened, and that saving would destroy.
        self.holds_more = False

    def claim(self) -> bool:
        """False if another window has the project. A folder that takes no lock is no obstacle."""
        if self._lock.isLocked() or self._lock.tryLock(0):
            return True
        return self._lock.error() != QLockFile.LockError.LockFailedError

    def release(self) -> None:
        self._lock.unlock()

    @property
    def was_saved_elsewhere(self) -> bool:
        return stamp(self.path) not in (None, self.known)
