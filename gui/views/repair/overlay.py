"""Regions drawn as outlines, so that the repaired picture shows through."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from gui import theme
from gui.views.repair.surface import Surface
from gui.views.repair.tools.base import wash

WIDEST_TAG_PX = 420


def draw_regions(painter: QPainter, surface: Surface) -> None:
    track, canvas = surface.track, QRectF(surface.view.canvas.rect())
    for key, region in surface.visible().items():
        path, selected = surface.outlines.path(region), key == track.selected
        pending, error = key in track.repairs.pending, track.repairs.errors.get(key)
        colour = theme.DANGER if error else theme.ACCENT if region.enabled else theme.MUTED
        pen = QPen(wash(colour, 1.0 if selected else 0.75), 2.0 if selected else 1.0)
        if not region.enabled:
            pen.setDashPattern([4, 4])
        if pending or error:
            painter.fillPath(path, wash(colour, 0.2))
        painter.strokePath(path, QPen(wash(theme.BACKGROUND, 0.5), pen.widthF() + 2))
        painter.strokePath(path, pen)
        if error or selected:
            text = error or ("Repairing…" if pending else track.name_of(key))
            corner = surface.outlines.frame(region.bounds).topLeft() + QPointF(6, -6)
            draw_tag(painter, text, corner, colour, canvas)


def draw_tag(painter: QPainter, text: str, corner: QPointF, colour: str, within: QRectF) -> None:
    """A small label with its bottom left at `corner`, moved as needed to stay `within`."""
    flags = Qt.TextFlag.TextWordWrap
    box = painter.boundingRect(QRectF(0, 0, WIDEST_TAG_PX, 0), flags, text).adjusted(-6, -2, 6, 2)
    box.moveLeft(max(within.left() + 4, min(corner.x(), within.right() - box.width() - 4)))
    box.moveTop(max(within.top() + 6, corner.y() - box.height()))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(wash(theme.BACKGROUND, 0.8))
    painter.drawRoundedRect(box, 4, 4)
    painter.setPen(QColor(colour))
    painter.drawText(box.adjusted(6, 2, -4, 0), flags, text)
