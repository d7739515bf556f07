"""The round brush, and the eraser that is its opposite."""

from dataclasses import replace

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from dsp.repair.paint.shapes import Stroke, height
from dsp.repair.region import Region
from gui import theme
from gui.views.repair.paint.tools.base import Tool
from gui.views.repair.picture.outline import trail


class Brush(Tool):
    name, label, key = "brush", "Brush", "D"
    hint = "Paint over a noise. Strokes that touch the selected region join it."
    sized = True
    colour = theme.ACCENT

    @property
    def radius_px(self) -> float:
        return self.surface.shell.preferences.brush_px / 2

    def spacing_px(self) -> float:
        return max(super().spacing_px(), self.radius_px / 5)

    def is_click(self) -> bool:
        return False  # A dab paints too.

    def shape(self) -> Stroke | None:
        return self.stroke()

    def extends(self) -> bool:
        return self.shift or self.surface.track.selected in self.surface.touched(self.preview())

    def stroke(self, erase: bool = False) -> Stroke:
        view = self.surface.view
        log, centre = view.log_frequency, QPointF(view.canvas.rect().center())
        (s, hz), (next_s, next_hz) = (view.from_point(centre + QPointF(d, -d)) for d in (0, 1))
        radius_s = float(next_s - s) * self.radius_px
        radius_f = float(height(next_hz, log) - height(hz, log)) * self.radius_px
        return Stroke(tuple(self.points), radius_s, radius_f, log, erase=erase)

    def preview(self) -> QPainterPath:
        return trail(self.pixels, 2 * self.radius_px)

    def paint(self, painter: QPainter, pointer: QPointF | None) -> None:
        if self.points:
            painter.fillPath(self.preview(), theme.translucent(self.colour, 0.4))
        if pointer is not None:
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for pen in (
                QPen(theme.translucent(theme.BACKGROUND, 0.6), 3),
                QPen(QColor(theme.TEXT), 1),
            ):
                painter.setPen(pen)
                painter.drawEllipse(pointer, self.radius_px, self.radius_px)


class Eraser(Brush):
    name, label, key = "eraser", "Eraser", "E"
    hint = "Rub out paint to get the original sound back there."
    colour = theme.TEXT

    def shape(self) -> None:
        return None

    def finish(self) -> None:
        track, stroke = self.surface.track, self.stroke(erase=True)
        changes: dict[int, Region | None] = {}
        for key in self.surface.touched(self.preview()):
            rest = replace(track.regions[key], shapes=(*track.regions[key].shapes, stroke))
            changes[key] = None if rest.is_empty else rest
        track.change(changes, "Erase")
