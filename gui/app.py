"""Starts the window."""

import gc
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from dsp.audio.damage import damage_told_to
from dsp.bundled import VERSION
from gui import theme, workers
from gui.diagnostics import start_log
from gui.handover import Handover
from gui.views.window.faults import FaultHandler
from gui.views.window.fitting import show_to_fit
from gui.views.window.main_window import MainWindow

ECHO_MS = 5000


def make_application() -> QApplication:
    app = QApplication(sys.argv[:1])
    # Otherwise each full collection would walk all loaded modules, and stall the window.
    gc.freeze()
    app.setApplicationName("Stillroom")
    app.setApplicationVersion(VERSION)
    app.setDesktopFileName("stillroom")
    app.setWindowIcon(theme.icon("app"))
    theme.apply_theme(app)
    return app


class FinderFiles(QObject):
    """macOS hands over files as events, not as arguments. At launch it repeats those too."""

    def __init__(self, window: MainWindow, named: Sequence[Path] = ()) -> None:
        super().__init__(window)
        self._window = window
        self._echoes = {path.resolve() for path in named}
        QTimer.singleShot(ECHO_MS, self, lambda: self._echoes.clear())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QFileOpenEvent):
            return False
        path = Path(event.file())
        if path.resolve() in self._echoes:
            self._echoes.remove(path.resolve())
        else:
            self._window.documents.open([path])
        return True


def take_files(window: MainWindow, paths: list[Path]) -> None:
    """Open what another process has handed over, and come to the front."""
    window.documents.open(paths)
    window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
    window.raise_()
    window.activateWindow()


def run(paths: list[Path], handover: Handover) -> int:
    """Show the window with `paths` open, until it is closed. Returns the exit status."""
    start_log()
    app = make_application()
    # Qt's loop would keep Ctrl+C in the terminal from ever reaching Python.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = MainWindow()
    sys.excepthook = FaultHandler(window, window.autosave).handle
    if sys.platform == "darwin":
        app.installEventFilter(FinderFiles(window, paths))
    show_to_fit(window, window.shell.preferences)
    handover.received.connect(lambda sent: take_files(window, sent))
    handover.listen()
    try:
        with damage_told_to(window.shell.notices.damage_met.emit):
            window.recovery.offer(then_open=paths)
            return app.exec()
    finally:
        handover.close()
        workers.shut_down()
