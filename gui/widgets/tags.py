"""Small labels on a picture."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from gui import theme

WIDEST_TAG_PX = 420


def draw_tag(painter: QPainter, text: str, corner: QPointF, colour: str, within: QRectF) -> None:
    """A small label with its bottom left at `corner`, moved as needed to stay `within`."""
    flags = Qt.TextFlag.TextWordWrap
    box = painter.boundingRect(QRectF(0, 0, WIDEST_TAG_PX, 0), flags, text).adjusted(-6, -2, 6, 2)
    box.moveLeft(max(within.left() + 4, min(corner.x(), within.right() - box.width() - 4)))
    box.moveTop(max(within.top() + 6, corner.y() - box.height()))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.translucent(theme.BACKGROUND, 0.8))
    painter.drawRoundedRect(box, 4, 4)
    painter.setPen(QColor(colour))
    painter.drawText(box.adjusted(6, 2, -4, 0), flags, text)
