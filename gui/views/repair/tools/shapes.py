"""Tools that enclose an area: rectangle, time span and lasso."""

from PySide6.QtGui import QPainterPath, QPolygonF

from dsp.repair.shapes import Box, Lasso
from gui.views.repair.tools.base import Tool


class Rectangle(Tool):
    name, label, key = "rectangle", "Rectangle", "R"
    hint = "Drag a box around a noise. Shift adds to the selected region."

    def box(self) -> Box:
        (s, hz), (other_s, other_hz) = self.points[0], self.points[-1]
        return Box(min(s, other_s), max(s, other_s), min(hz, other_hz), max(hz, other_hz))

    def finish(self) -> None:
        box = self.box()
        if box.end_s > box.start_s and box.high_hz > box.low_hz:
            self.surface.add(box, extend=self.shift)

    def preview(self) -> QPainterPath:
        (s, hz), (other_s, other_hz) = self.points[0], self.points[-1]
        return self._outline((s, other_s), (hz, other_hz))

    def _outline(self, times_s: tuple[float, float], band_hz: tuple[float, float]) -> QPainterPath:
        corners = [self.surface.outlines.point(*at) for at in zip(times_s, band_hz, strict=True)]
        path = QPainterPath()
        path.addRect(QPolygonF(corners).boundingRect())
        return path


class TimeSpan(Rectangle):
    name, label, key = "span", "Time span", "T"
    hint = "Drag across a noise to repair all frequencies. Shift adds to the selected region."

    def box(self) -> Box:
        start_s, end_s = sorted((self.points[0][0], self.points[-1][0]))
        return Box(start_s, end_s)

    def preview(self) -> QPainterPath:
        times_s = (self.points[0][0], self.points[-1][0])
        return self._outline(times_s, (0.0, self.surface.outlines.top_hz))


class LassoTool(Tool):
    name, label, key = "lasso", "Lasso", "F"
    hint = "Draw freehand around a noise. Shift adds to the selected region."

    def finish(self) -> None:
        extent = self.preview().boundingRect()
        if len(self.points) >= 3 and min(extent.width(), extent.height()) >= 1:
            lasso = Lasso(tuple(self.points), log=self.surface.view.log_frequency)
            self.surface.add(lasso, extend=self.shift)

    def preview(self) -> QPainterPath:
        path = QPainterPath()
        path.addPolygon(QPolygonF(self.pixels))
        path.closeSubpath()
        return path
