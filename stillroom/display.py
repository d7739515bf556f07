"""Whether a window can be shown, known without loading Qt."""

import os
import sys

# The internal flag with which the doctor starts a window in its own process.
WINDOW_TRIAL = "--window-trial"


def has_display() -> bool:
    if sys.platform in ("win32", "darwin"):
        return True
    return any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
