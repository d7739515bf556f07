"""The hubness of the neighbour graph for each k, with the k that was chosen."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from dsp.graphs.hubness import HubnessCurve
from gui import theme

Align = Qt.AlignmentFlag


class HubnessPlot(QWidget):
    """Hidden while it has no curve."""

    def __init__(self) -> None:
        super().__init__()
        self.curve: HubnessCurve | None = None
        self.setFixedHeight(84)
        self.setAccessibleName("Hubness curve")
        self.setToolTip(
            "How strongly a few moments stand in for all the others (hubness),\n"
            "for each number of neighbours k. The dot is the k that was chosen."
        )
        self.hide()

    def set_curve(self, curve: HubnessCurve | None) -> None:
        self.curve = curve if curve and curve.ks else None
        self.setAccessibleDescription(f"k is {curve.chosen}" if curve else "")
        self.setVisible(self.curve is not None)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if (curve := self.curve) is None:
            return
        inner = QRectF(self.rect()).adjusted(8, 3, -8, -2)
        plot = inner.adjusted(0, 18, 0, -16)
        log_ks = np.log(curve.ks)
        xs = plot.left() + plot.width() * _spread(log_ks)
        ys = plot.bottom() - plot.height() * _spread(np.nan_to_num(curve.hubness))
        chosen = QPointF(*(float(np.interp(np.log(curve.chosen), log_ks, v)) for v in (xs, ys)))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(theme.small_font(self.font()))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.BACKGROUND))
            painter.drawRoundedRect(self.rect(), 5, 5)
            painter.setPen(QPen(QColor(theme.MUTED), 1.5))
            painter.drawPolyline(QPolygonF([QPointF(x, y) for x, y in zip(xs, ys, strict=True)]))
            painter.drawText(inner, Align.AlignTop | Align.AlignLeft, "Hubness")
            painter.drawText(inner, Align.AlignBottom | Align.AlignLeft, str(curve.ks[0]))
            painter.drawText(inner, Align.AlignBottom | Align.AlignHCenter, "neighbours (k)")
            painter.drawText(inner, Align.AlignBottom | Align.AlignRight, str(curve.ks[-1]))
            painter.setPen(QPen(QColor(theme.ACCENT), 1, Qt.PenStyle.DotLine))
            painter.drawLine(chosen, QPointF(chosen.x(), plot.bottom()))
            painter.drawText(inner, Align.AlignTop | Align.AlignRight, f"chose k = {curve.chosen}")
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.ACCENT))
            painter.drawEllipse(chosen, 3, 3)


def _spread(values: np.ndarray) -> np.ndarray:
    """`values` scaled to run from 0 to 1."""
    return (values - values.min()) / (np.ptp(values) or 1.0)
