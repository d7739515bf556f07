"""A video's picture at the playhead, so that users can see who coughed."""

from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF, Qt, QTimer
from PySide6.QtGui import (
    QCloseEvent,
    QColor,
    QImage,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
)
from PySide6.QtWidgets import QWidget

from dsp.audio.video.frames import FrameReader
from gui import theme
from gui.models.problems import describe
from gui.views.shell.actions import Action
from gui.views.shell.workspace import Shell
from gui.workers import LatestJob, Pool

DOCKED_HEIGHT = 108  # The height in pixels of a 16:9 picture in the side panel.
FLOATING_SIZE = 640, 360
# The file is closed after this long at rest, so that Windows lets it be replaced.
RELEASE_MS = 1000
NO_VIDEO = "This track has no picture"


class _Request(NamedTuple):
    reader: FrameReader
    time_s: float
    size: tuple[int, int]


class VideoPane(QWidget):
    """It appears beside the track list while the track in view is a video's."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._navigator, self._job = shell.navigator, LatestJob(self, Pool.PICTURE)
        self._wanted: _Request | None = None
        self._shown: _Request | None = None
        self._open_reader: FrameReader | None = None
        self.image, self._problem = QImage(), ""
        self.shows = Action(self, "&Video picture", self._arrange, tip="Show a video's picture")
        self.floats = Action(self, "Video in its own window", self._arrange, ["Shift+V"])
        self.menu = [self.shows, self.floats]
        for action in self.menu:
            action.setCheckable(True)
        self.shows.setChecked(True)
        self.setAccessibleName("Video picture")
        self.setWindowTitle("Video")
        self.setToolTip(
            "The picture at the playhead. Double-click to move it in or out of a window."
        )
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.setFixedHeight(DOCKED_HEIGHT)
        self._rest = QTimer(self, singleShot=True, interval=RELEASE_MS)
        self._rest.timeout.connect(self._release)
        shell.navigator.attached.connect(self._arrange)
        shell.navigator.moved.connect(self._follow)
        self._arrange()

    @property
    def ready(self) -> bool:
        return self._shown is not None and self._shown == self._wanted

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor("black"))
            size = self.image.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio)
            place = QRectF(0, 0, size.width(), size.height())
            place.moveCenter(QRectF(self.rect()).center())
            painter.drawImage(place, self.image)
            painter.setPen(QColor(theme.MUTED))
            painter.drawText(
                self.rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self._problem
            )

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._follow()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.floats.trigger()

    def closeEvent(self, event: QCloseEvent) -> None:
        """Closing its own window puts it back into the panel."""
        if event.spontaneous() and self.floats.isChecked():
            event.ignore()
            QTimer.singleShot(0, self, self.floats.trigger)

    def _arrange(self) -> None:
        has_video = self._navigator.timeline.video is not None
        for action in self.menu:
            action.allow(has_video, NO_VIDEO)
        if self.parent() and self.floats.isChecked() != self.isWindow():
            floating, corner = self.floats.isChecked(), self.mapToGlobal(self.rect().topLeft())
            self.setWindowFlags(Qt.WindowType.Tool if floating else Qt.WindowType.Widget)
            self.setFixedHeight(DOCKED_HEIGHT)
            if floating:
                self.setMaximumHeight(self.maximumWidth())
                self.setGeometry(corner.x(), corner.y(), *FLOATING_SIZE)
        self.setVisible(has_video and self.shows.isChecked())
        self._follow()

    def _follow(self) -> None:
        timeline, last = self._navigator.timeline, self._wanted
        if timeline.video is None or self.isHidden():
            self._wanted, self._shown, self.image = None, None, QImage()
            return
        recording, start_s = timeline.video
        reader = (
            last.reader if last and last.reader.recording is recording else FrameReader(recording)
        )
        size = self.size() * self.devicePixelRatioF()
        self._wanted = _Request(
            reader, start_s + timeline.playhead_s, (size.width(), size.height())
        )
        self._decode()

    def _decode(self) -> None:
        """One job at a time, never cancelled, so that a moving playhead still gets pictures."""
        if (request := self._wanted) and request != self._shown and not self._job.running:
            self._job.start(
                partial(request.reader.frame_at, request.time_s, request.size),
                on_done=partial(self._receive, request),
                on_error=partial(self._receive, request),
            )

    def _receive(self, request: _Request, result: np.ndarray | Exception) -> None:
        is_wanted = self._wanted and request.reader is self._wanted.reader
        if is_wanted and isinstance(result, Exception):
            self._shown, self.image, self._problem = request, QImage(), describe(result)
        elif is_wanted and isinstance(result, np.ndarray):
            height, width, _ = result.shape
            self.image = QImage(
                result.data, width, height, 3 * width, QImage.Format.Format_RGB888
            ).copy()
            self._shown, self._problem = request, ""
        if self._open_reader is not request.reader:
            self._release()
        self._open_reader = request.reader
        self._rest.start()
        self.update()
        self._decode()

    def _release(self) -> None:
        if self._open_reader and not self._job.running:
            self._open_reader.close()
            self._open_reader = None
