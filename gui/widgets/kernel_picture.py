"""A small picture of a kernel's shape."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from gui import theme


class KernelPicture(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.cells = np.zeros((1, 1), bool)
        self.setFixedSize(100, 60)
        self.setAccessibleName("Shape of the kernel")
        self.setToolTip(
            "The white point is compared with the coloured ones.\n"
            "Time runs across and frequency up; not to scale."
        )

    def set_cells(self, cells: np.ndarray) -> None:
        """Booleans, frequency × time."""
        self.cells = cells
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        rows, columns = self.cells.shape
        wide, high = self.width() / columns, self.height() / rows
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.BACKGROUND))
            for row, column in np.argwhere(self.cells).tolist():
                middle = (row, column) == (rows // 2, columns // 2)
                cell = QRectF(column * wide, (rows - 1 - row) * high, wide - 1, high - 1)
                painter.fillRect(cell, QColor(theme.TEXT if middle else theme.ACCENT))
