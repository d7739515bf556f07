"""The project: recordings by path, and all the work on them. It holds no audio.

A field that is added here with a default is saved, read and checked with no further code.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from itertools import chain, count
from pathlib import Path
from typing import Any, Self

from dsp.album.settings import Album
from dsp.audio.channels import Channels, tidy_channels
from dsp.audio.fingerprint import Fingerprint
from dsp.audio.markers import Marker
from dsp.audio.mix import Fader
from dsp.errors import StillroomError
from dsp.limits import LONGEST_S, check_recording
from dsp.project.compare import Comparison, CompPlan, Pins, TrackBeats, TrackTakes
from dsp.project.morph import MorphChoices
from dsp.project.review import Review
from dsp.project.separate import Separation
from dsp.project.work import Durations, TrackId, Work
from dsp.repair.region import Region
from dsp.stages.settings import Stages, in_order

PROJECT_SUFFIX = ".stillroom"


@dataclass(frozen=True)
class SourceClip:
    """One file of a track."""

    path: Path
    fingerprint: Fingerprint | None = field(default=None, compare=False)
    sound_track: int = 0  # A video may have several, which are numbered from 0.
    # Files in a row that name the same microphone are its parts.
    microphone: str = ""
    # The track's second t is the microphone's second `offset_s` + `ratio` × t.
    offset_s: float = 0.0
    ratio: float = 1.0
    # The next two are not saved. They guide the search for a file that is not at `path`.
    former_path: Path | None = field(default=None, compare=False)  # It was there when saved.
    outside: bool = field(default=False, compare=False)  # It was not in the project's folder.

    def __post_init__(self) -> None:
        object.__setattr__(self, "path", Path(self.path))
        if not (abs(self.offset_s) <= LONGEST_S and 0.99 <= self.ratio <= 1.01):
            raise StillroomError(f"The place of {self.path.name} on its track is not valid.")
        if stored := self.fingerprint:
            check_recording(self.path, stored.rate, stored.channels, stored.length)
            if stored.length < 1:
                raise StillroomError(f"The fingerprint of {self.path.name} is not valid.")


@dataclass(frozen=True)
class ProjectTrack:
    """A recording with its repairs. It cannot be changed: `dataclasses.replace` makes a copy.

    Parameters
    ----------
    sources : str or Path, or tuple
        The recording. A track that was loaded has a tuple, with one entry for each of its files.
    regions : sequence of Region
        In the order in which they apply.
    stages : sequence of StageSettings
        The whole-track stages, which apply before the regions.

    Attributes
    ----------
    sources : tuple
        Each entry has the `path` of one file.
    regions, stages : tuple
        As given.
    id : int
        The track's number in its project, which never changes.
    name : str
        The name of its first file.

    Examples
    --------
    >>> import dsp
    >>> cough = dsp.Region.from_label(dsp.Label(12.3, 13.1))
    >>> track = dsp.ProjectTrack("live.wav", [cough], [dsp.StageSettings("dehum")])
    >>> track.name, len(track.regions)
    ('live.wav', 1)
    """

    sources: tuple[SourceClip, ...]
    regions: tuple[Region, ...] = ()
    stages: Stages = ()
    _: KW_ONLY
    id: TrackId = 0  # A project gives a free id to a track that has none.
    numbers: tuple[int, ...] = ()  # These name the regions. Without them they are 1, 2, 3 and on.
    stage_channels: Channels = ()  # The stages treat these channels, or all if there are none.
    reference: TrackId | None = None  # The repairs may draw on this other take.
    markers: tuple[Marker, ...] = ()  # These are the user's own, beside the cues in the files.
    hidden_cues: tuple[Marker, ...] = ()  # The user has deleted or changed these cues of the files.
    faders: tuple[Fader, ...] = ()  # These mix the microphones, in their order.
    review: Review = field(default_factory=Review)
    album: Album = field(default_factory=Album)  # It holds the pieces that are cut from the track.

    def __post_init__(self) -> None:
        sources: Any = self.sources
        tidied = {
            "sources": (SourceClip(Path(sources)),) if isinstance(sources, str | Path) else sources,
            "regions": self.regions,
            "stages": in_order(self.stages),
            "stage_channels": tidy_channels(self.stage_channels),
            "markers": sorted(set(self.markers)),
        }
        for name, values in tidied.items():
            object.__setattr__(self, name, tuple(values))
        if not self.sources:
            raise StillroomError("A track needs a recording.")
        if len(self.numbers) != len({number for number in self.numbers if number > 0}):
            raise StillroomError("Each region needs a number of its own.")
        for marker in self.markers:
            marker.check()

    @property
    def name(self) -> str:
        return self.sources[0].path.name

    @property
    def numbered_regions(self) -> dict[int, Region]:
        """The regions by their numbers. Those that a script has added get the next free ones."""
        numbers = chain(self.numbers, count(max(self.numbers, default=0) + 1))
        return dict(zip(numbers, self.regions, strict=False))

    def all_markers(self, cues: Iterable[Marker]) -> tuple[Marker, ...]:
        """The markers to show and to export, given the `cues` that are in the track's files."""
        return tuple(sorted((set(cues) - set(self.hidden_cues)) | set(self.markers)))


@dataclass(frozen=True)
class Project:
    """Tracks, and all the work on them. It cannot be changed: `dataclasses.replace` makes a copy.

    Parameters
    ----------
    tracks : sequence of ProjectTrack
        In the order of the window's list.

    Attributes
    ----------
    tracks : tuple of ProjectTrack
        As given, each with an `id` of its own.
    problems : tuple of str
        A sentence for each damaged piece of work that was left out when the project was loaded.

    Examples
    --------
    >>> import dsp
    >>> project = dsp.Project([dsp.ProjectTrack("concert.wav"), dsp.ProjectTrack("encore.wav")])
    >>> [track.id for track in project.tracks]
    [1, 2]
    """

    tracks: tuple[ProjectTrack, ...] = ()
    _: KW_ONLY
    # Each of the next fields is a `Work`, or a tuple of them.
    comparison: Comparison = field(default_factory=Comparison)
    pins: tuple[Pins, ...] = ()
    bars: tuple[TrackBeats, ...] = ()
    takes: tuple[TrackTakes, ...] = ()
    comps: tuple[CompPlan, ...] = ()
    separations: tuple[Separation, ...] = ()
    morph: MorphChoices = field(default_factory=MorphChoices)
    # The rest is no work, so it takes no part in deciding whether to save.
    view: dict[str, Any] = field(default_factory=dict, compare=False)  # This was in sight.
    # In a copy that is kept against a crash, this is the project file that the work belongs to.
    copy_of: str | None = field(default=None, compare=False)
    problems: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        free = count(max((track.id for track in self.tracks), default=0) + 1)
        tracks = tuple(each if each.id else replace(each, id=next(free)) for each in self.tracks)
        object.__setattr__(self, "tracks", tracks)
        ids = {track.id for track in tracks if track.id > 0}
        if len(ids) != len(tracks):
            raise StillroomError("Each track needs an id of its own.")
        for track in tracks:
            if track.reference == track.id or track.reference not in (None, *ids):
                raise StillroomError(f"{track.name} draws on a take that is not in the project.")

    @property
    def sources(self) -> list[SourceClip]:
        """The files of all the tracks, in order."""
        return [source for track in self.tracks for source in track.sources]

    @property
    def track_in_view(self) -> ProjectTrack:
        """The track that the window showed when it saved, or else the first."""
        window = self.view.get("window")
        shown = window.get("track") if isinstance(window, dict) else None
        return next((track for track in self.tracks if track.id == shown), self.tracks[0])

    def track(self, track_id: TrackId) -> ProjectTrack:
        return next(track for track in self.tracks if track.id == track_id)

    def work(self) -> Iterator[Work]:
        """All the work that is kept beside the tracks."""
        for each in fields(self):
            value = getattr(self, each.name)
            entries = value if isinstance(value, tuple) else (value,)
            yield from (entry for entry in entries if isinstance(entry, Work))

    def pruned(self) -> Self:
        """The project without the work on any track that it does not have."""
        ids = {track.id for track in self.tracks}
        return self._with_work(lambda work: work.within(ids))

    def fitted(self, durations_s: Durations) -> Self:
        """The project without work that lies outside its tracks, which `problems` then names."""
        problems = list(self.problems)

        def keep(work: Work) -> Work | None:
            try:
                work.check(durations_s)
            except StillroomError as error:
                problems.append(f"{error} That part of the work is left out.")
                return None
            return work

        return replace(self._with_work(keep), problems=tuple(dict.fromkeys(problems)))

    def _with_work(self, change: Callable[[Work], Work | None]) -> Self:
        changed: dict[str, Any] = {}
        for each in fields(self):
            value = getattr(self, each.name)
            if isinstance(value, Work):
                changed[each.name] = change(value) or type(value)()
            elif isinstance(value, tuple) and value and isinstance(value[0], Work):
                changed[each.name] = tuple(filter(None, map(change, value)))
        return replace(self, **changed)
