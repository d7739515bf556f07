"""A stem's samples: in memory while short, then in a temporary file."""

import tempfile
import threading
import weakref

import numpy as np

from dsp.audio.source import Audio, overlap
from dsp.errors import StillroomError
from dsp.files import reason

IN_MEMORY_BYTES = 8 << 20


class Stem:
    """Sound on the time line of `like`, written from sample `start` on, else silent."""

    def __init__(self, like: Audio, start: int) -> None:
        self.rate, self.length, self.channels = like.rate, like.length, like.channels
        self._start = self._stop = start
        self._file = tempfile.SpooledTemporaryFile(IN_MEMORY_BYTES)  # noqa: SIM115
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def append(self, samples: np.ndarray) -> None:
        """Add samples × channels at the end."""
        try:
            with self._lock:
                self._file.seek(0, 2)
                self._file.write(samples.astype(np.float32, copy=False).tobytes())
                self._file.flush()
                self._stop += len(samples)
        except OSError as error:
            raise StillroomError(
                f"Cannot keep the stems in {tempfile.gettempdir()}: {reason(error)}."
            ) from error

    def read(self, start: int, stop: int) -> np.ndarray:
        """A new float32 array, (stop - start) × channels, silent outside the sound."""
        out = np.zeros((stop - start, self.channels), np.float32)
        into, taken = overlap(start, stop, self._start, self._stop)
        with self._lock:
            self._file.seek(taken.start * self.channels * out.itemsize)
            content = self._file.read(out[into].nbytes)
        out[into] = np.frombuffer(content, np.float32).reshape(-1, self.channels)
        return out
