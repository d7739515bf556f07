"""Computed sound that may be too long to keep in memory."""

import tempfile
import threading
import weakref

import numpy as np

from dsp.audio.source import Audio, overlap


class Spool(Audio):
    """Sound kept in an unnamed temporary file, once it outgrows `in_memory_bytes`."""

    def __init__(self, rate: int, channels: int, in_memory_bytes: int = 0) -> None:
        self.rate, self.channels, self.length = rate, channels, 0
        self._file = tempfile.SpooledTemporaryFile(in_memory_bytes)  # noqa: SIM115
        if not in_memory_bytes:  # To SpooledTemporaryFile, zero means no limit.
            self._file.rollover()
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def append(self, samples: np.ndarray) -> None:
        """Add samples × channels at the end."""
        with self._lock:
            self._file.seek(0, 2)
            self._file.write(samples.astype(np.float32, copy=False).tobytes())
            self._file.flush()
            self.length += len(samples)

    def read(self, start: int, stop: int) -> np.ndarray:
        """A new float32 array, (stop - start) × channels, silent outside the sound."""
        out = np.zeros((stop - start, self.channels), np.float32)
        into, taken = overlap(start, stop, 0, self.length)
        with self._lock:
            self._file.seek(taken.start * self.channels * out.itemsize)
            content = self._file.read(out[into].nbytes)
        out[into] = np.frombuffer(content, np.float32).reshape(-1, self.channels)
        return out
