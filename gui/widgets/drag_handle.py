"""A button that a file can be dragged out of."""

from PySide6.QtCore import QPoint, QSize, Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication, QToolButton

from gui import theme


class DragHandle(QToolButton):
    dragged = Signal()

    def __init__(self, what: str) -> None:
        super().__init__()
        self._pressed_at: QPoint | None = None
        self.setIcon(theme.icon("drag-out"))
        self.setIconSize(QSize(18, 18))
        self.setAutoRaise(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.setAccessibleName(f"Drag out or copy {what}")
        self.setToolTip(f"Drag {what} into your DAW or a folder. A click copies it as a file.")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        is_left = event.button() == Qt.MouseButton.LeftButton
        self._pressed_at = event.position().toPoint() if is_left else None
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed_at is not None and self.isDown():
            moved = event.position().toPoint() - self._pressed_at
            if moved.manhattanLength() >= QApplication.startDragDistance():
                self._pressed_at = None
                self.setDown(False)  # The release is then no click.
                self.dragged.emit()
