"""Gives the control that has the keyboard focus its usual keys, ahead of the window's shortcuts."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QLineEdit,
    QMainWindow,
    QMenu,
    QMenuBar,
    QWidget,
)

from gui.views.window.digit_keys import digit_shortcut

Key = Qt.Key
_ENTER = {Key.Key_Return, Key.Key_Enter}
_JUMPS = {Key.Key_Home, Key.Key_End, Key.Key_PageUp, Key.Key_PageDown}
_OWN_KEYS: dict[type, set[Key]] = {
    QAbstractButton: {Key.Key_Space, *_ENTER},
    QComboBox: {Key.Key_Space, *_JUMPS},
    QAbstractSlider: _JUMPS,
}
_COMMAND = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier


class FocusKeys(QObject):
    """After a mouse click on a control, Space still plays, as it does in a DAW."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self._window = window
        self._was_chosen = False  # Whether the user took the focus there with the keyboard.
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow)

    def _follow(self, old: QWidget | None, new: QWidget | None) -> None:
        # Only the focused widget is watched, because a filter on every event would slow drawing.
        if old:
            old.removeEventFilter(self)
        if new and new.window() is self._window:
            new.installEventFilter(self)
            if old and old.window() is self._window:
                # Qt also moves the focus by itself, when its holder is hidden or disabled.
                self._was_chosen = old.isVisible() and old.isEnabled()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonPress:
            self._was_chosen = False
        if isinstance(event, QKeyEvent) and self._handle_digit(watched, event):
            return True
        if not isinstance(event, QKeyEvent) or event.modifiers() & _COMMAND:
            return False
        in_menu = isinstance(watched, QMenuBar) or isinstance(
            QApplication.activePopupWidget(), QMenu
        )
        owned = self._was_chosen and any(
            isinstance(watched, kind) and event.key() in keys for kind, keys in _OWN_KEYS.items()
        )
        if event.type() == QEvent.Type.ShortcutOverride and (owned or in_menu):
            event.accept()
            return True
        pressed = owned and event.type() == QEvent.Type.KeyPress and event.key() in _ENTER
        if pressed and isinstance(watched, QAbstractButton):
            # Qt's buttons answer to Enter only in a dialog, so it is passed on as Space.
            for kind in (QEvent.Type.KeyPress, QEvent.Type.KeyRelease):
                QApplication.postEvent(watched, QKeyEvent(kind, Key.Key_Space, event.modifiers()))
        return pressed

    def _handle_digit(self, watched: QObject, event: QKeyEvent) -> bool:
        typing = isinstance(watched, QLineEdit | QAbstractSpinBox) and not event.modifiers()
        if typing or QApplication.activePopupWidget():
            return False
        if run := digit_shortcut(self._window, event):
            event.accept()
            if event.type() == QEvent.Type.KeyPress:
                run()
        return bool(run)
