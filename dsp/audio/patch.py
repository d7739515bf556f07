"""Short changes laid over a sound that is itself never modified."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import count

import numpy as np

from dsp.audio.cache_key import CacheKey, PatchKey
from dsp.audio.scratch import StoredSamples
from dsp.audio.source import Audio, Derived, overlap
from dsp.audio.spans import SpanIndex

_serials = count()


class Patch:
    """Samples (float32, samples × channels) to subtract, from sample `start` on."""

    def __init__(self, start: int, removed: np.ndarray) -> None:
        self.start, self.stop = start, start + len(removed)
        self.stored = StoredSamples(removed)
        self.serial = next(_serials)  # This number names the patch in cache keys.

    @property
    def removed(self) -> np.ndarray:
        return self.stored.read(0, self.stored.length)


class Removed(Derived):
    """What `patches` take out of `source`: their sum, and exact silence elsewhere."""

    def __init__(self, source: Audio, patches: Iterable[Patch]) -> None:
        super().__init__(source)
        self.patches = tuple(patches)

    @cached_property
    def _index(self) -> SpanIndex:
        return SpanIndex((patch.start, patch.stop) for patch in self.patches)

    def read(self, start: int, stop: int) -> np.ndarray:
        out = np.zeros((stop - start, self.channels), np.float32)
        for patch in (self.patches[place] for place in self._index.places(start, stop)):
            into, taken = overlap(start, stop, patch.start, patch.stop)
            out[into] += patch.stored.read(taken.start, taken.stop)
        return out


class Repaired(Removed):
    """`source` with `patches` taken out."""

    def read(self, start: int, stop: int) -> np.ndarray:
        return self.source.read(start, stop) - super().read(start, stop)

    def read_exact(self, start: int, stop: int) -> np.ndarray:
        return self.source.read_exact(start, stop) - super().read(start, stop)

    def read_columns(
        self, start: int, stop: int, columns: Sequence[int], exact: bool = False
    ) -> np.ndarray:
        samples = self.source.read_columns(start, stop, columns, exact)
        if self._index.places(start, stop):
            samples -= super().read(start, stop).take(columns, axis=1)
        return samples

    def cache_key(self) -> CacheKey:
        key, rate = self.source.cache_key(), self.rate
        own = (PatchKey(each.serial, each.start / rate, each.stop / rate) for each in self.patches)
        return replace(key, patches=(*key.patches, *own))
