"""Sound read in order, at the rate and with the channels that a pair of speakers takes."""

import math
from concurrent.futures import Executor, Future

import numpy as np
import soxr

from dsp.audio.source import Audio

# The length of the first read, which is short because the listener is waiting for it.
_FIRST_READ_S = 0.25
_READ_S = 0.5  # The length of every later read.
# The samples, at the lower rate, that are read before the start to fill the resampler's filter.
_LEAD_IN = 512

# How much of a channel goes to the left and the right speaker.
_LEFT, _RIGHT, _CENTRE = (1.0, 0.0), (0.0, 1.0), (0.707, 0.707)
_BACK = ((0.707, 0.0), (0.0, 0.707))
# The usual layouts, in WAV order. The bass channel is kept, because a noise may be in it.
_LAYOUTS = {
    3: (_LEFT, _RIGHT, _CENTRE),
    5: (_LEFT, _RIGHT, _CENTRE, *_BACK),
    6: (_LEFT, _RIGHT, _CENTRE, _CENTRE, *_BACK),
    7: (_LEFT, _RIGHT, _CENTRE, _CENTRE, _CENTRE, *_BACK),
    8: (_LEFT, _RIGHT, _CENTRE, _CENTRE, *_BACK, *_BACK),
}


def downmix_matrix(channels: int, speakers: int) -> np.ndarray:
    """Gains, channels × speakers (1 or 2), that keep every channel audible and cannot clip."""
    if channels == 1 or speakers == 1:
        gains = np.ones((channels, speakers))
    else:
        gains = np.array(_LAYOUTS.get(channels, ((_LEFT, _RIGHT) * channels)[:channels]))
    return (gains / gains.sum(axis=0).max()).astype(np.float32)


class Stream:
    """`audio` from `frame` on, where frames are counted at `rate`.

    With a `reader`, the next stretch is read there while this one plays, so that a slow disk or
    a sound that is computed on demand leaves no gap.
    """

    def __init__(
        self, audio: Audio, frame: int, rate: int, speakers: int, reader: Executor | None = None
    ) -> None:
        self._audio, self._reader = audio, reader
        self._coming: Future[np.ndarray] | None = None
        self._matrix = downmix_matrix(audio.channels, speakers)
        self._ready = np.zeros((0, speakers), np.float32)
        self._resampler = None
        self._next, self._skip = frame, 0
        if audio.rate != rate:
            # Begin early, where both rates have a sample, so that every stream of one sound
            # gives the same samples and a crossfade between two of them cannot be heard.
            common = math.gcd(audio.rate, rate)
            lead_in = _LEAD_IN * math.ceil(rate / audio.rate)
            periods = (frame - lead_in) // (rate // common)
            self._next = periods * (audio.rate // common)
            self._skip = frame - periods * (rate // common)
            self._resampler = soxr.ResampleStream(audio.rate, rate, speakers, dtype="float32")

    def take(self, frames: int) -> np.ndarray:
        """The next samples, frames × speakers."""
        while len(self._ready) < self._skip + frames:
            self._ready = np.concatenate([self._ready, self._fetch()])
        taken = self._ready[self._skip : self._skip + frames]
        self._ready, self._skip = self._ready[self._skip + frames :], 0
        return taken

    def _fetch(self) -> np.ndarray:
        samples = self._coming.result() if self._coming else self._read(_FIRST_READ_S)
        if self._reader:
            self._coming = self._reader.submit(self._read, _READ_S)
        return samples

    def _read(self, length_s: float) -> np.ndarray:
        start = self._next
        self._next += math.ceil(length_s * self._audio.rate)
        samples = self._audio.read(start, self._next)
        if not math.isfinite(samples.sum()):
            samples = np.nan_to_num(samples, posinf=0.0, neginf=0.0)
        # The `@` operator could wait for BLAS threads that a repair is using.
        mixed = np.einsum("fc,cs->fs", samples, self._matrix, order="C")
        return self._resampler.resample_chunk(mixed) if self._resampler else mixed
