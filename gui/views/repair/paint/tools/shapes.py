"""Tools that enclose an area: rectangle, time span and lasso."""

from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter, QPainterPath, QPolygonF

from dsp.repair.paint.shapes import Box, Lasso
from gui.views.repair.paint.tools.base import SHORTEST_S, Tool


class Rectangle(Tool):
    name, label, key = "rectangle", "Rectangle", "R"
    hint = "Drag a box around a noise. Shift adds to the selected region."

    def times(self) -> tuple[float, float]:
        """Start and end. If one onset attracts both, only the nearer goes to it."""
        start_s, end_s = sorted((self.points[0][0], self.points[-1][0]))
        early, late = self.snapper.pull(start_s), self.snapper.pull(end_s)
        for by_start, by_end in (
            (early, late),
            (early, 0) if abs(early) < abs(late) else (0, late),
        ):
            if end_s + by_end - start_s - by_start >= SHORTEST_S:
                return start_s + by_start, end_s + by_end
        return start_s, end_s

    def box(self) -> Box:
        low_hz, high_hz = sorted((self.points[0][1], self.points[-1][1]))
        return Box(*self.times(), low_hz, high_hz)

    def paint(self, painter: QPainter, pointer: QPointF | None) -> None:
        super().paint(painter, pointer)
        if self.points:
            self.snapper.paint(painter, *self.times())
        elif pointer is not None:
            self.snapper.paint(painter, self.snapper.snapped(self.surface.locate(pointer)[0]))

    def shape(self) -> Box | None:
        box = self.box()
        return box if box.end_s > box.start_s and box.high_hz > box.low_hz else None

    def preview(self) -> QPainterPath:
        return self._outline(self.times(), (self.points[0][1], self.points[-1][1]))

    def _outline(self, times_s: tuple[float, float], band_hz: tuple[float, float]) -> QPainterPath:
        corners = [self.surface.outlines.point(*at) for at in zip(times_s, band_hz, strict=True)]
        path = QPainterPath()
        path.addRect(QPolygonF(corners).boundingRect())
        return path


class TimeSpanTool(Rectangle):
    name, label, key = "span", "Time span", "T"
    hint = "Drag across a noise to repair all frequencies. Shift adds to the selected region."

    def box(self) -> Box:
        return Box(*self.times())

    def preview(self) -> QPainterPath:
        return self._outline(self.times(), (0.0, self.surface.outlines.top_hz))


class LassoTool(Tool):
    name, label, key = "lasso", "Lasso", "F"
    hint = "Draw freehand around a noise. Shift adds to the selected region."

    def shape(self) -> Lasso | None:
        extent = self.preview().boundingRect()
        if len(self.points) < 3 or min(extent.width(), extent.height()) < 1:
            return None
        return Lasso(tuple(self.points), log=self.surface.view.log_frequency)

    def preview(self) -> QPainterPath:
        path = QPainterPath()
        path.addPolygon(QPolygonF(self.pixels))
        path.closeSubpath()
        return path
