"""Opens recordings and projects one request after another, and reports on all of them together."""

import time
from collections import deque
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer

from dsp.progress import Progress
from gui import theme
from gui.views.shell.notices import Notices, Offer, Task

# Requests that come this close together, in seconds, count as one. A Mac's Finder and a DAW hand
# over several files one at a time.
AT_ONCE_S = 10.0
_MOST_LINES = 4


class OpeningQueue(QObject):
    def __init__(self, notices: Notices, parent: QObject) -> None:
        super().__init__(parent)
        self._notices = notices
        self._waiting: deque[tuple[str, Callable[[Progress], Any], Callable[[Any], object]]] = (
            deque()
        )
        self._task: Task | None = None
        self._is_handling = False  # A handler may be asking the user something.
        self._errors: dict[Path, str] = {}
        self._notes: dict[Path, list[str]] = {}
        self._told, self._told_at = "", 0.0
        # A cancelled job calls no handler, so the next one is started from here.
        notices.busy_changed.connect(lambda: QTimer.singleShot(0, self, self._start_next))

    def run(
        self,
        text: str,
        read: Callable[[Progress], Any],
        on_done: Callable[[Any], object],
        first: bool = False,
    ) -> None:
        """Run `read` in a worker after the earlier requests, or with `first` ahead of them."""
        if not self._is_busy and time.monotonic() - self._told_at > AT_ONCE_S:
            self.forget()
        self._waiting.insert(0 if first else len(self._waiting), (text, read, on_done))
        self._start_next()

    def forget(self) -> None:
        self._errors, self._notes = {}, {}

    def report(self, outcomes: Iterable[tuple[Path, str, list[str]]], offer: Offer | None) -> None:
        """Tell of each path's error and notes, with those of the files that came just before."""
        if self._notices.text != self._told:
            self.forget()
        for path, error, notes in outcomes:
            self._errors[path], self._notes[path] = error, notes
        errors = {path: error for path, error in self._errors.items() if error}
        lines = list(errors.values())[:_MOST_LINES]
        if rest := [path.name for path in errors][_MOST_LINES:]:
            names = ", ".join(rest[:20]) + "…" * (len(rest) > 20)
            lines.append(f"{len(rest)} more could not be opened: {names}")
        notes = [note for each in self._notes.values() for note in each]
        lines += notes[:_MOST_LINES]
        if notes[_MOST_LINES:]:
            lines.append(f"There are {len(notes) - _MOST_LINES} more such warnings.")
        self._notices.dismiss()
        if lines:
            self._notices.tell("\n".join(lines), theme.DANGER if errors else theme.WARNING, offer)
        self._told, self._told_at = self._notices.text, time.monotonic()

    @property
    def _is_busy(self) -> bool:
        return self._is_handling or self._task in self._notices.tasks

    def _start_next(self) -> None:
        if self._waiting and not self._is_busy:
            text, read, on_done = self._waiting.popleft()
            self._task = self._notices.run(text, read, lambda result: self._end(on_done, result))

    def _end(self, on_done: Callable[[Any], object], result: object) -> None:
        self._is_handling = True
        try:
            on_done(result)
        finally:
            self._is_handling = False
            self._start_next()
