"""The whole recording as a waveform, with a frame around the part that is in view."""

import math
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from dsp.audio.source import Audio, duration_s
from dsp.audio.spans import TimeSpan
from dsp.errors import StillroomError
from dsp.transforms.picture import envelope
from gui import theme
from gui.widgets.coverage import Coverage, Piece
from gui.widgets.navigation import wheeled
from gui.widgets.viewport import SHORTEST_VIEW_S, Viewport
from gui.workers import LatestJob, Pool

COLUMNS = 4096
GRIP_PIXELS = 5
REDRAW_MS = 100


class WaveformOverview(QWidget):
    """Drag the frame to scroll, its edges to zoom; click elsewhere to go there."""

    window_requested = Signal(float, float)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.levels = np.zeros((1, 2), np.float32)  # peak and RMS per column
        self._audio: Audio | None = None
        self._coverage = Coverage(range(1), 1, 1)
        self._job = LatestJob(self, Pool.PICTURE)
        self._image = QImage()
        self._view = Viewport.whole(1.0, 44100, log=True)
        self._playhead_s: float | None = None
        self._marks: dict[str, tuple[list[TimeSpan], str, bool]] = {}
        self._drag: tuple[str, float, Viewport] | None = None
        self._redraw = QTimer(self, singleShot=True, interval=REDRAW_MS)
        self._redraw.timeout.connect(self._drop_image)
        self.setFixedHeight(48)
        self.setMouseTracking(True)
        self.setAccessibleName("Waveform overview")
        self.setToolTip("The whole recording. Drag the frame to scroll, or its edges to zoom.")

    @property
    def complete(self) -> bool:
        return self._coverage.exact

    def set_audio(self, audio: Audio | None, changed: Sequence[TimeSpan] | None = None) -> None:
        """Show `audio`. With `changed`, it differs from the last audio in those spans alone."""
        if audio is self._audio and changed is None:
            return
        old, self._audio = self._audio, audio
        self._job.cancel()
        if audio and old and (audio.rate, audio.length) == (old.rate, old.length):
            self._coverage.outdate(changed, audio.rate)
        elif audio:
            hop = max(1, math.ceil(audio.length / COLUMNS))
            columns = range(max(1, math.ceil(audio.length / hop)))
            self._coverage = Coverage(columns, hop, audio.channels)
            self.levels = np.zeros((len(columns), 2), np.float32)
            self._view = Viewport.whole(duration_s(audio), audio.rate, log=True)
        self._drop_image()
        self._continue()

    def set_window(self, start_s: float, end_s: float) -> None:
        self._view = self._view.with_times(start_s, end_s)
        self.update()

    def set_playhead(self, time_s: float | None) -> None:
        old, self._playhead_s = self._playhead_s, time_s
        if old is None or time_s is None or round(self._x(old)) != round(self._x(time_s)):
            self.update()

    def set_marks(
        self, layer: str, spans: Iterable[TimeSpan], colour: str, quiet: bool = False
    ) -> None:
        """Replace the marks of one named layer. `quiet` ones are only ticks along the top."""
        self._marks[layer] = list(spans), colour, quiet
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.PANEL))
            if self._audio is None:
                return
            pixels, height = self.size() * self.devicePixelRatioF(), self.height()
            if self._image.size() != pixels:
                self._image = _draw_levels(self.levels, pixels)
            painter.drawImage(self.rect(), self._image)
            frame, shade = self._frame(), theme.translucent(theme.BACKGROUND, 0.55)
            painter.fillRect(QRectF(0, 0, frame.left(), height), shade)
            painter.fillRect(QRectF(frame.right(), 0, self.width(), height), shade)
            for spans, colour, quiet in self._marks.values():
                for start_s, end_s in spans:
                    left, width = self._x(start_s), max(2.0, self._x(end_s - start_s))
                    if quiet:
                        painter.fillRect(QRectF(left, 0, width, 6), QColor(colour))
                        continue
                    painter.fillRect(QRectF(left, 0, width, height), theme.translucent(colour, 0.2))
                    painter.fillRect(QRectF(left, height - 4, width, 4), QColor(colour))
            if self._playhead_s is not None:
                painter.fillRect(round(self._x(self._playhead_s)), 0, 1, height, QColor(theme.TEXT))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            whole = self._view.span_s >= self._view.duration_s
            painter.setPen(QColor(theme.LINE if whole else theme.MUTED))
            painter.drawRoundedRect(frame.adjusted(0.5, 0.5, -0.5, -0.5), 3, 3)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or self._audio is None:
            return
        x, view = event.position().x(), self._view
        if (grip := self._grip(x)) == "outside":
            time_s = x / self.width() * view.duration_s
            view = view.scrolled(view.across(time_s) - 0.5)
            self._request(view)
        self._drag = grip, x, view

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        if self._drag is None:
            on_edge = self._grip(x) in ("start", "end")
            shapes = Qt.CursorShape
            self.setCursor(shapes.SizeHorCursor if on_edge else shapes.OpenHandCursor)
            return
        grip, origin, view = self._drag
        moved_s = (x - origin) / self.width() * view.duration_s
        start_s, end_s = view.start_s + moved_s, view.end_s + moved_s
        if grip == "start":
            start_s, end_s = max(0, min(start_s, view.end_s - SHORTEST_VIEW_S)), view.end_s
        elif grip == "end":
            end_s = min(view.duration_s, max(end_s, view.start_s + SHORTEST_VIEW_S))
            start_s = view.start_s
        self._request(view.with_times(start_s, end_s))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._request(self._view.with_times(0, self._view.duration_s))

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._request(wheeled(self._view, event, self.size(), on_frequencies=False))

    def _request(self, view: Viewport) -> None:
        if self._audio:
            self.window_requested.emit(view.start_s, view.end_s)

    def _x(self, time_s: float) -> float:
        return time_s / self._view.duration_s * self.width()

    def _frame(self) -> QRectF:
        width = max(4, round(self._x(self._view.span_s)))
        left = min(round(self._x(self._view.start_s)), self.width() - width)
        return QRectF(left, 0, width, self.height())

    def _grip(self, x: float) -> str:
        frame = self._frame()
        if not frame.left() - GRIP_PIXELS <= x <= frame.right() + GRIP_PIXELS:
            return "outside"
        inset = GRIP_PIXELS if frame.width() > 4 * GRIP_PIXELS else 0
        if x < frame.left() + inset:
            return "start"
        return "end" if x > frame.right() - inset else "inside"

    def _drop_image(self) -> None:
        self._image = QImage()
        self.update()

    def _continue(self) -> None:
        if not self._redraw.isActive():
            self._redraw.start()
        audio, hop = self._audio, self._coverage.hop
        if audio and not self._coverage.exact:
            piece = self._coverage.next_piece()
            self._job.start(
                lambda _: envelope(audio, piece.columns, hop=hop, draft=piece.draft),
                on_done=partial(self._receive, piece),
                on_error=partial(self._skip, piece),
            )

    def _receive(self, piece: Piece, levels: np.ndarray) -> None:
        self.levels[self._coverage.place(piece.columns)] = levels
        self._coverage.finish(piece)
        self._continue()

    def _skip(self, piece: Piece, error: Exception) -> None:
        """A damaged stretch stays flat. The spectrogram says why."""
        self._receive(piece, np.zeros(2, np.float32))
        if not isinstance(error, StillroomError):
            raise error


def _draw_levels(levels: np.ndarray, size: QSize) -> QImage:
    """Peaks, with the RMS inside them, scaled to fill the height."""
    starts = np.arange(size.width()) * len(levels) // size.width()
    half = size.height() / 2
    heights = np.maximum.reduceat(levels, starts) * (0.9 * half / max(levels.max(), 1e-6))
    distance = np.abs(np.arange(size.height(), dtype=np.float32) + 0.5 - half)[:, None]
    peak, rms = (np.clip(heights[:, i] + 0.8 - distance, 0, 1) for i in (0, 1))
    opacity = (110 * peak + 120 * rms).astype(np.uint32)
    pixels = opacity << 24 | QColor(theme.MUTED).rgb() & 0xFFFFFF
    return QImage(pixels.data, size.width(), size.height(), QImage.Format.Format_ARGB32).copy()
