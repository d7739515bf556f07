"""The takes stacked under the reference, on one linked time line."""

from itertools import pairwise

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QResizeEvent

from dsp.compare.alignment.path import DRIFTING_SEMITONES
from dsp.compare.comping.comp import Comp
from dsp.project.compare import Pin
from dsp.transforms.picture import FrequencyScale
from gui import theme
from gui.models.compare.aligned_takes import AlignedTakes, Take
from gui.models.compare.bars import Bars
from gui.models.onsets import OnsetsModel
from gui.timeline import Cursor
from gui.views.compare import drawing
from gui.views.compare.pictures import SPECTROGRAM
from gui.views.compare.take_lane import TakeLane
from gui.views.shell.onsets import STRIP_PX, paint_onsets
from gui.widgets.axes import AXIS_WIDTH, time_ticks
from gui.widgets.time_widget import TimeWidget, paint_selection

# The gap between lanes, and the least distances between the lines that join them and between bar
# lines.
GAP_PX, JOIN_GAP_PX, BAR_GAP_PX = 22, 16, 30
LEAST_LANE_PX = 64
LEAST_SHARE = 0.5  # The least share of the width that the reference gets beside a much longer take.
TAPE_SHARE = 0.002  # A copy whose speed is further off than this is no mere second recorder.
LOWEST_HZ, HIGHEST_HZ = 50.0, 16000.0

Moment = tuple[Take, float]  # A take, and seconds in its own time.


class Stack(TimeWidget):
    """Draws `AlignedTakes`. `gestures.py` has the left and right buttons."""

    placed = Signal()  # The lanes have been placed.

    def __init__(self, aligned: AlignedTakes, onsets: OnsetsModel, bars: Bars) -> None:
        super().__init__("Takes")
        self.aligned, self._onsets, self._bars = aligned, onsets, bars
        self.lanes: list[TakeLane] = []
        self.kind, self.warped = SPECTROGRAM, False
        self.playhead_s = 0.0  # This is in the time of the take that is heard.
        self.pointer: Moment | None = None
        self.pinning: QLineF | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        aligned.focus_changed.connect(self.update)
        onsets.changed.connect(self.update)
        bars.changed.connect(self.update)

    def show_takes(self) -> None:
        takes = self.aligned.takes
        old = {(lane.take.track, lane.take.name): lane for lane in self.lanes}
        self.lanes, self.pointer = [], None
        for take in takes:
            if (lane := old.pop((take.track, take.name), None)) is None:
                lane = TakeLane(take, self.kind, self)
                lane.changed.connect(self.update)
            lane.set_take(take)
            lane.is_reference = take is takes[0]
            self.lanes.append(lane)
        _discard(list(old.values()))
        self.set_timeline(takes[0].track.timeline if takes else None)
        self.setMinimumHeight(max(0, len(takes) * (LEAST_LANE_PX + GAP_PX) - GAP_PX))
        self._place()

    def set_kind(self, kind: str) -> None:
        _discard(self.lanes)
        self.kind, self.lanes = kind, []
        self.show_takes()

    def set_warped(self, warped: bool) -> None:
        self.warped = warped
        self._place()

    def show_view(self) -> None:
        self._place()

    def show_lines(self) -> None:
        self.update()

    def cursor_at(self, point: QPointF) -> Cursor:
        lane = self.lane_at(point.y())
        own_s = lane.seconds_at(point.x())
        reference_s = float(lane.take.to_reference(own_s))
        return Cursor(reference_s, lane.hz_at(point.y()), lane.take.audio, own_s)

    def zoom_at(self, factor: float, point: QPointF) -> None:
        """About the music under the pointer, in whichever lane."""
        across = self.view.across(self.cursor_at(point).time_s)
        self.timeline.show(self.view.zoomed(factor, across))

    def lane_at(self, y: float) -> TakeLane:
        return min(self.lanes, key=lambda lane: max(lane.rect.top() - y, y - lane.rect.bottom()))

    def pin_heads(self) -> list[tuple[TakeLane, Pin, int, QPointF]]:
        """Each pin's take, the pin, which end (0 is the reference's) and where that is drawn."""
        top = self.lanes[0]
        return [
            (lane, pin, end, QPointF(float(on.x_of(pin[end])), y))
            for lane in self.lanes[1:]
            for pin in lane.take.pins
            for end, on, y in ((0, top, top.rect.bottom()), (1, lane, lane.rect.top()))
        ]

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.BACKGROUND))
            if self.lanes:
                self._paint(painter)

    def _paint(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        beats, view, width = self._bars.beats, self.view, self.lanes[0].rect.width()
        lines_s = beats.array[drawing.bar_lines(beats, view, width, BAR_GAP_PX)]
        ticks_s = np.array([s for s, _ in time_ticks(view.start_s, view.end_s, width, JOIN_GAP_PX)])
        for lane in self.lanes:
            drawing.draw_axis(painter, lane, self.kind, lane.take is self.aligned.heard)
            painter.save()
            painter.setClipRect(lane.rect)
            self._paint_lane(painter, lane)
            drawing.draw_bar_lines(painter, lane, lines_s)
            painter.restore()
        painter.setClipRect(self.rect().adjusted(AXIS_WIDTH, 0, 0, 0))
        for upper, lower in pairwise(self.lanes):
            drawing.draw_joins(painter, upper, lower, lines_s if len(lines_s) else ticks_s)
        self._paint_pins(painter)
        for lane in self.lanes:
            self._paint_name(painter, lane)
        if span := self.timeline.dragged or self.timeline.selection:
            for lane in self.lanes:
                left, right = lane.x_of_reference(span).clip(-9, lane.rect.right()).round().tolist()
                paint_selection(
                    painter, QRectF(left, lane.rect.top(), right - left, lane.rect.height())
                )
        if self.pinning is not None:
            painter.setPen(QPen(QColor(theme.WARNING), 2))
            painter.drawLine(self.pinning)
            drawing.draw_pin_head(painter, self.pinning.p1())
            drawing.draw_pin_head(painter, self.pinning.p2())
        if self.pointer:
            pen = QPen(theme.translucent(theme.TEXT, 0.7), 1, Qt.PenStyle.DashLine)
            drawing.draw_thread(painter, self.lanes, self._xs(self.pointer), pen)
        playhead = self._xs((self.aligned.heard, self.playhead_s))
        drawing.draw_thread(painter, self.lanes, playhead, QPen(QColor(theme.TEXT), 1.5))

    def matching(self, moment: Moment, take: Take) -> float | None:
        """When `take` plays that moment, if it does."""
        source, own_s = moment
        if source is take:
            return own_s
        if not (source.alignment and take.alignment):
            return None
        reference_s = source.to_reference(own_s)
        first_s, last_s = source.alignment.span_b
        extra = any(start < own_s < end for start, end in source.alignment.unmatched_b)
        extra |= bool(source.stored) and not first_s < own_s < last_s
        if extra or not take.alignment.is_matched_a(reference_s):
            return None
        return float(take.from_reference(reference_s))

    def _xs(self, moment: Moment) -> list[float | None]:
        times = [(lane, self.matching(moment, lane.take)) for lane in self.lanes]
        return [None if own_s is None else float(lane.x_of(own_s)) for lane, own_s in times]

    def _paint_lane(self, painter: QPainter, lane: TakeLane) -> None:
        take, view, is_reference = lane.take, lane.view, lane is self.lanes[0]
        painter.drawImage(lane.rect, lane.image())
        if self._onsets.shown and (onsets := self._onsets.of(take.track)):
            paint_onsets(painter, onsets, lane.x_of, lane.rect, (view.start_s, view.end_s))
        other = self.aligned.inspected if is_reference else take
        if take.stored and not lane.warped:
            drawing.draw_take_ends(painter, lane, take.stored.span_s)
        if other.alignment and not other.stored and (is_reference or lane.warped):
            for span in other.alignment.unmatched_a:
                left, right = lane.x_of_reference(span).tolist()
                drawing.draw_unmatched(painter, lane, left, right, f"Not in take {other.number}")
        if take.alignment and not take.stored:
            for span in take.alignment.unmatched_b:
                left, right = lane.x_of(span).tolist()
                text = "" if lane.warped else "Not in the reference"
                if text or right - left < 3:  # On the reference's time, only a seam is left.
                    drawing.draw_unmatched(painter, lane, left, right, text or "Left out")
        if self.aligned.comp and isinstance(comp := self.aligned.comp.audio, Comp):
            drawing.draw_comp(painter, lane, comp)
        if take.audio is take.track.sound.repaired:
            drawing.draw_repairs(painter, lane)
        if not is_reference and not self.aligned.before_and_after:
            curve_px = min(STRIP_PX, lane.rect.height() / 3) if self._onsets.shown else 0
            drawing.draw_own_times(painter, lane, lane.rect.bottom() - curve_px)

    def _paint_pins(self, painter: QPainter) -> None:
        pen = QPen(QColor(theme.WARNING), 1.5)
        for index, lane in enumerate(self.lanes):
            for in_reference, own in lane.take.pins:
                above = [float(up.x_of_reference(in_reference)) for up in self.lanes[:index]]
                xs: list[float | None] = [*above, float(lane.x_of(own))]
                drawing.draw_thread(painter, self.lanes[: index + 1], xs, pen)
        for *_, at in self.pin_heads():
            drawing.draw_pin_head(painter, at)

    def _paint_name(self, painter: QPainter, lane: TakeLane) -> None:
        take = lane.take
        name = f"{take.title} · {take.name}" if take.stored else take.name
        name = painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, 320)
        at = QPointF(AXIS_WIDTH + 4, lane.rect.top() + 6)
        at.setX(drawing.draw_tag(painter, name, at, theme.TEXT) + 4)
        note, colour = self._note(lane)
        if note:
            drawing.draw_tag(painter, note, at, colour)

    def _note(self, lane: TakeLane) -> tuple[str, str]:
        take, aligned = lane.take, self.aligned
        if aligned.outdated(take):
            return "Alignment stopped" if aligned.stopped else "Aligning…", theme.WARNING
        if problem := take.problem or lane.picture.problem:
            return problem, theme.DANGER
        if aligned.before_and_after or take.alignment is None:
            return "", ""
        if lane is self.lanes[0]:
            return "Reference", theme.ACCENT
        if not take.alignment.matched.any():
            return "No music in common with the reference", theme.DANGER
        if clock := take.alignment.clock:
            if abs(speed := 1 / clock.ratio - 1) > TAPE_SHARE:
                way = "fast" if speed > 0 else "slow"
                return f"Same event, runs {abs(speed):.1%} {way}", theme.MUTED
            drift = f"{clock.drift_ppm:+.0f} ppm".replace("-", "−")
            return "Same event" + f", clock {drift}" * (abs(clock.drift_ppm) >= 1), theme.MUTED
        if (
            take.alignment.pitches is not None
            and np.ptp(take.alignment.pitches) > DRIFTING_SEMITONES
        ):
            return f"Pitch drifts by {np.ptp(take.alignment.pitches):.1f} semitones", theme.MUTED
        semitones = take.alignment.semitones
        size, way = abs(semitones), "higher" if semitones > 0 else "lower"
        amount = f"{size:.1f} semitones" if size >= 0.95 else f"{size * 100:.0f} cents"
        return f"{amount} {way}" if size >= 0.1 else "", theme.MUTED

    def _place(self) -> None:
        if self.lanes:
            top_hz = min(HIGHEST_HZ, *(lane.view.rate / 2 for lane in self.lanes))
            scale = FrequencyScale(min(LOWEST_HZ, top_hz / 4), top_hz, log=True)
            pitch = max((self.height() + GAP_PX) // len(self.lanes), LEAST_LANE_PX + GAP_PX)
            width, share = max(1, self.width() - AXIS_WIDTH), self._share()
            ratio = self.devicePixelRatioF()
            for index, lane in enumerate(self.lanes):
                rect = QRect(AXIS_WIDTH, index * pitch, width, pitch - GAP_PX)
                lane.place(rect, self.view, scale, self.warped, ratio, share)
            self.placed.emit()
        self.update()

    def _share(self) -> float:
        """Of the width, for the reference: zoomed out, it leaves room for the longest take."""
        if self.warped:
            return 1.0
        view, longest_s = (
            self.view,
            max(lane.view.duration_s for lane in self.lanes if not lane.take.stored),
        )
        least = max(view.duration_s / longest_s, LEAST_SHARE)
        return float(np.interp(view.span_s / view.duration_s, (0.5, 1), (1, least)))


def _discard(lanes: list[TakeLane]) -> None:
    for lane in lanes:
        lane.picture.reset(None)
        lane.deleteLater()
