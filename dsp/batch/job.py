"""One file of a batch. The same job runs on a local thread or on a cluster's worker."""

import logging
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from dsp.audio.labels.files import write_labels
from dsp.audio.multitrack import recordings_of
from dsp.audio.sound_tracks import open_sound
from dsp.audio.source import duration_s
from dsp.audio.timecode import timecode_of
from dsp.audio.writing.export import check_export, export_audio
from dsp.batch.checksums import identify
from dsp.batch.recipe import Recipe
from dsp.batch.review import treat
from dsp.batch.state import DAMAGED, DONE, Entry, Outcome, Role
from dsp.errors import Cancelled, StillroomError
from dsp.files import make_folder, stamp, written_together
from dsp.progress import Progress, no_progress, part
from dsp.stages.outcome import stage_outcomes


@dataclass(frozen=True)
class Job:
    entry: Entry
    source: Path
    folder: Path  # The output folder.
    recipe: Recipe
    # The size and date of the entry's files when the job was planned.
    stamps: dict[Role, tuple[int, int] | None]

    @classmethod
    def planned(cls, entry: Entry, source: Path, folder: Path, recipe: Recipe) -> "Job":
        return cls(entry, source, folder, recipe, _stamps(entry, folder))


def run_job(job: Job, progress: Progress = no_progress) -> Entry:
    """Find, repair and write. Only `Cancelled` is raised: any failure is the entry's outcome."""
    try:
        return _repair(job, progress)
    except Cancelled:
        raise
    except StillroomError as error:
        return job.entry.failed(str(error))
    except MemoryError:
        return job.entry.failed("There is not enough memory for this file.")
    except Exception as error:
        logging.getLogger(__name__).exception("Unexpected failure on %s", job.entry.file)
        name = type(error).__name__
        return job.entry.failed(f"Stillroom ran into a fault of its own ({name}: {error}).")


def _repair(job: Job, progress: Progress) -> Entry:
    entry, paths = job.entry, job.entry.paths(job.folder)
    correction = entry.corrected[-1] if entry.corrected else None
    ours = {role: path for role, path in paths.items() if role not in entry.corrected}
    progress(0.0)
    if correction != "review" and job.recipe.digest() != entry.digest:
        raise StillroomError("The keywords here differ from those that the batch started with.")
    source = identify(job.source, part(progress, 0, 0.01))
    with ExitStack() as opened:
        opened.enter_context(recording := open_sound(job.source, part(progress, 0.01, 0.05)))
        for path in ours.values():
            make_folder(path.parent)
        check_export(recording, paths["result"], entry.bit_depth)
        done = treat(recording, job.recipe, correction, paths, opened, part(progress, 0.05, 0.9))
        with written_together(ours.values()):
            warnings = export_audio(
                done.sound, paths["result"], bit_depth=entry.bit_depth,
                progress=part(progress, 0.9, 1),
            )  # fmt: skip
            stages = stage_outcomes(done.sound)
            if "labels" in ours:
                write_labels(paths["labels"], done.labels)
            if "review" in ours:
                done.save(paths["review"])
            if _was_edited(job) or not source.matches(job.source):
                raise StillroomError("Its files were changed while it waited. Run the batch again.")
    damage = [note for each in recordings_of(recording) for note in each.damage]
    opening = [note for each in recordings_of(recording) for note in each.notes]
    timecode = timecode_of(recording)
    notes = [*opening, *damage, *warnings, *done.notes]
    outcome = Outcome(
        DAMAGED if damage else DONE,
        len(done.labels),
        round(float(sum(label.end_s - label.start_s for label in done.labels)), 2),
        round(duration_s(recording), 2),
        " ".join(dict.fromkeys(filter(None, notes))),
        done.uncertain,
        tuple(map(str, stages)),
        any(stage.changed for stage in stages),
        (timecode.text(0), float(timecode.frame_rate)) if timecode else None,
    )
    written = {role: identify(path) for role, path in paths.items() if path.exists()}
    return replace(
        entry, source=source, settings=done.settings, outcome=outcome, written=written,
        result_changed=False, unrecorded=False,
    )  # fmt: skip


def _was_edited(job: Job) -> bool:
    """Whether somebody has changed one of the job's files since it was planned."""
    now = _stamps(job.entry, job.folder)
    changed = {role for role in now if now[role] != job.stamps[role]}
    # A result and its companions change together if a lost worker had already run this job.
    is_retry = "result" in changed and len(changed) > 1 and changed.isdisjoint(job.entry.corrected)
    return bool(changed) and not is_retry


def _stamps(entry: Entry, folder: Path) -> dict[Role, tuple[int, int] | None]:
    return {role: stamp(path) for role, path in entry.paths(folder).items()}
