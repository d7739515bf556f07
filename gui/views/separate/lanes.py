"""The original above its stems, all on one zoom, with one selection across them."""

from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QScrollArea, QWidget

from dsp.audio.mixdown import Mixdown
from dsp.audio.source import Audio
from gui import theme
from gui.models.separate.stems import Stems
from gui.views.separate.sound_lane import STRIP_WIDTH, SoundLane, StemLane
from gui.widgets.axes import AXIS_WIDTH, TimeRuler, under_ruler
from gui.widgets.layouts import column
from gui.widgets.tags import draw_tag

EMPTY = "Drag across the music to preview a passage, or press Separate"


class Lanes(QWidget):
    cursor_moved = Signal(str)
    fader_edited = Signal(str, dict, object)
    lane_added = Signal(object)

    def __init__(self, stems: Stems) -> None:
        super().__init__()
        self._stems = stems
        self.ruler = TimeRuler()
        self.original = SoundLane("Original")
        self.view = self.original.view
        self.stems: dict[str, StemLane] = {}
        self._audio: Audio | None = None
        self._silence: Audio | None = None

        inside = QWidget()
        self._rows = column(spacing=4, on=inside)
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroller.setWidget(inside)
        self.setLayout(under_ruler(self.ruler, scroller, STRIP_WIDTH + AXIS_WIDTH))
        self._adopt(self.original, 2)
        self.setFocusProxy(self.view.canvas)

    @property
    def all(self) -> list[SoundLane]:
        return [self.original, *self.stems.values()]

    def refresh(self) -> None:
        model = self._stems
        audio = model.track.audio if model.track else None
        if audio is not self._audio:
            self._audio, self._silence = audio, Mixdown(audio) if audio else None
        self._list_stems(list(model.setup.recipe.stem_names))
        self.original.show_audio(model.original, audio)
        result, gains = model.shown, model.setup.gains(list(self.stems))
        for name, lane in self.stems.items():
            lane.show_audio(result.stems[name] if result else self._silence, audio)
            lane.show_fader(model.setup.fader(name), gains[name] > 0)
        for part in (self.ruler, *(lane.view.canvas for lane in self.all)):
            part.set_timeline(model.track.timeline if model.track else None)
            part.update()

    def _list_stems(self, names: list[str]) -> None:
        if names == list(self.stems):
            return
        old, self.stems = self.stems, {}
        for name in names:
            if (lane := old.pop(name, None)) is None:
                lane = StemLane(name)
                lane.edited.connect(self.fader_edited)
                self._adopt(lane, 3)
                self.lane_added.emit(lane)
            self._rows.removeWidget(lane)
            self._rows.addWidget(lane, 3)
            self.stems[name] = lane
        for lane in old.values():
            lane.hide()
            lane.show_audio(None, None)
            lane.deleteLater()

    def _adopt(self, lane: SoundLane, stretch: int) -> None:
        self._rows.addWidget(lane, stretch)
        lane.view.add_overlay(partial(self._paint, lane))
        lane.view.cursor_moved.connect(self.cursor_moved)

    def _paint(self, lane: SoundLane, painter: QPainter) -> None:
        model, canvas = self._stems, QRectF(lane.view.canvas.rect())
        if not lane.heard:
            painter.fillRect(canvas, theme.translucent(theme.BACKGROUND, 0.65))
        if lane is self.original:
            return
        if (result := model.shown) and not model.is_current(result):
            draw_tag(painter, "Out of date", QPointF(canvas.right(), 0), theme.WARNING, canvas)
        elif not result and not model.selection:
            painter.setPen(QColor(theme.MUTED))
            painter.drawText(canvas, Qt.AlignmentFlag.AlignCenter, EMPTY)
