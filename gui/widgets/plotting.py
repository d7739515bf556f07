"""pyqtgraph, imported in a way that is safe while workers import too."""

from contextlib import suppress
from importlib import import_module

# pyqtgraph begins with a part of colorama, and numba with the whole. In two threads at once,
# each waits for the other's import lock, and Python makes one of them fail.
with suppress(ImportError):  # An older pyqtgraph has its own copy.
    import_module("colorama")

import pyqtgraph as pg

__all__ = ["pg"]
