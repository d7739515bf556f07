"""The stems of the current track: a preview of the selection, or the whole of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from dsp.audio.missing import is_missing
from dsp.audio.mixdown import Mixdown
from dsp.audio.source import Audio
from dsp.audio.spans import TimeSpan
from dsp.errors import StillroomError
from dsp.progress import Progress, part
from dsp.project.separate import Separation
from dsp.separate.sources import Recipe
from dsp.stages.chain import Chain
from gui.models.problems import describe
from gui.models.separate.settings import SeparationSettings
from gui.models.session import Session
from gui.models.track.track import Track
from gui.workers import LatestJob

SETTLE_MS = 200  # a knob that is still turning starts no preview
REPAIR_SHARE = 0.05  # of the progress bar


@dataclass(frozen=True, eq=False)
class Result:
    track: Track
    recipe: Recipe
    sound: Chain  # what was separated
    span: TimeSpan | None  # None for the whole track
    stems: Mapping[str, Audio]


class Stems(QObject):
    """Old stems stay until their successors arrive. Previews run by themselves, while active."""

    changed = Signal()
    progressed = Signal()

    def __init__(self, session: Session, separation: SeparationSettings, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self._separation = session, separation
        self.active = False
        self.track: Track | None = None
        self.sound: Chain | None = None
        self.fraction = 0.0  # of the preview in work
        self.problem = ""  # why the preview failed
        self._wholes: dict[Track, Result] = {}
        self._preview: Result | None = None
        self._asked: object = None
        self._unrestored: set[int] = set()  # The tracks that had stems when the project was saved.
        session.views["stems"] = self
        self._job = LatestJob(self)
        self._settling = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._settling.timeout.connect(self._start_preview)
        for signal in (session.current_changed, session.tracks_changed, separation.changed):
            signal.connect(self._refresh)

    @property
    def setup(self) -> Separation:
        return self._separation.setup(self.track)

    @property
    def original(self) -> Audio | None:
        """The track as repaired."""
        return self.sound.repaired if self.sound else None

    @property
    def selection(self) -> TimeSpan | None:
        return self.track.timeline.selection if self.track else None

    @property
    def previewing(self) -> bool:
        return self._job.running or self._settling.isActive()

    @property
    def whole(self) -> Result | None:
        """The stems of the whole track, if they are up to date."""
        result = self._wholes.get(self.track) if self.track else None
        return result if result and self.is_current(result) else None

    @property
    def shown(self) -> Result | None:
        """The best there is to see and hear, as long as it has the recipe's stems."""
        last = self._wholes.get(self.track) if self.track else None
        names = set(self.setup.recipe.stem_names)
        candidates = (self.whole, self._preview, last)
        return next((r for r in candidates if r and set(r.stems) == names), None)

    def is_current(self, result: Result) -> bool:
        sound = Chain(result.sound.original, result.sound.staged, result.sound.patches)
        return (result.recipe, sound) == (self.setup.recipe, self.sound)

    def mix(self) -> Audio | None:
        if (result := self.shown) is None:
            return None
        gains = self.setup.gains(list(result.stems))
        return Mixdown(result.track.audio, [(result.stems[name], gains[name]) for name in gains])

    def set_active(self, active: bool) -> None:
        self.active = active
        self._refresh()

    def job(self, track: Track, span: TimeSpan | None = None) -> Callable[[Progress], Result]:
        """Separates `track` as it is now, with the repairs that are still pending."""
        recipe, audio = self._separation.setup(track).recipe, track.audio
        finish = track.final_sound()

        def run(progress: Progress) -> Result:
            if is_missing(audio):
                raise StillroomError(f"{audio.path.name} is missing, so it cannot be separated.")
            from dsp.separate.separate import separate_stems  # The launch does not need it.

            sound = finish(part(progress, 0, REPAIR_SHARE))
            step = part(progress, REPAIR_SHARE, 1)
            stems = separate_stems(
                sound.repaired, recipe, span_s=span, progress=step, remember=not span
            )
            return Result(track, recipe, sound, span, stems)

        return run

    def save_view(self) -> dict[str, Any]:
        return {"tracks": sorted({track.id for track in self._wholes} | self._unrestored)}

    def restore_view(self, state: dict[str, Any]) -> None:
        self._unrestored = set(map(int, state["tracks"]))
        self._refresh()

    def take_unrestored(self) -> bool:
        """Whether the track's stems should be brought back now. It is true only once."""
        if not (self.active and self.track and self.track.id in self._unrestored):
            return False
        self._unrestored.remove(self.track.id)
        return True

    def take_whole(self, result: Result) -> None:
        self._wholes[result.track] = result
        if result.track is self.track:
            self._preview = None
        self._refresh()

    def _refresh(self) -> None:
        tracks = self._session.tracks
        self._wholes = {track: r for track, r in self._wholes.items() if track in tracks}
        self._unrestored &= {track.id for track in tracks}
        if self.active or self.track not in tracks:
            self._follow(self._session.current if self.active else None)
        if self.selection is None:
            self._preview = None
        wanted = None
        settled = self.active and self.track and not self.track.repairs.busy
        if settled and self.selection and not self.whole:
            wanted = (self.track, self.selection, self.setup.recipe, self.sound)
        if wanted != self._asked:
            self._asked, self.problem, self.fraction = wanted, "", 0.0
            self._job.cancel()
            self._settling.stop()
            done = self._preview
            if wanted and not (done and done.span == self.selection and self.is_current(done)):
                self._settling.start()
        self.changed.emit()

    def _follow(self, track: Track | None) -> None:
        if track is not self.track:
            if self.track:
                self.track.repairs.status_changed.disconnect(self._refresh)
                self.track.timeline.selection_changed.disconnect(self._refresh)
            if track:
                track.repairs.status_changed.connect(self._refresh)
                track.timeline.selection_changed.connect(self._refresh)
            self.track, self._preview = track, None
        self.sound = track.sound if track else None

    def _start_preview(self) -> None:
        if self.track:
            self._job.start(
                self.job(self.track, self.selection),
                on_done=self._previewed,
                on_error=self._failed,
                on_progress=self._advance,
            )

    def _advance(self, fraction: float) -> None:
        self.fraction = fraction
        self.progressed.emit()

    def _previewed(self, result: Result) -> None:
        self._preview = result
        self.changed.emit()

    def _failed(self, error: Exception) -> None:
        self._preview, self.problem = None, describe(error)
        self.changed.emit()
