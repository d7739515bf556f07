"""Time from starting the program to a usable window, beside a bare PySide6 + pyqtgraph window.

Needs X11 with a window manager, and xdotool. A window counts as usable once it is shown and has
obeyed Ctrl+Q, so the time includes leaving. A first launch has an empty home folder and the
program's files dropped from the disk cache.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TARGET = 1.5  # The launch should take at most this many times as long as the bare window's.
PATIENCE_S = 60  # The longest wait for a window.
# These variables are left out of the environment, so that the launch is like a user's.
IGNORED = ("XDG_", "STILLROOM", "PYTHONDONTWRITEBYTECODE")
BARE_WINDOW = """
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication
import pyqtgraph

app = QApplication([])
window = pyqtgraph.PlotWidget()
QShortcut(QKeySequence("Ctrl+Q"), window, window.close)
window.resize(1280, 720)
window.show()
app.exec()
"""


def launch(command: list, home: Path) -> tuple[float, float]:
    """Seconds until the window is shown, and until it has obeyed a key."""
    environment = {k: v for k, v in os.environ.items() if not k.startswith(IGNORED)}
    environment.setdefault("XAUTHORITY", str(Path.home() / ".Xauthority"))
    start = time.perf_counter()
    with subprocess.Popen(
        command, env=environment | {"HOME": str(home)}, stderr=subprocess.DEVNULL
    ) as program:
        try:
            while xdotool("getactivewindow", "getwindowpid") != str(program.pid):
                if program.poll() is not None or time.perf_counter() - start > PATIENCE_S:
                    raise SystemExit(f"{command[0]} showed no window.")
                time.sleep(0.02)
            shown = time.perf_counter() - start
            # A key that arrives before the window has taken the focus is lost, so it is repeated.
            while xdotool("getactivewindow", "getwindowpid") == str(program.pid):
                if time.perf_counter() - start > PATIENCE_S:
                    raise SystemExit(f"{command[0]} did not obey Ctrl+Q.")
                xdotool("key", "ctrl+q")
                time.sleep(0.02)
            program.wait(PATIENCE_S)
            return shown, time.perf_counter() - start
        finally:
            program.kill()


def xdotool(*words: str) -> str:
    return subprocess.run(["xdotool", *words], capture_output=True, text=True).stdout.strip()


def drop_from_disk_cache(folder: Path) -> None:
    os.sync()
    for file in folder.rglob("*"):
        if file.is_file():
            with file.open("rb") as opened:
                os.posix_fadvise(opened.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def frozen_programs(bare_script: Path) -> list[Path]:
    """The app and the bare window, each frozen by the same recipe unless it already is."""
    sys.path.insert(0, str(ROOT / "packaging"))
    import build

    programs = []
    for folder, script in ((build.FROZEN, []), (ROOT / "build" / "bare", [bare_script])):
        if not (folder / build.APP_NAME).exists():
            build.freeze(folder, *script)
        programs.append(folder / build.APP_NAME / "stillroom")
    return programs


def launch_times(frozen: bool = False, runs: int = 5) -> list[list]:
    """For Stillroom and for the bare window, the times of a first launch and of `runs` more."""
    with tempfile.TemporaryDirectory() as name:
        script = Path(name, "bare_window.py")
        script.write_text(BARE_WINDOW)
        if frozen:
            programs = [([path], path.parent) for path in frozen_programs(script)]
        else:
            scripts = (["-m", "stillroom"], [script])
            programs = [([sys.executable, *words], Path(sys.prefix)) for words in scripts]
        homes = [Path(tempfile.mkdtemp(dir=name)) for _ in programs]
        times: list[list] = [[], []]
        for run in range(1 + runs):
            for (command, folder), home, found in zip(programs, homes, times, strict=True):
                if run == 0:
                    drop_from_disk_cache(folder)
                found.append(launch(command, home))
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frozen", action="store_true", help="time build/frozen, not the source")
    parser.add_argument("--runs", type=int, default=5, help="how many later launches")
    options = parser.parse_args()
    times = launch_times(options.frozen, options.runs)
    print(f"{'':28}Stillroom    bare   ratio (target {TARGET})")
    for title, runs in (("first launch", slice(1)), ("later (median)", slice(1, None))):
        for column, moment in enumerate(("shown", "obeyed")):
            ours, bare = (statistics.median(t[column] for t in found[runs]) for found in times)
            print(f"{title + ', ' + moment:28}{ours:7.2f} s {bare:5.2f} s {ours / bare:7.2f}")


if __name__ == "__main__":
    main()
