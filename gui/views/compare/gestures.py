"""The mouse on the stack: click to listen, drag between lanes to pin, wheel to zoom."""

from dataclasses import dataclass

from PySide6.QtCore import QEvent, QLineF, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QNativeGestureEvent, QWheelEvent

from dsp.errors import StillroomError
from gui.models.alignment_settings import Pin
from gui.views.compare.stack import LEFT_MARGIN, Stack
from gui.views.compare.take_lane import TakeLane
from gui.views.shell.workspace import Shell
from gui.widgets.navigation import wheeled

GRAB_PX = 9
CLICK_PX = 5
Button = Qt.MouseButton


@dataclass(frozen=True)
class _Press:
    at: QPointF
    lane: TakeLane
    own_s: float
    head: tuple[TakeLane, Pin, int] | None


class Gestures(QObject):
    pointer_moved = Signal()

    def __init__(self, stack: Stack, shell: Shell) -> None:
        super().__init__(stack)
        self._stack, self._shell, self._aligned = stack, shell, stack.aligned
        self._settings = shell.session.alignment_settings
        self._press: _Press | None = None
        self._last_x = 0.0
        stack.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if isinstance(event, QMouseEvent | QWheelEvent) and not self._stack.lanes:
            return False
        if isinstance(event, QWheelEvent):
            self._wheel(event)
            return True
        if isinstance(event, QNativeGestureEvent):
            if event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
                self._zoom(max(0.1, 1 + event.value()), event.position())
        elif isinstance(event, QMouseEvent):
            self._mouse(event)
        elif kind == QEvent.Type.Leave:
            self._stack.pointer = None
            self._stack.update()
            self.pointer_moved.emit()
        elif isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            self._end_drag()
        return False

    def _mouse(self, event: QMouseEvent) -> None:
        at, kind, stack = event.position(), event.type(), self._stack
        if self._press and self._press.lane not in stack.lanes:
            self._end_drag()
        lane, head = stack.lane_at(at.y()), self._head_at(at)
        if kind == QEvent.Type.MouseMove:
            if event.buttons() & Button.MiddleButton:
                stack.set_view(stack.view.scrolled((self._last_x - at.x()) / lane.rect.width()))
            self._move(at, lane, head is not None)
        elif kind == QEvent.Type.MouseButtonRelease:
            if self._press and event.button() == Button.LeftButton:
                self._release(self._press, at, lane)
        elif head and (
            kind == QEvent.Type.MouseButtonDblClick or event.button() == Button.RightButton
        ):
            self._settings.remove_pins(stack.lanes[0].take.track, head[0].take.track, [head[1]])
        elif event.button() == Button.LeftButton:
            self._press = _Press(at, lane, lane.seconds_at(at.x()), head)
        self._last_x = at.x()

    def _head_at(self, at: QPointF) -> tuple[TakeLane, Pin, int] | None:
        heads = self._stack.pin_heads()
        return next((h[:3] for h in heads if QLineF(h[3], at).length() <= GRAB_PX), None)

    def _move(self, at: QPointF, lane: TakeLane, on_head: bool) -> None:
        stack, press = self._stack, self._press
        stack.pointer = (lane.take, lane.seconds_at(at.x())) if at.x() >= LEFT_MARGIN else None
        stack.pointer_hz = lane.hz_at(at.y())
        stack.setCursor(Qt.CursorShape.SizeHorCursor if on_head else Qt.CursorShape.CrossCursor)
        if press and not self._aligned.before_and_after and _is_drag(press, at):
            start = QPointF(float(press.lane.x_of(press.own_s)), press.at.y())
            stack.pinning = QLineF(start, QPointF(at.x(), start.y()) if press.head else at)
        stack.update()
        self.pointer_moved.emit()

    def _release(self, press: _Press, at: QPointF, lane: TakeLane) -> None:
        self._end_drag()
        if not _is_drag(press, at):
            if not press.head:
                self._aligned.hear(press.lane.take)
                if at.x() >= LEFT_MARGIN:
                    self._shell.player.seek(press.own_s)
        elif not self._aligned.before_and_after:
            try:
                self._pin(press, at, lane)
            except StillroomError as error:
                self._shell.notices.fail(error)

    def _pin(self, press: _Press, at: QPointF, lane: TakeLane) -> None:
        top, old = self._stack.lanes[0], None
        if press.head:
            lane, old, end = press.head
            pin = (old[0], lane.seconds_at(at.x())) if end else (top.seconds_at(at.x()), old[1])
        elif lane is press.lane:
            self._shell.notices.tell("To pin, drag from a moment in one take into another take.")
            return
        elif lane is top:
            lane, pin = press.lane, (top.seconds_at(at.x()), press.own_s)
        else:  # from any take, by way of the reference
            pin = float(press.lane.take.to_reference(press.own_s)), lane.seconds_at(at.x())
        self._settings.add_pin(top.take.track, lane.take.track, pin, instead_of=old)
        self._aligned.inspect(lane.take)
        self._shell.notices.dismiss()

    def _end_drag(self) -> None:
        self._press = self._stack.pinning = None
        self._stack.update()

    def _wheel(self, event: QWheelEvent) -> None:
        view = self._stack.view
        moved = wheeled(view, event, self._stack.lanes[0].rect.size(), on_frequencies=False)
        if abs(moved.span_s / view.span_s - 1) > 1e-6:
            self._zoom(view.span_s / moved.span_s, event.position())
        else:
            self._stack.set_view(moved)

    def _zoom(self, factor: float, at: QPointF) -> None:
        """About the music under the pointer, in whichever lane."""
        lane, view = self._stack.lane_at(at.y()), self._stack.view
        reference_s = float(lane.take.to_reference(lane.seconds_at(at.x())))
        self._stack.set_view(view.zoomed(factor, view.across(reference_s)))


def _is_drag(press: _Press, at: QPointF) -> bool:
    return QLineF(press.at, at).length() > (1 if press.head else CLICK_PX)
