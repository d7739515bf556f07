"""How soon a file shows in the window that is open, against how soon it shows after a launch.

It needs an X display and xdotool: `xvfb-run -a python -m benchmarks.handover`.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.launch import xdotool
from dsp import export_audio
from dsp.audio.demo import make_demo

RUNS, PATIENCE_S = 3, 120


def open_file(path: Path) -> tuple[subprocess.Popen, float]:
    """The new process, and the seconds until a window has the file's name in its title."""
    began = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "stillroom", path], stderr=subprocess.DEVNULL)
    while not xdotool("search", "--onlyvisible", "--name", f"^{path.name}"):
        if time.perf_counter() - began > PATIENCE_S:
            process.kill()
            sys.exit(f"{path.name} did not open.")
        time.sleep(0.02)
    return process, time.perf_counter() - began


def main() -> None:
    launches_s, sendings_s, sound = [], [], make_demo().noisy
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"STILLROOM_HOME": folder, "QT_QPA_PLATFORM": "xcb"}
        for run in range(RUNS):
            first, second = (Path(folder, f"{name}{run}.wav") for name in ("first", "second"))
            for path in (first, second):
                export_audio(sound, path)
            window, launch_s = open_file(first)
            with window:
                try:
                    time.sleep(3)  # The window analyses its first track meanwhile.
                    sender, sending_s = open_file(second)
                    sender.wait()
                finally:
                    window.kill()
            launches_s.append(launch_s)
            sendings_s.append(sending_s)
    launch_s, sending_s = map(statistics.median, (launches_s, sendings_s))
    print(f"launch {launch_s:.2f} s, sent {sending_s:.2f} s: {sending_s / launch_s:.2f} of it")


if __name__ == "__main__":
    main()
