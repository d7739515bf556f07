"""From releasing the mouse to hearing the repair, in the real window, beside the region's length.

Run with a display: `xvfb-run python -m benchmarks.repair_latency`.
"""

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks.material import concert, read
from gui import theme, workers
from gui.audio_output import AHEAD_S
from gui.views.main_window import MainWindow

RATE, TRACK_S, REGION_S = 48000, 300, 1.0
COUGHS_AT_S = (20, 70, 110, 150, 200, 240, 280)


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


def paint(window: MainWindow, start_s: float) -> tuple[float, float]:
    """Paint one region. Returns the wait for its sound, and the GUI thread's longest stall."""
    view, player, track = window.workspace.view, window.shell.player, window.session.current
    view.set_time_range(start_s - 4, start_s + 5)
    stall = run_until(lambda: view.picture.complete)
    first, last = (view.to_point(s, 1000).toPoint() for s in (start_s, start_s + REGION_S))
    QTest.mousePress(view.canvas, Qt.MouseButton.LeftButton, pos=first)
    QTest.mouseMove(view.canvas, last)
    patches = len(player.sources["Repaired"].patches)
    released = time.perf_counter()
    QTest.mouseRelease(view.canvas, Qt.MouseButton.LeftButton, pos=last)
    stall = max(stall, time.perf_counter() - released)
    stall = max(stall, run_until(lambda: len(player.sources["Repaired"].patches) > patches))
    wait = time.perf_counter() - released + AHEAD_S
    return wait, max(stall, run_until(lambda: view.picture.complete and not track.repairs.busy))


def main() -> None:
    samples, cough = concert(TRACK_S, RATE), read("noise/test/cough/cough027.flac", RATE)[:RATE]
    for start_s in COUGHS_AT_S:
        samples[start_s * RATE :][: len(cough)] += 0.3 * cough / np.abs(cough).max()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["STILLROOM_HOME"] = folder
        soundfile.write(path := Path(folder) / "concert.wav", samples, RATE, "PCM_24")
        app = QApplication([])
        theme.apply_theme(app)
        window = MainWindow()
        window.show()
        window.activateWindow()
        window.documents.open([path])
        looked_until = time.perf_counter() + 2  # a user looks before painting
        run_until(lambda: bool(window.session.tracks) and time.perf_counter() > looked_until)
        QTest.keySequence(window, QKeySequence("T"))
        waits, stalls = np.array([paint(window, start_s) for start_s in COUGHS_AT_S]).T
        window.session.clear()
        window.close()
        workers.shut_down()
    print(
        f"Release to audible, with the {AHEAD_S * 1000:.0f} ms output buffer: "
        f"median {np.median(waits) / REGION_S:.2f}×, worst {waits.max() / REGION_S:.2f}× "
        "the region's length (target 0.5×)"
    )
    print(f"Longest stall of the GUI thread: {stalls.max() * 1000:.0f} ms (target under 50 ms)")


if __name__ == "__main__":
    main()
