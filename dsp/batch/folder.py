"""Finds and repairs the noises of a whole folder tree, and resumes where it stopped."""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from dsp.audio.writing.video import VIDEO_FORMATS
from dsp.batch.checksums import glance_at, identify
from dsp.batch.job import Job, run_job
from dsp.batch.ledger import Ledger, open_ledger
from dsp.batch.plan import Listing, Names, check_folders, find_recordings, wanted_name
from dsp.batch.recipe import Recipe
from dsp.batch.rerun import plan_rerun, refuse_edited, refuse_foreign
from dsp.batch.review import review_from_labels, reviewed_source
from dsp.batch.runners import TlsFiles, connect, run_locally, run_on_cluster
from dsp.batch.state import DAMAGED, DONE, FAILED, REVIEW_FOLDER, STATE_NAME, Entry, Outcome
from dsp.detection import SENSITIVITY
from dsp.errors import StillroomError
from dsp.progress import Progress, no_progress
from dsp.repair.methods.method import KEYWORDS
from dsp.repair.settings import Settings
from dsp.stages.settings import StageSettings, in_order
from dsp.wording import counted


@dataclass(frozen=True)
class BatchResult:
    entries: dict[str, Entry]  # By the file's path within the folder.
    kept: int  # How many were already done.
    report: Path
    page: Path
    notes: tuple[str, ...] = ()

    @property
    def outcomes(self) -> dict[str, Outcome]:
        return {name: entry.outcome for name, entry in self.entries.items()}

    @property
    def failed(self) -> list[str]:
        return [name for name, each in self.outcomes.items() if each.status in (FAILED, DAMAGED)]

    @property
    def summary(self) -> str:
        statuses = Counter(entry.outcome.status for entry in self.entries.values())
        counts = {DONE: statuses[DONE] - self.kept, "already done": self.kept}
        counts |= {status: statuses[status] for status in (DAMAGED, FAILED)}
        parts = ", ".join(f"{count} {what}" for what, count in counts.items() if count)
        return " ".join([f"{counted(len(self.entries), 'file')}: {parts}.", *self.notes])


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
    detect: bool = True,
    format: str | None = None,
    bit_depth: str | None = None,
    keep_video: bool = False,
    force: bool = False,
    tls: TlsFiles | None = None,
) -> BatchResult:
    """Find and repair the noises of every recording in a folder and below it.

    What an earlier run finished is kept, unless the settings changed. Corrected labels and reviews
    are followed, and an edited result is kept. Another recording of the same name gets a numbered
    result. A file that cannot be repaired becomes a failed outcome, and the others go on.

    Parameters
    ----------
    folder : str or Path
        The originals, which are never written to.
    output : str or Path
        Gets each result in the same place, its label file, a project to review it in, and two
        reports. It is made if need be.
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
    detect : bool
        Whether to search for noises. Without the search, only the stages apply.
    format : {"wav", "flac", "aiff", "ogg", "mp3"}, optional
        By default WAV, FLAC and AIFF keep their format, and the rest become WAV.
    bit_depth : {"16", "24", "float"}, optional
        As in `export_audio`.
    keep_video : bool
        Whether a video comes back as a video, and not as its sound alone.
    force : bool
        Whether to replace corrections, edited results and files that no batch made.
    tls : tuple of three str or Path, optional
        For a tls:// scheduler: the authority's certificate, your certificate and your key.

    Returns
    -------
    BatchResult
        - `outcomes`: by each file's path within `folder`, its `status` ("done", "damaged" or
          "failed"), the number of `noises`, `repaired_s` and `duration_s` in seconds, what the
          `stages` did, and a `message`.
        - `failed`: the names of those that failed or are damaged; and `kept`: how many were
          already done.
        - `report` and `page`: the paths of the CSV and the HTML report; and `summary`: a sentence.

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
    values = (settings := settings or Settings()).to_dict()
    given = keywords if isinstance(keywords, str) else tuple(keywords)
    words = KEYWORDS.check(given or (values.get(KEYWORDS.name, ()) if detect else ()))
    recipe = Recipe(
        settings.replace(keywords=words) if KEYWORDS.name in values else settings,
        words,
        None if sensitivity is None else SENSITIVITY.check(sensitivity),
        in_order(stages), detect, format, bit_depth, keep_video,
    )  # fmt: skip
    digest = recipe.digest()
    check_folders(source, target, progress)
    listing = find_recordings(source, target, progress)
    if not listing.recordings:
        nothing = " ".join([f"There are no recordings in {folder}.", *_passed_over(listing)])
        raise StillroomError(listing.unreadable.get(".", nothing))
    with (
        nullcontext() if scheduler is None else connect(scheduler, tls) as client,
        open_ledger(target, source, on_file, progress) as ledger,
    ):
        for name, message in listing.unreadable.items():
            ledger.finish(Entry(name).failed(message))
        jobs = _Planner(source, listing, ledger, recipe, digest, force, progress).jobs()
        kept = sum(entry.outcome.status == DONE for entry in ledger.current.values())
        ledger.save()  # Before any result exists, so that each is known as ours after a crash.
        if client is None:
            run_locally(jobs, ledger.finish, progress)
        else:
            run_on_cluster(client, jobs, ledger.finish, progress)
    progress(1.0)
    entries, reports = dict(sorted(ledger.current.items())), ledger.reports
    edited = sum(entry.result_changed for entry in entries.values())
    notes = [f"Kept {counted(edited, 'result')} that had been edited."] * bool(edited)
    notes += [*_passed_over(listing), *reports.warnings]
    return BatchResult(entries, kept, reports.table, reports.page, tuple(notes))


def batch_of(project: Path) -> Path | None:
    """The output folder of the batch whose recording `project` reviews, if it is such a project."""
    folders = (each.parent for each in project.parents if each.name == REVIEW_FOLDER)
    return next((folder for folder in folders if os.path.lexists(folder / STATE_NAME)), None)


def update_result(project: Path, progress: Progress = no_progress) -> Entry | None:
    """Make a batch's result, labels and reports follow its review, which was saved as `project`.

    Returns None if no result belongs to `project`. Raises StillroomError if it cannot be updated.
    """
    if (folder := batch_of(project)) is None:
        return None
    source = reviewed_source(project)
    with open_ledger(folder, source.parent, lambda name, outcome: None, progress) as ledger:
        reviewed = (e for e in ledger.stored.values() if e.paths(folder)["review"] == project)
        if (old := next(reviewed, None)) is None:
            return None
        if not (old.source and old.source.matches(source, progress)):
            raise StillroomError(f"{source} is not the recording that {old.output} was made from.")
        entry, must_run = plan_rerun(old, old.digest, folder, ledger.saved_ns, False, progress)
        if must_run and entry.corrected[-1:] == ("review",):
            refuse_edited(entry)
            job = Job.planned(entry, source, folder, Recipe(Settings()))
            _check_place(entry, folder, {os.path.realpath(source)})
            if (entry := run_job(job, progress)).outcome.status == FAILED:
                raise StillroomError(entry.outcome.message)
            ledger.finish(entry)
    return entry


@dataclass
class _Planner:
    """Gives each recording its entry, and lists those that have to be repaired."""

    source: Path
    listing: Listing
    ledger: Ledger
    recipe: Recipe
    digest: str
    force: bool
    progress: Progress

    def jobs(self) -> list[Job]:
        recordings, ledger, jobs = self.listing.recordings, self.ledger, []
        originals = {os.path.realpath(self.source / name) for name in recordings}
        names, namesakes = Names(recordings, ledger.stored), defaultdict(list)
        for entry in ledger.stored.values():
            namesakes[entry.file].append(entry)
        for name in recordings:
            self.progress(0.0)
            path, entry = self.source / name, Entry(name)
            try:
                entry, must_run = self._entry(name, namesakes[name], names)
                _check_place(entry, ledger.folder, originals)
                if must_run:
                    refuse_edited(entry)
                    jobs.append(self._job(entry, path))
                    ledger.start(jobs[-1])
                else:
                    ledger.keep(self._completed(entry, path))
            except StillroomError as error:
                ledger.finish(entry.failed(str(error)))
        return jobs

    def _entry(self, name: str, namesakes: list[Entry], names: Names) -> tuple[Entry, bool]:
        """The entry of this very recording, or else a new one: a namesake keeps its result."""
        path, folder = self.source / name, self.ledger.folder
        wanted = wanted_name(name, path, self.recipe)
        alike = [e for e in namesakes if PurePosixPath(e.output).suffix == wanted.suffix]
        own = (e for e in alike if e.source and e.source.matches(path, self.progress))
        if old := next(own, None):
            saved_ns = self.ledger.saved_ns
            return plan_rerun(old, self.digest, folder, saved_ns, self.force, self.progress)
        entry = Entry(name, names.claim(wanted))
        if not self.force:
            refuse_foreign(entry, folder)
        return entry, True

    def _job(self, entry: Entry, path: Path) -> Job:
        is_video = PurePosixPath(entry.output).suffix.lower() in VIDEO_FORMATS
        bit_depth = None if is_video else self.recipe.bit_depth
        entry = replace(entry, source=glance_at(path), digest=self.digest, bit_depth=bit_depth)
        return Job.planned(entry, path, self.ledger.folder, self.recipe)

    def _completed(self, entry: Entry, path: Path) -> Entry:
        """`entry`, with the checksum, settings and review that version 1 of the state lacked."""
        if entry.source and entry.source.sha256:
            return entry
        paths, written = entry.paths(self.ledger.folder), dict(entry.written)
        if not os.path.lexists(paths["review"]):
            with suppress(StillroomError):
                review_from_labels(path, self.recipe, paths)
                written["review"] = identify(paths["review"])
        source = identify(path, self.progress)
        return replace(entry, source=source, written=written, settings=self.recipe.describe())


def _passed_over(listing: Listing) -> list[str]:
    notes = [f"Passed over {counted(listing.results, 'result')} of other batches."]
    links = f"Links to folders are not followed: {', '.join(listing.links[:5])}."
    return notes * bool(listing.results) + [links] * bool(listing.links)


def _check_place(entry: Entry, folder: Path, originals: set[str]) -> None:
    for path in entry.paths(folder).values():
        real = os.path.realpath(path)
        if real in originals or not Path(real).is_relative_to(os.path.realpath(folder)):
            raise StillroomError(f"{path} leads to an original, or out of the output folder.")
