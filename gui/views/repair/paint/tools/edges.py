"""Drags an edge of the suggestion on trial, whichever tool is chosen."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPainterPath

from gui.models.repair.listed import Listed
from gui.views.repair.paint.tools.base import Tool
from gui.views.repair.picture.surface import Surface

GRIP_PX = 6.0  # How near to an edge it can be grabbed.


class Edges(Tool):
    def __init__(self, surface: Surface) -> None:
        super().__init__(surface)
        self._held: tuple[Listed | None, int] = None, 0

    def side_at(self, pixel: QPointF) -> int | None:
        """0 for the start, 1 for the end, or None if neither is in reach."""
        if (row := self.surface.review.on_trial) is None:
            return None
        bounds = row.proposed(self.surface.settings).bounds
        frame = self.surface.outlines.frame(bounds)
        away = [abs(x - pixel.x()) for x in (frame.left(), frame.right())]
        beside = frame.top() - GRIP_PX <= pixel.y() <= frame.bottom() + GRIP_PX
        return away.index(min(away)) if beside and min(away) <= GRIP_PX else None

    def press(self, pixel: QPointF, shift: bool) -> None:
        self._held = self.surface.review.on_trial, self.side_at(pixel) or 0
        super().press(pixel, shift)

    def finish(self) -> None:
        if (time_s := self._dragged_to()) is not None:
            self.surface.review.move_edge(self._held[1], time_s)

    def cancel(self) -> None:
        super().cancel()
        self._held = None, 0

    def preview(self) -> QPainterPath:
        path, (row, side) = QPainterPath(), self._held
        if row and (time_s := self._dragged_to()) is not None:
            view, span = self.surface.view, self.surface.review.moved(row, side, time_s)
            left, right = (view.to_point(each, 0.0).x() for each in span)
            path.addRect(QRectF(left, -2, right - left, view.canvas.height() + 4))
        return path

    def paint(self, painter: QPainter, pointer: QPointF | None) -> None:
        super().paint(painter, pointer)
        if self.points and (time_s := self._dragged_to()) is not None:
            self.snapper.paint(painter, time_s)

    def cursor(self, pixel: QPointF) -> Qt.CursorShape:
        return Qt.CursorShape.SizeHorCursor

    def _dragged_to(self) -> float | None:
        """None if a key has moved on to another suggestion meanwhile."""
        row, side = self._held
        if row is None or row != self.surface.review.on_trial:
            return None
        return self.snapper.snapped(row.span[side] + self.points[-1][0] - self.points[0][0])
