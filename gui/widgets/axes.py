"""The time ruler and the frequency axis of a picture."""

import math
from itertools import pairwise

from PySide6.QtCore import QEvent, QPoint, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QPolygonF,
    QRegion,
    QWheelEvent,
)
from PySide6.QtWidgets import QScrollArea, QVBoxLayout, QWidget

from dsp.audio.spans import clock
from dsp.transforms.picture import FrequencyScale
from dsp.transforms.pitch import midi_to_hz, note_name
from gui import theme
from gui.viewport import Viewport
from gui.widgets.layouts import column, row
from gui.widgets.time_widget import TimeWidget, paint_selection, pinch, wheel_frequencies

# Each step is the seconds between labels, and the number of parts into which small ticks divide it.
TIME_STEPS = (
    *((n * 10.0**power, 4 if n == 2 else 5) for power in range(-5, 1) for n in (1, 2, 5)),
    *((unit * count, parts) for unit in (1, 60) for count, parts in ((10, 5), (15, 3), (30, 3))),
    *((60, 4), (120, 4), (300, 5), (3600, 4), (7200, 4), (21600, 6), (86400, 4)),
)  # fmt: skip
AXIS_WIDTH = 68  # The width of the frequency axis, in pixels.
TIME_LABEL_GAP = 80  # The least distance between two labels on the time ruler, in pixels.
FREQUENCY_LABEL_GAP = 22  # The same on the frequency axis.
PIANO_KEYS = range(21, 121)  # The MIDI notes from A0 to C9.
BLACK_KEYS = (1, 3, 6, 8, 10)  # Their places in an octave, in semitones above C.

Ticks = list[tuple[float, str]]


def hertz(hz: float) -> str:
    return f"{hz / 1000:g}k" if hz >= 1000 else f"{hz:g}"


def time_ticks(start_s: float, end_s: float, pixels: float, gap_px: float = 22) -> Ticks:
    """Round times at least `gap_px` apart, which stay put as the view scrolls."""
    least_s = (end_s - start_s) * gap_px / pixels
    step_s = min((s for s, _ in TIME_STEPS if s >= least_s), default=least_s)
    decimals = max(0, -math.floor(math.log10(step_s) + 1e-6))
    counts = range(max(0, math.ceil(start_s / step_s)), int(end_s / step_s) + 1)
    return [(count * step_s, clock(count * step_s, decimals)) for count in counts]


def decibel_ticks(low_db: float, high_db: float, pixels: float) -> Ticks:
    least_db = (high_db - low_db) * 18 / pixels
    step = next((s for s in (1, 2, 5, 10, 20) if s >= least_db), 20 * math.ceil(least_db / 20))
    levels = range(step * math.ceil(low_db / step), math.floor(high_db) + 1, step)
    return [(level, f"{level} dB".replace("-", "−")) for level in levels]


def frequency_ticks(scale: FrequencyScale, pixels: float) -> list[float]:
    """Round frequencies whose labels do not collide, the roundest chosen first."""
    if scale.log and scale.high_hz > 4 * scale.low_hz:
        candidates = [digit * 10.0**power for digit in (1, 5, 2, 3, 7) for power in range(1, 6)]
    else:
        least = (scale.high_hz - scale.low_hz) * 2 * FREQUENCY_LABEL_GAP / max(pixels, 1)
        decade = 10.0 ** math.floor(math.log10(least))
        step = next(digit * decade for digit in (1, 2, 5, 10) if digit * decade >= least)
        candidates = [
            step * i for i in range(int(scale.low_hz / step), int(scale.high_hz / step) + 1)
        ]
    ticks: dict[float, float] = {}
    for hz in candidates:
        y = scale.height(hz) * pixels
        if 0 <= y <= pixels and all(abs(y - at) >= FREQUENCY_LABEL_GAP for at in ticks.values()):
            ticks[hz] = y
    return sorted(ticks)


class TimeRuler(TimeWidget):
    """Times along the top, with the selection, the loop and the playhead."""

    def __init__(self) -> None:
        super().__init__("Time ruler")
        self.setToolTip("Click to move the playhead. Drag to select a passage, which L loops.")
        self.setFixedHeight(22)
        self.setCursor(Qt.CursorShape.IBeamCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.BACKGROUND))
            painter.setFont(theme.small_font(self.font()))
            self._paint_times(painter, self.view, self._paint_flags(painter))
            self.paint_marks(painter)

    def paint_marks(self, painter: QPainter) -> None:
        timeline, bottom = self.timeline, self.height()
        if span := timeline.dragged or timeline.selection:
            paint_selection(painter, self.box_of(span))
        if timeline.loop:
            box = self.box_of(timeline.loop)
            painter.fillRect(QRectF(box.left(), 0, box.width(), 3), QColor(theme.ACCENT))
        if self.view.holds(timeline.playhead_s):
            x = round(self.x_of(timeline.playhead_s))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.TEXT))
            corners = ((-5, -7), (5, -7), (0, 0))
            painter.drawPolygon(QPolygonF([QPointF(x + 0.5 + a, bottom + b) for a, b in corners]))

    def _paint_flags(self, painter: QPainter) -> QRegion:
        """Each marker's name, as far as there is room before the next. Returns what they cover."""
        metrics, flags, covered = painter.fontMetrics(), self.markers_in_view(), QRegion()
        view, bar = self.view, theme.translucent(theme.MARKER, 0.45)
        for marker in self.timeline.markers:
            if marker.length_s and marker.start_s < view.end_s and marker.end_s > view.start_s:
                box = self.box_of((marker.start_s, marker.end_s))
                painter.fillRect(QRectF(box.left(), self.height() - 4, box.width(), 4), bar)
        painter.setPen(QColor(theme.BACKGROUND))
        for (x, name), (next_x, _) in pairwise([*flags, (self.width(), "")]):
            text = metrics.elidedText(name, Qt.TextElideMode.ElideRight, min(next_x - x - 9, 140))
            flag = QRectF(x, 4, metrics.horizontalAdvance(text) + 6, 13)
            painter.fillRect(flag, QColor(theme.MARKER))
            painter.fillRect(x, 4, 1, self.height(), QColor(theme.MARKER))
            painter.drawText(flag, Qt.AlignmentFlag.AlignCenter, text)
            covered += flag.toRect()
        return covered

    def _paint_times(self, painter: QPainter, view: Viewport, flags: QRegion) -> None:
        width, bottom, ink = self.width(), self.height(), QColor(theme.DISABLED)
        painter.setPen(QColor(theme.MUTED))
        for time_s, label in self.ticks(view):
            x = round(view.across(time_s) * width)
            tall = 14 if label and not flags.contains(QPoint(x, 10)) else 3
            painter.fillRect(x, bottom - tall, 1, tall, ink)
            if label:
                place = QRect(x + 5, 0, painter.fontMetrics().horizontalAdvance(label), bottom)
                if place.right() < width and not flags.intersects(place):
                    painter.drawText(x + 5, bottom - 7, label)

    def ticks(self, view: Viewport) -> Ticks:
        """Each tick's time and label. A video's are in timecode, while whole frames are in view."""
        least_s, timecode = view.span_s * TIME_LABEL_GAP / self.width(), self.timeline.timecode
        if timecode and view.span_s * timecode.frame_rate > 2:
            return timecode.ticks(view.start_s, view.end_s, 1.1 * least_s)
        least_s *= 1.25 if view.span_s < 0.01 else 1  # A close-up needs room for more decimals.
        step_s, parts = min((s for s in TIME_STEPS if s[0] >= least_s), default=max(TIME_STEPS))
        decimals, tick_s = max(0, -math.floor(math.log10(step_s) + 1e-6)), step_s / parts
        counts = range(math.ceil(view.start_s / tick_s), int(view.end_s / tick_s) + 1)
        return [(n * tick_s, "" if n % parts else clock(n * tick_s, decimals)) for n in counts]


class FrequencyAxis(QWidget):
    """Hertz and note names down the side, beside a keyboard where its keys can be told apart."""

    def __init__(self, picture: TimeWidget) -> None:
        super().__init__()
        self._picture = picture
        self._scale: FrequencyScale | None = None
        self._drag: tuple[float, Viewport] | None = None
        self.setAccessibleName("Frequency axis")
        self.setToolTip(
            "Scroll to zoom in on frequencies, drag to move, double-click to show them all"
        )
        self.setFixedWidth(AXIS_WIDTH)
        self.setCursor(Qt.CursorShape.SizeVerCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def follow(self) -> None:
        """A move in time changes nothing here, and the keyboard is slow to draw."""
        if self._scale != self._picture.view.scale:
            self._scale = self._picture.view.scale
            self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._picture.timeline.show(wheel_frequencies(self._picture.view, event, self.height()))

    def event(self, event: QEvent) -> bool:
        if (factor := pinch(event)) and isinstance(event, QNativeGestureEvent):
            height = 1 - event.position().y() / self.height()
            self._picture.timeline.show(self._picture.view.frequency_zoomed(factor, height))
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._drag = event.position().y(), self._picture.view

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            scale = (
                self._drag[1].raised((event.position().y() - self._drag[0]) / self.height()).scale
            )
            self._picture.timeline.show(
                self._picture.view.with_frequencies(scale.low_hz, scale.high_hz)
            )

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        view, self._drag = self._picture.view, None
        self._picture.timeline.show(view.with_all_frequencies(view.scale.log))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.BACKGROUND))
            painter.setFont(theme.small_font(self.font()))
            self._paint(painter, self._picture.view)

    def _paint(self, painter: QPainter, view: Viewport) -> None:
        painter.setPen(QColor(theme.MUTED))
        for hz in frequency_ticks(view.scale, self.height()):
            self._label(painter, 32, self._y(view, hz), hertz(hz))
        self._paint_keys(painter, view)

    def _paint_keys(self, painter: QPainter, view: Viewport) -> None:
        left, labelled_y = self.width() - 8, math.inf
        for key in PIANO_KEYS:
            top, y, bottom = (self._y(view, midi_to_hz(key + half)) for half in (0.5, 0, -0.5))
            if not (bottom > 0 and top < self.height()):
                continue
            black, tall = key % 12 in BLACK_KEYS, bottom - top
            if tall >= 2:
                colour = theme.RAISED if black else theme.MUTED if key % 12 == 0 else theme.DISABLED
                seam = 1 if key % 12 in (4, 11) else 0
                painter.fillRect(QRectF(left, top + seam, 6, tall - seam), QColor(colour))
            named = key % 12 == 0 or (tall >= 13 and not black)
            gap = 12 if tall >= 2 else 22  # A low lane names fewer octaves.
            if named and labelled_y - y >= gap and 0 <= y <= self.height() - 5:
                painter.setPen(theme.translucent(theme.TEXT, 0.85 if key % 12 == 0 else 0.6))
                self._label(painter, left - 4, y, note_name(key))
                labelled_y = y

    def _y(self, view: Viewport, hz: float) -> float:
        return (1 - view.scale.height(hz)) * self.height()

    def _label(self, painter: QPainter, right: float, y: float, text: str) -> None:
        box = QRectF(0, min(max(y - 6, 0), self.height() - 12), right, 12)
        painter.drawText(box, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, text)


def under_ruler(ruler: TimeRuler, pictures: QWidget, margin_px: int = AXIS_WIDTH) -> QVBoxLayout:
    """`pictures` with `ruler` along their top. If they scroll, it makes way for the bar."""
    heading = row(margin_px, ruler, wide=ruler, spacing=0)
    if isinstance(pictures, QScrollArea):
        bar = pictures.verticalScrollBar()
        bar.rangeChanged.connect(
            lambda _, most: heading.setContentsMargins(0, 0, bar.sizeHint().width() * (most > 0), 0)
        )
    return column(heading, pictures, tall=pictures, spacing=0)
