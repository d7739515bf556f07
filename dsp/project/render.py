"""The one definition of a track's sound: source clips, then stages, then regions.

The window, the commands and batch all render through here.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby

from dsp.audio.clock import Clock
from dsp.audio.markers import Marker
from dsp.audio.missing import is_missing
from dsp.audio.multitrack import Microphone, Multitrack, Source
from dsp.audio.recording import Recording
from dsp.audio.source import Audio, duration_s
from dsp.errors import StillroomError
from dsp.progress import Progress, no_progress, part
from dsp.project.compare import pins_between
from dsp.project.document import Project, ProjectTrack, SourceClip
from dsp.project.work import TrackId
from dsp.repair.engine.other_take import Reference
from dsp.repair.engine.repairer import RegionError, Repair, Repairer
from dsp.repair.engine.report import Reported
from dsp.repair.region import region_name
from dsp.stages.chain import Chain, apply_stages


@dataclass(frozen=True)
class Workings:
    """What is known of one track's sound. Only `source` is needed, and the rest saves time."""

    source: Audio
    staged: Audio | None = None  # This is `source` through the track's present stages.
    repairer: Repairer | None = None  # This one works on `staged`.
    repairs: Mapping[int, Repair] = field(default_factory=dict)  # These are by region number.


@dataclass(frozen=True)
class Rendered(Chain):
    """A track's finished sound. `repaired` has its markers, and a report on each region."""

    done: Reported = field(kw_only=True, compare=False)

    @property
    def repaired(self) -> Reported:
        return self.done

    @cached_property
    def removed(self) -> Audio:
        sound, origin = Chain(self.original, self.staged, self.patches).removed, self.done.origin
        if sound.origin and origin and origin.markers is not None:
            sound.origin = sound.origin.marked(origin.markers)
        return sound


def render_track(
    project: Project,
    track: ProjectTrack,
    known: Mapping[TrackId, Workings],
    progress: Progress = no_progress,
) -> Rendered:
    """The sound of `track`. `known` needs an entry for it, and for any take that it draws on."""
    own, regions, share = known[track.id], track.numbered_regions, 0.0
    if (staged := own.staged) is None:
        share = 0.3 if track.stages else 0.0
        staged = staged_sound(track, own.source, part(progress, 0, share))
    reference = None
    if track.reference is not None and not is_missing((lent := known[track.reference]).source):
        take = project.track(track.reference)
        waiting = part(progress, share, share)
        reference = reference_for(
            project, track, take, lent.staged or staged_sound(take, lent.source, waiting)
        )
    repairer = own.repairer
    if repairer is None or repairer.reference != reference:
        repairer = Repairer(staged, reference)
    earlier = [own.repairs.get(number) for number in regions]
    try:
        done = repairer.repair_all(track.regions, part(progress, share, 1), earlier)
    except RegionError as error:
        if not track.numbers:  # The regions of a label file have no names in any window.
            raise
        name = region_name(track.regions[error.index], list(regions)[error.index])
        raise StillroomError(f"{name}: {error} Change that region or switch it off.") from error
    if done.origin and (track.markers or track.hidden_cues or track.sources[1:]):
        done.origin = done.origin.marked(track.all_markers(cues_of(own.source)))
    return Rendered(own.source, staged, done.patches, done=done)


def render_alone(
    track: ProjectTrack, own: Workings, progress: Progress, take: Recording | None = None
) -> Rendered:
    """The sound of a track that is in no project, and may draw on the unrepaired `take`."""
    tracks, known = [replace(track, id=1, reference=2 if take else None)], {1: own}
    if take:
        tracks.append(ProjectTrack((SourceClip(take.path),), id=2))
        known[2] = Workings(take)
    return render_track(Project(tuple(tracks)), tracks[0], known, progress)


def source_sound(track: ProjectTrack, recordings: Sequence[Recording]) -> Source:
    """The sound of the files of `track`. There is one recording for each of its sources."""
    if len(track.sources) == 1:
        return recordings[0]
    pairs = zip(track.sources, recordings, strict=True)
    microphones = []
    for name, group in groupby(pairs, lambda pair: pair[0].microphone):
        (first, *_), parts = zip(*group, strict=True)
        microphones.append(Microphone(name, parts, Clock(first.offset_s, first.ratio)))
    return Multitrack(microphones)


def source_clips(source: Source) -> tuple[SourceClip, ...]:
    """What a project stores of a sound's files. It is the inverse of `source_sound`."""
    microphones = (
        source.microphones if isinstance(source, Multitrack) else [Microphone("", (source,))]
    )
    return tuple(
        SourceClip(
            part.path, part.known_fingerprint, part.sound_track,
            each.name, each.clock.offset_s, each.clock.ratio,
        )
        for each in microphones
        for part in each.parts
    )  # fmt: skip


def staged_sound(track: ProjectTrack, source: Audio, progress: Progress = no_progress) -> Audio:
    """The sound in which the regions of `track` are found, and from which they are repaired."""
    return apply_stages(source, track.stages, channels=track.stage_channels, progress=progress)


def reference_for(
    project: Project, track: ProjectTrack, take: ProjectTrack, staged_take: Audio
) -> Reference:
    """What `take` lends to the repairs of `track`. Its own regions are never lent."""
    painted = tuple(region.bounds[:2] for region in take.regions)
    return Reference(staged_take, pins_between(project.pins, track.id, take.id), painted)


def cues_of(source: Audio) -> tuple[Marker, ...]:
    """The cues, regions and chapters in the files of a `source_sound`, on the track's time."""
    from dsp.audio.metadata.source import read_metadata  # It is slow to load.

    cues = source.cues() if isinstance(source, Multitrack) else read_metadata(source).all_markers()
    return tuple(sorted({cue for cue in cues if cue.start_s <= duration_s(source)}))
