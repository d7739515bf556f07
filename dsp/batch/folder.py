"""Finds and repairs the noises of a whole folder tree, and resumes where it stopped."""

import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from dsp.batch.job import DONE, FAILED, BatchSettings, Job, Outcome, labels_of
from dsp.batch.plan import check_folders, find_recordings, name_outputs
from dsp.batch.runners import connect, run_locally, run_on_cluster
from dsp.batch.state import (
    REPORT_NAME,
    STATE_NAME,
    Entry,
    read_state,
    write_last_report,
    write_report,
    write_state,
)
from dsp.detection import SENSITIVITY
from dsp.errors import StillroomError
from dsp.files import check_writable, make_folder, reason
from dsp.progress import Progress, no_progress
from dsp.repair.methods.method import KEYWORDS
from dsp.repair.settings import Settings
from dsp.stages.settings import StageSettings, in_order

SAVE_EVERY_S = 1.0

_turns: dict[Path, threading.Lock] = {}


@dataclass(frozen=True)
class BatchResult:
    outcomes: dict[str, Outcome]  # by the file's path within the folder
    kept: int  # how many were already done
    report: Path
    warning: str = ""  # about the report

    @property
    def failed(self) -> list[str]:
        return [name for name, outcome in self.outcomes.items() if outcome.status == FAILED]

    @property
    def summary(self) -> str:
        failed = len(self.failed)
        counts = {"done": len(self.outcomes) - self.kept - failed}
        counts |= {"already done": self.kept, "failed": failed}
        parts = ", ".join(f"{count} {what}" for what, count in counts.items() if count)
        files = f"{len(self.outcomes)} file{'s' * (len(self.outcomes) != 1)}"
        return f"{files}: {parts}. {self.warning}".rstrip()


def repair_folder(
    folder: str | Path,
    output: str | Path,
    settings: Settings | None = None,
    *,
    keywords: Iterable[str] = (),
    sensitivity: float | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
    on_file: Callable[[str, Outcome], object] = lambda name, outcome: None,
    stages: Iterable[StageSettings] = (),
) -> BatchResult:
    """Find and repair the noises of every recording in a folder and below it.

    What an earlier run finished is kept, unless its source or the settings changed. A file that
    cannot be repaired becomes a failed outcome, and the others go on.

    Parameters
    ----------
    folder : str or Path
        The originals, which are never written to.
    output : str or Path
        Gets each result in the same place, its label file, and a CSV report. It is made if need
        be. WAV, FLAC and AIFF keep their format, and the rest become WAV.
    settings : Settings, optional
        For every noise. The default is "auto".
    keywords : iterable of str
        Kinds of noise to expect, as in `find_noises`. They replace those of `settings`.
    sensitivity : float, optional
        0 to 100%: all that is found at it is repaired. Without one, only noises that are at
        least 90% certain are, and the report lists the others.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers must see both folders under the same
        paths. Without one, this computer does the work.
    progress : callable, optional
        Called with the finished fraction, 0 to 1. It may raise `Cancelled` to stop the job.
    on_file : callable, optional
        Called with the name and the outcome of each file that this run finishes or fails.
    stages : iterable of StageSettings
        Whole-track stages, which come before the search.

    Returns
    -------
    BatchResult
        - `outcomes`: by each file's path within `folder`, its `status` ("done" or "failed"), the
          number of `noises`, `repaired_s` and `duration_s` in seconds, and a `message`.
        - `failed`: the names of those that failed; and `kept`: how many were already done.
        - `report`: the path of the CSV file; and `summary`: a sentence.

    Raises
    ------
    StillroomError
        For what stops the whole batch: `folder` is missing or holds no recordings; `output`
        holds the originals or cannot be written; a keyword is unknown or the sensitivity out of
        range; or the scheduler cannot be reached.

    Examples
    --------
    >>> import tempfile, numpy as np, dsp
    >>> note = dsp.ArrayAudio(0.2 * np.sin(np.arange(32000) / 5), 16000)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = dsp.export_audio(note, f"{folder}/take.wav")
    ...     for run in range(2):
    ...         print(dsp.repair_folder(folder, f"{folder}/clean").summary)
    1 file: 1 done.
    1 file: 1 already done.
    """
    source, target = Path(os.path.realpath(folder)), Path(os.path.realpath(output))
    recipe = replace(
        _recipe(settings or Settings(), keywords, sensitivity), stages=in_order(stages)
    )
    digest = recipe.digest()
    check_folders(source, target, progress)
    names, unreadable = find_recordings(source, target, progress)
    if not names:
        raise StillroomError(unreadable.get(".", f"There are no recordings in {folder}."))
    with (
        _turn_at(target, progress),
        nullcontext() if scheduler is None else connect(scheduler) as client,
    ):
        make_folder(target)
        check_writable(target / STATE_NAME)
        ledger = _Ledger(target, on_file)
        outputs = name_outputs(names, {name: e.output for name, e in ledger.stored.items()})
        originals = {os.path.realpath(source / name) for name in names}
        for name, message in unreadable.items():
            ledger.refuse(name, message)
        jobs = []
        for name in names:
            progress(0.0)
            job = Job(name, source / name, target / outputs[name], recipe, digest)
            try:
                _check_place(job, target, originals, ours=name in ledger.stored)
                if ledger.enter(job, Entry(outputs[name], _stamp(job.source), digest)):
                    jobs.append(job)
            except StillroomError as error:
                ledger.refuse(name, str(error))
        ledger.save()  # before any result exists, so that each is known as ours after a crash
        try:
            if client is None:
                run_locally(jobs, ledger.finish, progress)
            else:
                run_on_cluster(client, jobs, ledger.finish, progress)
        finally:
            report, warning = ledger.close()
    progress(1.0)
    outcomes = {name: entry.outcome for name, entry in sorted(ledger.current.items())}
    return BatchResult(outcomes, ledger.kept, report, warning)


class _Ledger:
    """`stored` is every result that a batch has claimed in the folder; `current` is this run."""

    def __init__(self, folder: Path, on_file: Callable[[str, Outcome], object]) -> None:
        self._folder, self._on_file = folder, on_file
        state = folder / STATE_NAME
        self.stored = read_state(state) if os.path.lexists(state) else {}
        self.current: dict[str, Entry] = {}
        self.kept = 0
        self._next_save = 0.0
        self._report_is_held = False

    def enter(self, job: Job, entry: Entry) -> bool:
        """Note `job`, and say whether it has to run."""
        old = self.stored.get(job.name, entry)
        if (
            old.outcome.status == DONE
            and replace(old, outcome=entry.outcome) == entry
            and all(map(os.path.isfile, (job.output, labels_of(job.output))))
        ):
            self.current[job.name] = old
            self.kept += 1
            return False
        self.current[job.name] = self.stored[job.name] = entry
        return True

    def refuse(self, name: str, message: str) -> None:
        self.current[name] = Entry("", "", "", Outcome(FAILED, message=message))
        self._on_file(name, self.current[name].outcome)

    def finish(self, job: Job, outcome: Outcome) -> None:
        entry = replace(self.current[job.name], outcome=outcome)
        self.current[job.name] = self.stored[job.name] = entry
        if time.monotonic() >= self._next_save:
            with suppress(StillroomError):  # the last save says so, if it is still refused
                self.save()
            self._next_save = time.monotonic() + SAVE_EVERY_S
        self._on_file(job.name, outcome)

    def save(self) -> None:
        write_state(self._folder / STATE_NAME, self.stored)
        if not self._report_is_held:  # each try would wait for the file
            try:
                write_report(self._folder / REPORT_NAME, self.current)
            except StillroomError:
                self._report_is_held = True

    def close(self) -> tuple[Path, str]:
        """Save for the last time. Gives the report, and a warning if it is not the usual one."""
        write_state(self._folder / STATE_NAME, self.stored)
        return write_last_report(self._folder, self.current)


@contextmanager
def _turn_at(folder: Path, progress: Progress) -> Iterator[None]:
    """A cancelled batch takes a moment to stop, and must have saved before the next one reads."""
    lock = _turns.setdefault(folder, threading.Lock())
    while not lock.acquire(timeout=0.1):
        progress(0.0)
    try:
        yield
    finally:
        lock.release()


def _recipe(
    settings: Settings, keywords: Iterable[str], sensitivity: float | None
) -> BatchSettings:
    values = settings.to_dict()
    given = keywords if isinstance(keywords, str) else tuple(keywords)
    words = KEYWORDS.check(given or values.get(KEYWORDS.name, ()))
    if KEYWORDS.name in values:
        settings = settings.replace(keywords=words)
    turn = None if sensitivity is None else SENSITIVITY.check(sensitivity)
    return BatchSettings(settings, words, turn)


def _stamp(path: Path) -> str:
    try:
        status = path.stat()
    except OSError as error:
        raise StillroomError(f"Cannot read {path}: {reason(error)}.") from error
    return f"{status.st_size}:{status.st_mtime_ns}"


def _check_place(job: Job, folder: Path, originals: set[str], ours: bool) -> None:
    for path in (job.output, labels_of(job.output)):
        real = os.path.realpath(path)
        if real in originals or not Path(real).is_relative_to(folder):
            raise StillroomError(f"{path} leads to an original, or out of the output folder.")
        if not ours and os.path.lexists(path):
            raise StillroomError(f"{path} was not made by this batch, so it is not replaced.")
