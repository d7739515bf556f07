"""A zoomable picture of a recording over time and frequency, with its axes."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QNativeGestureEvent, QPainter, QWheelEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from dsp.audio.source import Audio, duration_s
from dsp.audio.spans import TimeSpan
from dsp.transforms.pitch import nearest_note
from gui import theme
from gui.widgets.axes import FrequencyAxis, TimeRuler, clock
from gui.widgets.canvas import Canvas
from gui.widgets.navigation import dragged, wheeled
from gui.widgets.tile_source import DEFAULT_CONTRAST, LevelSource, TileSource
from gui.widgets.tiles import TiledPicture
from gui.widgets.viewport import Viewport

RESOLUTION_STEPS = 3
LOWEST_NOTE_HZ = 16.0


class SpectrogramView(QWidget):
    """Shows any `TileSource`, by default the spectrogram.

    The wheel, pinching and the middle button navigate. The left and right buttons are left to an
    event filter on `canvas`.
    """

    time_range_changed = Signal(float, float)
    view_changed = Signal()  # seconds and hertz now fall on other pixels
    display_changed = Signal()  # the audio, the kind of axis, the contrast or the resolution
    cursor_moved = Signal(str)
    pointed = Signal(float, float)  # the seconds and hertz under the cursor
    seek_requested = Signal(float)

    def __init__(self, parent: QWidget | None = None, *, source: TileSource | None = None) -> None:
        super().__init__(parent)
        self.contrast: float = DEFAULT_CONTRAST
        self.resolution = 0
        self.viewport = Viewport.whole(1.0, 44100, log=True)
        self.picture = TiledPicture(source or LevelSource(), self)
        self.canvas = Canvas(self.picture, self.viewport)
        self.ruler, self.axis = TimeRuler(), FrequencyAxis()
        self._drag: tuple[QPointF, Viewport] | None = None
        self._pointer: QPointF | None = None

        unit = QLabel("Hz")
        unit.setStyleSheet(f"color: {theme.MUTED}; font-size: 10px; padding-left: 16px")
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(unit, 0, 0)
        layout.addWidget(self.ruler, 0, 1)
        layout.addWidget(self.axis, 1, 0)
        layout.addWidget(self.canvas, 1, 1)
        layout.setRowStretch(1, 1)
        layout.setColumnStretch(1, 1)
        self.setAccessibleName("Spectrogram with axes")
        self.setFocusProxy(self.canvas)
        self.ruler.seek_requested.connect(self.seek_requested)
        self.picture.changed.connect(self._send_read_out)
        self.view_changed.connect(self._send_read_out)
        for part in (self.canvas, self.ruler, self.axis):
            part.installEventFilter(self)

    def set_audio(
        self,
        audio: Audio | None,
        keep_view: bool = False,
        changed: Sequence[TimeSpan] | None = None,
    ) -> None:
        """Show `audio`. With `keep_view`, the zoom and the level scale stay as they are.

        With `changed`, it differs from the last audio in those spans alone, and only they are
        redrawn. Old pixels stay until the new ones arrive.
        """
        old = self.picture.audio
        alike = audio and old and (audio.rate, audio.length) == (old.rate, old.length)
        if alike and (keep_view or changed is not None):
            self.picture.swap(audio, changed)
            return
        self.picture.reset(audio)
        length_s, rate = (duration_s(audio), audio.rate) if audio else (1.0, 44100)
        view = Viewport.whole(length_s, rate, self.log_frequency)
        self._show(view.with_times(*self.time_range()) if keep_view and old else view, force=True)
        self.display_changed.emit()

    def set_source(self, source: TileSource) -> None:
        """Show another picture of the same audio, in the same view."""
        self.picture.source = source
        self.picture.reset(self.picture.audio)
        self.canvas.show_view(self.viewport, self.resolution)

    def time_range(self) -> TimeSpan:
        return self.viewport.start_s, self.viewport.end_s

    def set_time_range(self, start_s: float, end_s: float) -> None:
        self._show(self.viewport.with_times(start_s, end_s))

    def frequency_range(self) -> TimeSpan:
        return self.viewport.scale.low_hz, self.viewport.scale.high_hz

    def set_frequency_range(self, low_hz: float, high_hz: float) -> None:
        self._show(self.viewport.with_frequencies(low_hz, high_hz))

    def zoom(self, factor: float) -> None:
        """Above 1 zooms in: on the playhead if it is inside the view, or else on the middle."""
        playhead_s = self.ruler.playhead_s
        across = 0.5 if playhead_s is None else self.viewport.across(playhead_s)
        self._show(self.viewport.zoomed(factor, across if 0 < across < 1 else 0.5))

    def zoom_frequency(self, factor: float) -> None:
        self._show(self.viewport.frequency_zoomed(factor, 0.5))

    def scroll_by(self, fraction: float) -> None:
        """Move later by a fraction of the view's width."""
        self._show(self.viewport.scrolled(fraction))

    def zoom_to_fit(self) -> None:
        self._show(Viewport.whole(self.viewport.duration_s, self.viewport.rate, self.log_frequency))

    @property
    def log_frequency(self) -> bool:
        return self.viewport.scale.log

    def set_log_frequency(self, log: bool) -> None:
        if log != self.log_frequency:
            self._show(self.viewport.with_all_frequencies(log))
            self.display_changed.emit()

    def set_contrast(self, percent: float) -> None:
        """0 shows the faintest sound, 100 only the loud."""
        self.contrast = min(max(percent, 0), 100)
        self.picture.set_contrast(self.contrast)
        self.display_changed.emit()

    def set_resolution(self, step: int) -> None:
        """Below 0 is sharper in time, above 0 sharper in pitch; 0 suits the zoom."""
        self.resolution = min(max(step, -RESOLUTION_STEPS), RESOLUTION_STEPS)
        self.canvas.show_view(self.viewport, self.resolution)
        self.display_changed.emit()

    def set_playhead(self, time_s: float | None) -> None:
        self.canvas.set_playhead(time_s)
        self.ruler.playhead_s = time_s
        self.ruler.update()

    def view_state(self) -> Viewport:
        return self.viewport

    def restore_view(self, saved: Viewport) -> None:
        """Return to the times, and on the same kind of axis to the frequencies, of `saved`."""
        view = self.viewport.with_times(saved.start_s, saved.end_s)
        if saved.scale.log == self.log_frequency:
            view = view.with_frequencies(saved.scale.low_hz, saved.scale.high_hz)
        self._show(view)

    def to_point(self, time_s: float, hz: float) -> QPointF:
        """The place on `canvas`, which may lie outside it."""
        view = self.viewport
        height = view.scale.height(min(hz, 1e6))
        return QPointF(
            view.across(time_s) * self.canvas.width(), (1 - height) * self.canvas.height()
        )

    def from_point(self, point: QPointF) -> tuple[float, float]:
        """The seconds and hertz at a place on `canvas`, or beyond its edges."""
        time_s = self.viewport.time_s(point.x() / self.canvas.width())
        return time_s, self.viewport.scale.hz(1 - point.y() / self.canvas.height())

    def add_overlay(self, paint: Callable[[QPainter], object]) -> None:
        """Have `paint` draw over the picture, in the pixels of `canvas`."""
        self.canvas.overlays.append(paint)
        self.canvas.update()

    def update_overlays(self) -> None:
        self.canvas.update()

    def read_out(self, point: QPointF) -> str:
        """Time, frequency, note and level at a place on `canvas`."""
        if self.picture.audio is None or not self.canvas.rect().contains(point.toPoint()):
            return ""
        time_s, hz = self.from_point(point)
        parts = [clock(time_s, 3), f"{hz:.1f} Hz" if hz < 1000 else f"{hz:.0f} Hz"]
        if hz >= LOWEST_NOTE_HZ:
            note, cents = nearest_note(hz)
            parts.append(f"{note} {cents:+d} cents".replace("-", "−"))
        return "  ·  ".join(filter(None, [*parts, self.picture.describe(time_s, hz)]))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QWheelEvent):
            on_axis = watched is self.axis
            self._show(wheeled(self.viewport, event, self.canvas.size(), on_frequencies=on_axis))
            return True
        if isinstance(event, QNativeGestureEvent):
            return self._pinch(event, on_axis=watched is self.axis)
        if isinstance(event, QMouseEvent):
            return self._mouse(watched, event)
        if event.type() == QEvent.Type.Leave:
            self._pointer = None
            self.cursor_moved.emit("")
        elif event.type() == QEvent.Type.Resize and watched is self.canvas:
            self.view_changed.emit()
        return False

    def _send_read_out(self) -> None:
        if self._pointer is not None:
            self.cursor_moved.emit(self.read_out(self._pointer))
            if self.canvas.rect().contains(self._pointer.toPoint()):
                self.pointed.emit(*self.from_point(self._pointer))

    def _pinch(self, event: QNativeGestureEvent, on_axis: bool) -> bool:
        if event.gestureType() != Qt.NativeGestureType.ZoomNativeGesture:
            return False
        factor, at = max(0.1, 1 + event.value()), event.position()
        if on_axis:
            self._show(self.viewport.frequency_zoomed(factor, 1 - at.y() / self.canvas.height()))
        else:
            self._show(self.viewport.zoomed(factor, at.x() / self.canvas.width()))
        return True

    def _mouse(self, watched: QObject, event: QMouseEvent) -> bool:
        on_axis = watched is self.axis
        button = Qt.MouseButton.LeftButton if on_axis else Qt.MouseButton.MiddleButton
        at = QPointF(0, event.position().y()) if on_axis else event.position()
        if event.type() == QEvent.Type.MouseButtonDblClick and on_axis:
            self._show(self.viewport.with_all_frequencies(self.log_frequency))
        if not event.buttons() & button:
            self._drag = None
        elif event.button() == button:
            self._drag = at, self.viewport
        elif self._drag:
            origin, view = self._drag
            self._show(dragged(view, at - origin, self.canvas.size()))
        if watched is self.canvas:
            self._pointer = at
            self._send_read_out()
        return self._drag is not None

    def _show(self, view: Viewport, force: bool = False) -> None:
        if view == self.viewport and not force:
            return
        times, self.viewport = self.time_range(), view
        self.canvas.show_view(view, self.resolution)
        for axis in (self.ruler, self.axis):
            axis.set_view(view if self.picture.audio else None)
        if force or times != self.time_range():
            self.time_range_changed.emit(*self.time_range())
        self.view_changed.emit()
