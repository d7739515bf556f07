"""What the colours of a picture mean."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from gui import theme

GAP = 6  # The space between entries, in pixels.
SWATCH = 14  # The width of each colour's sample, in pixels.

Entry = str | tuple[str, ...]


class Legend(QWidget):
    """A row of texts and swatches. A swatch is a tuple: one colour, or several that blend."""

    def __init__(self) -> None:
        super().__init__()
        self._entries: Sequence[Entry] = ()
        self.setAccessibleName("Legend")
        self.setFont(theme.small_font(self.font()))

    def set_entries(self, entries: Sequence[Entry]) -> None:
        self._entries = entries
        self.setAccessibleDescription(", ".join(e for e in entries if isinstance(e, str)))
        self.setFixedWidth(sum(self._width(entry) + GAP for entry in entries))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(QColor(theme.MUTED))
            x = 0
            for entry in self._entries:
                box = QRectF(x, 0, self._width(entry), self.height())
                if isinstance(entry, str):
                    painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, entry)
                else:
                    blend = QLinearGradient(box.topLeft(), box.topRight())
                    for index, colour in enumerate(entry):
                        blend.setColorAt(index / max(len(entry) - 1, 1), QColor(colour))
                    painter.fillRect(QRectF(x, self.height() // 2 - 3, box.width(), 7), blend)
                x += self._width(entry) + GAP

    def _width(self, entry: Entry) -> int:
        if isinstance(entry, str):
            return self.fontMetrics().horizontalAdvance(entry) + 2
        return SWATCH * len(entry)
