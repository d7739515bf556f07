"""The whole recording as a waveform, with a frame around the part that is in view."""

from collections.abc import Iterable

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter

from dsp.audio.spans import TimeSpan
from gui import theme
from gui.viewport import Viewport
from gui.widgets.stripes import fill_stripes, span_array
from gui.widgets.time_widget import GRIP_PX
from gui.widgets.waveform import ANY_SCALE, Waveform


class Overview(Waveform):
    """Drag the frame to scroll, its edges to zoom; click elsewhere to go there."""

    def __init__(self) -> None:
        super().__init__("Waveform overview", 36)
        self._marks: dict[str, tuple[list[TimeSpan], str, bool]] = {}
        self._drag: tuple[str, float, Viewport] | None = None
        self.setToolTip("The whole recording. Drag the frame to scroll, or its edges to zoom.")
        self.overlays.append(self._paint_frame)

    @property
    def view(self) -> Viewport:
        shown = self.timeline.view
        return Viewport(shown.duration_s, shown.rate, 0.0, shown.duration_s, ANY_SCALE)

    def set_marks(
        self, layer: str, spans: Iterable[TimeSpan], colour: str, quiet: bool = False
    ) -> None:
        """Replace the marks of one named layer. `quiet` ones are only ticks along the top."""
        self._marks[layer] = list(spans), colour, quiet
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            x = event.position().x()
            if (grip := self._grip(x)) == "outside":
                self.timeline.scroll(self.timeline.view.across(self.time_at(x)) - 0.5)
            self._drag = grip, x, self.timeline.view

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        if self._drag is None:
            on_edge, shapes = self._grip(x) in ("start", "end"), Qt.CursorShape
            self.setCursor(shapes.SizeHorCursor if on_edge else shapes.OpenHandCursor)
            return
        grip, origin, view = self._drag
        moved_s = (x - origin) / self.width() * view.duration_s
        start_s, end_s = view.start_s + moved_s, view.end_s + moved_s
        if grip == "start":
            start_s, end_s = max(0, min(start_s, view.end_s - view.shortest_s)), view.end_s
        elif grip == "end":
            end_s = min(view.duration_s, max(end_s, view.start_s + view.shortest_s))
            start_s = view.start_s
        self.timeline.show_times(start_s, end_s)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.timeline.show_all()

    def _paint_frame(self, painter: QPainter) -> None:
        frame, shade, height = (
            self._frame(),
            theme.translucent(theme.BACKGROUND, 0.55),
            self.height(),
        )
        painter.fillRect(QRectF(0, 0, frame.left(), height), shade)
        painter.fillRect(QRectF(frame.right(), 0, self.width(), height), shade)
        whole, width = (0.0, self.view.duration_s), self.width()
        for spans, colour, quiet in self._marks.values():
            edge = QRectF(0, 0, width, 6) if quiet else QRectF(0, height - 4, width, 4)
            if not quiet:
                wash = theme.translucent(colour, 0.2)
                fill_stripes(painter, span_array(spans), whole, QRectF(self.rect()), wash)
            fill_stripes(painter, span_array(spans), whole, edge, QColor(colour))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QColor(theme.LINE if frame.width() >= self.width() else theme.MUTED))
        painter.drawRoundedRect(frame.adjusted(0.5, 0.5, -0.5, -0.5), 3, 3)

    def _frame(self) -> QRectF:
        shown = self.timeline.view
        width = max(4, round(self.x_of(shown.span_s)))
        return QRectF(
            min(round(self.x_of(shown.start_s)), self.width() - width), 0, width, self.height()
        )

    def _grip(self, x: float) -> str:
        frame = self._frame()
        if not frame.left() - GRIP_PX <= x <= frame.right() + GRIP_PX:
            return "outside"
        inset = GRIP_PX if frame.width() > 4 * GRIP_PX else 0
        if x < frame.left() + inset:
            return "start"
        return "end" if x > frame.right() - inset else "inside"
