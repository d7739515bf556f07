"""What each open recording suffers from throughout, found in the background."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from dsp.audio.missing import is_missing
from dsp.stages.survey import find_faults
from gui.models.session import Session
from gui.models.track.track import Track
from gui.workers import LatestJob, Pool


class DetectedDefects(QObject):
    """Surveys the track in view, once. Nobody waits for it, so a failure only leaves it empty."""

    found = Signal(object)  # It carries the track.

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self._job = session, LatestJob(self, Pool.AHEAD)
        self._known: dict[Track, dict[str, str]] = {}
        session.current_changed.connect(self._survey)

    def of(self, track: Track | None) -> dict[str, str] | None:
        """By the name of its stage, each fault in a few words; None while it is being sought."""
        return self._known.get(track) if track else {}

    def _survey(self) -> None:
        self._job.cancel()
        self._known = {t: each for t, each in self._known.items() if t in self._session.tracks}
        if (track := self._session.current) is None or track in self._known:
            return
        if is_missing(audio := track.audio):
            self._keep(track, {})
            return
        self._job.start(
            lambda progress: find_faults(audio, progress=progress),
            on_done=partial(self._keep, track),
            on_error=lambda _: self._keep(track, {}),
            priority=-1,
        )

    def _keep(self, track: Track, faults: dict[str, str]) -> None:
        self._known[track] = faults
        self.found.emit(track)
