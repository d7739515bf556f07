"""A note cut out of a longer sound."""

import numpy as np

from dsp.audio.source import Audio, overlap
from dsp.audio.spans import TimeSpan


class Excerpt:
    """A span of `source`, on a time line of its own. It may reach past the end, into silence."""

    def __init__(self, source: Audio, span_s: TimeSpan) -> None:
        self._source, self._first = source, round(span_s[0] * source.rate)
        self.rate, self.channels = source.rate, source.channels
        self.length = max(1, round(span_s[1] * source.rate) - self._first)

    def read(self, start: int, stop: int) -> np.ndarray:
        samples = np.zeros((stop - start, self.channels), np.float32)
        there, here = overlap(start, stop, 0, self.length)
        if here.stop > here.start:
            samples[there] = self._source.read(self._first + here.start, self._first + here.stop)
        return samples
