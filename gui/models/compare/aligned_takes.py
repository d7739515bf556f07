"""The takes that Compare shows, each with its alignment to the reference."""

from dataclasses import dataclass
from functools import lru_cache, partial
from weakref import WeakSet

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QObject, Signal

from dsp.audio.source import Audio
from dsp.compare.alignment.path import Alignment
from dsp.compare.comping.comp import Comp
from dsp.compare.differences.performances import AlignedTake
from dsp.progress import Progress, part
from dsp.project.compare import Pin
from gui.models.compare.alignment_settings import AlignmentSettings
from gui.models.problems import describe
from gui.models.session import Session
from gui.models.track.track import Track
from gui.workers import LatestJob

_identity = lru_cache(Alignment.identity)  # the very same one, so that nothing is measured again


@dataclass(eq=False)
class Take:
    track: Track
    number: int  # the key that plays it
    name: str
    audio: Audio  # with its repairs
    alignment: Alignment | None = None  # from the reference to this take
    gain: float = 1.0  # makes it as loud as the reference
    pins: tuple[Pin, ...] = ()
    problem: str = ""  # why there is no alignment

    def from_reference(self, times_s: ArrayLike) -> np.ndarray:
        """Until it is aligned, the same seconds."""
        if self.alignment:
            return self.alignment.to_b(times_s)
        return np.clip(np.asarray(times_s, float), 0, self.track.duration_s)

    def to_reference(self, times_s: ArrayLike) -> np.ndarray:
        return self.alignment.to_a(times_s) if self.alignment else np.asarray(times_s, float)


@dataclass(frozen=True)
class _Outcome:
    request: tuple[str, tuple[Pin, ...]]  # the method and the pins
    alignment: Alignment | None
    gain: float = 1.0
    problem: str = ""


class AlignedTakes(QObject):
    """Aligns one take after another, and only while it is active."""

    changed = Signal()
    focus_changed = Signal()  # `heard` or `inspected`
    comp_changed = Signal()
    progressed = Signal(float)

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self._settings = session, AlignmentSettings(session)
        self.takes: list[Take] = []  # the reference first; none if there is nothing to compare
        self.active = False
        self.aligning: Track | None = None
        self.stopped = False  # by the user
        self._wants_repair = False
        self._after = True
        self.comp: Take | None = None  # heard like a take, but without a lane
        self._hears_comp = False
        self._inspected: Track | None = None
        self._outcomes: dict[tuple[Track, Track], _Outcome] = {}
        self._watched: WeakSet[Track] = WeakSet()
        self._job, self._running = LatestJob(self), object()
        session.tracks_changed.connect(self.resume)
        session.current_changed.connect(self._follow_current)
        for name in ("comparison", "pins"):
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

    def aligned_takes(self) -> tuple[AlignedTake, ...]:
        """The takes that are lined up."""
        return tuple(
            AlignedTake(t.number, t.name, t.audio, t.alignment) for t in self.takes if t.alignment
        )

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
        tracks = self._session.tracks
        for track in set(tracks).difference(self._watched):
            track.repairs.sound_changed.connect(self._update)
            track.regions_changed.connect(self._update)
            self._watched.add(track)
        self._outcomes = {k: v for k, v in self._outcomes.items() if set(k) <= set(tracks)}
        shown = bool(self.takes)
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
        takes[1:] = kept or takes[1:2]  # the last one may have been closed since
        reference = takes[0].track
        takes[0].alignment = _identity(reference.duration_s)
        for take in takes[1:]:
            take.pins = self._settings.pins(reference, take.track)
            if known := self._outcomes.get((reference, take.track)):  # shown until it is redone
                take.alignment, take.gain, take.problem = known.alignment, known.gain, known.problem
        return takes

    def outdated(self, take: Take) -> bool:
        """Whether `take` has yet to be aligned with the present method and pins."""
        if self.before_and_after or take is self.takes[0]:
            return False
        known = self._outcomes.get((self.takes[0].track, take.track))
        return known is None or known.request != (self._settings.method, take.pins)

    def _align_next(self) -> None:
        take = next(filter(self.outdated, self.takes), None)
        if take is None or self.stopped:
            self._job.cancel()
            self.aligning = None
            return
        pair, request = (self.takes[0].track, take.track), (self._settings.method, take.pins)
        if self._job.running and self._running == (pair, request):
            return
        self.aligning, self._running = take.track, (pair, request)
        self.progressed.emit(0.0)
        finish = partial(self._finish, pair)
        self._job.start(
            partial(_align, pair[0].sound.staged, pair[1].sound.staged, request),
            on_done=finish,
            on_error=lambda error: finish(_Outcome(request, None, problem=describe(error))),
            on_progress=self.progressed.emit,
        )

    def _finish(self, pair: tuple[Track, Track], outcome: _Outcome) -> None:
        self._outcomes[pair] = outcome
        self._update()


def _align(
    a: Audio, b: Audio, request: tuple[str, tuple[Pin, ...]], progress: Progress
) -> _Outcome:
    # Loaded late, to keep the launch quick.
    from dsp.compare.alignment.align import align
    from dsp.compare.alignment.curves import loudness_gain

    alignment = align(a, b, method=request[0], pins=request[1], progress=part(progress, 0, 0.9))
    gain = loudness_gain(a, b, alignment, progress=part(progress, 0.9, 1))
    return _Outcome(request, alignment, gain)
