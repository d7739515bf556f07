"""The mouse on the stack: click to listen, drag along a lane to select, or between lanes to pin."""

from dataclasses import dataclass

from PySide6.QtCore import QEvent, QLineF, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QSinglePointEvent

from dsp.audio.spans import TimeSpan
from dsp.errors import StillroomError
from dsp.project.compare import Pin
from gui.models.compare.alignment_settings import AlignmentSettings
from gui.views.compare.stack import Stack
from gui.views.compare.take_lane import TakeLane
from gui.views.shell.workspace import Shell
from gui.widgets.axes import AXIS_WIDTH

GRAB_PX = 9  # How near to a pin's head it can be grabbed.
CLICK_PX = 5  # A shorter drag is a click.
Button = Qt.MouseButton


@dataclass(frozen=True)
class _Press:
    at: QPointF
    lane: TakeLane
    own_s: float
    head: tuple[TakeLane, Pin, int] | None
    end: int | None  # This is 0 on the start of a take within a long recording, and 1 on its end.


class Gestures(QObject):
    pointer_moved = Signal()

    def __init__(self, stack: Stack, shell: Shell) -> None:
        super().__init__(stack)
        self._stack, self._shell, self._aligned = stack, shell, stack.aligned
        self._settings = AlignmentSettings(shell.session)
        self._press: _Press | None = None
        stack.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QSinglePointEvent) and not self._stack.lanes:
            return True
        if isinstance(event, QMouseEvent):
            self._mouse(event)
            return event.button() in (Button.LeftButton, Button.RightButton)
        if event.type() == QEvent.Type.Leave:
            self._stack.pointer = None
            self.pointer_moved.emit()
        return False

    def let_go(self) -> bool:
        """Give up a drag, if there is one."""
        dragging = self._press is not None
        self._end_drag()
        return dragging

    def _mouse(self, event: QMouseEvent) -> None:
        at, kind, stack = event.position(), event.type(), self._stack
        if self._press and self._press.lane not in stack.lanes:
            self._end_drag()
        lane, head = stack.lane_at(at.y()), self._head_at(at)
        if kind == QEvent.Type.MouseMove:
            self._move(at, lane, head is not None or _end_at(lane, at) is not None)
        elif kind == QEvent.Type.MouseButtonRelease:
            if self._press and event.button() == Button.LeftButton:
                self._release(self._press, at, lane)
        elif head and (
            kind == QEvent.Type.MouseButtonDblClick or event.button() == Button.RightButton
        ):
            take = head[0].take
            self._settings.remove_pins(
                stack.lanes[0].take.track, take.track, [head[1]], take.key[1]
            )
        elif event.button() == Button.LeftButton:
            self._press = _Press(at, lane, lane.seconds_at(at.x()), head, _end_at(lane, at))

    def _head_at(self, at: QPointF) -> tuple[TakeLane, Pin, int] | None:
        heads = self._stack.pin_heads()
        return next((h[:3] for h in heads if QLineF(h[3], at).length() <= GRAB_PX), None)

    def _move(self, at: QPointF, lane: TakeLane, on_head: bool) -> None:
        stack, press = self._stack, self._press
        stack.pointer = (lane.take, lane.seconds_at(at.x())) if at.x() >= AXIS_WIDTH else None
        stack.setCursor(Qt.CursorShape.SizeHorCursor if on_head else Qt.CursorShape.CrossCursor)
        stack.pinning = None
        stack.timeline.drag(self._passage(press, at, lane) if press else None)
        if press and press.end is not None:
            x, box = at.x(), press.lane.rect
            stack.pinning = QLineF(x, box.top(), x, box.bottom())
        elif (
            press
            and _is_drag(press, at)
            and not stack.timeline.dragged
            and not self._aligned.before_and_after
        ):
            start = QPointF(float(press.lane.x_of(press.own_s)), press.at.y())
            stack.pinning = QLineF(start, QPointF(at.x(), start.y()) if press.head else at)
        stack.update()
        self.pointer_moved.emit()

    def _passage(self, press: _Press, at: QPointF, lane: TakeLane) -> TimeSpan | None:
        """What a drag within one lane selects, in the reference's seconds."""
        if press.head or press.end is not None or lane is not press.lane or not _is_drag(press, at):
            return None
        start_s, end_s = sorted(
            lane.take.to_reference([press.own_s, lane.seconds_at(at.x())]).tolist()
        )
        return (start_s, end_s) if start_s < end_s else None

    def _release(self, press: _Press, at: QPointF, lane: TakeLane) -> None:
        self._end_drag()
        if span := self._passage(press, at, lane):
            self._stack.timeline.select(span)
            self._shell.navigator.seek(span[0])
        elif not _is_drag(press, at):
            if not press.head:
                self._aligned.hear(press.lane.take)
                if at.x() >= AXIS_WIDTH:
                    self._shell.player.seek(press.own_s)
        elif press.end is not None and (stored := press.lane.take.stored):
            time_s = press.lane.seconds_at(at.x())
            self._aligned.stored.move_end(press.lane.take.track, stored, press.end, time_s)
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
        else:  # A pin between two other takes goes by way of the reference.
            pin = float(press.lane.take.to_reference(press.own_s)), lane.seconds_at(at.x())
        if (stored := lane.take.stored) and not stored.start_s <= pin[1] <= stored.end_s:
            raise StillroomError(
                "That moment lies outside the take. Drag the take's end there first."
            )
        self._settings.add_pin(top.take.track, lane.take.track, pin, old, lane.take.key[1])
        self._aligned.inspect(lane.take)
        self._shell.notices.dismiss()

    def _end_drag(self) -> None:
        self._press = self._stack.pinning = None
        self._stack.timeline.drag(None)


def _end_at(lane: TakeLane, at: QPointF) -> int | None:
    """Which end of the lane's take can be dragged from this point, if any."""
    xs = lane.x_of(lane.take.stored.span_s) if lane.take.stored and not lane.warped else ()
    return next((end for end, x in enumerate(xs) if abs(x - at.x()) <= CLICK_PX), None)


def _is_drag(press: _Press, at: QPointF) -> bool:
    return QLineF(press.at, at).length() > (1 if press.head else CLICK_PX)
