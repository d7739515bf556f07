"""Hands the mouse on the spectrogram to the current tool, and draws the regions over it."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QContextMenuEvent, QMouseEvent, QPainter

from gui.models.onsets import onsets_model
from gui.views.repair.paint.tools import TOOLS
from gui.views.repair.paint.tools.base import Tool
from gui.views.repair.paint.tools.edges import Edges
from gui.views.repair.picture.overlay import draw_onsets, draw_regions, shade_regions
from gui.views.repair.picture.pictures import ChannelLane
from gui.views.repair.picture.surface import Surface

Type = QEvent.Type
REST_MS = 20  # Once a drag has rested for this long, its repair is begun.


class Editor(QObject):
    tool_changed = Signal()
    # It carries a point on the screen. The region under that is selected.
    menu_requested = Signal(QPoint)

    def __init__(self, surface: Surface) -> None:
        super().__init__(surface.view)
        self.surface = surface
        self.tools = {kind.name: kind(surface) for kind in TOOLS}
        self.tool = self.tools["brush"]
        self._edges = Edges(surface)
        self._pointer: QPointF | None = None
        self._rest = QTimer(self, singleShot=True, interval=REST_MS)
        self._rest.timeout.connect(self._foresee)
        self._pictures = pictures = surface.pictures
        self._pointed = pictures.active  # The lane that holds the pointer.
        self._adopt(pictures.active)
        pictures.lane_added.connect(self._adopt)
        pictures.overlays.append(self._paint)
        onsets = onsets_model(surface.shell.session)
        onsets.changed.connect(pictures.update_overlays)
        onsets.progressed.connect(pictures.update_overlays)

    @property
    def dragging(self) -> bool:
        return bool(self.tool.points or self._edges.points)

    def choose(self, name: str) -> None:
        self.cancel()
        self.tool = self.tools[name]
        if self._pointer is not None:
            self.surface.view.canvas.setCursor(self.tool.cursor(self._pointer))
        self.tool_changed.emit()

    def cancel(self) -> None:
        self.tool.cancel()
        self._edges.cancel()
        self.surface.view.timeline.held = False
        self._pictures.update_overlays()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == Type.Leave:
            self._pointer = None
            self._pictures.update_overlays()
        elif isinstance(event, QMouseEvent) and self.surface.shell.session.current:
            self._enter(watched)
            self._mouse(event)
            return event.button() == Qt.MouseButton.LeftButton
        elif isinstance(event, QContextMenuEvent) and self.surface.shell.session.current:
            self.cancel()
            self._enter(watched)
            if (key := self.surface.region_at(QPointF(event.pos()))) is not None:
                if key not in self.surface.track.selection:
                    self.surface.track.select(key)
                self.menu_requested.emit(event.globalPos())
            return True
        return False

    def _adopt(self, lane: ChannelLane) -> None:
        lane.view.canvas.installEventFilter(self)
        lane.wave.canvas.overlays.append(partial(shade_regions, self.surface, lane))

    def _enter(self, canvas: QObject) -> None:
        lane = next(lane for lane in self._pictures.lanes if lane.view.canvas is canvas)
        self._pictures.active = self._pointed = lane

    def _tool_at(self, pixel: QPointF | None) -> Tool:
        if self.dragging or pixel is None:
            return self._edges if self._edges.points else self.tool
        return self.tool if self._edges.side_at(pixel) is None else self._edges

    def _mouse(self, event: QMouseEvent) -> None:
        self._pointer = pixel = event.position()
        canvas, left = self.surface.view.canvas, event.button() == Qt.MouseButton.LeftButton
        tool, points = self._tool_at(pixel), len(self.tool.points)
        tool.snapper.suspended = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
        if left and event.type() in (Type.MouseButtonPress, Type.MouseButtonDblClick):
            canvas.setFocus()
            if not self._pictures.is_chosen(self._pointed):
                self.surface.track.choose_channels(self._pointed.channels)
            tool.press(pixel, bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))
        elif left and self.dragging:
            tool.release(pixel)
        elif self.dragging:
            tool.drag(pixel)
        else:
            canvas.setCursor(tool.cursor(pixel))
        if len(self.tool.points) > points:
            self._rest.start()
        canvas.timeline.held = self.dragging
        self._pictures.update_overlays()

    def _foresee(self) -> None:
        """A hand stops before it lets go, so the repair can be under way by then."""
        tool, track = self.tool, self.surface.shell.session.current
        outcome = tool.outcome() if track and tool.points and not tool.is_click() else None
        if track and outcome and not outcome[1].is_empty:
            track.repairs.foresee(*outcome)

    def _paint(self, painter: QPainter) -> None:
        if self.surface.shell.session.current:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            draw_onsets(painter, self.surface)
            draw_regions(painter, self.surface)
            lane = self._pictures.active
            if lane is self._pointed or self._pictures.is_chosen(lane):
                tool = self._tool_at(self._pointer)
                tool.paint(painter, self._pointer if lane is self._pointed else None)
