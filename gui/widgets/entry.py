"""A text field in a window whose letter keys are commands."""

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget


def give_back_keys(field: QWidget) -> None:
    field.clearFocus()
    field.window().setFocus()  # The window passes the focus on to the picture.


class Entry(QLineEdit):
    """Enter and Escape give the keys back to the picture. In a dialog they act as usual."""

    # This is emitted before the focus is lost, so that what was typed can be taken back.
    escaped = Signal()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and self.window().focusProxy():
            escape, pressed = event.key() == Qt.Key.Key_Escape, event.type() == QEvent.Type.KeyPress
            if escape and event.type() == QEvent.Type.ShortcutOverride:
                event.accept()
                return True
            if pressed and (escape or event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)):
                if escape:
                    self.escaped.emit()
                give_back_keys(self)
                if not escape:
                    self.editingFinished.emit()
                    self.returnPressed.emit()
                return True
        return super().event(event)
