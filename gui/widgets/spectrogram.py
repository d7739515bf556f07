"""A zoomable picture of a recording over time and frequency, with its axis."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter
from PySide6.QtWidgets import QWidget

from dsp.audio.source import Audio
from dsp.audio.spans import TimeSpan
from dsp.transforms.pitch import nearest_note
from gui.timeline import Timeline
from gui.viewport import Viewport
from gui.widgets.axes import FrequencyAxis, clock
from gui.widgets.canvas import Canvas
from gui.widgets.layouts import row
from gui.widgets.tile_source import DEFAULT_CONTRAST, LevelSource, TileSource

RESOLUTION_STEPS = 3  # How often the window can be doubled or halved from the automatic length.
LOWEST_NOTE_HZ = 16.0  # The read-out names no note below this.


class SpectrogramView(QWidget):
    """Shows any `TileSource`, by default the spectrogram."""

    display_changed = Signal()  # The audio, the contrast or the resolution has changed.
    cursor_moved = Signal(str)

    def __init__(self, source: TileSource | None = None) -> None:
        super().__init__()
        self.contrast: float = DEFAULT_CONTRAST
        self.canvas = Canvas("Spectrogram", source or LevelSource())
        self.canvas.has_frequencies = True
        self.canvas.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.canvas.setMinimumSize(160, 50)
        self.picture, self.axis = self.canvas.picture, FrequencyAxis(self.canvas)
        self._pointer: QPointF | None = None
        row(self.axis, self.canvas, wide=self.canvas, spacing=0, on=self)
        self.setAccessibleName("Spectrogram with its axis")
        self.setFocusProxy(self.canvas)
        self.picture.changed.connect(self._send_read_out)
        self.canvas.view_changed.connect(self._send_read_out)
        self.canvas.view_changed.connect(self.axis.follow)
        self.canvas.installEventFilter(self)

    @property
    def timeline(self) -> Timeline:
        return self.canvas.timeline

    @property
    def viewport(self) -> Viewport:
        return self.canvas.view

    @property
    def log_frequency(self) -> bool:
        return self.viewport.scale.log

    def time_range(self) -> TimeSpan:
        return self.viewport.start_s, self.viewport.end_s

    def set_audio(
        self,
        audio: Audio | None,
        keep_view: bool = False,
        changed: Sequence[TimeSpan] | None = None,
    ) -> None:
        """See `Canvas.set_audio`."""
        self.canvas.set_audio(audio, keep_view, changed)
        self.display_changed.emit()

    def set_log_frequency(self, log: bool) -> None:
        if log != self.log_frequency:
            self.timeline.show(self.viewport.with_all_frequencies(log))
            self.display_changed.emit()

    def set_contrast(self, percent: float) -> None:
        """0 shows the faintest sound, 100 only the loud."""
        self.contrast = min(max(percent, 0), 100)
        self.picture.set_contrast(self.contrast)
        self.display_changed.emit()

    def set_resolution(self, step: int) -> None:
        """Below 0 is sharper in time, above 0 sharper in pitch; 0 suits the zoom."""
        self.canvas.resolution = min(max(step, -RESOLUTION_STEPS), RESOLUTION_STEPS)
        self.canvas.show_view()
        self.display_changed.emit()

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
        if isinstance(event, QMouseEvent):
            self._pointer = event.position()
            self._send_read_out()
        elif event.type() == QEvent.Type.Leave:
            self._pointer = None
            self.cursor_moved.emit("")
        return False

    def _send_read_out(self) -> None:
        if self._pointer is not None:
            self.cursor_moved.emit(self.read_out(self._pointer))
