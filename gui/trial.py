"""Opens the real window on a file, draws every workspace and closes: the doctor's window check."""

import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer

from dsp.errors import StillroomError
from gui import theme, workers
from gui.app import make_application
from gui.views.repair.workspace import RepairWorkspace
from gui.views.window.fitting import show_to_fit
from gui.views.window.main_window import MainWindow

PATIENCE_S = 60.0  # The longest wait for the window to finish drawing.


def try_window(path: Path) -> str:
    """What was seen. Raises StillroomError if the window does not come to life."""
    application, window = make_application(), MainWindow()
    try:
        show_to_fit(window, window.shell.preferences)
        window.documents.open([path])
        repair = next(w for w in window.workspaces if isinstance(w, RepairWorkspace))
        _wait(lambda: bool(window.session.tracks) and repair.view.picture.complete)
        if theme.icon("play").pixmap(16).isNull():
            raise StillroomError("The icons cannot be drawn.")
        for workspace in window.workspaces:
            window.show_workspace(workspace)
            application.processEvents()
            window.grab()
        _draw_chart()
        titles = ", ".join(workspace.title for workspace in window.workspaces)
        return f"drew {titles} and a chart ({application.platformName()})"
    finally:
        window.session.clear()
        window.shell.player.close()
        workers.shut_down()


def _draw_chart() -> None:
    from gui.widgets.chart import Chart

    chart = Chart("Trial")
    chart.line(theme.WARNING).setData([0, 1, 2], [0, 2, 1])
    chart.fit((0, 2), (0, 2))
    chart.grab()
    if theme.WARNING.lower().encode() not in chart.svg():
        raise StillroomError("The charts cannot be drawn.")


def _wait(done: Callable[[], bool]) -> None:
    deadline, loop = time.monotonic() + PATIENCE_S, QEventLoop()
    while not done():
        if time.monotonic() > deadline:
            raise StillroomError("The window did not draw the demo.")
        QTimer.singleShot(20, loop.quit)
        loop.exec()
