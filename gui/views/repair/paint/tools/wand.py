"""One click on a noise grows a region around it."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainterPath

from gui.views.repair.paint.growing import grow_at
from gui.views.repair.paint.tools.base import Tool


class Wand(Tool):
    name, label, key = "wand", "Wand", "W"
    hint = "Click a noise to grow a region around it. Shift adds to the selected region."

    def is_click(self) -> bool:
        """Only a click on a region selects; anywhere else it is this tool's whole gesture."""
        return not self.shift and self.surface.region_at(self.pixels[-1]) is not None

    def finish(self) -> None:
        grow_at(self.surface, self.points[0], extend=self.shift)

    def preview(self) -> QPainterPath:
        path = QPainterPath()
        path.addEllipse(self.pixels[0], 5, 5)
        return path

    def cursor(self, pixel: QPointF) -> Qt.CursorShape:
        return Qt.CursorShape.PointingHandCursor
