"""The pieces on the recording's waveform, where their ends and fades are dragged."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen, QPolygonF

from dsp.album.labelled import MUSIC
from dsp.album.pieces import FADE_IN, SHORTEST_S, Piece, free_ends, gaps_between
from dsp.audio.clips import Fade
from gui import theme
from gui.models.album.pieces import Pieces
from gui.widgets.time_widget import GRIP_PX, TimeWidget
from gui.widgets.waveform import Waveform

TITLE_PX = 18  # The names take a band of this height along the top.
HANDLE_PX = 4  # This is the radius of a fade's handle.
_STEP_NAMES = {"start_s": "Trim piece", "end_s": "Trim piece"}
_TIP = (
    "Drag the end of a piece to trim it, or a dot to change its fade.\n"
    "Double-click a name to change it. Drag elsewhere to select a passage."
)


class Grip(NamedTuple):
    piece: int
    field: str  # It names the field of the piece that dragging changes.


class PieceLane(Waveform):
    rename_requested = Signal()

    def __init__(self, pieces: Pieces) -> None:
        super().__init__("Pieces")
        self._pieces = pieces
        self._grip: Grip | None = None
        self._dragged_pieces: dict[int, Piece] = {}  # These are shown until the drag ends.
        self.setMinimumHeight(90)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setToolTip(_TIP)
        self.overlays.append(self._paint_pieces)
        pieces.changed.connect(self.cancel_drag)

    @property
    def shown(self) -> Sequence[Piece]:
        if not self._dragged_pieces:
            return self._pieces.all
        return [self._dragged_pieces.get(n, piece) for n, piece in enumerate(self._pieces.all)]

    def cancel_drag(self) -> bool:
        """Whether there was a drag to cancel."""
        was_dragging, self._grip, self._dragged_pieces = self._grip is not None, None, {}
        if was_dragging:
            self.timeline.held = False
        self.update()
        return was_dragging

    def handle(self, index: int, field: str) -> QPointF:
        """The place of the dot that sets a fade."""
        piece = self.shown[index]
        if field == "fade_in_s":
            x = max(
                self.x_of(piece.start_s + piece.fade_in_s), self.x_of(piece.start_s) + HANDLE_PX
            )
        else:
            x = min(self.x_of(piece.end_s - piece.fade_out_s), self.x_of(piece.end_s) - HANDLE_PX)
        return QPointF(x, TITLE_PX + HANDLE_PX + 2)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            grip = self._grip_at(event.position())
            index = grip.piece if grip else self._pieces.at(self.time_at(event.position().x()))
            if index is not None:
                self._pieces.select(index)
            if grip:
                self._grip, self.timeline.held = grip, True
                return
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip:
            self._dragged_pieces = self._moved(self._grip, event.position().x())
            self.update()
        elif not event.buttons():
            on_grip, shapes = self._grip_at(event.position()), Qt.CursorShape
            self.setCursor(shapes.SizeHorCursor if on_grip else shapes.ArrowCursor)
        super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        grip, moved = self._grip, self._dragged_pieces
        if grip and self.cancel_drag():
            self._pieces.put(_STEP_NAMES.get(grip.field, "Change fade"), moved)
        super().mouseReleaseEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        on_piece = self._pieces.at(self.time_at(event.position().x())) is not None
        if on_piece and event.position().y() < TITLE_PX:
            self.rename_requested.emit()
        else:
            super().mouseDoubleClickEvent(event)

    def _grip_at(self, point: QPointF) -> Grip | None:
        """A fade's dot wins over an end, and otherwise the nearest wins."""
        near = []
        for index, piece in enumerate(self._pieces.all):
            for field, is_free in zip(
                ("fade_in_s", "fade_out_s"), free_ends(self.shown, index), strict=True
            ):
                distance = (self.handle(index, field) - point).manhattanLength()
                near += [(0, distance, Grip(index, field))] * (is_free and distance <= 2 * GRIP_PX)
            for field, inward in (("start_s", 0.1), ("end_s", -0.1)):
                distance = abs(self.x_of(getattr(piece, field)) + inward - point.x())
                near += [(1, distance, Grip(index, field))] * (distance <= GRIP_PX)
        return min(near)[2] if near else None

    def _moved(self, grip: Grip, x: float) -> dict[int, Piece]:
        pieces, time_s = self._pieces.all, self.time_at(x)
        piece = pieces[grip.piece]
        if grip.field.startswith("fade"):
            length_s = time_s - piece.start_s if grip.field == "fade_in_s" else piece.end_s - time_s
            length_s = max(min(round(length_s, 3), piece.length_s, FADE_IN.high), FADE_IN.low)
            return {grip.piece: replace(piece, **{grip.field: length_s})}  # type: ignore[arg-type]
        # The boundary between two pieces that touch belongs to both.
        before, after = grip.piece - (grip.field == "start_s"), grip.piece + (grip.field == "end_s")
        has_both = before >= 0 and after < len(pieces)
        shared = has_both and pieces[before].runs_into(pieces[after])
        ending = [before] * (shared or grip.field == "end_s")
        starting = [after] * (shared or grip.field == "start_s")
        if has_both and not shared:
            neighbour_s = pieces[after].start_s if ending else pieces[before].end_s
            time_s = neighbour_s if abs(self.x_of(neighbour_s) - x) <= GRIP_PX else time_s
        time_s = max([time_s, *(pieces[n].start_s + SHORTEST_S for n in ending)])
        time_s = min([time_s, *(pieces[n].end_s - SHORTEST_S for n in starting)])
        ends = {n: replace(pieces[n], end_s=time_s) for n in ending}
        return ends | {n: replace(pieces[n], start_s=max(time_s, 0.0)) for n in starting}

    def _paint_pieces(self, painter: QPainter) -> None:
        shade_left_out(painter, self, self.shown)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for section in self._pieces.album.sections:
            if section.text != MUSIC:
                box = self.box_of((section.start_s, section.end_s))
                box.setTop(self.height() - 15)
                painter.setFont(theme.small_font(self.font()))
                self._paint_band(painter, box, section.text.capitalize(), theme.LINE, theme.TEXT)
        painter.setFont(self.font())
        for index, piece in enumerate(self.shown):
            if piece.start_s < self.view.end_s and piece.end_s > self.view.start_s:
                self._paint_piece(painter, index, piece)

    def _paint_piece(self, painter: QPainter, index: int, piece: Piece) -> None:
        is_chosen, box = index in self._pieces.selection, self.box_of((piece.start_s, piece.end_s))
        fill, ink = (theme.ACCENT, theme.BACKGROUND) if is_chosen else ("#24504f", theme.TEXT)
        title = QRectF(box.left(), 0, box.width() - 1, TITLE_PX)
        self._paint_band(painter, title, f"{index + 1}  {piece.title(index + 1)}", fill, ink)
        line = QColor(theme.ACCENT) if is_chosen else theme.translucent(theme.ACCENT, 0.6)
        for x in (box.left(), box.right() - 1):
            painter.fillRect(QRectF(x, 0, 1, box.height()), line)
        painter.setPen(QPen(line, 1.2))
        painter.setBrush(line)
        ends = ("fade_in_s", box.left()), ("fade_out_s", box.right())
        for (field, silent_x), is_free in zip(ends, free_ends(self.shown, index), strict=True):
            if is_free and box.width() > 6 * HANDLE_PX:
                top, way = self.handle(index, field), np.linspace(0, 1, 24)
                xs = silent_x + way * (top.x() - silent_x)
                ys = self.height() - Fade(1).gains(way) * (self.height() - top.y())
                painter.drawPolyline(QPolygonF(list(map(QPointF, xs, ys))))
                painter.drawEllipse(top, HANDLE_PX, HANDLE_PX)
        for cut in gaps_between(piece.passages):
            hole = self.box_of(cut).adjusted(0, TITLE_PX, 0, 0)
            painter.setPen(QPen(QColor(theme.WARNING), 1))
            painter.drawLine(hole.topLeft(), hole.bottomRight())
            painter.drawLine(hole.bottomLeft(), hole.topRight())

    def _paint_band(self, painter: QPainter, box: QRectF, text: str, fill: str, ink: str) -> None:
        painter.fillRect(box, QColor(fill))
        room = box.intersected(QRectF(self.rect())).adjusted(5, 0, -3, 0)
        painter.setPen(QColor(ink))
        shown = painter.fontMetrics().elidedText(
            text, Qt.TextElideMode.ElideRight, int(room.width())
        )
        painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, shown)


def shade_left_out(painter: QPainter, picture: TimeWidget, pieces: Sequence[Piece]) -> None:
    """Darken all that no piece plays."""
    shade, reached_s = theme.translucent(theme.BACKGROUND, 0.62), 0.0
    passages = sorted(span for piece in pieces for span in piece.passages)
    end_s = picture.view.duration_s
    for start_s, stop_s in [*passages, (end_s, end_s)] if passages else ():
        if start_s > reached_s:
            painter.fillRect(picture.box_of((reached_s, start_s)), shade)
        reached_s = max(reached_s, stop_s)
