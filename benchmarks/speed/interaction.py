"""The real window: repairing, scrolling and launching."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.launch import launch_times
from benchmarks.length import COUGHS, write_concert
from benchmarks.speed.row import Row
from benchmarks.window import accept_each, frame_times, showing

# The sample rate, the channels and the depth of the test recordings.
FORM, CONCERT_FORM = (48000, 2, "PCM_24"), (96000, 2, "PCM_24")
HAND = Path(__file__).resolve().with_name("hand.py")


def repair() -> Row:
    return _repair("5 minutes", 5, FORM, 0.25)


def hour_repair() -> Row:
    return _repair("an hour", 60, FORM, 0.25)


def concert_repair() -> Row:
    return _repair("three hours at 96 kHz", 180, CONCERT_FORM, 0.5)


def _repair(what: str, minutes: int, form: tuple[int, int, str], target: float) -> Row:
    """`STILLROOM_BESIDE` may name the source folder of an earlier release, to time that too."""
    beside = os.environ.get("STILLROOM_BESIDE")
    with tempfile.TemporaryDirectory() as folder:
        path = write_concert(Path(folder, "concert.wav"), minutes, *form)
        ours = _waits(HAND.parents[2], path)
        theirs = _waits(Path(beside).resolve(), path) if beside else None
    now = np.median(ours[..., 0], axis=1)
    texts = [f"{wait:.2f} s" for wait in now]
    peer, goal, met = "the region's length", f"≤ {target} s", now[0] <= target
    if theirs is not None:
        before = np.median(theirs[..., 0], axis=1)
        texts = [f"{new:.2f} s against {old:.2f} s" for new, old in zip(now, before, strict=True)]
        peer, goal, met = (
            "an earlier release",
            "half, also after a jump",
            all(now[:2] <= before[:2] / 2),
        )
    note = f"straight after a jump {texts[1]}; in a flick {texts[2]}; "
    note += f"worst {ours[..., 0].max():.2f} s; "
    note += f"the GUI thread stalled for at most {1000 * ours[..., 1].max():.0f} ms"
    work = f"Mouse release to audible, 1 s region of {what}"
    return Row(work, peer, texts[0], goal, bool(met), "", note)


def _waits(source: Path, path: Path) -> np.ndarray:
    """(After a look, after a jump, in a flick) × strokes × (wait, stall), in a new process."""
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {"PYTHONPATH": str(source), "STILLROOM_HOME": home}
        printed = subprocess.check_output([sys.executable, HAND, path], env=environment)
    found = json.loads(printed.splitlines()[-1])
    return np.array([found[way] for way in ("look", "jump", "flick")])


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
