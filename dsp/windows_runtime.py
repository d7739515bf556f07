"""Gives every library a recent C++ runtime on Windows.

ONNX Runtime needs one and brings none, and the system's copy may be old or absent. PySide6 brings
one. Windows uses whichever copy was loaded first, so that one is loaded before anything else.
"""

import ctypes
import importlib.util
import sys
from contextlib import suppress
from pathlib import Path

LIBRARIES = ("vcruntime140_1.dll", "msvcp140.dll", "msvcp140_1.dll")  # Each needs those before it.


def load_runtime() -> None:
    if sys.platform == "win32" and (package := importlib.util.find_spec("shiboken6")):
        for folder in package.submodule_search_locations or ():
            for name in LIBRARIES:
                with suppress(OSError):  # The system's own copy may still serve.
                    ctypes.WinDLL(str(Path(folder, name)))
