"""Paints as a hand does, and times the wait from the mouse's release to the repaired sound.

The pointer crosses a second of sound in 0.6 s, along the minimum-jerk curve of a reaching arm, and
reports 125 times a second. It then rests for 0.15 s before the button comes up, or in a flick not
at all. These times are assumed, and were not measured on people.

Run as a script, it prints JSON for the Stillroom that is on `PYTHONPATH`, which may be an earlier
release. So it must import only what that release has too.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest

from benchmarks.window import LEFT, rest, run_until, showing
from gui.audio_output import AHEAD_S
from gui.views.window.main_window import MainWindow

REGION_S, DRAG_S, HOLD_S, REPORT_S = 1.0, 0.6, 0.15, 0.008
LOOK_S = 1.25  # The time from a passage coming into view to the start of the stroke.


def paint(
    window: MainWindow, start_s: float, look_s: float = 0, hold_s: float = HOLD_S
) -> tuple[float, float]:
    """Paint one region. Returns the wait for its sound, and the GUI thread's longest stall."""
    view, player, track = window.workspace.view, window.shell.player, window.session.current
    QTest.keySequence(window, QKeySequence("T"))
    view.timeline.show_times(start_s - 4, start_s + 5)
    stall = run_until(lambda: view.picture.complete)
    rest(look_s)
    first, last = (view.to_point(s, 1000) for s in (start_s, start_s + REGION_S))
    QTest.mousePress(view.canvas, LEFT, pos=first.toPoint())
    pressed, share = time.perf_counter(), 0.0
    while share < 1:
        rest(REPORT_S)
        share = min((time.perf_counter() - pressed) / DRAG_S, 1)
        way = 10 * share**3 - 15 * share**4 + 6 * share**5
        QTest.mouseMove(view.canvas, (first + (last - first) * way).toPoint())
    rest(hold_s)
    patches, swaps = len(player.sources["Repaired"].patches), []

    def note_swap() -> None:
        if len(player.sources["Repaired"].patches) > patches:
            swaps.append(time.perf_counter())

    player.sources_changed.connect(note_swap)
    released = time.perf_counter()
    QTest.mouseRelease(view.canvas, LEFT, pos=last.toPoint())
    stall = max(stall, time.perf_counter() - released)
    stall = max(stall, run_until(lambda: bool(swaps)))
    player.sources_changed.disconnect(note_swap)
    wait = swaps[0] - released + AHEAD_S
    return wait, max(stall, run_until(lambda: view.picture.complete and not track.repairs.busy))


def waits(path: Path) -> dict[str, list[tuple[float, float]]]:
    """Coughs are painted after a look at them, and clean music straight after a jump."""
    coughs_s = np.loadtxt(path.with_suffix(".txt"), usecols=0)
    between_s = (coughs_s[1:] + coughs_s[:-1]) / 2
    with showing(path) as (window, _):
        rest(5)
        return {
            "look": [paint(window, at_s, LOOK_S) for at_s in coughs_s[::2]],
            "flick": [paint(window, at_s, LOOK_S, hold_s=0) for at_s in coughs_s[1::2]],
            "jump": [paint(window, at_s) for at_s in between_s[::2]],
        }


if __name__ == "__main__":
    print(json.dumps(waits(Path(sys.argv[1]))))
