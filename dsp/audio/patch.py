"""Short changes laid over a sound that is itself never modified."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dsp.audio.source import Audio, Derived, overlap


@dataclass(frozen=True, eq=False)
class Patch:
    """Samples (float32, samples × channels) to subtract, from sample `start` on."""

    start: int
    removed: np.ndarray

    @property
    def stop(self) -> int:
        return self.start + len(self.removed)


class Removed(Derived):
    """What `patches` take out of `source`: their sum, and exact silence elsewhere."""

    def __init__(self, source: Audio, patches: Iterable[Patch]) -> None:
        super().__init__(source)
        self.patches = tuple(patches)

    def read(self, start: int, stop: int) -> np.ndarray:
        out = np.zeros((stop - start, self.channels), np.float32)
        for patch in self.patches:
            into, taken = overlap(start, stop, patch.start, patch.stop)
            out[into] += patch.removed[taken]
        return out


class Repaired(Removed):
    """`source` with `patches` taken out."""

    def read(self, start: int, stop: int) -> np.ndarray:
        return self.source.read(start, stop) - super().read(start, stop)
