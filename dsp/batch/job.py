"""One file of a batch. The same job runs on a local thread or on a cluster's worker."""

import hashlib
import json
import logging
from dataclasses import dataclass
from pathlib import Path

from dsp.audio.labels.files import write_labels
from dsp.audio.recording import Recording
from dsp.audio.source import duration_s
from dsp.audio.writing.export import check_export, export_audio
from dsp.detection.unattended import find_unattended
from dsp.errors import Cancelled, StillroomError
from dsp.files import make_folder
from dsp.keywords.store import load_keyword
from dsp.progress import Progress, no_progress, part
from dsp.repair.engine.repairer import repair_regions
from dsp.repair.region import Region
from dsp.repair.settings import Settings
from dsp.stages.chain import apply_stages
from dsp.stages.settings import Stages

WAITING, DONE, FAILED = "waiting", "done", "failed"


@dataclass(frozen=True)
class BatchSettings:
    settings: Settings
    keywords: tuple[str, ...]
    sensitivity: float | None  # without one, only what is nearly certain is repaired
    stages: Stages = ()

    def digest(self) -> str:
        """Changes with any setting, and when one of the keywords is taught anew."""
        sensitivity = None if self.sensitivity is None else float(self.sensitivity)
        values = [self.settings.to_dict(), self.keywords, sensitivity]
        values += [stage.to_dict() for stage in self.stages]
        digest = hashlib.sha256(json.dumps(values, sort_keys=True).encode())
        for word in self.keywords:
            digest.update(load_keyword(word).atoms.round(6).tobytes())
        return digest.hexdigest()[:16]


@dataclass(frozen=True)
class Outcome:
    status: str = WAITING
    noises: int = 0
    repaired_s: float = 0.0
    duration_s: float = 0.0
    message: str = ""  # why it failed, or warnings


@dataclass(frozen=True)
class Job:
    name: str  # the source's path within its folder, with forward slashes
    source: Path
    output: Path
    recipe: BatchSettings
    digest: str


def labels_of(output: Path) -> Path:
    return output.with_name(output.name + ".txt")


def run_job(job: Job, progress: Progress = no_progress) -> Outcome:
    """Find, repair and write. Only `Cancelled` is raised: any failure is an outcome."""
    try:
        return _repair(job, progress)
    except Cancelled:
        raise
    except StillroomError as error:
        message = str(error).replace(str(job.source), job.source.name)
    except MemoryError:
        message = "There is not enough memory for this file."
    except Exception as error:
        logging.getLogger(__name__).exception("Unexpected failure on %s", job.name)
        message = f"Stillroom ran into a fault of its own ({type(error).__name__}: {error})."
    return Outcome(FAILED, message=" ".join(message.splitlines()))


def _repair(job: Job, progress: Progress) -> Outcome:
    recipe = job.recipe
    progress(0.0)
    if recipe.digest() != job.digest:
        raise StillroomError("The keywords here differ from those that the batch started with.")
    with Recording(job.source, part(progress, 0, 0.05)) as recording:
        make_folder(job.output.parent)
        check_export(recording, job.output)
        staged = apply_stages(recording, recipe.stages, progress=part(progress, 0.05, 0.07))
        found = find_unattended(
            staged, recipe.keywords, recipe.sensitivity, part(progress, 0.07, 0.3)
        )
        labels = [finding.to_label() for finding in found.taken]
        regions = [Region.from_label(label, recipe.settings) for label in labels]
        repaired = repair_regions(staged, regions, progress=part(progress, 0.3, 0.9))
        warnings = export_audio(repaired, job.output, progress=part(progress, 0.9, 1))
        write_labels(labels_of(job.output), sorted(labels, key=lambda label: label.start_s))
        return Outcome(
            DONE,
            len(labels),
            round(float(sum(label.end_s - label.start_s for label in labels)), 2),
            round(duration_s(recording), 2),
            " ".join([*recording.notes, *warnings, *repaired.warnings, found.note]).strip(),
        )
