"""A track's waveform, on which a note is selected by dragging."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent

from dsp.audio.source import Audio
from dsp.audio.spans import TimeSpan
from gui.widgets.waveform import Waveform


class NoteStrip(Waveform):
    """It keeps a timeline of its own, since both notes may lie in one track."""

    selected = Signal(object)  # It carries a span in seconds, or None for the whole track.

    def __init__(self, name: str) -> None:
        super().__init__(name, 48)
        self._span: TimeSpan | None = None
        self.setCursor(Qt.CursorShape.IBeamCursor)
        self.setToolTip(
            "Drag across one note to select it. Scroll to zoom, with Shift to move along.\n"
            "Double-click to use the whole track."
        )
        self.timeline.playhead_s = -1.0  # Nothing plays here.
        self.timeline.selection_changed.connect(self._report)

    def show_track(self, audio: Audio | None, span: TimeSpan | None) -> None:
        if audio is not self.picture.audio:
            self.set_audio(audio)
        if span != self._span:
            self._span = span
            self.timeline.select(span)
            if span:
                self.timeline.reveal(sum(span) / 2)

    def time_at(self, x: float) -> float:
        return min(round(super().time_at(x), 3), self.view.duration_s)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.timeline.show_all()
        super().mouseDoubleClickEvent(event)

    def _report(self) -> None:
        if self.timeline.selection != self._span:
            self._span = self.timeline.selection
            self.selected.emit(self._span)
