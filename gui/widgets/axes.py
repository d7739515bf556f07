"""The time ruler and the frequency axis of a picture."""

import math

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QWidget

from dsp.transforms.picture import FrequencyScale
from dsp.transforms.pitch import midi_to_hz, note_name
from gui import theme
from gui.widgets.viewport import Viewport

# Seconds between labels, and the parts into which small ticks divide them.
TIME_STEPS = (
    *((n * 10.0**power, 4 if n == 2 else 5) for power in range(-3, 1) for n in (1, 2, 5)),
    *((unit * count, parts) for unit in (1, 60) for count, parts in ((10, 5), (15, 3), (30, 3))),
    *((60, 4), (120, 4), (300, 5), (3600, 4), (7200, 4), (21600, 6), (86400, 4)),
)  # fmt: skip
TIME_LABEL_GAP = 80
FREQUENCY_LABEL_GAP = 22
PIANO_KEYS = range(21, 121)  # A0 to C9
BLACK_KEYS = (1, 3, 6, 8, 10)


def clock(time_s: float, decimals: int = 1) -> str:
    """A time such as 1:05.3 or 2:01:05.3."""
    seconds, fraction = divmod(round(max(time_s, 0) * 10**decimals), 10**decimals)
    minutes, seconds = divmod(seconds, 60)
    hours, minutes = divmod(minutes, 60)
    text = f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"
    return f"{text}.{fraction:0{decimals}}" if decimals else text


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


class _Axis(QWidget):
    def __init__(self, name: str, tip: str) -> None:
        super().__init__()
        self.view: Viewport | None = None
        self.setAccessibleName(name)
        self.setToolTip(tip)

    def set_view(self, view: Viewport | None) -> None:
        self.view = view
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.BACKGROUND))
            painter.setFont(theme.small_font(self.font()))
            if self.view:
                self._paint(painter, self.view)

    def _paint(self, painter: QPainter, view: Viewport) -> None:
        raise NotImplementedError


class TimeRuler(_Axis):
    """Times along the top. A click or a drag asks for the playhead."""

    seek_requested = Signal(float)

    def __init__(self) -> None:
        super().__init__("Time ruler", "Click to move the playhead")
        self.playhead_s: float | None = None
        self.setFixedHeight(22)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.view and event.buttons() & Qt.MouseButton.LeftButton:
            across = min(max(event.position().x() / self.width(), 0), 1)
            self.seek_requested.emit(self.view.time_s(across))

    def _paint(self, painter: QPainter, view: Viewport) -> None:
        width, bottom = self.width(), self.height()
        least_s = view.span_s * TIME_LABEL_GAP / width
        step_s, parts = min((s for s in TIME_STEPS if s[0] >= least_s), default=max(TIME_STEPS))
        decimals, tick_s = max(0, -math.floor(math.log10(step_s))), step_s / parts
        for tick in range(math.ceil(view.start_s / tick_s), int(view.end_s / tick_s) + 1):
            x = round(view.across(tick * tick_s) * width)
            tall = 3 if tick % parts else 14
            painter.fillRect(x, bottom - tall, 1, tall, QColor(theme.DISABLED))
            if tick % parts == 0:
                label = clock(tick * tick_s, decimals)
                if x + 5 + painter.fontMetrics().horizontalAdvance(label) <= width:
                    painter.setPen(QColor(theme.MUTED))
                    painter.drawText(x + 5, bottom - 7, label)
        if self.playhead_s is not None and view.start_s <= self.playhead_s <= view.end_s:
            x = round(view.across(self.playhead_s) * width)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.TEXT))
            corners = ((-5, -7), (5, -7), (0, 0))
            painter.drawPolygon(QPolygonF([QPointF(x + 0.5 + a, bottom + b) for a, b in corners]))


class FrequencyAxis(_Axis):
    """Hertz and note names down the side, beside a keyboard where its keys can be told apart."""

    def __init__(self) -> None:
        super().__init__(
            "Frequency axis",
            "Scroll to zoom in on frequencies, drag to move, double-click to show them all",
        )
        self.setFixedWidth(68)
        self.setCursor(Qt.CursorShape.SizeVerCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def set_view(self, view: Viewport | None) -> None:
        """A move in time changes nothing here, and the keyboard is slow to draw."""
        before, self.view = self.view, view
        if not (before and view and before.scale == view.scale):
            self.update()

    def _paint(self, painter: QPainter, view: Viewport) -> None:
        painter.setPen(QColor(theme.MUTED))
        for hz in frequency_ticks(view.scale, self.height()):
            label = f"{hz / 1000:g}k" if hz >= 1000 else f"{hz:g}"
            self._label(painter, 32, self._y(view, hz), label)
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
            gap = 12 if tall >= 2 else 22  # a low lane names fewer octaves
            if named and labelled_y - y >= gap and 0 <= y <= self.height() - 5:
                painter.setPen(theme.translucent(theme.TEXT, 0.85 if key % 12 == 0 else 0.6))
                self._label(painter, left - 4, y, note_name(key))
                labelled_y = y

    def _y(self, view: Viewport, hz: float) -> float:
        return (1 - view.scale.height(hz)) * self.height()

    def _label(self, painter: QPainter, right: float, y: float, text: str) -> None:
        box = QRectF(0, min(max(y - 6, 0), self.height() - 12), right, 12)
        painter.drawText(box, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, text)
