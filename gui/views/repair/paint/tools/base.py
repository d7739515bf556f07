"""What all paint tools have in common."""

from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from dsp.repair.paint.shapes import Point, Shape
from dsp.repair.region import Region
from gui import theme
from gui.views.repair.paint.tools.snapping import Snapper
from gui.views.repair.picture.surface import Surface

CLICK_PX = 3.0  # A shorter drag is a click.
SHORTEST_S = 0.001


class Tool:
    """Records a drag. The track changes only in `finish`, so one gesture is one undo step."""

    name = label = key = hint = ""
    sized = False  # Whether the brush size applies.

    def __init__(self, surface: Surface) -> None:
        self.surface = surface
        # These are not pixels, because the picture may scroll during a drag.
        self.points: list[Point] = []
        self.shift = False
        self.snapper = Snapper(surface)

    @property
    def pixels(self) -> list[QPointF]:
        return [self.surface.outlines.point(*point) for point in self.points]

    def press(self, pixel: QPointF, shift: bool) -> None:
        self.points, self.shift = [self.surface.locate(pixel)], shift

    def drag(self, pixel: QPointF) -> None:
        last = self.surface.outlines.point(*self.points[-1])
        if QLineF(last, pixel).length() >= self.spacing_px():
            self.points.append(self.surface.locate(pixel))

    def release(self, pixel: QPointF) -> None:
        self.drag(pixel)
        try:
            if self.is_click():
                self.click(pixel)
            else:
                self.finish()
        finally:
            self.cancel()

    def click(self, pixel: QPointF) -> None:
        self.surface.click(pixel)

    def cancel(self) -> None:
        self.points = []

    def spacing_px(self) -> float:
        """How far the mouse moves before another point is kept."""
        return 2.0

    def is_click(self) -> bool:
        pixels = self.pixels
        return all(QLineF(pixels[0], pixel).length() < CLICK_PX for pixel in pixels)

    def shape(self) -> Shape | None:
        """What the drag so far would paint, if anything."""
        return None

    def extends(self) -> bool:
        """Whether the shape joins the selected region."""
        return self.shift

    def outcome(self) -> tuple[int | None, Region] | None:
        """The region that a release would make now, and the key of the one that it replaces."""
        shape = self.shape()
        return self.surface.region_with(shape, self.extends()) if shape else None

    def finish(self) -> None:
        if shape := self.shape():
            self.surface.add(shape, self.extends())

    def preview(self) -> QPainterPath:
        """The drag so far, in pixels."""
        raise NotImplementedError

    def cursor(self, pixel: QPointF) -> Qt.CursorShape:
        return Qt.CursorShape.CrossCursor

    def paint(self, painter: QPainter, pointer: QPointF | None) -> None:
        if self.points:
            painter.setPen(QPen(QColor(theme.ACCENT), 1.5))
            painter.setBrush(theme.translucent(theme.ACCENT, 0.3))
            painter.drawPath(self.preview())
