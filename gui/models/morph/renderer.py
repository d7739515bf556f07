"""Keeps the analysed notes, their matching and the morphed sound in step with the settings."""

from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from dsp.audio.source import Audio
from dsp.morph.analysis import analyse_note
from dsp.morph.matching import Matching, match_notes
from dsp.morph.morph import render_morph
from dsp.morph.note import Note
from gui.models.morph.settings import MorphSettings, Pick
from gui.models.problems import describe
from gui.models.track.track import Track
from gui.workers import LatestJob


class NoteSlot(QObject):
    """One side's note, or the reason why there is none."""

    changed = Signal()
    progressed = Signal(float)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.job = LatestJob(self)
        self.pick: Pick | None = None
        self.note: Note | None = None
        self.problem = ""
        self.audio: Audio | None = None  # The picked track, with its repairs.
        self._analysis = ""

    def want(self, pick: Pick | None, analysis: str, work: bool) -> None:
        sound = pick.track.sound.repaired if pick else None
        if (pick, analysis, sound) != (self.pick, self._analysis, self.audio):
            self.audio = sound
            self.job.cancel()
            self.pick, self._analysis, self.note, self.problem = pick, analysis, None, ""
        if not work:
            self.job.cancel()
        elif pick and self.audio and not (self.note or self.problem or self.job.running):
            audio, span_s = self.audio, pick.span_s
            self.progressed.emit(0.0)
            self.job.start(
                lambda step: analyse_note(audio, span_s=span_s, analysis=analysis, progress=step),
                on_done=lambda note: self._finish(note, ""),
                on_error=lambda error: self._finish(None, describe(error)),
                on_progress=self.progressed.emit,
            )

    def _finish(self, note: Note | None, problem: str) -> None:
        self.note, self.problem = note, problem
        self.changed.emit()


class MorphRenderer(QObject):
    """Works only while active."""

    changed = Signal()

    def __init__(self, morph_settings: MorphSettings, parent: QObject) -> None:
        super().__init__(parent)
        self._morph_settings = morph_settings
        self.slots = (NoteSlot(self), NoteSlot(self))
        self.active = False
        self.matching: Matching | None = None
        self.sound: Audio | None = None
        self.problem = ""  # A problem with the pair, rather than with one note.
        self._notes: list[Note | None] = [None, None]
        self._watched: set[Track] = set()
        self._rendered: dict[str, Any] | None = None
        self._job = LatestJob(self)
        morph_settings.changed.connect(self._advance)
        for slot in self.slots:
            slot.changed.connect(self._advance)

    @property
    def busy(self) -> bool:
        return self._job.running or any(slot.job.running for slot in self.slots)

    def set_active(self, active: bool) -> None:
        self.active = active
        self._advance()

    def _advance(self) -> None:
        settings = self._morph_settings.chosen
        tracks = {pick.track for pick in self._morph_settings.picks if pick}
        for track in tracks - self._watched:
            track.repairs.sound_changed.connect(self._advance, Qt.ConnectionType.UniqueConnection)
        self._watched = tracks
        for slot, pick in zip(self.slots, self._morph_settings.picks, strict=True):
            slot.want(pick, settings.analysis, self.active)
        a, b = (slot.note for slot in self.slots)
        if a is not self._notes[0] or b is not self._notes[1]:
            self._job.cancel()
            self._notes, self.problem = [a, b], ""
            self.matching = self.sound = self._rendered = None
        if not self.active:
            self._job.cancel()
        # A render under way may finish, or a knob that keeps moving would never be heard.
        # Only the newest setting follows it.
        elif a and b and not self._job.running:
            self._work_on(a, b, settings.blend)
        self.changed.emit()

    def _work_on(self, a: Note, b: Note, wanted: dict[str, Any]) -> None:
        matching = self.matching
        if matching is None and not self.problem:
            self._job.start(
                lambda step: match_notes(a, b, progress=step),
                on_done=self._matched,
                on_error=partial(self._failed, wanted),
            )
        elif matching is not None and wanted != self._rendered:
            self._job.start(
                lambda step: render_morph(matching, **wanted, progress=step),
                on_done=partial(self._heard, wanted),
                on_error=partial(self._failed, wanted),
                priority=1,
            )

    def _matched(self, matching: Matching) -> None:
        self.matching = matching
        self._advance()

    def _heard(self, wanted: dict[str, Any], sound: Audio) -> None:
        self._rendered, self.sound, self.problem = wanted, sound, ""
        self._advance()

    def _failed(self, wanted: dict[str, Any], error: Exception) -> None:
        self._rendered, self.sound, self.problem = wanted, None, describe(error)
        self._advance()
