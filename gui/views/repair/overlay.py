"""Regions drawn as outlines, so that the repaired picture shows through."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from dsp.repair.region import Region
from gui import theme
from gui.views.repair.outline import Outlines, is_box
from gui.views.repair.surface import Surface

WIDEST_TAG_PX = 420


def draw_regions(painter: QPainter, surface: Surface) -> None:
    track, canvas = surface.track, QRectF(surface.view.canvas.rect())
    for key, region in surface.visible().items():
        selected = key == track.selected
        pending, error = key in track.repairs.pending, track.repairs.errors.get(key)
        colour = theme.DANGER if error else theme.ACCENT if region.enabled else theme.MUTED
        draw_region(painter, surface.outlines, region, colour, selected, bool(pending or error))
        if error or selected:
            text = error or ("Repairing…" if pending else track.name_of(key))
            corner = surface.outlines.frame(region.bounds).topLeft() + QPointF(6, -6)
            draw_tag(painter, text, corner, colour, canvas)


def draw_region(
    painter: QPainter, outlines: Outlines, region: Region, colour: str, bold: bool, filled: bool
) -> None:
    """A line on a dark band, so that it shows on loud and quiet sound alike."""
    width = 2 if bold else 1
    line, band, inside = QColor(colour), wash(theme.BACKGROUND, 0.55), wash(colour, 0.25)
    if is_box(region):
        box = outlines.box(region.bounds).toAlignedRect()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if filled:
            painter.fillRect(box, inside)
        for out, ink in enumerate([*[line] * width, band]):
            painter.setPen(ink)
            painter.drawRect(box.adjusted(-out - 1, -out - 1, out, out))
        painter.restore()
    elif mask := outlines.mask(region):
        if filled:
            mask.draw(painter, mask.painted, inside)
        mask.draw(painter, mask.rims[width], band)
        mask.draw(painter, mask.rims[width - 1], line)


def wash(colour: str, opacity: float = 0.3) -> QColor:
    thin = QColor(colour)
    thin.setAlphaF(opacity)
    return thin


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
