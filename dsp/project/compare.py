"""What a project holds for Compare: the takes that are compared, pins, bars and comps."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from dsp.compare.beats.grid import Beats
from dsp.compare.comping.comp import CROSSFADE
from dsp.compare.comping.joins import Cut
from dsp.errors import StillroomError
from dsp.project.work import Durations, TrackId, TrackWork, Work

# A pin is a time in one track, and the same moment of the music in another, in seconds.
Pin = tuple[float, float]
MOST_STARS = 5
METHODS = {"auto": "Automatic", "chroma": "Plain chroma"}


@dataclass(frozen=True)
class Comparison(Work):
    """Which tracks are compared, and how they are lined up."""

    reference: TrackId | None = None  # None stands for the first track.
    method: str = "auto"
    left_out: tuple[TrackId, ...] = ()

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise StillroomError(f"There is no alignment method {self.method!r}.")

    def within(self, tracks: Container[TrackId]) -> Self:
        reference = self.reference if self.reference in tracks else None
        left_out = tuple(each for each in self.left_out if each in tracks)
        return replace(self, reference=reference, left_out=left_out)

    @property
    def is_worth_saving(self) -> bool:
        return False


@dataclass(frozen=True)
class Pins(TrackWork):
    """The moments that belong together in two tracks, whichever of them is the reference."""

    other: TrackId
    seconds: tuple[Pin, ...]
    take: int = 0  # If one of the tracks holds many takes, this is the number of the pinned one.

    def __post_init__(self) -> None:
        ordered = sorted({(float(here), float(there)) for here, there in self.seconds})
        if ordered != sorted(ordered, key=lambda pin: pin[1]):
            raise StillroomError("Pins cannot cross. Move or remove the pin that is in the way.")
        object.__setattr__(self, "seconds", tuple(ordered))

    def within(self, tracks: Container[TrackId]) -> Self | None:
        return self if self.track in tracks and self.other in tracks else None

    def check(self, durations_s: Durations) -> None:
        end_s, other_end_s = durations_s[self.track], durations_s[self.other]
        if not all(0 <= a <= end_s and 0 <= b <= other_end_s for a, b in self.seconds):
            raise StillroomError("A pin lies outside its recording.")


def pins_between(
    pins: Iterable[Pins], one: TrackId, other: TrackId, take: int = 0
) -> tuple[Pin, ...]:
    """Each pin of two tracks as (seconds in `one`, seconds in `other`), in order."""
    for each in pins:
        if {each.track, each.other} == {one, other} and each.take == take:
            return each.seconds if each.track == one else tuple((b, a) for a, b in each.seconds)
    return ()


@dataclass(frozen=True)
class TrackBeats(TrackWork):
    """The beats and bar lines that were set on one track."""

    beats: Beats = field(default_factory=Beats)

    def check(self, durations_s: Durations) -> None:
        last_s = max(self.beats.times_s, default=0)
        if last_s > durations_s[self.track] or not 0 <= self.beats.first_bar < 10**6:
            raise StillroomError("A beat lies outside its recording.")


@dataclass(frozen=True)
class StoredTake:
    """A range of a long recording. Its path is worked out again, as it depends on the reference."""

    number: int  # It is the only one of this number in the project, and counts from 1.
    start_s: float
    end_s: float
    name: str = ""
    note: str = ""
    rating: int = 0  # This is a number of stars, or 0 if the take has not been rated.

    def __post_init__(self) -> None:
        if self.number < 1 or not 0 <= self.start_s < self.end_s:
            raise StillroomError("A take must start before it ends.")
        if not 0 <= self.rating <= MOST_STARS:
            raise StillroomError(f"A take can have up to {MOST_STARS} stars.")

    @property
    def span_s(self) -> tuple[float, float]:
        return self.start_s, self.end_s

    @property
    def title(self) -> str:
        return f"Take {self.number}" + f" · {self.name}" * bool(self.name)


@dataclass(frozen=True)
class TrackTakes(TrackWork):
    """The takes of a long recording. With none, the user wants it compared as a whole."""

    takes: tuple[StoredTake, ...] = ()

    def check(self, durations_s: Durations) -> None:
        if any(each.end_s > durations_s[self.track] + 1e-3 for each in self.takes):
            raise StillroomError("A take lies outside its recording.")

    @property
    def is_worth_saving(self) -> bool:
        return any(each.name or each.note or each.rating for each in self.takes)


class Passage(NamedTuple):
    """A passage of the reference, and the track that plays it in the comp.

    The last three fields are those of a `CompSegment`.
    """

    start_s: float
    end_s: float
    track: TrackId
    take: int = 0  # This is the number of a take within that track, or 0 for the whole track.
    is_settled: bool = False
    cut: Cut | None = None
    crossfade_ms: float = 0


@dataclass(frozen=True)
class CompPlan(TrackWork):
    """The comp whose reference is `track`."""

    passages: tuple[Passage, ...] = ()
    crossfade_ms: float = CROSSFADE.default
    match_level: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "crossfade_ms", CROSSFADE.check(self.crossfade_ms))
        for each in self.passages:
            CROSSFADE.check(each.crossfade_ms or self.crossfade_ms)

    def within(self, tracks: Container[TrackId]) -> Self | None:
        passages = tuple(each for each in self.passages if each.track in tracks)
        return replace(self, passages=passages) if self.track in tracks else None

    def check(self, durations_s: Durations) -> None:
        if not all(0 <= a < b <= durations_s[self.track] + 1e-3 for a, b, *_ in self.passages):
            raise StillroomError("A passage of the comp lies outside its recording.")

    @property
    def is_worth_saving(self) -> bool:
        return any(each.track != self.track for each in self.passages)
