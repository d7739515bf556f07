"""The take map: every take of the long recordings, drawn under the music that it plays."""

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QScrollBar, QToolTip

from dsp.audio.spans import TimeSpan, clock
from dsp.compare.takes.table import passage_name
from dsp.project.review import State
from gui import theme
from gui.models.compare.aligned_takes import AlignedTakes, Take
from gui.models.compare.bars import Bars
from gui.models.compare.comping import Comping
from gui.views.compare.colours import take_colour
from gui.views.shell.actions import plain_tip
from gui.widgets.time_widget import GRIP_PX, Button, TimeWidget

# The least and the greatest height of a row, in pixels.
LOWEST_PX, TALLEST_PX = 13, 24
# A take that fits nowhere is drawn at the left, over this share of the reference.
NOWHERE_SHARE = 0.06
NOISE_COLOURS = {State.OPEN: theme.DANGER, State.ACCEPTED: theme.TEXT, State.PAINTED: theme.TEXT}


class TakeMap(TimeWidget):
    """A click chooses a take, a double-click selects its passage, and a drag selects any other."""

    # It carries the take, and the second of the reference that was clicked.
    chosen = Signal(object, float)

    def __init__(self, aligned: AlignedTakes, bars: Bars, comping: Comping) -> None:
        super().__init__("Take map")
        self._aligned, self._bars, self._comping = aligned, bars, comping
        self._places: list[tuple[Take, TimeSpan, int]] = []  # Each take has a span and a row.
        self._noises: dict[Take, list[tuple[float, State]]] = {}
        self._pressed_x = 0.0
        self.scroll_bar = QScrollBar(Qt.Orientation.Vertical, self)
        self.scroll_bar.setAccessibleName("Rows of the take map")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        aligned.changed.connect(self._arrange)
        aligned.noises_changed.connect(self._forget_noises)
        aligned.focus_changed.connect(self._reveal)
        comping.changed.connect(self.update)
        self.scroll_bar.valueChanged.connect(lambda _: self.update())
        self._arrange()

    def box_for(self, take: Take) -> QRectF:
        return next(self._box(span, row) for each, span, row in self._places if each is take)

    def take_at(self, point: QPointF) -> Take | None:
        return next(
            (t for t, span, row in self._places if self._box(span, row).contains(point)), None
        )

    def describe(self, take: Take) -> str:
        assert take.stored and take.alignment
        stored, path = take.stored, take.alignment
        passage = passage_name(path, self._bars.beats) if path.matched.any() else "no match"
        noises = sum(state is State.OPEN for _, state in self._noises_of(take))
        lines = (
            f"{take.title}  {'★' * stored.rating}",
            f"Plays {passage}",
            f"{take.name}, {clock(stored.start_s)} to {clock(stored.end_s)}",
            f"Noises to review: {noises}" if noises else "",
            stored.note,
        )
        return "\n".join(filter(None, lines))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            take = self.take_at(QPointF(event.pos()))
            QToolTip.showText(
                event.globalPos(), plain_tip(self.describe(take)) if take else "", self
            )
            return True
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_scroll_bar()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_x = event.position().x()
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        at = event.position()
        is_click = event.button() == Button.LeftButton and abs(at.x() - self._pressed_x) < GRIP_PX
        if is_click and (take := self.take_at(at)):
            self.chosen.emit(take, self.time_at(at.x()))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        take = self.take_at(event.position())
        path = take.alignment if take else None
        self.timeline.select(path.covered_a if path and path.matched.any() else None)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.BACKGROUND))
            painter.setFont(theme.small_font(self.font()))
            shown, selection = QRectF(event.rect()), self.timeline.selection
            for take, span, row in self._places:
                if (box := self._box(span, row)).intersects(shown):
                    self._paint_take(painter, take, box, not selection or take.covers(selection))
            self.paint_marks(painter)

    def _paint_take(self, painter: QPainter, take: Take, box: QRectF, is_wanted: bool) -> None:
        assert take.stored and take.alignment
        colour = take_colour(take.number) if take.alignment.matched.any() else theme.DISABLED
        is_chosen = take is self._aligned.inspected
        strength = 1.0 if is_chosen else 0.42 if is_wanted else 0.13
        painter.fillRect(box, theme.translucent(colour, strength))
        for time_s, state in self._noises_of(take):
            mark = QRectF(round(self.x_of(time_s)), box.top(), 3, box.height())
            painter.fillRect(mark, theme.translucent(NOISE_COLOURS[state], 1 if is_wanted else 0.4))
        for span in self._comping.passages_of(take):
            # The dark edge sets the line off from a take of a similar colour.
            left, right = map(self.x_of, span)
            painter.fillRect(
                QRectF(left, box.bottom() - 4, right - left, 4), QColor(theme.BACKGROUND)
            )
            painter.fillRect(QRectF(left, box.bottom() - 2, right - left, 2), QColor(theme.WARNING))
        words = str(take.stored.number), "★" * take.stored.rating, take.stored.name
        room = (box & QRectF(self.rect())).adjusted(4, 0, -2, 0)
        text = "  ".join(filter(None, words)) + "  ✎" * bool(take.stored.note)
        text = painter.fontMetrics().elidedText(
            text, Qt.TextElideMode.ElideRight, int(room.width())
        )
        painter.setPen(
            QColor(theme.BACKGROUND if is_chosen else theme.TEXT if is_wanted else theme.DISABLED)
        )
        painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, text)

    def _arrange(self) -> None:
        """Each take, in the order of playing, goes into the first row that has room."""
        rows: list[list[TimeSpan]] = []
        self._places, self._noises = [], {}
        for take in self._aligned.found:
            if not (path := take.alignment):
                continue
            span = path.covered_a if path.matched.any() else (0, NOWHERE_SHARE * path.times_a[-1])
            free = (
                n for n, row in enumerate(rows) if all(b < span[0] or a > span[1] for a, b in row)
            )
            if (index := next(free, len(rows))) == len(rows):
                rows.append([])
            rows[index].append(span)
            self._places.append((take, span, index))
        self._rows = len(rows)
        self._fit_scroll_bar()
        self.update()

    def _row_px(self) -> int:
        return int(min(max(self.height() // max(self._rows, 1), LOWEST_PX), TALLEST_PX))

    def _box(self, span: TimeSpan, row: int) -> QRectF:
        left, right, row_px = round(self.x_of(span[0])), round(self.x_of(span[1])), self._row_px()
        return QRectF(
            left, (row - self.scroll_bar.value()) * row_px + 1, max(right - left - 1, 4), row_px - 1
        )

    def _fit_scroll_bar(self) -> None:
        bar, in_sight = self.scroll_bar, self.height() // self._row_px()
        bar.setRange(0, max(0, self._rows - in_sight))
        bar.setPageStep(in_sight)
        bar.setVisible(bar.maximum() > 0)
        bar.setGeometry(self.width() - 10, 0, 10, self.height())

    def _reveal(self) -> None:
        bar = self.scroll_bar
        for take, _, row in self._places if self._aligned.found else ():
            if take is self._aligned.inspected:
                bar.setValue(min(max(bar.value(), row - bar.pageStep() + 1), row))
        self.update()

    def _forget_noises(self) -> None:
        self._noises = {}
        self.update()

    def _noises_of(self, take: Take) -> list[tuple[float, State]]:
        """The noises within the take's music, each at its second of the reference."""
        if take not in self._noises and take.alignment:
            first_s, last_s = take.alignment.inverted().covered_a
            self._noises[take] = [
                (
                    float(take.to_reference(np.clip(np.mean(status.span), first_s, last_s))),
                    status.state,
                )
                for status in take.track.suggestions.listed.values()
                if status.state in NOISE_COLOURS
                and status.span[0] < last_s
                and status.span[1] > first_s
            ]
        return self._noises.get(take, [])
