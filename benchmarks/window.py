"""The real window, driven and timed. It needs a display: `xvfb-run python -m ...`."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from gui import workers
from gui.app import make_application
from gui.audio_output import AHEAD_S
from gui.views.repair.review.reviewing import AFTER_S
from gui.views.window.main_window import MainWindow

LEFT = Qt.MouseButton.LeftButton
THINK_S = 0.5  # The time that a reviewer takes to decide, after hearing a finding.


def run_until(done: Callable[[], bool]) -> float:
    """Run the event loop until `done`. Returns the longest that it went without a turn."""
    loop, timer, turns = QEventLoop(), QTimer(), [time.perf_counter()]

    def tick() -> None:
        turns.append(time.perf_counter())
        if done():
            loop.quit()

    timer.setTimerType(Qt.TimerType.PreciseTimer)
    timer.timeout.connect(tick)
    timer.start(2)
    loop.exec()
    return float(np.diff(turns).max())


def rest(seconds: float) -> None:
    until = time.perf_counter() + seconds
    run_until(lambda: time.perf_counter() > until)


@contextmanager
def showing(path: Path) -> Iterator[tuple[MainWindow, float]]:
    """The window with `path` open, and the seconds from asking for it to its first picture."""
    _application = QApplication.instance() or make_application()
    window = MainWindow()
    window.show()
    window.activateWindow()
    rest(0.6)
    asked = time.perf_counter()
    window.documents.open([path])
    run_until(lambda: bool(window.session.tracks) and window.workspace.view.picture.drafted)
    try:
        yield window, time.perf_counter() - asked
    finally:
        window.session.clear()
        window.close()
        workers.shut_down()


def accept_each(window: MainWindow, most: int) -> list[tuple[float, float]]:
    """Find, then accept by key. For each next finding: the wait for it, and all its seconds."""
    workspace, found, times = window.workspace, window.session.current.suggestions, []
    QTest.keySequence(window, QKeySequence("Ctrl+F"))
    run_until(lambda: not found.searching and not workspace.reviewing.previews.busy)
    while len(times) < most and workspace.review.coming(1):
        pressed = time.perf_counter()
        QTest.keySequence(window, QKeySequence("A"))
        run_until(lambda: bool(workspace.reviewing.previews.ready(workspace.review.current)))
        wait, (start_s, end_s) = (
            time.perf_counter() - pressed + AHEAD_S,
            workspace.review.current.span,
        )
        rest(window.shell.transport.pre_roll.value() + end_s - start_s + AFTER_S + THINK_S)
        times.append((wait, time.perf_counter() - pressed))
    return times


def frame_times(window: MainWindow, frames: int = 120) -> dict[str, np.ndarray]:
    """Seconds to handle and draw each step of zooming, scrolling and painting, at 60 a second.

    Frames × 2: by the wall clock, and in the GUI thread's processor time.
    """
    view = window.workspace.view

    def timed(step: Callable[[int], object]) -> np.ndarray:
        times = []
        for frame in range(frames):
            began, used = time.perf_counter(), time.thread_time()
            step(frame)
            QApplication.processEvents()
            times.append((time.perf_counter() - began, time.thread_time() - used))
            time.sleep(max(0.0, 1 / 60 - times[-1][0]))
        return np.array(times)

    view.timeline.show_all()
    closer = (view.time_range()[1] / 10) ** (1 / frames)
    found = {
        "zoom": timed(lambda _: view.timeline.zoom(closer)),
        "scroll": timed(lambda _: view.timeline.scroll(0.02)),
    }
    QTest.keySequence(window, QKeySequence("D"))
    middle = view.canvas.rect().center()
    scribble = [middle + type(middle)(n // 2, round(150 * np.sin(n / 6))) for n in range(frames)]
    QTest.mousePress(view.canvas, LEFT, pos=middle)
    found["paint"] = timed(lambda frame: QTest.mouseMove(view.canvas, scribble[frame]))
    QTest.mouseRelease(view.canvas, LEFT, pos=scribble[-1])
    return found
