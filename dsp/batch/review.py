"""A recording's repairs as a project, which the window opens for review and a batch follows."""

from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from dsp.audio.labels.files import Label, read_labels
from dsp.audio.multitrack import Source, recordings_of
from dsp.audio.source import Audio
from dsp.batch.recipe import Recipe, describe_method, describe_stages
from dsp.batch.state import Role
from dsp.detection import SENSITIVITY
from dsp.detection.points import grow_points
from dsp.detection.unattended import find_unattended
from dsp.errors import StillroomError
from dsp.files import make_folder
from dsp.progress import Progress, part
from dsp.project.document import Project, ProjectTrack, SourceClip
from dsp.project.render import (
    Workings,
    render_alone,
    render_track,
    source_clips,
    source_sound,
    staged_sound,
)
from dsp.project.review import Decision, Review, State, Suggestion
from dsp.project.sources import find_source
from dsp.project.storage import load_project, save_project
from dsp.repair.labelled import regions_from_labels
from dsp.repair.region import Region


@dataclass(frozen=True)
class Treated:
    """A recording with its repairs, ready to be written."""

    track: ProjectTrack
    sound: Audio
    settings: str
    notes: tuple[str, ...] = ()

    @property
    def labels(self) -> list[Label]:
        labels = (region.to_label() for region in self.track.regions if region.enabled)
        return sorted(labels, key=lambda label: label.start_s)

    @property
    def uncertain(self) -> int:
        statuses = self.track.review.statuses(self.track.numbered_regions)
        return sum(status.state == State.OPEN for status in statuses.values())

    def save(self, path: Path) -> None:
        save_project(path, Project((self.track,)), relative=True)


def treat(
    recording: Source,
    recipe: Recipe,
    correction: Role | None,
    paths: dict[Role, Path],
    opened: ExitStack,
    progress: Progress,
) -> Treated:
    """Repair what the user's `correction` says, or else what the search finds."""
    if correction == "review":
        return _as_reviewed(recording, paths["review"], opened, progress)
    for each in recordings_of(recording):
        each.fingerprint()  # The project stores those that have been taken.
    track = ProjectTrack(source_clips(recording), stages=recipe.stages)
    staged = staged_sound(track, recording, part(progress, 0, 0.03))
    regions, review, note = [], Review(), ""
    if correction:
        grown = grow_points(staged, read_labels(paths["labels"]), part(progress, 0.03, 0.3))
        regions, note = regions_from_labels(grown.labels, recipe.settings), grown.note
        with suppress(StillroomError):
            review = _load(paths["review"]).tracks[0].review
        # A finding that still has its label is listed as painted, whatever the decision says.
        review = replace(review, decisions=dict.fromkeys(review.decisions, Decision(rejected=True)))
    elif recipe.detect:
        step = part(progress, 0.03, 0.3)
        found = find_unattended(staged, recipe.keywords, recipe.sensitivity, step)
        regions = [Region.from_label(each.to_label(), recipe.settings) for each in found.taken]
        review, note = Review(
            {Suggestion(each): Decision(region=n) for n, each in enumerate(found.taken, 1)},
            tuple(map(Suggestion, (*found.taken, *found.left))),
            recipe.keywords,
            SENSITIVITY.default if recipe.sensitivity is None else recipe.sensitivity,
        ), found.note  # fmt: skip
    track = replace(track, regions=tuple(regions), review=review)
    repaired = render_alone(track, Workings(recording, staged), part(progress, 0.3, 1)).repaired
    settings = _chosen_by_hand(track) if correction else recipe.describe()
    return Treated(track, repaired, settings, (*repaired.warnings, note))


def review_from_labels(source: Path, recipe: Recipe, paths: dict[Role, Path]) -> None:
    """Write the project that a batch of an earlier release did not."""
    regions = regions_from_labels(read_labels(paths["labels"]), recipe.settings)
    track = ProjectTrack((SourceClip(source),), tuple(regions), recipe.stages)
    make_folder(paths["review"].parent)
    save_project(paths["review"], Project((track,)), relative=True)


def reviewed_source(path: Path) -> Path:
    """The recording that the project at `path` reviews."""
    return _load(path).sources[0].path


def _load(path: Path) -> Project:
    if not (project := load_project(path)).tracks:
        raise StillroomError(f"{path} no longer has a track.")
    return project


def _as_reviewed(recording: Source, path: Path, opened: ExitStack, step: Progress) -> Treated:
    project = _load(path)
    track, known = project.tracks[0], {project.tracks[0].id: Workings(recording)}
    stored, first = track.sources[0].fingerprint, recordings_of(recording)[0]
    if stored and not stored.sounds_like(first.fingerprint()):
        raise StillroomError(f"The first track of {path} is not {recording.path.name}.")
    if track.reference:
        take, recordings = project.track(track.reference), []
        for source in take.sources:
            found = find_source(source, path.parent)
            recordings.append(opened.enter_context(found.recording))
            if found.missing:
                raise StillroomError(found.note)
        known[take.id] = Workings(source_sound(take, recordings))
    return Treated(
        track, render_track(project, track, known, step).repaired, _chosen_by_hand(track)
    )


def _chosen_by_hand(track: ProjectTrack) -> str:
    methods = dict.fromkeys(describe_method(r.settings) for r in track.regions if r.enabled)
    return " ".join([*describe_stages(track.stages), "Noises: as reviewed.", *methods])
