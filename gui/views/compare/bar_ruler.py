"""The ruler that counts bars, and on which beats are picked, dragged and added."""

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QEnterEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
)
from PySide6.QtWidgets import QMenu

from gui import theme
from gui.models.compare.aligned_takes import AlignedTakes
from gui.views.compare.beat_editing import BeatEditing
from gui.views.compare.drawing import bar_lines
from gui.views.shell.actions import fill_menu
from gui.widgets.knob import new_gesture
from gui.widgets.time_widget import GRIP_PX, Button, Modifier, TimeWidget

# The least room that bar numbers, the ticks of beats and the numbers of beats need to be drawn.
NUMBER_GAP_PX, BEAT_GAP_PX, COUNT_GAP_PX = 30, 5, 34
SNAP_PX = 7  # How far a dragged beat may jump to reach a note.
EMPTY = (
    "No bars yet. Under Bars, open a score or let Stillroom guess. Or tap A along with the music."
)
TIP = (
    "Drag a beat to move it; it jumps to notes unless you hold Ctrl.\n"
    "Double-click to add one. Right-click one to start a bar on it, or to delete it."
)


class BarRuler(TimeWidget):
    def __init__(self, aligned: AlignedTakes, editing: BeatEditing) -> None:
        super().__init__("Bars and beats")
        self._aligned, self._editing, self._bars = aligned, editing, editing.bars
        # During a drag, this holds the beat, where it was grabbed, and the gesture.
        self._grip: tuple[int, float, int] | None = None
        self._has_moved = False
        self.setFixedHeight(20)
        self.setToolTip(TIP)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._bars.changed.connect(self.update)

    def enterEvent(self, event: QEnterEvent) -> None:
        self._editing.prepare()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        if event.button() == Button.LeftButton:
            self._bars.select(index := self._beat_at(x))
            if index is not None:
                self._grip, self._has_moved = (index, x, new_gesture()), False
                return
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x, beats = event.position().x(), self._bars.beats
        if self._grip and self._grip[0] < len(beats):
            index, from_x, gesture = self._grip
            self._has_moved |= abs(x - from_x) > 2
            if self._has_moved:
                moved = beats.moved(index, self._snapped(event))
                self._bars.edit(moved, "Move beat", index, gesture)
            return
        on_beat = self._beat_at(x) is not None
        self.setCursor(Qt.CursorShape.SizeHorCursor if on_beat else Qt.CursorShape.ArrowCursor)
        super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._grip and not self._has_moved and self._bars.selected is not None:
            self.timeline.seek_requested.emit(self._bars.beats.times_s[self._bars.selected])
        self._grip = None
        super().mouseReleaseEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Button.LeftButton and self._beat_at(event.position().x()) is None:
            self._editing.add(self._snapped(event))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        editing, menu = self._editing, QMenu(self)
        self._bars.select(self._beat_at(event.pos().x()))
        fill_menu(
            menu,
            [editing.bar_line, editing.delete, None, editing.score, editing.find, editing.read],
        )
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.popup(self.mapToGlobal(QPoint(event.pos().x(), self.height())))

    def event(self, event: QEvent) -> bool:
        """Del belongs to the pins, except here."""
        if isinstance(event, QKeyEvent) and event.key() in (
            Qt.Key.Key_Delete,
            Qt.Key.Key_Backspace,
        ):
            if event.type() == QEvent.Type.KeyPress:
                self._editing.delete.trigger()
            event.accept()
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.PANEL))
            painter.setFont(theme.small_font(self.font()))
            if self._bars.beats:
                self._paint_beats(painter)
            else:
                painter.setPen(QColor(theme.MUTED))
                painter.drawText(
                    self.rect().adjusted(6, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, EMPTY
                )
            self.paint_marks(painter)

    def _paint_beats(self, painter: QPainter) -> None:
        beats, view, bottom = self._bars.beats, self.view, self.height()
        shown, beat_px = self._in_view()
        numbered = bar_lines(beats, view, self.width(), NUMBER_GAP_PX)
        ticks = (
            shown if beat_px >= BEAT_GAP_PX else bar_lines(beats, view, self.width(), BEAT_GAP_PX)
        )
        painter.setPen(QColor(theme.MUTED))
        for index in ticks:
            x, count = round(self.x_of(beats.times_s[index])), beats.counts[index, 1]
            painter.fillRect(
                x, bottom - (tall := 9 if count == 1 else 5), 1, tall, QColor(theme.MUTED)
            )
            if count > 1 and beat_px >= COUNT_GAP_PX:
                painter.drawText(x + 4, bottom - 7, beats.name(index))
        painter.setPen(QColor(theme.TEXT))
        for index in numbered:
            x = round(self.x_of(beats.times_s[index]))
            painter.fillRect(x, 2, 1, bottom, QColor(theme.TEXT))
            painter.drawText(x + 4, bottom - 7, str(beats.counts[index, 0]))
        if self._bars.selected is not None:
            x = round(self.x_of(beats.times_s[self._bars.selected]))
            painter.fillRect(QRectF(x - 1, 0, 3, bottom), QColor(theme.ACCENT))

    def _in_view(self) -> tuple[list[int], float]:
        """The beats, and the pixels between two of them."""
        times, view = self._bars.beats.array, self.view
        first, stop = times.searchsorted([view.start_s, view.end_s]).tolist()
        gaps = np.diff(times[max(first - 1, 0) : stop + 1])
        usual_s = float(np.median(gaps)) if len(gaps) else view.span_s
        return list(range(first, stop)), usual_s / view.span_s * self.width()

    def _beat_at(self, x: float) -> int | None:
        if not (beats := self._bars.beats):
            return None
        index = beats.nearest(self.time_at(x))
        return index if abs(self.x_of(beats.times_s[index]) - x) <= GRIP_PX else None

    def _snapped(self, event: QMouseEvent) -> float:
        free = event.modifiers() & Modifier.ControlModifier
        reach_s = 0 if free else SNAP_PX * self.view.span_s / self.width()
        time_s = self.time_at(event.position().x())
        return self._editing.snapped(self._aligned.takes[0], time_s, reach_s)
