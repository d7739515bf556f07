"""Tells the window when a keyword has been taught, renamed or deleted."""

from functools import cache

from PySide6.QtCore import QObject, Signal


class KeywordNotifier(QObject):
    changed = Signal()


@cache
def notifier() -> KeywordNotifier:
    """The one notifier: keywords belong to the user, not to a project. GUI thread only."""
    return KeywordNotifier()
