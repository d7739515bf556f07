"""A chart over a recording's time, which lines up and navigates as a spectrogram does."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap, QWheelEvent
from PySide6.QtWidgets import QWidget

from gui import theme
from gui.widgets.navigation import dragged, wheeled
from gui.widgets.viewport import Viewport

AXIS_WIDTH = 68  # as wide as a spectrogram's frequency axis
INSET = 7  # room for the top and bottom labels


class TimePlot(QWidget):
    """Subclasses give the vertical axis and the drawing, which is kept until `redraw`."""

    time_range_changed = Signal(float, float)
    seek_requested = Signal(float)
    pointed = Signal(str)  # the read-out under the pointer

    def __init__(self, name: str) -> None:
        super().__init__()
        self.view = Viewport.whole(1.0, 44100, log=True)
        self.low, self.high = 0.0, 1.0
        self._cursor_s: float | None = None
        self._playhead_s: float | None = None
        self._drawing: QPixmap | None = None
        self._drag: tuple[QPointF, Viewport] | None = None
        self.setAccessibleName(name)
        self.setMouseTracking(True)
        self.setMinimumHeight(60)

    def fit_axis(self) -> Sequence[tuple[float, str]]:
        """Set `low` and `high` for the view, and return the values to label."""
        raise NotImplementedError

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    def read_out(self, time_s: float) -> str:
        raise NotImplementedError

    def set_view(self, view: Viewport) -> None:
        self.view = view
        self.redraw()

    def set_marks(self, cursor_s: float | None, playhead_s: float | None) -> None:
        self._cursor_s, self._playhead_s = cursor_s, playhead_s
        self.update()

    def redraw(self) -> None:
        self._drawing = None
        self.update()

    def area(self) -> QRectF:
        return QRectF(AXIS_WIDTH, 0, max(self.width() - AXIS_WIDTH, 1), self.height())

    def point(self, time_s: float, value: float) -> QPointF:
        height = (value - self.low) / (self.high - self.low)
        x = AXIS_WIDTH + self.view.across(time_s) * self.area().width()
        return QPointF(x, INSET + (1 - height) * (self.height() - 2 * INSET))

    def strokes(self, times_s: np.ndarray, values: np.ndarray) -> list[list[QPointF]]:
        """The visible part of a curve, broken at NaN and averaged to about a point a pixel."""
        first, stop = np.searchsorted(times_s, [self.view.start_s, self.view.end_s])
        shown = slice(max(first - 1, 0), stop + 1)
        curve = np.stack([times_s[shown], values[shown]], axis=1)
        if (step := int(len(curve) / self.area().width())) > 1:
            curve = curve[: len(curve) // step * step].reshape(-1, step, 2).mean(axis=1)
        edges = np.flatnonzero(np.diff(np.isfinite(curve[:, 1]), prepend=False, append=False))
        return [[self.point(*xy) for xy in curve[i:j].tolist()] for i, j in edges.reshape(-1, 2)]

    def draw_line(self, painter: QPainter, points: list[QPointF], colour: str) -> None:
        # Qt draws separate segments far faster than one long, wide, jagged line.
        painter.setPen(QPen(QColor(colour), 1.5, c=Qt.PenCapStyle.RoundCap))
        for start, end in pairwise(points):
            painter.drawLine(start, end)

    def paintEvent(self, event: QPaintEvent) -> None:
        pixels = self.size() * self.devicePixelRatioF()
        if self._drawing is None or self._drawing.size() != pixels:
            self._drawing = self._compose(pixels)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._drawing)
            for time_s, colour in ((self._cursor_s, theme.MUTED), (self._playhead_s, theme.TEXT)):
                if time_s is not None and 0 <= self.view.across(time_s) <= 1:
                    x = round(self.point(time_s, 0).x())
                    painter.fillRect(x, 0, 1, self.height(), QColor(colour))

    def wheelEvent(self, event: QWheelEvent) -> None:
        inside = QWheelEvent(
            event.position() - QPointF(AXIS_WIDTH, 0), event.globalPosition(), event.pixelDelta(),
            event.angleDelta(), event.buttons(), event.modifiers(), event.phase(), event.inverted(),
        )  # fmt: skip
        self._ask(wheeled(self.view, inside, self.area().size().toSize(), on_frequencies=False))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        middle = event.button() == Qt.MouseButton.MiddleButton
        self._drag = (event.position(), self.view) if middle else None
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        across = (event.position().x() - AXIS_WIDTH) / self.area().width()
        if self._drag and event.buttons() & Qt.MouseButton.MiddleButton:
            origin, view = self._drag
            self._ask(dragged(view, event.position() - origin, self.area().size().toSize()))
        elif 0 <= across <= 1:
            self.pointed.emit(self.read_out(self.view.time_s(across)))
            if event.buttons() & Qt.MouseButton.LeftButton:
                self.seek_requested.emit(self.view.time_s(across))

    def leaveEvent(self, event: QEvent) -> None:
        self.pointed.emit("")

    def _ask(self, view: Viewport) -> None:
        self.time_range_changed.emit(view.start_s, view.end_s)

    def _compose(self, pixels: QSize) -> QPixmap:
        drawing = QPixmap(pixels)
        drawing.setDevicePixelRatio(self.devicePixelRatioF())
        drawing.fill(QColor(theme.BACKGROUND))
        with QPainter(drawing) as painter:
            painter.setFont(theme.small_font(self.font()))
            painter.setPen(QColor(theme.MUTED))
            for value, text in self.fit_axis():
                y = round(self.point(0, value).y())
                painter.fillRect(AXIS_WIDTH - 3, y, self.width(), 1, QColor(theme.RAISED))
                flags = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                painter.drawText(QRectF(0, y - 7, AXIS_WIDTH - 6, 14), flags, text)
            painter.setClipRect(self.area())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.draw(painter)
        return drawing
