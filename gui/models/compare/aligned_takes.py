"""The takes that Compare shows, each with its alignment to the reference."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from weakref import WeakSet

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QObject, Signal

from dsp.audio.source import Audio
from dsp.audio.spans import TimeSpan
from dsp.compare.alignment.path import Alignment
from dsp.compare.comping.comp import Comp
from dsp.compare.differences.performances import AlignedTake
from dsp.progress import Progress
from dsp.project.compare import Pin, StoredTake
from dsp.project.work import TrackId
from gui.models.compare.alignment_jobs import (
    Outcome,
    Request,
    align_track,
    place_takes,
    take_request,
)
from gui.models.compare.alignment_settings import AlignmentSettings
from gui.models.compare.stored_takes import StoredTakes
from gui.models.problems import describe
from gui.models.session import Session
from gui.models.track.track import Track
from gui.workers import LatestJob

# The very same object is returned each time, so that nothing is measured again.
_identity = lru_cache(Alignment.identity)
# A take covers a passage if it lacks no more than these seconds of it, or a fifth of a short one.
LACKING_S = 0.4


@dataclass(eq=False)
class Take:
    track: Track
    number: int  # The key that plays it.
    name: str
    audio: Audio  # The sound with its repairs.
    alignment: Alignment | None = None  # It leads from the reference to this take.
    gain: float = 1.0  # This gain makes it as loud as the reference.
    pins: tuple[Pin, ...] = ()
    problem: str = ""  # Why there is no alignment.
    stored: StoredTake | None = None  # It has this if it is a range of a long recording.
    place: int = 0  # Music that the piece repeats makes one take for each place where it fits.

    @property
    def key(self) -> tuple[TrackId, int]:
        """Its track's id, and its number among that track's takes or 0."""
        return self.track.id, self.stored.number if self.stored else 0

    @property
    def title(self) -> str:
        return self.stored.title if self.stored else self.name

    def aligned(self) -> AlignedTake:
        assert self.alignment is not None
        return AlignedTake(self.number, self.title, self.audio, self.alignment)

    def share_of(self, span: TimeSpan) -> float:
        """How much of a passage of the reference it plays, from 0 to 1."""
        times_s = np.linspace(*span, 50)
        return float(self.alignment.is_matched_a(times_s).mean()) if self.alignment else 0.0

    def covers(self, span: TimeSpan) -> bool:
        if not self.alignment:
            return False
        first_s, last_s = self.alignment.covered_a
        slack_s = min(LACKING_S, (span[1] - span[0]) / 5)
        inner = span[0] + slack_s, span[1] - slack_s
        return first_s <= inner[0] and inner[1] <= last_s and self.share_of(inner) == 1

    def from_reference(self, times_s: ArrayLike) -> np.ndarray:
        """Until it is aligned, the same seconds."""
        if self.alignment:
            return self.alignment.to_b(times_s)
        return np.clip(np.asarray(times_s, float), 0, self.track.duration_s)

    def to_reference(self, times_s: ArrayLike) -> np.ndarray:
        return self.alignment.to_a(times_s) if self.alignment else np.asarray(times_s, float)


class AlignedTakes(QObject):
    """Aligns one track after another, and only while it is active.

    Each track has one entry in `takes`. For a long recording, that is the take chosen last.
    """

    changed = Signal()
    focus_changed = Signal()  # `heard` or `inspected` has changed.
    comp_changed = Signal()
    progressed = Signal(float)
    takes_found = Signal(object, int)  # It carries the track, and how many of its takes are new.
    noises_changed = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self._settings = session, AlignmentSettings(session)
        # The reference comes first. The list is empty if there is nothing to compare.
        self.takes: list[Take] = []
        self.found: list[Take] = []  # These are all the takes of the long recordings.
        self.stored = StoredTakes(session)
        self._chosen: dict[Track, tuple[int, int]] = {}  # Each has a take's number and its place.
        self.active = False
        self.aligning: Track | None = None
        self.stopped = False  # Whether the user has stopped the work.
        self._wants_repair = False
        self._after = True
        self.comp: Take | None = None  # The comp is heard like a take, but has no lane.
        self._hears_comp = False
        self._inspected: Track | None = None
        self._outcomes: dict[tuple[Track, Track, int], Outcome] = {}
        self._is_storing = False
        self._watched: WeakSet[Track] = WeakSet()
        self._job, self._running = LatestJob(self), object()
        session.tracks_changed.connect(self.resume)
        session.current_changed.connect(self._follow_current)
        for name in ("comparison", "pins", "takes"):
            session.watch(name, self.resume)

    @property
    def before_and_after(self) -> bool:
        """Whether the takes are one track without and with its repairs."""
        return self._wants_repair or len(self._session.tracks) < 2

    @property
    def heard(self) -> Take:
        if self.before_and_after:
            return self.takes[self._after]
        if self.comp and self._hears_comp:
            return self.comp
        return next((t for t in self.takes if t.track is self._session.current), self.takes[0])

    @property
    def inspected(self) -> Take:
        """The take last chosen, other than the reference."""
        return next((t for t in self.takes[1:] if t.track is self._inspected), self.takes[1])

    @property
    def choices(self) -> list[Take]:
        """Every take but the reference, in the order of the tracks and then as they were played."""
        return [
            each
            for take in self.takes[1:]
            for each in (
                [t for t in self.found if t.track is take.track] if take.stored else [take]
            )
        ]

    def aligned_takes(self) -> tuple[AlignedTake, ...]:
        """The takes in sight that are lined up."""
        return tuple(take.aligned() for take in self.takes if take.alignment)

    def choose(self, take: Take) -> None:
        """Show and hear one of the `choices`."""
        self._chosen[take.track], self._inspected = (take.key[1], take.place), take.track
        self.takes = [take if each.track is take.track else each for each in self.takes]
        self.changed.emit()
        self.hear(take)

    def add_takes(
        self, reference: Track, track: Track, outcomes: list[Outcome], by_user: bool
    ) -> int:
        """Store the takes that were found in `track`, and return how many are new."""
        by_span = {each.request.span_s: each for each in outcomes if each.request.span_s}
        self._is_storing = True
        fresh = self.stored.add(track, list(by_span), by_user)
        self._is_storing = False
        self._outcomes |= {(reference, track, each.number): by_span[each.span_s] for each in fresh}
        self._inspected = track
        self._update()
        if fresh:
            if not (track.suggestions.searched or track.suggestions.searching):
                track.suggestions.search(track.suggestions.review.keywords)
            self.takes_found.emit(track, len(fresh))
        return len(fresh)

    def hear(self, take: Take) -> None:
        if self.before_and_after:
            self._after = take is self.takes[1]
            self.focus_changed.emit()
            return
        self._hears_comp = take is self.comp
        if self._hears_comp or take.track is self._session.current:
            self.focus_changed.emit()
        else:
            self._session.set_current(take.track)

    def offer_comp(self, comp: Comp | None) -> None:
        if comp or self.comp:
            self.comp = Take(self.takes[0].track, 0, "Comp", comp, comp.alignment) if comp else None
            self._hears_comp &= bool(comp)
            self.comp_changed.emit()
            self.focus_changed.emit()

    def inspect(self, take: Take) -> None:
        self._inspected = take.track
        self.focus_changed.emit()

    def set_active(self, active: bool) -> None:
        self.active = active
        self._inspected = self._session.current
        self.resume()

    def set_before_and_after(self, wanted: bool) -> None:
        self._wants_repair = wanted
        self.resume()

    def stop(self) -> None:
        self.stopped = True
        self._update()

    def resume(self) -> None:
        self.stopped = False
        self._update()

    def _follow_current(self) -> None:
        self._hears_comp = False
        if self.before_and_after or not self._session.current:
            self._update()
        elif self.takes:
            if self.heard is not self.takes[0]:
                self._inspected = self._session.current
            self.focus_changed.emit()

    def _update(self) -> None:
        if self._is_storing:
            return
        tracks = self._session.tracks
        for track in set(tracks).difference(self._watched):
            track.repairs.sound_changed.connect(self._update)
            track.regions_changed.connect(self._update)
            track.suggestions.changed.connect(self.noises_changed)
            self._watched.add(track)
        self._outcomes = {k: v for k, v in self._outcomes.items() if set(k[:2]) <= set(tracks)}
        self._chosen = {k: v for k, v in self._chosen.items() if k in tracks}
        shown, self.found = bool(self.takes), []
        self.takes = self._gather() if self.active else []
        self._align_next()
        if self.active or shown:
            self.changed.emit()

    def _gather(self) -> list[Take]:
        tracks, current = self._session.tracks, self._session.current
        if self.before_and_after:
            if current is None or not current.is_repaired:
                return []
            same = _identity(current.duration_s)
            return [
                Take(current, 1, "Before repair", current.audio, same),
                Take(current, 2, "After repair", current.sound.repaired, same),
            ]
        takes = [
            Take(track, i + 1, track.name, track.sound.repaired) for i, track in enumerate(tracks)
        ]
        takes.sort(key=lambda take: take.track is not self._settings.reference)
        kept = [take for take in takes[1:] if not self._settings.is_left_out(take.track)]
        takes[1:] = kept or takes[1:2]  # The last one may have been closed since.
        reference = takes[0].track
        takes[0].alignment = _identity(reference.duration_s)
        for index, whole in enumerate(takes[1:], 1):
            stored = self.stored.of(whole.track)
            own = [t for each in stored or [None] for t in self._places(reference, whole, each)]
            wanted = self._chosen.get(whole.track)
            takes[index] = max(
                own, key=lambda t: ((t.key[1], t.place) == wanted, (t.key[1], 0) == wanted)
            )
            self.found += own if stored else []
        return takes

    def _places(self, reference: Track, whole: Take, stored: StoredTake | None) -> list[Take]:
        """A take with each of its paths. One that is outdated is shown until it is redone."""
        number = stored.number if stored else 0
        pins = self._settings.pins(reference, whole.track, number)
        take = replace(whole, pins=pins, stored=stored)
        if not (known := self._outcomes.get((reference, whole.track, number))):
            return [take]
        take.gain, take.problem = known.gain, known.problem
        return [replace(take, alignment=p, place=n) for n, p in enumerate(known.paths)] or [take]

    def outdated(self, take: Take) -> bool:
        """Whether `take` has yet to be aligned with the present method, pins and ends."""
        if self.before_and_after or take is self.takes[0]:
            return False
        known = self._outcomes.get((self.takes[0].track, take.track, take.key[1]))
        return known is None or known.request != self._request(take)

    def _request(self, take: Take) -> Request:
        if take.stored:
            return take_request(take.stored.span_s, take.pins)
        return Request(self._settings.method, take.pins)

    def _align_next(self) -> None:
        waiting = list(filter(self.outdated, self.choices))
        if not waiting or self.stopped:
            self._job.cancel()
            self.aligning = None
            return
        reference, track = self.takes[0].track, waiting[0].track
        requests = {take.key[1]: self._request(take) for take in waiting if take.track is track}
        if self._job.running and self._running == (reference, track, requests):
            return
        self.aligning, self._running = track, (reference, track, requests)
        sounds = reference.sound.staged, track.sound.staged
        work: Callable[[Progress], list[Outcome]]
        if whole := requests.get(0):
            may_split = whole == Request("auto", ()) and self.stored.is_undecided(track)
            work = partial(align_track, *sounds, whole, may_split)
        else:
            work = partial(place_takes, *sounds, list(requests.values()))
        finish = partial(self._finish, reference, track, list(requests))
        self.progressed.emit(0.0)
        self._job.start(
            work,
            on_done=finish,
            on_error=lambda error: finish(
                [Outcome(each, problem=describe(error)) for each in requests.values()]
            ),
            on_progress=self.progressed.emit,
        )

    def _finish(
        self, reference: Track, track: Track, numbers: list[int], outcomes: list[Outcome]
    ) -> None:
        if numbers == [0] and outcomes[0].request.span_s:  # The track turned out to be a session.
            self.add_takes(reference, track, outcomes, by_user=False)
            return
        self._outcomes |= {(reference, track, n): e for n, e in zip(numbers, outcomes, strict=True)}
        self._update()
