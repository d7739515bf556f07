"""The comp at a glance: a block for each passage, in its take's colour."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent

from dsp.compare.comping.comp import PlacedSegment
from gui import theme
from gui.models.compare.aligned_takes import AlignedTakes
from gui.models.compare.comping import Comping
from gui.views.compare.colours import take_colour
from gui.widgets.time_widget import Button, TimeWidget


class CompStrip(TimeWidget):
    def __init__(self, aligned: AlignedTakes, comping: Comping) -> None:
        super().__init__("Comp")
        self._aligned, self._comping = aligned, comping
        self.setFixedHeight(20)
        self.setToolTip("The comp. Click to hear it from there. Double-click to select a passage.")
        comping.changed.connect(self._refresh)
        aligned.focus_changed.connect(self.update)
        self.hide()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Button.LeftButton and self._aligned.comp:
            self._aligned.hear(self._aligned.comp)
        super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        time_s = self.time_at(event.position().x())
        for each in self._parts():
            if each.reference_s[0] <= time_s < each.reference_s[1]:
                self.timeline.select(each.reference_s)

    def paintEvent(self, event: QPaintEvent) -> None:
        heard = bool(self._aligned.takes) and self._aligned.heard is self._aligned.comp
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.BACKGROUND))
            painter.setFont(theme.small_font(self.font()))
            painter.setPen(QColor(theme.BACKGROUND if heard else theme.TEXT))
            for each in self._parts():
                box = self.box_of(each.reference_s).adjusted(0, 2, -1, -2) & QRectF(self.rect())
                ink = theme.translucent(take_colour(each.take.number), 1 if heard else 0.4)
                painter.fillRect(box, ink)
                text = painter.fontMetrics().elidedText(
                    f"{each.take.number}  {each.take.name}",
                    Qt.TextElideMode.ElideRight,
                    int(box.width()) - 8,
                )
                painter.drawText(box.adjusted(5, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)
            self.paint_marks(painter)

    def _parts(self) -> tuple[PlacedSegment, ...]:
        return self._comping.comp.parts if self._comping.comp else ()

    def _refresh(self) -> None:
        self.setVisible(bool(self._parts()))
        self.update()
