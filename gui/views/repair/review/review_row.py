"""Draws a suggestion in the list: its picture as recorded, name, certainty, time and state."""

from functools import partial

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from dsp.audio.spans import TimeSpan
from dsp.project.review import State
from dsp.transforms.snapshot import snapshots
from gui import theme
from gui.models.repair.listed import Listed
from gui.models.rows import Index
from gui.models.session import Session
from gui.models.track.track import Track
from gui.views.repair.picture.overlay import MATCHED, SUGGESTED
from gui.views.shell.lists import RowList
from gui.widgets.axes import clock
from gui.workers import LatestJob, Pool

THUMBNAIL, MARGIN_PX, LINE_PX = QSize(44, 32), 3, 16
AROUND_S, LONGEST_S = 0.3, 6.0
MOST_THUMBNAILS = 2000
INKS = {State.ACCEPTED: theme.ACCENT, State.PAINTED: theme.ACCENT, State.REJECTED: theme.MUTED}
LEFT, RIGHT = Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight


class ReviewRow(QStyledItemDelegate):
    def __init__(self, tree: RowList, session: Session) -> None:
        super().__init__(tree)
        self._tree, self._session = tree, session
        self.thumbnails: dict[tuple[Track, TimeSpan], QImage] = {}
        self._drawing = LatestJob(self, Pool.PICTURE)
        session.tracks_changed.connect(self._follow_tracks)

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        lines = 3 if self._session.tracks[1:] else 2
        return QSize(THUMBNAIL.width(), lines * LINE_PX + 2 * MARGIN_PX)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        item: Listed = self._tree.rows.items[index.row()]
        self._tree.style().drawPrimitive(
            QStyle.PrimitiveElement.PE_PanelItemViewItem, option, painter, self._tree
        )
        box = option.rect.adjusted(MARGIN_PX, MARGIN_PX, -MARGIN_PX, -MARGIN_PX)
        rejected = item.state == State.REJECTED
        painter.save()
        painter.setOpacity(0.4 if rejected else 1)
        painter.fillRect(place := QRect(box.topLeft(), THUMBNAIL), QColor(theme.BACKGROUND))
        if (image := self._thumbnail(item)) is not None:
            painter.drawImage(place, image)
        painter.setOpacity(1)
        line = QRect(place.right() + 6, box.top(), box.right() - place.right() - 6, LINE_PX)
        ink = INKS.get(item.state, MATCHED if item.is_match else SUGGESTED)
        name = item.title, theme.MUTED if rejected else theme.TEXT
        _draw_line(painter, line, name, (f"{item.status.certainty:.0%}", theme.MUTED))
        painter.setFont(theme.small_font(painter.font()))
        line.translate(0, LINE_PX)
        # The state of an open finding is shown by its colour, which leaves room for its prominence.
        prominence = item.suggestion.finding.prominence.capitalize()
        state = prominence if prominence and item.state == State.OPEN else item.state
        _draw_line(painter, line, (clock(item.span[0]), theme.MUTED), (state, ink))
        if self._session.tracks[1:]:
            line.translate(0, LINE_PX)
            _draw_line(painter, line, (item.track.name, theme.MUTED), ("", theme.MUTED))
        painter.restore()

    def _thumbnail(self, item: Listed) -> QImage | None:
        """One is made at a time, and each repaint asks for the next that is in sight."""
        key = item.track, (span := item.suggestion.span)
        if key not in self.thumbnails and not self._drawing.running:
            # Twice the size is sharp on HiDPI screens too.
            audio, size = item.track.audio, THUMBNAIL * 2
            shown = span[0] - AROUND_S, min(span[1], span[0] + LONGEST_S) + AROUND_S
            self._drawing.start(
                lambda _: snapshots([audio], shown, size.width(), size.height())[0],
                on_done=partial(self._keep, key),
                on_error=lambda _: self._keep(key, b""),  # The big picture says what is wrong.
            )
        return self.thumbnails.get(key)

    def _keep(self, key: tuple[Track, TimeSpan], png: bytes) -> None:
        if len(self.thumbnails) >= MOST_THUMBNAILS:
            self.thumbnails.clear()
        self.thumbnails[key] = QImage.fromData(png)
        self._tree.viewport().update()

    def _follow_tracks(self) -> None:
        self._drawing.cancel()
        self.thumbnails.clear()
        self._tree.doItemsLayout()


def _draw_line(
    painter: QPainter, box: QRect, left: tuple[str, str], right: tuple[str, str]
) -> None:
    """Two texts with their colours. The left one gives way."""
    metrics = painter.fontMetrics()
    room_px = box.width() - metrics.horizontalAdvance(right[0]) - 4
    short = metrics.elidedText(left[0], Qt.TextElideMode.ElideRight, room_px)
    for text, colour, side in ((short, left[1], LEFT), (*right, RIGHT)):
        painter.setPen(QColor(colour))
        painter.drawText(
            box, side | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, text
        )
