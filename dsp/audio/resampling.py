"""Reading a sound by another clock."""

import math

import numpy as np
import scipy

from dsp.audio.clock import Clock
from dsp.audio.source import Audio, overlap
from dsp.cache import Cache

# The seconds that are computed at once, for stereo. Longer blocks make short reads slower, and
# shorter ones spend more on setting up the filter.
_BLOCK_S, _SHORTEST_BLOCK_S = 1.2, 0.3
# The samples on each side of a block, at the lower of the two rates, in which the filters settle.
_MARGIN = 1024
# A start that is nearer than this to a whole sample, in samples, is not shifted.
_WHOLE = 1e-4


class Resampled(Audio):
    """`source` at `rate`, where `clock` turns this sound's seconds into those of `source`.

    Blocks lie on a fixed grid, so every read gives the same samples, whatever its range.
    """

    def __init__(self, source: Audio, clock: Clock, rate: int, length: int) -> None:
        self.rate, self.length, self.channels = rate, length, source.channels
        self._source, self._offset = source, clock.offset_s * source.rate
        self._step = clock.ratio * source.rate / rate
        # The usual rates share a sample every so often. Blocks that start there need no shift.
        period = rate // math.gcd(rate, source.rate)
        period = period if period <= _MARGIN else 1
        # The low rates serve analyses, which read a short probe here and there.
        block_s = _BLOCK_S * 2 / max(self.channels, 2) if rate >= 32000 else _SHORTEST_BLOCK_S
        self._size, self._margin = (
            math.ceil(samples / period) * period
            for samples in (max(block_s, _SHORTEST_BLOCK_S) * rate, _MARGIN / min(self._step, 1))
        )
        self._blocks: Cache[np.ndarray] = Cache()

    def read(self, start: int, stop: int) -> np.ndarray:
        out, size = np.zeros((stop - start, self.channels), np.float32), self._size
        for first in range(max(start, 0) // size * size, min(stop, self.length), size):
            if (block := self._blocks.get(first)) is None:
                block = self._compute(first)
                # A long read, such as an export's, will not come back to the blocks inside it.
                if first < start or first + size > stop:
                    self._blocks.put(first, block, block.nbytes)
            into, taken = overlap(start, stop, first, min(first + size, self.length))
            out[into] = block[taken]
        return out

    def _compute(self, first: int) -> np.ndarray:
        import soxr

        place = self._offset + (first - self._margin) * self._step
        needed = math.ceil((self._size + 2 * self._margin) * self._step)
        start, size = round(place), scipy.fft.next_fast_len(needed, real=True)
        samples = np.nan_to_num(self._source.read(start, start + size), posinf=0, neginf=0)
        if abs(place - start) > _WHOLE:
            # The transform joins the two ends, so they are faded to keep that step from ringing.
            taper = np.hanning(_MARGIN).astype(np.float32)[: _MARGIN // 2, None]
            samples[: len(taper)] *= taper
            samples[-len(taper) :] *= taper[::-1]
            spectrum = scipy.fft.rfft(samples, axis=0)
            spectrum *= np.exp(2j * np.pi * (place - start) * scipy.fft.rfftfreq(size))[:, None]
            samples = scipy.fft.irfft(spectrum, size, axis=0)
        if self._step != 1:
            samples = soxr.resample(samples, self._step, 1)
        return samples[self._margin : self._margin + self._size]
