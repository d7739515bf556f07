"""Makes the digit shortcuts work on keyboards whose top row needs Shift for its digits.

On French and Czech keyboards that row types letters and signs, so it is recognised by its place.
"""

import sys
from collections.abc import Callable

from PySide6.QtCore import QKeyCombination, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QMainWindow, QMenu

# The system's codes for the keys from 1 to 9, and then 0.
TOP_ROW = {
    "darwin": (18, 19, 20, 21, 23, 22, 26, 28, 25, 29),
    "win32": tuple(range(2, 12)),
}.get(sys.platform, tuple(range(10, 20)))


def digit_shortcut(window: QMainWindow, event: QKeyEvent) -> Callable[[], object] | None:
    """What the digit on this key would do, if it types no digit and that shortcut is in use."""
    code = event.nativeVirtualKey() if sys.platform == "darwin" else event.nativeScanCode()
    if code not in TOP_ROW or Qt.Key.Key_0 <= event.key() <= Qt.Key.Key_9:
        return None
    if event.modifiers() & ~Qt.KeyboardModifier.ControlModifier:
        return None
    digit = Qt.Key(Qt.Key.Key_0 + (TOP_ROW.index(code) + 1) % 10)
    keys = QKeySequence(QKeyCombination(event.modifiers(), digit))
    for shortcut in window.findChildren(QShortcut):
        if shortcut.isEnabled() and shortcut.key() == keys:
            return shortcut.activated.emit
    menus = (title.parent() for title in window.menuBar().actions())
    actions = (each for menu in menus if isinstance(menu, QMenu) for each in menu.actions())
    return next((a.trigger for a in actions if a.isEnabled() and keys in a.shortcuts()), None)
