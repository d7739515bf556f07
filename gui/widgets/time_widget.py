"""What all pictures over time share: their timeline, its gestures and its marks."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, Qt, SignalInstance
from PySide6.QtGui import QColor, QMouseEvent, QNativeGestureEvent, QPainter, QWheelEvent
from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

from dsp.audio.spans import TimeSpan
from gui import theme
from gui.timeline import Cursor, Timeline
from gui.viewport import Viewport

NOTCH = 120  # The angle that Qt reports for one click of a wheel.
ZOOM_PER_NOTCH = 1.25  # The factor by which one click zooms.
SCROLL_PER_NOTCH = 0.1  # The share of the view by which one click scrolls.
GRIP_PX = 5  # How near to an edge it can be grabbed, and how far a click may slip.
LINE_REACH_PX = 6  # The width of the playhead's head on each side of its line.
Button, Modifier = Qt.MouseButton, Qt.KeyboardModifier


class TimeWidget(QWidget):
    """A click seeks and a drag selects. The wheel, a pinch and the middle button navigate."""

    has_frequencies = False

    def __init__(self, name: str, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.timeline = self.own_timeline = Timeline(self)
        self._lines: tuple[int | None, ...] = ()
        # During a drag, this holds the end that stays and the pixel where the drag began.
        self._held: tuple[float, float] | None = None
        self._panned: tuple[QPointF, Viewport] | None = None
        self.setAccessibleName(name)
        self.setMouseTracking(True)
        for signal, slot in self._links():
            signal.connect(slot)

    @property
    def view(self) -> Viewport:
        return self.timeline.view

    def set_timeline(self, timeline: Timeline | None) -> None:
        if (timeline := timeline or self.own_timeline) is self.timeline:
            return
        if isValid(self.timeline):
            for signal, slot in self._links():
                signal.disconnect(slot)
        self.timeline, self._held, self._panned = timeline, None, None
        for signal, slot in self._links():
            signal.connect(slot)
        self.show_view()

    def show_view(self) -> None:
        self.show_marks()

    def show_marks(self) -> None:
        self._lines = self._line_xs()
        self.update()

    def x_of(self, time_s: float) -> float:
        """Kept near the widget, since Qt cannot draw what is millions of pixels away."""
        return min(max(self.view.across(time_s), -1.0), 2.0) * self.width()

    def time_at(self, x: float) -> float:
        return self.view.time_s(min(max(x / self.width(), 0.0), 1.0))

    def box_of(self, span: TimeSpan) -> QRectF:
        left, right = (round(self.x_of(time_s)) for time_s in span)
        return QRectF(left, 0, max(right - left, 1), self.height())

    def cursor_at(self, point: QPointF) -> Cursor:
        return Cursor(self.time_at(point.x()))

    def markers_in_view(self) -> list[tuple[int, str]]:
        """Places and names: one for each pixel at most."""
        view, width = self.view, self.width()
        shown = (marker for marker in self.timeline.markers if view.holds(marker.start_s))
        return list({round(view.across(m.start_s) * width): m.name for m in shown}.items())

    def paint_marks(self, painter: QPainter) -> None:
        if span := self.timeline.dragged or self.timeline.selection:
            paint_selection(painter, self.box_of(span))
        ink = theme.translucent(theme.MARKER, 0.7)
        for x, _ in self.markers_in_view():
            painter.fillRect(x, 0, 1, self.height(), ink)
        playhead, cursor = self._line_xs()
        if cursor is not None:
            painter.fillRect(cursor, 0, 1, self.height(), theme.translucent(theme.TEXT, 0.35))
        if playhead is not None:
            dark = theme.translucent(theme.BACKGROUND, 0.4)
            painter.fillRect(playhead - 1, 0, 3, self.height(), dark)
            painter.fillRect(playhead, 0, 1, self.height(), QColor(theme.TEXT))

    def zoom_at(self, factor: float, point: QPointF) -> None:
        view = self.timeline.view
        self.timeline.show(view.zoomed(factor, point.x() / self.width()))

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Up and down zooms about the pointer; sideways or Shift scrolls; Alt is for frequency."""
        (notches, sideways), keys = wheel_notches(event), event.modifiers()
        if keys & Modifier.AltModifier and self.has_frequencies:
            self.timeline.show(wheel_frequencies(self.view, event, self.height()))
        elif sideways and event.pixelDelta().x():
            self.timeline.scroll(-event.pixelDelta().x() / self.width())
        elif sideways or keys & Modifier.ShiftModifier:
            self.timeline.scroll(-notches * SCROLL_PER_NOTCH)
        else:
            self.zoom_at(ZOOM_PER_NOTCH**notches, event.position())

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._lines = self._line_xs()
        if factor := pinch(event):
            assert isinstance(event, QNativeGestureEvent)
            self.zoom_at(factor, event.position())
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        if event.button() == Button.MiddleButton:
            self._panned = event.position(), self.timeline.view
        elif event.button() == Button.LeftButton:
            far_s = self._far_end(x)
            self._held = self.time_at(x) if far_s is None else far_s, x

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._panned and event.buttons() & Button.MiddleButton:
            moved = event.position() - self._panned[0]
            view = self._panned[1].scrolled(-moved.x() / self.width())
            self.timeline.show(
                view.raised(moved.y() / self.height()) if self.has_frequencies else view
            )
        elif self._held:
            self.timeline.drag(self._dragged(event.position().x()))
        self.timeline.point(self.cursor_at(event.position()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() != Button.LeftButton or self._held is None:
            return
        x = event.position().x()
        span, self._held = self._dragged(x), None
        self.timeline.select(span or self.timeline.selection)
        self.timeline.seek_requested.emit(span[0] if span else self.time_at(x))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Button.LeftButton:
            self.timeline.select(None)

    def leaveEvent(self, event: QEvent) -> None:
        self.timeline.point(None)

    def _links(self) -> list[tuple[SignalInstance, Callable[[], None]]]:
        return [
            (self.timeline.view_changed, self.show_view),
            (self.timeline.marks_changed, self.show_marks),
            (self.timeline.lines_moved, self.show_lines),
        ]

    def show_lines(self) -> None:
        """Only the strips under the old and the new lines are drawn again."""
        before, self._lines = self._lines, self._line_xs()
        for x in {*before, *self._lines} if before != self._lines else ():
            if x is not None:
                self.update(QRect(x - LINE_REACH_PX, 0, 2 * LINE_REACH_PX + 1, self.height()))

    def _line_xs(self) -> tuple[int | None, ...]:
        cursor = None if self.underMouse() else self.timeline.cursor
        times_s = self.timeline.playhead_s, cursor.time_s if cursor else -1.0
        return tuple(round(self.x_of(s)) if self.view.holds(s) else None for s in times_s)

    def _far_end(self, x: float) -> float | None:
        """If `x` is on one end of the selection, its other end."""
        span = self.timeline.selection
        for near_s, far_s in (span, span[::-1]) if span else ():
            if abs(self.x_of(near_s) - x) <= GRIP_PX:
                return far_s
        return None

    def _dragged(self, x: float) -> TimeSpan | None:
        if self._held is None or abs(x - self._held[1]) < GRIP_PX:
            return None
        start_s, end_s = sorted((self._held[0], self.time_at(x)))
        return (start_s, end_s) if start_s < end_s else None


def paint_selection(painter: QPainter, box: QRectF) -> None:
    painter.fillRect(box, theme.translucent(theme.TEXT, 0.12))
    for x in (box.left(), box.right()):
        painter.fillRect(QRectF(x, box.top(), 1, box.height()), theme.translucent(theme.TEXT, 0.6))


def wheel_notches(event: QWheelEvent) -> tuple[float, bool]:
    """How far, and whether sideways, as some systems also report it while Alt is held."""
    angle = event.angleDelta()
    sideways = abs(angle.x()) > abs(angle.y())
    return (angle.x() if sideways else angle.y()) / NOTCH, sideways


def wheel_frequencies(view: Viewport, event: QWheelEvent, height_px: int) -> Viewport:
    notches = wheel_notches(event)[0]
    if event.modifiers() & Modifier.ShiftModifier:
        return view.raised(notches * SCROLL_PER_NOTCH)
    return view.frequency_zoomed(ZOOM_PER_NOTCH**notches, 1 - event.position().y() / height_px)


def pinch(event: QEvent) -> float:
    """The factor of a trackpad's pinch, or 0 for any other event."""
    zooming = Qt.NativeGestureType.ZoomNativeGesture
    if isinstance(event, QNativeGestureEvent) and event.gestureType() == zooming:
        return max(0.1, 1 + event.value())
    return 0.0
