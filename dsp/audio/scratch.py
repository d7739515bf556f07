"""Samples that stay in memory while there is room, and otherwise wait in a temporary file."""

import tempfile
import threading
import weakref
from collections import deque
from functools import cache
from itertools import count
from typing import BinaryIO

import numpy as np

IN_MEMORY_BYTES = 192 << 20  # The most that all stored samples together keep in memory.
_PAGE_BYTES = 1 << 18  # The unit in which room in the file is given out and reused.

_lock = threading.Lock()
_new_pages = count()
_in_memory_bytes = 0
# A finaliser can run inside the lock, so it only leaves a note in one of these.
_free_pages: deque[int] = deque()
_freed_bytes: deque[int] = deque()


class StoredSamples:
    """A float32 array of samples × channels that never changes. Safe from any thread."""

    def __init__(self, samples: np.ndarray) -> None:
        self.length, self.channels = samples.shape
        self._samples: np.ndarray | None = samples
        self._pages: list[int] = []
        if _take_room(samples.nbytes):
            weakref.finalize(self, _freed_bytes.append, samples.nbytes)
            return
        weakref.finalize(self, _free_pages.extend, self._pages)
        try:
            self._write(np.ascontiguousarray(samples, np.float32).reshape(-1).view(np.uint8))
        except OSError:  # On a full disk, it is better to use more memory than to lose the work.
            return
        self._samples = None

    def read(self, start: int, stop: int) -> np.ndarray:
        """Samples within the array, which must not be modified."""
        if self._samples is not None:
            return self._samples[start:stop]
        out = np.empty((stop - start, self.channels), np.float32)
        left, at = out.reshape(-1).view(np.uint8), start * self.channels * out.itemsize
        while len(left):
            page, offset = divmod(at, _PAGE_BYTES)
            size = min(len(left), _PAGE_BYTES - offset)
            with _lock:
                _file().seek(self._pages[page] * _PAGE_BYTES + offset)
                left[:size] = np.frombuffer(_file().read(size), np.uint8)
            left, at = left[size:], at + size
        return out

    def _write(self, content: np.ndarray) -> None:
        for at in range(0, len(content), _PAGE_BYTES):
            page = content[at : at + _PAGE_BYTES]
            with _lock:
                self._pages.append(_free_pages.popleft() if _free_pages else next(_new_pages))
                _file().seek(self._pages[-1] * _PAGE_BYTES)
                if _file().write(page.data) != len(page):
                    raise OSError("The disk is full.")


def _take_room(size_bytes: int) -> bool:
    global _in_memory_bytes
    with _lock:
        while _freed_bytes:
            _in_memory_bytes -= _freed_bytes.popleft()
        fits = _in_memory_bytes + size_bytes <= IN_MEMORY_BYTES
        _in_memory_bytes += size_bytes if fits else 0
        return fits


@cache
def _file() -> BinaryIO:
    """One file for all, since a system allows few open ones. It has no name, so none is left."""
    return tempfile.TemporaryFile(buffering=0)
