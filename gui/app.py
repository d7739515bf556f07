"""Starts the window."""

import signal
import sys
from pathlib import Path

from PySide6.QtWidgets import QApplication

from gui import theme, workers
from gui.views.main_window import MainWindow


def run(paths: list[Path]) -> int:
    """Show the window with `paths` open, until it is closed. Returns the exit status."""
    app = QApplication(sys.argv[:1])
    app.setApplicationName("Stillroom")
    app.setWindowIcon(theme.icon("app"))
    theme.apply_theme(app)
    # Qt's loop would keep Ctrl+C in the terminal from ever reaching Python.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = MainWindow()
    room = app.primaryScreen().availableSize()
    if room.width() <= window.width() or room.height() <= window.height():
        window.showMaximized()
    else:
        window.resize(window.size().expandedTo(room * 0.8))
        window.show()
    window.documents.open(paths)
    try:
        return app.exec()
    finally:
        workers.shut_down()
