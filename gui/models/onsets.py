"""The onsets of the open tracks, found when first asked for, and what the user does with them."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from dsp.compare.onsets.peaks import Onsets, find_onsets
from gui.models.session import Session
from gui.models.track.track import Track
from gui.workers import Job, run_job


class OnsetsModel(QObject):
    changed = Signal()
    progressed = Signal()
    failed = Signal(Exception)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.shown = self.snapping = False
        self._found: dict[Track, Onsets | None] = {}  # None means that the search failed.
        self._jobs: dict[Track, Job] = {}
        self._fractions: dict[Track, float] = {}
        session.tracks_changed.connect(self._forget_closed)
        session.current_changed.connect(self._prepare)

    def set_shown(self, shown: bool) -> None:
        self.shown = shown
        self._switched()

    def set_snapping(self, snapping: bool) -> None:
        self.snapping = snapping
        self._switched()

    def of(self, track: Track) -> Onsets | None:
        """The onsets of the unrepaired `track`; or None, and `changed` follows once they exist."""
        if track not in self._found and track not in self._jobs:
            audio = track.audio
            self._jobs[track] = run_job(
                lambda progress: find_onsets(audio, progress=progress),
                owner=self,
                on_done=partial(self._finish, track),
                on_error=partial(self._fail, track),
                on_progress=partial(self._advance, track),
                priority=-1,  # Repairs come first.
            )
        return self._found.get(track)

    def progress_of(self, track: Track) -> float | None:
        """The finished fraction, while `track` is being searched."""
        return self._fractions.get(track, 0.0) if track in self._jobs else None

    def _switched(self) -> None:
        if not (self.shown or self.snapping):
            for track in list(self._jobs):
                self._stop(track)
            self._found = {track: found for track, found in self._found.items() if found}
        self._prepare()
        self.changed.emit()

    def _prepare(self) -> None:
        if (self.shown or self.snapping) and self._session.current:
            self.of(self._session.current)

    def _advance(self, track: Track, fraction: float) -> None:
        self._fractions[track] = fraction
        self.progressed.emit()

    def _finish(self, track: Track, onsets: Onsets | None) -> None:
        self._stop(track)
        self._found[track] = onsets
        self.changed.emit()

    def _fail(self, track: Track, error: Exception) -> None:
        self._finish(track, None)
        self.failed.emit(error)

    def _stop(self, track: Track) -> None:
        self._fractions.pop(track, None)
        if job := self._jobs.pop(track, None):
            job.cancel()

    def _forget_closed(self) -> None:
        for track in {*self._found, *self._jobs} - set(self._session.tracks):
            self._stop(track)
            self._found.pop(track, None)


def onsets_model(session: Session) -> OnsetsModel:
    """The one model that all workspaces of `session` share."""
    return session.findChild(OnsetsModel) or OnsetsModel(session)
