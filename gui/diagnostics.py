"""The log file, and what to send along with a report of a fault."""

import logging
import platform
import sys
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

import numpy
import scipy
import soundfile
from PySide6.QtCore import qVersion

from dsp.bundled import VERSION
from dsp.files import user_folder

LOG_BYTES = 500_000  # The size at which the log starts afresh.
QUOTED_LINES = 80  # The number of its last lines that the diagnostics include.


def log_path() -> Path:
    return user_folder() / "stillroom.log"


def start_log() -> None:
    """Keep warnings and faults in the log file. Without a writable folder the app runs anyway."""
    with suppress(OSError):
        log_path().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(
            log_path(), maxBytes=LOG_BYTES, backupCount=1, encoding="utf-8", errors="replace"
        )
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
        logging.getLogger().addHandler(handler)
        logging.captureWarnings(True)
        logging.getLogger("stillroom").setLevel(logging.INFO)
        logging.getLogger("stillroom").info("Stillroom %s started", VERSION)


def about_this_installation() -> str:
    kind = "installed app" if getattr(sys, "frozen", False) else "Python package"
    return (
        f"Stillroom {VERSION} ({kind}) on {platform.platform()}\n"
        f"Python {platform.python_version()}, Qt {qVersion()}, numpy {numpy.__version__}, "
        f"scipy {scipy.__version__}, libsndfile {soundfile.__libsndfile_version__}"
    )


def diagnostics() -> str:
    """Versions and the end of the log, with the user's home folder left out."""
    lines = ["(no log)"]
    with suppress(OSError):
        lines = log_path().read_text("utf-8", "replace").splitlines()[-QUOTED_LINES:]
    text = "\n".join([about_this_installation(), "", *lines])
    home = Path.home()
    return text if home == home.parent else text.replace(str(home), "~")
