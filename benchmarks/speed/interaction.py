"""The real window: repairing, scrolling and launching."""

import statistics
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.launch import launch_times
from benchmarks.length import COUGHS, write_concert
from benchmarks.speed.row import Row
from benchmarks.window import accept_each, frame_times, paint, rest, showing

FORM = (48000, 2, "PCM_24")


def repair() -> Row:
    with tempfile.TemporaryDirectory() as folder:
        path = write_concert(Path(folder, "concert.wav"), 5, *FORM)
        coughs_s = np.loadtxt(path.with_suffix(".txt"), usecols=0)
        with showing(path) as (window, _):
            rest(5)  # a user looks and listens before painting
            waits, stalls = np.array([paint(window, start_s, 1.0) for start_s in coughs_s]).T
    wait = float(np.median(waits))
    note = (
        f"worst {waits.max():.2f}×; the GUI thread stalled for at most {1000 * stalls.max():.0f} ms"
    )
    work = "Mouse release to audible, 1 s region, with the output buffer"
    return Row(work, "the region's length", f"{wait:.2f}×", "≤ 0.2×", wait <= 0.2, "", note)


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
    return _frames("three hours at 96 kHz", 180, (96000, 2, "PCM_24"))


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
