"""How two recorders' clocks differ, and one recording read by the other's clock."""

import math
from dataclasses import dataclass

import numpy as np
import scipy
import soxr
from numpy.typing import ArrayLike

from dsp.audio.origin import remade_from
from dsp.audio.source import Audio

MARGIN = 1024  # samples each side of a read, in which the filters settle
BLOCK = 1 << 17
WHOLE = 0.01  # of a sample: any nearer to one, and the samples are passed on as they are


@dataclass(frozen=True)
class Clock:
    """Seconds in B = `offset_s` + `ratio` × seconds in A."""

    offset_s: float
    ratio: float = 1.0
    polarity: int = 1  # -1 if B's waveform is upside down

    @property
    def drift_ppm(self) -> float:
        return (self.ratio - 1) * 1e6

    def to_b(self, times_s: ArrayLike) -> np.ndarray:
        return self.offset_s + self.ratio * np.asarray(times_s, float)

    def inverted(self) -> "Clock":
        return Clock(-self.offset_s / self.ratio, 1 / self.ratio, self.polarity)

    def shared(self, end_a: float, end_b: float) -> tuple[float, float]:
        """The seconds of A during which both recorders ran."""
        first, last = self.inverted().to_b([0, end_b]).tolist()
        return max(first, 0.0), min(last, end_a)


class Reclocked:
    """B as A's recorder would have taken it down at `rate`: resampled, and never stretched."""

    def __init__(self, b: Audio, clock: Clock, rate: int, length: int) -> None:
        self.rate, self.length, self.channels = rate, length, b.channels
        self.origin = remade_from(b, retimed=True)
        self._b, self._clock, self._step = b, clock, clock.ratio * b.rate / rate

    def read(self, start: int, stop: int) -> np.ndarray:
        out = np.zeros((stop - start, self.channels), np.float32)
        for first in range(max(start, 0), min(stop, self.length), BLOCK):
            count = min(BLOCK, stop - first, self.length - first)
            out[first - start :][:count] = self._clock.polarity * self._block(first, count)
        return out

    def _block(self, first: int, count: int) -> np.ndarray:
        place = self._clock.offset_s * self._b.rate + first * self._step
        if abs(place - round(place)) + abs(self._step - 1) * count < WHOLE:
            return self._b.read(round(place), round(place) + count)
        margin = math.ceil(MARGIN / min(self._step, 1))
        place -= margin * self._step
        size = scipy.fft.next_fast_len(math.ceil((count + 2 * margin) * self._step), real=True)
        samples = self._b.read(math.floor(place), math.floor(place) + size)
        spectrum = scipy.fft.rfft(np.nan_to_num(samples, posinf=0, neginf=0), axis=0)
        spectrum *= np.exp(2j * np.pi * (place % 1) * scipy.fft.rfftfreq(size))[:, None]
        samples = scipy.fft.irfft(spectrum, size, axis=0)
        if abs(self._step - 1) * count >= WHOLE:
            samples = soxr.resample(samples, self._step, 1)
        return samples[margin : margin + count]
