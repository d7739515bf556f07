"""The real window: repairing, scrolling and launching."""

import statistics
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.launch import launch_times
from benchmarks.length import COUGHS, write_concert
from benchmarks.speed.row import Row
from benchmarks.window import accept_each, frame_times, paint, rest, showing

# The sample rate, the channels and the depth of the test recordings.
FORM, CONCERT_FORM = (48000, 2, "PCM_24"), (96000, 2, "PCM_24")
LOOK_S = 2.0  # The time from a passage coming into view to the end of the stroke.


def repair() -> Row:
    return _repair("5 minutes", 5, FORM, 0.25)


def hour_repair() -> Row:
    return _repair("an hour", 60, FORM, 0.25)


def concert_repair() -> Row:
    return _repair("three hours at 96 kHz", 180, CONCERT_FORM, 0.5)


def _repair(what: str, minutes: int, form: tuple[int, int, str], target: float) -> Row:
    """Each cough is painted after a look at it, and clean music straight after a jump."""
    with tempfile.TemporaryDirectory() as folder:
        path = write_concert(Path(folder, "concert.wav"), minutes, *form)
        coughs_s = np.loadtxt(path.with_suffix(".txt"), usecols=0)
        with showing(path) as (window, _):
            rest(5)
            waits, stalls = np.array([paint(window, at_s, 1.0, LOOK_S) for at_s in coughs_s]).T
            between_s = (coughs_s[1:] + coughs_s[:-1]) / 2
            hurried = np.median([paint(window, at_s, 1.0)[0] for at_s in between_s])
    wait = float(np.median(waits))
    note = f"worst {waits.max():.2f}×; straight after a jump {hurried:.2f}×; "
    note += f"the GUI thread stalled for at most {1000 * stalls.max():.0f} ms"
    work = f"Mouse release to audible, 1 s region of {what}"
    return Row(
        work, "the region's length", f"{wait:.2f}×", f"≤ {target}×", wait <= target, "", note
    )


def review() -> Row:
    """Each finding is heard to its end, and accepted half a second later."""
    with tempfile.TemporaryDirectory() as folder:
        path = write_concert(Path(folder, "concert.wav"), 40, *FORM)
        with showing(path) as (window, _):
            waits, takes = np.array(accept_each(window, COUGHS - 1)).T
    minutes = 50 * takes.mean() / 60
    note = f"waits: median {np.median(waits):.2f} s, worst {waits.max():.2f} s"
    work = f"Reviewing fifty findings in 40 minutes, from the first {len(waits)}"
    return Row(work, "", f"{minutes:.1f} minutes", "≤ 5", minutes <= 5, "", note)


def frames() -> Row:
    return _frames("an hour", 60, FORM)


def concert_frames() -> Row:
    """It needs 6.3 GB in the temporary folder."""
    return _frames("three hours at 96 kHz", 180, CONCERT_FORM)


def _frames(what: str, minutes: int, form: tuple[int, int, str]) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        path = write_concert(Path(folder, "concert.wav"), minutes, *form)
        with showing(path) as (window, _):
            times = frame_times(window)
    share, own = np.mean(np.concatenate(list(times.values())) <= 0.016, axis=0).tolist()
    note = ", ".join(f"{name} {np.mean(each[:, 0] <= 0.016):.0%}" for name, each in times.items())
    note += f"; {own:.0%} in processor time"
    return Row(
        f"Scroll, zoom and paint on {what}",
        "16 ms a frame",
        f"{share:.0%}",
        "95%",
        share >= 0.95,
        "",
        note,
    )


def launch() -> Row:
    ours, bare = (statistics.median(shown for shown, _ in runs[1:]) for runs in launch_times())
    note = f"{ours:.2f} s against {bare:.2f} s"
    return Row(
        "Launch to window",
        "bare PySide6 + pyqtgraph",
        f"{ours / bare:.2f}×",
        "≤ 1.5×",
        ours <= 1.5 * bare,
        "",
        note,
    )
