"""The surface that holds a tiled picture of a sound, its overlays and the timeline's marks."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QPointF, QRect, QSize, Qt, Signal
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent, QShowEvent

from dsp.audio.source import Audio
from dsp.audio.spans import TimeSpan
from gui import theme
from gui.timeline import Cursor
from gui.widgets.tile_source import TileSource
from gui.widgets.tiles import TiledPicture
from gui.widgets.time_widget import TimeWidget


class Canvas(TimeWidget):
    """Keeps the tiles composed, so that a brush or a moving playhead costs one copy."""

    view_changed = Signal()  # Seconds and hertz now fall on other pixels.
    audio_changed = Signal()

    def __init__(self, name: str, source: TileSource) -> None:
        super().__init__(name)
        self.picture = TiledPicture(source, self)
        self.overlays: list[Callable[[QPainter], object]] = []
        self.resolution = 0
        self._backdrop = QImage()
        self._outdated = True
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.picture.changed.connect(self._redraw)

    def set_audio(
        self,
        audio: Audio | None,
        keep_view: bool = False,
        changed: Sequence[TimeSpan] | None = None,
    ) -> None:
        """Show `audio`. With `keep_view` it is a version of the last, and the level scale stays.

        With `changed`, it differs from the last audio in those spans alone, and only they are
        redrawn. Old pixels stay until the new ones arrive.
        """
        old = self.picture.audio
        alike = audio and old and (audio.rate, audio.length) == (old.rate, old.length)
        if alike and (keep_view or changed is not None):
            self.picture.swap(audio, changed)
        else:
            self.picture.reset(audio)
            self.own_timeline.fit(audio)
            self.show_view()
        self.audio_changed.emit()

    def show_view(self) -> None:
        if self.isVisible():
            self._request_tiles()
        super().show_view()
        self.view_changed.emit()

    def cursor_at(self, point: QPointF) -> Cursor:
        time_s, hz = self.time_at(point.x()), self.view.scale.hz(1 - point.y() / self.height())
        return Cursor(time_s, hz if self.has_frequencies else 0.0, self.picture.audio, time_s)

    def showEvent(self, event: QShowEvent) -> None:
        self.show_view()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.show_view()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._backdrop.size() != self._pixels():
            self._backdrop = QImage(self._pixels(), QImage.Format.Format_RGB32)
            self._request_tiles()
            self._outdated = True
        if self._outdated:
            self._compose()
        with QPainter(self) as painter:
            painter.drawImage(0, 0, self._backdrop)
            for overlay in self.overlays:
                painter.save()
                overlay(painter)
                painter.restore()
            if self.picture.audio:
                self.paint_marks(painter)
            if self.picture.problem and self.has_frequencies:
                banner = QRect(0, self.height() - 40, self.width(), 40)
                painter.fillRect(banner, theme.translucent(theme.BACKGROUND, 0.85))
                painter.setPen(QColor(theme.WARNING))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(banner, flags, self.picture.problem)

    def _pixels(self) -> QSize:
        return self.size() * self.devicePixelRatioF()

    def _request_tiles(self) -> None:
        asked = self.view, self._pixels(), self.devicePixelRatioF(), self.resolution
        if asked != self.picture.asked:
            self.picture.look_at(*asked)
            self._outdated = True

    def _redraw(self) -> None:
        self._outdated = True
        self.update()

    def _compose(self) -> None:
        self._backdrop.setDevicePixelRatio(1)
        self._backdrop.fill(QColor(theme.BACKGROUND))
        with QPainter(self._backdrop) as painter:
            self.picture.paint(painter, self.view, self._backdrop.size())
        self._backdrop.setDevicePixelRatio(self.devicePixelRatioF())
        self._outdated = False
