"""The one record of an output folder while a batch writes to it."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from dsp.batch.job import Job
from dsp.batch.reports import Reports
from dsp.batch.state import FAILED, STATE_NAME, Entry, Outcome, State, read_state, write_state
from dsp.errors import StillroomError
from dsp.files import check_writable, make_folder, stamp, user_folder
from dsp.progress import Progress

LOCK_NAME = ".stillroom-batch.lock"
# How long to wait for another batch, in seconds. One that was cancelled takes a moment to stop.
LOCK_WAIT_S = 30.0
SAVE_EVERY_S = 1.0  # The shortest time between two saves of the record.
# The largest share of a batch's time that goes into saving its state, which grows with the batch.
_SAVING_SHARE = 0.02

OnFile = Callable[[str, Outcome], object]


class Ledger:
    """`stored` has every result in the folder by its name, and `current` this run's by source."""

    def __init__(self, folder: Path, sources: Path, on_file: OnFile) -> None:
        self.folder, self._on_file = folder, on_file
        self._private = folder, sources, user_folder(), Path(tempfile.gettempdir()), Path.home()
        state = read_state(folder)
        self.saved_ns = (stamp(folder / STATE_NAME) or (0, 0))[1]
        self.stored = {
            entry.output: entry
            for entry in state.files
            if any(map(os.path.lexists, entry.paths(folder).values()))
        }
        self.current: dict[str, Entry] = {}
        self.reports = Reports(folder, state, self.saved_ns)
        self._running: dict[str, Entry] = {}
        self._next_save = 0.0

    def keep(self, entry: Entry) -> None:
        self.current[entry.file] = self.stored[entry.output] = entry

    def start(self, job: Job) -> None:
        waiting = replace(job.entry, outcome=Outcome(), unrecorded=True)
        self.current[waiting.file] = self._running[waiting.output] = waiting

    def finish(self, entry: Entry) -> None:
        """Note how a job ended. After a failure, an earlier result is still what the folder has."""
        message = self.without_folders(entry.outcome.message)
        entry = replace(entry, outcome=replace(entry.outcome, message=message))
        self.current[entry.file] = entry
        if entry.outcome.status != FAILED:
            self.stored[entry.output] = entry
        if self._running.pop(entry.output, None) and time.monotonic() >= self._next_save:
            with suppress(StillroomError):  # The last save says so, if it is still refused.
                self.save()
        self._on_file(entry.file, entry.outcome)

    def without_folders(self, message: str) -> str:
        """`message` with its paths cut down, because reports go to clients."""
        for folder in sorted(self._private, key=lambda each: -len(each.parts)):
            if folder.name:
                message = message.replace(f"{folder}{os.sep}", "").replace(str(folder), folder.name)
        return message

    def save(self) -> None:
        """Save while jobs are under way, so that their files are known as ours after a crash."""
        began = time.monotonic()
        self._write(self.stored | self._running)
        self.reports.update(self._rows())
        now = time.monotonic()
        self._next_save = now + max(SAVE_EVERY_S, (now - began) / _SAVING_SHARE)

    def close(self) -> None:
        self.reports.finish(self._rows())
        self._write(self.stored)

    def _write(self, entries: dict[str, Entry]) -> None:
        write_state(self.folder, State(tuple(entries.values()), self.reports.checksums))

    def _rows(self) -> list[Entry]:
        now = {entry.output for entry in self.current.values()}
        others = [entry for name, entry in self.stored.items() if name not in now]
        return sorted([*self.current.values(), *others], key=lambda row: (row.file, row.output))


@contextmanager
def open_ledger(
    folder: Path, sources: Path, on_file: OnFile, progress: Progress
) -> Iterator[Ledger]:
    """The ledger of `folder`, which no other batch writes to meanwhile. It is saved at the end."""
    import filelock

    make_folder(folder)
    check_writable(folder / STATE_NAME)
    lock, deadline = filelock.FileLock(folder / LOCK_NAME), time.monotonic() + LOCK_WAIT_S
    while not lock.is_locked:
        progress(0.0)
        if time.monotonic() > deadline:
            raise StillroomError(f"Another batch is writing to {folder}. Wait until it has ended.")
        with suppress(filelock.Timeout):
            lock.acquire(timeout=0.1)
    try:
        ledger = Ledger(folder, sources, on_file)
        try:
            yield ledger
        finally:
            ledger.close()
    finally:
        lock.release()
