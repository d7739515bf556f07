"""A waveform with its level axis, which zooms down to single samples."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF, QWheelEvent
from PySide6.QtWidgets import QWidget

from dsp.transforms.waveform import close_up, usual_peak
from gui import theme
from gui.widgets.axes import AXIS_WIDTH
from gui.widgets.layouts import row
from gui.widgets.tile_source import WaveSource
from gui.widgets.time_widget import wheel_notches
from gui.widgets.waveform import Waveform
from gui.workers import LatestJob, Pool

# The room that each sample needs to be joined by a line, and to be drawn as a dot.
LINE_PX, DOT_PX = 1.5, 7
GAIN_STEPS = range(-2, 13)  # The steps of the vertical zoom. Each doubles the height.
INKS = (WaveSource.ink, theme.ACCENT)  # The colours of the odd and the even channels in a close-up.


class WaveformView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.canvas = Waveform("Waveform")
        self.canvas.setMinimumHeight(16)
        self.canvas.setCursor(Qt.CursorShape.IBeamCursor)
        self.axis = _LevelAxis(self)
        self.peak = 0.0  # The level at the edge before any zoom. It is 0 until measured.
        # In a close-up, this holds the first sample's number and the samples.
        self.samples: tuple[int, np.ndarray] | None = None
        self._measuring, self._reading = (LatestJob(self, Pool.PICTURE) for _ in range(2))
        row(self.axis, self.canvas, wide=self.canvas, spacing=0, on=self)
        self.canvas.overlays.append(self._paint_samples)
        self.canvas.view_changed.connect(self._read)
        self.canvas.audio_changed.connect(self._measure)

    @property
    def edge(self) -> float:
        """The level at the top of the picture."""
        return self.peak / 2.0**self.canvas.resolution

    def set_gain_step(self, step: int) -> None:
        self.canvas.resolution = min(max(step, GAIN_STEPS[0]), GAIN_STEPS[-1])
        self.canvas.show_view()
        self.axis.update()

    def _sample_px(self) -> float:
        return self.canvas.width() / (self.canvas.view.span_s * self.canvas.view.rate)

    def _measure(self) -> None:
        self._measuring.cancel()
        self.samples = None
        if audio := self.canvas.picture.audio:
            # The tiles report a recording that cannot be read.
            self._measuring.start(lambda _: usual_peak(audio), on_done=self._scale, on_error=bool)
        self._read()

    def _scale(self, peak: float) -> None:
        self.peak = peak
        self.update()

    def _read(self) -> None:
        self._reading.cancel()
        audio, view = self.canvas.picture.audio, self.canvas.view
        if audio and self._sample_px() >= LINE_PX:
            first, stop = int(view.time_s(-0.5) * view.rate), int(view.time_s(1.5) * view.rate)
            self._reading.start(
                lambda _: close_up(audio, first, stop),
                on_done=partial(self._receive, first),
                on_error=bool,
                priority=3,
            )

    def _receive(self, first: int, samples: np.ndarray) -> None:
        self.samples = first, samples
        self.canvas.update()

    def _paint_samples(self, painter: QPainter) -> None:
        if not (self.samples and self.peak and (step_px := self._sample_px()) >= LINE_PX):
            return
        (first, samples), view = self.samples, self.canvas.view
        skipped = int(view.start_s * view.rate) - first
        count = math.ceil(view.span_s * view.rate) + 2
        if not 0 <= skipped <= len(samples) - count:
            return  # The tiles stand in until these samples are read.
        middle, left = self.canvas.height() / 2, self.canvas.x_of((first + skipped) / view.rate)
        painter.fillRect(self.canvas.rect(), QColor(theme.PANEL))
        painter.fillRect(QRectF(0, round(middle), self.canvas.width(), 1), QColor(theme.LINE))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        xs = (left + step_px * np.arange(count)).tolist()
        heights = np.clip(samples[skipped : skipped + count].T / self.edge, -9, 9)
        for channel, ys in enumerate((middle * (1 - heights)).tolist()):
            points, ink = QPolygonF(list(map(QPointF, xs, ys))), QColor(INKS[channel % 2])
            painter.setPen(QPen(ink, 0))
            painter.drawPolyline(points)
            if step_px >= DOT_PX:
                painter.setPen(QPen(ink, 4, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
                painter.drawPoints(points)


class _LevelAxis(QWidget):
    # It carries the step of gain that is asked for, or None to fit the view.
    zoomed = Signal(object)

    def __init__(self, view: WaveformView) -> None:
        super().__init__()
        self._view, self._notches = view, 0.0
        self.setAccessibleName("Level axis")
        self.setToolTip(
            "Decibels below full scale. Scroll to set the scale, double-click to fit it."
        )
        self.setFixedWidth(AXIS_WIDTH)
        self.setCursor(Qt.CursorShape.SizeVerCursor)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._notches += wheel_notches(event)[0]
        if whole := int(self._notches):
            self._notches -= whole
            self.zoomed.emit(self._view.canvas.resolution + whole)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.zoomed.emit(None)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not (edge := self._view.edge):
            return
        middle, right = self.height() / 2, Qt.AlignmentFlag.AlignRight
        top_db, last_y = math.floor(20 * math.log10(edge)), -math.inf
        with QPainter(self) as painter:
            painter.setFont(theme.small_font(self.font()))
            painter.setPen(QColor(theme.MUTED))
            for level_db in range(top_db // 3 * 3, top_db - 18, -3):
                y = middle * (1 - 10 ** (level_db / 20) / edge)
                if y - last_y >= 16 and y <= middle - 5:
                    text, last_y = f"{level_db:+} dB".replace("+0", "0").replace("-", "−"), y
                    for at in (y, self.height() - y):
                        painter.fillRect(QRectF(AXIS_WIDTH - 6, round(at), 4, 1), theme.DISABLED)
                    painter.drawText(QRectF(0, max(y - 6, 0), AXIS_WIDTH - 10, 12), right, text)
