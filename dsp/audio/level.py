"""A sound turned down, so that a file can hold its peaks."""

import math

import numpy as np

from dsp.audio.source import Audio, Derived

HEADROOM_DB = 0.1


class Lowered(Derived):
    """`source`, whose highest sample is `peak`, just under full scale."""

    def __init__(self, source: Audio, peak: float) -> None:
        super().__init__(source)
        self.by_db = math.ceil(10 * (20 * math.log10(peak) + HEADROOM_DB)) / 10

    def read(self, start: int, stop: int) -> np.ndarray:
        return self.source.read(start, stop) * np.float32(10 ** (-self.by_db / 20))
