"""One take's strip of the picture, and where its seconds fall on screen."""

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QObject, QRect, QSize, Signal
from PySide6.QtGui import QColor, QImage, QPainter

from dsp.transforms.picture import FrequencyScale
from gui import theme
from gui.models.compare.aligned_takes import Take
from gui.viewport import Viewport
from gui.views.compare.pictures import SOURCES
from gui.widgets.tiles import TiledPicture

# Where the take has nothing to match, its lane still shows this share of the reference's span.
LEAST_SHARE = 0.25


class TakeLane(QObject):
    changed = Signal()

    def __init__(self, take: Take, kind: str, parent: QObject) -> None:
        super().__init__(parent)
        self.take, self.rect, self.warped = take, QRect(), False
        self.is_reference = False
        self.picture = TiledPicture(SOURCES[kind](), self)
        self.picture.reset(take.audio)
        self.picture.changed.connect(self._outdate)
        # What is in view: in the take's own seconds, and in the reference's.
        self.view = self.shared = Viewport.whole(take.track.duration_s, take.audio.rate, log=True)
        self._pixels = QSize()
        self._image: QImage | None = None

    def set_take(self, take: Take) -> None:
        if take.audio is not self.take.audio:
            self.picture.swap(take.audio, None)
        self.take = take

    def place(
        self, rect: QRect, shared: Viewport, scale: FrequencyScale, warped: bool, ratio: float,
        share: float,
    ) -> None:  # fmt: skip
        """Show in `rect` the music around `shared`, which takes up `share` of the width."""
        self.shared, self.warped = shared, warped and bool(self.take.alignment)
        length_s, room_s = self.view.duration_s, shared.span_s / share
        if self.warped:
            start_s, end_s = self.take.from_reference([shared.start_s, shared.end_s]).tolist()
            lack_s = max(0.0, LEAST_SHARE * shared.span_s - (end_s - start_s)) / 2
            start_s, end_s = start_s - lack_s, end_s + lack_s
        elif self.take.stored:
            rect, start_s, end_s = self._around_take(rect, shared, room_s)
        else:  # All lanes have one scale, so that a shorter take looks shorter.
            span_s = min(shared.span_s if self.is_reference else room_s, length_s)
            across = 0.5 if shared.span_s >= shared.duration_s else _anchor(shared)
            start_s = float(self.take.from_reference(shared.time_s(across))) - across * span_s
            end_s = start_s + span_s
            rect = QRect(
                rect.topLeft(), QSize(max(1, round(rect.width() * span_s / room_s)), rect.height())
            )
        whole = Viewport(length_s, self.view.rate, 0.0, length_s, scale)
        self.rect, self.view = rect, whole.with_times(start_s, end_s)
        self._pixels = rect.size() * ratio
        self.picture.look_at(self.view, self._pixels, ratio, 0)
        self._image = None

    def _around_take(
        self, rect: QRect, shared: Viewport, room_s: float
    ) -> tuple[QRect, float, float]:
        """The part of a long recording that puts the take under its music, and where that goes."""
        assert self.take.stored is not None
        path, across, own_s = self.take.alignment, 0.5, sum(self.take.stored.span_s) / 2
        if path and path.matched.any():
            in_sight = np.clip([shared.start_s, shared.end_s], *path.covered_a)
            own_s, across = (
                float(path.to_b(in_sight).mean()),
                (in_sight.mean() - shared.start_s) / room_s,
            )
        start_s = own_s - min(max(across, 0.0), 1.0) * room_s
        first_s, last_s = max(start_s, 0.0), min(start_s + room_s, self.view.duration_s)
        left, right = (round((s - start_s) / room_s * rect.width()) for s in (first_s, last_s))
        return (
            QRect(rect.left() + left, rect.top(), max(right - left, 1), rect.height()),
            first_s,
            last_s,
        )

    def x_of(self, own_s: ArrayLike) -> np.ndarray:
        if self.warped:
            return self.x_of_reference(self.take.to_reference(own_s))
        return self._x(self.view, own_s)

    def x_of_reference(self, reference_s: ArrayLike) -> np.ndarray:
        if self.warped:
            return self._x(self.shared, reference_s)
        return self._x(self.view, self.take.from_reference(reference_s))

    def seconds_at(self, x: float) -> float:
        """In the take's own time."""
        across = min(max((x - self.rect.left()) / self.rect.width(), 0.0), 1.0)
        if self.warped:
            return float(self.take.from_reference(self.shared.time_s(across)))
        return min(self.view.time_s(across), self.take.track.duration_s)

    def hz_at(self, y: float) -> float:
        return self.view.scale.hz(min(max((self.rect.bottom() - y) / self.rect.height(), 0), 1))

    def image(self) -> QImage:
        if self._image is None:
            image = QImage(self._pixels, QImage.Format.Format_RGB32)
            image.fill(QColor(theme.PANEL))
            with QPainter(image) as painter:
                self.picture.paint(painter, self.view, self._pixels)
            self._image = self._warp(image) if self.warped else image
        return self._image

    def _warp(self, image: QImage) -> QImage:
        width, height = image.width(), image.height()
        shared, view = self.shared, self.view
        times_s = shared.start_s + (np.arange(width) + 0.5) / width * shared.span_s
        across = (self.take.from_reference(times_s) - view.start_s) / view.span_s
        columns = np.clip((across * width).astype(int), 0, width - 1)
        pixels = np.frombuffer(image.constBits(), np.uint32).reshape(height, width).take(columns, 1)
        if self.take.alignment:
            pixels[:, ~self.take.alignment.is_matched_a(times_s)] = QColor(theme.PANEL).rgb()
        return QImage(pixels.data, width, height, QImage.Format.Format_RGB32).copy()

    def _x(self, view: Viewport, times_s: ArrayLike) -> np.ndarray:
        across = (np.asarray(times_s, float) - view.start_s) / view.span_s
        return self.rect.left() + across * self.rect.width()

    def _outdate(self) -> None:
        self._image = None
        self.changed.emit()


def _anchor(view: Viewport) -> float:
    """Where across the view the takes meet: its middle, but its edge at either end of the piece."""
    before, after = (min(s, view.span_s) for s in (view.start_s, view.duration_s - view.end_s))
    return before / max(before + after, 1e-9)
