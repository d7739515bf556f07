"""Both notes' partials and graphs on one frequency axis, and the matching between them."""

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QSizePolicy, QVBoxLayout, QWidget

from dsp.morph.matching import Matching
from dsp.morph.note import Note
from dsp.transforms.picture import FrequencyScale
from gui import theme
from gui.models.morph.settings import SIDES
from gui.views.shell.actions import plain_label
from gui.widgets.axes import frequency_ticks, hertz

# The colours of notes A and B, taken from the spectrogram's range.
COLOURS = ("#f5a36c", "#b79cf5")
# The width of each axis, the gap between the notes, and the height of the labels below them.
AXIS_PX, GAP_PX, FOOT_PX = 34, 130, 18
RANGE_DB = 60  # The range of levels from the brightest line to the faintest.
STROKES = 90  # The most line segments with which one partial is drawn.
# The least share of a note's width that its attack gets. On an even time axis, the graph of the
# attack would be a thin column.
ATTACK_SHARE = 0.5


class PartialsPicture(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.notes: list[Note | None] = [None, None]
        self.matching: Matching | None = None
        self.messages = [plain_label() for _ in SIDES]
        self.bars = [QProgressBar(textVisible=False) for _ in SIDES]
        self._amount: float | None = None
        self._graphs = True
        self._scale = FrequencyScale(100.0, 10_000.0, True)
        self._backdrop = QPixmap()
        self.setAccessibleName("Partials of both notes, and their matching")
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        row = QHBoxLayout(self)
        row.setContentsMargins(AXIS_PX + 20, 0, AXIS_PX + 20, FOOT_PX)
        row.setSpacing(GAP_PX + 40)
        for side, message, bar in zip(SIDES, self.messages, self.bars, strict=True):
            message.setWordWrap(True)
            message.setAlignment(Qt.AlignmentFlag.AlignCenter)
            message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            bar.setAccessibleName(f"Analysis of note {side}")
            bar.setFixedHeight(6)
            column = QVBoxLayout()
            column.setSpacing(8)
            column.addStretch()
            column.addWidget(message)
            column.addWidget(bar)
            column.addStretch()
            row.addLayout(column, 1)

    def show_notes(self, notes: list[Note | None], matching: Matching | None) -> None:
        if matching is self.matching and list(map(id, notes)) == list(map(id, self.notes)):
            return
        self.notes, self.matching = notes, matching
        hz = [partial.mean_hz for note in notes if note for partial in note.partials]
        if hz:
            self._scale = FrequencyScale(max(min(hz), 10.0) / 1.2, max(hz) * 1.15, True)
        self._redraw()

    def show_message(self, side: int, text: str, colour: str, working: bool) -> None:
        message, style = self.messages[side], f"color: {colour};"
        message.setText(text)
        if message.styleSheet() != style:
            message.setStyleSheet(style)
        self.bars[side].setVisible(working)

    def show_progress(self, side: int, fraction: float) -> None:
        self.bars[side].setValue(round(100 * fraction))

    def set_amount(self, amount: float | None) -> None:
        """Mark how far along each link the sound is."""
        self._amount = amount
        self.update()

    def set_graphs(self, shown: bool) -> None:
        self._graphs = shown
        self._redraw()

    def paintEvent(self, event: QPaintEvent) -> None:
        ratio = self.devicePixelRatioF()
        if self._backdrop.size() != self.size() * ratio:
            self._backdrop = QPixmap(self.size() * ratio)
            self._backdrop.setDevicePixelRatio(ratio)
            self._backdrop.fill(QColor(theme.BACKGROUND))
            with QPainter(self._backdrop) as painter:
                self._paint_backdrop(painter)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._backdrop)
            if self._amount is not None:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(theme.ACCENT))
                for link in self._links():
                    painter.drawEllipse(link.pointAt(self._amount), 2.6, 2.6)

    def _redraw(self) -> None:
        self._backdrop = QPixmap()
        self.update()

    def _area(self, side: int) -> QRectF:
        width = (self.width() - GAP_PX) / 2 - AXIS_PX
        return QRectF(AXIS_PX + side * (width + GAP_PX), 0, width, self.height() - FOOT_PX)

    def _xs(self, side: int, note: Note, times_s: ArrayLike) -> np.ndarray:
        area, knots_s = self._area(side), (0, _attack_s(note), note.duration_s)
        share = max(ATTACK_SHARE, knots_s[1] / note.duration_s)
        across = np.interp(np.asarray(times_s, float), knots_s, (0, share, 1))
        return area.left() + area.width() * across

    def _y(self, hz: float) -> float:
        return (1 - self._scale.height(hz)) * (self.height() - FOOT_PX)

    def _links(self) -> list[QLineF]:
        if self.matching is None:
            return []
        a, b = self.matching.a.partials, self.matching.b.partials
        left, right = self._area(0).right(), self._area(1).left()
        return [
            QLineF(left, self._y(a[i].mean_hz), right, self._y(b[j].mean_hz))
            for i, j in self.matching.pairs
        ]

    def _paint_backdrop(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(theme.small_font(self.font()))
        for side, note in enumerate(self.notes):
            outline = QPainterPath()
            outline.addRoundedRect(self._area(side), 6, 6)
            painter.fillPath(outline, QColor(theme.PANEL))
            if note:
                self._paint_axes(painter, side, note)
                painter.save()
                painter.setClipRect(self._area(side))
                self._paint_partials(painter, side, note)
                if self._graphs:
                    self._paint_graph(painter, side, note)
                painter.restore()
        painter.setPen(QPen(theme.translucent(theme.ACCENT, 0.45), 1))
        painter.drawLines(self._links())

    def _paint_axes(self, painter: QPainter, side: int, note: Note) -> None:
        area, flags = self._area(side), Qt.AlignmentFlag
        painter.setPen(QColor(theme.MUTED))
        for hz in frequency_ticks(self._scale, area.height()):
            box = QRectF(area.right() + 5 if side else 0, self._y(hz) - 7, AXIS_PX - 5, 14)
            if box.top() >= 0:
                text = hertz(hz)
                painter.drawText(box, flags.AlignLeft if side else flags.AlignRight, text)
        foot = QRectF(area.left(), area.bottom() + 3, area.width(), FOOT_PX)
        attack = QRectF(foot)
        attack.setRight(float(self._xs(side, note, _attack_s(note))))
        shade = QRectF(area.left(), 0, attack.width(), area.height())
        painter.fillRect(shade, theme.translucent(theme.TEXT, 0.035))
        painter.drawText(attack, flags.AlignLeft, f"Attack: first {_attack_s(note):.2f} s")
        painter.drawText(foot, flags.AlignRight, f"{note.duration_s:.2f} s")

    def _paint_partials(self, painter: QPainter, side: int, note: Note) -> None:
        loudest = max((float(partial.amplitudes.max()) for partial in note.partials), default=1.0)
        for partial in note.partials:
            xs = self._xs(side, note, partial.times_s)
            kept = np.unique(np.searchsorted(xs, np.linspace(xs[0], xs[-1], STROKES + 1)))
            xs = xs[kept]
            ys = [self._y(hz) for hz in partial.freqs_hz[kept]]
            decibels = 20 * np.log10(partial.amplitudes[kept] / loudest + 1e-9)
            levels = np.clip(1 + decibels / RANGE_DB, 0, 1).tolist()
            for i, level in enumerate(levels[1:]):
                pen = QPen(theme.translucent(COLOURS[side], 0.15 + 0.85 * level), 0.7 + 2 * level)
                pen.setCapStyle(Qt.PenCapStyle.FlatCap)
                painter.setPen(pen)
                painter.drawLine(QLineF(xs[i], ys[i], xs[i + 1], ys[i + 1]))

    def _paint_graph(self, painter: QPainter, side: int, note: Note) -> None:
        matching = self.matching
        nodes = [
            QPointF(float(self._xs(side, note, p.peak_s)), self._y(p.mean_hz))
            for p in note.partials
        ]
        matched = {pair[side] for pair in matching.pairs} if matching else set()
        painter.setPen(QPen(theme.translucent(theme.TEXT, 0.22), 0.8))
        for i, j in (matching.edges_a, matching.edges_b)[side] if matching else ():
            painter.drawLine(nodes[i], nodes[j])
        for index, node in enumerate(nodes):
            painter.setPen(QColor(theme.PANEL if index in matched else theme.MUTED))
            painter.setBrush(QColor(theme.TEXT if index in matched else theme.PANEL))
            radius = 3.2 if index in matched else 2.0
            painter.drawEllipse(node, radius, radius)


def _attack_s(note: Note) -> float:
    """A little after the last peak of attack."""
    last_s = max(partial.peak_s for partial in note.partials)
    return min(max(1.1 * last_s, 0.02), note.duration_s)
