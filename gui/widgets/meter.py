"""Peak meters with a short hold and a lamp for clipping."""

import math
import time

from PySide6.QtCore import QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from gui import theme

FLOOR_DB = -60.0  # The level at the left end of the meter.
_HOT_DB = -6.0  # Above this level, the bar changes colour.
_MARKS_DB = (-48, -36, -24, -12, 0)  # The levels that the scale marks.
_FALL_DB_PER_S = 36.0  # How fast the bar falls.
_HOLD_S = 1.2  # How long the mark of a peak stays.
_LAMP = 9  # The width of the clipping lamp, in pixels.


class Meter(QWidget):
    """One bar for each speaker. The lamp stays lit until it is clicked."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setAccessibleName("Output level")
        self.setToolTip("Output level in dBFS. The lamp lights on clipping; click to clear it.")
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(110)
        self.levels_db = [FLOOR_DB, FLOOR_DB]
        self.clipped = False
        # For each side, the held level and the time until which it is held.
        self._held = [(FLOOR_DB, 0.0), (FLOOR_DB, 0.0)]
        self._fell_at = 0.0
        self._timer = QTimer(self, interval=33)
        self._timer.timeout.connect(self._fall)

    def set_levels(self, peaks: list[float]) -> None:
        """Show new peaks, left then right, where 1 is full scale. One peak moves both bars."""
        if not peaks:
            return
        now = time.monotonic()
        for side, peak in enumerate((peaks[0], peaks[-1])):
            level = min(0.0, 20 * math.log10(max(peak, 1e-9)))
            self.levels_db[side] = max(self.levels_db[side], level)
            if level >= self._held[side][0]:
                self._held[side] = (level, now + _HOLD_S)
        self.clipped = self.clipped or max(peaks) > 1.0
        if not self._timer.isActive():
            self._fell_at = now
            self._timer.start()

    def _fall(self) -> None:
        now = time.monotonic()
        drop, self._fell_at = _FALL_DB_PER_S * (now - self._fell_at), now
        self.levels_db = [max(FLOOR_DB, level - drop) for level in self.levels_db]
        self._held = [held if now < held[1] else (FLOOR_DB, 0.0) for held in self._held]
        if max(*self.levels_db, *(level for level, _ in self._held)) <= FLOOR_DB:
            self._timer.stop()
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(190, 28)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.clipped = False
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        width = self.width() - _LAMP - 3

        def x(level_db: float) -> float:
            return width * (1 - level_db / FLOOR_DB)

        for side, level in enumerate(self.levels_db):
            top, held = 2 + 7 * side, self._held[side][0]
            painter.fillRect(QRectF(0, top, width, 5), QColor(theme.LINE))
            painter.fillRect(QRectF(0, top, x(level), 5), QColor(theme.WARNING))
            painter.fillRect(QRectF(0, top, x(min(level, _HOT_DB)), 5), QColor(theme.ACCENT))
            if held > FLOOR_DB:
                painter.fillRect(QRectF(x(held) - 2, top, 2, 5), QColor(theme.TEXT))
        lamp = QColor(theme.DANGER if self.clipped else theme.LINE)
        painter.fillRect(QRectF(width + 3, 2, _LAMP, 12), lamp)
        font = painter.font()
        font.setPixelSize(9)
        painter.setFont(font)
        painter.setPen(QColor(theme.MUTED))
        for mark in _MARKS_DB:
            box = QRectF(x(mark) - 14, 16, 28, 12)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, str(mark).replace("-", "−"))
