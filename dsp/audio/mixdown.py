"""Several sounds on one time line, each at its own level."""

from collections.abc import Iterable

import numpy as np

from dsp.audio.source import Audio, remade_from


class Mixdown(Audio):
    """The sum of `parts`, each a sound and its gain, with the rate, length and channels of `like`.

    It never changes: to move a level, hand the player a new one, and it crossfades.
    """

    def __init__(self, like: Audio, parts: Iterable[tuple[Audio, float]] = ()) -> None:
        self.rate, self.length, self.channels = like.rate, like.length, like.channels
        self.origin = remade_from(like)
        self.channel_groups = like.channel_groups
        self._parts = tuple((audio, gain) for audio, gain in parts if gain)

    def read(self, start: int, stop: int) -> np.ndarray:
        out = np.zeros((stop - start, self.channels), np.float32)
        for audio, gain in self._parts:
            out += np.float32(gain) * audio.read(start, stop)
        return out
