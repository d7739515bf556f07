"""Runs in the frozen app before Stillroom itself."""

import os
import sys
from pathlib import Path

import platformdirs


def supply_streams() -> None:
    """A Windows program without a console starts with None for each stream."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open(mode, encoding="utf-8"))  # noqa: SIM115


def choose_kernel_cache(bundle: Path) -> None:
    """The install folder is read-only, and one build's kernels must never serve another."""
    build = (bundle / "build-id.txt").read_text().strip()
    cache = platformdirs.user_cache_path("Stillroom", appauthor=False)
    # numba stamps a kernel with the program that made it, so Windows' two would wipe each other's.
    program = Path(sys.executable).stem
    os.environ["NUMBA_CACHE_DIR"] = str(cache / "kernels" / build / program)


def restore_library_path() -> None:
    """A browser or file manager that we start must load its own libraries, not ours."""
    if sys.platform == "linux":
        os.environ.pop("LD_LIBRARY_PATH", None)
        if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
            os.environ["LD_LIBRARY_PATH"] = original
    # A second Stillroom started by this one then sets itself up afresh.
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"


if getattr(sys, "frozen", False):
    supply_streams()
    choose_kernel_cache(Path(sys._MEIPASS))
    restore_library_path()
