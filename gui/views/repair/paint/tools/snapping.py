"""Pulls the edges of a region to the onsets next to them."""

from PySide6.QtCore import QLineF
from PySide6.QtGui import QColor, QPainter, QPen

from gui import theme
from gui.models.onsets import onsets_model
from gui.views.repair.picture.surface import Surface

REACH_PX = 8.0  # How far an edge may move to reach an onset.
REACH_S = 0.25  # It never moves further than this, however far the view is zoomed out.


class Snapper:
    def __init__(self, surface: Surface) -> None:
        self._surface = surface
        self._model = onsets_model(surface.shell.session)
        self.suspended = False

    def pull(self, *edges_s: float) -> float:
        """The shortest shift that puts one of `edges_s` on an onset; 0 if none is in reach."""
        return min(self._shifts(edges_s), key=abs, default=0.0)

    def snapped(self, time_s: float) -> float:
        return time_s + self.pull(time_s)

    def paint(self, painter: QPainter, *edges_s: float) -> None:
        """Light up those of `edges_s` that lie on an onset."""
        view = self._surface.view
        painter.setPen(QPen(QColor(theme.WARNING), 1.5))
        for edge_s in edges_s:
            if any(abs(shift) < 1e-6 for shift in self._shifts((edge_s,))):
                x = view.to_point(edge_s, 0.0).x()
                painter.drawLine(QLineF(x, 0, x, view.canvas.height()))

    def _shifts(self, edges_s: tuple[float, ...]) -> list[float]:
        if self.suspended or not self._model.snapping:
            return []
        if (onsets := self._model.of(self._surface.track)) is None:
            return []
        view = self._surface.view
        left_s, right_s = view.time_range()
        reach_s = min(REACH_PX * (right_s - left_s) / max(view.canvas.width(), 1), REACH_S)
        shifts = [to_s - at_s for at_s in edges_s if (to_s := onsets.nearest(at_s)) is not None]
        return [shift for shift in shifts if abs(shift) <= reach_s]
