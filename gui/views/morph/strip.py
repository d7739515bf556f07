"""A track's waveform, on which a note is selected by dragging."""

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent, QWheelEvent

from dsp.audio.source import Audio, duration_s, overlap
from dsp.audio.spans import TimeSpan
from gui import theme
from gui.widgets.navigation import wheeled
from gui.widgets.viewport import Viewport
from gui.widgets.waveform import GRIP_PIXELS, WaveformOverview

LEAST_DRAG_PX = 3


class Excerpt:
    """A span of `source`, on a time line of its own."""

    def __init__(self, source: Audio, span_s: TimeSpan) -> None:
        self._source, self._first = source, round(span_s[0] * source.rate)
        self.rate, self.channels = source.rate, source.channels
        self.length = max(1, round(span_s[1] * source.rate) - self._first)

    def read(self, start: int, stop: int) -> np.ndarray:
        samples = np.zeros((stop - start, self.channels), np.float32)
        there, here = overlap(start, stop, 0, self.length)
        if here.stop > here.start:
            samples[there] = self._source.read(self._first + here.start, self._first + here.stop)
        return samples


class NoteStrip(WaveformOverview):
    selected = Signal(object)  # a span in seconds, or None for the whole track
    zoomed = Signal()

    def __init__(self, name: str) -> None:
        super().__init__()
        self.shown = Viewport.whole(1.0, 44100, log=True)
        self._track: Audio | None = None
        self._span: TimeSpan | None = None
        self._held: tuple[float, float] | None = None  # the end that stays, and where it was hit
        self.setAccessibleName(name)
        self.setToolTip(
            "Drag across one note to select it. Scroll to zoom, with Shift to move along.\n"
            "Double-click to use the whole track."
        )

    def show_track(self, audio: Audio | None, span: TimeSpan | None) -> None:
        moved, self._span = span != self._span, span
        if audio is not self._track:
            self._track, self._held = audio, None
            if audio is None:
                self.set_audio(None)
            else:
                self._show(Viewport.whole(duration_s(audio), audio.rate, log=True))
        elif moved and span and (span[1] < self.shown.start_s or span[0] > self.shown.end_s):
            self._show(self.shown.scrolled(self.shown.across(sum(span) / 2) - 0.5))
        if self._held is None:
            self._mark(span)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self._track:
            x = event.position().x()
            far_s = self._far_end(x)
            self._held = (self._seconds(x) if far_s is None else far_s, x)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x, shapes = event.position().x(), Qt.CursorShape
        if self._held:
            self._mark(self._dragged(x) or self._span)
        else:
            self.setCursor(shapes.IBeamCursor if self._far_end(x) is None else shapes.SizeHorCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        span, self._held = self._dragged(event.position().x()), None
        if span:
            self.selected.emit(span)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._track:
            self._show(self.shown.with_times(0, self.shown.duration_s))
            self.selected.emit(None)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._show(wheeled(self.shown, event, self.size(), on_frequencies=False))

    def _show(self, view: Viewport) -> None:
        if self._track:
            self.shown = view
            self.set_audio(Excerpt(self._track, (view.start_s, view.end_s)))
            self._mark(self._span)
            self.zoomed.emit()

    def _mark(self, span: TimeSpan | None) -> None:
        start_s = self.shown.start_s
        spans = [(span[0] - start_s, span[1] - start_s)] if span else []
        self.set_marks("note", spans, theme.ACCENT)

    def _seconds(self, x: float) -> float:
        time_s = round(self.shown.time_s(min(max(x / self.width(), 0.0), 1.0)), 3)
        return min(time_s, self.shown.duration_s)

    def _far_end(self, x: float) -> float | None:
        """If `x` is on one end of the selection, its other end."""
        for near_s, far_s in (self._span, self._span[::-1]) if self._span else ():
            if abs(self.shown.across(near_s) * self.width() - x) <= GRIP_PIXELS:
                return far_s
        return None

    def _dragged(self, x: float) -> TimeSpan | None:
        if self._held is None or abs(x - self._held[1]) < LEAST_DRAG_PX:
            return None
        start_s, end_s = sorted((self._held[0], self._seconds(x)))
        return (start_s, end_s) if start_s < end_s else None
