"""What is drawn on and between the lanes."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from dsp.compare.beats.grid import Beats
from dsp.compare.comping.comp import Comp
from gui import theme
from gui.viewport import Viewport
from gui.views.compare.colours import take_colour
from gui.views.compare.pictures import CHROMAGRAM, HARMONICS, SPECTROGRAM
from gui.views.compare.take_lane import TakeLane
from gui.widgets.axes import AXIS_WIDTH, frequency_ticks, hertz, time_ticks

TIME_GAP_PX = 90
PIN_RADIUS = 5
NOTES = {0: "C", 2: "D", 4: "E", 5: "F", 7: "G", 9: "A", 11: "B"}


def bar_lines(beats: Beats, view: Viewport, width: float, gap_px: float) -> list[int]:
    """The beats in view that start bars: every bar, or every second, fourth… to keep `gap_px`."""
    return beats.bar_lines((view.start_s, view.end_s), gap_px * view.span_s / width)


def draw_bar_lines(painter: QPainter, lane: TakeLane, times_s: np.ndarray) -> None:
    """`times_s` are the reference's."""
    if lane.take.alignment:
        xs = lane.x_of_reference(times_s[lane.take.alignment.is_matched_a(times_s)])
        for x in xs.round().tolist():
            line = QRectF(x, lane.rect.top(), 1, lane.rect.height())
            painter.fillRect(line, theme.translucent(theme.TEXT, 0.45))


def draw_tag(painter: QPainter, text: str, at: QPointF, ink: str, fill: str = "") -> float:
    """Text on a small plate with its top left corner `at`. Returns the plate's right edge."""
    plate = QRectF(at.x(), at.y(), painter.fontMetrics().horizontalAdvance(text) + 12, 18)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(fill) if fill else theme.translucent(theme.BACKGROUND, 0.8))
    painter.drawRoundedRect(plate, 4, 4)
    painter.setPen(QColor(ink))
    painter.drawText(plate, Qt.AlignmentFlag.AlignCenter, text)
    return plate.right()


def draw_axis(painter: QPainter, lane: TakeLane, kind: str, heard: bool) -> None:
    """Left of the lane: the key that plays it, and its frequencies or notes."""
    rect, scale = lane.rect, lane.view.scale
    key, colour = QRectF(2, rect.top(), 24, 24), take_colour(lane.take.number)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour if heard else theme.RAISED))
    painter.drawRoundedRect(key, 5, 5)
    painter.setPen(QColor(theme.BACKGROUND if heard else colour))
    painter.drawText(key, Qt.AlignmentFlag.AlignCenter, str(lane.take.number))
    labels = {}
    if kind in (SPECTROGRAM, HARMONICS):
        ticks = frequency_ticks(scale, rect.height())
        labels = {scale.height(hz): hertz(hz) for hz in ticks}
    elif kind == CHROMAGRAM:
        shown = NOTES if rect.height() >= 110 else (0, 4, 7, 11)
        labels = {(note + 0.5) / 12: NOTES[note] for note in shown}
    painter.save()
    painter.setFont(theme.small_font(painter.font()))
    painter.setPen(QColor(theme.MUTED))
    for height, text in labels.items():
        top = max(rect.top(), rect.bottom() - height * rect.height() - 6)
        box = QRectF(0, top, AXIS_WIDTH - 6, 12)
        painter.drawText(box, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, text)
    painter.restore()


def draw_own_times(painter: QPainter, lane: TakeLane, foot: float) -> None:
    """The take's own clock, in a row that stands on `foot`."""
    view, rect = lane.view, lane.rect
    labels = dict(time_ticks(view.start_s, view.end_s, rect.width(), TIME_GAP_PX))
    times_s = np.array(list(labels))
    if lane.warped and lane.take.alignment:
        for start_s, end_s in lane.take.alignment.unmatched_b:
            times_s = times_s[(times_s < start_s) | (times_s > end_s)]
    painter.save()
    painter.setFont(theme.small_font(painter.font()))
    free_x = -math.inf
    for time_s, x in zip(times_s.tolist(), lane.x_of(times_s).tolist(), strict=True):
        text = labels[time_s]
        box = QRectF(x, foot - 12, painter.fontMetrics().horizontalAdvance(text) + 8, 13)
        if x >= free_x and box.right() <= rect.right():
            painter.fillRect(box, theme.translucent(theme.BACKGROUND, 0.7))
            painter.fillRect(QRectF(round(x), box.top(), 1, 13), QColor(theme.MUTED))
            painter.setPen(QColor(theme.MUTED))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
            free_x = box.right() + 8
    painter.restore()


def draw_unmatched(painter: QPainter, lane: TakeLane, left: float, right: float, text: str) -> None:
    rect = QRectF(lane.rect)
    area = QRectF(left, rect.top(), max(right - left, 3), rect.height()).intersected(rect)
    if area.isEmpty():
        return
    painter.fillRect(area, theme.translucent(theme.BACKGROUND, 0.5))
    hatching = QBrush(theme.translucent(theme.DANGER, 0.45), Qt.BrushStyle.BDiagPattern)
    painter.fillRect(area, hatching)
    painter.fillRect(QRectF(area.left(), area.top(), area.width(), 3), QColor(theme.DANGER))
    width = painter.fontMetrics().horizontalAdvance(text) + 12
    if area.width() > width:
        draw_tag(painter, text, area.center() - QPointF(width / 2, 9), theme.DANGER)


def draw_take_ends(painter: QPainter, lane: TakeLane, span_s: tuple[float, float]) -> None:
    """The rest of the long recording is dimmed, and the take's ends are handles."""
    rect, colour = QRectF(lane.rect), QColor(take_colour(lane.take.number))
    left, right = lane.x_of(span_s).clip(rect.left() - 9, rect.right() + 9).tolist()
    shade = theme.translucent(theme.BACKGROUND, 0.7)
    painter.fillRect(QRectF(rect.topLeft(), QPointF(left, rect.bottom())), shade)
    painter.fillRect(QRectF(QPointF(right, rect.top()), rect.bottomRight()), shade)
    for x in (left, right):
        painter.fillRect(QRectF(x - 1, rect.top(), 2, rect.height()), colour)
        painter.fillRect(QRectF(x - 3, rect.center().y() - 9, 6, 18), colour)


def draw_repairs(painter: QPainter, lane: TakeLane) -> None:
    """A bar under each region that is switched on."""
    for region in lane.take.track.regions.values():
        if region.enabled:
            left, right = lane.x_of(region.bounds[:2]).tolist()
            bar = QRectF(left, lane.rect.bottom() - 3, max(right - left, 3), 4)
            painter.fillRect(bar, QColor(theme.ACCENT))


def draw_comp(painter: QPainter, lane: TakeLane, comp: Comp) -> None:
    """A frame around each passage that this take gives to the comp."""
    painter.setPen(QPen(QColor(take_colour(lane.take.number)), 2))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for each in comp.parts:
        if each.take.number == lane.take.number:
            left, right = lane.x_of(each.own_s).clip(0, lane.rect.right() + 9).tolist()
            painter.drawRect(
                QRectF(left, lane.rect.top() + 1, right - left, lane.rect.height() - 2)
            )


def draw_joins(painter: QPainter, upper: TakeLane, lower: TakeLane, times_s: np.ndarray) -> None:
    """Lines between those of the reference's `times_s` that both lanes play."""
    if not (upper.take.alignment and lower.take.alignment):
        return
    times_s = times_s[
        upper.take.alignment.is_matched_a(times_s) & lower.take.alignment.is_matched_a(times_s)
    ]
    ends = zip(*(lane.x_of_reference(times_s).tolist() for lane in (upper, lower)), strict=True)
    painter.setPen(QPen(theme.translucent(theme.ACCENT, 0.55), 1))
    painter.drawLines([QLineF(a, upper.rect.bottom() + 1, b, lower.rect.top()) for a, b in ends])


def draw_thread(
    painter: QPainter, lanes: list[TakeLane], xs: list[float | None], pen: QPen
) -> None:
    """One moment down through the lanes. It skips those where it is None."""
    painter.setPen(pen)
    last: QPointF | None = None
    for lane, x in zip(lanes, xs, strict=True):
        if x is None:
            last = None
            continue
        if last is not None:
            painter.drawLine(last, QPointF(x, lane.rect.top()))
        last = QPointF(x, lane.rect.bottom() + 1)
        painter.drawLine(QPointF(x, lane.rect.top()), last)


def draw_pin_head(painter: QPainter, at: QPointF) -> None:
    painter.setPen(QPen(QColor(theme.BACKGROUND), 1.5))
    painter.setBrush(QColor(theme.WARNING))
    painter.drawEllipse(at, PIN_RADIUS, PIN_RADIUS)
