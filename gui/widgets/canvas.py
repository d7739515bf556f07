"""The surface that holds a picture, its overlays and the playhead."""

from collections.abc import Callable

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from gui import theme
from gui.widgets.tiles import TiledPicture
from gui.widgets.viewport import Viewport


class Canvas(QWidget):
    """Keeps the tiles composed, so that a brush or a moving playhead costs one copy."""

    def __init__(self, picture: TiledPicture, view: Viewport) -> None:
        super().__init__()
        self.overlays: list[Callable[[QPainter], object]] = []
        self._picture, self._view, self._resolution = picture, view, 0
        self._playhead_s: float | None = None
        self._backdrop = QImage()
        self._outdated = True
        self.setAccessibleName("Spectrogram")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setMinimumSize(160, 100)
        picture.changed.connect(self._redraw)

    def show_view(self, view: Viewport, resolution: int) -> None:
        self._view, self._resolution = view, resolution
        self._request_tiles()
        self._redraw()

    def set_playhead(self, time_s: float | None) -> None:
        before = self._playhead_strip()
        self._playhead_s = time_s
        if (after := self._playhead_strip()) != before:
            self.update(before)
            self.update(after)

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
            if strip := self._playhead_strip():
                painter.fillRect(strip, theme.translucent(theme.BACKGROUND, 0.4))
                painter.fillRect(strip.adjusted(1, 0, -1, 0), QColor(theme.TEXT))
            if self._picture.problem:
                banner = QRect(0, self.height() - 40, self.width(), 40)
                painter.fillRect(banner, theme.translucent(theme.BACKGROUND, 0.85))
                painter.setPen(QColor(theme.WARNING))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(banner, flags, self._picture.problem)

    def _pixels(self) -> QSize:
        return self.size() * self.devicePixelRatioF()

    def _request_tiles(self) -> None:
        ratio = self.devicePixelRatioF()
        self._picture.look_at(self._view, self._pixels(), ratio, self._resolution)

    def _redraw(self) -> None:
        self._outdated = True
        self.update()

    def _compose(self) -> None:
        self._backdrop.setDevicePixelRatio(1)
        self._backdrop.fill(QColor(theme.BACKGROUND))
        with QPainter(self._backdrop) as painter:
            self._picture.paint(painter, self._view, self._backdrop.size())
        self._backdrop.setDevicePixelRatio(self.devicePixelRatioF())
        self._outdated = False

    def _playhead_strip(self) -> QRect:
        if self._playhead_s is None or self._picture.audio is None:
            return QRect()
        across = self._view.across(self._playhead_s)
        if not 0 <= across <= 1:
            return QRect()
        return QRect(round(across * self.width()) - 1, 0, 3, self.height())
