"""The user's folder, the manual, a real window and the audio devices."""

import os
import subprocess
import sys
from pathlib import Path

from dsp import export_audio
from dsp.files import check_writable, make_folder, user_folder
from stillroom.checks import Advisory, expect
from stillroom.checks.tasks import demo
from stillroom.display import WINDOW_TRIAL, has_display

TRIAL_LIMIT_S = 120  # The longest that the trial of the window may take.


def own_folder(folder: Path) -> str:
    make_folder(user_folder())
    check_writable(user_folder() / "preferences.json")
    return f"{user_folder()} can be written"


def manual(folder: Path) -> str:
    from gui.models.manual import Manual, manual_folder

    pages = Manual(manual_folder())
    expect(pages.search("cough"), f"its pages are not in {manual_folder()}")
    return f"{len(pages.titles)} pages"


def window(folder: Path) -> str:
    """In a process of its own, since Qt aborts when it cannot reach a display."""
    export_audio(demo().noisy, path := folder / "demo.wav")
    program = [sys.executable] + ([] if getattr(sys, "frozen", False) else ["-m", "stillroom"])
    environment = os.environ | {"STILLROOM_HOME": str(folder)}
    if not has_display():
        environment["QT_QPA_PLATFORM"] = "offscreen"
    trial = subprocess.run(
        [*program, WINDOW_TRIAL, str(path)],
        env=environment, capture_output=True, text=True, errors="replace", timeout=TRIAL_LIMIT_S,
    )  # fmt: skip
    expect(trial.returncode == 0, trial.stderr[-400:] or f"it ended with code {trial.returncode}")
    if not has_display():
        raise Advisory(f"there is no display; off screen it {trial.stdout}")
    return trial.stdout


def audio_devices(folder: Path) -> str:
    from PySide6.QtCore import QCoreApplication

    from gui.playback import quietly

    application = QCoreApplication.instance() or QCoreApplication([])
    with quietly():
        from PySide6.QtMultimedia import QMediaDevices

        names = [device.description() for device in QMediaDevices.audioOutputs()]
    application.processEvents()
    if not names:
        raise Advisory("none found; everything but listening works")
    return ", ".join(names)
