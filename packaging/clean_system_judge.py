"""The measurements of check_steps.sh, taken with the source install."""

import sys
from itertools import combinations

import numpy as np
import soundfile

from dsp.audio.demo import make_demo

LEAST_FALL_DB = 6  # The least by which a repair must lower the noise.
# The largest difference between two builds' samples, which is one step of 16 bits.
TOLERANCE = 2**-15
STROKE_MARGIN_S = 1.0  # No sample may change further than this from a stroke.
LEAST_CHANGED_SHARE = 0.1  # The least share of the pixels that differ between two workspaces.


def same(packaged: str, source: str) -> None:
    difference = np.abs(soundfile.read(packaged)[0] - soundfile.read(source)[0]).max()
    print(f"The largest difference between two samples is {difference:.3g}.")
    if not difference <= TOLERANCE:
        sys.exit("The two repairs differ.")


def passage() -> None:
    """The first cough, as it is typed into the window."""
    label = make_demo().labels[0]
    print(f"{label.start_s}-{label.end_s}")


def cough(before: str, after: str) -> None:
    """Measured against the clean music, so that silencing the passage does not pass."""
    demo = make_demo()
    label, clean = demo.labels[0], demo.clean.read(0, demo.clean.length)
    noisy, painted = soundfile.read(before)[0], soundfile.read(after)[0]
    times_s = np.arange(len(clean)) / demo.clean.rate
    distance_s = np.maximum(label.start_s - times_s, times_s - label.end_s)
    was, left = (np.sum((sound - clean)[distance_s <= 0] ** 2) for sound in (noisy, painted))
    fall_db = 10 * np.log10(was / left)
    print(f"The cough fell by {fall_db:.1f} dB.")
    if not fall_db >= LEAST_FALL_DB:
        sys.exit(f"It should fall by {LEAST_FALL_DB} dB or more.")
    if (noisy != painted)[distance_s > STROKE_MARGIN_S].any():
        sys.exit("Sound far from the stroke has changed.")


def workspaces() -> None:
    from gui.views.window.workspaces import WORKSPACES

    print("\n".join(workspace.title for workspace in WORKSPACES))


def distinct(*screenshots: str) -> None:
    from PySide6.QtGui import QImage

    images = {
        path: QImage(path).convertToFormat(QImage.Format.Format_RGB32) for path in screenshots
    }
    for a, b in combinations(screenshots, 2):
        first, second = (np.frombuffer(images[path].constBits(), np.uint32) for path in (a, b))
        if np.mean(first != second) < LEAST_CHANGED_SHARE:
            sys.exit(f"{a} and {b} show the same workspace.")


if __name__ == "__main__":
    measurements = {f.__name__: f for f in (same, passage, cough, workspaces, distinct)}
    measurements[sys.argv[1]](*sys.argv[2:])
