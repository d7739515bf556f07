"""A stem's samples: in memory while short, then in a temporary file."""

import tempfile

import numpy as np

from dsp.audio.source import Audio, remade_from
from dsp.audio.spool import Spool
from dsp.errors import StillroomError
from dsp.files import reason

IN_MEMORY_BYTES = 8 << 20


class Stem(Audio):
    """Sound on the time line of `like`, written from sample `start` on, else silent."""

    def __init__(self, like: Audio, start: int) -> None:
        self.rate, self.length, self.channels = like.rate, like.length, like.channels
        self.origin, self._start = remade_from(like), start
        self._spool = Spool(like.rate, like.channels, IN_MEMORY_BYTES)

    def append(self, samples: np.ndarray) -> None:
        """Add samples × channels at the end."""
        try:
            self._spool.append(samples)
        except OSError as error:
            raise StillroomError(
                f"Cannot keep the stems in {tempfile.gettempdir()}: {reason(error)}."
            ) from error

    def read(self, start: int, stop: int) -> np.ndarray:
        """A new float32 array, (stop - start) × channels, silent outside the sound."""
        return self._spool.read(start - self._start, stop - self._start)
