"""The original above its stems, all on one zoom, with one selection across them."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter
from PySide6.QtWidgets import QApplication, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from dsp.audio.mixdown import Mixdown
from dsp.audio.source import Audio
from dsp.audio.spans import TimeSpan
from gui import theme
from gui.models.separate.stems import Stems
from gui.views.separate.sound_lane import STRIP_WIDTH, SoundLane, StemLane
from gui.widgets.axes import TimeRuler
from gui.widgets.tags import draw_tag

EMPTY = "Drag across the music to preview a passage, or press Separate"


class Lanes(QWidget):
    seek_requested = Signal(float)
    cursor_moved = Signal(str)
    fader_edited = Signal(str, dict, object)

    def __init__(self, stems: Stems) -> None:
        super().__init__()
        self._stems = stems
        self.ruler = TimeRuler()
        self.ruler.seek_requested.connect(self.seek_requested)
        self.original = SoundLane("Original")
        self.view = self.original.view  # the others follow it
        self.stems: dict[str, StemLane] = {}
        self._audio: Audio | None = None
        self._silence: Audio | None = None
        self._pressed_x: float | None = None
        self._dragged: TimeSpan | None = None
        self._linking = False

        inside = QWidget()
        self._rows = QVBoxLayout(inside)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setSpacing(4)
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroller.setWidget(inside)
        heading = QHBoxLayout()
        heading.addSpacing(STRIP_WIDTH + self.view.axis.width())
        heading.addWidget(self.ruler, 1)
        bar = scroller.verticalScrollBar()  # with many stems it appears, and the ruler makes way
        bar.rangeChanged.connect(
            lambda _, most: heading.setContentsMargins(0, 0, bar.sizeHint().width() * (most > 0), 0)
        )
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(heading)
        column.addWidget(scroller, 1)
        self._adopt(self.original, 2)
        self.setFocusProxy(self.view.canvas)

    @property
    def all(self) -> list[SoundLane]:
        return [self.original, *self.stems.values()]

    def refresh(self) -> None:
        model, self._linking = self._stems, True
        audio = model.track.audio if model.track else None
        if audio is not self._audio:
            self._audio, self._silence = audio, Mixdown(audio) if audio else None
        self._list_stems(list(model.setup.recipe.stem_names))
        self.original.show_audio(model.original, audio)
        result, gains = model.shown, model.setup.gains(list(self.stems))
        for name, lane in self.stems.items():
            lane.show_audio(result.stems[name] if result else self._silence, audio)
            lane.show_fader(model.setup.fader(name), gains[name] > 0)
        self._linking = False
        self._link(self.original)
        self._redraw()

    def set_playhead(self, time_s: float) -> None:
        self.ruler.playhead_s = time_s
        self.ruler.update()
        for lane in self.all:
            lane.view.set_playhead(time_s)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QMouseEvent) or self._audio is None:
            return False
        x, left = event.position().x(), event.button() == Qt.MouseButton.LeftButton
        if left and event.type() != QEvent.Type.MouseButtonRelease:
            self._pressed_x = x
        elif self._pressed_x is not None:
            if self._dragged or abs(x - self._pressed_x) >= QApplication.startDragDistance():
                start_s, end_s = sorted((self._time_at(self._pressed_x), self._time_at(x)))
                self._dragged = (start_s, end_s)
                self._redraw()
            if left:
                span, self._dragged, self._pressed_x = self._dragged, None, None
                if span and span[0] < span[1]:
                    self._stems.select(span)
                self.seek_requested.emit(span[0] if span else self._time_at(x))
                self._redraw()
        return False

    def _time_at(self, x: float) -> float:
        return min(max(self.view.from_point(QPointF(x, 0))[0], 0.0), self.view.viewport.duration_s)

    def _list_stems(self, names: list[str]) -> None:
        if names == list(self.stems):
            return
        old, self.stems = self.stems, {}
        for name in names:
            if (lane := old.pop(name, None)) is None:
                lane = StemLane(name)
                lane.edited.connect(self.fader_edited)
                self._adopt(lane, 3)
            self._rows.removeWidget(lane)
            self._rows.addWidget(lane, 3)
            self.stems[name] = lane
        for lane in old.values():
            lane.hide()
            lane.show_audio(None, None)
            lane.deleteLater()

    def _adopt(self, lane: SoundLane, stretch: int) -> None:
        self._rows.addWidget(lane, stretch)
        lane.view.canvas.installEventFilter(self)
        lane.view.add_overlay(partial(self._paint, lane))
        lane.view.view_changed.connect(lambda: self._link(lane))
        lane.view.cursor_moved.connect(self.cursor_moved)
        lane.view.set_playhead(self.ruler.playhead_s)

    def _link(self, leader: SoundLane) -> None:
        if self._linking or leader not in self.all:
            return
        self._linking, view = True, leader.view.viewport
        for lane in self.all:
            if lane.view.viewport != view:
                lane.view.restore_view(view)
        self.ruler.set_view(view)
        self._linking = False

    def _redraw(self) -> None:
        for lane in self.all:
            lane.view.update_overlays()

    def _paint(self, lane: SoundLane, painter: QPainter) -> None:
        model, canvas = self._stems, QRectF(lane.view.canvas.rect())
        if not lane.heard:
            painter.fillRect(canvas, theme.translucent(theme.BACKGROUND, 0.65))
        if span := self._dragged or model.selection:
            left, right = (lane.view.viewport.across(time_s) * canvas.width() for time_s in span)
            left, right = max(left, -2), min(right, canvas.width() + 2)
            if left < right:
                box = QRectF(left, -1, right - left, canvas.height() + 2)
                if lane is self.original or model.shown is None:
                    painter.fillRect(box, theme.translucent(theme.ACCENT, 0.12))
                painter.setPen(QColor(theme.ACCENT))
                painter.drawRect(box)
        if lane is self.original:
            return
        if (result := model.shown) and not model.is_current(result):
            draw_tag(painter, "Out of date", QPointF(canvas.right(), 0), theme.WARNING, canvas)
        elif not result and not span:
            painter.setPen(QColor(theme.MUTED))
            painter.drawText(canvas, Qt.AlignmentFlag.AlignCenter, EMPTY)
