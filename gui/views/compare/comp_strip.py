"""The comp at a glance: a block for each passage, in its take's colour."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent

from dsp.compare.comping.comp import PlacedSegment
from gui import theme
from gui.models.compare.aligned_takes import AlignedTakes
from gui.models.compare.comping import Comping
from gui.views.compare.colours import take_colour
from gui.views.compare.join_editing import JoinEditing
from gui.widgets.time_widget import GRIP_PX, Button, Modifier, TimeWidget

TIP = (
    "The comp. Click to hear it from there, and double-click to select a passage.\n"
    "Drag a join to move it; it jumps to a note unless you hold Ctrl."
)


class CompStrip(TimeWidget):
    def __init__(self, aligned: AlignedTakes, comping: Comping, joins: JoinEditing) -> None:
        super().__init__("Comp")
        self._aligned, self._comping, self._joins = aligned, comping, joins
        self._grip_x: float | None = None  # The selected join was grabbed here.
        self._dragged_s: float | None = None
        self.setFixedHeight(20)
        self.setToolTip(TIP)
        comping.changed.connect(self._refresh)
        aligned.focus_changed.connect(self.update)
        self.hide()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Button.LeftButton and self._aligned.comp:
            self._comping.select(index := self._join_at(event.position().x()))
            self._aligned.hear(self._aligned.comp)
            if index is not None:
                self._grip_x = event.position().x()
                return
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x, index = event.position().x(), self._comping.selected
        if self._grip_x is None or index is None:
            on_join = self._join_at(x) is not None
            self.setCursor(Qt.CursorShape.SizeHorCursor if on_join else Qt.CursorShape.ArrowCursor)
            super().mouseMoveEvent(event)
        elif self._dragged_s is not None or abs(x - self._grip_x) > 2:
            low_s, high_s = self._comping.reach_of(index)
            self._dragged_s = min(max(self.time_at(x), low_s), high_s)
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        time_s, self._dragged_s, self._grip_x = self._dragged_s, None, None
        if time_s is not None and (index := self._comping.selected) is not None:
            self._joins.move_join(index, time_s, not event.modifiers() & Modifier.ControlModifier)
        super().mouseReleaseEvent(event)
        self.update()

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
                    each.take.name,
                    Qt.TextElideMode.ElideRight,
                    int(box.width()) - 8,
                )
                painter.drawText(box.adjusted(7, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)
            self.paint_marks(painter)
            for index, each in enumerate(self._parts()[1:], 1):
                is_selected, time_s = index == self._comping.selected, each.reference_s[0]
                x = round(self.x_of(self._dragged_s if is_selected and self._dragged_s else time_s))
                painter.fillRect(
                    x - 2, 0, 4, self.height(), QColor(theme.WARNING if is_selected else theme.TEXT)
                )

    def _join_at(self, x: float) -> int | None:
        """The part whose opening join is under the pointer."""
        away = {
            n: abs(self.x_of(each.reference_s[0]) - x) for n, each in enumerate(self._parts()) if n
        }
        nearest = min(away, key=away.__getitem__, default=None)
        return nearest if nearest and away[nearest] <= GRIP_PX else None

    def _parts(self) -> tuple[PlacedSegment, ...]:
        return self._comping.comp.parts if self._comping.comp else ()

    def _refresh(self) -> None:
        self.setVisible(bool(self._parts()))
        self.update()
